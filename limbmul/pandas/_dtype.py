"""The dtype "bigint"."""

from typing import Any

import pandas as pd
from pandas.api.extensions import ExtensionDtype, register_extension_dtype

from . import _reading


@register_extension_dtype
class BigIntDtype(ExtensionDtype):
    """Integers of any size, with `pandas.NA` for those that are missing.

    Its kind stays "O": pandas would take "i" as leave to pass the values through 64 bits.
    """

    name = "bigint"
    type = int
    na_value = pd.NA
    _is_numeric = True

    @classmethod
    def construct_array_type(cls) -> Any:
        from ._column import BigIntColumn

        return BigIntColumn

    def __repr__(self) -> str:
        return self.name

    def _get_common_dtype(self, dtypes: list[Any]) -> "BigIntDtype | None":
        """Beside floats, only objects keep every digit."""
        return self if all(dtype == self or dtype.kind in "iu" for dtype in dtypes) else None

    def __from_arrow__(self, column: Any) -> Any:
        return self.construct_array_type()(_reading.from_arrow(column))
