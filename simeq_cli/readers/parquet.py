"""Read Parquet files, one wanted column at a time."""

from __future__ import annotations

import io
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import date
from pathlib import Path

import numpy as np
import polars as pl

from simeq_cli import limits
from simeq_cli.data.calendars import Calendar
from simeq_cli.errors import SimeqError
from simeq_cli.readers.table import Table
from simeq_cli.readers.typed import Column, TypedTable

_PANDAS_INDEX = "__index_level_0__"


@contextmanager
def _reading(source: str) -> Iterator[None]:
    try:
        yield
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError, ValueError, TypeError) as error:
        cause = str(error).partition("\n")[0][:200]
        message = f"cannot read {source} as a Parquet file: {cause}"
        raise SimeqError(message, hint="write the file again, or save the data as CSV") from None


class _ParquetTable(TypedTable):
    def __init__(self, scan: pl.LazyFrame, source: str, decimal: str | None) -> None:
        schema, size = scan.collect_schema(), scan.select(pl.len()).collect().item()
        if size > limits.PARQUET_ROWS:
            raise SimeqError(f"{source} has {size} rows; the limit is {limits.PARQUET_ROWS}")
        super().__init__(source, schema.names(), size, decimal)
        self._scan = scan
        self._loaded: dict[str, pl.Series] = {}
        self.possible_dates = [
            name
            for name, kind in schema.items()
            if kind in (pl.Date, pl.Datetime) or _period_unit(kind) or name == _PANDAS_INDEX
        ]

    def _read(self, names: list[str], rows: int | None = None) -> list[pl.Series]:
        # By position, since polars takes some names for patterns.
        wanted = self._scan.select(pl.nth([self.names.index(name) for name in names]))
        frame = (wanted if rows is None else wanted.head(rows)).collect()
        if frame.height != (self.size if rows is None else rows):
            raise ValueError("a column has the wrong number of rows")
        return frame.get_columns()

    def load(self, names: Iterable[str]) -> None:
        if wanted := [name for name in dict.fromkeys(names) if name not in self._loaded]:
            with _reading(self.source):
                self._loaded.update(zip(wanted, self._read(wanted), strict=True))

    def column(self, name: str, rows: int | None = None) -> Column:
        if rows is None:
            self.load([name])
        with _reading(self.source):
            return _array(self._loaded[name][:rows] if name in self._loaded else self._read([name], rows)[0])


def _period_unit(kind: pl.DataType) -> str | None:
    """The first letter of the frequency, in a column of years, quarters, months or days from pandas."""
    match = re.search(r"pandas\.period.*freq\W+([YAQMD])\b", str(kind))
    return match[1] if match else None


def _array(series: pl.Series) -> Column:
    if unit := _period_unit(series.dtype):
        return np.array([None if count is None else _period(count, unit) for count in series.to_list()])
    if series.dtype == pl.Datetime or series.dtype == pl.Date:
        return series.dt.date().to_numpy()  # by the local clock, where there is a time zone
    if series.dtype.is_float() or series.dtype == pl.Boolean:
        return series.cast(pl.Float64).to_numpy()
    if series.dtype.is_integer() and series.dtype != pl.Int128:
        return series.to_numpy()
    return np.fromiter(series.to_list(), object, len(series))


def _period(count: int, unit: str) -> str:
    """pandas counts periods from the start of 1970."""
    if unit == "D":
        return Calendar(7, daily=True).label(date(1970, 1, 1).toordinal() - 1 + count)
    frequency = {"Q": 4, "M": 12}.get(unit, 1)
    return Calendar(frequency).label(1970 * frequency + count)


def read_parquet(file: Path | bytes, source: str, decimal: str | None = None) -> Table:
    # An absolute path cannot be taken for a URL.
    content = io.BytesIO(file) if isinstance(file, bytes) else file.absolute()
    with _reading(source):
        return _ParquetTable(pl.scan_parquet(content, glob=False, hive_partitioning=False), source, decimal)
