"""Check a commit for regressions against another, on the benchmarks of the asv suite.

The status is 1 if it has any, and 2 if the two could not be compared.

asv times one commit and then the other, and in between a shared machine changes speed by more than most regressions
do. Here both builds are loaded at once, on one CPU, and take turns of a few milliseconds.
"""

import argparse
import math
import multiprocessing
import os
import re
import statistics
import subprocess
import sys
import time
import timeit
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from cases import cases

ROOT = Path(__file__).resolve().parents[1]
ASV = ROOT / "asv_bench" / ".asv"
TURN_SECONDS, CASE_SECONDS = 0.002, 0.06  # A turn must outlast the change of process.
RETRIALS = 3  # A process may be unlucky in where its memory lies, so a suspect is tried again in new ones.
NOISE_BYTES = 1 << 16


class UsageError(Exception):
    pass


def commit_of(revision):
    command = ["git", "rev-parse", "--verify", "--quiet", "--end-of-options", f"{revision}^{{commit}}"]
    if not (commit := subprocess.run(command, cwd=ROOT, text=True, capture_output=True).stdout.strip()):
        raise UsageError(f"git knows no commit {revision!r}")
    return commit


def build(commit):
    """The folder in which that commit is installed, from asv's wheel if it has one. It is kept for the next check."""
    folder = ASV / "builds" / f"{commit}-{sys.implementation.cache_tag}"
    if not (folder / "limbmul").exists():
        tag = "cp{}{}{}".format(*sys.version_info[:2], sys.abiflags)
        wheel = next(ASV.glob(f"env/*/asv-build-cache/{commit}/*-{tag}-*.whl"), None)
        print(f"installing asv's build of {commit[:8]}" if wheel else f"building {commit[:8]}", flush=True)
        source = wheel or f"git+{ROOT.as_uri()}@{commit}"
        command = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--target", folder, source]
        if subprocess.run(command).returncode:
            raise UsageError(f"{commit[:8]} does not build")
    return folder


# These four run in the process of one build.


def load(folder):
    os.environ.pop("LIMBMUL_BENCH_PEERS", None)  # Peers cannot regress.
    sys.path.insert(0, str(folder))


def our_cases(pattern):
    """The targets have a script of their own, and one CPU cannot time two threads."""
    return [case for case in cases(pattern) if case.module != "targets" and case.parameters.get("workers", 1) == 1]


def prepare(case):
    """Its tracked values by name, with their units; and whether it has a call to time."""
    global benchmark
    benchmark = case.set_up()
    trackers = [getattr(benchmark, name) for name in dir(benchmark) if name.startswith("track_")]
    values = {
        track.__name__.removeprefix("track_"): (track(*case.parameters.values()), track.unit) for track in trackers
    }
    return values, hasattr(benchmark, "call")


def turn(repeats):
    return timeit.timeit(benchmark.call, timer=time.process_time, number=repeats) / repeats


class Pair:
    """A process for each of two builds."""

    def __init__(self, folders):
        context = multiprocessing.get_context("spawn")
        self.old, self.new = (ProcessPoolExecutor(1, context, load, (folder,)) for folder in folders)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.old.shutdown()
        self.new.shutdown()

    def both(self, function, *arguments):
        return [pool.submit(function, *arguments).result() for pool in (self.old, self.new)]

    def changes(self, case, seconds):
        """For each of its measures: the new value over the old, and whether it is exact."""
        (before, timed_before), (after, timed_after) = self.both(prepare, case)
        changes = {}
        for name in sorted(before.keys() & after.keys()):
            (old, unit), (new, _) = before[name], after[name]
            slack = NOISE_BYTES if unit == "bytes" else 0
            changes[name] = (1 if old == new else (new + slack) / (old + slack) if old + slack else math.inf, not slack)
        if timed_before and timed_after:
            changes["time"] = self.slowdown(seconds), False
        return changes

    def slowdown(self, seconds):
        from limbmul.lab._timing import race  # Each child imports this file first, and must then load its own build.

        timers = [lambda repeats, pool=pool: pool.submit(turn, repeats).result() for pool in (self.old, self.new)]
        old, new = race(timers, seconds, TURN_SECONDS).seconds
        return new / old


def check(folders, pattern, factor):
    """The ratios that stay beyond the factor, either way, in every trial. For an exact count any change does."""

    def stands_out(ratio, exact):
        return ratio != 1 if exact else not 1 / factor <= ratio <= factor

    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, [max(os.sched_getaffinity(0))])
    with Pair(folders) as pair:
        chosen = pair.new.submit(our_cases, pattern).result()
        if not chosen:
            raise UsageError(f"no benchmark matches {pattern!r}")
        print(f"comparing {len(chosen)} cases", flush=True)
        found = {
            (str(case), name): (case, change)
            for case in chosen
            for name, change in pair.changes(case, CASE_SECONDS).items()
        }
    ratios = {key: [change[0]] for key, (_, change) in found.items() if stands_out(*change)}
    for _ in range(RETRIALS):
        with Pair(folders) as pair:
            for (label, name), seen in list(ratios.items()):
                case, (_, exact) = found[label, name]
                if not exact:
                    seen.append(pair.changes(case, 3 * CASE_SECONDS)[name][0])
                    if not stands_out(seen[-1], exact) or (seen[0] > 1) != (seen[-1] > 1):
                        del ratios[label, name]
    return {key: statistics.median(seen) for key, seen in ratios.items()}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("old", help="the commit to compare with")
    parser.add_argument("new", nargs="?", default="HEAD", help="the commit to check (default: HEAD)")
    parser.add_argument("--bench", default="", metavar="REGEX", help="only the cases that match")
    parser.add_argument("--factor", type=float, default=1.15, help="the least ratio to report (default: 1.15)")
    options = parser.parse_args()
    try:
        old, new = commit_of(options.old), commit_of(options.new)
        if old == new:
            raise UsageError(f"{options.old} and {options.new} are the same commit; commit your change first")
        ratios = check([build(old), build(new)], options.bench, options.factor)
    except (UsageError, re.error) as error:
        parser.error(str(error))
    for (label, name), ratio in ratios.items():
        print(f"{'WORSE ' if ratio > 1 else 'better'} {ratio:5.2f}x {name:14} {label}")
    worse = sum(ratio > 1 for ratio in ratios.values())
    print(f"{worse} worse, {len(ratios) - worse} better")
    return int(worse > 0)


if __name__ == "__main__":
    sys.exit(main())
