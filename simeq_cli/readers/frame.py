"""Take a pandas DataFrame, or a mapping of names to arrays, as a table."""

from __future__ import annotations

from collections.abc import Mapping
from datetime import date
from typing import Any

import numpy as np

from simeq_cli.data.date_columns import DateColumn, holds_dates
from simeq_cli.data.date_names import PART_NAMES
from simeq_cli.data.dating import panel_timeline
from simeq_cli.data.timeline import Timeline
from simeq_cli.errors import SimeqError
from simeq_cli.phrases import counted
from simeq_cli.readers.table import ReadOptions, Table
from simeq_cli.readers.typed import Column, TypedTable


class FrameTable(TypedTable):
    """Columns held in memory. `index` names those that came from a DataFrame's index."""

    def __init__(
        self, source: str, columns: list[tuple[str, Any]], index: list[str], decimal: str | None
    ) -> None:
        super().__init__(source, [name for name, _ in columns], len(columns[0][1]) if columns else 0, decimal)
        self._columns = dict(columns)
        self._index = index
        self.possible_dates = [name for name in self.names if self._is_date(name) or name in index]

    def column(self, name: str, rows: int | None = None) -> Column:
        values = self._columns[name]
        if isinstance(values, np.ndarray):
            return values[:rows]
        array = values.array[:rows]
        if hasattr(array, "to_timestamp"):
            return _periods(array)
        if array.dtype.kind == "M":  # by the local clock, where there is a time zone
            return np.asarray(array.tz_localize(None) if hasattr(array, "tz_localize") else array)
        if isinstance(values.dtype, np.dtype) and values.dtype.kind != "O":
            return np.asarray(array)
        if array.dtype.kind in "bf":
            return np.asarray(array.to_numpy(dtype=float, na_value=np.nan))
        return np.where(array.isna(), np.array(None), np.asarray(array.astype(object)))

    def _is_date(self, name: str) -> bool:
        dtype = self._columns[name].dtype
        if dtype.kind == "M" or str(dtype).startswith("period"):
            return True
        return dtype.kind == "O" and isinstance(self.column(name, 1)[0], date)

    def declared_timeline(self) -> Timeline | None:
        if len(self._index) == 1 and self._is_date(self._index[0]):
            return DateColumn(self, self._index[0], ReadOptions()).timeline()
        if len(self._index) == 2:
            for unit, time in (self._index, self._index[::-1]):
                # Two levels of dates, such as year and quarter, are no panel.
                if holds_dates(self, time) and unit.casefold() not in PART_NAMES:
                    return self._panel(unit, time)
        return None

    def _panel(self, unit: str, time: str) -> Timeline:
        try:
            return panel_timeline(self, unit, time, ReadOptions())
        except SimeqError as error:
            timeline = Timeline.undated(self.size)
            timeline.fault = error.diagnostics[0]
            return timeline


def _periods(array: Any) -> Column:
    """Periods as text that keeps their frequency: 1950, 1950Q1, 1950-01, or else their last day."""
    if array.freqstr[0] in "YAQM":
        return np.asarray(array.astype(str), dtype=object)
    return np.asarray(array.asfreq("D", how="end").to_timestamp())


def table_from_frame(frame: Any, source: str, decimal: str | None = None) -> Table:
    if isinstance(frame, Mapping):
        return _from_mapping(frame, source, decimal)
    if not (hasattr(frame, "iloc") and hasattr(frame, "columns")):
        message = f"a {type(frame).__name__} cannot serve as data"
        raise SimeqError(message, hint="pass a pandas DataFrame, or a dict of names and arrays")
    columns = [(str(name).strip(), values) for name, values in frame.items()]
    return _with_index(source, columns, frame.index, decimal)


def _with_index(source: str, columns: list[tuple[str, Any]], index: Any, decimal: str | None) -> Table:
    """The index follows the columns, so that they keep their numbers."""
    levels = []
    if index.names != [None] or not _counts_from_zero(index):
        for level, title in enumerate(index.names):
            name = "obs" if title is None else str(title).strip()
            while any(name == taken for taken, _ in columns):
                name += "_"
            columns.append((name, index.get_level_values(level)))
            levels.append(name)
    return FrameTable(source, columns, levels, decimal)


def _counts_from_zero(index: Any) -> bool:
    return bool(index.dtype.kind == "i" and np.array_equal(index, np.arange(len(index))))


def _from_mapping(mapping: Mapping[Any, Any], source: str, decimal: str | None) -> Table:
    columns = [(str(name).strip(), _array(values)) for name, values in mapping.items()]
    for name, values in columns:
        if values.ndim != 1:
            raise SimeqError(
                f"{source}: '{name}' is not a column of values", hint="give a list or a 1-D array"
            )
        first, rows = columns[0][0], len(columns[0][1])
        if len(values) != rows:
            message = f"{source}: '{name}' has {counted(len(values), 'value')}, and '{first}' has {rows}"
            raise SimeqError(message, hint="give columns of one length, with NaN where a value is missing")
    indexes = [values.index for _, values in columns if hasattr(values, "iloc")]
    if not all(index.equals(indexes[0]) for index in indexes):
        raise SimeqError(f"{source}: the series have different indexes", hint="join them in a DataFrame")
    if indexes:
        return _with_index(source, columns, indexes[0], decimal)
    return FrameTable(source, columns, [], decimal)


def _array(values: Any) -> Any:
    if hasattr(values, "iloc"):
        return values
    if hasattr(values, "mask") and hasattr(values, "filled"):  # NumPy would unmask a masked array
        values = values.tolist()
    try:
        return np.asarray(values)
    except ValueError:  # ragged lists
        return np.empty((0, 0))
