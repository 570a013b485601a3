"""The number-theoretic transform of a ModArray."""

import functools
import operator
from typing import Any, SupportsIndex

import numpy as np
from numpy.lib.array_utils import normalize_axis_index

from .._core.cells.functions import powmod
from .._core.residues.transforms import transform
from .mod_array import ModArray

# The core takes a strip of lines at a time. A line is cut into a matrix of shorter ones if it is so long that a strip
# would leave the cache, or if the lines are too few for a strip and long enough to repay the calls here.
_LONGEST_LINE = 1024
_FEW_LINES, _SHORT_LINE = 8, 64
_KEPT_TABLES, _KEPT_BYTES = 16, 2 << 20  # A larger table takes a tenth of a transform's time to make again.


@functools.lru_cache(64)
def _default_root(modulus: int, length: int) -> int:
    """A prime has a quadratic non-residue below 2 ln(p)^2, if the generalized Riemann hypothesis holds (Bach)."""
    if length <= 2:
        return (1 if length == 1 else -1) % modulus
    for base in range(2, 3 + modulus.bit_length() ** 2):
        root: int = powmod(base, (modulus - 1) // length, modulus)
        symbol = powmod(root, length // 2, modulus)
        if symbol == modulus - 1:
            return root
        if symbol != 1:
            break
    raise ValueError(f"the modulus is not prime, so there is no default root of order {length}; pass root=")


def _checked_root(modulus: int, length: int, root: SupportsIndex | None) -> int:
    """Modulo each prime factor, a root has the order `length`. So each of them is 1 modulo that, and so is m."""
    if length < 1 or length & (length - 1):
        raise ValueError(f"the length must be a power of two, not {length}; pad the array with numpy.pad")
    if (modulus - 1) % length:
        most = (modulus - 1) & (1 - modulus)
        raise ValueError(
            f"this modulus has no root of unity of order {length}, which does not divide modulus - 1; "
            f"use a length of at most {most}, or another modulus"
        )
    if root is None:
        return _default_root(modulus, length)
    root = operator.index(root) % modulus
    if powmod(root, length // 2 or 1, modulus) != (-1 if length > 1 else 1) % modulus:
        wanted = f"root**{length // 2} must be -1" if length > 1 else "it must be 1"
        raise ValueError(f"the root is not a principal root of unity of order {length}: {wanted} modulo the modulus")
    return root


def _table(modulus: int, root: int, rows: int, columns: int) -> Any:
    """The powers root**(i j). With 0 columns: the first `rows` powers, by their exponents' reversed bits."""
    powers = np.cumprod(np.broadcast_to(ModArray([root], modulus), rows))
    powers = np.insert(powers[:-1], 0, 1)
    if not columns:
        return powers.reshape((2,) * (rows.bit_length() - 1)).T.flatten()
    table = np.ones_like(powers, shape=(columns, rows))
    np.cumprod(np.broadcast_to(powers, (columns - 1, rows)), 0, out=table[1:])
    return table


_kept_table = functools.lru_cache(_KEPT_TABLES)(_table)


def _table_for(x: ModArray, root: int, rows: int, columns: int = 0) -> Any:
    make = _kept_table if rows * max(columns, 1) * x.itemsize <= _KEPT_BYTES else _table
    return make(x.modulus, root, rows, columns)


def _transform(target: Any, source: Any, root: int) -> None:
    """Along the last axis. A long line takes the four steps of Bailey, "FFTs in External or Hierarchical Memory".

    With n = h w, term a w + b is entry (a, b) of a matrix. Transforming its columns, multiplying entry (c, b) by
    root**(c b) and transforming its rows leaves term d h + c of the result at (c, d).
    """
    *lines, length = source.shape
    if length <= (_SHORT_LINE if source.size < _FEW_LINES * length else _LONGEST_LINE):
        transform(target, source, _table_for(source, root, length // 2 or 1))
        return
    width = min(1 << length.bit_length() // 2, _LONGEST_LINE)
    height, modulus = length // width, source.modulus
    middle = np.empty_like(source, order="C", shape=(*lines, height, width))
    _transform(middle.mT, source.reshape(*lines, height, width).mT, powmod(root, width, modulus))
    middle = middle * _table_for(source, root, width, height)
    _transform(target.reshape(*lines, width, height).mT, middle, powmod(root, height, modulus))


def _along(x: object, root: SupportsIndex | None, axis: SupportsIndex, inverse: bool) -> ModArray:
    if not isinstance(x, ModArray):
        raise TypeError(f"the transform takes a ModArray, not {type(x).__name__}; make one with lm.array(x, modulus=m)")
    axis = normalize_axis_index(operator.index(axis), x.ndim)
    length = x.shape[axis]
    root = _checked_root(x.modulus, length, root)
    root = powmod(root, length - 1, x.modulus) if inverse else root
    result: Any = np.empty_like(x, order="C")
    _transform(result.swapaxes(axis, -1), x.swapaxes(axis, -1), root)
    # The modulus is 1 modulo the length, so this factor is the inverse of the length.
    transformed: ModArray = result * (x.modulus - (x.modulus - 1) // length) if inverse else result
    return transformed


def ntt(x: ModArray, root: SupportsIndex | None = None, axis: SupportsIndex = -1) -> ModArray:
    """Take the number-theoretic transform: ``y[j]`` is the sum of ``x[i] * root**(i * j)``.

    Parameters
    ----------
    x : ModArray
        Its length n along the axis is a power of two that divides ``x.modulus - 1``.
    root : int, optional
        A principal root of unity of order n, which means that ``root**(n // 2)`` is -1. For a prime modulus p, the
        default is ``g**((p - 1) // n)``, where g is the least positive number that is no square modulo p.
    axis : int, optional
        The axis to transform along.

    Returns
    -------
    ModArray
        The values of the polynomial `x` at the powers of the root, in their natural order.

    Raises
    ------
    ValueError
        If the length has no root, or the given one does not have that order.

    Examples
    --------
    >>> lm.ntt(lm.array([1, 2, 3, 4], modulus=17))
    ModArray([10, 6, 15, 7], modulus=17)
    """
    return _along(x, root, axis, False)


def intt(x: ModArray, root: SupportsIndex | None = None, axis: SupportsIndex = -1) -> ModArray:
    """Invert the number-theoretic transform, so that ``intt(ntt(x, root), root)`` is `x`.

    Parameters
    ----------
    x, root, axis
        These mean the same as in `ntt`. The root is that of the forward transform, and has the same default.

    Returns
    -------
    ModArray
        The coefficients of the polynomial that has these values at the powers of the root.

    Examples
    --------
    >>> lm.intt(lm.array([10, 6, 15, 7], modulus=17))
    ModArray([1, 2, 3, 4], modulus=17)
    """
    return _along(x, root, axis, True)
