"""Subscripts and slices: reading a part of a value, and setting one. Positions count from 1."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

import numpy as np

from simeq_cli.arrays import Floats
from simeq_cli.errors import SimeqError
from simeq_cli.expressions.series import Series
from simeq_cli.messages import Message, _, did_you_mean
from simeq_cli.script.library.values import (
    Array,
    Bundle,
    Matrix,
    SeriesList,
    Value,
    check_characters,
    converted,
    copied,
    kind_of,
    label_of,
    shape_of,
)

if TYPE_CHECKING:
    from simeq_cli.script.library.context import Context


class Range(NamedTuple):
    """`first:last`, with both ends included. An end that is None is left open."""

    first: Value | None
    last: Value | None


ALL = Range(None, None)
Index: TypeAlias = "Value | Range"


def subscript(context: Context, value: Value, indices: Sequence[Index]) -> Value:
    """`value[indices]`. One cell of a matrix is a scalar."""
    if isinstance(value, float):
        value = Matrix(np.array([[value]]))
    if isinstance(value, Matrix):
        if (cell := _one_cell(value.values, indices)) is None:
            return _part_of_matrix(value, indices)
        number = float(value.values[cell])
        return number if math.isfinite(number) else math.nan
    index = _only(value, indices)
    if isinstance(value, Bundle):
        return _member(value, index)
    if isinstance(value, Series):
        return float(context.values(value)[row_of(context, index)])
    if isinstance(value, str):
        return "".join(value[position] for position in _positions(index, len(value)))
    items = value.members if isinstance(value, SeriesList) else value.items
    positions = _positions(index, len(items))
    if isinstance(index, float) and index > 0:
        return items[positions[0]]
    if isinstance(value, SeriesList):
        return SeriesList([value.members[position] for position in positions])
    return Array(value.kind, [value.items[position] for position in positions])


def with_part(context: Context, value: Value, indices: Sequence[Index], new: Value) -> Value:
    """The value after `value[indices] = new`. A matrix, an array or a bundle is changed in place."""
    if isinstance(value, Matrix):
        if type(new) is float and (cell := _one_cell(value.values, indices)) is not None:
            value.values[cell] = new
        else:
            _set_cells(value, indices, _cells(context, new))
        return value
    index = _only(value, indices)
    if isinstance(value, Bundle):
        value.members[_key(index)] = copied(new)
        return value
    if isinstance(value, Series):
        values = np.array(context.values(value))
        values[row_of(context, index)] = _cells(context, converted(new, "scalar", context))[0, 0]
        return context.series(values, (value,))
    if isinstance(value, Array):
        position = _position(index, len(value.items))
        value.kind = value.kind or kind_of(new)
        value.items[position] = copied(converted(new, value.kind, context))
        return value
    if isinstance(value, SeriesList):
        members = list(value.members)
        position, replacement = _position(index, len(members)), converted(new, "list", context)
        assert isinstance(replacement, SeriesList)
        members[position : position + 1] = replacement.members
        return SeriesList(members)
    if isinstance(value, str) and isinstance(new, str):
        positions = _positions(index, len(value))
        check_characters(len(value) + len(new))
        return value[: min(positions, default=0)] + new + value[max(positions, default=-1) + 1 :]
    raise _wrong_index(value)


def end_of(context: Context, value: Value, position: int, count: int) -> float:
    """What `end` means as the index at `position`, counted from 0, among `count` indices."""
    if isinstance(value, Matrix):
        return float(value.values.size if count == 1 else value.values.shape[min(position, 1)])
    if isinstance(value, Series):
        return float(len(context.timeline.order))
    if isinstance(value, SeriesList):
        return float(len(value.members))
    if isinstance(value, Array):
        return float(len(value.items))
    return float(len(value)) if isinstance(value, str) else 1.0


def row_of(context: Context, index: Index) -> int:
    """The row of the data that a date, a row's name or a position stands for.

    As in gretl, a number is a year if the data are annual and have that year; otherwise it is a position.
    """
    timeline = context.timeline
    if isinstance(index, float) and index.is_integer() and timeline.kind == "time series":
        is_annual = timeline.period_label(timeline.first_period) == str(timeline.first_period)
        if is_annual and index > len(timeline.order):
            index = str(int(index))
    if not isinstance(index, str):
        return int(timeline.order[_position(index, len(timeline.order))])
    if timeline.kind == "panel":
        rows = [row for row in timeline.order.tolist() if timeline.label(row) == index]
    else:
        rows = timeline.order[timeline.periods[timeline.order] == timeline.period_of(index)].tolist()
    if not rows:
        message = Message(
            "date-outside",
            "the data have no row for {date}: they run from {first} to {last}",
            date=index,
            first=timeline.label(timeline.order[0]),
            last=timeline.label(timeline.order[-1]),
        )
        raise SimeqError(message)
    return int(rows[0])


def _only(value: Value, indices: Sequence[Index]) -> Index:
    if len(indices) != 1:
        raise _wrong_index(value)
    return indices[0]


def _wrong_index(value: Value) -> SimeqError:
    message = Message(
        "wrong-subscript", "this subscript does not suit a value of kind {kind}", kind=label_of(value)
    )
    return SimeqError(message)


def _key(index: Index) -> str:
    if not isinstance(index, str):
        raise SimeqError(Message("bundle-key", "the key of a bundle's member must be a string"))
    return index


def _member(bundle: Bundle, index: Index) -> Value:
    key = _key(index)
    if key not in bundle.members:
        message = Message("unknown-member", "this bundle has no member '{key}'", key=key)
        raise SimeqError(message, hint=did_you_mean(key, bundle.members))
    return bundle.members[key]


def _position(index: Index | None, length: int) -> int:
    """One position, counted from 0."""
    if isinstance(index, Matrix) and index.values.size == 1:
        index = float(index.values[0, 0])
    if not isinstance(index, float) or not index.is_integer():
        raise SimeqError(Message("fractional-index", "this index must be one whole number"))
    if not 1 <= index <= length:
        message = Message(
            "index-outside", "the index {index:g} lies outside 1 to {length}", index=index, length=length
        )
        raise SimeqError(message)
    return int(index) - 1


def _positions(index: Index, length: int, names: Sequence[str] | None = None) -> Sequence[int]:
    """The positions that an index picks, counted from 0. Negative numbers pick all the others."""
    if isinstance(index, Range):
        first = 0 if index.first is None else _position(index.first, length)
        last = length - 1 if index.last is None else _position(index.last, length)
        if last < first and index != ALL:
            raise SimeqError(Message("empty-range", "this range of indices ends before it starts"))
        return range(first, last + 1)
    if isinstance(index, str):
        if names is None or index not in names:
            message = Message("unknown-label", "no row or column is named '{name}'", name=index)
            raise SimeqError(message, hint=did_you_mean(index, names or ()))
        return [list(names).index(index)]
    if not isinstance(index, Matrix | float):
        return [_position(index, length)]
    numbers = index.values.ravel().tolist() if isinstance(index, Matrix) else [index]
    if numbers and max(numbers) < 0:
        left_out = {_position(-number, length) for number in numbers}
        return [position for position in range(length) if position not in left_out]
    return [_position(number, length) for number in numbers]


def _one_cell(values: Floats, indices: Sequence[Index]) -> tuple[int, int] | None:
    """The row and column, from 0, if the indices are plain positive numbers. Loops mostly use such."""
    rows, columns = values.shape
    if len(indices) == 2:
        row, column = indices
    elif len(indices) == 1 and 1 in values.shape:
        row, column = (indices[0], 1.0) if columns == 1 else (1.0, indices[0])
    else:
        return None
    if type(row) is float and type(column) is float and row > 0 and column > 0:
        return _position(row, rows), _position(column, columns)
    return None


def _rows_and_columns(matrix: Matrix, indices: Sequence[Index]) -> tuple[Index, Index]:
    if len(indices) == 2:
        return indices[0], indices[1]
    rows, columns = matrix.values.shape
    if len(indices) == 1 and (columns == 1 or rows == 1):
        return (indices[0], 1.0) if columns == 1 else (1.0, indices[0])
    message = Message(
        "matrix-indices",
        "a matrix of {shape} takes two indices, a row and a column",
        shape=shape_of(matrix.values),
    )
    raise SimeqError(message, hint=_("m[2,3] is a cell, m[2,] a row, and m[,3] a column"))


def _is_diagonal(indices: Sequence[Index]) -> bool:
    return len(indices) == 1 and isinstance(indices[0], str) and indices[0] == "diag"


def _part_of_matrix(matrix: Matrix, indices: Sequence[Index]) -> Value:
    values = matrix.values
    if _is_diagonal(indices):
        return Matrix(np.diagonal(values).copy()[:, None])
    down, across = _rows_and_columns(matrix, indices)
    rows = _positions(down, values.shape[0], matrix.row_names)
    columns = _positions(across, values.shape[1], matrix.column_names)
    keeps_columns = list(columns) == list(range(values.shape[1]))
    part = Matrix(values[np.ix_(rows, columns)], matrix.column_names if keeps_columns else None)
    if down is ALL:
        part.observations = matrix.observations
    return part


def _cells(context: Context, new: Value) -> Floats:
    matrix = converted(new, "matrix", context)
    assert isinstance(matrix, Matrix)
    return matrix.values


def _set_cells(matrix: Matrix, indices: Sequence[Index], new: Floats) -> None:
    values = matrix.values
    if _is_diagonal(indices):
        if new.size != 1 and (new.size != min(values.shape) or min(new.shape) != 1):
            raise _does_not_fit(new, min(values.shape), 1)
        np.fill_diagonal(values, new.ravel())
        return
    down, across = _rows_and_columns(matrix, indices)
    rows = _positions(down, values.shape[0], matrix.row_names)
    columns = _positions(across, values.shape[1], matrix.column_names)
    if new.size != 1 and new.shape != (len(rows), len(columns)):
        raise _does_not_fit(new, len(rows), len(columns))
    values[np.ix_(rows, columns)] = new


def _does_not_fit(new: Floats, rows: int, columns: int) -> SimeqError:
    message = Message(
        "part-shape",
        "a matrix of {given} does not fit in a part of {rows} x {columns}",
        given=shape_of(new),
        rows=rows,
        columns=columns,
    )
    return SimeqError(message)
