"""The operators, for each kind of operand. On series they add nodes to the graph of definitions."""

from __future__ import annotations

import math
import operator as python
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from simeq_cli.arrays import Floats
from simeq_cli.data.dataset import Computed
from simeq_cli.errors import SimeqError
from simeq_cli.expressions.functions import apply
from simeq_cli.expressions.series import Applied, Constant, Series
from simeq_cli.messages import Message, _
from simeq_cli.script.library import matrix_operators
from simeq_cli.script.library.values import (
    Array,
    Bundle,
    Matrix,
    SeriesList,
    Value,
    check_characters,
    check_elements,
    check_members,
    columns_of,
    copied,
    in_sample,
    kind_of,
    label_of,
    whole,
)

if TYPE_CHECKING:
    from simeq_cli.script.library.context import Context

Binary: TypeAlias = "Callable[[Context, Value, Value], Value]"
Unary: TypeAlias = "Callable[[Context, Value], Value]"

# The operators that scalars, series and matrices share, as they act on two numbers that are not missing.
_ON_NUMBERS: dict[str, Callable[[float, float], float]] = {
    "+": python.add,
    "-": python.sub,
    "*": python.mul,
    "/": python.truediv,
    "%": math.fmod,
    "^": math.pow,
    "==": python.eq,
    "!=": python.ne,
    "<": python.lt,
    "<=": python.le,
    ">": python.gt,
    ">=": python.ge,
    "&&": lambda a, b: a != 0 and b != 0,
    "||": lambda a, b: a != 0 or b != 0,
}


def _binary(symbol: str) -> Binary:
    on_numbers = _ON_NUMBERS.get(symbol)

    def operate(context: Context, left: Value, right: Value) -> Value:
        if on_numbers is None or type(left) is not float or type(right) is not float:
            if on_numbers is not None and (isinstance(left, Series) or isinstance(right, Series)):
                first, second = _as_node(left), _as_node(right)
                if first is not None and second is not None:
                    return _on_series(symbol, first, second)
            return _on_other_kinds(context, symbol, left, right)
        if math.isnan(left) or math.isnan(right):
            return math.nan if symbol == "-" else float(apply(symbol, left, right))
        try:
            result = float(on_numbers(left, right))
        except (ArithmeticError, ValueError):
            return math.nan
        return result if math.isfinite(result) else math.nan

    return operate


def _on_other_kinds(context: Context, symbol: str, left: Value, right: Value) -> Value:
    result: Value | None = None
    if isinstance(left, Series | float | Matrix) and isinstance(right, Series | float | Matrix):
        result = matrix_operators.operate(symbol, _as_matrix(context, left), _as_matrix(context, right))
    elif isinstance(left, str):
        result = _on_strings(symbol, left, right)
    elif isinstance(left, Array):
        result = _on_arrays(symbol, left, right)
    elif isinstance(left, Bundle) and isinstance(right, Bundle) and symbol == "+":
        result = copied(Bundle({**right.members, **left.members}))
    elif isinstance(left, SeriesList | Series) and isinstance(right, SeriesList | Series | float):
        result = _on_lists(context, symbol, left, right)
    if result is None:
        message = Message(
            "operand-kinds",
            "the operator {operator} does not apply to values of kinds {left} and {right}",
            operator=symbol,
            left=label_of(left),
            right=label_of(right),
        )
        raise SimeqError(message)
    return result


def _on_series(symbol: str, left: Series, right: Series) -> Series:
    first, second = _simulated_values(left), _simulated_values(right)
    if first is not None and second is not None and Computed in (type(left), type(right)):
        # Simulated data keep no formula, so a Monte Carlo loop is spared the graph.
        values = apply("+", first, -second) if symbol == "-" else apply(symbol, first, second)
        return Computed(values, is_simulated=True)
    return Applied("+", left, Applied("neg", right)) if symbol == "-" else Applied(symbol, left, right)


def _simulated_values(series: Series) -> Floats | float | None:
    """The values of a constant, or of random draws and the like that are made from no other series."""
    if type(series) is Computed and series.is_simulated and not (series.ingredients or series.mixed_with):
        return series.values
    return series.value if type(series) is Constant else None


def _as_node(value: Value) -> Series | None:
    """A series, or one number as a series. Anything else is None."""
    if isinstance(value, Series):
        return value
    if isinstance(value, Matrix) and value.values.size == 1:
        return Constant(float(value.values[0, 0]))
    return Constant(value) if isinstance(value, float) else None


def _as_matrix(context: Context, value: Series | float | Matrix) -> Matrix:
    if isinstance(value, Matrix):
        return value
    return Matrix(in_sample(context, value)[:, None] if isinstance(value, Series) else np.array([[value]]))


def _on_strings(symbol: str, left: str, right: Value) -> Value | None:
    if isinstance(right, float) and symbol == "+":
        return left[max(whole(right), 0) :]
    if not isinstance(right, str):
        return None
    if symbol == "~":
        check_characters(len(left) + len(right))
        return left + right
    return {"==": float(left == right), "!=": float(left != right)}.get(symbol)


def _on_arrays(symbol: str, left: Array, right: Value) -> Value | None:
    """`+` appends an element or an array. `||` and `&&` are the union and the intersection of strings."""
    other = right if isinstance(right, Array) else Array(kind_of(right), [right])
    kind = left.kind or other.kind
    if other.kind not in (kind, None):
        return None
    if symbol == "+":
        check_elements(len(left.items) + len(other.items))
        return copied(Array(kind, [*left.items, *other.items]))
    if kind == "string" and symbol == "||":
        return Array(kind, list(dict.fromkeys([*left.items, *other.items])))
    if kind == "string" and symbol == "&&":
        shared = set(other.items)
        return Array(kind, [item for item in dict.fromkeys(left.items) if item in shared])
    return None


def _on_lists(
    context: Context, symbol: str, left: SeriesList | Series, right: SeriesList | Series | float
) -> Value | None:
    if isinstance(right, float):
        if symbol not in ("+", "-"):
            return None
        right = context.numbered(whole(right))
    first = left.members if isinstance(left, SeriesList) else (left,)
    second = right.members if isinstance(right, SeriesList) else (right,)
    if symbol == "+":
        check_members(len(first) + len(second))
        return SeriesList([*first, *second])
    if symbol == "||":
        return SeriesList(list(dict.fromkeys([*first, *second])))
    if symbol == "-":
        return SeriesList([member for member in first if member not in second])
    if symbol == "&&":
        return SeriesList([member for member in first if member in second])
    if symbol == "^":
        from simeq_cli.script.library.lists import interactions

        return interactions(context, first, second)
    return {"==": float(first == second), "!=": float(first != second)}.get(symbol)


def _negated(_context: Context, value: Value) -> Value:
    if isinstance(value, float):
        return -value
    if isinstance(value, Series):
        return Applied("neg", value)
    if isinstance(value, Matrix):
        return Matrix(-value.values)
    raise _wrong_operand("-", value)


def _denied(_context: Context, value: Value) -> Value:
    if isinstance(value, float):
        return value if math.isnan(value) else float(value == 0)
    if isinstance(value, Series):
        return Applied("!", value)
    if isinstance(value, Matrix):
        return Matrix((value.values == 0).astype(float))
    raise _wrong_operand("!", value)


def _transposed(context: Context, value: Value) -> Value:
    if not isinstance(value, Series | float | Matrix):
        raise _wrong_operand("'", value)
    return Matrix(_as_matrix(context, value).values.T.copy())


def _wrong_operand(symbol: str, value: Value) -> SimeqError:
    message = Message(
        "operand-kinds",
        "the operator {operator} does not apply to a value of kind {kind}",
        operator=symbol,
        kind=label_of(value),
    )
    return SimeqError(message)


BINARY: dict[str, Binary] = {symbol: _binary(symbol) for symbol in (*_ON_NUMBERS, *matrix_operators.SYMBOLS)}
UNARY: dict[str, Unary] = {"neg": _negated, "!": _denied, "'": _transposed}


def choose(context: Context, test: Value, yes: Value, no: Value) -> Value:
    """`test ? yes : no`. A series chooses row by row, and a matrix cell by cell."""
    if isinstance(test, float):
        return test if math.isnan(test) else yes if test else no
    if isinstance(test, Series):
        first, second = _as_node(yes), _as_node(no)
        if first is None or second is None:
            raise _wrong_operand("?", yes if first is None else no)
        return Applied("?", test, first, second)
    if not isinstance(test, Matrix):
        raise _wrong_operand("?", test)
    branches = []
    for branch in (yes, no):
        if not isinstance(branch, Series | float | Matrix):
            raise _wrong_operand("?", branch)
        branches.append(_as_matrix(context, branch).values)
    return Matrix(matrix_operators.chosen(test.values, *branches))


def matrix_literal(context: Context, rows: Sequence[Sequence[Value]]) -> Matrix:
    """`{1, 2; 3, 4}` from numbers, or `{x, L}` from series and lists, whose names head the columns."""
    cells = [cell for row in rows for cell in row]
    if not cells:
        return Matrix(np.empty((0, 0)))
    if any(isinstance(cell, Series | SeriesList) for cell in cells):
        return _data_matrix(context, rows)
    if len({len(row) for row in rows}) > 1:
        raise SimeqError(Message("ragged-matrix", "the rows of this matrix differ in length"))
    return Matrix(np.array([[_cell(cell) for cell in row] for row in rows]))


def _cell(value: Value) -> float:
    if isinstance(value, float):
        return value
    if isinstance(value, Matrix) and value.values.size == 1:
        return float(value.values[0, 0])
    message = Message(
        "matrix-cell", "a cell of a matrix must be one number; this is of kind {kind}", kind=label_of(value)
    )
    raise SimeqError(message, hint=_("join matrices side by side with ~, and one above the other with |"))


def _data_matrix(context: Context, rows: Sequence[Sequence[Value]]) -> Matrix:
    """As in gretl, it leaves out each row of the sample in which a value is missing."""
    members: list[Series] = []
    for cell in rows[0]:
        if len(rows) > 1 or not isinstance(cell, Series | SeriesList):
            message = Message("mixed-matrix", "between braces, series and lists stand alone and in one row")
            raise SimeqError(message, hint=_("write, for example, {{const, x}} or {{x}} | {{y}}"))
        members += cell.members if isinstance(cell, SeriesList) else [cell]
    columns = columns_of(context, members)
    complete = ~np.isnan(columns).any(axis=1)
    return Matrix(columns[complete], [context.name_of(member) for member in members])
