"""Values from whatever the user passes."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from ..._core.cells import packing
from ..._core.cells.store import CellArray
from ..._core.cells.text import from_texts
from ..._core.convert.nesting import flatten, length_of
from ..._core.runtime.memory import require

if TYPE_CHECKING:
    from ..array import BigIntArray


def read(values: Any, text: bool = False, first_index: int = 0) -> "BigIntArray":
    """An array is returned as it is. With `text`, strings are decimal or 0x integers; otherwise they are refused."""
    if type(values) is list and (found := _from_items(values, None, text)) is not None:
        return found
    if isinstance(values, CellArray):
        return values  # type: ignore[return-value]
    if type(values) is int:
        return cast("BigIntArray", packing.from_ints([values], ()))
    if isinstance(values, range):
        return _from_range(values)
    if hasattr(values, "__pandas_priority__") and _is_plain_integer(getattr(values, "dtype", None)):
        values = values.to_numpy()
    if hasattr(values, "__pandas_priority__") and hasattr(getattr(values, "array", values), "__limbmul_array__"):
        return cast("BigIntArray", getattr(values, "array", values).__limbmul_array__())  # the dtype "bigint"
    if type(values) is np.ndarray and _is_plain_integer(values.dtype):
        return packing.from_integers(values)
    if (column := arrow_column(values)) is not None:
        from .arrow import read_whole_column

        if (found := read_whole_column(column, text)) is not None:
            return found
    shape, flat = flatten(values, text, first_index)
    return cast("BigIntArray", _from_items(flat, shape, text))


def operand(values: Any) -> "BigIntArray | int":
    """As `read`, but an int stays one, which is quicker."""
    return values if isinstance(values, int | CellArray) else read(values)  # type: ignore[return-value]


def arrow_column(values: Any) -> Any:
    """What lends these values as Arrow buffers, or None.

    pandas and xarray offer to, but would convert their values first, and add their labels as columns.
    """
    if hasattr(values, "__pandas_priority__"):
        in_arrow = getattr(getattr(values, "dtype", None), "storage", None) == "pyarrow"
        return getattr(values, "array", values).__arrow_array__() if in_arrow else None
    lends = hasattr(values, "__arrow_c_array__") or hasattr(values, "__arrow_c_stream__")
    labelled = lends and (isinstance(values, Mapping) or isinstance(getattr(values, "dtype", None), np.dtype))
    return values if lends and not labelled else None


def _from_items(items: list[Any], shape: tuple[int, ...] | None, text: bool) -> "BigIntArray | None":
    """None unless they are all ints, or with `text`, ints and strs."""
    found = packing.from_ints(items, shape)
    return from_texts(items, shape) if found is None and text else found


def _is_plain_integer(dtype: object) -> bool:
    return isinstance(dtype, np.dtype) and dtype.kind in "biu"


def _from_range(values: range) -> "BigIntArray":
    bits = max(abs(values.start), abs(values.stop), abs(values.step)).bit_length()
    require(length_of(values) * (1 if bits < 62 else 2 + bits // 64), "the values")
    if bits < 62:
        steps = np.arange(len(values))  # numpy would find the length in floats.
        steps *= values.step
        steps += values.start
        return packing.from_integers(steps)
    result: BigIntArray = read(range(len(values))) * values.step + values.start
    return result
