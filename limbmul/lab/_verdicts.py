"""Telling a lead from noise. A lead is the logarithm of a ratio of times, and its error is a standard error.

A table has a row for each of some ascending sizes and a column for each method, with NaN where one was not timed.
"""

import itertools
from typing import NamedTuple

import numpy as np

from .._types import Floats

# Two copies of one method differ by up to about this, however long they are timed, as their memory lies differently.
_BIAS = 0.01
# Two methods differ by up to about this at all sizes at once, as other programs come and go from the core.
_DRIFT = 0.03
_SIGMAS = 3


class Change(NamedTuple):
    """From this row on, this column is the fastest. The timings cannot tell the row from any in [first, last]."""

    column: int
    row: int
    first: int
    last: int


def leads(seconds: Floats, errors: Floats) -> tuple[Floats, Floats]:
    """From a table of two methods: how far the second is ahead in each row, with the errors."""
    # Dividing out the speed of a round makes the two errors opposite, so they add up.
    return np.log(seconds[:, 0] / seconds[:, 1]), np.hypot(errors.sum(axis=1), _BIAS)


def stands_out(lead: Floats, error: Floats) -> bool:
    """Whether these leads together are more than bias and chance."""
    return bool((lead - _BIAS).sum() > _SIGMAS * np.sqrt((error**2).sum()))


def changes(seconds: Floats, errors: Floats) -> list[Change]:
    """The fastest method in the first row, and each later one that is clearly faster than the one before it."""
    spans = [(column, len(list(rows))) for column, rows in itertools.groupby(_cheapest_path(seconds, errors))]
    found, stop = [Change(spans[0][0], 0, 0, 0)], spans[0][1]
    for column, length in spans[1:]:
        start, stop, pair = found[-1].row, stop + length, [found[-1].column, column]
        if change := _switch(seconds[start:stop, pair], errors[start:stop, pair]):
            # A method that is overtaken in its own first row was never the fastest.
            found[len(found) - (change.row == 0) :] = [Change(column, *(start + row for row in change[1:]))]
    return found


def crossover(seconds: Floats, errors: Floats) -> Change | None:
    """From a table of two methods: the change to the second that loses the least time, if it is one of `changes`."""
    is_ever_fastest = len(seconds) and any(change.column for change in changes(seconds, errors))
    return _switch(seconds, errors) if is_ever_fastest else None


def doubtful_rows(seconds: Floats, errors: Floats) -> list[int]:
    """From a full table of two methods: the rows where more timing could still change the verdict or narrow it."""
    if change := crossover(seconds, errors):
        near = range(max(change.first - 2, 0), min(change.last + 3, len(seconds)))
        return [row for row in near if errors[row].sum() > _BIAS]
    # The second method never leads if, from every row on, its lead is surely within the drift.
    lead, _ = leads(seconds, errors)
    hidden = _gains(lead - _DRIFT) + 2 * np.sqrt(_gains(errors.sum(axis=1) ** 2))
    return list(range(int(hidden.argmax()), len(seconds))) if hidden.max() > 0 else []


def _switch(seconds: Floats, errors: Floats) -> Change | None:
    """The best row from which to use the second of two methods, if it stands out from there on."""
    lead, error = leads(seconds, errors)
    # Where only one of them runs, it leads by far.
    absent = np.isnan(seconds).astype(float)
    lead, error = np.where(np.isnan(lead), absent[:, 0] - absent[:, 1], lead), np.nan_to_num(error)
    best = int(_gains(lead - _BIAS).argmax())
    if not stands_out(lead[best:], error[best:]):
        return None
    variance, plausible = np.append(0, np.cumsum(error**2)), [best]
    for drift in (-_DRIFT, _DRIFT):
        gains = _gains(lead + drift)
        plausible += np.flatnonzero(
            gains.max() - gains <= 2 * np.sqrt(abs(variance - variance[gains.argmax()]))
        ).tolist()
    return Change(1, best, min(plausible), min(max(plausible), len(lead) - 1))


def _gains(lead: Floats) -> Floats:
    """What a switch in each row gains over none, which comes last."""
    return np.append(np.cumsum(lead[::-1])[::-1], 0)


def _cheapest_path(seconds: Floats, errors: Floats) -> list[int]:
    """A column for each row, where a change of column must gain more than noise could. Earlier columns win ties."""
    costs = np.nan_to_num(np.log(seconds), nan=np.inf) + np.linspace(0, _BIAS, seconds.shape[1])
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
