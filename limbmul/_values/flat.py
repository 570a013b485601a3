"""The attribute `flat` of an array."""

import operator
from collections.abc import Callable
from typing import Any, Generic, Self, TypeVar

import numpy as np
from numpy.typing import DTypeLike

from .._core.cells.rearranging import Pins
from .._types import NdArray
from .base import Values
from .convert.residues import read_like
from .numpy_api.objects import as_indices

_Base = TypeVar("_Base", bound=Values)


def _comparing(compare: Callable[[Values, Any], object]) -> Callable[["Flat[Any]", object], Any]:
    return lambda flat, other: compare(flat.copy(), other)


class Flat(Generic[_Base]):
    """The elements in C order, to iterate over, index and assign to, as `numpy.flatiter`."""

    def __init__(self, base: _Base) -> None:
        self.base, self.index = base, 0

    __lt__, __le__, __gt__, __ge__ = map(_comparing, (operator.lt, operator.le, operator.gt, operator.ge))
    __eq__, __ne__ = map(_comparing, (operator.eq, operator.ne))

    @property
    def coords(self) -> tuple[int, ...]:
        """Of the next element. Past the last, the first axis has run over."""
        rest, inner = self.index, []
        for extent in self.base.shape[:0:-1]:
            rest, place = divmod(rest, extent or 1)
            inner.append(place)
        return (rest, *reversed(inner))[: self.base.ndim]

    def __len__(self) -> int:
        return self.base.size

    def __iter__(self) -> Self:
        return self

    def __next__(self) -> int:
        if self.index >= self.base.size:
            raise StopIteration
        self.index += 1
        return self.base.item(self.index - 1)

    def __getitem__(self, key: object) -> Any:
        with Pins() as pins:
            return pins.values_of(pins.cells_of(self.base).flat[as_indices(key)])

    def __setitem__(self, key: object, value: object) -> None:
        values, key = read_like(self.base, value), as_indices(key)
        with Pins() as pins:
            flat = pins.cells_of(self.base).flat
            flat[key] = pins.cells_for(self.base, values, flat[key])

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NdArray:
        return np.asarray(self.copy(), dtype)

    def copy(self) -> _Base:
        return self.base.flatten()
