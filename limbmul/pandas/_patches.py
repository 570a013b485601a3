"""The two things that pandas lets no extension array do for itself. Neither changes how other dtypes behave."""

from typing import Any

import pandas as pd
from pandas.core.methods import selectn
from pandas.core.reshape import merge

from .._types import NdArray
from . import _keys
from ._column import BigIntColumn
from ._masked import Masked


class KeyNumbering:
    """For a merge: it gives equal keys equal numbers, in one column after another, and a missing key -1.

    pandas looks up such a class by the scalar type of the keys, and has none for `int`. Without this one, it could
    not merge "bigint" with another integer dtype, and would hash an object for each key.
    """

    def __init__(self, size_hint: int, uses_mask: bool = False) -> None:
        self._seen = BigIntColumn(Masked.absent(0))

    def factorize(self, keys: BigIntColumn, mask: None = None) -> NdArray:
        known = len(self._seen)
        codes, self._seen = BigIntColumn._concat_same_type([self._seen, keys]).factorize()
        return codes[known:]

    def get_count(self) -> int:
        return len(self._seen)

    @property
    def uniques(self) -> "KeyNumbering":
        return self

    def to_array(self) -> Any:
        return self._seen


def _select_by_ranks(selection: Any, method: str) -> Any:
    """For `nlargest` and `nsmallest`, which pandas can run only on machine numbers."""
    series = selection.obj
    if not isinstance(series.array, BigIntColumn):
        return _select(selection, method)
    ranks = pd.Series(_keys.ranks_of(series.array._masked)[1])
    return series.iloc[getattr(ranks, method)(selection.n, selection.keep).index]


_select, selectn.SelectNSeries.compute = selectn.SelectNSeries.compute, _select_by_ranks
merge._factorizers[int] = KeyNumbering  # type: ignore[attr-defined]
