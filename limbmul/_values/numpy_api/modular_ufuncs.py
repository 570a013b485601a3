"""The ufuncs that have a meaning modulo a number. Each brings its operands to a form that the core takes."""

import operator
from typing import Any, cast

import numpy as np

from ..._core.cells import packing
from ..._core.cells.operations import OPERATIONS, UFUNCS
from ..._core.residues import folds
from ..._core.residues.items import ResidueArray
from ..._core.residues.operators import power
from ..base import Arguments, Function, Options, Values, as_values, refusal
from ..compute.positions import offsets_of, positions_of
from ..compute.shapes import broadcast_shapes, broadcast_to
from ..convert.reading import read
from ..convert.residues import lifted, read_like
from . import matrices
from .objects import as_indices, integers, operand_like

_FOLDING = (np.add, np.subtract, np.multiply)

# All the operands of these are residues.
_OF_RESIDUES: dict[np.ufunc, Function] = {
    np.add: operator.add,
    np.subtract: operator.sub,
    np.multiply: operator.mul,
    np.divide: operator.truediv,
    np.equal: operator.eq,
    np.not_equal: operator.ne,
    np.negative: operator.neg,
    np.positive: operator.pos,
    np.conjugate: operator.pos,
    np.square: lambda a: a * a,
    np.reciprocal: lambda a: 1 / a,
    np.logical_not: lambda a: a == 0,
    **matrices.UFUNCS,
}


def _power(base: Values, exponents: Values) -> object:
    """The core pads the exponents to the widest, which would be wasteful if one were far wider than a residue."""
    if not isinstance(base, ResidueArray) or isinstance(exponents, ResidueArray):
        raise refusal("being an exponent, since exponents do not count modulo the same number")
    if np.any(negative := exponents < 0):
        inverted = read_like(base, np.where(negative, 1 / np.where(negative, base, 1), base))
        return _power(inverted, as_values(abs(exponents)))
    if np.max(OPERATIONS["lengths"](exponents), initial=0) > base.itemsize // 4:
        return read_like(base, OPERATIONS["powmod"](lifted(base), exponents, base.modulus))[()]
    return power(base, packing.to_rows(exponents)[0])


def _remainder(values: Values, divisors: Values) -> object:
    if not isinstance(values, ResidueArray) or isinstance(divisors, ResidueArray) or np.any(divisors != values.modulus):
        raise refusal("% by anything but its own modulus")
    return +broadcast_to(values, broadcast_shapes(values.shape, divisors.shape))


# The second operand of these is an integer.
_OF_BOTH: dict[np.ufunc, Function] = {np.power: _power, np.remainder: _remainder}


def require_meaning(ufunc: np.ufunc, method: str) -> None:
    if ufunc not in _OF_RESIDUES and ufunc not in _OF_BOTH:
        raise refusal(f"numpy.{ufunc.__name__}, since residues have no order, sign or bits of their own")
    if method not in ("__call__", "outer") and ufunc not in _FOLDING:
        raise refusal(f"numpy.{ufunc.__name__}.{method}")


def call(residues: ResidueArray, ufunc: np.ufunc, *operands: object, **options: object) -> object:
    if ufunc in _OF_BOTH:
        return _OF_BOTH[ufunc](*map(integers, operands))
    return _OF_RESIDUES[ufunc](*(operand_like(residues, x) for x in operands), **options)


def beside_pandas(function: Function, inputs: Arguments, options: Options) -> object:
    """A column cannot hold the modulus, so it counts as an array of its values."""
    if any(not isinstance(out, Values | np.ndarray) for out in options.get("out", ())):
        raise refusal("writing a result to a column")
    return function(*(x if isinstance(x, Values) or np.ndim(x) == 0 else read(x) for x in inputs), **options)


def at(ufunc: np.ufunc, target: Any, key: Any, operand: object) -> None:
    """The operands for each element are first folded into one."""
    if not isinstance(target, ResidueArray):
        raise refusal("writing a result to an array that has no modulus")
    key = as_indices(key)
    positions, offsets = positions_of(target.shape, key), offsets_of(target.shape, target.strides, key).ravel()
    values = broadcast_to(operand_like(target, operand), positions.shape)
    order = np.argsort(offsets)
    starts = np.flatnonzero(np.diff(offsets[order], prepend=offsets.min(initial=0) - 1))
    operation = UFUNCS[np.multiply if ufunc is np.multiply else np.add]
    totals = folds.fold(operation, values.reshape(-1)[order], starts, np.append(starts, len(order))[1:])
    flat, touched = cast("Any", target).flat, positions.ravel()[order[starts]]
    flat[touched] = ufunc(flat[touched], totals)
