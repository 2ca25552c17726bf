"""CSV, TSV and space-separated text, read piece by piece."""

from __future__ import annotations

import re
from collections.abc import Iterator

from simeq_cli.decoding import detect_encoding
from simeq_cli.readers import dialect
from simeq_cli.readers.cells import Notation
from simeq_cli.readers.content import Content
from simeq_cli.readers.grid import Batch, Grid
from simeq_cli.readers.layout import Body, Record
from simeq_cli.readers.pieces import single_spaced, text_pieces
from simeq_cli.readers.table import ReadOptions

PIECE_BYTES = 3 << 20
BULK_FROM_BYTES = 50_000
_HEAD_PIECE_BYTES = 1 << 16
_QUOTED_COMMA = re.compile(rb'"[^",\n]{1,40},\d')


class DelimitedText(Grid):
    row_word = "line"
    delimiter: str

    def __init__(self, content: Content, options: ReadOptions) -> None:
        self.source, self._content = content.source, content
        self._codec = detect_encoding(content.head, options.encoding)
        _, sample = next(self._pieces(",", 1, _HEAD_PIECE_BYTES), (1, b""))
        declared = dialect.declared_delimiter(sample)
        self._first_line = 2 if declared else 1
        if options.delimiter is not None:
            self.delimiter = dialect.stated_delimiter(options.delimiter)
        else:
            self.delimiter = declared or dialect.find_delimiter(
                self._head, sample, options.decimal == "comma"
            )
        self.head = list(self._head(self.delimiter))

    def records(self, start: int = 1) -> Iterator[Record]:
        return self._records(self.delimiter, max(start, self._first_line))

    def rough_rows(self) -> int:
        head_size = sum(len(",".join(cells)) + 1 for _, cells in self.head)
        return self._content.rough_size * len(self.head) // head_size

    def batches(
        self, start: int, body: Body, numeric: list[int], textual: list[int], notation: Notation
    ) -> Iterator[Batch]:
        pieces = self._pieces(self.delimiter, start, PIECE_BYTES, f"reading {self.source}")
        tried: Iterator[tuple[int, bytes, Batch | None]] = ((line, piece, None) for line, piece in pieces)
        if self._content.rough_size >= BULK_FROM_BYTES and body.width > 1 and not body.has_totals:
            from simeq_cli.readers.bulk import BulkParser

            bulk = BulkParser(
                self.delimiter, body.width, numeric, textual, notation, self._content.rough_size
            )
            tried = bulk.attempts(pieces)
        for line, piece, batch in tried:
            if batch is None or body.held or self._ends_in_note(piece, body):
                later = (attempt[:2] for attempt in tried)
                records = dialect.split_records(line, piece, later, self.delimiter, self.source)
                batch = Batch.of(body.take(records), numeric + textual)
            yield batch

    def may_be_ambiguous(self) -> bool:
        pieces = (piece for _, piece in self._pieces(self.delimiter, 1, PIECE_BYTES))
        if self.delimiter == ",":
            return any(b'"' in piece and _QUOTED_COMMA.search(piece) for piece in pieces)
        return any(b"." in piece or b"," in piece for piece in pieces)

    def _ends_in_note(self, piece: bytes, body: Body) -> bool:
        last = piece[piece.rfind(b"\n", 0, -1) + 1 :]
        _, cells = next(dialect.split_records(1, last, iter(()), self.delimiter, self.source))
        return body.is_note(cells)

    def _head(self, delimiter: str) -> Iterator[Record]:
        return dialect.head_of(self._records(delimiter, self._first_line))

    def _records(self, delimiter: str, start: int) -> Iterator[Record]:
        pieces = self._pieces(delimiter, start, _HEAD_PIECE_BYTES)
        for line, piece in pieces:
            yield from dialect.split_records(line, piece, pieces, delimiter, self.source)

    def _pieces(
        self, delimiter: str, start: int, size: int, task: str | None = None
    ) -> Iterator[tuple[int, bytes]]:
        """The text from line `start` on."""
        for line, piece in text_pieces(self._content.blocks(size, task), self.source, self._codec):
            if line < start:
                line, piece = start, piece.split(b"\n", start - line)[-1]
            if piece:
                yield line, single_spaced(piece) if delimiter == " " else piece
