"""Reading integers from files as people save them, one on each line."""

import codecs
import io
import itertools
import re
import sys
from collections.abc import Iterator
from typing import BinaryIO, TypeAlias

from .._core.convert.numerals import INTEGER

Row: TypeAlias = tuple[int, str | None]  # the number of its line, and its clean text, or None if it is blank

FENCE = r"(?:```|~~~).*+"

_CELLS = re.compile("[,;\t|]")
_SPACES = " \t\r\n\v\f\x1a\xa0\udca0\ufeff\u2007\u2009\u200b\u202f\u3000"  # \udca0 is a Latin-1 no-break space
_QUOTES = ('""', "''", "\u201c\u201d", "\u2018\u2019")

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_NOT_TEXT = (
    (b"\x1f\x8b", "is compressed; pipe it in, as in: zcat FILE | limbmul mul - B"),
    (b"PK\x03\x04", "is a zip archive or a spreadsheet; save it as CSV"),
    (b"PAR1", "is a Parquet file; save its column as CSV, or read it in Python with pandas or pyarrow"),
    (b"ARRO", "is an Arrow or Feather file; save its column as CSV, or read it in Python with pyarrow"),
    (b"\x93NUM", "is a file of numpy's; save its values as text, or read it in Python"),
    (b"\xd0\xcf\x11\xe0", "is an old Excel workbook; save it as CSV"),
)

# What a line that is not an integer may be, first match first.
_CAUSES = tuple(
    (re.compile(pattern, re.IGNORECASE), cause)
    for pattern, cause in (
        (
            r"[+-]?\d*+[.,]?\d++e[+-]?\d++",
            "is in scientific notation, which may have lost digits; export it as text",
        ),
        (r"[+-]?\d*+\.\d*+", "has a decimal point, so it may be rounded or grouped; write whole digits only"),
        (
            r"[+-]?\d++(?:[,.;'\s]++[+-]?\d++)++",
            "is ambiguous: it could be grouped digits, a fraction or several values",
        ),
        (r"\(\d++\)|\d++-", "may be negative, as accounts write it; put the minus in front"),
        (r"(?=.*[^\0-\x7f])[+-]?\d++", "has digits other than the ASCII 0 to 9"),
        (FENCE, "is the fence of a Markdown code block; remove the fences"),
        (r"[+-]?inf(?:inity)?", "is not finite"),
        (r"[+-]?(?:nan|n/?a|<na>|null|none|#n/a|#[\w/]++[!?])|#++", "is a missing value"),
        (r"(?=.*\d|.{8})[0-9a-f]{4,}+", "looks hexadecimal, but has no 0x"),
    )
)


def cleaned(line: str) -> str:
    """Without spaces, quotes and empty columns around it."""
    text = line.strip(_SPACES).rstrip(",;" + _SPACES)
    text = text[1:] if text.startswith('="') else text  # how spreadsheets are told to keep digits
    while len(text) > 1 and text[0] + text[-1] in _QUOTES:
        text = text[1:-1].strip(_SPACES)
    return text.removeprefix("'").replace("\u2212", "-")


def is_integer(text: str) -> bool:
    return INTEGER.fullmatch(text) is not None


def known_cause(text: str) -> str | None:
    return next((f"{shown(text)} {cause}" for pattern, cause in _CAUSES if pattern.fullmatch(text)), None)


def shown(text: str) -> str:
    return ascii(text if len(text) <= 40 else f"{text[:37]}...")


def _cause(text: str) -> str:
    prefix = INTEGER.match(text)
    position = prefix.end() if prefix else 0
    unexpected = f"unexpected {text[position]!a} at character {position + 1}"
    return known_cause(text) or f"{shown(text)} is not an integer: {unexpected}"


def _is_header(text: str) -> bool:
    """It starts like a name. A damaged number must not be skipped as one."""
    starts_like_a_name = text[0].isalpha() or text[0] in '#_"' or not text[0].isprintable()
    letters, digits = sum(map(str.isalpha, text)), sum(map(str.isdigit, text))
    return starts_like_a_name and letters > 0 and digits <= 4 * letters and "\0" not in text and not known_cause(text)


class _Rejoined(io.RawIOBase):
    """A stream with its first bytes put back, which a pipe cannot do by seeking."""

    def __init__(self, head: bytes, rest: BinaryIO) -> None:
        self._head, self._rest = io.BytesIO(head), rest

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: memoryview) -> int:  # type: ignore[override]
        data = self._head.read(len(buffer)) or self._rest.read(len(buffer))
        buffer[: len(data)] = data
        return len(data)


def decoded(stream: BinaryIO, name: str) -> io.TextIOWrapper:
    head = stream.read(4)
    for magic, problem in _NOT_TEXT:
        if head.startswith(magic):
            raise ValueError(f"{name} {problem}")
    # Without a mark, the zero bytes of ASCII characters give UTF-16 away.
    unmarked = "utf-16-be" if head[:1] == b"\0" else "utf-16-le" if head[1:2] == b"\0" else "utf-8"
    encoding = next((encoding for mark, encoding in _MARKS if head.startswith(mark)), unmarked)
    errors = "surrogateescape" if encoding == "utf-8" else "replace"
    return io.TextIOWrapper(io.BufferedReader(_Rejoined(head, stream)), encoding, errors)


def rows_in(lines: Iterator[str]) -> Iterator[Row]:
    for number, line in enumerate(lines, 1):
        text = cleaned(line)
        yield number, text if text or any(quotes[0] in line for quotes in _QUOTES) else None


def notify(name: str, number: int, notice: str) -> None:
    print(f"limbmul: {name}, line {number}: {notice}", file=sys.stderr)


def below_header(rows: Iterator[Row], name: str, known: bool) -> Iterator[Row]:
    """Unless it is known that the first row with anything in it is a header, it must look like one."""
    blanks = 0
    for number, text in rows:
        if text is None:
            blanks += 1
        elif known:
            return rows
        elif text and _is_header(text):
            notify(name, number, f"skipping the header {shown(text)}")
            return rows
        else:
            return itertools.chain(((i, None) for i in range(number - blanks, number)), [(number, text)], rows)
    return rows


def checked(rows: Iterator[Row], name: str, whole_lines: bool, advice: str = "") -> Iterator[Row]:
    """Each row is blank or an integer. `advice` ends an error that comes before the first integer."""
    for number, text in rows:
        if text is not None:
            if not is_integer(text):
                cause = _cause(text) if text else "the empty cell is a missing value"
                if whole_lines and _CELLS.search(text):
                    advice = "; to read one column of a table, pass --column"
                raise ValueError(f"{name}, line {number}: {cause}{advice}")
            advice = ""
        yield number, text
