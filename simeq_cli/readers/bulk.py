"""Reads with polars the pieces of a large text file in which every line is a plain row or a comment.

It never reports a fault. At the least doubt it declines, and the piece goes to the csv module, so that a
file means the same whatever its size.
"""

from __future__ import annotations

import csv
import re
from collections.abc import Iterator, Sequence
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from simeq_cli.arrays import Ints
from simeq_cli.readers.body import Batch, Body
from simeq_cli.readers.cells import MISSING, Notation, as_label
from simeq_cli.readers.content import Piece, count_byte
from simeq_cli.readers.layout import Record
from simeq_cli.readers.table import Labels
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
        self, delimiter: str, body: Body, numeric: list[int], textual: list[int], notation: Notation
    ) -> None:
        self._delimiter, self._body, self._notation = delimiter, body, notation
        self._wanted = numeric + textual
        # One column is always read as numbers, so that the header of a second table is declined.
        self._numeric = numeric or sorted(body.layout.plain - {*textual})[-1:]
        # Polars reads a point as a decimal mark even where commas are, so the two change places.
        self._swaps = notation.mark == ","
        self._missing: list[str] | None = None

    def attempts(self, pieces: Iterator[Piece]) -> Iterator[Attempt]:
        """The text in order. Polars releases the GIL, so pieces are parsed while others are stored."""
        return chain.from_iterable(mapped_ahead(self._attempt, pieces))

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
        columns = self._columns(rows, has_quotes) if self._is_plain(rows, int(lines[-1])) else None
        if columns is None or len(columns[0]) != len(lines) or self._has_empty_row(rows, columns):
            return Attempt(piece)
        numbers = {position: columns[position].to_numpy() for position in self._numeric}
        if any(np.isinf(values).any() for values in numbers.values()):
            return Attempt(piece)
        cells = {at: self._as_written(columns[at]) for at in self._wanted if at not in numbers}
        return Attempt(piece, Batch(lines, numbers, cells), comments)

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
        """Polars refuses a long row, so this count of the delimiters rules out a short one."""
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
        last = piece[piece.rfind(b"\n", 0, -1) + 1 :].decode()
        cells = list(map(str.strip, next(csv.reader([last], delimiter=self._delimiter))))
        return any(cells) and self._body.is_data(cells, follows_data=False)

    def _has_empty_row(self, piece: bytes, columns: list[pl.Series]) -> bool:
        if not all(columns[position].has_nulls() for position in self._numeric):
            return False
        empty_row = rf'\n(?:[^\S\n]|["{re.escape(self._delimiter)}])*\n'
        return re.search(empty_row, "\n" + piece.decode()) is not None

    def _columns(self, piece: bytes, has_quotes: bool) -> list[pl.Series] | None:
        numeric = set(self._numeric)
        kinds = {str(at): pl.Float64 if at in numeric else pl.String for at in range(self._body.width)}
        missing = self._missing
        try:
            return pl.read_csv(
                piece.translate(_SWAP_MARKS) if self._swaps else piece,
                has_header=False,
                schema=kinds,
                separator=self._swapped(self._delimiter),
                quote_char='"' if has_quotes else None,
                null_values=missing,
            ).get_columns()
        except (pl.exceptions.PolarsError, OSError):
            if missing is not None:
                return None
        # Looking for these slows every cell, so it starts only when a piece needs it.
        marks = {form for mark in MISSING for form in (mark, mark.upper())} | {*self._notation.missing}
        has_text = not numeric.issuperset(self._wanted)
        self._missing = [self._swapped(mark) for mark in marks if mark and not (has_text and as_label(mark))]
        return self._columns(piece, has_quotes)

    def _swapped(self, text: str) -> str:
        return text.encode().translate(_SWAP_MARKS).decode() if self._swaps else text

    def _as_written(self, column: pl.Series) -> pl.Series:
        column = column.fill_null("")
        return column.str.replace_many([".", ","], [",", "."]) if self._swaps else column


def labels_of_parts(parts: Sequence[Any]) -> Labels:
    """The codes of a column that came in batches, without a string for each row."""
    column = pl.concat([pl.Series("cells", part, pl.String) for part in parts])
    levels = column.unique(maintain_order=True)
    return Labels(levels.to_list(), column.cast(pl.Enum(levels)).to_physical().cast(pl.Int64).to_numpy())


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
