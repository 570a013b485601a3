"""BigIntArray. Its indexing and its operators are compiled, in its base classes."""

from collections.abc import Callable
from typing import Any, SupportsIndex, cast

import numpy as np
from numpy.typing import ArrayLike

from .._compat import array_hooks
from .._core.cells import packing, store
from .._core.cells.operations import OPERATIONS
from .._core.cells.operators import Operators
from .._core.convert.ints import is_int
from .._core.rows import array as arrays
from .._core.rows import conversion
from .._types import Limbs, NdArray
from .base import Values
from .compute.methods import product_by_method
from .convert import archive, casting, reading
from .convert.residues import lifted
from .interface import Interface

# The layers below know only the base class, but every array that the core makes is of the class that registers with it.
read = cast("Callable[..., BigIntArray]", reading.read)


def read_explicitly(values: object) -> "BigIntArray":
    """What the user has asked to convert may also be text, or residues."""
    if isinstance(values, list | tuple) and reading.holds_residues(values):
        values = list(map(read_explicitly, values))
    return read(lifted(values) if isinstance(values, Values) else values, text=True)


class BigIntArray(Operators, Interface):
    """An N-dimensional array of signed integers of any size.

    It stands in for a numpy object array of ints. Python's operators and numpy's functions take it and never overflow,
    it broadcasts, and its slices are views. An element or a full reduction is an int. Time and memory follow the total
    size of the values, however their sizes are mixed.

    Parameters
    ----------
    values : array_like
        The integers to copy, in any form that `limbmul.array` takes. That function is the usual way to make one.

    Examples
    --------
    >>> a = lm.array([[1, 2], [3, 10**20]])
    >>> a[1] * a[1] + 1
    BigIntArray([10, 10000000000000000000000000000000000000001])
    >>> np.sum(a)
    100000000000000000006
    >>> a[0] > 1
    array([False,  True])
    """

    __slots__ = ()

    #: An element takes 8 bytes, apart from the limbs of a long value.
    itemsize = 8

    def __init__(self, values: object) -> None:
        super().__init__(values.copy() if isinstance(values, BigIntArray) else read_explicitly(values))

    @staticmethod
    def from_limbs(limbs: Limbs, negative: ArrayLike = False) -> "BigIntArray":
        """Make an array from a copy of limbs, such as `limbmul.mul` and `limbmul.to_limbs` give.

        Parameters
        ----------
        limbs : ndarray
            The magnitudes, as uint64 or uint32 limbs along the last axis, with the least significant first.
        negative : bool or array_like of bool, optional
            Which values are negative: one bool for all of them, or one for each.

        Returns
        -------
        BigIntArray
            It has the shape of the leading axes of ``limbs``.

        Examples
        --------
        >>> lm.BigIntArray.from_limbs(np.array([[5, 1], [7, 0]], np.uint64), negative=[False, True])
        BigIntArray([18446744073709551621, -7])
        """
        conversion.check_limbs(limbs)
        signs = np.asarray(negative)
        if signs.dtype != np.bool_:
            raise TypeError(f"negative must be bool, not {signs.dtype}; for signs of 1 and -1, pass signs < 0")
        return packing.from_rows(conversion.as_uint64(limbs), signs)

    @staticmethod
    def from_bytes(
        data: object, length: SupportsIndex, byteorder: str = "big", *, signed: bool = False
    ) -> "BigIntArray":
        """Read integers of a fixed number of bytes, each as `int.from_bytes` reads one.

        Parameters
        ----------
        data : bytes-like or column of bytes
            A buffer that holds the values one after another. Or one item for each value: a list, an object array or a
            pandas Series of bytes, or a binary column of Arrow or polars.
        length : int
            The number of bytes in each value.
        byteorder : {"big", "little"}, optional
            Whether the most or the least significant byte of a value comes first.
        signed : bool, optional
            Whether the values are in two's complement.

        Returns
        -------
        BigIntArray
            It has one axis.

        Examples
        --------
        >>> lm.BigIntArray.from_bytes(bytes.fromhex("0100ffff"), 2, signed=True)
        BigIntArray([256, -1])
        """
        return read(reading.from_bytes(data, length, byteorder, bool(signed)))

    def to_bytes(self, length: SupportsIndex, byteorder: str = "big", *, signed: bool = False) -> bytes:
        """Write the elements in a fixed number of bytes, each as `int.to_bytes` writes one.

        Parameters
        ----------
        length : int
            The number of bytes in each value.
        byteorder : {"big", "little"}, optional
            Whether the most or the least significant byte of a value comes first.
        signed : bool, optional
            Whether the values are in two's complement.

        Returns
        -------
        bytes
            The elements one after another, in C order.

        Raises
        ------
        OverflowError
            If a value does not fit.

        Examples
        --------
        >>> lm.array([256, -1]).to_bytes(2, signed=True).hex()
        '0100ffff'
        """
        return casting.to_bytes(self, length, byteorder, bool(signed))

    @property
    def limbs(self) -> Limbs:
        """A read-only copy of the magnitudes as uint64 limbs, along a new last axis.

        Every value is padded with zeros to the width of the widest. The signs are left out, and ``a < 0`` gives them.

        Examples
        --------
        >>> lm.array([2**64 + 5, -7]).limbs
        array([[5, 1],
               [7, 0]], dtype=uint64)
        """
        limbs, _ = packing.to_rows(self)
        limbs.flags.writeable = False
        return limbs

    def bit_length(self) -> Any:
        """Count the bits of each magnitude, as `int.bit_length` does.

        Returns
        -------
        ndarray or int
            The counts as int64, in the shape of this array. With no axes, it is an int.

        Examples
        --------
        >>> lm.array([0, -5, 2**100]).bit_length()
        array([  0,   3, 101])
        """
        lengths = casting.bit_lengths(self)
        return lengths if self.ndim else int(lengths)

    def __arrow_array__(self, type: object = None) -> Any:
        from .convert.arrow import write_column

        return write_column(self, type)

    @property
    def imag(self) -> "BigIntArray":
        """The imaginary part, which is an array of zeros.

        Examples
        --------
        >>> lm.array([1, 2]).imag
        BigIntArray([0, 0])
        """
        return read(np.imag(self))

    def __reduce__(self) -> tuple[object, ...]:
        return restore, archive.fields_of(self)

    def _product(self, a: object, b: object, out: object, method: object, split: object, workers: int | None) -> object:
        if not all(isinstance(x, BigIntArray) or is_int(x) for x in (a, b)):
            raise TypeError(
                "beside a BigIntArray, mul takes another or an int, since an ndarray could mean limbs or values; "
                "convert it with BigIntArray.from_limbs or limbmul.array"
            )
        if out is not None:
            raise TypeError("out takes a product of limbs; assign a BigIntArray product with c[...] = a * b")
        if isinstance(method, str) and isinstance(split, str) and method == split == "auto":
            return OPERATIONS["multiply"](reading.operand(a), reading.operand(b), workers=workers)
        return product_by_method(read(a), read(b), method, split, workers)


store.register(BigIntArray)
arrays.register(read)
array_hooks.introduce_to_dask(BigIntArray)


def restore(version: int, limbs: Limbs, elements: NdArray) -> Values:
    """Pickles name this function, so it keeps its name and its place."""
    return archive.values_of(version, limbs, elements)
