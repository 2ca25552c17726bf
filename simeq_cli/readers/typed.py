"""What the formats that store typed columns share."""

from __future__ import annotations

import math
from abc import abstractmethod
from collections import Counter
from collections.abc import Sequence
from datetime import date
from numbers import Number
from typing import Any, TypeAlias

import numpy as np

from simeq_cli.arrays import Floats
from simeq_cli.errors import SimeqError
from simeq_cli.readers.cells import BadCell, Stored, count_units, is_missing, stated_notation, to_numbers
from simeq_cli.readers.notation import find_notation
from simeq_cli.readers.table import Table

Column: TypeAlias = "np.ndarray[Any, np.dtype[Any]]"

_HEAD_CELLS = 300


class TypedTable(Table):
    """A table whose columns come as arrays of numbers, of dates or of Python objects."""

    def __init__(self, source: str, names: Sequence[str], size: int, decimal: str | None = None) -> None:
        super().__init__(source, names)
        if not size or not names:
            raise SimeqError(f"{source} holds no data")
        self._size = size
        self._repeated = {name for name, count in Counter(names).items() if count > 1}
        self.possible_dates: list[str] = []  # columns that may date the rows, whatever their names
        self._notation = stated_notation(decimal)  # of numbers stored as text

    @property
    def size(self) -> int:
        return self._size

    @abstractmethod
    def column(self, name: str, rows: int | None = None) -> Column:
        """A column as it is stored, or its first rows."""

    def numbers(self, name: str) -> Floats:
        if name in self._repeated:
            raise SimeqError(f"{self.source} has more than one column '{name}'", hint="rename one of them")
        column = self.column(name)
        numbers = column.astype(np.float64) if column.dtype.kind in "biuf" else self._from_text(name, column)
        if len(infinite := np.flatnonzero(np.isinf(numbers))):
            raise self._bad_cell(name, int(infinite[0]), "the value is infinite")
        return numbers

    def texts(self, name: str) -> Sequence[str]:
        return self.preview(name, self.size)

    def preview(self, name: str, rows: int) -> Sequence[str]:
        return as_texts(self.column(name, rows if rows < self.size else None))

    def _from_text(self, name: str, column: Column) -> Floats:
        """Only the column itself can show its decimal mark: each may come from another source."""
        cells = as_texts(column)
        if column.dtype.kind == "O":
            cells = [
                Stored(cell) if cell and isinstance(value, Number) and not isinstance(value, bool) else cell
                for value, cell in zip(column.tolist(), cells, strict=True)
            ]
        for row, cell in enumerate(cells) if count_units(cells) else ():
            if count_units([cell]):
                raise self._bad_cell(name, row, f"{cell[:40]!r} is not a number")
        rest = (["", cell] for cell in cells[_HEAD_CELLS:])
        notation = self._notation or find_notation([["", *cells[:_HEAD_CELLS]]], rest, None)
        try:
            return to_numbers(cells, notation)
        except BadCell as bad:
            raise self._bad_cell(name, bad.position, bad.problem, bad.hint) from None

    def _bad_cell(self, name: str, row: int, cause: str, hint: str | None = None) -> SimeqError:
        message = f"{self.source}, {self.place(row)}, column '{name}': {cause}"
        return SimeqError(message, hint=hint or "correct the value, or make it missing")


def as_texts(column: Column) -> list[str]:
    if column.dtype.kind in "biufM" and len(column) > 1000:  # spell each distinct value once
        values, codes = np.unique(column, return_inverse=True)
        return list(map(_spell(values).__getitem__, codes.tolist()))
    return _spell(column)


def _spell(column: Column) -> list[str]:
    if column.dtype.kind == "M":
        days = np.datetime_as_string(column.astype("datetime64[D]")).tolist()
        return ["" if day == "NaT" else day for day in days]
    return [_text(value) for value in (column if column.dtype.kind == "m" else column.tolist())]


def _text(value: object) -> str:
    if isinstance(value, float):
        return "" if math.isnan(value) else repr(float(value)).removesuffix(".0")
    if isinstance(value, date):
        value = value.isoformat()[:10]
    text = "" if value is None else str(value).strip()
    return "" if is_missing(text) or text == "NaT" else text
