"""The cycles that calls would take on ARM cores, by llvm-mca. docs/arm.md has the method and its limits.

    RELEASE=true .ci/aarch64 FOLDER --version
    python .ci/arm_model.py FOLDER ["portable: mul(limbs(64), limbs(64, seed=1))" ...]

A case is a back end and a call, which may use limbmul's names and the operands of GUEST. With "-" for the cases,
they are the lines of the input.
"""

import argparse
import os
import re
import sys
import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path
from subprocess import PIPE, Popen, run

CORES = "neoverse-n1,neoverse-n2,neoverse-v1"
CALLS = [
    *(f"mul(limbs({n}), limbs({n}, seed=1))" for n in (16, 64, 256, 1000, 10_000)),
    *(f"mul(limbs(64, {n}), limbs(64, {n}, seed=1))" for n in (4, 16, 64)),
    "powmod(values(8, 16), 2**64 - 1, 3**646)",
    "values(256, 4) @ values(256, 4, seed=1)",
    "values(1000, 4) + values(1000, 4, seed=1)",
]
WINDOWS, WINDOW_LENGTH = 31, 400  # A longer trace is sampled.

# qemu maps upwards from 0x5500000000. After a gap of 4 GiB, limbmul's code is all that runs in the logged addresses.
LOGGED = "0x5600000000..0x5700000000"
GUEST = """
import functools, mmap, random, sys
import numpy as np
gap = mmap.mmap(-1, 2**32, mmap.MAP_PRIVATE, 0)
from limbmul import *
from limbmul._core.runtime import backend as backends
from limbmul._plans import tuning

@functools.cache
def limbs(*shape, seed=0):
    return np.frombuffer(random.Random(seed).randbytes(8 * np.prod(shape)), np.uint64).reshape(shape)

@functools.cache
def values(count, length, seed=0):
    return array([from_limbs(row) for row in limbs(count, length, seed=seed)])

for case in sys.stdin:
    name, call = case.split(":", 1)
    if name != backend():
        backends.select(name)
        tuning.reload()
    eval(call)
    print(flush=True)
"""


def straightened(instruction: str) -> str:
    """A trace has no targets to go to, and llvm-mca would price a call as a whole function."""
    instruction = re.sub(r"^blr\b", "br", re.sub(r"^bl\b", "b", instruction))
    if re.match(r"(b|b\.\w+|[ct]bn?z|adrp?)\s|ldr\s[^[]*$", instruction):
        return re.sub(r"#\S+( \(addr \S+\))?$", "anywhere", instruction)
    return instruction


def traces(python: Path, cases: Iterable[str]) -> Iterator[tuple[str, list[str]]]:
    """Each case, and the instructions of limbmul that its second run takes, in order."""
    blocks = {}
    with tempfile.NamedTemporaryFile("r") as log:
        environment = os.environ | {"LIMBMUL_TUNING": "off", "LIMBMUL_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
        environment |= {"QEMU_LOG": "in_asm,exec,nochain", "QEMU_DFILTER": LOGGED, "QEMU_LOG_FILENAME": log.name}
        with Popen([python, "-P", "-c", GUEST], stdin=PIPE, stdout=PIPE, text=True, env=environment) as guest:
            for case in cases:
                for _ in range(2):
                    print(case, file=guest.stdin, flush=True)
                    if not guest.stdout.readline():
                        sys.exit(f"cannot run {case}")
                    text = log.read()
                    for listing in re.findall(r"\nIN:.*\n((?:0x.*\n)+)", text):
                        lines = [line.split(maxsplit=2) for line in listing.splitlines()]
                        blocks[int(lines[0][0].rstrip(":"), 16)] = [straightened(line[2].strip()) for line in lines]
                addresses = re.findall(r" \[\w+/(\w+)/", text)
                yield case, [instruction for address in addresses for instruction in blocks[int(address, 16)]]


def cycles(trace: list[str], core: str, mca: str) -> float:
    step = max(len(trace) // WINDOWS, WINDOW_LENGTH)
    sample = [instruction for at in range(0, len(trace), step) for instruction in trace[at : at + WINDOW_LENGTH]]
    command = [mca, "-mtriple=aarch64", f"-mcpu={core}", "-iterations=1", "-all-views=0", "-summary-view"]
    report = run(command, input="\n".join(sample), text=True, capture_output=True)
    total = re.search(r"Total Cycles: +(\d+)", report.stdout)
    if not total or "error" in report.stderr:
        sys.exit(report.stderr)
    return int(total[1]) * len(trace) / len(sample)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path, help="where .ci/aarch64 has built")
    parser.add_argument("cases", nargs="*", default=[f"{name}: {c}" for c in CALLS for name in ("portable", "neon")])
    parser.add_argument("--cores", default=CORES, help="LLVM's names, with commas between them")
    parser.add_argument("--mca", default="llvm-mca", help="from LLVM 19 or later, which has models of these cores")
    options = parser.parse_intermixed_args()
    cores = options.cores.split(",")
    print(*(f"{title:>13}" for title in ("instructions", *cores)))
    cases = map(str.strip, sys.stdin) if options.cases == ["-"] else options.cases
    for case, trace in traces(options.folder / "root/usr/bin/python", cases):
        figures = (len(trace), *(cycles(trace, core, options.mca) for core in cores))
        print(*(f"{figure:13,.0f}" for figure in figures), case, flush=True)


if __name__ == "__main__":
    main()
