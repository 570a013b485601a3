"""CPU time and peak memory of each kind of job at its usual size and at ten times it, beside what the job needs."""

# ruff: noqa: F401 - the code in the tables uses these names.
import functools
import gc
import itertools
import os
import pickle
import re
import sys
import time
import tracemalloc
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
from harness import SCRATCH, arguments_for, command_for

import limbmul as lm
import limbmul.pandas
from limbmul._cli import main

# Ten times the size may leave a cache, which alone can triple the time. Quadratic time would be 10 times over.
TIME_SLACK, MEMORY_SLACK = 3.5, 1.5
HIDDEN_BYTES = 8 << 20  # A job this small may fit in what earlier ones left resident, and so show no rise.

# How each operand is made from a size n, when a job first names it. `new` draws random limbs of a shape.
OPERANDS = {
    "limbs": "new(n)",
    "other": "new(n)",
    "rows": "new(n, 8)",
    "x": "lm.from_limbs(new(n))",
    "y": "lm.from_limbs(new(n)) | 1",
    "square": "lm.sqr(x)",
    "unit": "lm.divmod(1 << 128 * n, y)[1]",
    "digits": "lm.to_decimal(x)",
    "even": "lm.BigIntArray.from_limbs(new(n, 4), new(n) % 2 == 0)",
    "uneven": "np.append((even >> 196 | 1)[:-1], lm.from_limbs(new(n // 10)))",  # Its longest value grows too.
    "backwards": "a[::-1]",  # A running result is long from the start.
    "repeated": "a[new(n) % (n // 4)]",
    "windows": "np.lib.stride_tricks.sliding_window_view(even, n // 100)",  # It has n^2 / 100 elements.
    "broadcast": "np.broadcast_to(even, (n // 100, n))",
    "shared": "np.tile(lm.array([x, y]), n // 2)",  # The lengths of its elements add up to n^2 limbs.
    "counts": "lm.array(64 * n - new(n) % 200)",
    "near": "x + lm.array(range(40))",
    "ints": "a.tolist()",
    "texts": "lm.to_decimal(a).tolist()",
    "column": "pa.array(a, pa.large_string())",
    "archive": "(lm.save(SCRATCH / 'array', a), SCRATCH / 'array')[1]",
    "frame": "pd.DataFrame({'key': pd.array(repeated, 'bigint'), 'value': pd.array(a, 'bigint')})",
    "table": "(frame.to_csv(SCRATCH / 'table', index=False), str(SCRATCH / 'table'))[1]",
    "lines": "(pd.Series(texts).to_csv(SCRATCH / 'lines', index=False, header=False), str(SCRATCH / 'lines'))[1]",
}

# The usual n, and the factors by which time and memory need to grow: 12 is n log n, and 15 is n log^2 n.
JOBS = {
    (100_000, 12, 10): "lm.mul(limbs, other); lm.sqr(limbs); lm.mul(x, y); lm.mul(limbs, other, width=n)",
    (100_000, 10, 10): """lm.mul(limbs, other[:200]); lm.mul(limbs, other[:200], method='toom3'); lm.mul(rows, rows);
        lm.mul(rows, rows[0], width=8); lm.sqr(rows.view(np.uint32)[:, 1:]); lm.addmul(np.tile(rows, 2), rows, rows);
        lm.primitives.add(limbs, other); lm.from_limbs(lm.to_limbs(x)); lm.divmod(x, 3**999); lm.array(range(n))""",
    (20_000, 12, 10): """lm.divmod(square, y); lm.isqrt(square); lm.mulmod(x, x, y); lm.powmod(x, 17, y);
        lm.array([3]) ** (40 * n)""",
    (5000, 15, 10): "lm.gcd(x, y); lm.invmod(unit, y); lm.to_decimal(x); lm.from_decimal(digits)",
    (20_000, 18, 12): "lm.prod(range(1, n)); lm.prod(even); lm.convolve(even, even[::-1])",
    (10_000, 10, 10): """lm.powmod(even, 65537, 2**255 - 19); lm.invmod(even, 2**521 - 1);
        even.reshape(-1, 20) @ even[:400].reshape(20, 20)""",
    # The cost follows the job: not the size of a view, the number of a value's users, or a bound on the result.
    (2000, 100, 10): """windows.sum(1); windows.max(1); windows.argmin(); np.bitwise_xor.reduce(windows, 1);
        windows.nbytes; broadcast.sum(0); broadcast.min(); windows.sum(1, initial=1); windows.sum((0, 1))""",
    (8000, 10, 10): """broadcast.nbytes; assign(shared.copy(), [0] * 50, (x + i for i in range(50)));
        assign(even.copy(), [slice(None), *[0] * 50], (x + i for i in range(51))); lm.array([x] * n);
        lm.array(x) >> counts; lm.array(x) | -counts; near[:, None] - near; near[:, None] // near""",
    (100_000, 1, 1): """np.add.at(even, [5, 6], 1); np.searchsorted(even, 5); even[[5, 6]]; even[5:7].sum();
        np.add.at(even, slice(5, 7), 1); np.searchsorted(even, 0.5); np.put(even[::2], [5], 1); repr(broadcast)""",
}  # fmt: skip
# Each of these runs with `a` as the even array, and as the uneven one.
ARRAY_JOBS = {
    (50_000, 10, 10): """a + a[::-1]; a * even; a // 12345; even % a; a << 70; a & even; a < even; np.maximum(a, even);
        even / a; np.gcd(a, even); a.sum(); a.max(); a.reshape(-1, 10).sum(0); np.cumsum(a); a @ even; np.diff(a);
        np.add.reduceat(a, np.arange(0, n, 7)); np.add.at(a.copy(), np.arange(n) // 9, a); np.where(a > 0, a, even);
        a[::-1].copy(); np.concatenate([a, even]); lm.array(ints); a.tolist(); lm.prod(a, modulus=2**127 - 1);
        backwards.sum(); np.subtract.reduce(backwards); np.bitwise_xor.reduce(backwards); np.gcd.reduce(backwards);
        np.bitwise_or.reduce(backwards); np.bitwise_and.reduce(backwards); backwards @ even; abs(backwards).max();
        np.maximum.accumulate(backwards); backwards.reshape(-1, 2).sum(0); repr(a);
        np.add.at(a[-2:].copy(), np.arange(n) % 2, even); a.reshape(-1, 10) @ even[:100].reshape(10, 10);
        np.convolve(a, [1, 2, 1]); lm.powmod(a, 3, 2**127 - 1); np.concatenate(list(a.reshape(-1, 2)));
        lm.save(SCRATCH / 'out', a); lm.load(archive); pickle.loads(pickle.dumps(a))""",
    (50_000, 15, 10): """a * a; lm.isqrt(abs(a)); np.sort(a); np.unique(repeated); np.isin(a, repeated);
        np.lexsort([a, repeated]); np.unique(repeated, True, True, True); np.setxor1d(a, repeated);
        np.searchsorted(np.sort(a), even); lm.to_decimal(a); lm.array(texts); pa.array(a, pa.string());
        lm.array(column); lm.array(pa.chunked_array([column[i : i + 100] for i in range(0, n, 100)]))""",
    (10_000, 10, 10): """assign(np.zeros_like(a), range(n), ints); assign(a.copy(), [0] * n, ints);
        assign(a.copy(), map(slice, range(n), range(1, n + 1)), ints); [a[i : i + 2] * 3 for i in range(n)];
        assign(np.zeros_like(even), range(n), (even[i, ...] * 3 for i in range(n))); [a[[i, 0]] for i in range(n)]""",
    (10_000, 15, 10): """frame.groupby('key').sum(); frame.groupby('key').cumsum(); frame.groupby('key').max();
        frame[::-1].groupby(np.arange(n) % 2).sum(); frame['value'].rank(); frame['value'].astype(str);
        frame.merge(frame.drop_duplicates('key'), on='key'); frame.sort_values('key'); frame['key'].value_counts();
        pd.read_csv(table, dtype='bigint'); frame.to_csv(); through_parquet(frame);
        main(['mul', lines, lines, '-o', os.devnull]); main(['mul', table, '7', '--column=value', '-o', os.devnull])""",
}  # fmt: skip


def assign(array, keys, values):
    for key, value in zip(keys, values, strict=True):
        array[key] = value


def through_parquet(frame):
    """On one thread, since in Python 3.11 stopping tracemalloc can crash a thread of Arrow that calls Python."""
    frame.to_parquet(SCRATCH / "out")
    return pq.read_table(str(SCRATCH / "out"), use_threads=False).to_pandas(use_threads=False)


def job_for(source, mix, n, seed):
    rng = np.random.default_rng(seed)
    scope = globals() | {"n": n, "new": lambda *shape: rng.integers(1, 2**64, shape, np.uint64)}
    sources = OPERANDS | {"a": mix}

    def prepared(source):
        for name in re.findall(r"(?<![.'])\b\w+", source):
            if name in sources and name not in scope:
                scope[name] = prepared(sources[name])()
        return functools.partial(eval, compile(source, "<job>", "eval"), scope)

    return prepared(source)


def resident(field):
    return int(re.search(rf"{field}:\s*(\d+)", Path("/proc/self/status").read_text())[1]) << 10


def measure(job, seconds):
    """The least CPU time, the peak of traced memory, and the rise to the peak of resident memory. It needs Linux."""
    gc.collect()
    Path("/proc/self/clear_refs").write_text("5")
    before, times = resident("VmRSS"), []
    while len(times) < 2 or sum(times) < seconds:
        start = time.process_time()
        job()
        times.append(time.process_time() - start)
    rise = resident("VmHWM") - before
    tracemalloc.start()
    job()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return min(times), peak, rise


def kinds():
    for table, mixes in ((JOBS, [""]), (ARRAY_JOBS, ["even", "uneven"])):
        for needs, sources in table.items():
            for source, mix in itertools.product(map(str.strip, sources.split(";")), mixes):
                yield f"{mix} {source}".strip(), (source, mix, *needs)


def survey():
    arguments, jobs = arguments_for(dict(kinds()))
    print(f"{'usual n':>8}{'ms':>9}{'grows':>7}{'needs':>6}{'MB':>8}{'grows':>7}{'needs':>6}{'resident':>9}  job")
    faults = []
    for name, (source, mix, n, time_needs, memory_needs) in jobs.items():
        (seconds, peak, rise), (later_seconds, later_peak, later_rise) = (
            measure(job_for(source, mix, size, arguments.seed), arguments.seconds / len(jobs) / 2)
            for size in (n, 10 * n)
        )
        room = MEMORY_SLACK * memory_needs
        flags = " TIME" * (later_seconds > TIME_SLACK * time_needs * seconds)
        flags += " MEMORY" * (later_peak > room * peak + 2**20 or later_rise > room * max(peak, rise, HIDDEN_BYTES))
        print(
            f"{n:8}{seconds * 1e3:9.2f}{later_seconds / seconds:7.1f}{time_needs:6}"
            f"{peak / 1e6:8.2f}{later_peak / peak:7.1f}{memory_needs:6}{later_rise / 1e6:9.0f}  {name}{flags}",
            flush=True,
        )
        faults += [f"FAULT in{flags}. To repeat it: {command_for(arguments.seed, name)}"] * bool(flags)
    print(*faults, f"{len(jobs)} jobs, {len(faults)} faults", sep="\n")
    return bool(faults)


if __name__ == "__main__":
    os.environ["LIMBMUL_NUM_THREADS"] = "1"
    sys.set_int_max_str_digits(sys.int_info.default_max_str_digits)
    sys.exit(survey())
