"""The statistics of `rolling` and `expanding`. pandas says where each window starts and stops."""

from typing import Any

import numpy as np

from .._compat.pandas_windows import quantiles_in_floats
from .._core.cells.windows import window_extremes, window_sums
from .._types import NdArray
from . import _keys, _statistics
from ._masked import Masked


class Windows:
    """Ranges of a column's rows. Those with fewer than `least` values have no result.

    Each public method bears the name of pandas's own. Integers come as a Masked, and floats as an ndarray with NaN.
    """

    def __init__(self, column: Masked, starts: NdArray, stops: NdArray, least: int) -> None:
        stops = np.clip(stops, 0, len(column))  # A user's own indexer may overshoot.
        starts = np.clip(starts, 0, stops)
        if column.missing.any():
            present_before = np.concatenate([[0], np.cumsum(~column.missing)])
            starts, stops = present_before[starts], present_before[stops]
        self._values, self._starts, self._stops, self._least = column.present(), starts, stops, least
        self._sizes = stops - starts

    def _lacking(self, least: int = 1) -> NdArray:
        return np.asarray(self._sizes < max(self._least, least))

    def _sums_of(self, values: Any) -> Any:
        return window_sums(values, self._starts, self._stops)

    def _picked(self, places: NdArray) -> Masked:
        return Masked.complete(self._values).take_or_miss(np.where(self._lacking(), -1, places))

    def sum(self) -> Masked:
        return Masked.blanked(self._sums_of(self._values), self._lacking(0))

    def min(self) -> Masked:
        return self._picked(window_extremes(self._values, self._starts, self._stops, False))

    def max(self) -> Masked:
        return self._picked(window_extremes(self._values, self._starts, self._stops, True))

    def first(self) -> Masked:
        return self._picked(self._starts)

    def last(self) -> Masked:
        return self._picked(self._stops - 1)

    def mean(self) -> NdArray:
        return _floats(_statistics.means(self._sums_of(self._values), self._sizes, self._lacking()))

    def _spreads(self, name: str, ddof: float) -> NdArray:
        sums, square_sums = self._sums_of(self._values), self._sums_of(self._values * self._values)
        return _floats(_statistics.spreads(name, sums, square_sums, self._sizes, ddof, self._lacking()))

    def var(self, ddof: float) -> NdArray:
        return self._spreads("var", ddof)

    def std(self, ddof: float) -> NdArray:
        return self._spreads("std", ddof)

    def median(self) -> Masked | NdArray:
        return self.quantile(0.5, "midpoint")

    def quantile(self, q: float, interpolation: str) -> Masked | NdArray:
        """pandas picks among the ranks of the values, which floats hold exactly."""
        distinct, ranks = _keys.ranks_of(Masked.complete(self._values))
        floats, lacking = ranks.to_numpy(np.float64), self._lacking()

        def pick(rounding: str) -> Masked:
            picked = quantiles_in_floats(floats, self._starts, self._stops, q, rounding)
            return distinct.take_or_miss(np.where(lacking, -1, picked).astype(np.intp))

        if interpolation not in ("linear", "midpoint"):
            return pick(interpolation)
        low, high = pick("lower").values, pick("higher").values
        return _floats(_statistics.between(low, high, (self._sizes - 1) * q, interpolation, lacking))


def _floats(results: Any) -> NdArray:
    floats: NdArray = results.to_numpy(np.float64, na_value=np.nan)
    return floats
