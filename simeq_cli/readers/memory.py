"""Tables whose columns are arrays, as typed formats give them, and tables made from another's rows."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import date
from numbers import Number
from typing import Any, TypeAlias

import numpy as np

from simeq_cli.arrays import Floats, Ints
from simeq_cli.errors import SimeqError
from simeq_cli.messages import Message, Text, _
from simeq_cli.readers.cells import Stored, as_label
from simeq_cli.readers.conversion import from_text
from simeq_cli.readers.notation import find_notation
from simeq_cli.readers.table import PREVIEW_ROWS, Labels, ReadOptions, Table

Array: TypeAlias = "np.ndarray[Any, np.dtype[Any]]"


class TypedTable(Table):
    """A table whose columns come as arrays of numbers, of dates or of Python objects.

    `column(name, rows)` gives a column, or its first rows.
    """

    def __init__(
        self,
        source: str,
        names: Sequence[str],
        size: int,
        column: Callable[[str, int | None], Array],
        options: ReadOptions,
    ) -> None:
        super().__init__(source, names)
        if not size:
            raise SimeqError(Message("no-rows", "{source} holds no data", source=source))
        self._size, self._column, self._options = size, column, options
        # For numbers that stand for something else: a value's label, or the date that it counts to.
        self.meanings: dict[str, Callable[[str], str]] = {}

    @property
    def size(self) -> int:
        return self._size

    def numbers_at(self, name: str, rows: Ints | slice) -> Floats:
        self._only_position(name)  # refuses a name that two columns have
        column = self._column(name, None)
        cells = [] if column.dtype.kind in "biuf" else _as_cells(column)
        # Only the column itself can show its decimal mark: each may come from another source.
        notation = find_notation(self._options, [cells[:PREVIEW_ROWS]], ([cell] for cell in cells))
        values = from_text(self, name, cells, rows, notation) if cells else column[rows].astype(np.float64)
        if (is_infinite := np.isinf(values)).any():
            place = self.cell_place(name, int(np.arange(self.size)[rows][is_infinite][0]))
            message = Message("not-a-number", "{place}: the value is infinite", place=place)
            raise SimeqError(message, hint=_("correct the value, or make it missing"))
        return notation.without_missing(values)

    def labels(self, name: str) -> Labels:
        return self._labels(name, None)

    def preview(self, name: str, rows: int = PREVIEW_ROWS) -> Sequence[str]:
        return self._labels(name, min(rows, self.size)).cells()

    def is_text(self, name: str) -> bool:
        return self._column(name, 1).dtype.kind not in "biuf" and super().is_text(name)

    def _labels(self, name: str, rows: int | None) -> Labels:
        column = self._column(name, rows)
        if column.dtype.kind in "iuf":
            labels = labels_of_numbers(column)
        else:
            labels = Labels.of(_as_cells(column)).mapped(as_label)
        return labels.mapped(self.meanings[name]) if name in self.meanings else labels


class MemoryTable(TypedTable):
    """Columns of one length, of numbers or text. `size` is needed only where there is no column."""

    def __init__(
        self,
        source: str,
        columns: Mapping[str, Any],
        size: int | None = None,
        options: ReadOptions = ReadOptions(),  # noqa: B008
    ) -> None:
        arrays = {name: np.asarray(values) for name, values in columns.items()}
        size = len(next(iter(arrays.values()), ())) if size is None else size
        super().__init__(source, list(arrays), size, lambda name, rows: arrays[name][:rows], options)


class SelectedRows(Table):
    """Some rows of a table, in the order given."""

    def __init__(self, table: Table, rows: Ints | None) -> None:
        super().__init__(table.source, list(table._positions), view_of=table)
        self._table, self._given_rows = table, rows

    @property
    def rows(self) -> Ints | None:
        """None stands for all of them."""
        return self._given_rows

    @property
    def size(self) -> int:
        return self._table.size if self.rows is None else len(self.rows)

    def load(self, names: Iterable[str]) -> None:
        self._table.load(names)

    def numbers(self, name: str) -> Floats:
        return self._table.numbers(name) if self.rows is None else super().numbers(name)

    def numbers_at(self, name: str, rows: Ints | slice) -> Floats:
        return self._table.numbers_at(name, rows if self.rows is None else self.rows[rows])

    def labels(self, name: str) -> Labels:
        return self._table.labels(name) if self.rows is None else self._table.labels(name).of_rows(self.rows)

    def preview(self, name: str, rows: int = PREVIEW_ROWS) -> Sequence[str]:
        if self.rows is None:
            return self._table.preview(name, rows)
        first = self.rows[:rows]
        if first.max(initial=0) < PREVIEW_ROWS + len(first) // 2:  # spares a large file a pass
            start = self._table.preview(name)
            if len(start) > first.min(initial=0) + len(first) // 2:
                return [start[row] for row in first.tolist() if row < len(start)]
        return self._table.labels(name).of_rows(first).cells()

    def is_text(self, name: str) -> bool:
        return self._table.is_text(name)

    def line(self, row: int) -> int | None:
        return self._table.line(self._row_in_table(row))

    def place(self, row: int) -> Text:
        return self._table.place(self._row_in_table(row))

    def _row_in_table(self, row: int) -> int:
        return row if self.rows is None else int(self.rows[row])


class PaddedTable(SelectedRows):
    """A table with rows of missing values after its last."""

    def __init__(self, table: Table, extra_rows: int) -> None:
        super().__init__(table, None)
        self._extra_rows = extra_rows

    @property
    def size(self) -> int:
        return self._table.size + self._extra_rows

    def numbers(self, name: str) -> Floats:
        return self.numbers_at(name, slice(None))

    def numbers_at(self, name: str, rows: Ints | slice) -> Floats:
        return np.append(self._table.numbers(name), np.full(self._extra_rows, np.nan))[rows]

    def labels(self, name: str) -> Labels:
        levels, codes = self._table.labels(name)
        return Labels(levels, np.append(codes, np.full(self._extra_rows, -1)))

    def place(self, row: int) -> Text:
        return self._table.place(row) if row < self._table.size else Table.place(self, row)


def labels_of_numbers(values: Array) -> Labels:
    """The levels are in order of size, and whole numbers have no decimals."""
    distinct, codes = np.unique(values, return_inverse=True)
    levels = [_as_cell(value) for value in distinct.tolist()]
    if levels[-1:] == [""]:  # NaN comes last
        codes[codes == len(levels) - 1] = -1
        levels.pop()
    return Labels(levels, codes.astype(np.int64, copy=False))


def value_labels(labels: Mapping[Any, str]) -> Callable[[str], str]:
    """The meaning of a coded column's cells: the label of each value that has one."""
    by_cell = {_as_cell(value): label.strip() for value, label in labels.items()}
    return lambda cell: by_cell.get(cell, cell)


def _as_cells(column: Array) -> list[str]:
    if column.dtype.kind == "M":
        days = np.datetime_as_string(column.astype("datetime64[D]")).tolist()
        return ["" if day == "NaT" else day for day in days]
    return list(map(_as_cell, column if column.dtype.kind == "m" else column.tolist()))


def _as_cell(value: object) -> str:
    if isinstance(value, str):
        return "" if value == "NaT" else value.strip()
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return ""
    if isinstance(value, date):
        return value.isoformat()[:10]
    if isinstance(value, Number) and not isinstance(value, bool | complex | np.timedelta64):
        return Stored(str(value).removesuffix(".0"))
    return str(value)
