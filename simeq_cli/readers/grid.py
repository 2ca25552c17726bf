"""A table found in rows of cells. Delimited text and workbooks share everything here."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from itertools import chain, islice
from typing import Any

import numpy as np

from simeq_cli.arrays import Floats, Ints
from simeq_cli.errors import Diagnostic, SimeqError
from simeq_cli.messages import Message, Text, _
from simeq_cli.readers import notation
from simeq_cli.readers.body import Batch, Body
from simeq_cli.readers.cells import DECIMAL_HINT, Notation, as_label, is_either_way, plain_numbers, to_numbers
from simeq_cli.readers.conversion import from_text
from simeq_cli.readers.layout import Layout, Record, first_records
from simeq_cli.readers.memory import labels_of_numbers
from simeq_cli.readers.table import LABEL_COLUMNS, PREVIEW_ROWS, UNNAMED, Labels, ReadOptions, Table

LAYOUT_HINT = _(
    "put a name above each column; if they are there, check --delimiter, --header-row and --data-rows"
)


class Grid(ABC):
    """Rows of trimmed cells, which can be gone through more than once."""

    source: str
    facts: dict[str, str | int]
    delimiter: str | None = None
    warnings: Sequence[Diagnostic] = ()
    is_large = False  # whether only the wanted columns are to be kept

    @abstractmethod
    def records(self, start: int = 1) -> Iterator[Record]:
        """The rows from line `start` on."""

    def place(self, line: int) -> Text:
        return _("row {number}", number=line)

    def batches(self, body: Body, numeric: list[int], textual: list[int], marks: Notation) -> Iterator[Batch]:
        """The rows of data. The `numeric` columns may come as numbers, and the `textual` come as cells."""
        yield Batch.of(list(body.take(self.records(body.layout.start))), numeric + textual)

    def make_room(self, columns: int) -> Floats:
        """An array, columns × rows, that is likely to be long enough for the numbers if `is_large`."""
        return np.empty((columns, 0))

    def may_have_decimal_commas(self) -> bool:
        """False where a quick look shows that any number has a decimal point or no mark at all."""
        return True


class GridTable(Table):
    """The table that `layout` finds in a grid. The first pass also reads the columns that are `wanted`."""

    def __init__(self, grid: Grid, layout: Layout, options: ReadOptions, wanted: frozenset[str]) -> None:
        names = [name or None for name in layout.names]
        # A heading merged over years and their months leaves the second column without a name.
        second = layout.key + 1
        if second < len(names) and names[second] is None:
            names[second] = UNNAMED
        super().__init__(grid.source, names)
        self._grid, self._layout, self._is_mark_stated = grid, layout, options.decimal is not None
        self.warnings += grid.warnings
        self._head = [cells for _line, cells in first_records(islice(self._rows(), PREVIEW_ROWS))]
        self._preview: list[list[str]] = []
        codes = notation.code_columns(layout.names, self._head)
        self._notation = notation.find_notation(options, self._head, self._later(), grid.delimiter, codes)
        self.reading.facts = grid.facts | {"header_row": layout.header, "decimal": self._notation.mark}
        folded = {name.casefold() for name in wanted}
        matching = (name for name in self.names if name.casefold() in folded)
        self._expected = [*self.names[:LABEL_COLUMNS], *matching] if grid.is_large else self.names
        self._parsed: dict[int, Floats] = {}  # the columns of a large file that have only plain numbers
        self._cells: dict[int, list[Any]] = {}  # the others, batch by batch
        self._labels: dict[str, Labels] = {}
        self._lines: list[Sequence[int] | Ints] = []  # batch by batch; empty until the first pass
        self._size = 0

    def load(self, names: Iterable[str]) -> None:
        names = names if self._lines else [*names, *self._expected]
        wanted = {position for name in names for position in self._positions.get(name, ())}
        if unread := {at for at in wanted if at not in self._parsed and at not in self._cells}:
            numeric = unread & self._layout.plain if self._grid.is_large else set()
            self._read(sorted(numeric), sorted(unread - numeric))

    @property
    def size(self) -> int:
        if not self._lines:
            self.load(())
        return self._size

    def numbers(self, name: str) -> Floats:
        if self._grid.is_large and name not in self._numbers:
            # A column of text is refused by its first cells, before a cell is made for each of its rows.
            position = self._only_position(name)
            first_cells = [cells[position] for cells in self._head]
            to_numbers(first_cells, self._notation, partial(self.cell_place, name))
        return super().numbers(name)

    def numbers_at(self, name: str, rows: Ints | slice) -> Floats:
        position = self._only_position(name)
        self.load([name])
        if position in self._parsed:
            values = self._parsed[position][rows]
        else:
            cells = self.texts(name) if self._grid.is_large else self._cells[position][0]
            values = from_text(self, name, cells, rows, self._notation)
        self._check_thousands(name, values)
        return self._notation.without_missing(values)

    def labels(self, name: str) -> Labels:
        if name not in self._labels:
            self.load([name])
            first, *others = (self._labels_at(name, position) for position in self._positions[name])
            # Tables pasted side by side repeat their dates, which does no harm.
            if any(other.cells() != first.cells() for other in others):
                self._only_position(name)
            self._labels[name] = first
        return self._labels[name]

    def preview(self, name: str, rows: int = PREVIEW_ROWS) -> Sequence[str]:
        if rows > len(self._head) and not self._preview:
            self._preview = [cells for _line, cells in islice(self._rows(), PREVIEW_ROWS)]
        position = self._positions[name][0]
        return [as_label(cells[position]) for cells in (self._preview or self._head)[:rows]]

    def is_text(self, name: str) -> bool:
        return self._positions[name][0] not in self._layout.numeric and super().is_text(name)

    def line(self, row: int) -> int:
        row = min(row, self.size - 1)
        for lines in self._lines:
            if row < len(lines):
                break
            row -= len(lines)
        return int(lines[row])

    def place(self, row: int) -> Text:
        return self._grid.place(self.line(row))

    def _body(self) -> Body:
        return Body(self._layout, self.source, self._grid.delimiter, self._grid.place)

    def _rows(self) -> Iterator[Record]:
        return self._body().take(self._grid.records(self._layout.start))

    def _later(self) -> Iterator[list[str]]:
        """The rows in which to look for a decimal mark, should the first show none."""
        if self._grid.may_have_decimal_commas():
            yield from (cells for _line, cells in self._rows())

    def _read(self, numeric: list[int], textual: list[int]) -> None:
        """One pass through the rows. A `numeric` column that proves untidy has its cells read by another."""
        body = self._body()
        numbers = dict(zip(numeric, self._grid.make_room(len(numeric)), strict=True))
        cells: dict[int, list[Any]] = {position: [] for position in textual}
        lines, size = [], 0
        for batch in self._grid.batches(body, numeric, textual, self._notation):
            start, size = size, size + len(batch.lines)
            lines.append(batch.lines)
            for position, parts in cells.items():
                parts.append(batch.columns[position])
            for position in list(numbers):
                column = batch.columns[position]
                values = column if isinstance(column, np.ndarray) else plain_numbers(column, self._notation)
                if values is None:
                    del numbers[position]
                    continue
                if size > len(numbers[position]):
                    numbers[position] = np.concatenate([numbers[position][:start], np.empty(size)])
                numbers[position][start:size] = values
        self._finish_pass(size, lines, body)
        self._parsed |= {position: values[:size] for position, values in numbers.items()}
        self._cells |= cells
        if untidy := [position for position in numeric if position not in numbers]:
            self._read([], untidy)

    def _finish_pass(self, size: int, lines: list[Sequence[int] | Ints], body: Body) -> None:
        if not size:
            place = self._grid.place(self._layout.header)
            message = Message(
                "no-rows", "{source} has no rows of data under {place}", source=self.source, place=place
            )
            raise SimeqError(message, hint=LAYOUT_HINT)
        if not self._lines:
            self._size, self._lines = size, lines
            self.warnings += body.warnings()
            self.reading.set_aside += body.set_aside()
        elif size != self._size:
            message = Message("changed-file", "{source} changed while it was being read", source=self.source)
            raise SimeqError(message, hint=_("run the command again"))

    def _labels_at(self, name: str, position: int) -> Labels:
        if position not in self._cells:
            values = self._parsed[position]
            labels, start = labels_of_numbers(values), self.preview(name)
            # Zero-padded codes, and decimals, are not written as their numbers are.
            is_whole = not (np.abs(values) >= 2**53).any() and "." not in "".join(labels.levels)
            if is_whole and labels.of_rows(np.arange(len(start))).cells() == start:
                return labels
            self._read([], [position])
        parts = self._cells[position]
        if all(isinstance(part, list) for part in parts):
            labels = Labels.of(list(chain.from_iterable(parts)))
        else:
            from simeq_cli.readers.parsers import labels_by_polars

            labels = labels_by_polars(parts)
        return labels.mapped(lambda cell: as_label(cell.strip()))

    def _check_thousands(self, name: str, values: Floats) -> None:
        head = self.preview(name, len(self._head))
        if self._is_mark_stated or not notation.fits_thousands(head):
            return
        marked = next(filter(is_either_way, head), None)
        # Semicolons usually go with decimal commas, so a point needs better evidence there.
        is_weak = marked and self._grid.delimiter == ";" and notation.only_codes_show_mark(self._head)
        if is_weak or notation.looks_like_thousands(values, lambda: self.labels(name).levels):
            message = Message(
                "possible-thousands",
                "{place}: '{cell}' is read with three decimals, but looks like thousands",
                place=self.column_place(name),
                cell=marked or next(filter(is_either_way, self.labels(name).levels), ""),
            )
            self.warn(message, DECIMAL_HINT)
