from collections.abc import Callable
from typing import Any

from ..convert.nesting import ValueArray

class CellArray(ValueArray):
    def __init__(self, values: CellArray) -> None: ...
    def __sizeof__(self) -> int: ...

def register(kind: type[CellArray], reader: Callable[[Any], CellArray]) -> None: ...
