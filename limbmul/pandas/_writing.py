"""Values and a mask as the other dtypes of numpy and pandas."""

import math
import sys
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.extensions import no_default

from .._core.cells.text import to_texts
from .._types import NdArray
from .._values.convert import arrow
from .._values.convert.casting import bit_lengths
from ._masked import NULLABLE, Masked, nullable


class _PrintableInt(int):
    """An int that Python would refuse to print, or take quadratic time over. pandas calls `str` on each to write."""

    __slots__ = ()

    def __repr__(self) -> str:
        return str(to_texts(int(self)))

    def __reduce__(self) -> tuple[Any, ...]:
        return int, (int(self),)


def spelled(value: Any) -> str:
    return str(to_texts(int(value)) if isinstance(value, int) else value)


def to_ndarray(column: Masked, dtype: np.dtype[Any], na_value: Any = no_default) -> NdArray:
    if na_value is no_default:
        na_value = np.nan if dtype.kind in "fc" else pd.NA
    if dtype.kind in "US":
        texts = np.where(column.missing, str(na_value), to_texts(column.values)).astype(dtype.kind)
        if 0 < dtype.itemsize < texts.itemsize:
            raise TypeError(f"{dtype} would cut digits off")
        return texts.astype(dtype, copy=False)
    result: NdArray = _to_objects(column.values) if dtype.kind == "O" else column.values.astype(dtype)
    if column.missing.any():
        if na_value is pd.NA and dtype.kind != "O":
            raise ValueError(f"cannot convert NA to {dtype}; fill the missing values, or choose a nullable dtype")
        result[column.missing] = na_value
    return result


def _to_objects(values: Any) -> NdArray:
    objects: NdArray = values.astype(object)
    digits = min(sys.get_int_max_str_digits() or math.inf, sys.int_info.default_max_str_digits)
    for i in np.flatnonzero(bit_lengths(values) > digits * math.log2(10) - 1):
        objects[i] = _PrintableInt(objects[i])
    return objects


def to_floats(column: Masked) -> Any:
    return nullable(column.values.astype(np.float64), column.missing)


def to_extension(column: Masked, dtype: Any) -> Any:
    """None for a dtype that must read the column's objects itself."""
    kind = dtype.construct_array_type()
    if issubclass(kind, NULLABLE):
        return nullable(column.values.astype(dtype.numpy_dtype), column.missing)
    if kind is pd.arrays.ArrowExtensionArray:
        if dtype.kind in "bf":  # pyarrow would refuse to round.
            return pd.array(nullable(column.values.astype(dtype.numpy_dtype), column.missing), dtype)
        return kind(arrow.write_column(column.values, dtype.pyarrow_dtype, column.missing))
    if not isinstance(dtype, pd.StringDtype):
        return None
    if issubclass(kind, pd.arrays.ArrowExtensionArray):
        import pyarrow

        return pd.array(arrow.write_column(column.values, pyarrow.large_string(), column.missing), dtype)
    return pd.array(np.where(column.missing, None, to_texts(column.values)), dtype)
