"""Values from whatever the user passes."""

import re
from collections.abc import Mapping
from typing import Any, SupportsIndex, cast

import numpy as np

from ..._core.cells import packing
from ..._core.cells.rearranging import Pins
from ..._core.cells.store import CellArray
from ..._core.cells.text import from_texts
from ..._core.convert.nesting import flatten, length_of, register_extensions
from ..._core.residues.items import ResidueArray
from ..._core.runtime.memory import require
from ..._types import NdArray
from ..base import Values, as_values, refusal
from .casting import checked_layout
from .slabs import slabs

_MOST_LISTED = 1 << 22  # elements. Making and freeing a list of many more would keep Ctrl-C waiting.


def read(values: Any, text: bool = False, first_index: int = 0) -> Values:
    """A BigIntArray stays as it is. With `text`, strings are decimal or 0x integers, and otherwise refused."""
    if type(values) is list and (found := _from_items(values, None, text)) is not None:
        return found
    if isinstance(values, CellArray):
        return values
    if holds_residues(values):
        raise refusal("being read as integers, which would drop its modulus")
    if type(values) is int:
        return as_values(values)
    if isinstance(values, range):
        return _from_range(values)
    if hasattr(values, "__pandas_priority__") and _is_plain_integer(getattr(values, "dtype", None)):
        values = values.to_numpy()
    if hasattr(values, "__pandas_priority__") and hasattr(getattr(values, "array", values), "__limbmul_array__"):
        return cast("Values", getattr(values, "array", values).__limbmul_array__())  # the dtype "bigint"
    if type(values) is np.ndarray and _is_plain_integer(values.dtype):
        return packing.from_integers(values)
    if type(values) is np.ndarray and values.size > _MOST_LISTED and (found := _in_slabs(values, text)) is not None:
        return found
    if (column := arrow_column(values)) is not None:
        from .arrow import read_whole_column

        if (found := read_whole_column(column, text)) is not None:
            return found
    shape, flat = flatten(values, text, first_index)
    return cast("Values", _from_items(flat, shape, text))


def holds_residues(values: object) -> bool:
    """Whether it is a ModArray, or a list that has one among its rows."""
    if isinstance(values, list | tuple) and values and not isinstance(values[0], int | str):
        return any(issubclass(kind, ResidueArray) for kind in set(map(type, values)))
    return isinstance(values, ResidueArray)


def operand(values: object) -> Values | int:
    """As `read`, but an int stays one, which is quicker."""
    return values if isinstance(values, int | CellArray) else read(values)


def from_bytes(data: Any, length: SupportsIndex, byteorder: str, signed: bool) -> Values:
    size, _ = checked_layout(length, byteorder)
    if (column := arrow_column(data)) is not None:
        from .arrow import read_binary

        data = read_binary(column, size)
    elif isinstance(data, list | tuple) or hasattr(data, "__pandas_priority__") or _holds_objects(data):
        data = _joined(data, size)
    view = memoryview(data)
    if "O" in re.sub(":[^:]*:", "", view.format):  # The names of fields stand between colons.
        raise TypeError('an object array holds addresses, not bytes; join its items with b"".join(...)')
    if view.nbytes % size:
        raise ValueError(f"{view.nbytes} bytes are not a whole number of values of {size} bytes")
    return packing.from_words(view if view.c_contiguous else view.tobytes(), size, byteorder == "big", signed)


def _holds_objects(data: object) -> bool:
    return isinstance(data, np.ndarray) and data.dtype == object


def _joined(column: Any, size: int) -> bytearray:
    """The bytes of a sequence that has one item for each value."""
    if getattr(column, "ndim", 1) != 1:
        raise TypeError(f"from_bytes takes a column of bytes, but this has {column.ndim} axes")
    data = bytearray()
    for index, item in enumerate(column):
        if not isinstance(item, bytes | bytearray):
            raise TypeError(f"expected bytes at index {index}, but got {type(item).__name__}")
        if len(item) != size:
            raise ValueError(f"the value at index {index} has {len(item)} bytes, not {size}")
        data += item
    return data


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


def extension_values(values: Any, text: bool) -> NdArray | None:
    """As objects, a column or frame that has an extension type of Arrow. Its own objects would be the storage."""
    if hasattr(values, "__pandas_priority__") and values.ndim == 2:
        if not any(hasattr(dtype, "pyarrow_dtype") for dtype in values.dtypes):
            return None
        columns = [(column, extension_values(column, text)) for _, column in values.items()]
        if all(meant is None for _, meant in columns):
            return None
        return np.stack([column.to_numpy(object) if meant is None else meant for column, meant in columns], 1)
    if (column := arrow_column(values)) is None:
        return None
    from .arrow import read_extension

    return read_extension(column, text)


register_extensions(extension_values)


def _from_items(items: list[object], shape: tuple[int, ...] | None, text: bool) -> Values | None:
    """None unless they are all ints, or with `text`, ints and strs."""
    found = packing.from_ints(items, shape)
    return from_texts(items, shape) if found is None and text else found


def _in_slabs(values: NdArray, text: bool) -> Values | None:
    """None unless it holds only ints and good text. The general way then converts it, or says where the fault is."""
    if values.dtype.kind not in "OUT":
        return None
    require(values.size, "the values")
    with Pins() as pins:  # The cell of 0 is 0, and these take no time until they are written.
        result: Values = pins.values_of(np.zeros(values.shape, np.int64))
    for key in slabs(values.shape):
        try:
            part = _from_items(values[key].ravel().tolist(), values[key].shape, text)
        except ValueError:
            return None
        if part is None:
            return None
        result[key] = part
    return result


def _is_plain_integer(dtype: object) -> bool:
    return isinstance(dtype, np.dtype) and dtype.kind in "biu"


def _from_range(values: range) -> Values:
    bits = max(abs(values.start), abs(values.stop), abs(values.step)).bit_length()
    require(length_of(values) * (1 if bits < 62 else 2 + bits // 64), "the values")
    if bits < 62:
        steps = np.arange(len(values))  # numpy would find the length in floats.
        steps *= values.step
        steps += values.start
        return packing.from_integers(steps)
    result: Values = read(range(len(values))) * values.step + values.start
    return result
