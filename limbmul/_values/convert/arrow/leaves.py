"""Values from the layouts that hold one in each row: integers, decimals, strings and binary values."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import TypeAlias

import numpy as np

from ...._core.cells.packing import from_integers, from_words
from ...._core.cells.text import from_spans
from ...._types import NdArray
from ...base import Values, as_values
from .fields import Field
from .selection import Selection

INTEGERS = dict(zip("cCsSiIlL", ("i1", "u1", "i2", "u2", "i4", "u4", "i8", "u8"), strict=True))
BIGNUM_HEADER_BYTES = 3
BIGNUM_SIGN = 1 << 23  # the header's bit for a value that is not negative

_VIEW = np.dtype([("length", "u4"), ("prefix", "u4"), ("buffer", "u4"), ("start", "u4")])
_INLINE_BYTES = 12  # A text this short stands in its view, from the prefix on.
_SPELLED = ("u", "U", "vu", "w")

Spans: TypeAlias = tuple[list[NdArray], NdArray | None, NdArray, NdArray]


def is_leaf(field: Field, text: bool) -> bool:
    """Plain strings and bytes are not numbers until the user asks for that, with `text`."""
    return field.meaning in _READERS or (field.kind in _READERS and (text or field.kind not in _SPELLED))


def read_leaf(field: Field, rows: Selection) -> Values:
    """The rows hold no null."""
    return _READERS[field.meaning or field.kind](field, rows)


def _words(field: Field, rows: Selection, size: int, signed: bool) -> Values:
    return from_words(bytes_of(field, rows, size), size, False, signed)


def _fixed_size_binary(field: Field, rows: Selection) -> Values:
    size = int(field.format[2:])
    return from_words(bytes_of(field, rows, size), size, True, False) if size else zeros((len(rows),))


def zeros(shape: tuple[int, ...]) -> Values:
    return from_integers(np.zeros(shape, np.int64))


def _decimals(field: Field, rows: Selection) -> Values:
    _, scale, bits, *_ = map(int, [*field.format[2:].split(","), "128"])
    scaled = _words(field, rows, bits // 8, signed=True)
    if scale <= 0:
        return as_values(scaled * _power_of_ten(-scale)) if scale else scaled
    values, fractions = divmod(scaled, _power_of_ten(min(scale, bits)))  # 10**bits is already beyond every value.
    if (broken := fractions != 0).any():
        raise ValueError(f"the decimal{rows.where(broken.argmax())} is not a whole number; scale or round it first")
    return as_values(values)


def _power_of_ten(exponent: int) -> Values:
    return as_values(from_integers(np.array([10])) ** exponent)


def _bignums(field: Field, rows: Selection) -> Values:
    """DuckDB stores a header with the length, and then the big-endian magnitude. A negative value inverts every bit."""
    spans = _checked_spans(field, rows)
    values = zeros((len(rows),))
    for size, group in equal_groups(spans[3] - spans[2]):
        length = size - BIGNUM_HEADER_BYTES
        if length < 1:
            raise ValueError(f"the column is damaged: the BIGNUM{rows.where(group[0])} is too short")
        stored = _gathered(spans, group, size)
        negative = stored[:, 0] < 0x80
        stored[negative] ^= 0xFF
        headers = stored[:, :BIGNUM_HEADER_BYTES].astype(np.int64) @ [1 << 16, 1 << 8, 1]
        if (wrong := headers != BIGNUM_SIGN + length).any():
            raise ValueError(f"the column is damaged: the BIGNUM{rows.where(group[wrong.argmax()])} has a wrong length")
        magnitudes = from_words(stored[:, BIGNUM_HEADER_BYTES:].ravel(), length, True, False)
        values[group] = magnitudes * np.where(negative, -1, 1)
    return values


def equal_groups(keys: NdArray) -> Iterator[tuple[int, NdArray]]:
    """Each distinct key, and the indices at which it stands."""
    order = np.argsort(keys, kind="stable")
    for group in np.split(order, np.flatnonzero(np.diff(keys[order])) + 1) if len(keys) else ():
        yield int(keys[group[0]]), group


def _spans(field: Field, rows: Selection) -> Spans:
    """Of strings or binary values: their buffers, and for each its buffer, start and end, none of them checked."""
    chunk = rows.chunk
    if field.kind == "w":
        size = int(field.format[2:])
        return [chunk.buffer(1, rows.extent * size)], None, rows.indices * size, (rows.indices + 1) * size
    if not field.format.startswith("v"):
        offsets = rows.offsets(np.int64 if field.format.isupper() else np.int32)
        return [chunk.buffer(2, max(offsets[-1], 0))], None, rows.among(offsets), rows.among(offsets[1:])
    sizes = chunk.buffer(chunk.buffer_count - 1, 8 * (chunk.buffer_count - 3)).view(np.int64)
    buffers = [chunk.buffer(i, size) for i, size in enumerate([rows.extent * _VIEW.itemsize, *sizes], 1)]
    views = rows.items(1, _VIEW)
    inline = views["length"] <= _INLINE_BYTES
    starts = np.where(inline, (rows.indices + 1) * _VIEW.itemsize - _INLINE_BYTES, views["start"])
    return buffers, np.where(inline, 0, views["buffer"] + np.int64(1)), starts, starts + views["length"]


def _checked_spans(field: Field, rows: Selection) -> Spans:
    buffers, which, starts, ends = spans = _spans(field, rows)
    room = np.array([*map(len, buffers), -1]).take(0 if which is None else which, mode="clip")
    if (outside := (starts < 0) | (ends < starts) | (ends > room)).any():
        raise ValueError(f"the column is damaged: the value{rows.where(outside.argmax())} lies outside its buffer")
    return spans


def _gathered(spans: Spans, picks: NdArray | slice, size: int) -> NdArray:
    """A new row of bytes for each of these spans, which all have this size."""
    buffers, which, starts, _ = spans
    starts = starts[picks]
    gathered = np.empty((len(starts), size), np.uint8)
    for buffer, here in [(0, np.arange(len(starts)))] if which is None else equal_groups(which[picks]):
        gathered[here] = np.lib.stride_tricks.sliding_window_view(buffers[buffer], size)[starts[here]]
    return gathered


def bytes_of(field: Field, rows: Selection, size: int) -> NdArray:
    """Those of values that must all have this size, one after another."""
    if field.kind == "w" and field.format != f"w:{size}":
        raise ValueError(f"the column holds values of {field.format[2:]} bytes, not of {size}")
    if field.kind not in ("z", "Z", "vz"):
        return rows.items(1, f"V{size}").view(np.uint8)
    _, _, starts, ends = spans = _checked_spans(field, rows)
    if (wrong := ends - starts != size).any():
        i = wrong.argmax()
        raise ValueError(f"the value{rows.where(i)} has {ends[i] - starts[i]} bytes, not {size}")
    return _gathered(spans, slice(None), size).ravel()


# By the meaning of an extension type, or else by the kind of format.
_READERS: dict[str, Callable[[Field, Selection], Values]] = {
    **dict.fromkeys(INTEGERS, lambda field, rows: from_integers(rows.items(1, INTEGERS[field.format]))),
    **dict.fromkeys(("u", "U", "vu"), lambda field, rows: from_spans(*_spans(field, rows), rows.where)),
    **dict.fromkeys(("_pli128", "hugeint"), partial(_words, size=16, signed=True)),  # polars's, and DuckDB's
    **dict.fromkeys(("_plu128", "uhugeint"), partial(_words, size=16, signed=False)),
    "b": lambda _, rows: from_integers(rows.bits(1)),
    "d": _decimals,
    "w": _fixed_size_binary,
    "integer": lambda field, rows: _READERS[field.kind](field, rows),
    "bool": lambda _, rows: from_integers(rows.items(1, np.int8) != 0),
    "bignum": _bignums,
}
