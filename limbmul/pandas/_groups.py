"""Reductions and running results, of groups. For most of them a whole column is one group."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from .._core.cells import folds
from .._core.cells.operations import OPERATIONS
from .._core.cells.ordering import sort_order
from .._core.cells.sums import sum_groups
from .._types import Flags, NdArray
from .._values.convert.casting import bit_lengths
from . import _statistics
from ._masked import Masked, nullable


@dataclass(frozen=True, eq=False)
class Groups:
    """The rows of a column, each with the number of its group below `count`, or with -1 if it has none."""

    column: Masked
    ids: NdArray
    count: int

    @classmethod
    def whole(cls, column: Masked) -> "Groups":
        return cls(column, np.zeros(len(column), np.intp), 1)

    @cached_property
    def _members(self) -> Any:
        """An index for the rows that have a value and a group."""
        counted = ~self.column.missing & (self.ids >= 0)
        return slice(None) if counted.all() else counted

    @cached_property
    def sizes(self) -> NdArray:
        return np.bincount(self.ids[self._members], minlength=self.count)

    @cached_property
    def _starts(self) -> NdArray:
        return np.asarray(self.sizes.cumsum() - self.sizes)

    def _by_group(self, rows: NdArray) -> NdArray:
        """numpy's stable sort is a radix sort for narrow integers."""
        return rows[self.ids[rows].astype(np.min_scalar_type(self.count)).argsort(kind="stable")]

    @cached_property
    def _rows(self) -> NdArray:
        """The members, group after group."""
        return self._by_group(np.arange(len(self.ids))[self._members])

    def lacking(self, least: int, skipna: bool) -> Flags:
        """The groups whose result is missing."""
        lacking = self.sizes < least if least > 0 else np.zeros(self.count, bool)
        if not skipna:
            lacking[self.ids[self.column.missing & (self.ids >= 0)]] = True
        return lacking

    def _sums_of(self, values: Any) -> Any:
        return sum_groups(values[self._members], self.ids[self._members], self.count)

    def means(self, skipna: bool) -> Any:
        return _statistics.means(self._sums_of(self.column.values), self.sizes, self.lacking(1, skipna))

    def spreads(self, name: str, ddof: float, skipna: bool) -> Any:
        values = self.column.values
        sums, square_sums = self._sums_of(values), self._sums_of(values * values)
        return _statistics.spreads(name, sums, square_sums, self.sizes, ddof, self.lacking(1, skipna))

    def fold(self, ufunc: np.ufunc, least: int, skipna: bool) -> Masked:
        lacking = self.lacking(max(least, ufunc.identity is None), skipna)
        if ufunc is np.add:
            return Masked.blanked(self._sums_of(self.column.values), lacking)
        starts, sizes = self._starts[~lacking], self.sizes[~lacking]
        results = folds.fold(OPERATIONS[ufunc.__name__], self.column.values[self._rows], starts, starts + sizes)
        return _scattered(results, np.flatnonzero(~lacking), self.count)

    def scan(self, ufunc: np.ufunc, skipna: bool) -> Masked:
        """Groups of one size run together, as the rows of a matrix. n rows make fewer than sqrt(2 n) sizes."""
        if not skipna:
            return self._until_missing().scan(ufunc, True)
        by_size = self.sizes.argsort()
        sizes, firsts = np.unique(self.sizes[by_size], return_index=True)
        starts = np.split(self._starts[by_size], firsts[1:])
        matrices = [self._rows[some[:, None] + np.arange(size)] for some, size in zip(starts, sizes, strict=False)]
        if not matrices:
            return Masked.absent(len(self.ids))
        results = np.concatenate([ufunc.accumulate(self.column.values[rows], 1).ravel() for rows in matrices])
        return _scattered(results, np.concatenate([rows.ravel() for rows in matrices]), len(self.ids))

    def _until_missing(self) -> "Groups":
        """Each group ends at its first missing value."""
        ends = np.full(self.count + 1, len(self.ids))  # The last is for the id -1.
        np.minimum.at(ends, self.ids[self.column.missing], np.flatnonzero(self.column.missing))
        return Groups(self.column, np.where(np.arange(len(self.ids)) < ends[self.ids], self.ids, -1), self.count)

    def quantiles(self, fractions: NdArray, interpolation: str, skipna: bool = True) -> Any:
        """The quantiles of one group after another. They are floats if they may lie between two values."""
        rows = np.arange(len(self.ids))[self._members]
        ordered = self.column[self._by_group(rows[sort_order(self.column.values[rows])[0]])]
        places = np.outer(self.sizes - 1, fractions).ravel()
        starts, lacking = (x.repeat(len(fractions)) for x in (self._starts, self.lacking(1, skipna)))

        def pick(rounding: Any) -> Masked:
            return ordered.take_or_miss(np.where(lacking, -1, starts + rounding(places).astype(np.intp)))

        if interpolation in _ROUNDINGS:
            return pick(_ROUNDINGS[interpolation])
        return _statistics.between(pick(np.floor).values, pick(np.ceil).values, places, interpolation, lacking)

    def deviations(self) -> Any:
        """Each value less one of its own group, as Float64, in a unit that keeps the group's fourth powers finite.

        The shape of a small spread of large values then survives rounding, and so does that of a huge spread.
        """
        anchors = np.full(self.count + 1, -1)  # The last is for the id -1.
        anchors[self.ids[self._members]] = np.arange(len(self.ids))[self._members]
        differences = self.column.values - self.column.take_or_miss(anchors[self.ids]).values
        differences[self.column.missing | (self.ids < 0)] = 0
        lengths = np.full(self.count + 1, _DEVIATION_BITS)
        np.maximum.at(lengths, self.ids, bit_lengths(differences))
        return nullable((differences >> lengths[self.ids] - _DEVIATION_BITS).astype(np.float64), self.column.missing)


_ROUNDINGS = {"lower": np.floor, "higher": np.ceil, "nearest": np.rint}
_DEVIATION_BITS = 128  # more than the 53 bits of a float, and less than a quarter of its range


def _scattered(values: Any, places: NdArray, length: int) -> Masked:
    """The other places are missing."""
    positions = np.full(length, -1)
    positions[places] = np.arange(len(places))
    return Masked.complete(values).take_or_miss(positions)
