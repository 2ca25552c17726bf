"""Fast parsers for pieces in which every line is a plain row of data.

They never report a fault. At the least doubt they decline, and the piece goes to the splitter in
`dialect`, so a file means the same whatever its size.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping
from itertools import chain
from typing import TYPE_CHECKING

import numpy as np

from simeq_cli.arrays import Floats
from simeq_cli.readers.cells import MISSING, Notation
from simeq_cli.readers.decimals import short_decimals
from simeq_cli.readers.grid import Batch
from simeq_cli.readers.pieces import count, parts_of
from simeq_cli.readers.threads import mapped_ahead

if TYPE_CHECKING:
    import polars as pl

# Importing polars takes about as long as NumPy needs for the first size, or the splitter for the second.
POLARS_FROM_BYTES = 16_000_000
POLARS_AS_SECOND_FROM_BYTES = 2_000_000
_PART_BYTES = 1 << 17
_SWAP_MARKS = bytes.maketrans(b".,", b",.")
_COMMENT = re.compile(rb"#(?!N/A)")
_NEWLINE, _QUOTE = b'\n"'

_Columns = tuple[dict[int, Floats], dict[int, Iterable[str]]]


class _Cells:
    """A column of text as a parser gave it. Strings are made only when it is gone through."""

    def __init__(self, column: pl.Series | list[str], swapped: bool) -> None:
        self._column, self._swapped = column, swapped

    def __iter__(self) -> Iterator[str]:
        cells = self._column if isinstance(self._column, list) else self._column.fill_null("").to_list()
        if self._swapped:
            cells = [_swapped(cell) for cell in cells]
        return map(str.strip, cells)


class BulkParser:
    def __init__(
        self,
        delimiter: str,
        width: int,
        numeric: list[int],
        textual: list[int],
        notation: Notation,
        size: int,
    ) -> None:
        self._width, self._numeric, self._textual, self._notation = width, numeric, textual, notation
        self._delimiter = delimiter
        self._swaps = bool(numeric) and notation.mark == ","
        self._parsers = [self._with_arithmetic, self._with_numpy] if size < POLARS_FROM_BYTES else []
        self._parsers += [self._with_polars] if size >= POLARS_AS_SECOND_FROM_BYTES else []
        # What earlier pieces have shown: that values are missing, and which columns hold more than numbers.
        self._missing: list[str] | None = None
        self._untidy: frozenset[int] = frozenset()

    def attempts(self, pieces: Iterator[tuple[int, bytes]]) -> Iterator[tuple[int, bytes, Batch | None]]:
        """The text in order, each stretch with its batch unless it is declined."""
        # Polars lets go of the interpreter, so pieces are parsed while others are read and stored.
        threaded = self._with_numpy not in self._parsers
        return chain.from_iterable((mapped_ahead if threaded else map)(self._attempt, pieces))

    def _attempt(self, numbered: tuple[int, bytes]) -> list[tuple[int, bytes, Batch | None]]:
        """A declined piece is tried again in parts, so that one odd line sends few others to the splitter."""
        batch = self._parse(*numbered)
        if batch is not None or len(numbered[1]) < 2 * _PART_BYTES:
            return [(*numbered, batch)]
        return [(*part, self._parse(*part)) for part in parts_of(*numbered, _PART_BYTES)]

    def _parse(self, first_line: int, piece: bytes) -> Batch | None:
        rows = count(piece, b"\n")
        if not self._is_plain(piece, rows):
            return None
        if self._swaps:
            piece = piece.translate(_SWAP_MARKS)
        columns = next(filter(None, (parser(piece, rows) for parser in self._parsers)), None)
        if columns is None or self._may_have_empty_row(piece, *columns):
            return None
        return Batch(range(first_line, first_line + rows), *columns)

    def _is_plain(self, piece: bytes, rows: int) -> bool:
        """Whether the piece has no comment or doubtful number, and as many cells as full rows have.

        Each parser refuses either long rows or short ones, and the count then rules out the others.
        """
        delimiter = self._delimiter.encode()
        doubtful = self._numeric and not self._notation.sure and self._notation.mark.encode() in piece
        if doubtful or (self._swaps and delimiter == b",") or (b"#" in piece and self._has_comment(piece)):
            return False
        quoted = _quoted_delimiters(piece, delimiter[0]) if b'"' in piece else 0
        return quoted is not None and count(piece, delimiter) - quoted == rows * (self._width - 1)

    def _has_comment(self, piece: bytes) -> bool:
        starts = (match.start() for match in _COMMENT.finditer(piece))
        before = (piece[piece.rfind(b"\n", 0, start) + 1 : start] for start in starts)
        return any(not text.decode().replace('"', "").strip() for text in before)

    def _may_have_empty_row(
        self, piece: bytes, numbers: dict[int, Floats], cells: dict[int, Iterable[str]]
    ) -> bool:
        if any(not np.isnan(values).any() for values in numbers.values()) or any(map(all, cells.values())):
            return False
        empty_row = rf'\n(?:[^\S\n]|["{re.escape(self._delimiter)}])*\n'
        return re.search(empty_row, "\n" + piece.decode()) is not None

    def _with_arithmetic(self, piece: bytes, rows: int) -> _Columns | None:
        table = None if self._textual else short_decimals(piece, self._delimiter.encode(), rows, self._width)
        return None if table is None else ({position: table[:, position] for position in self._numeric}, {})

    def _with_numpy(self, piece: bytes, rows: int) -> _Columns | None:
        last = self._width - 1
        kinds = dict.fromkeys([last, *self._textual], "O") | dict.fromkeys(self._numeric, "f8")
        try:
            table = np.loadtxt(
                piece.decode().split("\n")[:-1],
                dtype=[(str(position), kind) for position, kind in kinds.items()],
                usecols=list(kinds),
                delimiter=self._delimiter,
                comments=None,
                quotechar='"',
                ndmin=1,
            )
        except ValueError:
            return None
        numbers = {position: table[str(position)].copy() for position in self._numeric}
        cells = {position: table[str(position)].tolist() for position in self._textual}
        return self._checked(numbers, cells) if len(table) == rows else None

    def _with_polars(self, piece: bytes, rows: int) -> _Columns | None:
        numeric = [position for position in self._numeric if position not in self._untidy]
        missing = self._missing
        columns = self._polars_columns(piece, numeric, missing)
        if columns is None and missing is None:
            # Looking for these slows every cell, so it starts only when a piece needs it.
            marks = sorted({form for mark in MISSING for form in (mark, mark.upper()) if mark})
            missing = self._missing = list(map(_swapped, marks)) if self._swaps else marks
            columns = self._polars_columns(piece, numeric, missing)
        if columns is None and (texts := self._polars_columns(piece, [], missing)):
            # One column of TRUE or 5% then goes to the cell rules alone, and not the whole piece with it.
            self._untidy |= {position for position in numeric if _has_words(texts[position])}
            numeric = [position for position in numeric if position not in self._untidy]
            columns = self._polars_columns(piece, numeric, missing)
        if columns is None or len(columns[0]) != rows:
            return None
        numbers = {position: columns[position].to_numpy() for position in numeric}
        return self._checked(
            numbers, {i: columns[i] for i in (*self._numeric, *self._textual) if i not in numbers}
        )

    def _polars_columns(
        self, piece: bytes, numeric: list[int], missing: list[str] | None
    ) -> list[pl.Series] | None:
        import polars as pl

        kinds = dict.fromkeys(range(self._width), pl.String()) | dict.fromkeys(numeric, pl.Float64())
        try:
            return pl.read_csv(
                piece,
                has_header=False,
                schema={str(position): kind for position, kind in kinds.items()},
                separator=self._delimiter,
                quote_char='"' if b'"' in piece else None,
                null_values=missing,
            ).get_columns()
        except (pl.exceptions.PolarsError, OSError):
            return None

    def _checked(
        self, numbers: dict[int, Floats], cells: Mapping[int, pl.Series | list[str]]
    ) -> _Columns | None:
        if any(np.isinf(values).any() for values in numbers.values()):
            return None
        return numbers, {position: _Cells(column, self._swaps) for position, column in cells.items()}


def _has_words(cells: pl.Series) -> bool:
    return cells.cast(float, strict=False).null_count() > cells.null_count()


def _swapped(text: str) -> str:
    return text.encode().translate(_SWAP_MARKS).decode()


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
