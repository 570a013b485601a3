"""A table of times, and what can be read from it."""

import html
import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from .. import _extras
from .._types import Floats
from . import _verdicts
from ._operations import WORDS
from ._plots import Mark, plot_sweep
from ._timing import duration

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from pandas import DataFrame


@dataclass(frozen=True, repr=False, eq=False)
class Sweep:
    """The times of several methods at several sizes. It displays as a table.

    Attributes
    ----------
    methods : tuple of str
    shapes : tuple of (int, int)
        The two sizes in each row, the greater first. For `mul` they are lengths in 64-bit limbs.
    seconds : ndarray
        For each shape and method, the median time of a call. It is NaN where that was not timed.
    low : ndarray
        The lower quartiles of those times.
    high : ndarray
        Their upper quartiles.
    ran : dict
        For each of limbmul's methods, the algorithms that ran at its largest size, from the top step down.
    title : str
        What was timed, on which back end, and how.
    batches : tuple of int
        If the size of a batch was swept, its rows for each of `shapes`. The other results then count those as sizes.
    """

    methods: tuple[str, ...]
    shapes: tuple[tuple[int, int], ...]
    seconds: Floats
    low: Floats
    high: Floats
    ran: dict[str, tuple[str, ...]] = field(default_factory=dict)
    title: str = ""
    _errors: Floats | float = 0.0
    _by_short: bool = False
    batches: tuple[int, ...] = ()
    _operation: str = "mul"

    def __setstate__(self, fields: dict[str, Any]) -> None:
        Sweep.__init__(self, **fields)  # The pickles of earlier releases lack some fields that have defaults.

    @property
    def exponents(self) -> dict[str, float]:
        """For each method, the e of the power law size**e that best fits the upper half of its times."""
        exponents = dict.fromkeys(self.methods, math.nan)
        for method, column in zip(self.methods, self.seconds.T, strict=True):
            timed = np.flatnonzero(~np.isnan(column))
            upper = timed[np.argsort(self._sizes[timed])][(len(timed) - 1) // 2 :]
            if len(set(self._sizes[upper])) > 1:
                exponents[method] = float(np.polyfit(np.log(self._sizes[upper]), np.log(column[upper]), 1)[0])
        return exponents

    @property
    def crossovers(self) -> dict[tuple[str, str], int]:
        """For each method and the next, the size from which the next is clearly the faster, if that is in the sweep."""
        found = {}
        for i, pair in enumerate(itertools.pairwise(self.methods)):
            sizes, *table = self._ascending([i, i + 1], np.all)
            if (change := _verdicts.crossover(*table)) and change.row:
                found[pair] = int(sizes[change.row])
        return found

    @property
    def fastest(self) -> dict[int, str]:
        """The fastest method at the first size, and at each size from which another is clearly faster."""
        return {mark.size: mark.method for mark in self._marks()}

    def to_dataframe(self) -> "DataFrame":
        """A row for each shape and method: m, n, method, seconds, low and high, and batch if that was swept."""
        rows = [
            (m, n, method, self.seconds[i, j], self.low[i, j], self.high[i, j], *self.batches[i : i + 1])
            for i, (m, n) in enumerate(self.shapes)
            for j, method in enumerate(self.methods)
        ]
        columns = ["m", "n", "method", "seconds", "low", "high", "batch"][: len(rows[0])]
        frame: DataFrame = _extras.require("pandas", "lab").DataFrame(rows, columns=columns)
        return frame

    def plot(self, relative_to: str | None = None, ax: "Axes | None" = None, *, crossovers: bool = True) -> "Axes":
        """Draw the times on log-log axes, or as multiples of one method's. Each change of the fastest is marked, and
        the sizes that the timings cannot tell from it are shaded."""
        if relative_to is not None and relative_to not in self.methods:
            raise ValueError(f"{relative_to!r} is not in this sweep; choose from {', '.join(self.methods)}")
        order = np.argsort(self._sizes)
        unit = 1.0 if relative_to is None else self.seconds[:, [self.methods.index(relative_to)]]
        times = np.array([(values / unit)[order] for values in (self.seconds, self.low, self.high)])
        labels = list(map(self._described, self.methods))
        if relative_to is None:
            labels = list(map(_with_power, labels, self.exponents.values()))
        marks = self._marks()[1:] if crossovers else []
        return plot_sweep(ax, self._sizes[order], times, labels, marks, self.title, self._axis, relative_to)

    def _described(self, method: str) -> str:
        """The label, and whatever else ran."""
        steps = self.ran.get(method, ())
        unsaid = [step for step in steps if step not in ("chunks", *method.replace(",", "").split())]
        beneath = not set(method.split(", ")).isdisjoint(steps)
        return f"{method} ({'over ' if beneath else ''}{', '.join(unsaid)})" if unsaid else method

    def _from_size(self, size: float) -> "Sweep":
        kept = self._sizes >= size
        tables = {name: getattr(self, name)[kept] for name in ("seconds", "low", "high", "_errors")}
        return replace(self, shapes=tuple(itertools.compress(self.shapes, kept)), **tables)

    def _ascending(self, columns: list[int], needed: Callable[..., Any]) -> tuple[Floats, Floats, Floats]:
        """The sizes, times and errors of these columns, in the rows where any or all of them were timed."""
        order = np.argsort(self._sizes)
        rows = order[needed(~np.isnan(self.seconds[order][:, columns]), axis=1)]
        errors = np.broadcast_to(self._errors, self.seconds.shape)
        return self._sizes[rows], self.seconds[rows][:, columns], errors[rows][:, columns]

    def _marks(self) -> list[Mark]:
        sizes, *table = self._ascending(list(range(len(self.methods))), np.any)
        return [self._mark(sizes, change) for change in _verdicts.changes(*table)] if len(sizes) else []

    def _mark(self, sizes: Floats, change: _verdicts.Change) -> Mark:
        """The change may lie anywhere above the size before the first plausible one."""
        low = sizes[change.first - 1] + 1 if change.first else sizes[0]
        return Mark(self.methods[change.column], int(sizes[change.row]), (int(low), int(sizes[change.last])))

    @property
    def _unit(self) -> str:
        return "rows" if self.batches else WORDS[self._operation].unit

    @property
    def _axis(self) -> str:
        words = WORDS[self._operation]
        if self.batches:
            return "rows of the batch"
        return words.size if all(m == n for m, n in self.shapes) else words.sizes[self._varies_short]

    @property
    def _varies_short(self) -> bool:
        return self._by_short or len({m for m, _ in self.shapes}) < len({n for _, n in self.shapes})

    @property
    def _sizes(self) -> Floats:
        """What the sweep varies."""
        return np.array(self.batches or [shape[self._varies_short] for shape in self.shapes], np.float64)

    def _cells(self) -> list[list[str]]:
        rows = [[self._unit, *self.methods]]
        names = [f"{count:,}" for count in self.batches] or [str(m) if m == n else f"{m} x {n}" for m, n in self.shapes]
        for name, *columns in zip(names, self.seconds, self.low, self.high, strict=True):
            cells = [
                "-" if math.isnan(middle) else f"{duration(middle)} ±{(high - low) / middle / 2:.0%}"
                for middle, low, high in zip(*columns, strict=True)
            ]
            rows.append([name, *cells])
        return rows

    def __repr__(self) -> str:
        rows = self._cells()
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        return "\n".join("  ".join(map(str.rjust, row, widths)) for row in rows)

    def _repr_html_(self) -> str:
        head, *body = ([html.escape(cell) for cell in row] for row in self._cells())
        for row, times in zip(body, self.seconds, strict=True):
            if not np.isnan(times).all():
                best = 1 + int(np.nanargmin(times))
                row[best] = f"<b>{row[best]}</b>"
        lines = [f"<th>{'</th><th>'.join(head)}</th>", *(f"<td>{'</td><td>'.join(row)}</td>" for row in body)]
        return f"<table><caption>{html.escape(self.title)}</caption><tr>{'</tr><tr>'.join(lines)}</tr></table>"


def _with_power(label: str, exponent: float) -> str:
    return label if math.isnan(exponent) else f"{label}, $\\propto n^{{{exponent:.2f}}}$"
