"""The memory that an array shares with its views."""

import numpy as np
from numpy.lib.stride_tricks import as_strided

from .._types import Flags, Limbs
from .signed import Signed


class Storage:
    """A row of limbs and a sign for each element.

    A view is just a numpy view of the signs. They take one byte each, so its strides count elements, and
    tell where its limbs lie however wide those have since become.
    """

    __slots__ = ("_rows", "signs")

    def __init__(self, values: Signed) -> None:
        """Takes over the limbs, unless much of their memory would go unused."""
        self.signs: Flags = np.array(values.negative, order="C")
        rows = values.limbs.reshape(-1, values.width)
        unused = rows.strides[0] // 8 - values.width
        compact = 0 <= unused <= max(1, values.width // 4)
        self._rows = rows if compact and rows.flags.writeable else rows.copy()

    def holds(self, signs: Flags) -> bool:
        return signs is self.signs or signs.base is self.signs

    def limbs_of(self, signs: Flags) -> Limbs:
        rows = self._rows
        shape = (*signs.shape, rows.shape[1])
        if signs is self.signs:
            return rows.reshape(shape)
        if not signs.size:
            return np.empty(shape, np.uint64)
        first = signs.ctypes.data - self.signs.ctypes.data
        return as_strided(rows[first], shape, (*(step * rows.strides[0] for step in signs.strides), 8))

    def widen(self, width: int) -> None:
        if width > self._rows.shape[1]:
            self._rows = Signed(self._rows).padded_limbs(width)
