"""The methods of an ndarray that are numpy's functions under the same name."""

from collections.abc import Callable
from typing import Any, Literal, Self, SupportsIndex, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from .._types import NdArray
from .base import Axes, Fields, SortKind, Values

Out: TypeAlias = Values | NdArray | None
_Mode: TypeAlias = Literal["raise", "wrap", "clip"]

_np: Any = np  # numpy's stubs say that its functions give ndarrays, whatever `__array_function__` does.


def _given(**options: object) -> dict[str, object]:
    return {name: value for name, value in options.items() if value is not None}


class NumpyMethods:
    """They ask only for `__array_function__` and assignment, and so suit any array, however it stores its values."""

    __slots__ = ()
    __setitem__: Callable[[object, object], None]

    def all(self, axis: Axes = None, out: Out = None, keepdims: bool = False, *, where: ArrayLike = True) -> Any:
        """Test whether no element is zero, like `numpy.all`.

        Examples
        --------
        >>> lm.array([3, 0]).all()
        np.False_
        """
        return _np.all(self, axis, out, keepdims, where=where)

    def any(self, axis: Axes = None, out: Out = None, keepdims: bool = False, *, where: ArrayLike = True) -> Any:
        """Test whether some element is not zero, like `numpy.any`.

        Examples
        --------
        >>> lm.array([3, 0]).any()
        np.True_
        """
        return _np.any(self, axis, out, keepdims, where=where)

    def argmax(self, axis: int | None = None, out: Out = None, *, keepdims: bool = False) -> Any:
        """Find the index of the greatest element, like `numpy.argmax`.

        Examples
        --------
        >>> lm.array([1, 3, 2]).argmax()
        np.int64(1)
        """
        return _np.argmax(self, axis, out, keepdims=keepdims)

    def argmin(self, axis: int | None = None, out: Out = None, *, keepdims: bool = False) -> Any:
        """Find the index of the least element, like `numpy.argmin`.

        Examples
        --------
        >>> lm.array([3, 1, 2]).argmin()
        np.int64(1)
        """
        return _np.argmin(self, axis, out, keepdims=keepdims)

    def nonzero(self) -> tuple[NdArray, ...]:
        """Find the elements that are not zero, like `numpy.nonzero`.

        Examples
        --------
        >>> lm.array([3, 0, 2]).nonzero()
        (array([0, 2]),)
        """
        result: tuple[NdArray, ...] = _np.nonzero(self)
        return result

    def argpartition(
        self, kth: ArrayLike, axis: int | None = -1, kind: Literal["introselect"] = "introselect", order: Fields = None
    ) -> NdArray:
        """Find the indices that partition, like `numpy.argpartition`.

        Examples
        --------
        >>> lm.array([3, 1, 2]).argpartition(1)
        array([1, 2, 0])
        """
        result: NdArray = _np.argpartition(self, kth, axis, kind, order)
        return result

    def argsort(
        self, axis: int | None = -1, kind: SortKind = None, order: Fields = None, *, stable: bool | None = None
    ) -> NdArray:
        """Find the indices that sort, like `numpy.argsort`.

        Examples
        --------
        >>> lm.array([3, 1, 2]).argsort()
        array([1, 2, 0])
        """
        result: NdArray = _np.argsort(self, axis, kind, order, stable=stable)
        return result

    def searchsorted(self, v: object, side: Literal["left", "right"] = "left", sorter: ArrayLike | None = None) -> Any:
        """Find where values belong in order, like `numpy.searchsorted`.

        Examples
        --------
        >>> lm.array([1, 5]).searchsorted([3])
        array([1])
        """
        return _np.searchsorted(self, v, side, sorter)

    def choose(self, choices: object, out: Out = None, mode: _Mode = "raise") -> Any:
        """Pick from choices by index, like `numpy.choose`.

        Examples
        --------
        >>> lm.array([1, 0]).choose([7, 8])
        BigIntArray([8, 7])
        """
        return _np.choose(self, choices, out, mode)

    def cumprod(self, axis: int | None = None, dtype: DTypeLike | None = None, out: Out = None) -> Any:
        """Return the running products, like `numpy.cumprod`.

        Examples
        --------
        >>> lm.array([2, 3]).cumprod()
        BigIntArray([2, 6])
        """
        return _np.cumprod(self, axis, dtype, out)

    def cumsum(self, axis: int | None = None, dtype: DTypeLike | None = None, out: Out = None) -> Any:
        """Return the running sums, like `numpy.cumsum`.

        Examples
        --------
        >>> lm.array([2, 3]).cumsum()
        BigIntArray([2, 5])
        """
        return _np.cumsum(self, axis, dtype, out)

    def trace(
        self, offset: int = 0, axis1: int = 0, axis2: int = 1, dtype: DTypeLike | None = None, out: Out = None
    ) -> Any:
        """Return the sum of the diagonal, like `numpy.trace`.

        Examples
        --------
        >>> lm.array([[1, 2], [3, 4]]).trace()
        5
        """
        return _np.trace(self, offset, axis1, axis2, dtype, out)

    def mean(
        self,
        axis: Axes = None,
        dtype: DTypeLike | None = None,
        out: Out = None,
        keepdims: bool = False,
        *,
        where: ArrayLike = True,
    ) -> Any:
        """Return the mean as a float, like `numpy.mean`.

        Examples
        --------
        >>> lm.array([1, 2]).mean()
        np.float64(1.5)
        """
        return _np.mean(self, axis, dtype, out, keepdims, where=where)

    def repeat(self, repeats: ArrayLike, axis: int | None = None) -> Self:
        """Repeat each element, like `numpy.repeat`.

        Examples
        --------
        >>> lm.array([1, 2]).repeat(2)
        BigIntArray([1, 1, 2, 2])
        """
        result: Self = _np.repeat(self, repeats, axis)
        return result

    def round(self, decimals: SupportsIndex = 0, out: Out = None) -> Any:
        """Round to a power of ten, like `numpy.round`.

        Examples
        --------
        >>> lm.array([14, 16]).round(-1)
        BigIntArray([10, 20])
        """
        return _np.round(self, decimals, out)

    def std(
        self,
        axis: Axes = None,
        dtype: DTypeLike | None = None,
        out: Out = None,
        ddof: float = 0,
        keepdims: bool = False,
        *,
        where: ArrayLike = True,
        mean: ArrayLike | None = None,
        correction: float | None = None,
    ) -> Any:
        """Return the standard deviation, like `numpy.std`.

        Examples
        --------
        >>> lm.array([1, 5]).std()
        np.float64(2.0)
        """
        return _np.std(self, axis, dtype, out, ddof, keepdims, where=where, **_given(mean=mean, correction=correction))

    def take(self, indices: ArrayLike, axis: int | None = None, out: Out = None, mode: _Mode = "raise") -> Any:
        """Select elements by index, like `numpy.take`.

        Examples
        --------
        >>> lm.array([7, 8, 9]).take([2, 0])
        BigIntArray([9, 7])
        """
        if (
            axis is None and out is None and mode == "raise"
        ):  # Each argument is examined, which a small call would feel.
            return _np.take(self, indices)
        return _np.take(self, indices, axis, out, mode)

    def var(
        self,
        axis: Axes = None,
        dtype: DTypeLike | None = None,
        out: Out = None,
        ddof: float = 0,
        keepdims: bool = False,
        *,
        where: ArrayLike = True,
        mean: ArrayLike | None = None,
        correction: float | None = None,
    ) -> Any:
        """Return the variance, like `numpy.var`.

        Examples
        --------
        >>> lm.array([1, 5]).var()
        np.float64(4.0)
        """
        return _np.var(self, axis, dtype, out, ddof, keepdims, where=where, **_given(mean=mean, correction=correction))

    def clip(self, min: object = None, max: object = None, out: Out = None, **options: object) -> Any:
        """Limit the values to a range, like `numpy.ndarray.clip`.

        Examples
        --------
        >>> lm.array([-5, 5, 10**20]).clip(0, 10)
        BigIntArray([0, 5, 10])
        """
        return _np.clip(self, min, max, out, **options)

    def dot(self, other: object, out: Out = None) -> Any:
        """Return the dot product with another array, like `numpy.dot`.

        Examples
        --------
        >>> lm.array([10**20, 1]).dot([2, 3])
        200000000000000000003
        """
        return _np.dot(self, other, out)

    def compress(self, condition: ArrayLike, axis: int | None = None, out: Out = None) -> Any:
        """Select the slices along an axis for which a condition holds, like `numpy.ndarray.compress`.

        Examples
        --------
        >>> lm.array([1, 2, 3]).compress([True, False, True])
        BigIntArray([1, 3])
        """
        return _np.compress(condition, self, axis, out)

    def put(self, indices: Any, values: object, mode: Any = "raise") -> None:
        """Set the elements at the given flat indices, like `numpy.ndarray.put`.

        Examples
        --------
        >>> a = lm.array([1, 2, 3])
        >>> a.put([0, 2], [7, 8])
        >>> a
        BigIntArray([7, 2, 8])
        """
        _np.put(self, indices, values, mode)

    def sort(self, axis: int = -1, kind: SortKind = None, order: Fields = None, *, stable: bool | None = None) -> None:
        """Sort the array in place, like `numpy.ndarray.sort`.

        Examples
        --------
        >>> a = lm.array([10**20, -1, 2])
        >>> a.sort()
        >>> a
        BigIntArray([-1, 2, 100000000000000000000])
        """
        self[...] = _np.sort(self, axis, kind, order, stable=stable)

    def partition(
        self, kth: ArrayLike, axis: int = -1, kind: Literal["introselect"] = "introselect", order: Fields = None
    ) -> None:
        """Partition the array in place, like `numpy.ndarray.partition`. It does so by sorting.

        Examples
        --------
        >>> a = lm.array([3, 1, 2])
        >>> a.partition(1)
        >>> a[1]
        2
        """
        self[...] = _np.partition(self, kth, axis, kind, order)
