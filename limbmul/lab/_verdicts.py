"""Telling a lead from noise. A lead is the logarithm of a ratio of times, and its error is a standard error."""

from collections.abc import Iterable

import numpy as np

from .._types import Floats
from ._timing import Timing

# Two copies of one method differ by up to about this, however long they are timed, as their memory lies differently.
_BIAS = 0.01
_SIGMAS = 3


def leads(seconds: Floats, errors: Floats) -> tuple[Floats, Floats]:
    """From a column for each of two methods: how far the second is ahead in each row, with the errors."""
    # Dividing out the speed of a round makes the two errors opposite, so they add up.
    return np.log(seconds[:, 0] / seconds[:, 1]), np.hypot(errors.sum(axis=1), _BIAS)


def leads_in(races: Iterable[Timing]) -> tuple[Floats, Floats]:
    """The same from races between two methods."""
    table = Timing(*np.stack(list(races), axis=1))
    return leads(table.seconds, table.error)


def stands_out(lead: Floats, error: Floats) -> bool:
    """Whether these leads together are more than bias and chance."""
    return bool((lead - _BIAS).sum() > _SIGMAS * np.sqrt((error**2).sum()))


def best_switch(lead: Floats) -> int:
    """From which of some ascending sizes to use the second method, or their count for never. The first wins a tie."""
    return int(_gains(lead).argmax())


def plausible_switches(lead: Floats, error: Floats) -> tuple[int, int]:
    """The first and the last switch that is not clearly worse than the best."""
    best, variance = best_switch(lead), np.append(0, np.cumsum(error**2))
    gains = _gains(lead + _BIAS)
    (close,) = np.nonzero(gains[best] - gains <= 2 * np.sqrt(abs(variance - variance[best])))
    return close[0], min(close[-1], len(lead) - 1)


def _gains(lead: Floats) -> Floats:
    return np.append(np.cumsum((lead - _BIAS)[::-1])[::-1], 0)


def leaders(seconds: Floats, errors: Floats) -> list[int]:
    """For each row the fastest column, where a change of column must gain more than noise could."""
    costs = np.nan_to_num(np.log(seconds), nan=np.inf)
    # The sum of a few rows' errors is a random walk, which strays as the root of their number.
    toll = _SIGMAS * np.hypot(2 * np.nanmedian(errors), _BIAS) * np.sqrt(max(len(costs) / 3, 1))
    # The cheapest way through the rows so far that ends in each column.
    totals, paths = np.zeros(costs.shape[1]), [list[int]()] * costs.shape[1]
    for row in costs:
        best = int(totals.argmin())
        stays = totals <= totals[best] + toll
        paths = [[*paths[j if stay else best], j] for j, stay in enumerate(stays)]
        totals = np.where(stays, totals, totals[best] + toll) + row
    return paths[int(totals.argmin())]
