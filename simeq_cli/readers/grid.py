"""A table found in rows of cells. Delimited text and workbooks share everything here."""

from __future__ import annotations

from abc import ABC, abstractmethod
from bisect import bisect_right
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np

from simeq_cli.arrays import Floats
from simeq_cli.errors import Diagnostic, SimeqError
from simeq_cli.phrases import listing
from simeq_cli.readers import cells as cell_rules
from simeq_cli.readers.cells import BadCell, Notation
from simeq_cli.readers.layout import Body, Record, find_layout
from simeq_cli.readers.notation import (
    code_columns,
    find_notation,
    may_be_thousands,
    point_in_labels,
    shown_marks,
)
from simeq_cli.readers.table import LABEL_COLUMNS, Table
from simeq_cli.readers.totals import closing_summaries, sure_totals

_CLOSING_ROWS = 8
_SEARCHED_CELLS = 20_000  # a table up to this size is gone through once more, for totals


class Batch(NamedTuple):
    """Consecutive rows of data: the wanted columns, by position, as numbers already or as cells."""

    lines: Sequence[int]
    numbers: dict[int, Floats]
    cells: dict[int, Iterable[str]]

    @classmethod
    def of(cls, rows: list[Record], wanted: Iterable[int]) -> Batch:
        return cls([line for line, _ in rows], {}, {i: [cells[i] for _, cells in rows] for i in wanted})


class Grid(ABC):
    """Rows of trimmed cells, which can be gone through more than once."""

    source: str
    head: list[Record]
    row_word = "row"
    delimiter: str | None = None
    warnings: Sequence[Diagnostic] = ()

    @abstractmethod
    def records(self, start: int = 1) -> Iterator[Record]:
        """The rows from line `start` on."""

    @abstractmethod
    def rough_rows(self) -> int:
        """About how many rows there are."""

    def batches(
        self, start: int, body: Body, numeric: list[int], textual: list[int], notation: Notation
    ) -> Iterator[Batch]:
        yield Batch.of(body.take(self.records(start)), numeric + textual)

    def may_be_ambiguous(self) -> bool:
        """False where a quick look shows that any number has a decimal point or no mark at all."""
        return True


class _Column:
    """The numbers of one column, gathered batch by batch."""

    def __init__(self, room: int) -> None:
        self._stored, self._size = np.empty(room), 0  # room that is never written takes no memory
        self.units: Counter[str] = Counter()

    def extend(self, values: Floats) -> None:
        size = self._size + len(values)
        if size > len(self._stored):
            earlier, self._stored = self.values(), np.empty(2 * size)
            self._stored[: self._size] = earlier
        self._stored[self._size : size] = values
        self._size = size

    def convert(self, cells: list[str], notation: Notation) -> None:
        self.extend(cell_rules.to_numbers(cells, notation))
        self.units.update(cell_rules.count_units(cells))

    def values(self) -> Floats:
        return self._stored[: self._size]


class GridTable(Table):
    def __init__(self, grid: Grid, notation: Notation | None) -> None:
        self._grid = grid
        self._layout = find_layout(grid.head, grid.source, grid.delimiter)
        self._positions: dict[str, list[int]] = {}
        for position, name in enumerate(self._layout.names):
            if name:
                self._positions.setdefault(name, []).append(position)
        super().__init__(grid.source, list(self._positions))
        self.warnings += grid.warnings
        self._head = list(self._rows(record for record in grid.head if record[0] >= self._layout.start))
        self._previews: dict[int, list[str]] = {}
        self._notation, self._is_stated = notation or self._find_notation(), notation is not None
        if grid.rough_rows() * len(self._layout.names) <= _SEARCHED_CELLS:
            self._leave_out_totals()
        else:
            labels = (next(filter(None, cells), "") for cells in self._head[:-_CLOSING_ROWS])
            self._layout = self._layout._replace(categories=frozenset(labels))
        self._checked: set[int] = set()
        self._numbers: dict[int, Floats | Diagnostic] = {}
        self._unit_warnings: dict[int, Diagnostic] = {}
        self._cells: dict[int, list[Iterable[str]]] = {}  # batch by batch
        self._texts: dict[int, list[str]] = {}
        self._first_rows: list[int] = []  # of each batch, then the number of rows
        self._lines: list[Sequence[int]] = []

    def load(self, names: Iterable[str]) -> None:
        wanted = {self._positions[name][0] for name in names if len(self._positions.get(name, ())) == 1}
        if unread := sorted(wanted - self._numbers.keys()):
            self._read(unread, [])
        self.warnings += [self._unit_warnings.pop(i) for i in sorted(wanted) if i in self._unit_warnings]
        unchecked, self._checked = sorted(wanted - self._checked), self._checked | wanted
        for position in () if self._is_stated else unchecked:
            self._check_thousands(position)

    @property
    def size(self) -> int:
        if not self._first_rows:
            self._read([], [])
        return self._first_rows[-1]

    def numbers(self, name: str) -> Floats:
        if len(self._positions[name]) > 1:
            raise self._duplicated(name)
        self.load([name])
        column = self._numbers[self._positions[name][0]]
        if isinstance(column, Diagnostic):
            raise SimeqError(*column)
        return column

    def texts(self, name: str) -> Sequence[str]:
        first, *others = positions = self._positions[name]
        if first not in self._texts:
            if not all(position in self._cells for position in positions):
                self._read([], positions)
            self._texts |= {position: _as_texts(self._cells.pop(position)) for position in positions}
        # Tables pasted side by side repeat their dates, which does no harm.
        if any(self._texts[other] != self._texts[first] for other in others):
            raise self._duplicated(name)
        return self._texts[first]

    def preview(self, name: str, rows: int) -> Sequence[str]:
        position = self._positions[name][0]
        if len(self._previews.get(position, ())) < rows:
            first = islice(self._head if rows <= len(self._head) else self._rows(), rows)
            self._previews[position] = _as_texts([[cells[position] for cells in first]])
        return self._previews.get(position, [])[:rows]

    def place(self, row: int) -> str:
        row = min(row, self.size - 1)
        batch = bisect_right(self._first_rows, row) - 1
        return f"{self._grid.row_word} {self._lines[batch][row - self._first_rows[batch]]}"

    def _body(self) -> Body:
        return Body(self._layout, self.source, self._grid.row_word, self._grid.delimiter)

    def _rows(self, records: Iterable[Record] | None = None) -> Iterator[list[str]]:
        body = self._body()
        for record in self._grid.records(self._layout.start) if records is None else records:
            yield from (cells for _, cells in body.take([record]))

    def _find_notation(self) -> Notation:
        head, delimiter = self._head, self._grid.delimiter
        codes = code_columns(self._layout.names, head)
        if any(shown_marks(cells, delimiter, codes) for cells in head):
            return find_notation(head, (), delimiter, codes)
        if not self._grid.may_be_ambiguous():
            return Notation()
        return find_notation((), self._rows(), delimiter, codes)

    def _leave_out_totals(self) -> None:
        rows = self._body().take(self._grid.records(self._layout.start))
        summaries = closing_summaries(rows, self._layout.numeric, self._notation)
        rows = [row for row in rows if row[0] not in summaries]
        totals = sure_totals(rows, self._layout.numeric, self._notation)
        if totals or summaries:
            self._layout = self._layout._replace(totals=totals, summaries=summaries)
            self._head = [cells for line, cells in rows[: len(self._head)] if line not in totals]

    def _read(self, numeric: list[int], textual: list[int]) -> None:
        """One pass through the rows. A bad cell is kept for whoever asks for its column."""
        numeric, textual = self._with_labels(numeric, textual)
        body = self._body()
        room = self._grid.rough_rows() * 5 // 4
        columns = {position: _Column(room) for position in numeric}
        faults: dict[int, Diagnostic] = {}
        texts: dict[int, list[Iterable[str]]] = {position: [] for position in textual}
        first_rows, lines = [0], []
        numeric = [position for position in numeric if position not in texts]
        for batch in self._grid.batches(self._layout.start, body, numeric, textual, self._notation):
            first_rows.append(first_rows[-1] + len(batch.lines))
            lines.append(batch.lines)
            for position, values in batch.numbers.items():
                columns[position].extend(values)
            for position, cells in batch.cells.items():
                if position in texts:
                    texts[position].append(cells)
                if position in columns and position not in faults:
                    try:
                        columns[position].convert(list(cells), self._notation)
                    except BadCell as bad:
                        where = self._where(position, batch.lines[bad.position])
                        faults[position] = Diagnostic(f"{where}: {bad.problem}", hint=bad.hint)
        self._finish_pass(first_rows, lines, body)
        self._cells |= texts
        for position, column in columns.items():
            self._numbers[position] = faults.get(position) or column.values()
            if position not in faults:
                self._check_units(position, column)

    def _with_labels(self, numeric: list[int], textual: list[int]) -> tuple[list[int], list[int]]:
        """The columns for a pass, with those that would otherwise soon need another.

        Words asked for as numbers may name clusters, and dates and panel units lead a table.
        """
        leading = range(0 if self._first_rows else min(LABEL_COLUMNS, len(self._layout.names)))
        counts = [i for i in leading if all(cells[i].isdigit() for cells in self._head)]
        words = [
            i for i in (*leading, *numeric) if any(cell_rules.is_word(cells[i]) for cells in self._head[:3])
        ]
        return sorted({*numeric, *counts}), sorted({*textual, *words})

    def _finish_pass(self, first_rows: list[int], lines: list[Sequence[int]], body: Body) -> None:
        if not first_rows[-1]:
            hint = "the data go under the column names, one observation to a row"
            raise SimeqError(f"{self.source} has no rows of data", hint=hint)
        if not self._first_rows:
            self._first_rows, self._lines = first_rows, lines
            self.warnings += body.warnings()
        elif first_rows[-1] != self.size:
            raise SimeqError(f"{self.source} changed while it was being read", hint="run the command again")

    def _check_units(self, position: int, column: _Column) -> None:
        if not column.units:
            return
        values = column.values()
        if len(column.units) > 1 or column.units.total() < np.count_nonzero(values[~np.isnan(values)]):
            unit = next(iter(column.units))
            message = f"{self.source}, column '{self._layout.names[position]}': only some cells have {unit}"
            hint = "the sign is dropped, so that 5% is read as 5; see that all cells are in one unit"
            self._unit_warnings[position] = Diagnostic(message, hint=hint)

    def _check_thousands(self, position: int) -> None:
        name, values = self._layout.names[position], self._numbers[position]
        if isinstance(values, Diagnostic):
            return
        head = (cells[position] for cells in self._head)
        cause = may_be_thousands(values, head, lambda: self.texts(name))
        # Semicolons usually go with decimal commas, so a point needs better evidence there.
        if not cause and self._grid.delimiter == ";" and self._notation == Notation():
            cause = point_in_labels(self._layout.names, self._head, position)
        if cause:
            message = f"{self.source}, column '{name}': {cause}"
            self.warnings.append(Diagnostic(message, hint=cell_rules.DECIMAL_HINT))

    def _where(self, position: int, line: int) -> str:
        return f"{self.source}, {self._grid.row_word} {line}, column '{self._layout.names[position]}'"

    def _duplicated(self, name: str) -> SimeqError:
        columns = listing(position + 1 for position in self._positions[name])
        message = f"{self.source} has more than one column named '{name}': columns {columns}"
        return SimeqError(message, hint="give each its own name in the file")


def _as_texts(batches: Iterable[Iterable[str]]) -> list[str]:
    """The cells, with "" where missing. Equal cells of a batch share one string."""
    texts: list[str] = []
    for cells in map(list, batches):
        distinct = {cell: "" if cell_rules.is_missing(cell) else cell for cell in set(cells)}
        texts += map(distinct.__getitem__, cells)
    return texts
