"""A series that is set from its own lags, row after row, as in `y = 0.9*y(-1) + e`."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from simeq_cli.data.dataset import Computed
from simeq_cli.errors import SimeqError
from simeq_cli.expressions.functions import apply
from simeq_cli.expressions.series import Applied, Lag, Series, sources, walk
from simeq_cli.messages import Message, _
from simeq_cli.script import variables
from simeq_cli.script.evaluation import evaluate
from simeq_cli.script.library.values import converted
from simeq_cli.syntax.tree import Expression, Word

if TYPE_CHECKING:
    from simeq_cli.script.session import Session

AtRow = Callable[[int], float]


def set_recursively(session: Session, target: Word, expression: Expression) -> None:
    """As in gretl, the first rows, whose lags are missing, keep the values that they had."""
    scope = session.scope
    before = scope.series[target.text]
    own = Computed(np.array(session.values(before)))
    own.name, scope.series[target.text] = target.text, own
    try:
        formula = converted(evaluate(expression, session), "series", session)
    finally:
        scope.series[target.text] = before
    assert isinstance(formula, Series)
    values: list[float] = own.values.tolist()
    at_row, others = _by_row(session, formula, own, values)
    units = session.timeline.units
    unit, has_started = None, False
    for row in session.rows.tolist():
        if units is not None and units[row] != unit:
            unit, has_started = units[row], False
        value = at_row(row)
        has_started = has_started or math.isfinite(value)
        if has_started:
            values[row] = value if math.isfinite(value) else math.nan
    result = variables.revised(before, np.array(values), others)
    variables.replace_series(scope, target.text, result)


def _by_row(
    session: Session, formula: Series, own: Series, values: list[float]
) -> tuple[AtRow, list[Series]]:
    """The formula as a function of the row, and its parts that do not depend on the series itself."""
    recursive: dict[Series, AtRow] = {own: values.__getitem__}
    others = []

    def reader(node: Series) -> AtRow:
        if node in recursive:
            return recursive[node]
        others.append(node)
        column: list[float] = session.values(node).tolist()
        return column.__getitem__

    for node in walk([formula], {own}):
        if isinstance(node, Computed) and own in sources(node):
            message = Message(
                "recursive-function", "a series cannot be set from its own lag through this function"
            )
            raise SimeqError(message, hint=_("set its values one by one, in a loop"))
        if any(part in recursive for part in node.inputs):
            if isinstance(node, Lag):
                recursive[node] = _lagged(
                    reader(node.inputs[0]), session.timeline.source_rows(node.lag).tolist()
                )
            elif isinstance(node, Applied):
                recursive[node] = _applied(node.operator, [reader(part) for part in node.inputs])
    return reader(formula), others


def _lagged(read: AtRow, earlier: list[int]) -> AtRow:
    return lambda row: read(earlier[row]) if earlier[row] >= 0 else math.nan


def _applied(operator: str, parts: list[AtRow]) -> AtRow:
    """Sums and products, which most formulas consist of, are spared NumPy's cost for each number."""
    if operator == "+":
        return lambda row: sum(part(row) for part in parts)
    if operator == "neg":
        return lambda row: -parts[0](row)

    def at_row(row: int) -> float:
        operands = [part(row) for part in parts]
        if operator == "*" and math.isfinite(product := operands[0] * operands[1]):
            return product
        return float(apply(operator, *operands))

    return at_row
