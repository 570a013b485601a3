from ..._types import NdArray
from ..._values.array import BigIntArray
from .store import CellArray

def sum_groups(values: CellArray, groups: NdArray, count: int) -> BigIntArray: ...
