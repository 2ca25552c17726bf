"""Making, reshaping and summarising matrices."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from simeq_cli.arrays import Floats
from simeq_cli.errors import SimeqError
from simeq_cli.messages import Message
from simeq_cli.script.library.matrix_operators import check_square, not_conformable
from simeq_cli.script.library.table import Vector, function
from simeq_cli.script.library.values import Matrix, check_shape, shape_of, whole


@function("zeros")
def zeros(rows: int, columns: int = 1) -> Floats:
    check_shape(rows, columns)
    return np.zeros((rows, columns))


@function("ones")
def ones(rows: int, columns: int = 1) -> Floats:
    check_shape(rows, columns)
    return np.ones((rows, columns))


@function("I")
def identity(rows: int, columns: int | None = None) -> Floats:
    check_shape(rows, rows if columns is None else columns)
    return np.eye(rows, columns)


@function("seq")
def sequence(first: float, last: float, step: float = 1.0) -> Floats:
    """A row that runs up or down from `first`, and does not pass `last`."""
    if not step > 0:
        raise SimeqError(Message("sequence-step", "the step of seq must be positive"))
    count = whole(abs(last - first) / step + 1e-10) + 1
    check_shape(1, count)
    return first + math.copysign(step, last - first) * np.arange(count)[None, :]


@function("rows")
def row_count(matrix: Floats) -> int:
    return len(matrix)


@function("cols")
def column_count(matrix: Floats) -> int:
    return int(matrix.shape[1])


@function("transp")
def transposed(matrix: Floats) -> Floats:
    return matrix.T.copy()


def _turned(matrix: Matrix) -> Matrix:
    """The transpose, with the names of its rows and columns."""
    return Matrix(matrix.values.T.copy(), matrix.row_names, matrix.column_names)


@function("diag")
def diagonal(matrix: Floats) -> Floats:
    return np.diagonal(matrix).copy()


@function("diagcat")
def block_diagonal(first: Floats, second: Floats) -> Floats:
    rows, columns = first.shape
    result = zeros(rows + second.shape[0], columns + second.shape[1])
    result[:rows, :columns], result[rows:, columns:] = first, second
    return result


@function("lower")
def lower_triangle(matrix: Floats) -> Floats:
    return np.tril(matrix)


@function("upper")
def upper_triangle(matrix: Floats) -> Floats:
    return np.triu(matrix)


@function("vec")
def stacked_columns(matrix: Floats) -> Floats:
    return matrix.flatten(order="F")


@function("vech")
def stacked_triangle(matrix: Floats) -> Floats:
    check_square("vech", matrix)
    return matrix[np.triu_indices(len(matrix))]


@function("unvech")
def symmetric_from_triangle(triangle: Vector) -> Floats:
    order = math.isqrt(2 * len(triangle))
    if order * (order + 1) != 2 * len(triangle):
        raise SimeqError(Message("not-a-triangle", "unvech needs a vector of n(n+1)/2 elements"))
    result = zeros(order, order)
    rows, columns = np.triu_indices(order)
    result[rows, columns] = result[columns, rows] = triangle
    return result


@function("mshape")
def reshaped(matrix: Floats, rows: int, columns: int | None = None) -> Floats:
    """The cells are read and written column by column, and are repeated if there are too few."""
    if columns is None:
        if matrix.size != 1 and (rows < 1 or matrix.size % rows):
            message = Message(
                "uneven-shape",
                "a matrix of {shape} does not divide into {rows} rows",
                shape=shape_of(matrix),
                rows=rows,
            )
            raise SimeqError(message)
        columns = 1 if matrix.size == 1 else matrix.size // rows
    check_shape(rows, columns)
    return np.resize(matrix.ravel(order="F"), (columns, rows)).T.copy()


def _with_rows(matrix: Matrix, rows: Any) -> Matrix:
    picked = np.arange(len(matrix.values))[rows]
    names = [matrix.row_names[row] for row in picked] if matrix.row_names else None
    return Matrix(matrix.values[picked], matrix.column_names, names)


@function("mreverse")
def reversed_rows(matrix: Matrix, by_column: bool = False) -> Matrix:
    if by_column:
        return _turned(reversed_rows(_turned(matrix)))
    return _with_rows(matrix, slice(None, None, -1))


@function("trimr")
def trimmed(matrix: Matrix, top: int, bottom: int) -> Matrix:
    if min(top, bottom) < 0 or top + bottom >= len(matrix.values):
        raise SimeqError(Message("trimmed-away", "trimr must leave at least one row, and can add none"))
    return _with_rows(matrix, slice(top, len(matrix.values) - bottom))


@function("msortby")
def sorted_by_column(matrix: Matrix, column: int) -> Matrix:
    if not 1 <= column <= matrix.values.shape[1]:
        message = Message(
            "index-outside",
            "the index {index:g} lies outside 1 to {length}",
            index=column,
            length=matrix.values.shape[1],
        )
        raise SimeqError(message)
    return _with_rows(matrix, np.argsort(matrix.values[:, column - 1], kind="stable"))


@function("selifr")
def selected_rows(matrix: Matrix, kept: Vector) -> Matrix:
    if len(kept) != len(matrix.values):
        raise not_conformable("selifr", matrix.values, kept[:, None])
    return _with_rows(matrix, kept != 0)


@function("selifc")
def selected_columns(matrix: Matrix, kept: Vector) -> Matrix:
    if len(kept) != matrix.values.shape[1]:
        raise not_conformable("selifc", matrix.values, kept[None, :])
    return _turned(_with_rows(_turned(matrix), kept != 0))


def _declare_reduction(name: str, reduce: Callable[..., Any]) -> None:
    """Enter `sumc`, which gives a row with a figure for each column, and `sumr`, for each row."""

    @function(name + "c")
    def of_columns(matrix: Matrix) -> Matrix:
        if not matrix.values.size:
            return Matrix(np.empty((0, 0)))
        return Matrix(np.asarray(reduce(matrix.values, axis=0), dtype=float)[None, :], matrix.column_names)

    @function(name + "r")
    def of_rows(matrix: Matrix) -> Matrix:
        return _turned(of_columns(_turned(matrix)))


_REDUCTIONS: dict[str, Callable[..., Any]] = {
    "sum": np.sum,
    "mean": np.mean,
    "prod": np.prod,
    "min": np.fmin.reduce,
    "max": np.fmax.reduce,
    "imin": lambda matrix, axis: np.argmin(np.where(np.isnan(matrix), np.inf, matrix), axis) + 1,
    "imax": lambda matrix, axis: np.argmax(np.where(np.isnan(matrix), -np.inf, matrix), axis) + 1,
}
for _name, _reduce in _REDUCTIONS.items():
    _declare_reduction(_name, _reduce)


def _centred(matrix: Floats) -> Floats:
    return matrix - matrix.mean(axis=0) if len(matrix) else matrix


@function("sdc")
def column_deviations(matrix: Floats, divisor: float = 0) -> Floats:
    """The divisor is the number of rows, unless one is given."""
    squares: Floats = (_centred(matrix) ** 2).sum(axis=0, keepdims=True)
    deviations: Floats = np.sqrt(squares / (divisor if divisor > 0 else len(matrix)))
    return deviations


@function("cdemean")
def centred_columns(matrix: Floats, standardise: bool = False) -> Floats:
    return _centred(matrix) / (column_deviations(matrix, len(matrix) - 1) if standardise else 1)


@function("mcov")
def covariances(matrix: Floats, lost_degrees: int = 1) -> Floats:
    check_shape(matrix.shape[1], matrix.shape[1])
    deviations = _centred(matrix)
    return deviations.T @ deviations / (len(matrix) - lost_degrees)


@function("mcorr")
def correlations(matrix: Floats) -> Floats:
    products = covariances(matrix)
    deviations: Floats = np.sqrt(np.diagonal(products))
    return products / deviations / deviations[:, None]


@function("onenorm")
def largest_column_sum(matrix: Floats) -> float:
    return float(np.abs(matrix).sum(axis=0).max(initial=0))


@function("infnorm")
def largest_row_sum(matrix: Floats) -> float:
    return largest_column_sum(matrix.T)


@function("hdprod")
def row_by_row_kronecker(first: Floats, second: Floats) -> Floats:
    if len(first) != len(second):
        raise not_conformable("hdprod", first, second)
    columns = first.shape[1] * second.shape[1]
    check_shape(len(first), columns)
    return (first[:, :, None] * second[:, None, :]).reshape(len(first), columns)
