"""The functions that are a ufunc or two under another name."""

import operator
from typing import Any, SupportsIndex

import numpy as np
from numpy.lib.array_utils import normalize_axis_index
from numpy.typing import ArrayLike, DTypeLike

from ..._core.cells.operations import UFUNCS
from ..base import Axes, Function, Values, as_values
from ..convert.casting import bit_lengths
from ..convert.slabs import is_inflated, slabs
from .objects import Declined, integers, require_object
from .ufuncs import NO_VALUE, fold, folds_of


def reduce(
    ufunc: np.ufunc, a: object, axis: Axes, dtype: DTypeLike | None, keepdims: bool, initial: object, where: ArrayLike
) -> object:
    """What `sum`, `prod`, `min` and `max` come to, as functions and as methods, unless they are plain."""
    options = {"axis": axis, "dtype": dtype, "keepdims": keepdims, "initial": initial, "where": where}
    return fold(ufunc, "reduce", (a,), options)


def _totalling(ufunc: np.ufunc, method: str) -> Function:
    def total(
        a: object,
        axis: Axes = None,
        dtype: DTypeLike | None = None,
        out: None = None,
        keepdims: bool = NO_VALUE,
        initial: object = NO_VALUE,
        where: ArrayLike = NO_VALUE,
    ) -> object:
        if dtype is None and keepdims is initial is where is NO_VALUE:
            return getattr(integers(a), method)(axis)
        return reduce(ufunc, a, axis, dtype, keepdims, initial, where)

    return total


def _picking(ufunc: np.ufunc, method: str) -> Function:
    """As `_totalling`, without a dtype."""
    total = _totalling(ufunc, method)
    return lambda a, axis=None, *arguments, **options: total(a, axis, None, *arguments, **options)


def _running(ufunc: np.ufunc) -> Function:
    def accumulate(a: object, axis: int | None = None, dtype: DTypeLike | None = None, out: None = None) -> object:
        values = integers(a)
        if dtype is None and values.ndim == 1 and axis is None:
            return folds_of(values).scan(UFUNCS[ufunc], values)
        values = values.reshape(-1) if axis is None or not values.ndim else values
        return fold(ufunc, "accumulate", (values,), {"axis": axis or 0, "dtype": dtype})

    return accumulate


def _cumulative(ufunc: np.ufunc) -> Function:
    def accumulate(
        x: ArrayLike, /, *, axis: int | None = None, dtype: DTypeLike | None = None, include_initial: bool = False
    ) -> object:
        require_object(dtype)
        if axis is None and np.ndim(x) > 1:
            raise Declined
        results = _running(ufunc)(x, axis)
        return np.insert(results, 0, ufunc.identity, axis or 0) if include_initial else results

    return accumulate


def _mean(
    a: object,
    axis: Axes = None,
    dtype: DTypeLike | None = None,
    out: None = None,
    keepdims: bool = NO_VALUE,
    *,
    where: ArrayLike = NO_VALUE,
) -> object:
    """The exact sum, rounded once."""
    values = integers(a)
    if dtype is not None or (where is not NO_VALUE and where is not True) or not values.size:
        raise Declined
    total = integers(values.sum(axis, keepdims=keepdims is not NO_VALUE and keepdims))
    return total / (values.size // total.size)


def _ptp(a: object, axis: Axes = None, out: None = None, keepdims: bool = NO_VALUE) -> object:
    values = integers(a)
    return np.max(values, axis, keepdims=keepdims) - np.min(values, axis, keepdims=keepdims)


def _clip(a: Any, a_min: Any = None, a_max: Any = None, out: object = None, **options: Any) -> object:
    """The last step takes `out` and the other options of a ufunc."""
    least, greatest = options.pop("min", a_min), options.pop("max", a_max)
    if out is ...:  # It asks for an array, even one with no axes.
        result = _clip(a, least, greatest, **options)
        return as_values(result) if isinstance(result, int) else np.asarray(result) if np.isscalar(result) else result
    if out is None:
        a, least, greatest = (x if x is None else integers(x) for x in (a, least, greatest))
    else:
        options["out"] = out
        a = a if isinstance(a, Values) else np.asarray(a, object)
    if greatest is None:
        return np.positive(a, **options) if least is None else np.maximum(a, least, **options)
    raised = a if least is None else np.maximum(a, least)
    return np.minimum(integers(raised) if isinstance(raised, int) else raised, greatest, **options)


def _round(a: object, decimals: SupportsIndex = 0, out: None = None) -> object:
    """As `round` of an int, with ties to even. numpy cannot round an object array at all."""
    values, dropped = integers(a), -operator.index(decimals)
    if dropped <= 0:
        return +values
    # Once the unit is over twice every value, all round to 0, so a longer one need not be made.
    unit = 10 ** min(dropped, int(np.max(bit_lengths(values), initial=0)) + 1)
    units, rest = map(integers, divmod(values + unit // 2, unit))
    return (units - (units & (rest == 0))) * unit


def _diff(a: object, n: int = 1, axis: int = -1, prepend: object = NO_VALUE, append: object = NO_VALUE) -> object:
    values = integers(a)
    if n == 0:
        return a
    if n < 0 or not values.ndim:
        raise Declined
    axis = normalize_axis_index(axis, values.ndim)
    edge = (*values.shape[:axis], 1, *values.shape[axis + 1 :])
    parts = [integers(x) for x in (prepend, values, append) if x is not NO_VALUE]
    if len(parts) > 1:
        values = integers(np.concatenate([x if x.ndim else np.broadcast_to(x, edge) for x in parts], axis))
    before = (slice(None),) * axis
    for _ in range(min(n, values.shape[axis] + 1)):
        values = values[(*before, slice(1, None))] - values[(*before, slice(-1))]
    return values


def _ediff1d(ary: object, to_end: object = None, to_begin: object = None) -> object:
    if not isinstance(ary, Values):
        raise Declined
    parts = [integers(x) for x in (to_begin, _diff(integers(ary).ravel()), to_end) if x is not None]
    return np.concatenate(parts, None) if len(parts) > 1 else parts[0]


def _trace(
    a: object, offset: int = 0, axis1: int = 0, axis2: int = 1, dtype: DTypeLike | None = None, out: None = None
) -> object:
    return integers(a).diagonal(offset, axis1, axis2).sum(-1, dtype)


def _array_equal(a1: object, a2: object, equal_nan: bool = False) -> bool:
    try:
        x, y = integers(a1), integers(a2)
    except ValueError:
        return False
    if x.shape == y.shape and is_inflated(x) and is_inflated(y):
        return all((x[key] == y[key]).all() for key in slabs(x.shape))
    return x.shape == y.shape and bool((x == y).all())


FUNCTIONS: dict[Function, Function] = {
    **dict.fromkeys((np.sum, np.nansum), _totalling(np.add, "sum")),
    **dict.fromkeys((np.prod, np.nanprod), _totalling(np.multiply, "prod")),
    **dict.fromkeys((np.min, np.amin, np.nanmin), _picking(np.minimum, "min")),
    **dict.fromkeys((np.max, np.amax, np.nanmax), _picking(np.maximum, "max")),
    **dict.fromkeys((np.cumsum, np.nancumsum), _running(np.add)),
    **dict.fromkeys((np.cumprod, np.nancumprod), _running(np.multiply)),
    **{
        getattr(np, name): _cumulative(ufunc)
        for name, ufunc in (("cumulative_sum", np.add), ("cumulative_prod", np.multiply))
        if hasattr(np, name)
    },
    **dict.fromkeys((np.mean, np.nanmean), _mean),
    np.ptp: _ptp,
    np.clip: _clip,
    **dict.fromkeys((np.round, np.around), _round),
    np.diff: _diff,
    np.ediff1d: _ediff1d,
    np.trace: _trace,
    np.linalg.trace: lambda x, /, *, offset=0, dtype=None: _trace(x, offset, -2, -1, dtype),
    np.array_equal: _array_equal,
}
