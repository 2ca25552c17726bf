"""The operators on matrices. A matrix of one cell acts as a scalar wherever its shape does not fit."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from simeq_cli.arrays import Floats
from simeq_cli.errors import SimeqError
from simeq_cli.messages import Message, _
from simeq_cli.script.library.values import Matrix, check_shape, shape_of

_CELL_BY_CELL: dict[str, Callable[..., Any]] = {
    "+": np.add,
    "-": np.subtract,
    "%": np.fmod,
    "&&": np.logical_and,
    "||": np.logical_or,
}
# These also repeat a row or a column to fit the other operand.
_DOTTED: dict[str, Callable[..., Any]] = {
    ".+": np.add,
    ".-": np.subtract,
    ".*": np.multiply,
    "./": np.divide,
    ".^": np.power,
    ".=": np.equal,
    ".!=": np.not_equal,
    ".<": np.less,
    ".<=": np.less_equal,
    ".>": np.greater,
    ".>=": np.greater_equal,
}
_COMPARISONS = {"==": ".=", "!=": ".=", "<": ".<", "<=": ".<=", ">": ".>", ">=": ".>="}
SYMBOLS = (*_DOTTED, "~", "|", "\\", "**", "'")

_SINGULAR = 1e-15  # the reciprocal condition number below which no digit of a solution is right


def operate(symbol: str, left: Matrix, right: Matrix) -> Matrix | float:
    """`left symbol right`, with the dates of the first operand that has as many rows as the result.

    If either such operand is undated, so is the result: its rows may belong to another sample.
    """
    result = _operated(symbol, left, right)
    if isinstance(result, Matrix):
        dates = [each.observations for each in (left, right) if len(each.values) == len(result.values)]
        result.observations = dates[0] if dates and all(dates) else None
    return result


def _operated(symbol: str, left: Matrix, right: Matrix) -> Matrix | float:
    """A plain comparison gives one number: whether it holds in every cell."""
    if symbol in ("~", "|"):
        return _joined(symbol, left, right)
    a, b = left.values, right.values
    with np.errstate(all="ignore"):
        if symbol in _COMPARISONS:
            return _compared(symbol, a, b)
        if symbol in _DOTTED:
            check_shape(*_common_shape(symbol, a, b))
            return Matrix(np.asarray(_DOTTED[symbol](a, b), dtype=float))
        if symbol in _CELL_BY_CELL:
            if a.shape != b.shape and a.size != 1 and b.size != 1:
                raise not_conformable(symbol, a, b)
            return Matrix(np.asarray(_CELL_BY_CELL[symbol](a, b), dtype=float))
        return Matrix(_algebraic(symbol, a, b))


def not_conformable(operation: str, a: Floats, b: Floats) -> SimeqError:
    """The error for matrices whose shapes do not suit an operator or a function."""
    message = Message(
        "not-conformable",
        "matrices of {left} and {right} are not conformable for {operation}",
        left=shape_of(a),
        right=shape_of(b),
        operation=operation,
    )
    return SimeqError(message)


def check_square(operation: str, a: Floats) -> None:
    """Refuse a matrix that is not square."""
    if a.shape[0] != a.shape[1]:
        message = Message(
            "not-square",
            "{operation} needs a square matrix, and this one is {shape}",
            operation=operation,
            shape=shape_of(a),
        )
        raise SimeqError(message)


def check_complete(operation: str, *matrices: Floats) -> None:
    """Refuse matrices that hold a missing or an infinite value."""
    if not all(np.isfinite(matrix).all() for matrix in matrices):
        message = Message(
            "missing-cell", "{operation} needs a matrix without missing values", operation=operation
        )
        raise SimeqError(message)


def check_symmetric(operation: str, a: Floats) -> None:
    """Refuse a matrix that differs from its transpose by more than rounding."""
    check_square(operation, a)
    check_complete(operation, a)
    if a.size and np.abs(a - a.T).max() > 1e-8 * np.abs(a).max():
        raise SimeqError(
            Message("not-symmetric", "{operation} needs a symmetric matrix", operation=operation)
        )


def product(a: Floats, b: Floats, operation: str = "*") -> Floats:
    """The matrix product."""
    if a.shape[1] == b.shape[0]:
        check_shape(a.shape[0], b.shape[1])
        return a @ b
    if a.size == 1 or b.size == 1:
        return a * b
    raise not_conformable(operation, a, b)


def solved(operation: str, a: Floats, b: Floats) -> Floats:
    """The X (k × m) with A X = B, for A (n × k) and B (n × m); by least squares if n exceeds k.

    Rank is judged after scaling, so that it does not depend on the units of the data.
    """
    if a.shape[0] != b.shape[0]:
        raise not_conformable(operation, a, b)
    check_complete(operation, a)
    check_shape(a.shape[1], b.shape[1])
    if not a.shape[1]:
        return np.empty((0, b.shape[1]))
    if a.shape[0] < a.shape[1]:
        raise _singular(operation)
    if a.shape[0] == a.shape[1]:
        row_scales = _largest(a, axis=1)
        a, b = a / row_scales, b / row_scales
    scales = _largest(a, axis=0)
    scaled = a / scales
    if a.shape[0] > a.shape[1]:
        orthogonal, scaled = np.linalg.qr(scaled)
        b = orthogonal.T @ b
    spectrum = np.linalg.svd(scaled, compute_uv=False)
    if spectrum[-1] <= _SINGULAR * spectrum[0]:
        raise _singular(operation)
    solution: Floats = np.linalg.solve(scaled, b) / scales.T
    return solution


def inverse(operation: str, a: Floats) -> Floats:
    """The inverse of a square matrix. A singular one is refused."""
    check_square(operation, a)
    return solved(operation, a, np.eye(len(a)))


def chosen(test: Floats, yes: Floats, no: Floats) -> Floats:
    """`test ? yes : no`, cell by cell."""
    for branch in (yes, no):
        if test.size != 1 and _common_shape("?", test, branch) != test.shape:
            raise not_conformable("?", test, branch)
    if test.size == 1 and not np.isnan(test[0, 0]):
        return yes if test[0, 0] else no
    return np.where(np.isnan(test), np.nan, np.where(test != 0, yes, no))


def _largest(a: Floats, axis: int) -> Floats:
    """A power of two near the largest size in each row or column. Dividing by it rounds nothing."""
    powers: Floats = np.ldexp(0.5, np.frexp(np.abs(a).max(axis=axis, keepdims=True))[1])
    return powers


def _singular(operation: str) -> SimeqError:
    message = Message(
        "singular-matrix",
        "{operation} needs a matrix of full column rank, and this one is singular",
        operation=operation,
    )
    return SimeqError(message, hint=_("one of its columns is a combination of the others"))


def _algebraic(symbol: str, a: Floats, b: Floats) -> Floats:
    if symbol == "*":
        return product(a, b)
    if symbol == "'":
        return product(a.T, b)
    if symbol == "**":
        check_shape(a.shape[0] * b.shape[0], a.shape[1] * b.shape[1])
        return np.kron(a, b)
    if symbol == "^":
        return _power(a, b)
    if symbol == "\\":
        return b / a if a.size == 1 else solved(symbol, a, b)
    if a.size == 1 or b.size == 1:
        return a / b
    if a.shape[1] != b.shape[1]:
        raise not_conformable(symbol, a, b)
    return solved(symbol, b.T, a.T).T


def _power(a: Floats, exponent: Floats) -> Floats:
    if exponent.size != 1 or a.shape[0] != a.shape[1]:
        message = Message("matrix-power", "^ raises a square matrix to the power of one number")
        raise SimeqError(message, hint=_("to raise each cell to a power, write .^"))
    power = float(exponent[0, 0])
    if a.size == 1:
        return a**power
    if power.is_integer():
        return np.linalg.matrix_power(a if power >= 0 else inverse("^", a), int(abs(power)))
    check_symmetric("^", a)
    roots, vectors = np.linalg.eigh(a)
    raised: Floats = (vectors * roots**power) @ vectors.T
    return raised


def _compared(symbol: str, a: Floats, b: Floats) -> float:
    if a.shape != b.shape and a.size != 1 and b.size != 1:
        return np.nan
    holds = bool(_DOTTED[_COMPARISONS[symbol]](a, b).all())
    return float(not holds if symbol == "!=" else holds)


def _common_shape(symbol: str, a: Floats, b: Floats) -> tuple[int, ...]:
    try:
        return np.broadcast_shapes(a.shape, b.shape)
    except ValueError:
        raise not_conformable(symbol, a, b) from None


def _joined(symbol: str, left: Matrix, right: Matrix) -> Matrix:
    """`~` sets matrices side by side, and `|` one above the other. One number fills a column or a row."""
    if left.values.shape == (0, 0) or right.values.shape == (0, 0):
        kept = right if left.values.shape == (0, 0) else left
        return Matrix(kept.values.copy(), kept.column_names, kept.row_names)
    a, b = (left.values, right.values) if symbol == "~" else (left.values.T, right.values.T)
    if a.size == 1:
        a = np.full((len(b), 1), a[0, 0])
    elif b.size == 1:
        b = np.full((len(a), 1), b[0, 0])
    if len(a) != len(b):
        raise not_conformable(symbol, left.values, right.values)
    check_shape(len(a), a.shape[1] + b.shape[1])
    if symbol == "~":
        column_names = _fitting(
            [*(left.column_names or ()), *(right.column_names or ())], a.shape[1] + b.shape[1]
        )
        return Matrix(np.hstack([a, b]), column_names, _fitting(left.row_names, len(a)))
    row_names = _fitting([*(left.row_names or ()), *(right.row_names or ())], a.shape[1] + b.shape[1])
    return Matrix(np.vstack([a.T, b.T]), _fitting(left.column_names, len(a)), row_names)


def _fitting(names: Sequence[str] | None, count: int) -> Sequence[str] | None:
    """The names, if there is one for each of `count` rows or columns."""
    return names if names and len(names) == count else None
