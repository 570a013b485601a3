"""Importing this applies the patches of pandas, and hands them what they need of the dtype."""

from typing import Any

from .._compat import pandas, pandas_json, pandas_windows, patching
from .._types import NdArray
from . import _keys, _reading
from ._column import BigIntColumn
from ._masked import Masked
from ._windows import Windows

_DTYPE = BigIntColumn.dtype


def _ranks_of(column: BigIntColumn) -> Any:
    return _keys.ranks_of(column._masked)[1]


def _integers_of(data: Any) -> BigIntColumn | None:
    integers = _reading.from_integers(data)
    return None if integers is None else BigIntColumn(integers)


def _in_windows(name: str, column: BigIntColumn, starts: NdArray, stops: NdArray, least: int, **options: Any) -> Any:
    results = getattr(Windows(column._masked, starts, stops, least), name)(**options)
    return BigIntColumn(results) if isinstance(results, Masked) else results


patching.apply(
    "pandas",
    {
        "merge": lambda: pandas.patch_merge(_DTYPE),
        "the keys of an outer merge": lambda: pandas.patch_merge_keys(_DTYPE, _integers_of),
        "infer_dtype": lambda: pandas.register_as_integer(_DTYPE),
        "nlargest": lambda: pandas.patch_nlargest(_DTYPE, _ranks_of),
        "operators with a list": lambda: pandas.patch_lists(_DTYPE, _reading.has_long_ints),
        "setting a new row": lambda: pandas.patch_new_rows(_DTYPE, _integers_of),
        "cut": lambda: pandas.patch_cut(_DTYPE),
        "read_json": lambda: pandas_json.patch_read_json(_DTYPE),
        "rolling and expanding": lambda: pandas_windows.patch_windows(_DTYPE, _in_windows, _ranks_of),
    },
)
