"""Values as a pyarrow array."""

from typing import Any, cast

import numpy as np

from ...._core.cells.text import to_spans
from ...._extras import require
from ...._types import Flags, NdArray
from ...base import Values, as_values
from .. import casting


def write_column(values: Values, type: Any, missing: Flags | None = None) -> Any:
    """A pyarrow array of this type, or of int64 for None, with a null wherever `missing` is true."""
    pa = require("pyarrow", "arrow")
    if values.ndim != 1 and (type is None or not pa.types.is_nested(type)):
        raise ValueError(f"an Arrow array has one axis, but this one has {values.ndim}; pass one column at a time")
    if type is None:
        return _inferred(values, missing)
    if isinstance(type, pa.BaseExtensionType):
        return pa.ExtensionArray.from_storage(type, write_column(values, type.storage_type, missing))
    if pa.types.is_dictionary(type):
        return write_column(values, type.value_type, missing).dictionary_encode().cast(type)

    validity = None
    if missing is not None and missing.any():
        values, validity = cast("Values", np.where(missing, 0, values)), np.packbits(~missing, bitorder="little")
    buffers: list[NdArray | bytes]
    if pa.types.is_integer(type):
        buffers = [casting.astype(values, np.dtype(str(type)))]
    elif pa.types.is_decimal(type):
        buffers = [casting.to_bytes(_scaled(values, type), type.byte_width, "little", signed=True)]
    elif type == pa.large_string():
        buffers = [*reversed(to_spans(values))]
    elif type == pa.string():
        buffers = _short_spans(values)
    elif type == pa.string_view():
        buffers = _views(values)
    else:
        return pa.array(values.tolist(), type, mask=missing)  # pyarrow's own rules for ints, which refuse to round
    return pa.Array.from_buffers(type, len(values), [x if x is None else pa.py_buffer(x) for x in (validity, *buffers)])


def _inferred(values: Values, missing: Flags | None) -> Any:
    """The type does not depend on the values, so that the parts of one data set agree."""
    try:
        return write_column(values, require("pyarrow", "arrow").int64(), missing)
    except OverflowError as error:
        raise OverflowError(f"{error}; pass a type, such as pyarrow.string() or pyarrow.decimal256(76)") from None


def _scaled(values: Values, type: Any) -> Values:
    casting.refuse(abs(values) >= 10 ** max(type.precision - type.scale, 0), f"does not fit {type}")
    if type.scale >= 0:
        return as_values(values * 10 ** min(type.scale, type.precision)) if type.scale else values  # Beyond, all are 0.
    scaled, rest = divmod(values, 10**-type.scale)
    casting.refuse(rest != 0, f"would be rounded in {type}", ValueError)
    return as_values(scaled)


def _short_spans(values: Values) -> list[NdArray | bytes]:
    characters, offsets = to_spans(values)
    if len(characters) >> 31:
        casting.refuse(offsets[1:] >> 31 != 0, "ends beyond 2 GiB of text; pass pyarrow.large_string()")
    return [offsets.astype(np.int32), characters]


def _views(values: Values) -> list[NdArray | bytes]:
    """A view is a length and then 12 bytes: the text padded with zeros, or 4 of it, a buffer and a start."""
    characters, offsets = to_spans(values)
    starts, lengths = offsets[:-1], np.diff(offsets)
    casting.refuse(lengths >> 30 != 0, "is over 1 GiB of text; pass pyarrow.large_string()")
    views = np.empty((len(values), 4), np.int32)
    views[:, 0] = lengths
    for i, column in enumerate(views.view(np.uint8)[:, 4:].T):
        column[:] = characters.take(starts + i, mode="clip") * (i < lengths)
    apart = lengths > 12
    views[apart, 2], views[apart, 3] = np.divmod(starts[apart], 1 << 30)
    # The buffers start 1 GiB apart and overlap, so each text lies whole in the one where it starts.
    return [views, *(characters[start : start + (1 << 31) - 1] for start in range(0, len(characters), 1 << 30))]
