"""Whatever pandas hands over, as values and a mask."""

import sys
from collections.abc import Iterable
from decimal import Decimal
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import infer_dtype, is_list_like

from .._types import Flags, NdArray
from .._values.array import BigIntArray
from .._values.convert import arrow
from .._values.convert.reading import read
from ._masked import NULLABLE, Masked

_FLOAT_LIMIT = 2**53


def unboxed(data: Any) -> Any:
    """A Masked, a BigIntArray, an ndarray or an array of pandas's. Lists keep their objects."""
    if isinstance(data, pd.Series | pd.Index):
        data = data.to_numpy() if isinstance(data.dtype, np.dtype) else data.array
    if type(data) is pd.arrays.NumpyExtensionArray:
        return np.asarray(data)
    if isinstance(data, np.ma.MaskedArray):
        data = data.tolist()
    if _is_arrow(data):
        data = pd.arrays.ArrowExtensionArray(data)
    if hasattr(getattr(getattr(data, "dtype", None), "pyarrow_dtype", None), "extension_name"):
        return from_arrow(data.__arrow_array__())  # Its objects would be the storage.
    if hasattr(data, "dtype") or isinstance(data, Masked):
        return getattr(data, "_masked", data)
    if not is_list_like(data):
        raise TypeError(f"a bigint column is made from a sequence, not from {type(data).__name__}")
    return np.fromiter(data, object)


def from_any(data: Any, text: bool) -> Masked:
    """It may share the memory of `data`. With `text`, strings are decimal or 0x integers; without, they are refused."""
    data = unboxed(data)
    if isinstance(data, Masked):
        return data
    if getattr(data, "ndim", 1) != 1:
        raise ValueError(f"a bigint column has one axis, but the values have {data.ndim}")
    if isinstance(data, BigIntArray):
        return Masked.complete(data.copy())
    if isinstance(data, pd.Categorical):
        used = data.remove_unused_categories()
        return from_any(used.categories, text).take_or_miss(used.codes)
    dtype, kind = data.dtype, data.dtype.kind
    if isinstance(data, pd.arrays.ArrowExtensionArray) and (kind in "iu" or (text and kind in "OU")):
        return from_arrow(data.__arrow_array__())
    if isinstance(data, NULLABLE):
        numbers = data.to_numpy(dtype.numpy_dtype, na_value=0)
        return Masked(from_any(numbers, text).values, data.isna())
    if isinstance(data, np.ndarray) and kind in "biuf":
        return _from_floats(data) if kind == "f" else Masked.complete(read(data))
    if kind in "mM":
        raise TypeError(f"cannot convert {dtype} to bigint")
    items = np.array(data, object)
    return _from_objects(items, pd.isna(items), text)


def from_integers(data: Any) -> Masked | None:
    """None unless all that is not missing is of an integer type. So 1.0 and True keep their own."""
    data = unboxed(data)
    if isinstance(data, Masked | BigIntArray):
        integral = True
    elif isinstance(data, pd.Categorical):
        integral = from_integers(data.categories) is not None
    elif data.dtype == object:
        integral = infer_dtype(data[~pd.isna(data)]) in ("integer", "empty")
    else:
        integral = data.dtype.kind in "iu"
    return from_any(data, False) if integral else None


def has_long_ints(items: Iterable[Any]) -> bool:
    """Whether some of these objects are integers that a float might round."""
    return any(isinstance(x, int | np.integer) and abs(int(x)) > _FLOAT_LIMIT for x in items)


def from_results(results: Any) -> Any:
    """A Masked if they are integers. Otherwise the array that pandas infers, unless that might round an integer."""
    items = np.fromiter(results, object, len(results))
    integers = from_integers(items)
    if integers is not None:
        return integers
    return items if has_long_ints(items) else unboxed(pd.Series(items, dtype=object).infer_objects())


def from_fields(fields: Any) -> Masked:
    """The fields of a text file. An empty one is missing, even where pandas was told to look for no missing values."""
    items = np.array(fields, object)
    missing = pd.isna(items)
    items[missing] = 0
    return _from_objects(items, missing | (items == ""), text=True)


def from_arrow(column: Any) -> Masked:
    values, missing = arrow.read_column(column)
    if values.ndim != 1:
        raise TypeError(f"a bigint column holds integers, not {column.type}")
    return Masked.complete(values) if missing is None else Masked(values, missing)


def _is_arrow(data: Any) -> bool:
    pyarrow = sys.modules.get("pyarrow")
    return pyarrow is not None and isinstance(data, pyarrow.Array | pyarrow.ChunkedArray)


def _from_objects(items: NdArray, missing: Flags, text: bool) -> Masked:
    """It overwrites the items that are missing."""
    items[missing] = 0
    try:
        values = read(items.tolist(), text)
    except TypeError:
        values = read([_int_if_whole(item) for item in items], text)
    if values.ndim != 1:
        raise TypeError("a bigint column holds integers, not sequences")
    return Masked(values, missing)


def _int_if_whole(item: Any) -> Any:
    if isinstance(item, float | np.floating):
        return int(item) if _is_sure_integer(np.asarray(item)) else item
    return int(item) if isinstance(item, Decimal) and item.is_finite() and item == item.to_integral_value() else item


def _is_sure_integer(floats: NdArray) -> Any:
    """A float so large that its neighbours are not whole numbers apart has probably been rounded."""
    return (np.floor(floats) == floats) & (abs(floats) < 2.0 ** min(np.finfo(floats.dtype).nmant + 1, 63))


def _from_floats(floats: NdArray) -> Masked:
    missing = np.isnan(floats)
    numbers = np.where(missing, 0, floats)
    sure = _is_sure_integer(numbers)
    if not sure.all():
        index = sure.argmin()
        raise TypeError(
            f"the float {floats[index]} at index {index} is not whole, or may have lost digits; "
            "make the column from text or ints"
        )
    return Masked(read(numbers.astype(np.int64)), missing)
