from collections.abc import Iterable

from ..._types import Array

class Field:
    format: str
    children: list[Field]
    dictionary: Field | None

class Chunk:
    length: int
    offset: int
    null_count: int
    buffer_count: int
    def child(self, index: int) -> Chunk: ...
    def dictionary(self) -> Chunk: ...
    def has_buffer(self, index: int) -> bool: ...
    def buffer(self, index: int, size: int) -> Array: ...

def borrow(column: object) -> tuple[Field, Iterable[Chunk]]: ...
