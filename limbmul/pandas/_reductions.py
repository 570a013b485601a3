"""pandas's reductions, running results and groupby operations, by their names."""

from typing import Any

import numpy as np
import pandas as pd

from .._types import NdArray
from . import _keys, _writing
from ._groups import Groups
from ._masked import Masked, nullable
from ._statistics import SPREADS

_FOLDS: dict[str, np.ufunc] = {"sum": np.add, "prod": np.multiply, "min": np.minimum, "max": np.maximum}
_SCANS = {f"cum{name}": ufunc for name, ufunc in _FOLDS.items()}
_SHAPES = ("skew", "kurt")  # These are the same after all the values are shifted or scaled.
_HALF = np.array([0.5])


def reduce(column: Masked, name: str, skipna: bool, **options: Any) -> Any:
    """The result as a Masked or a nullable array, of length 1."""
    if name in _FOLDS:
        values = column.values if name == "sum" else column.present()
        count = len(column) - np.count_nonzero(column.missing)
        least = max(options.get("min_count", 0), _FOLDS[name].identity is None)
        if count < least or (count < len(column) and not skipna):
            return Masked.absent(1)
        return Masked.complete(_FOLDS[name].reduce(values, keepdims=True))
    if name == "count":
        return pd.array([np.count_nonzero(~column.missing)], "Int64")
    if name == "mean":
        return Groups.whole(column).means(skipna)
    if name == "median":
        return Groups.whole(column).quantiles(_HALF, "midpoint", skipna)
    if name in ("any", "all"):
        return pd.array([_truths(column)._reduce(name, skipna=skipna, **options)], "boolean")
    if name in ("argmin", "argmax"):
        return _keys.ranks_of(column)[1]._reduce(name, skipna=skipna, keepdims=True)
    if name in SPREADS:
        return Groups.whole(column).spreads(name, options.get("ddof", 1), skipna)
    if name in _SHAPES:
        return pd.array([Groups.whole(column).deviations()._reduce(name, skipna=skipna, **options)], "Float64")
    raise TypeError(f"a bigint column does not support operation {name!r}")


def accumulate(column: Masked, name: str, skipna: bool) -> Masked:
    if column.missing.any():
        return Groups.whole(column).scan(_SCANS[name], skipna)
    return Masked.complete(_SCANS[name].accumulate(column.values))


def by_groups(column: Masked, *, how: str, ids: NdArray, ngroups: int, min_count: int, **options: Any) -> Any:
    groups, skipna = Groups(column, ids, ngroups), options.get("skipna", True)

    def of(stand_ins: Any, how: str = how) -> Any:
        return stand_ins._groupby_op(how=how, ids=ids, ngroups=ngroups, min_count=min_count, **options)

    if how in _FOLDS:
        return groups.fold(_FOLDS[how], min_count, skipna)
    if how in _SCANS:
        return groups.scan(_SCANS[how], skipna)
    if how == "mean":
        return groups.means(skipna)
    if how == "median":
        return groups.quantiles(_HALF, "midpoint", skipna)
    if how in SPREADS:
        return groups.spreads(how, options.get("ddof", 1), skipna)
    if how in _SHAPES:
        return of(groups.deviations())
    if how in ("any", "all"):
        return of(_truths(column))
    if how in ("first", "last"):
        return _keys.decoded(column, of(nullable(np.arange(len(column)), column.missing)))
    if how in ("rank", "idxmin", "idxmax"):
        return of(_keys.ranks_of(column)[1])
    if how == "ohlc":  # pandas has no way to take four columns of an extension dtype, so they are objects.
        distinct, ranks = _keys.ranks_of(column)
        parts = [_keys.decoded(distinct, of(ranks, part)) for part in ("first", "max", "min", "last")]
        return np.column_stack([_writing.to_ndarray(part, np.dtype(object)) for part in parts])
    raise TypeError(f"a bigint column does not support operation {how!r}")


def _truths(column: Masked) -> Any:
    return nullable(column.values != 0, column.missing)
