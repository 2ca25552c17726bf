"""A table found in rows of cells. Delimited text and workbooks share everything here."""

from __future__ import annotations

from abc import ABC, abstractmethod
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import chain, islice
from typing import Any

import numpy as np

from simeq_cli.arrays import Floats, Ints
from simeq_cli.errors import Diagnostic, SimeqError
from simeq_cli.messages import Message, Text, _, listing
from simeq_cli.readers import notation
from simeq_cli.readers.body import Batch, Body
from simeq_cli.readers.cells import DECIMAL_HINT, UNITS, Notation, as_label, is_either_way, to_numbers
from simeq_cli.readers.layout import Layout, Record, first_records
from simeq_cli.readers.memory import labels_of_numbers
from simeq_cli.readers.table import LABEL_COLUMNS, PREVIEW_ROWS, Labels, ReadOptions, Table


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
        self._grid, self._layout, self._is_mark_stated = grid, layout, options.decimal is not None
        self._positions: dict[str, list[int]] = {}
        for position, name in enumerate(layout.names):
            if name:
                self._positions.setdefault(name, []).append(position)
        super().__init__(grid.source, list(self._positions))
        self.warnings += grid.warnings
        self._head = [cells for _line, cells in first_records(islice(self._rows(), PREVIEW_ROWS))]
        self._preview: list[list[str]] = []
        codes = notation.code_columns(layout.names, self._head)
        self._notation = notation.find_notation(options, self._head, self._later(), grid.delimiter, codes)
        self.reading.facts = grid.facts | {"header_row": layout.header, "decimal": self._notation.mark}
        folded = {name.casefold() for name in wanted}
        matching = (name for name in self.names if name.casefold() in folded)
        self._expected = [*self.names[:LABEL_COLUMNS], *matching]
        self._parsed: dict[int, Floats] = {}  # by the grid, and not yet checked
        self._cells: dict[int, list[Any]] = {}  # batch by batch
        self._numbers: dict[str, Floats] = {}
        self._labels: dict[str, Labels] = {}
        self._first_rows: list[int] = []  # of each batch, then the number of rows
        self._lines: list[Sequence[int] | Ints] = []

    def load(self, names: Iterable[str]) -> None:
        if not self._first_rows:
            names = [*names, *self._expected] if self._grid.is_large else self.names
        wanted = {position for name in names for position in self._positions.get(name, ())}
        if unread := {at for at in wanted if at not in self._parsed and at not in self._cells}:
            numeric = unread & self._layout.plain if self._grid.is_large else set()
            self._read(sorted(numeric), sorted(unread - numeric))

    @property
    def size(self) -> int:
        if not self._first_rows:
            self.load(())
        return self._first_rows[-1]

    def numbers(self, name: str) -> Floats:
        if name not in self._numbers:
            if self._grid.is_large:
                self._check_first_cells(name)
            self._numbers[name] = self.numbers_at(name, slice(None))
        return self._numbers[name]

    def numbers_at(self, name: str, rows: Ints | slice) -> Floats:
        position = self._only_position(name)
        self.load([name])
        if position in self._parsed:
            values = self._parsed[position][rows]
        else:
            column, chosen = self._column(position), np.arange(self.size)[rows].tolist()
            cells = [column[row] for row in chosen]
            values = to_numbers(cells, self._notation, lambda at: self.cell_place(name, chosen[at]))
            self._check_units(name, cells, values)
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

    def place(self, row: int) -> Text:
        row = min(row, self.size - 1)
        batch = bisect_right(self._first_rows, row) - 1
        return self._grid.place(int(self._lines[batch][row - self._first_rows[batch]]))

    def _body(self) -> Body:
        return Body(self._layout, self.source, self._grid.delimiter, self._grid.place)

    def _rows(self) -> Iterator[Record]:
        return self._body().take(self._grid.records(self._layout.start))

    def _later(self) -> Iterator[list[str]]:
        """The rows in which to look for a decimal mark, should the first show none."""
        if self._grid.may_have_decimal_commas():
            yield from (cells for _line, cells in self._rows())

    def _read(self, numeric: list[int], textual: list[int]) -> None:
        """One pass through the rows."""
        body = self._body()
        numbers = dict(zip(numeric, self._grid.make_room(len(numeric)), strict=True))
        cells: dict[int, list[Any]] = {position: [] for position in textual}
        first_rows, lines = [0], []
        for batch in self._grid.batches(body, numeric, textual, self._notation):
            start, stop = first_rows[-1], first_rows[-1] + len(batch.lines)
            first_rows.append(stop)
            lines.append(batch.lines)
            for position, parts in cells.items():
                parts.append(batch.cells[position])
            for position in list(numbers):
                values = batch.numbers.get(position)
                values = self._plain_numbers(batch.cells[position]) if values is None else values
                if values is None:  # left for a pass that keeps its cells, and can say what is wrong
                    del numbers[position]
                    continue
                if stop > len(numbers[position]):
                    numbers[position] = np.concatenate([numbers[position][:start], np.empty(stop)])
                numbers[position][start:stop] = values
        self._finish_pass(first_rows, lines, body)
        self._parsed |= {position: values[: self.size] for position, values in numbers.items()}
        self._cells |= cells
        if untidy := [position for position in numeric if position not in numbers]:
            self._read([], untidy)

    def _plain_numbers(self, column: Iterable[str]) -> Floats | None:
        cells = list(map(str.strip, column))
        with suppress(SimeqError):
            return None if _units_in(cells) else to_numbers(cells, self._notation, self._grid.place)
        return None

    def _finish_pass(self, first_rows: list[int], lines: list[Sequence[int] | Ints], body: Body) -> None:
        if not first_rows[-1]:
            message = Message("no-rows", "{source} has no rows of data", source=self.source)
            raise SimeqError(message, hint=_("the data go under the column names, one observation to a row"))
        if not self._first_rows:
            self._first_rows, self._lines = first_rows, lines
            self.warnings += body.warnings()
            self.reading.set_aside += body.set_aside()
        elif first_rows[-1] != self.size:
            message = Message("changed-file", "{source} changed while it was being read", source=self.source)
            raise SimeqError(message, hint=_("run the command again"))

    def _parts(self, position: int) -> list[Any]:
        if position not in self._cells:
            self._read([], [position])
        return self._cells[position]

    def _column(self, position: int) -> list[str]:
        parts = self._parts(position)
        return list(map(str.strip, chain.from_iterable(parts))) if self._grid.is_large else parts[0]

    def _labels_at(self, name: str, position: int) -> Labels:
        if (values := self._parsed.get(position)) is not None:
            labels, start = labels_of_numbers(values), self.preview(name)
            # Zero-padded codes, and decimals, are not written as their numbers are.
            is_whole = not (np.abs(values) >= 2**53).any() and "." not in "".join(labels.levels)
            if is_whole and labels.of_rows(np.arange(len(start))).cells() == start:
                return labels
        parts = self._parts(position)
        if all(isinstance(part, list) for part in parts):
            labels = Labels.of(self._column(position))
        else:
            from simeq_cli.readers.parsers import labels_by_polars

            labels = labels_by_polars(parts)
        return labels.renamed([as_label(level.strip()) for level in labels.levels])

    def _only_position(self, name: str) -> int:
        first, *others = positions = self._positions[name]
        if others:
            message = Message(
                "repeated-name",
                "{source} has more than one column named '{name}': columns {columns}",
                source=self.source,
                name=name,
                columns=listing(position + 1 for position in positions),
            )
            raise SimeqError(message, hint=_("give each its own name in the file"))
        return first

    def _check_first_cells(self, name: str) -> None:
        """Refuse a column of text as numbers before a string is made for each of its rows."""
        position = self._only_position(name)
        to_numbers([cells[position] for cells in self._head], self._notation, partial(self.cell_place, name))

    def _check_units(self, name: str, cells: list[str], values: Floats) -> None:
        units = _units_in(cells)
        if len(units) > 1 or 0 < sum(units.values()) < np.count_nonzero(values[~np.isnan(values)]):
            place, sign = self.column_place(name), next(iter(units))
            message = Message("mixed-units", "{place}: only some cells have {sign}", place=place, sign=sign)
            hint = _("the sign is dropped, so that 5% is read as 5; see that all cells are in one unit")
            self.warn(message, hint)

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


def _units_in(cells: Sequence[str]) -> dict[str, int]:
    """How many cells bear each percent or currency sign."""
    joined = "".join(cells)
    return {unit: joined.count(unit) for unit in UNITS if unit in joined}
