"""Values from Arrow's layouts. See https://arrow.apache.org/docs/format/Columnar.html.

Nulls are set aside before a layout is read, so whatever lies under them is never looked at.
"""

import dataclasses
import itertools
import math
import re
import sys
from collections.abc import Callable, Iterable, Iterator
from typing import Any, TypeAlias, cast

import numpy as np

from ...._core.cells.packing import from_ints, to_objects
from ...._core.convert.arrow import ArrowField, Chunk, borrow
from ...._core.convert.nesting import flatten, position
from ...._types import Flags, NdArray
from ...base import Shape, Values
from .fields import BINARY, Field, bare, interpreted
from .leaves import INTEGERS, bytes_of, is_leaf, read_leaf, zeros
from .selection import Selection

Column: TypeAlias = tuple[Values, Flags | None]  # the values, and which are missing if any is

_LISTS = {"+l": np.int32, "+L": np.int64, "+vl": np.int32, "+vL": np.int64}  # those of any length, and their offsets


def read_column(column: Any) -> Column:
    """The values of a column or a frame, with 0 for each null, and where the nulls are, or None if there is none."""
    field, chunks = _open(column)
    shape = _shape_of_row(field, text=True)
    if shape is None:
        raise TypeError(f"expected a column of integers, decimals or strings, but its Arrow format is {str(field)!r}")
    return _read_chunks(field, chunks, shape)


def read_whole_column(column: Any, text: bool) -> Values | None:
    """A null is an error. None if its type is not one that is read from buffers, as strings are only with `text`."""
    field, chunks = _open(column)
    shape = _shape_of_row(field, text)
    if shape is not None:
        values, missing = _read_chunks(field, chunks, shape)
        if missing is not None:
            raise _missing_value(position(missing.argmax(), missing.shape))
        return values
    if not (field.has_extension or _holds_integers(field, text)):
        return None
    shape, flat = flatten(_as_objects(field, chunks, text))
    return cast("Values", from_ints(flat, shape))


def read_extension(column: Any, text: bool) -> NdArray | None:
    """For code that takes Python objects: ints, lists and None in place of the storage of any extension type.

    None for a column that has no such type, and so can list its own objects.
    """
    field, chunks = _open(column)
    return _as_objects(field, chunks, text) if field.has_extension else None


def read_binary(column: Any, size: int) -> NdArray:
    """The bytes of a binary column whose values all have this size, one after another."""
    field, chunks = _open(column, bare)
    if not re.fullmatch(BINARY, (field.dictionary or field).format):
        raise TypeError("from_bytes takes a binary column; read integers, decimals and strings with limbmul.array")
    parts = [_bytes(field, rows, size) for rows in _rows_of(chunks)]
    return parts[0] if len(parts) == 1 else np.concatenate([np.empty(0, np.uint8), *parts])


def _missing_value(where: str) -> TypeError:
    return TypeError(f"expected an integer{where}, but got a missing value; fill or drop the nulls first")


def _open(column: Any, describe: Callable[[ArrowField], Field] = interpreted) -> tuple[Field, Iterable[Chunk]]:
    """Capsules do not say how long the buffers are, so pyarrow, which knows, checks them against the last offset."""
    pyarrow = sys.modules.get("pyarrow")
    if pyarrow and isinstance(column, pyarrow.Array | pyarrow.ChunkedArray | pyarrow.RecordBatch | pyarrow.Table):
        try:
            column.validate()
        except (pyarrow.ArrowInvalid, pyarrow.ArrowIndexError) as error:
            raise ValueError(f"the column is damaged: {error}") from None
    lent, chunks = borrow(column)
    field, polars = describe(lent), sys.modules.get("polars")
    if polars and isinstance(column, polars.Series | polars.DataFrame):
        field = _with_addresses_named(field)
    return field, chunks


def _with_addresses_named(field: Field) -> Field:
    """polars has no binary type of a fixed size, and lends the addresses of Python objects as one."""
    if field.format == "w:8":
        return Field("Python objects")
    return dataclasses.replace(field, children=tuple(map(_with_addresses_named, field.children)))


def _shape_of_row(field: Field, text: bool) -> Shape | None:
    """None unless the field holds integers, in rows of one shape."""
    if field.dictionary:
        return _shape_of_row(field.dictionary, text)
    if field.kind == "+r":
        return _shape_of_row(field.children[1], text)
    if field.kind not in ("+s", "+w"):
        return () if field.kind == "n" or is_leaf(field, text) else None
    inner, *others = {_shape_of_row(child, text) for child in field.children} or {()}
    return None if inner is None or others else (*field.shape, *inner)


def _holds_integers(field: Field, text: bool) -> bool:
    """In rows of any shapes."""
    if field.dictionary:
        return _holds_integers(field.dictionary, text)
    if field.kind in ("+r", "+s", "+w", *_LISTS):
        return all(_holds_integers(child, text) for child in field.children)
    return _shape_of_row(field, text) is not None


def _rows_of(chunks: Iterable[Chunk]) -> Iterator[Selection]:
    first = 0
    for chunk in chunks:
        if chunk.length:
            yield Selection(chunk, range(chunk.length), lambda i, first=first: (first + i,))  # type: ignore[misc]
        first += chunk.length


def _read_chunks(field: Field, chunks: Iterable[Chunk], shape: Shape) -> Column:
    parts = [_read(field, rows, shape) for rows in _rows_of(chunks)] or [(zeros((0, *shape)), None)]
    return parts[0] if len(parts) == 1 else _joined(parts, np.concatenate)


def _joined(parts: list[Column], join: Callable[[list[Any]], Any]) -> Column:
    values = join([values for values, _ in parts])
    if all(missing is None for _, missing in parts):
        return values, None
    return values, join([np.zeros(part.shape, np.bool_) if missing is None else missing for part, missing in parts])


def _read(field: Field, rows: Selection, shape: Shape) -> Column:
    whole = (len(rows), *shape)
    if 0 in whole:
        return zeros(whole), None
    if field.format == "n":
        return zeros(whole), np.ones(whole, np.bool_)
    nulls = rows.nulls()
    if nulls is None:
        return _read_present(field, rows, shape)
    values, missing, present = zeros(whole), np.ones(whole, np.bool_), np.flatnonzero(~nulls)
    if present.size:
        values[present], inner = _read_present(field, rows.only(present), shape)
        missing[present] = False if inner is None else inner
    return values, missing


def _read_present(field: Field, rows: Selection, shape: Shape) -> Column:
    if field.dictionary:
        return _read(field.dictionary, _in_dictionary(field, rows), shape)
    match field.kind:
        case "+s":
            members = [_read(child, rows.in_member(i), shape[1:]) for i, child in enumerate(field.children)]
            return _joined(members, lambda columns: np.stack(columns, 1))
        case "+w":
            values, missing = _read(field.children[0], _in_blocks(field, rows), shape[len(field.shape) :])
            return values.reshape(-1, *shape), None if missing is None else missing.reshape(-1, *shape)
        case "+r":
            return _read(field.children[1], _in_runs(field, rows), shape)
        case _:
            return read_leaf(field, rows), None


def _as_objects(field: Field, chunks: Iterable[Chunk], text: bool) -> NdArray:
    """Only the values say whether lists of any length make an array, so they take the way of nested Python lists."""
    if not _holds_integers(field, text):
        raise TypeError(f"expected integers throughout a column of the Arrow format {str(field)!r}")
    items = [item for rows in _rows_of(chunks) for item in _listed(field, rows)]
    shape = _shape_of_row(field, text) or (field.shape if field.kind == "+s" else ())
    return np.array(items, object) if items else np.empty((0, *shape), object)


def _listed(field: Field, rows: Selection) -> list[Any]:
    if (shape := _shape_of_row(field, text=True)) is not None:
        values, missing = _read(field, rows, shape)
        return list(np.where(False if missing is None else missing, np.array(None), to_objects(values)).tolist())
    if not len(rows):
        return []
    if (nulls := rows.nulls()) is not None:
        present = iter(_listed(field, rows.only(np.flatnonzero(~nulls))))
        return [None if null else next(present) for null in nulls]
    if field.dictionary:
        return _listed(field.dictionary, _in_dictionary(field, rows))
    if field.kind == "+r":
        return _listed(field.children[1], _in_runs(field, rows))
    if field.kind == "+s":
        return list(zip(*(_listed(child, rows.in_member(i)) for i, child in enumerate(field.children)), strict=True))
    if field.kind == "+w":
        items = _listed(field.children[0], _in_blocks(field, rows))
        return list(np.fromiter(items, object).reshape(len(rows), *field.shape).tolist())
    lengths, members = _in_lists(field, rows)
    remaining = iter(_listed(field.children[0], members))
    return [list(itertools.islice(remaining, length)) for length in lengths.tolist()]


def _in_dictionary(field: Field, rows: Selection) -> Selection:
    return rows.referring_to(rows.chunk.dictionary(), rows.items(1, INTEGERS[field.format]), rows.place)


def _in_blocks(field: Field, rows: Selection) -> Selection:
    """The members of lists of one length, or of tensors, in the order of their own axes."""
    shape, size = field.shape, math.prod(field.shape)
    within = np.arange(size).reshape(field.extents).transpose(field.axes) if field.meaning else np.arange(size)
    picks = np.add.outer(rows.indices * size, within).ravel()
    return rows.referring_to(
        rows.chunk.child(0), picks, lambda i: (*rows.place(i // size), *map(int, np.unravel_index(i % size, shape)))
    )


def _in_lists(field: Field, rows: Selection) -> tuple[NdArray, Selection]:
    """The length of each list, and the members of them all."""
    dtype, child = _LISTS[field.kind], rows.chunk.child(0)
    if field.kind.startswith("+v"):
        starts, lengths = (rows.items(buffer, dtype).astype(np.int64) for buffer in (1, 2))
    else:
        offsets = rows.offsets(dtype)
        starts = rows.among(offsets).astype(np.int64)
        lengths = rows.among(offsets[1:]) - starts
    if (outside := (starts < 0) | (lengths < 0) | (lengths > child.length - starts)).any():
        raise ValueError(f"the column is damaged: the list{rows.where(outside.argmax())} lies outside it")
    owners = np.repeat(np.arange(len(rows)), lengths)
    places = np.arange(len(owners)) - (np.cumsum(lengths) - lengths)[owners]
    return lengths, rows.referring_to(child, starts[owners] + places, lambda i: (*rows.place(owners[i]), places[i]))


def _in_runs(field: Field, rows: Selection) -> Selection:
    runs = rows.chunk.child(0)
    ends = Selection(runs, range(runs.length), rows.place).items(1, INTEGERS[field.children[0].format])
    return rows.referring_to(rows.chunk.child(1), np.searchsorted(ends, rows.indices, "right"), rows.place)


def _bytes(field: Field, rows: Selection, size: int) -> NdArray:
    if (nulls := rows.nulls()) is not None:
        raise _missing_value(rows.where(nulls.argmax()))
    if field.dictionary:
        return _bytes(field.dictionary, _in_dictionary(field, rows), size)
    return bytes_of(field, rows, size)
