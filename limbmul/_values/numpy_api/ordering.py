"""Sorting and searching."""

import bisect
import contextlib
import math
import operator
from collections.abc import Iterable
from typing import Literal

import numpy as np
from numpy.lib.array_utils import normalize_axis_index

from ..._core.cells.ordering import find_extremes, search_sorted, sort_order, sort_words
from ..._core.cells.packing import to_int64
from ..._types import Flags, NdArray
from ..base import Fields, Function, SortKind, Values
from ..compute.shapes import swapped_back
from ..convert.reading import read
from ..convert.slabs import SLAB_SIZE
from .objects import Declined, as_indices, integers
from .ufuncs import NO_VALUE

# numpy's sorts do not look for Ctrl-C. They take about a tenth of a second for this many plain words, and for this
# many elements of the keys of a lexsort.
_MOST_WORDS = 1 << 23
_MOST_KEYS = 1 << 19
_SHORT_KEY = 64  # elements, below which a step of Python for each key costs more than numpy's sort of it
_BISECTION_COST = 64  # A search in Python costs about as much as converting this many elements.


def _check_sort(a: object, axis: int | None, kind: SortKind, order: Fields, stable: bool | None) -> tuple[Values, int]:
    """numpy checks the options, on no values. Every kind of sort is the stable one."""
    values = integers(a)
    if kind is not None or order is not None:
        np.sort(np.empty(0), kind=kind, order=order, stable=stable)
    return (values.reshape(-1), 0) if axis is None or not values.ndim else (values, axis)


def _order_along(values: Values, axis: int) -> NdArray:
    if type(axis) is int and axis in (-1, values.ndim - 1):
        return sort_order(values)[0]
    return swapped_back(sort_order(values.swapaxes(axis, -1))[0], axis)


def argsort(
    a: object, axis: int | None = -1, kind: SortKind = None, order: Fields = None, *, stable: bool | None = None
) -> NdArray:
    return _order_along(*_check_sort(a, axis, kind, order, stable))


def sort(
    a: object, axis: int | None = -1, kind: SortKind = None, order: Fields = None, *, stable: bool | None = None
) -> object:
    values, axis = _check_sort(a, axis, kind, order, stable)
    small = to_int64(values)
    if small is not None and small.size <= _MOST_WORDS:
        small.sort(axis)
        return read(small)
    if small is not None:
        rows = np.ascontiguousarray(small.swapaxes(axis, -1))
        sort_words(rows.reshape(-1, rows.shape[-1]))
        return read(rows.swapaxes(axis, -1))
    values = values.copy()  # in case another thread assigns to it
    indices = _order_along(values, axis)
    return values[indices] if values.ndim == 1 else np.take_along_axis(values, indices, axis)  # type: ignore[arg-type]


def _partitioning(sorting: Function) -> Function:
    def partition(
        a: object,
        kth: int | NdArray,
        axis: int | None = -1,
        kind: Literal["introselect"] = "introselect",
        order: Fields = None,
    ) -> object:
        values, axis = _check_sort(a, axis, None, None, None)
        np.argpartition(np.zeros(values.shape[axis], bool), kth, kind=kind, order=order)
        return sorting(values, axis)

    return partition


def _searchsorted(a: object, v: object, side: str = "left", sorter: NdArray | None = None) -> object:
    """The compiled search needs integers in order. For a few values, making them would cost more than the search."""
    if side not in ("left", "right"):
        raise Declined
    try:
        sought = integers(v)
    except Declined:
        return _bisect(a, np.asarray(v, object), side, sorter)
    if sorter is not None or not isinstance(a, Values):
        with contextlib.suppress(Declined):
            return _bisect(a, sought, side, sorter)
    values = integers(a)
    return search_sorted(values if sorter is None else integers(np.take(values, sorter)), sought, side == "right")


def _bisect(a: object, sought: Values | NdArray, side: str, sorter: NdArray | None) -> object:
    """By Python's comparisons, which are exact for any kind of number. It declines unless few values are sought."""
    if not (isinstance(a, Values) or type(a) is np.ndarray) or a.ndim != 1 or sought.size * _BISECTION_COST > a.size:
        raise Declined
    order = range(a.size) if sorter is None else np.asarray(as_indices(sorter))
    if isinstance(order, np.ndarray) and (order.shape != a.shape or order.dtype.kind not in "iu"):
        raise Declined
    search = bisect.bisect_right if side == "right" else bisect.bisect_left
    places = [search(order, x, key=a.item) for x in sought.ravel().tolist()]
    return np.array(places, np.intp).reshape(sought.shape)[()]


def ranks_from(order: NdArray, firsts: Flags) -> NdArray:
    """From what `sort_order` gives, the place of each value among the distinct ones."""
    ranks, ascending = np.empty_like(order), firsts.cumsum() - 1
    for start in range(0, len(order), SLAB_SIZE):  # Scattering is slow enough to keep Ctrl-C waiting.
        ranks[order[start : start + SLAB_SIZE]] = ascending[start : start + SLAB_SIZE]
    return ranks


def ranked(*arrays: object) -> tuple[Values, list[NdArray]]:
    """The distinct values in order, and for each array the places of its values among them."""
    parts = [integers(x) for x in arrays]
    values = integers(np.concatenate([part.reshape(-1) for part in parts]))
    order, firsts = sort_order(values)
    pieces = np.split(ranks_from(order, firsts), np.cumsum([part.size for part in parts[:-1]], dtype=np.intp))
    return values[order[firsts]], [piece.reshape(part.shape) for piece, part in zip(pieces, parts, strict=True)]


def lexical_order(keys: Iterable[object], axis: int = -1) -> NdArray:
    """`numpy.lexsort`: a stable sort by each key in turn."""
    first, *others = arrays = [integers(key) for key in keys]
    if first.size * len(arrays) <= _MOST_KEYS or first.size < _SHORT_KEY or any(x.shape != first.shape for x in others):
        small: NdArray = np.lexsort(ranked(*arrays)[1], axis)
        return small
    order = _order_along(first, axis)
    for key in others:
        order = np.take_along_axis(order, _order_along(read(np.take_along_axis(key, order, axis)), axis), axis)
    return order


def _position_of(greatest: bool) -> Function:
    def find(a: object, axis: int | None = None, out: None = None, *, keepdims: bool = NO_VALUE) -> object:
        values = integers(a)
        if axis is None or (not values.ndim and axis in (0, -1)):
            places, shape = find_extremes(values, 1, greatest), (1,) * values.ndim
            return places.reshape(shape)[()] if keepdims is not NO_VALUE and keepdims else places[0]
        last = normalize_axis_index(operator.index(axis), values.ndim)
        rows = values.transpose(*range(last), *range(last + 1, values.ndim), last)
        if not rows.shape[-1]:
            raise Declined
        places = find_extremes(rows, math.prod(rows.shape[:-1]), greatest).reshape(rows.shape[:-1])
        return np.expand_dims(places, axis) if keepdims is not NO_VALUE and keepdims else places[()]

    return find


FUNCTIONS: dict[Function, Function] = {
    np.sort: sort,
    np.argsort: argsort,
    np.partition: _partitioning(sort),
    np.argpartition: _partitioning(argsort),
    np.searchsorted: _searchsorted,
    np.lexsort: lexical_order,
    **dict.fromkeys((np.argmin, np.nanargmin), _position_of(greatest=False)),
    **dict.fromkeys((np.argmax, np.nanargmax), _position_of(greatest=True)),
}
