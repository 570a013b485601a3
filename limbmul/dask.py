"""Products and reductions of Dask arrays of limbs. It needs the extra ``dask``.

The last axis holds the limbs, and is merged into one chunk if it was split. Each task runs on one thread,
since Dask already keeps every core busy.
"""

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import TYPE_CHECKING, Any, SupportsIndex, TypeAlias

import numpy as np
from numpy.lib.array_utils import normalize_axis_tuple

from . import _extras
from ._core.cells import folds
from ._core.cells.operations import OPERATIONS
from ._core.convert.ints import is_int
from ._core.rows import conversion, entry
from ._plans import methods as _methods
from ._plans import splitting as _splitting
from ._plans.methods import MethodLike
from ._types import Limbs
from ._values.array import BigIntArray

if TYPE_CHECKING:
    from dask.array.core import Array

_da = _extras.require("dask.array", "dask")

__all__ = ["mul", "prod", "sqr", "sum"]

_Axes: TypeAlias = int | tuple[int, ...] | None


def mul(
    a: Any, b: Any, *, width: SupportsIndex | None = None, method: MethodLike = "auto", split: str = "auto"
) -> "Array":
    """Multiply Dask arrays of limbs lazily, as `limbmul.mul` multiplies ndarrays.

    Parameters
    ----------
    a, b : dask.array.Array, ndarray or int
        The factors, as uint64 or uint32 limbs whose leading axes broadcast. One of them may be a non-negative int.
    width, method, split : optional
        These mean the same as in `limbmul.mul`.

    Returns
    -------
    dask.array.Array
        The limbs of the products. Each has `width` limbs, or by default as many as its two factors together.

    Examples
    --------
    >>> import dask.array as da
    >>> import limbmul.dask
    >>> a = da.from_array(lm.to_limbs([10**20, 2, 3]), chunks=(2, -1))
    >>> lm.from_limbs(limbmul.dask.mul(a, 7).compute()).tolist()
    [700000000000000000000, 14, 21]
    """
    if _is_scalar(a):
        a, b = b, a
    a = _limbs(a)
    b = _limbs(_scalar_limbs(b, a.dtype) if _is_scalar(b) else b)
    sample = entry.mul(_sample(a), _sample(b), width=width)
    if not math.isnan(a.size + b.size):
        np.broadcast_shapes(a.shape[:-1], b.shape[:-1])
    multiply = partial(
        entry.mul, width=width, method=_methods.checked(method), split=_splitting.checked(split), workers=1
    )
    return _map_rows(multiply, (a, b), a.shape[-1] + b.shape[-1] if width is None else sample.shape[-1], sample.dtype)


def sqr(a: Any, *, width: SupportsIndex | None = None, method: MethodLike = "auto") -> "Array":
    """Square a Dask array of limbs lazily, as `limbmul.sqr` squares an ndarray.

    Parameters
    ----------
    a : dask.array.Array or ndarray
        The integers to square, as uint64 or uint32 limbs.
    width, method : optional
        These mean the same as in `limbmul.mul`.

    Returns
    -------
    dask.array.Array
        The limbs of the squares. Each has `width` limbs, or by default twice as many as `a` has.

    Examples
    --------
    >>> import dask.array as da
    >>> import limbmul.dask
    >>> a = da.from_array(lm.to_limbs([10**20, 2, 3]), chunks=(2, -1))
    >>> lm.from_limbs(limbmul.dask.sqr(a).compute()).tolist()
    [10000000000000000000000000000000000000000, 4, 9]
    """
    a = _limbs(a)
    sample = entry.sqr(_sample(a), width=width)
    square = partial(entry.sqr, width=width, method=_methods.checked(method), workers=1)
    return _map_rows(square, (a,), 2 * a.shape[-1] if width is None else sample.shape[-1], sample.dtype)


def sum(a: Any, axis: _Axes = None, *, split_every: int | None = None) -> "Array":
    """Add up the integers in a Dask array of limbs lazily.

    Parameters
    ----------
    a : dask.array.Array or ndarray
        The terms, as uint64 or uint32 limbs.
    axis : int or tuple of int, optional
        The axes to add along, by default all of them. The axis of the limbs does not count, so -1 is the one
        before it.
    split_every : int, optional
        The most partial results that one task combines, as in `dask.array.reduction`.

    Returns
    -------
    dask.array.Array
        The limbs of the sums. They are 64 bits wider than `a`, so that no sum overflows.

    Examples
    --------
    >>> import dask.array as da
    >>> import limbmul.dask
    >>> a = da.from_array(lm.to_limbs([10**20, 2, 3]), chunks=(2, -1))
    >>> lm.from_limbs(limbmul.dask.sum(a).compute())
    100000000000000000005
    """
    a = _limbs(a)
    return _reduce("add", a, _batch_axes(a, axis), a.shape[-1] + 8 // a.itemsize, split_every)


def prod(a: Any, axis: _Axes = None, *, split_every: int | None = None) -> "Array":
    """Multiply together the integers in a Dask array of limbs lazily.

    Parameters
    ----------
    a : dask.array.Array or ndarray
        The factors, as uint64 or uint32 limbs.
    axis : int or tuple of int, optional
        The axes to multiply along, by default all of them. The axis of the limbs does not count, so -1 is the one
        before it.
    split_every : int, optional
        The most partial results that one task combines, as in `dask.array.reduction`.

    Returns
    -------
    dask.array.Array
        The limbs of the products. Each has as many limbs as all its factors together.

    Examples
    --------
    >>> import dask.array as da
    >>> import limbmul.dask
    >>> a = da.from_array(lm.to_limbs([10**20, 2, 3]), chunks=(2, -1))
    >>> lm.from_limbs(limbmul.dask.prod(a).compute())
    600000000000000000000
    """
    a = _limbs(a)
    axes = _batch_axes(a, axis)
    factors = math.prod(a.shape[i] for i in axes)
    if math.isnan(factors):
        raise ValueError("the number of factors sets the product's width; call compute_chunk_sizes() first")
    return _reduce("multiply", a, axes, max(factors * a.shape[-1], 1), split_every)


def _is_scalar(x: Any) -> bool:
    return x.ndim == 0 if isinstance(x, _da.Array) else is_int(x)


def _scalar_limbs(x: Any, dtype: Any) -> Any:
    """A lazy scalar stays lazy, so its dtype and not its value must set the width."""
    if not isinstance(x, _da.Array):
        return conversion.to_limbs(x, dtype)
    if x.dtype.kind not in "biu":
        raise TypeError(f"a lazy scalar must have an integer dtype, not {x.dtype}; compute it first, or make it limbs")
    width = math.ceil(x.itemsize / dtype.itemsize)
    convert = partial(conversion.to_limbs, dtype=dtype, width=width)
    return x.map_blocks(convert, new_axis=0, chunks=(width,), meta=np.empty(0, dtype))


def _sample(a: "Array") -> Limbs:
    """A batch of no rows, whose product checks the arguments at no cost."""
    return np.zeros((0, 1), a.dtype)


def _limbs(a: Any) -> "Array":
    if not isinstance(a, _da.Array):
        conversion.check_limbs(a)
        a = _da.from_array(a, chunks=("auto",) * (a.ndim - 1) + (-1,)) if a.size else _da.from_array(a, chunks=-1)
    conversion.check_limbs(a._meta)
    if math.isnan(a.shape[-1]):
        raise ValueError("the number of limbs is unknown; call compute_chunk_sizes() first")
    # Empty chunks, which a filter leaves behind, would upset broadcasting.
    chunks = (*(tuple(filter(None, sizes)) or (0,) for sizes in a.chunks[:-1]), (a.shape[-1],))
    whole: Array = a.rechunk(chunks)
    return whole


def _batch_axes(a: "Array", axis: _Axes) -> tuple[int, ...]:
    return tuple(range(a.ndim - 1)) if axis is None else normalize_axis_tuple(axis, a.ndim - 1)


def _map_rows(function: Callable[..., Any], operands: tuple["Array", ...], width: int, dtype: Any) -> "Array":
    batch = tuple(range(max(x.ndim for x in operands) - 1))
    indexed = [item for i, x in enumerate(operands) for item in (x, (*batch[len(batch) + 1 - x.ndim :], -2 - i))]
    meta = np.empty((0,) * (len(batch) + 1), dtype)
    result: Array = _da.blockwise(
        function,
        (*batch, -1),
        *indexed,
        new_axes={-1: width},
        concatenate=True,
        meta=meta,
        dtype=dtype,
        token="limbmul",
    )
    return result


def _blocks_in(nested: Any) -> Iterator[Limbs]:
    if isinstance(nested, list):
        for item in nested:
            yield from _blocks_in(item)
    else:
        yield nested


def _reduce_blocks(
    operation: str,
    blocks: Any,
    axis: tuple[int, ...],
    keepdims: bool,
    computing_meta: bool = False,
) -> Any:
    """Partial results are uint64 limbs, only as wide as they need to be."""
    if computing_meta:
        return blocks
    whole = np.concatenate([BigIntArray.from_limbs(block) for block in _blocks_in(blocks)], axis[0])
    shape = [1 if i in axis else extent for i, extent in enumerate(whole.shape) if keepdims or i not in axis]
    bounds = np.arange(math.prod(shape) + 1) * math.prod(whole.shape[i] for i in axis)
    rows: Any = np.moveaxis(whole, axis, range(-len(axis), 0))
    return folds.fold(OPERATIONS[operation], rows, bounds[:-1], bounds[1:], workers=1).reshape(shape).limbs


def _finish(dtype: Any, width: int, block: Limbs) -> Limbs:
    return conversion.with_width(np.array(BigIntArray.from_limbs(block).limbs), dtype, width)


def _reduce(operation: str, a: "Array", axes: tuple[int, ...], width: int, split_every: int | None) -> "Array":
    dtype = a.dtype.newbyteorder("=")
    meta = np.empty((0,) * (a.ndim - len(axes)), dtype)
    if axes:
        step = partial(_reduce_blocks, operation)
        a = _da.reduction(
            a,
            step,
            step,
            axes,
            dtype=dtype,
            split_every=split_every,
            concatenate=False,
            meta=meta,
            name="limbmul",
        )
    result: Array = _da.map_blocks(partial(_finish, dtype, width), a, chunks=(*a.chunks[:-1], (width,)), meta=meta)
    return result
