"""Take a pandas DataFrame, or a mapping of names to arrays, as a table."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

import numpy as np

from simeq_cli.errors import SimeqError
from simeq_cli.messages import Message, _
from simeq_cli.readers.memory import Array, TypedTable
from simeq_cli.readers.table import ReadOptions


def table_from_frame(frame: Any, source: str, options: ReadOptions = ReadOptions()) -> TypedTable:  # noqa: B008
    """An index other than 0, 1, 2, … follows the columns, so that they keep their numbers."""
    if isinstance(frame, Mapping):
        columns, index = _from_mapping(frame, source)
    elif hasattr(frame, "iloc") and hasattr(frame, "columns"):
        columns, index = [(str(name).strip(), values) for name, values in frame.items()], frame.index
    else:
        message = Message("not-data", "a {type} cannot serve as data", type=type(frame).__name__)
        raise SimeqError(message, hint=_("pass a pandas DataFrame, or a dict of names and arrays"))
    levels: list[str] = []
    if index is not None and (index.names != [None] or not _counts_from_zero(index)):
        for level, title in enumerate(index.names):
            levels.append(index_name(title, [name for name, _values in columns]))
            columns.append((levels[-1], index.get_level_values(level)))
    by_name = dict(columns)

    def column(name: str, rows: int | None) -> Array:
        values = by_name[name]
        return values[:rows] if isinstance(values, np.ndarray) else as_array(values.array[:rows])

    size = len(columns[0][1]) if columns else 0
    table = TypedTable(source, [name for name, _values in columns], size, column, options)
    dates = [name for name, values in columns if _holds_dates(values)]
    mark_index(table, levels, dates)
    return table


def index_name(title: object, taken: Sequence[str]) -> str:
    name = "obs" if title is None else str(title).strip()
    while name in taken:
        name += "_"
    return name


def mark_index(table: TypedTable, levels: Sequence[str], dates: Sequence[str]) -> None:
    """An index of dates declares the rows' dates. Any other index may hold them."""
    table.reading.possible_dates = [*dates, *levels]
    table.reading.index = levels
    if len(levels) == 1 and levels[0] in dates:
        table.reading.keys = levels


def as_array(array: Any) -> Array:
    """One of pandas' arrays as NumPy's. Periods become 1950, 1950Q1 or 1950-01, or else their last day."""
    if hasattr(array, "to_timestamp"):
        if array.freqstr[0] in "YAQM":
            return np.asarray(array.astype(str), dtype=object)
        return np.asarray(array.asfreq("D", how="end").to_timestamp())
    if array.dtype.kind == "M":  # by the local clock, where there is a time zone
        return np.asarray(array.tz_localize(None) if hasattr(array, "tz_localize") else array)
    if array.dtype.kind in "bf":
        return np.asarray(array.to_numpy(dtype=float, na_value=np.nan))
    if array.dtype.kind in "ium" and not array.isna().any():
        return np.asarray(array.to_numpy(dtype=getattr(array.dtype, "numpy_dtype", None)))
    return np.where(array.isna(), np.array(None), np.asarray(array.astype(object)))


def _holds_dates(values: Any) -> bool:
    if values.dtype.kind == "M" or str(values.dtype).startswith("period"):
        return True
    return values.dtype.kind == "O" and isinstance(next(iter(values)), date)


def _counts_from_zero(index: Any) -> bool:
    return bool(index.dtype.kind == "i" and np.array_equal(index, np.arange(len(index))))


def _from_mapping(mapping: Mapping[Any, Any], source: str) -> tuple[list[tuple[str, Any]], Any]:
    """The columns, and the index of those that are pandas' series."""
    columns = [(str(name).strip(), _column_of(values)) for name, values in mapping.items()]
    for name, values in columns:
        if values.ndim != 1:
            message = Message("not-data", "{source}: '{name}' is not a column", source=source, name=name)
            raise SimeqError(message, hint=_("give a list or a 1-D array"))
        if len(values) != len(columns[0][1]):
            message = Message(
                "not-data",
                "{source}: '{name}' is of length {length}, and '{first}' of length {first_length}",
                source=source,
                name=name,
                length=len(values),
                first=columns[0][0],
                first_length=len(columns[0][1]),
            )
            raise SimeqError(message, hint=_("give columns of one length, with NaN where a value is missing"))
    indexes = [values.index for _name, values in columns if hasattr(values, "iloc")]
    if not all(index.equals(indexes[0]) for index in indexes):
        message = Message("not-data", "{source}: the series have different indexes", source=source)
        raise SimeqError(message, hint=_("join them in a DataFrame"))
    return columns, indexes[0] if indexes else None


def _column_of(values: Any) -> Any:
    if hasattr(values, "iloc"):
        return values
    if hasattr(values, "mask") and hasattr(values, "filled"):  # NumPy would unmask a masked array
        values = values.tolist()
    try:
        return np.asarray(values)
    except ValueError:  # ragged lists
        return np.empty((0, 0))
