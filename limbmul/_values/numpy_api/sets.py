"""The set functions, from one compiled sort. numpy's own would sort again, and would not look for Ctrl-C."""

import functools
import math
from collections.abc import Callable

import numpy as np
from numpy.lib.array_utils import normalize_axis_index

from ..._core.cells.ordering import sort_order
from ..._types import Flags, NdArray
from ..base import Function, Values
from ..convert.slabs import is_inflated, parts_of
from .objects import Declined, integers
from .ordering import lexical_order, ranked, ranks_from


def _distinct(values: Values) -> Values:
    """In order. The slabs of an inflated view are sorted in once they outnumber the values that are known."""
    if not is_inflated(values):
        return _distinct_among([values])
    known: list[Values] = []
    held = 0
    for part in parts_of(values):
        known.append(part)
        held += part.size
        if held > 2 * known[0].size:
            known = [_distinct_among(known)]
            held = known[0].size
    return _distinct_among(known)


def _distinct_among(parts: list[Values]) -> Values:
    values = parts[0].flatten() if len(parts) == 1 else integers(np.concatenate(parts, None))
    order, firsts = sort_order(values)
    distinct: Values = values[order[firsts]]
    return distinct


def _order_of_rows(rows: Values) -> tuple[NdArray, Flags]:
    """As `sort_order`, for whole rows."""
    order = lexical_order(list(rows.T[::-1]), 0)
    ordered = rows[order]
    return order, np.append(True, (ordered[1:] != ordered[:-1]).any(1))


def _unique(
    ar: object,
    return_index: bool = False,
    return_inverse: bool = False,
    return_counts: bool = False,
    axis: int | None = None,
    *,
    equal_nan: bool = True,
    sorted: bool = True,
) -> object:
    values = integers(ar)
    if axis is None and not (return_index or return_inverse or return_counts):
        return _distinct(values)
    if axis is None:
        shape, values, axis = values.shape, values.flatten(), 0
        order, firsts = sort_order(values)
    else:
        axis = normalize_axis_index(axis, values.ndim)
        shape, values = values.shape[axis : axis + 1], values.copy()  # in case another thread assigns to it
        rows = np.moveaxis(values, axis, 0).reshape(*shape, math.prod(values.shape[:axis] + values.shape[axis + 1 :]))
        order, firsts = _order_of_rows(rows) if rows.size else (np.arange(len(rows)), np.arange(len(rows)) == 0)
    indices = order[firsts]
    results = [values.take(indices, axis), *([indices] if return_index else [])]
    if return_inverse:
        results.append(ranks_from(order, firsts).reshape(shape))
    if return_counts:
        results.append(np.diff(np.flatnonzero(firsts), append=len(firsts)))
    return tuple(results) if len(results) > 1 else results[0]


def _unique_named(function: Function, *wanted: bool) -> Function:
    """numpy's named tuples are private, so the call on no values supplies the class."""
    kind = functools.cache(lambda: type(function([])))
    return lambda x: kind()._make(_unique(x, *wanted))


def _memberships(*arrays: object) -> tuple[Values, list[NdArray], list[Flags]]:
    """As `ranked`, and for each array which of the distinct values it holds."""
    distinct, ranks = ranked(*arrays)
    holds = [np.zeros(len(distinct), bool) for _ in ranks]
    for flags, own in zip(holds, ranks, strict=True):
        flags[own] = True
    return distinct, ranks, holds


def _as_set(x: object) -> Values:
    """An array with the same distinct values, which can be copied."""
    values: Values = integers(x)
    return _distinct(values) if is_inflated(values) else values


def _combining(keeps: Callable[[Flags, Flags], Flags]) -> Function:
    def combine(ar1: object, ar2: object, assume_unique: bool = False) -> object:
        distinct, _, holds = _memberships(_as_set(ar1), _as_set(ar2))
        return distinct[keeps(*holds)]

    return combine


_common, _only_in_first = _combining(np.logical_and), _combining(np.greater)


def _intersect1d(ar1: object, ar2: object, assume_unique: bool = False, return_indices: bool = False) -> object:
    if not return_indices:
        return _common(ar1, ar2)
    distinct, ranks, holds = _memberships(ar1, ar2)
    common, firsts = holds[0] & holds[1], [np.full(len(distinct), own.size) for own in ranks]
    for first, own in zip(firsts, ranks, strict=True):
        np.minimum.at(first, own.ravel(), np.arange(own.size))
    return distinct[common], *(first[common] for first in firsts)


def _setdiff1d(ar1: object, ar2: object, assume_unique: bool = False) -> object:
    """With `assume_unique`, numpy leaves the values in their order."""
    if not assume_unique:
        return _only_in_first(ar1, ar2)
    distinct, ranks, holds = _memberships(ar1, _as_set(ar2))
    return distinct[ranks[0][~holds[1][ranks[0]]]]


def _isin(
    element: object, test_elements: object, assume_unique: bool = False, invert: bool = False, *, kind: object = None
) -> object:
    if kind not in (None, "sort", "table"):
        raise Declined
    _, (ranks, _), (_, tested) = _memberships(element, _as_set(test_elements))
    return np.asarray((~tested if invert else tested)[ranks])


FUNCTIONS: dict[Function, Function] = {
    np.unique: _unique,
    np.unique_all: _unique_named(np.unique_all, True, True, True),
    np.unique_counts: _unique_named(np.unique_counts, False, False, True),
    np.unique_inverse: _unique_named(np.unique_inverse, False, True),
    np.unique_values: _unique,
    np.intersect1d: _intersect1d,
    np.setdiff1d: _setdiff1d,
    np.setxor1d: _combining(np.logical_xor),
    np.union1d: _combining(np.logical_or),
    np.isin: _isin,
}
