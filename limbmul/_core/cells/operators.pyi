from collections.abc import Sequence
from typing import SupportsIndex

from .store import CellArray

# With what it inherits from indexing.pyx, which Python never imports.
class Operators(CellArray):
    def resize(self, *shape: SupportsIndex | Sequence[SupportsIndex], refcheck: bool = True) -> None: ...
