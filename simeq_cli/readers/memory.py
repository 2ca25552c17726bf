"""Tables whose columns are arrays, and tables made from the rows of another."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from simeq_cli.arrays import Floats, Ints
from simeq_cli.readers.table import Table
from simeq_cli.readers.typed import Column, TypedTable


class MemoryTable(TypedTable):
    """Columns of one length, of numbers or text. `size` is needed only where there is no column."""

    def __init__(self, source: str, columns: Mapping[str, Any], size: int | None = None) -> None:
        self._columns = {name: np.asarray(values) for name, values in columns.items()}
        size = len(next(iter(self._columns.values()), ())) if size is None else size
        super().__init__(source, list(columns) or [""], size)
        self.names = tuple(columns)

    def column(self, name: str, rows: int | None = None) -> Column:
        return self._columns[name][:rows]


class SelectedRows(Table):
    """Some rows of a table, in the order given."""

    def __init__(self, table: Table, rows: Ints) -> None:
        super().__init__(table.source, table.names)
        self.warnings = table.warnings
        self._table, self._rows = table, rows

    @property
    def size(self) -> int:
        return len(self._rows)

    def load(self, names: Iterable[str]) -> None:
        self._table.load(names)

    def numbers(self, name: str) -> Floats:
        return self._table.numbers(name)[self._rows]

    def texts(self, name: str) -> Sequence[str]:
        return list(map(self._table.texts(name).__getitem__, self._rows.tolist()))

    def place(self, row: int) -> str:
        return self._table.place(int(self._rows[row]))


class PaddedTable(Table):
    """A table with rows of missing values after its last."""

    def __init__(self, table: Table, extra_rows: int) -> None:
        super().__init__(table.source, table.names)
        self.warnings = table.warnings
        self._table, self._extra_rows = table, extra_rows

    @property
    def size(self) -> int:
        return self._table.size + self._extra_rows

    def load(self, names: Iterable[str]) -> None:
        self._table.load(names)

    def numbers(self, name: str) -> Floats:
        return np.append(self._table.numbers(name), np.full(self._extra_rows, np.nan))

    def texts(self, name: str) -> Sequence[str]:
        return [*self._table.texts(name), *("" for _row in range(self._extra_rows))]

    def place(self, row: int) -> str:
        return self._table.place(row) if row < self._table.size else super().place(row)
