from ..._types import NdArray
from ..._values.array import BigIntArray

def sum_groups(values: BigIntArray, groups: NdArray, count: int) -> BigIntArray: ...
