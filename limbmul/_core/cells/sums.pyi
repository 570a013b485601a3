from ..._types import Array
from ..._values.array import BigIntArray

def sum_groups(values: BigIntArray, groups: Array, count: int) -> BigIntArray: ...
