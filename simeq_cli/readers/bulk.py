"""Reads column by column the pieces of a large text file in which every line is a plain row or a comment.

It never reports a fault. At the least doubt it declines, and the piece is read row by row, so that a
file means the same whatever its size.
"""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import chain, compress
from typing import Any, NamedTuple

import numpy as np

from simeq_cli.arrays import Flags, Floats, Ints
from simeq_cli.readers.body import Batch, Body
from simeq_cli.readers.cells import MISSING, Notation, as_label
from simeq_cli.readers.content import Piece, count_byte
from simeq_cli.readers.layout import Record
from simeq_cli.readers.parsers import ColumnRequest, parse_with_polars, parse_with_python, with_marks_swapped
from simeq_cli.readers.spellings import dates_across
from simeq_cli.readers.threads import mapped_ahead

_PART_BYTES = 1 << 17
_SWAP_MARKS = bytes.maketrans(b".,", b",.")
_NEWLINE, _QUOTE, _HASH = b'\n"#'


class Attempt(NamedTuple):
    piece: Piece
    batch: Batch | None = None  # None if it is declined
    comments: Sequence[Record] = ()


class BulkParser:
    def __init__(
        self,
        delimiter: str,
        body: Body,
        numeric: list[int],
        textual: list[int],
        notation: Notation,
        with_polars: bool,
    ) -> None:
        self._delimiter, self._body, self._notation = delimiter, body, notation
        # Both parsers read a point as the decimal mark, so where a comma is, the two change places.
        self._swaps = notation.mark == ","
        # One column is always read as numbers, so that the header of a second table is declined.
        numeric = numeric or sorted(body.layout.plain - {*textual})[-1:]
        self._request = ColumnRequest(self._swapped(delimiter), body.width, numeric, textual)
        self._parser = parse_with_polars if with_polars else parse_with_python

    def attempts(self, pieces: Iterator[Piece]) -> Iterator[Attempt]:
        """The text in order. Polars releases the GIL, so its pieces are parsed while others are stored."""
        if self._parser is parse_with_polars:
            return chain.from_iterable(mapped_ahead(self._attempt, pieces))
        return chain.from_iterable(map(self._attempt, pieces))

    def _attempt(self, piece: Piece) -> list[Attempt]:
        """A declined piece is tried again in parts, so that one odd line slows few others."""
        whole, (lines, text) = self._parse(piece), piece
        if whole.batch is not None or len(text) < 2 * _PART_BYTES:
            return [whole]
        parts, start = [], 0
        while part := text[start : text.find(b"\n", start + _PART_BYTES) + 1 or len(text)]:
            count = count_byte(part, b"\n")
            parts.append(self._parse((lines[:count], part)))
            lines, start = lines[count:], start + len(part)
        return parts

    def _parse(self, piece: Piece) -> Attempt:
        lines: Sequence[int] | Ints = piece[0]
        rows, comments = piece[1], list[Record]()
        has_hash, has_quotes = b"#" in rows, b'"' in rows
        if has_hash or not self._has_full_rows(rows, len(lines), has_quotes):
            rows, lines, comments = self._without_comments(piece[0].start, rows)
            if not self._has_full_rows(rows, len(lines), has_quotes) or _has_odd_comment(rows):
                return Attempt(piece)
        columns = self._columns(rows) if self._is_plain(rows, int(lines[-1])) else None
        if not columns or any(len(column) != len(lines) for column in columns.values()):
            return Attempt(piece)
        numbers = {position: columns.pop(position) for position in self._request.numeric}
        if any(np.isinf(values).any() for values in numbers.values()):
            return Attempt(piece)
        is_blank = _lacks_numbers(numbers, len(lines))
        if (is_blank.any() and self._has_empty_row(rows)) or self._may_hold_header(rows, lines, is_blank):
            return Attempt(piece)
        if self._swaps:
            columns = {position: with_marks_swapped(cells) for position, cells in columns.items()}
        return Attempt(piece, Batch(lines, numbers | columns), comments)

    def _without_comments(self, first_line: int, piece: bytes) -> tuple[bytes, Ints, list[Record]]:
        """The lines that are neither comments nor empty, their numbers, and the comments."""
        text = np.frombuffer(piece, np.uint8)
        ends = np.flatnonzero(text == _NEWLINE) + 1
        starts = np.append(0, ends[:-1])
        kept, comments, stretches, position = np.ones(len(ends), bool), [], [], 0
        for at in np.flatnonzero(np.isin(text[starts], (_HASH, _NEWLINE))).tolist():
            line = piece[starts[at] : ends[at]].decode()
            cells = list(map(str.strip, line.split(self._delimiter)))
            if line == "\n" or (self._body.is_comment(cells[0]) and f'{self._delimiter}"' not in line):
                comments += [(first_line + at, cells)] if cells[0] else []
                stretches.append(memoryview(piece)[position : starts[at]])
                kept[at], position = False, ends[at]
        return b"".join([*stretches, piece[position:]]), first_line + np.flatnonzero(kept), comments

    def _has_full_rows(self, piece: bytes, rows: int, has_quotes: bool) -> bool:
        """A parser refuses a long row, so this count of the delimiters rules out a short one."""
        delimiter = self._delimiter.encode()
        quoted = _quoted_delimiters(piece, delimiter[0]) if has_quotes else 0
        if quoted is None or not rows or self._body.width == 1:
            return False
        return count_byte(piece, delimiter) - quoted == rows * (self._body.width - 1)

    def _is_plain(self, piece: bytes, last_line: int) -> bool:
        """Whether no number is in doubt, and the table surely goes on to the end of the piece."""
        if not self._notation.sure and self._notation.mark.encode() in piece:
            return False
        if self._body.layout.end is not None:
            return last_line <= self._body.layout.end
        cells = self._cells(piece[piece.rfind(b"\n", 0, -1) + 1 :])
        return any(cells) and self._body.is_data(cells, follows_data=False)

    def _may_hold_header(self, piece: bytes, lines: Sequence[int] | Ints, is_blank: Flags) -> bool:
        """Whether a row of years, which pass for numbers, comes first or after a break in the data."""
        follows_break = np.append(True, is_blank[:-1])
        if not isinstance(lines, range):
            follows_break[1:] |= np.diff(lines) > 1
        starts_run = follows_break & ~is_blank
        last_start = np.flatnonzero(starts_run).max(initial=0)  # no line after it need be split off
        first_lines = compress(io.BytesIO(piece), starts_run[: last_start + 1].tolist())
        return any(dates_across(self._cells(line)) for line in first_lines)

    def _cells(self, line: bytes) -> list[str]:
        text = line.decode()
        with suppress(csv.Error):  # a cell is past the module's limit
            return list(map(str.strip, next(csv.reader([text], delimiter=self._delimiter))))
        return list(map(str.strip, text.split(self._delimiter)))

    def _has_empty_row(self, piece: bytes) -> bool:
        empty_row = rf'\n(?:[^\S\n]|["{re.escape(self._delimiter)}])*\n'
        return re.search(empty_row, "\n" + piece.decode()) is not None

    def _columns(self, piece: bytes) -> dict[int, Any] | None:
        """Marks for missing values are looked for only once a piece has needed it."""
        rows, request = piece.translate(_SWAP_MARKS) if self._swaps else piece, self._request
        columns = self._parser(rows, request)
        if columns is not None or request.missing:
            return columns
        marks = {form for mark in MISSING for form in (mark, mark.upper())} | {*self._notation.missing}
        missing = [self._swapped(mark) for mark in marks if mark and not (request.textual and as_label(mark))]
        self._request = request._replace(missing=missing)
        return self._parser(rows, self._request)

    def _swapped(self, text: str) -> str:
        return text.encode().translate(_SWAP_MARKS).decode() if self._swaps else text


def _lacks_numbers(numbers: dict[int, Floats], rows: int) -> Flags:
    """The rows in which all of these columns are missing."""
    is_blank = np.ones(rows, bool)
    for values in numbers.values():
        if is_blank.any():
            is_blank &= np.isnan(values)
    return is_blank


def _has_odd_comment(piece: bytes) -> bool:
    """Whether a comment is left, with spaces or a quote before its #."""
    return b"#" in piece and re.search(r'\n(?:[^\S\n]|")*#(?!N/A)', "\n" + piece.decode()) is not None


def _quoted_delimiters(piece: bytes, delimiter: int) -> int | None:
    """How many delimiters lie inside quotes; None unless each pair encloses one whole cell on one line."""
    text = np.frombuffer(piece, np.uint8)
    quotes = np.flatnonzero(text == _QUOTE)
    opening, closing = quotes[::2], quotes[1::2]
    # The piece ends in a newline, which therefore also stands before its first character.
    outside = np.concatenate([text[opening - 1], text[closing + 1]])
    if len(quotes) % 2 or not ((outside == delimiter) | (outside == _NEWLINE)).all():
        return None
    lengths = closing - opening
    inside = text[np.repeat(closing - np.cumsum(lengths), lengths) + np.arange(lengths.sum())]
    return None if (inside == _NEWLINE).any() else int(np.count_nonzero(inside == delimiter))
