from collections.abc import Sequence
from typing import SupportsIndex

from .driver import Operation
from .store import CellArray

def reduce_plainly(operation: Operation, array: CellArray, axis: object) -> Operators | int | None: ...

# With what it inherits from indexing.pyx, which Python never imports.
class Operators(CellArray):
    def resize(self, *shape: SupportsIndex | Sequence[SupportsIndex], refcheck: bool = True) -> None: ...
