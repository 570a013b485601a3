from ..._values.array import BigIntArray
from .store import CellArray

def sums_of_products(a: CellArray, b: CellArray, insist: bool = False) -> BigIntArray | None: ...
