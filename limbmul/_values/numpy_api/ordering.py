"""Sorting, searching and sets. numpy's set functions run on the ranks of the values, which are plain integers."""

import math
import operator
from collections.abc import Iterable
from typing import Literal

import numpy as np
from numpy.lib.array_utils import normalize_axis_index

from ..._core.cells.ordering import find_extremes, search_sorted, sort_order
from ..._core.cells.packing import to_int64
from ..._types import NdArray
from ..base import Fields, Function, SortKind, Values
from ..compute.shapes import swapped_back
from ..convert.reading import read
from .objects import Declined, integers
from .ufuncs import NO_VALUE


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
    if small is not None:
        small.sort(axis)
        return read(small)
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
    if side not in ("left", "right"):
        raise Declined
    values = integers(a)
    return search_sorted(values if sorter is None else integers(np.take(values, sorter)), integers(v), side == "right")


def ranked(*arrays: object) -> tuple[Values, list[NdArray]]:
    """The distinct values in order, and for each array the places of its values among them."""
    parts = [integers(x) for x in arrays]
    values = integers(np.concatenate([part.reshape(-1) for part in parts]))
    order, firsts = sort_order(values)
    ranks = np.empty_like(order)
    ranks[order] = firsts.cumsum() - 1
    pieces = np.split(ranks, np.cumsum([part.size for part in parts[:-1]], dtype=np.intp))
    return values[order[firsts]], [piece.reshape(part.shape) for piece, part in zip(pieces, parts, strict=True)]


def _on_ranks(function: Function, names: str, gives_values: bool = True) -> Function:
    """For a function whose named leading parameters are values. If it gives values, they are its first result."""

    def call(*arguments: object, **options: object) -> object:
        arguments += tuple(options.pop(name) for name in names.split()[len(arguments) :])
        distinct, ranks = ranked(*arguments[: len(names.split())])
        result = function(*ranks, *arguments[len(ranks) :], **options)
        if not gives_values:
            return result
        if not isinstance(result, tuple):
            return distinct[result]
        return getattr(type(result), "_make", tuple)((distinct[result[0]], *result[1:]))

    return call


def _unique(ar: object, *arguments: object, **options: object) -> object:
    if arguments or options:
        return _on_ranks(np.unique, "ar")(ar, *arguments, **options)
    values = integers(ar).flatten()
    order, firsts = sort_order(values)
    return values[order[firsts]]


def _lexsort(keys: Iterable[object], axis: int = -1) -> object:
    return np.lexsort(ranked(*keys)[1], axis)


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
    np.lexsort: _lexsort,
    np.unique: _unique,
    **{f: _on_ranks(f, "x") for f in (np.unique_all, np.unique_counts, np.unique_inverse)},
    np.unique_values: _unique,
    **{f: _on_ranks(f, "ar1 ar2") for f in (np.intersect1d, np.setdiff1d, np.setxor1d, np.union1d)},
    np.isin: _on_ranks(np.isin, "element test_elements", gives_values=False),
    **dict.fromkeys((np.argmin, np.nanargmin), _position_of(greatest=False)),
    **dict.fromkeys((np.argmax, np.nanargmax), _position_of(greatest=True)),
}
