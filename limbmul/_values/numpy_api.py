"""The numpy ufuncs and functions that take a BigIntArray. All others are refused."""

import inspect
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from numpy.lib.array_utils import normalize_axis_index

from .._types import Array
from . import reductions, signed
from .division import divide
from .reading import read
from .reductions import Axes
from .signed import Signed

_UFUNCS: dict[np.ufunc, Callable[..., Any]] = {
    np.add: Signed.__add__,
    np.subtract: Signed.__sub__,
    np.multiply: Signed.times,
    np.square: lambda a: a.times(a),
    np.floor_divide: lambda a, b: divide(a, b)[0],
    np.remainder: lambda a, b: divide(a, b)[1],
    np.divmod: divide,
    np.power: Signed.power,
    np.negative: Signed.__neg__,
    np.positive: lambda a: a,
    np.absolute: abs,
    np.left_shift: lambda a, b: a << b.counts("a shift count"),
    np.right_shift: lambda a, b: a >> b.counts("a shift count"),
    np.less: lambda a, b: a.compare(b) < 0,
    np.less_equal: lambda a, b: a.compare(b) <= 0,
    np.greater: lambda a, b: a.compare(b) > 0,
    np.greater_equal: lambda a, b: a.compare(b) >= 0,
    np.equal: lambda a, b: a.compare(b) == 0,
    np.not_equal: lambda a, b: a.compare(b) != 0,
    np.minimum: lambda a, b: signed.where(a.compare(b) <= 0, a, b),
    np.maximum: lambda a, b: signed.where(a.compare(b) >= 0, a, b),
    np.matmul: reductions.matmul,
}

_REDUCTIONS: dict[np.ufunc, Callable[[Signed], Signed]] = {
    np.add: reductions.sum_rows,
    np.multiply: reductions.multiply_rows,
    np.minimum: reductions.least_in_rows,
    np.maximum: reductions.greatest_in_rows,
}


def _unsupported(what: str) -> TypeError:
    return TypeError(f"BigIntArray does not support {what}; convert it with np.asarray(a), or with a.astype(float)")


def apply_ufunc(ufunc: np.ufunc, method: str, inputs: tuple[Any, ...], options: dict[str, Any]) -> tuple[Any, ...]:
    if method == "reduce" and ufunc in _REDUCTIONS:
        return (_call(_reduction(ufunc), f"numpy.{ufunc.__name__}.reduce", inputs, {"axis": 0} | options),)
    if method != "__call__" or ufunc not in _UFUNCS:
        raise _unsupported(f"numpy.{ufunc.__name__}" + ("" if method == "__call__" else f".{method}"))
    if options:
        raise _unsupported(f"the argument {next(iter(options))!r} of numpy.{ufunc.__name__}")
    first = read(inputs[0])
    result = _UFUNCS[ufunc](first, *(first if x is inputs[0] else read(x) for x in inputs[1:]))
    return result if isinstance(result, tuple) else (result,)


def _reduction(ufunc: np.ufunc) -> Callable[..., Signed]:
    def reduce(a: Any, axis: Axes = None, *, keepdims: bool = False) -> Signed:
        return reductions.reduce(_REDUCTIONS[ufunc], read(a), axis, keepdims)

    return reduce


def _sort(a: Any, axis: int | None = -1, kind: str | None = None, *, stable: bool | None = None) -> Signed:
    return reductions.sort(read(a), axis)


def _argsort(a: Any, axis: int | None = -1, kind: str | None = None, *, stable: bool | None = None) -> Array:
    return reductions.argsort(read(a), axis)


def _where(condition: Any, *choices: Any) -> Signed | tuple[Array, ...]:
    mask = np.asarray(condition, bool)
    if len(choices) == 1:
        raise ValueError("either both or neither of x and y should be given")
    return signed.where(mask, *map(read, choices)) if choices else np.nonzero(mask)


def _concatenate(arrays: Iterable[Any], axis: int | None = 0) -> Signed:
    parts = [read(x) if axis is not None else read(x).reshape((-1,)) for x in arrays]
    return signed.concatenate(parts, axis or 0)


def _stack(arrays: Iterable[Any], axis: int = 0) -> Signed:
    parts = [read(x) for x in arrays]
    if len({part.shape for part in parts}) != 1:
        raise ValueError("all input arrays must have the same shape")
    axis = normalize_axis_index(axis, len(parts[0].shape) + 1)
    return signed.concatenate([part[(slice(None),) * axis + (None,)] for part in parts], axis)


def _array_equal(a1: Any, a2: Any, equal_nan: bool = False) -> bool:
    x, y = read(a1), read(a2)
    return x.shape == y.shape and not x.compare(y).any()


_FUNCTIONS: dict[Callable[..., Any], Callable[..., Any]] = {
    np.sum: _reduction(np.add),
    np.prod: _reduction(np.multiply),
    np.min: _reduction(np.minimum),
    np.amin: _reduction(np.minimum),
    np.max: _reduction(np.maximum),
    np.amax: _reduction(np.maximum),
    np.dot: lambda a, b: reductions.dot(read(a), read(b)),
    np.sort: _sort,
    np.argsort: _argsort,
    np.where: _where,
    np.concatenate: _concatenate,
    np.stack: _stack,
    np.array_equal: _array_equal,
    np.shape: lambda a: a.shape,
    np.ndim: lambda a: a.ndim,
}


def apply_function(function: Callable[..., Any], arguments: tuple[Any, ...], options: dict[str, Any]) -> Any:
    if function not in _FUNCTIONS:
        raise _unsupported(f"numpy.{function.__name__}")
    return _call(_FUNCTIONS[function], f"numpy.{function.__name__}", arguments, options)


def _call(function: Callable[..., Any], name: str, arguments: tuple[Any, ...], options: dict[str, Any]) -> Any:
    options = {key: value for key, value in options.items() if value is not None or key == "axis"}
    try:
        inspect.signature(function).bind(*arguments, **options)
    except TypeError as error:
        raise _unsupported(f"this call of {name} ({error})") from None
    return function(*arguments, **options)
