"""CSV, TSV and space-separated text: which delimiter it has, and its lines as cells."""

from __future__ import annotations

import csv
import io
import re
import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property, partial
from itertools import islice

import numpy as np

from simeq_cli.arrays import Floats
from simeq_cli.decoding import detect_encoding
from simeq_cli.errors import OptionError, SimeqError
from simeq_cli.messages import Message, Text, _
from simeq_cli.readers.body import Batch, Body
from simeq_cli.readers.cells import Notation, is_number
from simeq_cli.readers.content import Content, Piece
from simeq_cli.readers.grid import Grid
from simeq_cli.readers.layout import Record, first_records
from simeq_cli.readers.spellings import dates_across
from simeq_cli.readers.table import PREVIEW_ROWS, ReadOptions
from simeq_cli.readers.threads import import_during

LARGE_BYTES = 100_000  # from this size, a file is read column by column
POLARS_BYTES = 12_000_000  # Python parses this much in the time that it takes to import polars
PIECE_BYTES = 5 << 20
_SMALL_PIECE_BYTES = 1 << 16
_TOUCHED_CELLS = 30_000_000  # about as many as can be written while polars is imported
_CANDIDATES = "\t;,| "
_NAMED = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}
_QUOTED_COMMA = re.compile(rb'"[^",\n]{1,40},\d')
# Eurostat's TSV files join their labels by commas, and have flags after their values, as in `12.5 p`.
_EUROSTAT_HEADER = re.compile(rb"[\w,]+\\(TIME_PERIOD|time)\t")
_EUROSTAT_MARKS = rb"\\(TIME_PERIOD|time)|(?<=[\d:]) [a-z@C]+(?=[\t\n])"
_LETTER = re.compile(r"[^\W\d]")


class DelimitedText(Grid):
    delimiter: str

    def __init__(self, content: Content, options: ReadOptions) -> None:
        self.source, self._content = content.source, content
        self.is_large = content.rough_size >= LARGE_BYTES
        self._with_polars = content.rough_size >= POLARS_BYTES
        self._codec = detect_encoding(content.head, options.encoding)
        self._sample = next(content.pieces(self._codec, _SMALL_PIECE_BYTES), (1, b""))[1]
        # Excel reads a first line such as `sep=;`.
        declared = re.match(rb'"?sep=([\t ,;:|~^!])"?[ ;,\t]*\n', self._sample, re.IGNORECASE)
        self._first_line = 2 if declared else 1
        self._is_eurostat = bool(_EUROSTAT_HEADER.match(self._sample))
        if options.delimiter is not None:
            self.delimiter = _stated_delimiter(options.delimiter)
        else:
            self.delimiter = declared[1].decode() if declared else self._find_delimiter(options)
        guessed = "utf-8" if content.head.decode(errors="replace").count("\ufffd") < 2 else "cp1252"
        self.facts = {"format": "text", "encoding": self._codec or guessed, "delimiter": self.delimiter}

    def records(self, start: int = 1) -> Iterator[Record]:
        start = max(start, self._first_line)
        if self._content.rough_size > _SMALL_PIECE_BYTES or b'"' in self._sample:
            return self._records(self.delimiter, start)
        return (record for record in self._all_records if record[0] >= start)

    @cached_property
    def _all_records(self) -> list[Record]:
        """A small file is split once, unless quotes could make its records depend on where one starts."""
        return list(self._records(self.delimiter, 1))

    def place(self, line: int) -> Text:
        return _("line {number}", number=line)

    def make_room(self, columns: int) -> Floats:
        line_bytes = len(self._sample) / self._sample.count(b"\n")
        rows = int(self._content.rough_size / max(line_bytes, 2 * columns))  # the first lines may be titles
        room = np.empty((columns, rows * 5 // 4))  # what is never written takes no memory
        if self._with_polars and "polars" not in sys.modules:
            # The first write to memory is slow and needs no GIL, so it is done during the import.
            touched = room[:, : min(rows, _TOUCHED_CELLS // max(columns, 1))]
            import_during("polars", partial(np.copyto, touched, 0))
        return room

    def batches(self, body: Body, numeric: list[int], textual: list[int], marks: Notation) -> Iterator[Batch]:
        if not self.is_large:
            yield from super().batches(body, numeric, textual, marks)
            return
        from simeq_cli.readers.bulk import BulkParser

        parser = BulkParser(self.delimiter, body, numeric, textual, marks, self._with_polars)
        # Python makes several copies of a piece, so its pieces are smaller.
        size = PIECE_BYTES if self._with_polars else PIECE_BYTES // 4
        pieces = self._pieces(self.delimiter, body.layout.start, size, reported=True)
        attempts = parser.attempts(pieces)
        for piece, batch, comments in attempts:
            if batch is None or body.held:
                records = self._split(piece, (later.piece for later in attempts), self.delimiter)
                yield Batch.of(list(body.take(records)), numeric + textual)
            else:
                body.pass_over(comments, last_line=int(batch.lines[-1]))
                yield batch
            if body.is_over:
                return

    def may_have_decimal_commas(self) -> bool:
        pieces = (text for _numbers, text in self._pieces(self.delimiter, 1, PIECE_BYTES))
        if self.delimiter == ",":
            return any(b'"' in piece and _QUOTED_COMMA.search(piece) for piece in pieces)
        return any(b"." in piece or b"," in piece for piece in pieces)

    def _find_delimiter(self, options: ReadOptions) -> str:
        """The delimiter that splits a header and leaves the most digits in cells that are numbers."""
        present = [mark for mark in _CANDIDATES if mark == "," or mark.encode() in self._sample]
        if present == [","] and options.decimal != "comma":
            return ","
        scores = {}
        for delimiter in present:
            rows: list[list[str]] = []
            records = self._records(delimiter, int(options.header_row or 1))
            with suppress(SimeqError):  # a quote may be left open under the wrong delimiter
                rows.extend(cells for _line, cells in islice(first_records(records), PREVIEW_ROWS))
            scores[delimiter] = _score(rows, delimiter)
        best = max(scores, key=scores.__getitem__)
        has_header = scores[best][0]
        is_one_column = best == "," and not has_header
        return ";" if is_one_column and options.decimal == "comma" else best

    def _records(self, delimiter: str, start: int) -> Iterator[Record]:
        pieces = self._pieces(delimiter, start, _SMALL_PIECE_BYTES)
        for piece in pieces:
            yield from self._split(piece, pieces, delimiter)

    def _pieces(self, delimiter: str, start: int, size: int, reported: bool = False) -> Iterator[Piece]:
        """The text from line `start` on."""
        for lines, text in self._content.pieces(self._codec, size, reported):
            if (skipped := start - lines.start) > 0:
                lines, text = lines[skipped:], text.split(b"\n", skipped)[-1]
            if self._is_eurostat:
                text = re.sub(_EUROSTAT_MARKS, b"", text).replace(b",", b"\t")
            if text:
                yield lines, _single_spaced(text) if delimiter == " " else text

    def _split(self, piece: Piece, later: Iterator[Piece], delimiter: str) -> Iterator[Record]:
        """The records of a piece. Where a quoted cell runs past its end, `later` pieces are drawn in."""
        first_line, lines = piece[0].start, _lines(piece[1], delimiter)
        if b'"' not in piece[1]:
            yield from enumerate((list(map(str.strip, line.split(delimiter))) for line in lines), first_line)
            return

        def supply() -> Iterator[str]:
            yield from lines
            for _numbers, more in later:
                lines.extend(added := _lines(more, delimiter))
                yield from added

        reader = csv.reader(supply(), delimiter=delimiter, skipinitialspace=True, strict=True)
        while (at := reader.line_num) < len(lines):
            try:
                cells = next(reader)
            except csv.Error:
                if reader.line_num > at + 1:
                    message = Message(
                        "open-quote",
                        "{source}, line {line}: a quotation mark is opened and never closed",
                        source=self.source,
                        line=first_line + at,
                    )
                    raise SimeqError(message, hint=_("close it, or remove it")) from None
                cells = lines[at].split(delimiter)  # the quotes are part of the text
            yield first_line + at, list(map(str.strip, cells))


def _stated_delimiter(text: str) -> str:
    delimiter = _NAMED.get(text.lower(), text)
    if len(delimiter) != 1 or not delimiter.isascii() or delimiter.isalnum() or delimiter in '"\r\n\0.+-':
        hint = _("--delimiter takes one punctuation mark, such as ';', or the word tab or space")
        raise OptionError(Message("bad-option", "'{text}' cannot be a delimiter", text=text), hint=hint)
    return delimiter


def _score(rows: list[list[str]], delimiter: str) -> tuple[bool, bool, bool, float]:
    numbers = [[cell for cell in cells if is_number(cell)] for cells in rows]
    widths = sorted(len(cells) for cells, found in zip(rows, numbers, strict=True) if found)
    usual = widths[len(widths) // 2] if widths else 2
    wide_rows = (cells for cells in rows if len(cells) >= max(2, usual - 1))
    has_header = usual > 1 and any(map(_could_be_names, wide_rows))
    digits = sum(len("".join(found)) for found in numbers) / max(len(rows), 1)
    # Text has spaces under any delimiter, so they count only where nothing else fits.
    return has_header, bool(widths), delimiter != " ", digits


def _could_be_names(cells: list[str]) -> bool:
    words = sum(not cell or (bool(_LETTER.search(cell)) and not is_number(cell)) for cell in cells)
    return 2 * words > len(cells) or bool(dates_across(cells))


def _lines(piece: bytes, delimiter: str) -> list[str]:
    text = piece.decode()
    if '" ' in text and delimiter != " ":
        text = re.sub(f'" +(?=[{re.escape(delimiter)}\n])', '"', text)
    return io.StringIO(text).readlines()


def _single_spaced(piece: bytes) -> bytes:
    """Lines with one space between cells and none round them."""
    piece = piece.replace(b"\t", b" ")
    while b"  " in piece:
        piece = piece.replace(b"  ", b" ")
    return piece.replace(b"\n ", b"\n").replace(b" \n", b"\n").removeprefix(b" ")
