"""Operators and ufuncs. BigIntArray gives the values, and the rules of Int64 say which are missing."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from pandas.api.types import is_list_like

from .._core.cells.operations import UFUNCS
from .._types import Flags
from .._values.array import BigIntArray
from .._values.numpy_api.floats import COMPARISONS
from . import _reading
from ._masked import Masked, nullable


def _truncated_remainder(dividends: Any, divisors: Any) -> Any:
    return np.sign(dividends) * (abs(dividends) % abs(divisors))


def _truncated_reciprocal(values: Any) -> Any:
    return np.sign(values) * (1 // abs(values))


def _on_signs(ufunc: np.ufunc) -> Callable[..., Any]:
    return lambda *operands: ufunc(*(np.sign(x).astype(np.int8) for x in operands))


_LOGICAL = (np.logical_and, np.logical_or, np.logical_xor, np.logical_not, np.signbit, np.isfinite, np.isinf, np.isnan)
# Every ufunc that gives integers or bools for int64, and how it is computed on BigIntArrays.
_EXACT: dict[np.ufunc, Callable[..., Any]] = {
    **{ufunc: ufunc for ufunc in (*UFUNCS, np.square, np.invert)},
    **{ufunc: _on_signs(ufunc) for ufunc in _LOGICAL},
    np.fmod: _truncated_remainder,
    np.reciprocal: _truncated_reciprocal,
}
_DIVISIONS = {np.floor_divide, np.remainder, np.divmod, np.fmod, np.reciprocal}  # The last operand is the divisor.


class _Operand(NamedTuple):
    values: Any  # an array or a scalar, of any type
    missing: Any = np.False_

    @property
    def kind(self) -> str:
        """Of integers, floats or other objects."""
        if isinstance(self.values, BigIntArray | int):
            return "i"
        return "f" if np.asarray(self.values).dtype.kind == "f" else "O"


def apply(ufunc: np.ufunc, inputs: tuple[Any, ...], length: int) -> Any:
    """A Masked for integers, and otherwise an array that pandas takes; a tuple of them for several results."""
    operands = [_operand(x, length) for x in inputs]
    values, kinds = [x.values for x in operands], {x.kind for x in operands}
    missing = np.zeros(length, bool)
    for operand in operands:
        missing |= operand.missing
    if ufunc in COMPARISONS:
        return nullable(np.asarray(ufunc(*values), bool), missing)
    if ufunc in _LOGICAL and kinds != {"i"}:
        return nullable(ufunc(*(np.asarray(x != 0, bool) for x in values)), missing)
    if "O" in kinds:
        return _with_objects(ufunc, values, missing)
    if "f" in kinds or ufunc not in _EXACT:
        return ufunc(*(_as_floats(x, length) for x in operands))
    if ufunc is np.divide:
        return _ratios(values[0], values[1], missing)
    if ufunc is np.power:
        return _powers(operands[0], operands[1], missing)
    if ufunc in _DIVISIONS and missing.any() and (np.ndim(values[-1]) or not values[-1]):
        values[-1] = _replaced(values[-1], missing, 1)
    results = ufunc(*values) if _EXACT[ufunc] is ufunc else _EXACT[ufunc](*(_as_array(x, length) for x in values))
    return tuple(_masked(x, missing.copy()) for x in results) if ufunc.nout > 1 else _masked(results, missing)


def _operand(x: Any, length: int) -> _Operand:
    if isinstance(x, np.ndarray | BigIntArray) and not x.ndim:
        x = x[()]
    if x is pd.NA:
        return _Operand(0, np.True_)
    if not is_list_like(x):
        return _Operand(
            int(x) if isinstance(x, int | np.integer | np.bool_) and not isinstance(x, np.timedelta64) else x
        )
    x = _reading.unboxed(x)
    if getattr(x, "ndim", 1) != 1:
        raise NotImplementedError("a bigint column combines only with operands of one axis")
    if len(x) != length:
        raise ValueError(f"Lengths must match: the column has {length} values, and the operand {len(x)}")
    integers = _reading.from_integers(x)
    if integers is None:
        x = pd.array(x) if x.dtype == object and pd.api.types.infer_dtype(x) in ("floating", "boolean") else x
        if x.dtype.kind != "b":
            missing = np.asarray(pd.isna(x))
            others = pd.array(x, copy=False).to_numpy(np.float64, na_value=0) if x.dtype.kind == "f" else _objects(x)
            return _Operand(np.where(missing, 0, others), missing)
        integers = _reading.from_any(x, False)
    return _Operand(integers.values, integers.missing)


def _objects(x: Any) -> Any:
    """numpy alone would turn times into ints."""
    return np.asarray(pd.array(x) if x.dtype.kind in "mM" else x, object)


def _masked(result: Any, missing: Flags) -> Any:
    return Masked.blanked(result, missing) if isinstance(result, BigIntArray) else nullable(result, missing)


def _replaced(values: Any, where: Flags, value: int) -> Any:
    return np.where(where, BigIntArray(value), values) if where.any() else values


def _as_array(values: Any, length: int) -> Any:
    return np.broadcast_to(BigIntArray(values), length) if isinstance(values, int) else values


def _as_floats(operand: _Operand, length: int) -> Any:
    floats = np.asarray(operand.values, np.float64)
    return nullable(np.broadcast_to(floats, length).copy(), np.broadcast_to(operand.missing, length))


def _with_objects(ufunc: np.ufunc, values: list[Any], missing: Flags) -> Any:
    """Such as Decimals and Fractions, whose own operators answer."""
    operands = (np.asarray(x[~missing], object) if np.ndim(x) else np.array(x, object) for x in values)
    results = np.full(len(missing), pd.NA, object)
    results[~missing] = ufunc(*operands)
    return results


def _ratios(dividends: Any, divisors: Any, missing: Flags) -> Any:
    """Rounded once. Where the divisor is zero, Int64 says what the dividend's sign gives."""
    by_zero = np.broadcast_to(divisors == 0, len(missing))
    ratios = nullable(_replaced(dividends, by_zero, 0) / _replaced(divisors, by_zero, 1), missing)
    if by_zero.any():
        signs = np.broadcast_to(1 * (dividends > 0) - 1 * (dividends < 0), len(missing))
        ratios[by_zero] = nullable(signs[by_zero], missing[by_zero]) / 0
    return ratios


def _powers(bases: _Operand, exponents: _Operand, missing: Flags) -> Masked:
    """1 ** NA and NA ** 0 are 1, whatever is missing."""
    missing &= (bases.values != 1) & ((exponents.values != 0) | exponents.missing)
    known = _replaced(exponents.values, missing, 0)
    if np.any(known < 0):
        raise ValueError("Integers to negative integer powers are not allowed.")
    return Masked.blanked(bases.values**known, missing)
