"""Open a data file as a table."""

from __future__ import annotations

import csv
import io
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from simeq_cli.arrays import Floats
from simeq_cli.data.table import Moments, ReadOptions, Table
from simeq_cli.decoding import decode
from simeq_cli.errors import SimeqError


class _PlainTable(Table):
    def __init__(self, source: str, rows: list[list[str]]) -> None:
        super().__init__(source, [name.strip() or "obs" for name in rows[0]])
        self._rows = rows[1:]

    @property
    def size(self) -> int:
        return len(self._rows)

    def texts(self, name: str) -> Sequence[str]:
        column = self.names.index(name)
        return ["" if row[column] == "NA" else row[column].strip() for row in self._rows]

    def numbers(self, name: str) -> Floats:
        try:
            return np.array([float(cell or "nan") for cell in self.texts(name)])
        except ValueError as error:
            raise SimeqError(f"{self.source}, column '{name}': {error}") from None


def open_table(path: Path, options: ReadOptions) -> Table:
    try:
        return table_from_bytes(path.read_bytes(), str(path), options)
    except OSError as error:
        raise SimeqError(f"cannot read {path}: {error.strerror}") from None


def table_from_bytes(raw: bytes, source: str, options: ReadOptions) -> Table:
    text = decode(raw, source, options.encoding)
    return _PlainTable(source, [row for row in csv.reader(io.StringIO(text)) if row])


def open_moments(path: Path, options: ReadOptions) -> Moments:
    return _moments(open_table(path, options))


def moments_from_bytes(raw: bytes, source: str, options: ReadOptions) -> Moments:
    return _moments(table_from_bytes(raw, source, options))


def _moments(table: Table) -> Moments:
    names = table.names[1:]
    return Moments(table.source, names, np.array([table.numbers(name) for name in names]))
