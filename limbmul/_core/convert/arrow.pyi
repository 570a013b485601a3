from collections.abc import Iterable

from ..._types import NdArray

class ArrowField:
    format: str
    children: list[ArrowField]
    dictionary: ArrowField | None
    extension: str | None
    description: bytes

class Chunk:
    length: int
    offset: int
    null_count: int
    buffer_count: int
    def child(self, index: int) -> Chunk: ...
    def dictionary(self) -> Chunk: ...
    def has_buffer(self, index: int) -> bool: ...
    def buffer(self, index: int, size: int) -> NdArray: ...

def borrow(column: object) -> tuple[ArrowField, Iterable[Chunk]]: ...
