"""Hold the installed limbmul to the bounds of benchmarks/targets.py. The status is 1 if it misses one."""

import os
import sys
from concurrent.futures import ProcessPoolExecutor

from cases import cases

TRIES = 3  # Noise seldom spoils them all.


def within_bound(case):
    if not (benchmark := case.set_up()):
        return True
    for _ in range(TRIES):
        ratio = benchmark.track_ratio(*case.parameters.values())
        if met := ratio <= benchmark.bound:
            break
    print(f"{'' if met else 'MISSED':7}{ratio:5.2f}, at most {benchmark.bound:<5} {case}", flush=True)
    return met


if __name__ == "__main__":
    os.environ["LIMBMUL_BENCH_PEERS"] = "1"
    with ProcessPoolExecutor(1, max_tasks_per_child=1) as pool:  # A case may change the back end.
        sys.exit(not all([*pool.map(within_bound, cases("^targets"))]))
