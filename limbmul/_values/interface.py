"""The rest of an ndarray's interface, for both classes of arrays: conversions, protocols and the core's hooks."""

import pickle
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from .._compat import array_hooks
from .._types import NdArray
from .base import Arguments, Axes, Casting, Options, Order, Values
from .convert import display
from .convert.casting import astype as _cast
from .convert.residues import lifted, read_like
from .flat import Flat
from .numpy_api import functions, operators, reductions, ufuncs
from .numpy_api.objects import deliver
from .numpy_methods import NumpyMethods, Out


class Interface(Values, NumpyMethods):
    __slots__ = ()
    __hash__ = None  # type: ignore[assignment]

    #: The dtype is ``object``, so that code which makes an ndarray of the same dtype stays exact.
    dtype = np.dtype(object)
    #: The values are always on the device ``"cpu"``.
    device = "cpu"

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
        return np.asarray(_cast(lifted(self), np.dtype(dtype)), order=order)

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NdArray:
        if copy is False:
            raise ValueError(f"a {type(self).__name__} cannot become an ndarray without a copy")
        return _cast(lifted(self), np.dtype(object if dtype is None else dtype))

    __array_function__ = functions.apply
    __array_priority__ = 0.0  # That of an ndarray. Dask's tensordot asks every chunk for one.
    __pandas_priority__ = property(array_hooks.pandas_priority)

    @property
    def mT(self) -> Self:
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
    def real(self) -> Self:
        """The real part, which is the array itself.

        Examples
        --------
        >>> lm.array([1, 2]).real
        BigIntArray([1, 2])
        """
        return self

    @property
    def flat(self) -> Flat[Self]:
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

    def conjugate(self) -> Self:
        """Return the complex conjugate, which here is a copy.

        Examples
        --------
        >>> lm.array([1, 2]).conjugate()
        BigIntArray([1, 2])
        """
        return self.copy()

    conj = conjugate

    def view(self, dtype: DTypeLike = object) -> Self:
        """Return a new array that shares these elements. The dtype can only be ``object``.

        Examples
        --------
        >>> a = lm.array([1, 2])
        >>> a.view()[0] = 7
        >>> a
        BigIntArray([7, 2])
        """
        if np.dtype(dtype) != object:
            raise TypeError(f"a {type(self).__name__} cannot be viewed as {np.dtype(dtype)}; use astype")
        return self.transpose(range(self.ndim))

    def to_device(self, device: str, /, *, stream: None = None) -> Self:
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
        self[...] = read_like(self, value).reshape(())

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
            raise TypeError(f"only a 0-dimensional {type(self).__name__} converts to a Python number")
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

    def __copy__(self) -> Self:
        return self.copy("K")

    def __deepcopy__(self, memo: object) -> Self:
        return self.copy("K")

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
