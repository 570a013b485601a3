"""``limbmul mul``: products of numbers and files, streamed in batches."""

import contextlib
import itertools
import os
import sys
from collections.abc import Iterator, Sequence
from typing import BinaryIO, NamedTuple

from .._files import write_atomically
from .._values.functions import array, to_decimal
from . import lines, tables

_BATCH_ROWS = 1 << 14
_BATCH_DIGITS = 1 << 22


class _Value(NamedTuple):
    text: str
    line: int
    row: int  # below the header, with blank rows counted


class _Factors:
    """A number or a file. `single` is its value if it has only one; `rows` and `blanks` count what has been read."""

    def __init__(self, argument: str, column: str | None, header: bool | None, files: contextlib.ExitStack) -> None:
        self.name = "standard input" if argument == "-" else argument
        self.rows = self.blanks = 0
        stream = self._open(argument, files)
        rows = iter([(1, stream)]) if isinstance(stream, str) else _rows_in(stream, self.name, column, header)
        values = self._without_blanks(rows)
        head = list(itertools.islice(values, 2))
        if not head:
            raise ValueError(f"{self.name} holds no integers")
        self.single = head[0] if len(head) == 1 else None
        self.values = itertools.chain(head, values)

    def _open(self, argument: str, files: contextlib.ExitStack) -> BinaryIO | str:
        """A stream, or the text of a number."""
        if argument == "-":
            if sys.stdin is None:
                raise ValueError("standard input is closed")
            return sys.stdin.buffer
        text = lines.cleaned(argument)
        if lines.is_integer(text):
            if os.path.isfile(argument):
                print(f"limbmul: taking {argument} as a number; the file is ./{argument}", file=sys.stderr)
            return text
        if not os.path.exists(argument):
            raise ValueError(lines.known_cause(text) or f"{argument!r} is neither an integer nor a file")
        return files.enter_context(open(argument, "rb"))

    def _without_blanks(self, rows: Iterator[lines.Row]) -> Iterator[_Value]:
        for line, text in rows:
            self.rows += 1
            if text is None:
                self.blanks += 1
            else:
                yield _Value(text, line, self.rows)


def _rows_in(stream: BinaryIO, name: str, column: str | None, header: bool | None) -> Iterator[lines.Row]:
    text = lines.decoded(stream, name)
    rows = lines.rows_in(text) if column is None else tables.column_in(text, name, column)
    by_number = column is not None and tables.is_number(column)
    if header is not False and (column is None or by_number):
        rows = lines.below_header(rows, name, known=bool(header))
    return lines.checked(rows, name, whole_lines=column is None, advice=tables.TITLE_ADVICE if by_number else "")


def _misaligned(a: _Factors, x: _Value, b: _Factors, problem: str) -> ValueError:
    return ValueError(
        f"{a.name}, line {x.line}: the rows do not line up with those of {b.name}, {problem}; "
        "a blank row may be a missing value, so fill or remove them"
    )


def _pairs(a: _Factors, b: _Factors) -> Iterator[list[str]]:
    """Pair the values in order, unless blank rows may be missing values that shift one file against the other.

    That needs blanks in both files. If only one had missing values, it would run out first, which is an error too.
    """
    shift = None
    for count, (x, y) in enumerate(itertools.zip_longest(a.values, b.values)):
        if x is None or y is None:
            long, short = (a, b) if x else (b, a)
            raise ValueError(
                f"{long.name}, line {(x or y).line}: the files differ in length; "
                f"{short.name} ends after {count} integers"
            )
        if x.row != y.row and not shift:
            shift = _misaligned(a, x, b, f"where it would meet line {y.line}")
        if shift and a.blanks and b.blanks:
            raise shift
        yield [x.text, y.text]
    if shift and a.blanks and b.blanks:
        raise shift


def _beside_single(a: _Factors, b: _Factors, single: _Value) -> Iterator[list[str]]:
    """A file of one value and as many rows as the other may be a column whose other values are missing."""
    yield from ([x.text] for x in a.values)
    if b.rows == a.rows:
        raise _misaligned(b, single, a, "which has values where this file is blank")


def _batches(rows: Iterator[list[str]], shared_digits: int) -> Iterator[list[list[str]]]:
    batch: list[list[str]] = []
    total = 0
    for row in rows:
        digits = shared_digits + sum(map(len, row))
        if batch and (len(batch) == _BATCH_ROWS or total + digits > _BATCH_DIGITS):
            yield batch
            batch, total = [], 0
        batch.append(row)
        total += digits
    yield batch


def multiply(first: str, second: str, output: str | None, columns: Sequence[str], header: bool | None) -> None:
    """`columns` has none, one for both operands, or one for each. A `header` of None is decided by its looks."""
    if first == second == "-":
        raise ValueError("only one operand can be standard input")
    if len(columns) > 2:
        raise ValueError("pass --column once, or once for each operand")
    if header is False and not all(map(tables.is_number, columns)):
        raise ValueError("with --no-header, columns have no names; pass a number, from 1")
    with contextlib.ExitStack() as files:
        a = _Factors(first, columns[0] if columns else None, header, files)
        b = _Factors(second, columns[-1] if columns else None, header, files)
        if a.single and not b.single:
            a, b = b, a
        shared = None if a.single else b.single
        factor = array(shared.text) if shared else None
        rows = _beside_single(a, b, shared) if shared else _pairs(a, b)
        out = sys.stdout.buffer if output is None or output == "-" else files.enter_context(write_atomically(output))
        for batch in _batches(rows, len(shared.text) if shared else 0):
            x, *others = (array(column) for column in zip(*batch, strict=True))
            out.write("\n".join([*to_decimal(x * (others[0] if others else factor)), ""]).encode())
