from ..._types import NdArray
from ..._values.array import BigIntArray
from ..rows.array import Array

def sum_groups(values: Array, groups: NdArray, count: int) -> BigIntArray: ...
