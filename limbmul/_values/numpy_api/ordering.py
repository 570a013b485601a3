"""Sorting, searching and sets. numpy's set functions run on the ranks of the values, which are plain integers."""

import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np

from ..._core.cells.ordering import find_extremes, search_sorted, sort_order
from ..._core.cells.packing import to_int64
from ..._types import NdArray
from ..compute.shapes import swapped_back
from ..convert.reading import read
from .objects import Declined, integers
from .ufuncs import NO_VALUE


def _check_sort(a: Any, axis: Any, kind: Any, order: Any, stable: Any) -> Any:
    """numpy checks the options, on no values. Every kind of sort is the stable one."""
    values = integers(a)
    if kind is not None or order is not None:
        np.sort(np.empty(0), kind=kind, order=order, stable=stable)
    return (values.reshape(-1), 0) if axis is None or not values.ndim else (values, axis)


def _order_along(values: Any, axis: Any) -> NdArray:
    if type(axis) is int and axis in (-1, values.ndim - 1):
        return sort_order(values)[0]
    return swapped_back(sort_order(values.swapaxes(axis, -1))[0], axis)


def argsort(a: Any, axis: Any = -1, kind: Any = None, order: Any = None, *, stable: Any = None) -> NdArray:
    return _order_along(*_check_sort(a, axis, kind, order, stable))


def sort(a: Any, axis: Any = -1, kind: Any = None, order: Any = None, *, stable: Any = None) -> Any:
    values, axis = _check_sort(a, axis, kind, order, stable)
    small = to_int64(values)
    if small is not None:
        small.sort(axis)
        return read(small)
    values = values.copy()  # in case another thread assigns to it
    indices = _order_along(values, axis)
    return values[indices] if values.ndim == 1 else np.take_along_axis(values, indices, axis)


def _partitioning(sorting: Callable[..., Any]) -> Callable[..., Any]:
    def partition(a: Any, kth: Any, axis: Any = -1, kind: Any = "introselect", order: Any = None) -> Any:
        values, axis = _check_sort(a, axis, None, None, None)
        np.argpartition(np.zeros(values.shape[axis], bool), kth, kind=kind, order=order)
        return sorting(values, axis)

    return partition


def _searchsorted(a: Any, v: Any, side: Any = "left", sorter: Any = None) -> Any:
    if side not in ("left", "right"):
        raise Declined
    values = integers(a)
    return search_sorted(values if sorter is None else values.take(sorter), integers(v), side == "right")


def ranked(*arrays: Any) -> tuple[Any, list[NdArray]]:
    """The distinct values in order, and for each array the places of its values among them."""
    parts = [integers(x) for x in arrays]
    values: Any = np.concatenate([part.reshape(-1) for part in parts])
    order, firsts = sort_order(values)
    ranks = np.empty_like(order)
    ranks[order] = firsts.cumsum() - 1
    pieces = np.split(ranks, np.cumsum([part.size for part in parts[:-1]], dtype=np.intp))
    return values[order[firsts]], [piece.reshape(part.shape) for piece, part in zip(pieces, parts, strict=True)]


def _on_ranks(function: Callable[..., Any], names: str, gives_values: bool = True) -> Callable[..., Any]:
    """For a function whose named leading parameters are values. If it gives values, they are its first result."""

    def call(*arguments: Any, **options: Any) -> Any:
        arguments += tuple(options.pop(name) for name in names.split()[len(arguments) :])
        distinct, ranks = ranked(*arguments[: len(names.split())])
        result = function(*ranks, *arguments[len(ranks) :], **options)
        if not gives_values:
            return result
        if not isinstance(result, tuple):
            return distinct[result]
        return getattr(type(result), "_make", tuple)((distinct[result[0]], *result[1:]))

    return call


def _unique(ar: Any, *arguments: Any, **options: Any) -> Any:
    if arguments or options:
        return _on_ranks(np.unique, "ar")(ar, *arguments, **options)
    values = integers(ar).flatten()
    order, firsts = sort_order(values)
    return values[order[firsts]]


def _lexsort(keys: Any, axis: int = -1) -> Any:
    return np.lexsort(ranked(*keys)[1], axis)


def _position_of(greatest: bool) -> Callable[..., Any]:
    def find(a: Any, axis: Any = None, out: None = None, *, keepdims: Any = NO_VALUE) -> Any:
        values = integers(a)
        if axis is None or (not values.ndim and axis in (0, -1)):
            places, shape = find_extremes(values, 1, greatest), (1,) * values.ndim
            return places.reshape(shape)[()] if keepdims is not NO_VALUE and keepdims else places[0]
        rows = np.moveaxis(values, operator.index(axis), -1)
        if not rows.shape[-1]:
            raise Declined
        places = find_extremes(rows, math.prod(rows.shape[:-1]), greatest).reshape(rows.shape[:-1])
        return np.expand_dims(places, axis) if keepdims is not NO_VALUE and keepdims else places[()]

    return find


FUNCTIONS: dict[Callable[..., Any], Callable[..., Any]] = {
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
