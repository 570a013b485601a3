"""Values from Arrow's layouts. See https://arrow.apache.org/docs/format/Columnar.html.

Nulls are set aside before a layout is read, so whatever lies under them is never looked at.
"""

import re
import sys
from collections.abc import Callable, Iterable, Iterator
from typing import Any, TypeAlias

import numpy as np

from ...._core.cells.packing import from_integers, from_words
from ...._core.cells.text import from_spans
from ...._core.convert.arrow import ArrowField, Chunk, borrow
from ...._core.convert.nesting import position
from ...._types import Flags, NdArray
from ...base import Values, as_values
from .selection import Selection

Column: TypeAlias = tuple[Values, Flags | None]  # the values, and which are missing if any is

_INTEGERS = dict(zip("cCsSiIlL", ("i1", "u1", "i2", "u2", "i4", "u4", "i8", "u8"), strict=True))
_VIEW = np.dtype([("length", "u4"), ("prefix", "u4"), ("buffer", "u4"), ("start", "u4")])
_INLINE_BYTES = 12  # A text this short stands in its view, from the prefix on.


def read_column(column: Any) -> Column:
    """The values of a column or a frame, with 0 for each null, and where the nulls are, or None if there is none."""
    field, chunks = _borrow(column)
    shape = _shape_of_row(field, text=True)
    if shape is None:
        raise TypeError(
            f"expected a column of integers, decimals or strings, but its Arrow format is {_described(field)!r}"
        )
    return _read_chunks(field, chunks, shape)


def read_whole_column(column: Any, text: bool) -> Values | None:
    """A null is an error. None if its type is not one that is read from buffers, as strings are only with `text`."""
    field, chunks = _borrow(column)
    shape = _shape_of_row(field, text)
    if shape is None:
        return None
    values, missing = _read_chunks(field, chunks, shape)
    if missing is not None:
        raise _missing_value(position(missing.argmax(), missing.shape))
    return values


def read_binary(column: Any, size: int) -> NdArray:
    """The bytes of a binary column whose values all have this size, one after another."""
    field, chunks = _borrow(column)
    addresses = str(getattr(column, "dtype", None)) == "Object"  # which is how polars lends Python objects
    if addresses or not re.fullmatch(r"w:\d+|z|Z|vz", (field.dictionary or field).format):
        raise TypeError("from_bytes takes a binary column; read integers, decimals and strings with limbmul.array")
    parts = [_bytes(field, rows, size) for rows in _rows_of(chunks)]
    return parts[0] if len(parts) == 1 else np.concatenate([np.empty(0, np.uint8), *parts])


def _described(field: ArrowField) -> str:
    inner = ", ".join(map(_described, field.children))
    return _described(field.dictionary) if field.dictionary else field.format + (f"({inner})" if inner else "")


def _missing_value(where: str) -> TypeError:
    return TypeError(f"expected an integer{where}, but got a missing value; fill or drop the nulls first")


def _borrow(column: Any) -> tuple[ArrowField, Iterable[Chunk]]:
    """Capsules do not say how long the buffers are, so pyarrow, which knows, checks them against the last offset."""
    pyarrow = sys.modules.get("pyarrow")
    if pyarrow and isinstance(column, pyarrow.Array | pyarrow.ChunkedArray | pyarrow.RecordBatch | pyarrow.Table):
        try:
            column.validate()
        except (pyarrow.ArrowInvalid, pyarrow.ArrowIndexError) as error:
            raise ValueError(f"the column is damaged: {error}") from None
    return borrow(column)


def _shape_of_row(field: ArrowField, text: bool) -> tuple[int, ...] | None:
    """None unless the field holds integers, in rows of one shape."""
    kind, _, details = field.format.partition(":")
    if field.dictionary:
        return _shape_of_row(field.dictionary, text)
    if kind == "+r":
        return _shape_of_row(field.children[1], text)
    if kind in ("+s", "+w"):
        inner, *others = {_shape_of_row(child, text) for child in field.children} or {()}
        return None if inner is None or others else (int(details or len(field.children)), *inner)
    return () if kind == "n" or (kind in _LEAVES and (text or _LEAVES[kind] is not _texts)) else None


def _rows_of(chunks: Iterable[Chunk]) -> Iterator[Selection]:
    first = 0
    for chunk in chunks:
        if chunk.length:
            yield Selection(chunk, range(chunk.length), lambda i, first=first: (first + i,))  # type: ignore[misc]
        first += chunk.length


def _zeros(shape: tuple[int, ...]) -> Values:
    return from_integers(np.zeros(shape, np.int64))


def _read_chunks(field: ArrowField, chunks: Iterable[Chunk], shape: tuple[int, ...]) -> Column:
    parts = [_read(field, rows, shape) for rows in _rows_of(chunks)] or [(_zeros((0, *shape)), None)]
    return parts[0] if len(parts) == 1 else _joined(parts, np.concatenate)


def _joined(parts: list[Column], join: Callable[[list[Any]], Any]) -> Column:
    values = join([values for values, _ in parts])
    if all(missing is None for _, missing in parts):
        return values, None
    return values, join([np.zeros(part.shape, np.bool_) if missing is None else missing for part, missing in parts])


def _read(field: ArrowField, rows: Selection, shape: tuple[int, ...]) -> Column:
    whole = (len(rows), *shape)
    if 0 in whole:
        return _zeros(whole), None
    if field.format == "n":
        return _zeros(whole), np.ones(whole, np.bool_)
    nulls = rows.nulls()
    if nulls is None:
        return _read_present(field, rows, shape)
    values, missing, present = _zeros(whole), np.ones(whole, np.bool_), np.flatnonzero(~nulls)
    if present.size:
        values[present], inner = _read_present(field, rows.only(present), shape)
        missing[present] = False if inner is None else inner
    return values, missing


def _read_present(field: ArrowField, rows: Selection, shape: tuple[int, ...]) -> Column:
    if field.dictionary:
        return _read(field.dictionary, _in_dictionary(field, rows), shape)
    match field.format.partition(":")[0]:
        case "+s":
            members = [_read(child, rows.in_member(i), shape[1:]) for i, child in enumerate(field.children)]
            return _joined(members, lambda columns: np.stack(columns, 1))
        case "+w":
            values, missing = _read(field.children[0], _in_lists(rows, shape[0]), shape[1:])
            return values.reshape(-1, *shape), None if missing is None else missing.reshape(-1, *shape)
        case "+r":
            return _read(field.children[1], _in_runs(field, rows), shape)
        case kind:
            return _LEAVES[kind](field.format, rows), None


def _in_dictionary(field: ArrowField, rows: Selection) -> Selection:
    return rows.referring_to(rows.chunk.dictionary(), rows.items(1, _INTEGERS[field.format]), rows.place)


def _in_lists(rows: Selection, size: int) -> Selection:
    picks = np.add.outer(rows.indices * size, np.arange(size)).ravel()
    return rows.referring_to(rows.chunk.child(0), picks, lambda i: (*rows.place(i // size), i % size))


def _in_runs(field: ArrowField, rows: Selection) -> Selection:
    runs = rows.chunk.child(0)
    ends = Selection(runs, range(runs.length), rows.place).items(1, _INTEGERS[field.children[0].format])
    return rows.referring_to(rows.chunk.child(1), np.searchsorted(ends, rows.indices, "right"), rows.place)


def _words(rows: Selection, size: int, signed: bool) -> Values:
    return from_words(rows.items(1, f"V{size}").view(np.uint8), size, False, signed)


def _decimals(format: str, rows: Selection) -> Values:
    _, scale, bits, *_ = map(int, [*format[2:].split(","), "128"])
    scaled = _words(rows, bits // 8, signed=True)
    if scale <= 0:
        return as_values(scaled * _power_of_ten(-scale)) if scale else scaled
    values, fractions = divmod(scaled, _power_of_ten(min(scale, bits)))  # 10**bits is already beyond every value.
    if (broken := fractions != 0).any():
        raise ValueError(f"the decimal{rows.where(broken.argmax())} is not a whole number; scale or round it first")
    return as_values(values)


def _power_of_ten(exponent: int) -> Any:
    return from_integers(np.array([10])) ** exponent


def _spans(format: str, rows: Selection) -> tuple[list[NdArray], NdArray | None, NdArray, NdArray]:
    """Of strings or binary values: their buffers, and for each its buffer, start and end, none of them checked."""
    chunk = rows.chunk
    if not format.startswith("v"):
        dtype = np.dtype(np.int64 if format.isupper() else np.int32)
        offsets = chunk.buffer(1, (rows.extent + 1) * dtype.itemsize).view(dtype)
        return [chunk.buffer(2, max(offsets[-1], 0))], None, rows.among(offsets), rows.among(offsets[1:])
    sizes = chunk.buffer(chunk.buffer_count - 1, 8 * (chunk.buffer_count - 3)).view(np.int64)
    buffers = [chunk.buffer(i, size) for i, size in enumerate([rows.extent * _VIEW.itemsize, *sizes], 1)]
    views = rows.items(1, _VIEW)
    inline = views["length"] <= _INLINE_BYTES
    starts = np.where(inline, (rows.indices + 1) * _VIEW.itemsize - _INLINE_BYTES, views["start"])
    return buffers, np.where(inline, 0, views["buffer"] + np.int64(1)), starts, starts + views["length"]


def _texts(format: str, rows: Selection) -> Values:
    return from_spans(*_spans(format, rows), rows.where)


def _bytes(field: ArrowField, rows: Selection, size: int) -> NdArray:
    if (nulls := rows.nulls()) is not None:
        raise _missing_value(rows.where(nulls.argmax()))
    if field.dictionary:
        return _bytes(field.dictionary, _in_dictionary(field, rows), size)
    if field.format == f"w:{size}":
        return rows.items(1, f"V{size}").view(np.uint8)
    if field.format.startswith("w:"):
        raise ValueError(f"the column holds values of {field.format[2:]} bytes, not of {size}")

    buffers, which, starts, ends = _spans(field.format, rows)
    which = np.zeros(len(rows), np.int64) if which is None else which
    room = np.array([*map(len, buffers), -1]).take(which, mode="clip")
    if (outside := (starts < 0) | (ends < starts) | (ends > room)).any():
        raise ValueError(f"the column is damaged: the value{rows.where(outside.argmax())} lies outside its buffer")
    if (wrong := ends - starts != size).any():
        i = wrong.argmax()
        raise ValueError(f"the value{rows.where(i)} has {ends[i] - starts[i]} bytes, not {size}")
    gathered = np.empty((len(rows), size), np.uint8)
    for buffer in np.unique(which):
        here = which == buffer
        gathered[here] = np.lib.stride_tricks.sliding_window_view(buffers[buffer], size)[starts[here]]
    return gathered.ravel()


_LEAVES: dict[str, Callable[[str, Selection], Values]] = {
    **dict.fromkeys(_INTEGERS, lambda format, rows: from_integers(rows.items(1, _INTEGERS[format]))),
    **dict.fromkeys(("u", "U", "vu"), _texts),
    "b": lambda _, rows: from_integers(rows.bits(1)),
    "d": _decimals,
    "_pli128": lambda _, rows: _words(rows, 16, signed=True),  # polars's own two formats
    "_plu128": lambda _, rows: _words(rows, 16, signed=False),
}
