"""What pandas lets no extension array do for itself. No patch changes how other dtypes behave.

`integers_of(column)` gives an array of the dtype, or None if the column holds anything but integers.
"""

import itertools
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.extensions import take
from pandas.api.types import is_hashable

from .patching import Function, find, has_dtype, wrap


def register_as_integer(dtype: Any) -> None:
    """Unless `infer_dtype` says "integer", pandas 2 takes an int for a position in an index, and not for a label."""
    find("pandas._libs.lib:_TYPE_MAP")[dtype.name] = "integer"


def patch_merge(dtype: Any) -> None:
    """pandas looks up a class for numbering keys by their scalar type, and has none for `int`.

    Without one, it could not merge the dtype with another integer dtype, and would hash an object for each key.
    """

    class KeyNumbering:
        """It gives equal keys equal numbers, in one column after another, and a missing key -1."""

        def __init__(self, size_hint: int, uses_mask: bool = False) -> None:
            self._seen: Any = pd.array([], dtype)

        def factorize(self, keys: Any, mask: None = None) -> Any:
            known = len(self._seen)
            codes, self._seen = keys._concat_same_type([self._seen, keys]).factorize()
            return codes[known:]

        def get_count(self) -> int:
            return len(self._seen)

        @property
        def uniques(self) -> "KeyNumbering":
            return self

        def to_array(self) -> Any:
            return self._seen

    find("pandas.core.reshape.merge:_factorizers")[dtype.type] = KeyNumbering


def patch_merge_keys(dtype: Any, integers_of: Function) -> None:
    """Keys of another integer dtype would be joined as objects or floats, or put in a column that cannot hold them."""

    def coerce(original: Function, merge: Any) -> Any:
        for side, other in (("left", "right"), ("right", "left")):
            keys, labels = getattr(merge, f"{side}_join_keys"), getattr(merge, f"{side}_on")
            for i, others in enumerate(getattr(merge, f"{other}_join_keys")):
                if not has_dtype(others, dtype) or has_dtype(keys[i], dtype):
                    continue
                integers, frame = integers_of(keys[i]), getattr(merge, side).copy(deep=False)
                if integers is None:
                    continue
                keys[i] = integers
                if merge.how in (other, "outer") and is_hashable(labels[i]) and labels[i] in frame.columns:
                    frame[labels[i]] = integers
                    setattr(merge, side, frame)
        return original(merge)

    wrap("pandas.core.reshape.merge:_MergeOperation", {"_maybe_coerce_merge_keys": coerce})


def patch_nlargest(dtype: Any, ranks_of: Function) -> None:
    """pandas can run `nlargest` and `nsmallest` only on machine numbers, so it is given the ranks of the values."""

    def compute(original: Function, selection: Any, method: str) -> Any:
        series = selection.obj
        if not has_dtype(series, dtype):
            return original(selection, method)
        ranks = pd.Series(ranks_of(series.array))
        return series.iloc[getattr(ranks, method)(selection.n, selection.keep).index]

    wrap("pandas.core.methods.selectn:SelectNSeries", {"compute": compute})


def patch_lists(dtype: Any, has_long_ints: Function) -> None:
    """pandas makes floats of a list such as [2**60 + 1, nan] before an operator of the column sees it."""

    def operate(original: Function, data: Any, other: Any, *arguments: Any, **options: Any) -> Any:
        if type(other) is list and has_dtype(data, dtype) and has_long_ints(other):
            other = np.fromiter(other, object)
        return original(data, other, *arguments, **options)

    wrap("pandas:Series", dict.fromkeys(("_arith_method", "_cmp_method", "_flex_method", "_logical_method"), operate))
    wrap("pandas:Index", dict.fromkeys(("_arith_method", "_cmp_method"), operate))
    wrap("pandas:DataFrame", {"_align_for_op": operate})


def patch_new_rows(dtype: Any, integers_of: Function) -> None:
    """For `frame.loc[new] = [2**60 + 1, 2.5]`, pandas finds one dtype for the whole row, and that would be float."""

    def append(original: Function, locator: Any, indexer: Any, value: Any) -> None:
        frame = locator.obj
        if frame.ndim != 2 or not has_dtype(frame, dtype):
            original(locator, indexer, value)
            return
        places, was_empty = [i for i, each in enumerate(frame.dtypes) if each == dtype], frame.empty
        if isinstance(value, list | tuple):
            value = np.fromiter(value, object)
        if isinstance(value, np.ndarray) and value.dtype == object and value.shape == frame.columns.shape:
            value = pd.Series(value, frame.columns, object)
        original(locator, indexer, value)
        for i in range(frame.shape[1]) if was_empty else places:
            integers = integers_of(frame.iloc[:, i]) if i in places else None
            if integers is not None or was_empty:
                frame.isetitem(i, frame.iloc[:, i].infer_objects() if integers is None else integers)

    wrap("pandas.core.indexing:_iLocIndexer", {"_setitem_with_indexer_missing": append})


def patch_cut(dtype: Any) -> None:
    """`cut` and `qcut` would compare floats with the edges of the bins. They are given the exact ints instead."""

    def coerce(original: Function, x: Any) -> Any:
        return (x, None) if has_dtype(x, dtype) else original(x)

    def equal_bins(original: Function, x_idx: Any, *arguments: Any, **options: Any) -> Any:
        if not has_dtype(x_idx, dtype):
            return original(x_idx, *arguments, **options)
        return _widened(original(x_idx.astype(np.float64), *arguments, **options), x_idx)

    def cut(original: Function, x_idx: Any, bins: Any, **options: Any) -> Any:
        if not has_dtype(x_idx, dtype):
            return original(x_idx, bins, **options)
        if bins.dtype == "Float64":  # They are the column's own quantiles.
            bins = _widened(bins, x_idx)
        elif bins.dtype in (object, dtype):
            bins = bins.astype(object)
            if options.get("labels") is None and options.get("ordered", True):
                options["labels"] = _intervals(bins.unique(), **options)
        present = x_idx.notna()
        found, bins = original(x_idx[present].astype(object), bins, **options)
        return take(found, np.where(present, present.cumsum() - 1, -1), allow_fill=True), bins

    wrap("pandas.core.reshape.tile", {"_coerce_to_type": coerce, "_nbins_to_bins": equal_bins, "_bins_to_cuts": cut})


def _widened(edges: Any, values: Any) -> Any:
    """Edges that were computed in floats, moved out to hold the extreme values if rounding has left those outside."""
    floats = edges.to_numpy(np.float64, copy=True, na_value=np.nan)
    if values.notna().any():
        for end, extreme, outwards in ((0, values.min(), -np.inf), (-1, values.max(), np.inf)):
            if floats[end] == float(extreme) and abs(extreme) > 2**53:
                floats[end] = np.nextafter(floats[end], outwards)
    return pd.Index(floats)


def _intervals(edges: Any, right: bool = True, include_lowest: bool = False, **options: Any) -> Any:
    """An IntervalIndex, which pandas would make, holds only machine numbers."""
    intervals: Any = [pd.Interval(low, high, "right" if right else "left") for low, high in itertools.pairwise(edges)]
    if right and include_lowest and intervals:
        intervals[0] = pd.Interval(edges[0], edges[1], "both")
    return pd.Categorical.from_codes(np.arange(len(intervals)), pd.Index(intervals, dtype=object), ordered=True)
