"""One column of a CSV or TSV file, as spreadsheets save them."""

import contextlib
import csv
import itertools
import re
import sys
import unicodedata
from collections.abc import Iterable, Iterator

from .lines import FENCE, Row, cleaned, known_cause, notify, shown

TITLE_ADVICE = "; to skip a title above the header, pass the column's name"

_DELIMITERS = "\t;,|"  # The earlier wins a tie: a file of semicolons may well hold commas, but hardly the reverse.
_TOTAL = re.compile(r"(?:grand |sub)?(?:totals?|sum):?", re.IGNORECASE)
_SAMPLE_LINES = 50  # in which the delimiter must show, and the header stand
_SAMPLE_CHARACTERS = 1 << 20


def is_number(column: str) -> bool:
    """Columns count from 1, so 0 is a name, and the one that pandas gives a Series."""
    return re.fullmatch("[1-9][0-9]{0,8}", column) is not None


def _reader(lines: Iterable[str], delimiter: str) -> Iterator[list[str]]:
    csv.field_size_limit(sys.maxsize)
    lines = (line if line.strip(" \n") else "\n" for line in lines)  # Spaces alone would pass for an empty cell.
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)


def _is_blank(cells: list[str]) -> bool:
    return not any(map(cleaned, cells))


def _records(lines: Iterable[str], delimiter: str, name: str, first: int) -> Iterator[tuple[int, list[str]]]:
    """The cells of each row, with the number of the line on which it starts."""
    reader, number = _reader(lines, delimiter), first
    try:
        for cells in reader:
            yield number, cells
            number = first + reader.line_num  # type: ignore[attr-defined]
    except csv.Error as error:
        raise ValueError(f"{name}, line {number}: the quotes do not pair up ({error})") from None


def _sampled(sample: list[str], delimiter: str) -> list[list[str]]:
    records: list[list[str]] = []
    with contextlib.suppress(csv.Error):  # It is the wrong delimiter, or the sample ends inside a cell.
        records.extend(itertools.filterfalse(_is_blank, _reader(sample, delimiter)))
    return records


def _name_in(cell: str) -> str:
    """Bytes that are not UTF-8 are taken as Windows's western code page. At worst, the name is then not found."""
    if re.search("[\udc80-\udcff]", cell):
        cell = cell.encode(errors="surrogateescape").decode("cp1252", "replace")
    return " ".join(unicodedata.normalize("NFC", cleaned(cell)).split())


def _places(cells: list[str], column: str) -> list[int]:
    """The cells that hold this name: those that spell it exactly, or else those that differ only in case."""
    names, wanted = [_name_in(cell) for cell in cells], _name_in(column)
    exact = [i for i, name in enumerate(names) if name == wanted]
    return exact or [i for i, name in enumerate(names) if name.casefold() == wanted.casefold()]


def _delimiter(sample: list[str], column: str) -> str:
    def evidence(delimiter: str) -> tuple[bool, int]:
        """Whether it brings the name to light, and how many rows it splits into one number of cells."""
        records = _sampled(sample, delimiter)
        named = [] if is_number(column) else [cells for cells in records if _places(cells, column)]
        width = len((named or records or [[]])[0])
        return bool(named), sum(len(cells) == width for cells in records) * (width > 1)

    best = max(_DELIMITERS, key=evidence)
    return best if evidence(best)[1] else ","


def _sample(lines: Iterator[str]) -> list[str]:
    sample, size = [], 0
    for line in itertools.islice(lines, _SAMPLE_LINES):
        sample.append(line)
        size += len(line)
        if size > _SAMPLE_CHARACTERS:
            break
    return sample


def _find_header(records: Iterator[tuple[int, list[str]]], name: str, column: str) -> tuple[int, int]:
    """The place of the column, and the width of the table. Titles may stand above the header."""
    above: list[list[str]] = []
    for number, cells in itertools.islice(records, _SAMPLE_LINES):
        if places := _places(cells, column):
            if len(places) > 1:
                raise ValueError(f"{name}, line {number}: several columns are named {column!a}; pass a number")
            if any(cleaned(cell).isdigit() for row in above for cell in row[places[0] : places[0] + 1]):
                break  # Those were data, and this is a cell that happens to match.
            if above:
                notify(name, number, "skipping what stands above this header")
            return places[0], len(cells)
        above += [] if _is_blank(cells) else [cells]
    if not above:
        raise ValueError(f"{name} holds no integers")
    names = ", ".join(shown(_name_in(cell)) for cell in max(above, key=len)[:20])
    raise ValueError(f"{name} has no column named {column!a}; it has {names}")


def column_in(lines: Iterator[str], name: str, column: str) -> Iterator[Row]:
    """The rows of a column. One that is picked by its name comes without its header."""
    sample = _sample(lines)
    if declared := sample and re.fullmatch(r'\ufeff?"?sep=(.)"?\n', sample[0], re.IGNORECASE):  # as Excel reads it
        records = _records(itertools.chain(sample[1:], lines), declared[1], name, 2)
    else:
        records = _records(itertools.chain(sample, lines), _delimiter(sample, column), name, 1)
    place, width = (int(column) - 1, 0) if is_number(column) else _find_header(records, name, column)

    last: tuple[int, list[str]] = 0, []
    for number, cells in records:
        if _is_blank(cells) and cells != [""]:  # A lone quoted cell is how pandas writes a null.
            yield number, None
            continue
        if len(cells) <= place:
            advice = "" if width else TITLE_ADVICE
            missing = f"there is no column {place + 1} in a row of {len(cells)}{advice}"
            cause = known_cause(fence[0]) if (fence := re.fullmatch(FENCE, cleaned(cells[0]))) else missing
            raise ValueError(f"{name}, line {number}: {cause}")
        width = width or len(cells)
        if len(cells) > width:
            raise ValueError(
                f"{name}, line {number}: {len(cells)} cells follow a first row of {width}, so the columns are in "
                "doubt; quote any cell that holds the delimiter"
            )
        last = number, cells
        yield number, cleaned(cells[place])
    if any(_TOTAL.fullmatch(cleaned(cell)) for cell in last[1]):
        notify(name, last[0], "this row looks like a total, but is read as data")
