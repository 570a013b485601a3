"""Values as numpy types and as bytes, rounded correctly or refused, and never wrapped."""

import operator
from typing import SupportsIndex

import numpy as np

from ..._core.cells import packing
from ..._core.cells.operations import OPERATIONS
from ..._core.cells.text import to_texts
from ..._core.convert.nesting import position
from ..._types import Flags, NdArray
from ..base import Values, as_values

bit_lengths = OPERATIONS["bit_lengths"]


def astype(values: Values, dtype: np.dtype[np.generic]) -> NdArray:
    match dtype.kind:
        case "O":
            return packing.to_objects(values)
        case "b":
            return np.asarray(values != 0)
        case "i" | "u":
            return _to_integers(values, dtype)
        case "f" | "c":
            return _to_floats(values, np.finfo(dtype.char)).astype(dtype, copy=False)
        case "U" | "S" | "T":
            texts = np.array(to_texts(values), dtype.kind)
            if dtype.kind == "T" or not 0 < dtype.itemsize < texts.itemsize:  # It would cut digits off.
                return texts.astype(dtype, copy=False)
    raise TypeError(f"cannot convert big integers to {dtype}; choose an integer, float, bool, str or object dtype")


def refuse(wrong: Flags, problem: str, error: type[Exception] = OverflowError) -> None:
    """Raise an error about the first value that is wrong, if any is."""
    if wrong.any():
        raise error(f"the value{position(wrong.argmax(), wrong.shape)} {problem}")


def _require_range(values: Values | NdArray, least: int, greatest: int, what: str) -> None:
    refuse((values < least) | (values > greatest), f"does not fit {what}")


def _low_limbs(values: Values) -> NdArray:
    """Modulo 2**64."""
    return packing.to_rows(as_values(values & 2**64 - 1))[0][..., 0]


def _to_integers(values: Values, dtype: np.dtype[np.generic]) -> NdArray:
    limits, small = np.iinfo(dtype.name), packing.to_int64(values)
    if small is None or dtype != small.dtype:
        _require_range(values if small is None else small, limits.min, limits.max, str(dtype))
    return (_low_limbs(values) if small is None else small).astype(dtype, copy=False)


def _to_floats(values: Values, limits: "np.finfo[np.floating]") -> NdArray:
    """Rounds to nearest and ties to even in integers, so that the float operations are all exact."""
    if limits.dtype == np.float64:
        return np.asarray(OPERATIONS["to_float"](values))
    dropped = np.maximum(bit_lengths(values) - (limits.nmant + 1), 0)
    doubled = as_values(abs(values) << 1)
    with_half = as_values(doubled >> dropped)
    mantissa = as_values(with_half + ((with_half << dropped != doubled) | (with_half & 2 != 0)) >> 1)
    refuse(bit_lengths(mantissa) + dropped > limits.maxexp, f"does not fit {limits.dtype}")

    result = np.zeros(values.shape, limits.dtype)
    for i, limbs in enumerate(np.moveaxis(packing.to_rows(mantissa)[0], -1, 0)):
        result += np.ldexp(limbs.astype(limits.dtype), (dropped + 64 * i).astype(np.intc))
    return np.where(values < 0, -result, result)


def from_whole_floats(floats: NdArray) -> Values:
    fractions, exponents = np.frexp(floats)
    mantissas = packing.from_integers(np.asarray(np.ldexp(fractions, 53), np.int64))
    return as_values(mantissas << exponents.astype(np.int64) >> 53)


def checked_layout(length: SupportsIndex, byteorder: str) -> tuple[int, slice]:
    if byteorder not in ("little", "big"):
        raise ValueError(f"byteorder must be 'little' or 'big', not {byteorder!r}")
    if operator.index(length) < 1:
        raise ValueError(f"length must be at least 1 byte, not {length}")
    return operator.index(length), slice(None, None, 1 if byteorder == "little" else -1)


def to_bytes(values: Values, length: SupportsIndex, byteorder: str, signed: bool) -> bytes:
    size, order = checked_layout(length, byteorder)
    limit = 1 << (8 * size - signed)
    _require_range(values, -limit if signed else 0, limit - 1, f"{size} {'' if signed else 'un'}signed bytes")
    rows, _ = packing.to_rows(as_values(values & 2 * limit - 1) if signed else values, (size + 7) // 8)
    return rows.view(np.uint8)[..., :size][..., order].tobytes()
