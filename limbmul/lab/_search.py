"""Timing two contenders over a range of sizes, until it is clear from where the second leads, or that it never does."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from .._types import Floats
from . import _verdicts
from ._contenders import Contender
from ._match import Match
from ._plots import Mark
from ._progress import with_progress
from ._results import Sweep
from ._timing import Timing, summary, take_turns
from ._workload import Workload

_GROWTH = 1.1
_DECISIVE = 1.5  # The summed lead of the second method at which the survey stops.
_PASS_SHARES = 200  # A further pass takes up to this many times as long as one size of the survey.


class Finding(NamedTuple):
    mark: Mark | None = None
    timings: Sweep | None = None
    doubtful: tuple[int, ...] = ()  # the sizes that would still repay more timing


def search(
    rivals: Callable[[int], dict[str, Contender]],
    workload: Callable[[int], Workload],
    within: range,
    seconds: float,
    limit: float = 0.01,
    description: str | None = None,
    passes: int = 0,
) -> Finding:
    """A survey of the sizes, a check of its verdict, and up to so many passes over those that are still in doubt."""
    rounds: dict[int, Floats] = {}
    with Match(rivals(within.start)) as match:

        def measure(size: int, seconds: float) -> bool:
            """Each call makes its operands anew, so more rounds also average over where they lie in memory."""
            timers = list(match.timers(workload(size), rivals(size)).values())
            if len(timers) == 2:
                rounds[size] = np.concatenate([rounds.get(size, np.empty((0, 2))), take_turns(timers, seconds)])
            return len(timers) == 2

        streak = 0.0
        for size in with_progress(_grid(within), description):
            if measure(size, seconds):
                first, second = summary(rounds[size]).seconds
                streak = max(streak + np.log(first / second), 0)
                if streak > _DECISIVE or max(first, second) > limit:
                    break
        if not (sizes := list(rounds)):
            return Finding()

        # The best of many noisy sums flatters itself, so the sizes that decide are timed afresh.
        if change := _verdicts.crossover(*_table(rounds.values())):
            near = sizes[max(change.row - 4, 0) : change.row + 4]
            for size in with_progress(
                sorted({*near, *sizes[change.row :: (len(sizes) - change.row) // 6 + 1]}), description
            ):
                rounds[size] = np.empty((0, 2))
                measure(size, 3 * seconds)
        while (doubtful := [sizes[row] for row in _verdicts.doubtful_rows(*_table(rounds.values()))]) and passes:
            passes -= 1
            for size in with_progress(doubtful, description):
                measure(size, seconds * min(_PASS_SHARES / len(doubtful), 10))
        timings = match.result(list(map(workload, sizes)), list(map(summary, rounds.values())), by_short=True)
    change = _verdicts.crossover(*_table(rounds.values()))
    return Finding(change and timings._mark(timings._sizes, change), timings, tuple(doubtful))


def table_of(races: Iterable[Timing]) -> tuple[Floats, Floats]:
    """The times and the errors, with a row for each race."""
    table = Timing(*np.stack(list(races), axis=1))
    return table.seconds, table.error


def _table(rounds: Iterable[Floats]) -> tuple[Floats, Floats]:
    return table_of(map(summary, rounds))


def _grid(within: range) -> list[int]:
    grid = [within.start]
    while (size := max(grid[-1] + 1, round(grid[-1] * _GROWTH))) in within:
        grid.append(size)
    return grid
