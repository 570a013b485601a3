"""Print the tables of docs/performance.md for the running back end, and draw the README's plot.

python asv_bench/report.py [PLOT.png]
"""

import operator
import sys
import time
from functools import partial

import numpy as np
from benchmarks import arrays, columns, residues, structures
from benchmarks.common import PEERS, as_peer, limbs
from benchmarks.values import WORKLOADS

import limbmul as lm
from limbmul import lab
from limbmul.lab._gmp import use_fastest_kernels
from limbmul.lab._timing import duration, race, timer_of

BATCHES = [(100_000, 2), (100_000, 4), (100_000, 8), (50_000, 16), (20_000, 32), (10_000, 64)]
SHAPES = [(n, n) for n in (4, 16, 64, 200, 400, 1500, 5000, 20_000, 100_000, 1_000_000)]
SHAPES += [(100_000, 1), (10_000, 50), (300, 170), (10_000, 300), (200_000, 3000)]


def time_and_lead(ours, *peers, budget=1.0):
    """Whole calls from Python, each allocating its result."""
    seconds = race(list(map(timer_of, (ours, *peers))), budget).seconds
    return seconds[0], seconds[1:].min() / seconds[0]


def row(label, *calls):
    seconds, lead = time_and_lead(*calls)
    print(f"| {label} | {duration(seconds)} | {lead:.2f} |", flush=True)


def prepared(benchmark, *parameters):
    """The timed call of an asv benchmark."""
    return benchmark().prepare(*parameters)


def array_row(code):
    pairs = ([prepared(arrays.Arrays, code, size, kind) for kind in ("limbmul", "objects")] for size in arrays.OPERANDS)
    leads = (f"{time_and_lead(*pair, budget=0.2)[1]:.2f}" for pair in pairs)
    print(f"| `{code}` | {' | '.join(leads)} |", flush=True)


def residue_rows():
    for code in residues.CODE:
        pairs = (
            [prepared(residues.Elementwise, code, p, kind) for kind in ("limbmul", "gmpy2")] for p in residues.MODULI
        )
        leads = (f"{time_and_lead(*pair, budget=0.2)[1]:.2f}" for pair in pairs)
        print(f"| `{code}` | {' | '.join(leads)} |", flush=True)
    for work in residues.WORK:
        calls = (prepared(residues.Fields, work, p) for p in residues.Fields.params[1])
        times = map(duration, race(list(map(timer_of, calls)), 0.3).seconds)
        print(f"| {work} | {' | '.join(times)} |", flush=True)


def product_row(label, a, b):
    rivals = [peer for peer in PEERS if peer != "int" or a.shape[-1] <= 64]
    theirs = (partial(operator.mul, *(as_peer(peer, lm.from_limbs(x)) for x in (a, b))) for peer in rivals)
    row(label, partial(lm.mul, a, b), *theirs)


def huge_row(n):
    calls = [partial(lm.mul, *limbs(2, n), workers=workers) for workers in (1, 2)]
    medians = race([timer_of(call, time.perf_counter) for call in calls], 5).seconds
    print(f"| {n:,} | {' | '.join(map(duration, medians))} |", flush=True)


def draw(path):
    sizes = np.geomspace(2, 10**6, 70)
    methods = {"limbmul": "auto", "gmpy2": "gmpy2", "python-flint": "flint", "int": "int"}
    ax = lab.sweep(methods, sizes, seconds=0.2, limit=0.7).plot(relative_to="limbmul", crossovers=False)
    ax.set(title=f"Whole calls for one product, on {lm.backend()}; above 1, limbmul is faster", ylim=(0.15, 100))
    ax.legend(ax.lines, methods)
    ax.figure.savefig(path, dpi=110)


def main():
    print(f"back end {lm.backend()}; GMP on its {use_fastest_kernels()} kernels")
    for rows, n in BATCHES:
        product_row(f"{rows:,} pairs of {64 * n:,} bits", *limbs(2, rows, n))
    for m, n in SHAPES:
        product_row(f"{m:,} x {n:,} limbs", limbs(m), limbs(n, seed=1))
    for label, make in WORKLOADS.items():
        row(label, *make())
    for benchmark in (structures.Matrices, structures.Polynomials):
        for shape in benchmark.params[0]:
            row(shape, *(prepared(benchmark, shape, method) for method in ("auto", "flint")))
    residue_rows()
    for code in arrays.CODE:
        array_row(code)
    for workload in columns.WORKLOADS:
        row(workload, *(prepared(columns.Columns, workload, dtype) for dtype in ("bigint", "objects")))
    huge_row(10**7)
    if len(sys.argv) > 1:
        draw(sys.argv[1])


if __name__ == "__main__":
    main()
