"""Read Parquet files, one wanted column at a time."""

from __future__ import annotations

import io
import json
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

import numpy as np
import polars as pl

from simeq_cli import limits
from simeq_cli.errors import SimeqError
from simeq_cli.messages import Message
from simeq_cli.readers.content import Content, damaged
from simeq_cli.readers.frame import as_array, index_name, mark_index
from simeq_cli.readers.memory import Array, TypedTable
from simeq_cli.readers.table import ReadOptions, Table

_PERIOD = re.compile(r"period(?:\[|.*freq\W+)([\w-]+)")
_NO_PERIOD = -(2**63)


def read(content: Content, options: ReadOptions) -> Table:
    # Before version 2, polars otherwise warns of a column of periods, and forgets what it is.
    with suppress(pl.exceptions.PolarsError):  # it is registered already
        pl.register_extension_type("pandas.period", pl.Extension)
    file = content.path_or_bytes()
    # An absolute path cannot be taken for a URL.
    origin = io.BytesIO(file) if isinstance(file, bytes) else file.absolute()
    with _reading(content.source):
        scan = pl.scan_parquet(origin, glob=False, hive_partitioning=False)
        with io.BytesIO(file) if isinstance(file, bytes) else file.open("rb") as stream:
            from_pandas = json.loads(pl.read_parquet_metadata(stream).get("pandas", "{}"))
        return _ParquetTable(scan, content.source, from_pandas, options)


@contextmanager
def _reading(source: str) -> Iterator[None]:
    try:
        yield
    except (SimeqError, MemoryError):
        raise
    except (Exception, pl.exceptions.PanicException):  # a damaged file gives errors of every kind
        raise damaged(source, "Parquet") from None


class _ParquetTable(TypedTable):
    """`from_pandas` is what pandas notes in a file that it writes: its index, and its columns' types."""

    def __init__(self, scan: pl.LazyFrame, source: str, from_pandas: Any, options: ReadOptions) -> None:
        schema, size = scan.collect_schema(), scan.select(pl.len()).collect().item()
        if size > limits.PARQUET_ROWS:
            message = Message(
                "too-large",
                "{source} has {rows} rows; the limit is {limit}",
                source=source,
                rows=size,
                limit=limits.PARQUET_ROWS,
            )
            raise SimeqError(message)
        self._scan = scan
        self._loaded: dict[str, pl.Series] = {}
        kinds = {name: str(kind) for name, kind in schema.items()}
        kinds |= {column["field_name"]: column["numpy_type"] for column in from_pandas.get("columns", ())}
        self._periods = {name: match[1] for name, kind in kinds.items() if (match := _PERIOD.search(kind))}
        # Each level of the index is the name of a column, or a range of numbers.
        index = from_pandas.get("index_columns", ())
        levels = [level for level in index if isinstance(level, str) and level in schema]
        for level in index:
            if isinstance(level, dict) and (level["name"] or (level["start"], level["step"]) != (0, 1)):
                numbers = range(level["start"], level["stop"], level["step"])
                if len(numbers) == size:  # otherwise another program has changed the rows since
                    levels.append(index_name(level["name"], schema.names()))
                    self._loaded[levels[-1]] = pl.Series(np.arange(numbers.start, numbers.stop, numbers.step))
        super().__init__(source, [*schema.names(), *self._loaded], size, self._read_column, options)
        self.reading.facts["format"] = "Parquet"
        dates = [
            name for name, kind in schema.items() if kind in (pl.Date, pl.Datetime) or name in self._periods
        ]
        mark_index(self, levels, dates)

    def load(self, names: Iterable[str]) -> None:
        if wanted := [name for name in dict.fromkeys(names) if name not in self._loaded]:
            self._loaded.update(zip(wanted, self._read(wanted, self.size), strict=True))

    def _read(self, names: list[str], rows: int) -> list[pl.Series]:
        with _reading(self.source):
            # By position, since polars takes some names for patterns.
            frame = self._scan.select(pl.nth([self.names.index(name) for name in names])).head(rows).collect()
        if frame.height != rows:
            raise damaged(self.source, "Parquet")
        return frame.get_columns()

    def _read_column(self, name: str, rows: int | None) -> Array:
        if rows is None:
            self.load([name])
        series = self._loaded[name][:rows] if name in self._loaded else self._read([name], rows or 0)[0]
        with _reading(self.source):
            return _array(series, self._periods.get(name))


def _array(series: pl.Series, frequency: str | None) -> Array:
    """A column as NumPy's. With a `frequency`, such as Q-DEC, it holds pandas' counts of periods."""
    if frequency:
        import pandas as pd

        ordinals = np.array([_NO_PERIOD if count is None else count for count in series.to_list()], np.int64)
        # pandas has renamed its annual frequency from A to Y, and each version refuses the other's name.
        annual = pd.Period("2000").freqstr[0]
        kind = pd.PeriodDtype(re.sub("^[AY](?=-|$)", annual, frequency))
        return as_array(pd.arrays.PeriodArray(ordinals, dtype=kind))
    if series.dtype == pl.Datetime or series.dtype == pl.Date:
        return series.dt.date().to_numpy()  # by the local clock, where there is a time zone
    if series.dtype.is_float() or series.dtype == pl.Boolean:
        return series.cast(pl.Float64).to_numpy()
    if series.dtype.is_integer() and series.dtype != pl.Int128:
        return series.to_numpy()
    return np.fromiter(series.to_list(), object, len(series))
