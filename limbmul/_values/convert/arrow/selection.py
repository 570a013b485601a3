"""Some rows of one chunk of a column, and the parts of its buffers that belong to them."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import SupportsIndex

import numpy as np
from numpy.typing import DTypeLike

from ...._core.convert import nesting
from ...._core.convert.arrow import Chunk
from ...._types import Flags, NdArray

Place = Callable[[int], tuple[int, ...]]


@dataclass(frozen=True)
class Selection:
    """The picks count from the chunk's offset. place(i) is the index that the user knows the i-th of them by."""

    chunk: Chunk
    picks: range | NdArray
    place: Place

    def __len__(self) -> int:
        return len(self.picks)

    @property
    def extent(self) -> int:
        """The items that each buffer has."""
        return self.chunk.offset + self.chunk.length

    @property
    def indices(self) -> NdArray:
        """In the buffers."""
        picks = self.picks
        return (np.arange(picks.start, picks.stop) if isinstance(picks, range) else picks) + self.chunk.offset

    def where(self, i: SupportsIndex) -> str:
        return nesting.where(list(map(int, self.place(int(i)))))

    def among(self, items: NdArray) -> NdArray:
        """Of an array with an item for each index."""
        picks = self.picks
        return items[self.chunk.offset :][slice(picks.start, picks.stop) if isinstance(picks, range) else picks]

    def items(self, buffer: int, dtype: DTypeLike) -> NdArray:
        return self.among(self.chunk.buffer(buffer, self.extent * np.dtype(dtype).itemsize).view(dtype))

    def offsets(self, dtype: DTypeLike) -> NdArray:
        """Of all the chunk's strings or lists, and the end of the last."""
        return self.chunk.buffer(1, (self.extent + 1) * np.dtype(dtype).itemsize).view(dtype)

    def bits(self, buffer: int) -> Flags:
        packed = self.chunk.buffer(buffer, (self.extent + 7) // 8)
        if not isinstance(self.picks, range):
            indices = self.indices
            return np.asarray(packed[indices >> 3] >> (indices & 7) & 1, np.bool_)
        byte, bit = divmod(self.chunk.offset + self.picks.start, 8)
        return np.unpackbits(packed[byte:], count=bit + len(self), bitorder="little")[bit:].view(np.bool_)

    def nulls(self) -> Flags | None:
        if self.chunk.null_count == 0 or not self.chunk.has_buffer(0):
            return None
        nulls = ~self.bits(0)
        return nulls if nulls.any() else None

    def only(self, kept: NdArray) -> "Selection":
        return Selection(self.chunk, self.indices[kept] - self.chunk.offset, lambda i: self.place(kept[i]))

    def referring_to(self, chunk: Chunk, picks: NdArray, place: Place) -> "Selection":
        """Rows of a child or a dictionary, which these ones name."""
        rows = Selection(chunk, picks.astype(np.int64), place)
        outside = np.asarray(rows.picks).view(np.uint64) >= chunk.length
        if outside.any():
            raise ValueError(f"the column is damaged: the value{rows.where(outside.argmax())} lies outside it")
        return rows

    def in_member(self, member: int) -> "Selection":
        """The same rows in one column of a frame."""
        child, picks, offset = self.chunk.child(member), self.picks, self.chunk.offset
        if child.length < self.extent:
            raise ValueError(f"the frame is damaged: column {member} is too short")
        picks = range(picks.start + offset, picks.stop + offset) if isinstance(picks, range) else picks + offset
        return Selection(child, picks, lambda i: (*self.place(i), member))
