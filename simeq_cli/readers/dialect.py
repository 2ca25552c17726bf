"""Lines to cells: which delimiter a file has, and the one splitter that defines what it says."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress

from simeq_cli.errors import OptionError, SimeqError
from simeq_cli.readers.cells import is_number
from simeq_cli.readers.layout import JUDGED_COLUMNS, Record
from simeq_cli.readers.shapes import TITLE_ROWS, has_dates_across

_CANDIDATES = "\t;,| "
_NAMED = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}
_HEAD_LINES = 300
_FEWEST_HEAD_ROWS = 8
_HEAD_CELLS = 4000


def stated_delimiter(text: str) -> str:
    delimiter = _NAMED.get(text.lower(), text)
    if not _can_delimit(delimiter):
        hint = "--delimiter takes one punctuation mark, such as ';', or the word tab or space"
        raise OptionError(f"'{text}' cannot be a delimiter", hint=hint)
    return delimiter


def declared_delimiter(piece: bytes) -> str | None:
    """The delimiter in a first line such as `sep=;`, which Excel reads."""
    match = re.match(rb'"?sep=(.)"?[ ;,\t]*\n', piece, re.IGNORECASE)
    return match[1].decode() if match and _can_delimit(match[1].decode("latin-1")) else None


def _can_delimit(text: str) -> bool:
    return len(text) == 1 and text.isascii() and not text.isalnum() and text not in '"\r\n\0.+-'


def find_delimiter(head_under: Callable[[str], Iterable[Record]], sample: bytes, decimal_comma: bool) -> str:
    """The delimiter that splits a header and leaves the most digits in cells that are numbers."""
    scores = {}
    for delimiter in _CANDIDATES:
        if delimiter == "," or delimiter.encode() in sample:
            rows: list[list[str]] = []
            with suppress(SimeqError):  # a quote may be left open under the wrong delimiter
                rows.extend(cells for _, cells in head_under(delimiter) if any(cells))
            scores[delimiter] = _score(rows, delimiter)
    best = max(scores, key=scores.__getitem__)
    return ";" if decimal_comma and best == "," and not any(scores[best][:2]) else best


def _score(rows: list[list[str]], delimiter: str) -> tuple[bool, bool, bool, int]:
    numbers = [[cell for cell in cells[:JUDGED_COLUMNS] if is_number(cell)] for cells in rows]
    widths = sorted(len(cells) for cells, found in zip(rows, numbers, strict=True) if found)
    usual = widths[len(widths) // 2] if widths else 2
    headed = usual > 1 and any(len(cells) >= max(2, usual - 1) and _could_be_names(cells) for cells in rows)
    headed = headed or any(len(cells) == usual and has_dates_across(cells) for cells in rows[:TITLE_ROWS])
    # Text has spaces under any delimiter, so they count only where nothing else fits.
    return headed and bool(widths), headed, delimiter != " ", sum(len("".join(found)) for found in numbers)


def _could_be_names(cells: list[str]) -> bool:
    return 2 * sum(cell.lstrip("-−")[:1].isdigit() for cell in cells) < len(cells)


def head_of(records: Iterable[Record]) -> Iterator[Record]:
    """The first records: enough to show the layout, and fewer where they are wide."""
    rows = cells = 0
    for record in records:
        yield record
        if any(map(is_number, record[1][:JUDGED_COLUMNS])):
            rows, cells = rows + 1, cells + len(record[1])
        if (
            rows >= _HEAD_LINES
            or (rows >= _FEWEST_HEAD_ROWS and cells >= _HEAD_CELLS)
            or record[0] > 10 * _HEAD_LINES
        ):
            return


def split_records(
    first_line: int, piece: bytes, later: Iterator[tuple[int, bytes]], delimiter: str, source: str
) -> Iterator[Record]:
    """The records of a piece. Where a quoted cell runs past its end, `later` pieces are drawn in."""
    lines = _lines(piece, delimiter)

    def supply() -> Iterator[str]:
        yield from lines
        for _, more in later:
            lines.extend(added := _lines(more, delimiter))
            yield from added

    reader = csv.reader(supply(), delimiter=delimiter, skipinitialspace=True, strict=True)
    while (at := reader.line_num) < len(lines):
        try:
            cells = next(reader)
        except csv.Error:
            if reader.line_num > at + 1:
                message = f"{source}, line {first_line + at}: a quotation mark is opened and never closed"
                raise SimeqError(message, hint="close it, or remove it") from None
            cells = lines[at].split(delimiter)  # the quotes are part of the text
        yield first_line + at, list(map(str.strip, cells))


def _lines(piece: bytes, delimiter: str) -> list[str]:
    text = piece.decode()
    if '" ' in text and delimiter != " ":
        text = re.sub(f'" +(?=[{re.escape(delimiter)}\n])', '"', text)
    return io.StringIO(text).readlines()
