"""BigIntArray. Its indexing and its operators are compiled, in its base classes."""

import pickle
from collections.abc import Callable
from typing import Any, SupportsIndex, cast

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from .._compat import array_hooks
from .._core.cells import packing, store
from .._core.cells.operations import OPERATIONS
from .._core.cells.operators import Operators
from .._core.convert.ints import is_int
from .._core.rows import array as arrays
from .._core.rows import conversion
from .._types import Limbs, NdArray
from .base import Arguments, Axes, Casting, Options, Order
from .compute.methods import product_by_method
from .convert import archive, casting, display, reading
from .flat import Flat
from .numpy_api import functions, operators, reductions, ufuncs
from .numpy_api.objects import deliver
from .numpy_methods import NumpyMethods, Out

# The layers below know only the base class, but every array that the core makes is of the class that registers with it.
read = cast("Callable[..., BigIntArray]", reading.read)


class BigIntArray(Operators, NumpyMethods):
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
    __hash__ = None  # type: ignore[assignment]

    #: The dtype is ``object``, so that code which makes an ndarray of the same dtype stays exact.
    dtype = np.dtype(object)
    #: An element takes 8 bytes, apart from the limbs of a long value.
    itemsize = dtype.itemsize
    #: The values are always on the device ``"cpu"``.
    device = "cpu"

    def __init__(self, values: object) -> None:
        super().__init__(values.copy() if isinstance(values, BigIntArray) else read(values, text=True))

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

    def astype(
        self, dtype: DTypeLike, order: Order = "K", casting: Casting = "unsafe", subok: bool = True, copy: bool = True
    ) -> NdArray:
        """Convert the values to a new ndarray. Floats are rounded correctly, and integers never wrap around.

        Parameters
        ----------
        dtype : dtype
            An integer, float, complex, bool, string or object dtype. Strings are decimal, and may be of any length.
        order, casting, subok, copy : optional
            These are the options of `numpy.ndarray.astype`. The result is always a copy.

        Returns
        -------
        ndarray
            It has the shape of this array.

        Raises
        ------
        OverflowError
            If a value lies outside the range of the dtype.

        Examples
        --------
        >>> lm.array([10**30, -1]).astype(float)
        array([ 1.e+30, -1.e+00])
        >>> lm.array([1, 256]).astype(np.uint8)
        Traceback (most recent call last):
        OverflowError: the value at index 1 does not fit uint8
        """
        np.empty(0, object).astype(dtype, casting=casting)
        return np.asarray(_cast(self, np.dtype(dtype)), order=order)

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NdArray:
        if copy is False:
            raise ValueError("a BigIntArray cannot become an ndarray without a copy")
        return _cast(self, np.dtype(object if dtype is None else dtype))

    def __arrow_array__(self, type: object = None) -> Any:
        from .convert.arrow import write_column

        return write_column(self, type)

    __array_function__ = functions.apply
    __pandas_priority__ = property(array_hooks.pandas_priority)

    @property
    def mT(self) -> "BigIntArray":
        """A view with the last two axes swapped, which transposes each matrix of a stack.

        Examples
        --------
        >>> lm.array([[[1, 2, 3]]]).mT.shape
        (1, 3, 1)
        """
        if self.ndim < 2:
            raise ValueError("matrix transpose with ndim < 2 is undefined")
        return self.swapaxes(-1, -2)

    @property
    def real(self) -> "BigIntArray":
        """The real part, which is the array itself.

        Examples
        --------
        >>> lm.array([1, 2]).real
        BigIntArray([1, 2])
        """
        return self

    @property
    def imag(self) -> "BigIntArray":
        """The imaginary part, which is an array of zeros.

        Examples
        --------
        >>> lm.array([1, 2]).imag
        BigIntArray([0, 0])
        """
        return read(np.imag(self))

    @property
    def flat(self) -> "Flat[BigIntArray]":
        """The elements in C order, to iterate over, index or assign to, like `numpy.ndarray.flat`.

        Examples
        --------
        >>> lm.array([[1, 2], [3, 4]]).flat[2]
        3
        """
        return Flat(self)

    @flat.setter
    def flat(self, values: object) -> None:
        Flat(self)[:] = values

    def conjugate(self) -> "BigIntArray":
        """Return the complex conjugate, which for integers is a copy.

        Examples
        --------
        >>> lm.array([1, 2]).conjugate()
        BigIntArray([1, 2])
        """
        return self.copy()

    conj = conjugate

    def view(self, dtype: DTypeLike = object) -> "BigIntArray":
        """Return a new array that shares these elements. The dtype can only be ``object``.

        Examples
        --------
        >>> a = lm.array([1, 2])
        >>> a.view()[0] = 7
        >>> a
        BigIntArray([7, 2])
        """
        if np.dtype(dtype) != object:
            raise TypeError(f"a BigIntArray cannot be viewed as {np.dtype(dtype)}; use astype or limbs")
        return self.transpose(range(self.ndim))

    def to_device(self, device: str, /, *, stream: None = None) -> "BigIntArray":
        """Return the array itself, as the array API standard asks. The only device is ``"cpu"``.

        Examples
        --------
        >>> lm.array([1, 2]).to_device("cpu")
        BigIntArray([1, 2])
        """
        np.empty(0, device=device)  # type: ignore[call-overload]
        return self

    def setflags(self, write: bool | None = None) -> None:
        """Allow or forbid assignments to this array.

        Examples
        --------
        >>> a = lm.array([1, 2])
        >>> a.setflags(write=False)
        >>> a.flags.writeable
        False
        """
        if write is not None:
            self.flags.writeable = write

    def fill(self, value: object) -> None:
        """Set every element to one value.

        Examples
        --------
        >>> a = lm.array([1, 2])
        >>> a.fill(7)
        >>> a
        BigIntArray([7, 7])
        """
        self[...] = read(value).reshape(())

    def dumps(self) -> bytes:
        """Return the pickle of the array.

        Examples
        --------
        >>> import pickle
        >>> pickle.loads(lm.array([1, 2]).dumps())
        BigIntArray([1, 2])
        """
        return pickle.dumps(self)

    def dump(self, file: Any) -> None:
        """Write the pickle of the array to a path or a binary file. `limbmul.save` writes a file that needs no pickle.

        Examples
        --------
        >>> lm.array([1, 2]).dump("values.pickle")
        >>> np.load("values.pickle", allow_pickle=True)
        BigIntArray([1, 2])
        """
        if hasattr(file, "write"):
            pickle.dump(self, file)
        else:
            with open(file, "wb") as stream:
                pickle.dump(self, stream)

    def __contains__(self, value: object) -> bool:
        return bool(np.any(self == value))

    def __index__(self) -> int:
        if self.ndim:
            raise TypeError("only a 0-dimensional BigIntArray converts to a Python number")
        return int(self[()])

    __int__ = __index__

    def __bool__(self) -> bool:
        if self.size != 1:
            raise ValueError("the truth value of an array is ambiguous; use a.any() or a.all()")
        return bool(self.item())

    def __format__(self, specification: str) -> str:
        return format(self[()], specification) if specification and not self.ndim else super().__format__(specification)

    def __repr__(self) -> str:
        return display.describe(self)

    def __copy__(self) -> "BigIntArray":
        return self.copy("K")

    def __deepcopy__(self, memo: object) -> "BigIntArray":
        return self.copy("K")

    def __reduce__(self) -> tuple[object, ...]:
        return restore, archive.fields_of(self)

    # What the compiled base classes leave to this one.

    _operate = operators.apply

    def _ufunc(self, ufunc: np.ufunc, method: str, inputs: Arguments, options: Options) -> object:
        return ufuncs.apply(self, ufunc, method, inputs, options)

    def _reduce(
        self,
        name: str,
        axis: Axes,
        dtype: DTypeLike | None,
        out: Out,
        keepdims: bool,
        initial: object,
        where: ArrayLike,
    ) -> object:
        start = ufuncs.NO_VALUE if initial is None else initial
        result = reductions.reduce(getattr(np, name), self, axis, dtype, keepdims, start, where)
        return result if out is None else deliver(result, out)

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


_cast = casting.astype
store.register(BigIntArray)
arrays.register(read)
array_hooks.introduce_to_dask(BigIntArray)


def restore(version: int, limbs: Limbs, elements: NdArray) -> BigIntArray:
    """Pickles name this function, so it keeps its name and its place."""
    return read(archive.values_of(version, limbs, elements))
