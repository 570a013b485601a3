"""The way through object arrays, which is exact and as slow as they are."""

from collections.abc import Callable, Sized
from types import EllipsisType
from typing import Any

import numpy as np
from numpy.typing import DTypeLike

from ..._core.cells import packing
from ..._core.residues.items import ResidueArray
from ..._types import Flags, NdArray
from ..base import Arguments, Casting, Function, Options, Values, as_values, refusal
from ..convert.reading import extension_values, holds_residues, read
from ..convert.residues import lifted, read_like


class Declined(Exception):
    """This call is for object arrays to answer, or to refuse."""


def integers(values: object) -> Any:
    """As `read`, for an operand that may well be something else, such as an ndarray whose elements are tuples."""
    if isinstance(values, Values):
        return values
    if type(values) is int:
        return as_values(values)
    if isinstance(values, float) or (not hasattr(values, "__len__") and np.iterable(values)):
        raise Declined  # numpy takes an iterator for one object.
    try:
        result = read(values)
    except TypeError:
        raise Declined from None
    except ValueError:
        if isinstance(values, np.ndarray):
            raise Declined from None
        raise
    if isinstance(values, np.ndarray) and result.shape != values.shape:
        raise Declined
    return result


def operand_like(residues: ResidueArray, values: object) -> Values:
    """An operand beside residues, with their modulus."""
    try:
        return read_like(residues, values if holds_residues(values) else integers(values))
    except Declined:
        raise refusal("floats, or other operands that are not integers") from None


def require_object(dtype: DTypeLike | None) -> None:
    if dtype is not None and np.dtype(dtype) != object:
        raise Declined


def map_nested(function: Callable[[object], object], x: object) -> Any:
    if isinstance(x, tuple) and hasattr(x, "_fields"):
        return type(x)(*(map_nested(function, item) for item in x))
    if type(x) is list or type(x) is tuple:
        return type(x)(map_nested(function, item) for item in x)
    return function(x)


def as_indices(x: object) -> Any:
    return map_nested(lambda item: item.astype(np.intp) if isinstance(item, Values) else item, x)


def as_objects(x: object) -> Any:
    return map_nested(_objects_of, x)


def _objects_of(item: object) -> object:
    if isinstance(item, Values):
        return packing.to_objects(lifted(item))
    meant = extension_values(item, False) if isinstance(item, Sized) and not isinstance(item, np.ndarray) else None
    return item if meant is None else meant


def _narrowed(x: object) -> object:
    if type(x) is not np.ndarray or x.dtype != object:
        return x
    items = x.ravel().tolist()
    kinds = set(map(type, items))
    if kinds <= {int}:
        return packing.from_ints(items, x.shape)
    if kinds in ({float}, {bool}):
        return x.astype(kinds.pop())
    return read(x) if all(issubclass(kind, int | np.integer) for kind in kinds) else x


def _refuse_residues(x: object) -> None:
    if isinstance(x, ResidueArray):
        raise refusal("these arguments")


def through_objects(function: Function, arguments: Arguments, options: Options) -> object:
    """A result that holds only ints comes back as a BigIntArray, and one of floats or bools in that dtype.

    With residues, the call serves only to raise numpy's own error for a bad shape, index or mode.
    """
    given = (*arguments, *options.values())
    try:
        result = function(*as_objects(arguments), **{key: as_objects(value) for key, value in options.items()})
    except TypeError:
        map_nested(_refuse_residues, given)
        raise
    map_nested(_refuse_residues, given)
    return map_nested(_narrowed, result)


def deliver(
    result: Any, out: Values | NdArray, casting: Casting = "unsafe", where: EllipsisType | Flags = ...
) -> object:
    """Write the result to `out`, or to the elements that `where` picks."""
    if not hasattr(out, "__setitem__"):
        raise TypeError(f"out must be an array, not {type(out).__name__}")
    if isinstance(result, ResidueArray) and not isinstance(out, ResidueArray):
        raise refusal("writing a result to an array that has no modulus")
    if where is ... and np.shape(result) != np.shape(out):
        raise ValueError(f"a result of shape {np.shape(result)} does not fit an output of shape {np.shape(out)}")
    if isinstance(out, np.ndarray):
        result = np.asarray(result, object if isinstance(result, int) else None).astype(out.dtype, casting=casting)
    out[where] = result
    return out
