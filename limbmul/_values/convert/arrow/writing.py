"""Values as a pyarrow array."""

import re
from collections.abc import Iterable
from typing import Any, cast

import numpy as np

from ...._core.cells.text import to_spans
from ...._core.convert.arrow import borrow
from ...._extras import require
from ...._types import Flags, NdArray
from ...base import Values, as_values
from .. import casting
from .fields import BINARY, interpreted, meaning_of
from .leaves import BIGNUM_HEADER_BYTES, BIGNUM_SIGN, equal_groups


def write_column(values: Values, type: Any, missing: Flags | None = None) -> Any:
    """A pyarrow array of this type, or of int64 for None, with a null wherever `missing` is true."""
    pa = require("pyarrow", "arrow")
    if isinstance(type, pa.BaseExtensionType):
        return type.wrap_array(_storage(values, type, missing))
    if values.ndim != 1 and (type is None or not pa.types.is_nested(type)):
        raise ValueError(f"an Arrow array has one axis, but this one has {values.ndim}; pass one column at a time")
    if type is None:
        return _inferred(values, missing)
    if pa.types.is_dictionary(type):
        return _encoded(write_column(values, type.value_type, missing), type)

    values = _cleared(values, missing)
    buffers: list[NdArray | bytes]
    if pa.types.is_integer(type):
        buffers = [casting.astype(values, np.dtype(str(type)))]
    elif pa.types.is_decimal(type):
        buffers = [casting.to_bytes(_scaled(values, type), type.byte_width, "little", signed=True)]
    elif type == pa.binary(16):
        raise TypeError(
            "pyarrow asks for 16 bytes also when it means DuckDB's HUGEINT, whose order is the opposite; pass that "
            "type to a.__arrow_array__, or make the column from a.to_bytes(16)"
        )
    elif pa.types.is_fixed_size_binary(type):
        buffers = [casting.to_bytes(values, type.byte_width, "big", signed=False)]
    elif type == pa.large_string():
        buffers = [*reversed(to_spans(values))]
    elif type == pa.string():
        buffers = _short_spans(values)
    elif type == pa.string_view():
        buffers = _views(values)
    else:
        return pa.array(values.tolist(), type, mask=missing)  # pyarrow's own rules for ints, which refuse to round
    return _assembled(type, len(values), missing, buffers)


def _cleared(values: Values, missing: Flags | None) -> Values:
    """A value under a null need not fit the type."""
    return cast("Values", np.where(missing, 0, values)) if missing is not None and missing.any() else values


def _assembled(type: Any, length: int, missing: Flags | None, buffers: Iterable[NdArray | bytes]) -> Any:
    pa = require("pyarrow", "arrow")
    validity = pa.py_buffer(np.packbits(~missing, bitorder="little")) if missing is not None and missing.any() else None
    return pa.Array.from_buffers(type, length, [validity, *map(pa.py_buffer, buffers)])


def _storage(values: Values, type: Any, missing: Flags | None) -> Any:
    """That of an extension type. One that is not known here is taken to store numbers or text as they are."""
    pa = require("pyarrow", "arrow")
    field, _ = borrow(pa.nulls(0, type))
    meaning, storage = meaning_of(type.extension_name, field.description), type.storage_type
    if meaning is None and re.fullmatch(BINARY, field.format):
        raise TypeError(f"limbmul does not know how {type} stores an integer in bytes")
    if meaning == "tensor":
        tensor = interpreted(field)
        if values.shape[1:] != tensor.shape:
            raise ValueError(f"rows of shape {values.shape[1:]} are not tensors of shape {tensor.shape}")
        values = values.transpose(0, *np.argsort(tensor.axes) + 1).reshape(len(values), storage.list_size)
    if meaning in (None, "integer", "tensor") or values.ndim != 1:
        return write_column(values, storage, missing)

    values = _cleared(values, missing)
    if meaning == "bool":
        casting.refuse(values >> 1 != 0, "is neither 0 nor 1")
        return write_column(values, storage, missing)
    if meaning == "bignum":
        return _assembled(pa.large_binary(), len(values), missing, _bignums(values)).cast(storage)
    words = casting.to_bytes(values, 16, "little", signed=meaning == "hugeint")
    return _assembled(pa.binary(16), len(values), missing, [words]).cast(storage)


def _bignums(values: Values) -> tuple[NdArray, NdArray]:
    """The offsets and the bytes of DuckDB's BIGNUM, which leaves.py describes."""
    lengths = np.maximum((casting.bit_lengths(values) + 7) // 8, 1)
    casting.refuse(lengths >= BIGNUM_SIGN, "does not fit DuckDB's BIGNUM")
    offsets = np.cumsum(np.append(0, lengths + BIGNUM_HEADER_BYTES))
    stored = np.empty(offsets[-1], np.uint8)
    for length, group in equal_groups(lengths):
        size = BIGNUM_HEADER_BYTES + length
        headed = abs(values[group]) + ((BIGNUM_SIGN + length) << 8 * length)
        rows = np.frombuffer(casting.to_bytes(headed, size, "big", signed=False), np.uint8).reshape(-1, size)
        places = np.lib.stride_tricks.sliding_window_view(stored, size, writeable=True)
        places[offsets[group]] = np.where((values[group] < 0)[:, None], ~rows, rows)
    return offsets, stored


def _encoded(column: Any, type: Any) -> Any:
    """As a dictionary. pyarrow cannot hash extension types or short decimals, but it can hash their bytes."""
    pa = require("pyarrow", "arrow")
    plain = getattr(column, "storage", column)
    hashed = plain.view(pa.binary(plain.type.byte_width)) if pa.types.is_decimal(plain.type) else plain
    coded = hashed.dictionary_encode()
    entries = coded.dictionary.view(plain.type)
    entries = entries if plain is column else column.type.wrap_array(entries)
    return pa.DictionaryArray.from_arrays(coded.indices.cast(type.index_type), entries, ordered=type.ordered)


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
