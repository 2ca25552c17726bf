"""A series as a weighted sum of lags of other series, as far as its definition is linear."""

from __future__ import annotations

from collections.abc import Callable, Container, Mapping

from simeq_cli.expressions.functions import apply
from simeq_cli.expressions.series import (
    ONE,
    Applied,
    Clock,
    Constant,
    Lag,
    Named,
    Series,
    Summary,
    walk,
)

LinearForm = dict[tuple[Series, int], float]
LEVEL = (ONE, 0)


def linear_form(
    series: Series,
    atoms: Container[Series],
    value_of: Callable[[Series], float],
    otherwise: Callable[[str, list[LinearForm]], LinearForm] | None = None,
) -> LinearForm:
    """The weight on each (series, lag), with the constant under LEVEL.

    The sum is in terms of `atoms`, of columns, and of whatever is not linear in its inputs.
    `value_of` gives the numbers that come from the data, such as a mean. `otherwise` gives a form to
    an operation that is not linear, from those of its operands.
    """
    forms: dict[Series, LinearForm] = {}
    for node in walk([series], atoms):
        parts = [forms.get(part, {(part, 0): 1.0}) for part in node.inputs]
        if isinstance(node, Constant):
            forms[node] = {LEVEL: node.value}
        elif isinstance(node, Summary) or (isinstance(node, Clock) and node.date):
            forms[node] = {LEVEL: value_of(node)}
        elif isinstance(node, Lag):
            forms[node] = {
                (atom, 0 if atom is ONE else lag + node.lag): w for (atom, lag), w in parts[0].items()
            }
        elif isinstance(node, Named) and node.definition is not None:
            forms[node] = parts[0]
        elif isinstance(node, Applied) and (combined := _combine(node.operator, parts)) is not None:
            forms[node] = combined
        elif isinstance(node, Applied) and otherwise:
            forms[node] = otherwise(node.operator, parts)
    return forms.get(series, {(series, 0): 1.0})


def substituted(form: LinearForm, meanings: Mapping[Series, LinearForm]) -> LinearForm:
    """The form with each series of `meanings` written out."""
    total: LinearForm = {}
    for (atom, lag), weight in form.items():
        for (part, further), share in meanings.get(atom, {(atom, 0): 1.0}).items():
            key = LEVEL if part is ONE else (part, lag + further)
            total[key] = total.get(key, 0.0) + weight * share
    return total


def _combine(operator: str, parts: list[LinearForm]) -> LinearForm | None:
    levels = [part.get(LEVEL, 0.0) if part.keys() <= {LEVEL} else None for part in parts]
    if None not in levels:
        return {LEVEL: float(apply(operator, *(level or 0.0 for level in levels)))}
    if operator == "+":
        total: LinearForm = {}
        for part in parts:
            for key, weight in part.items():
                total[key] = total.get(key, 0.0) + weight
        return {key: weight for key, weight in total.items() if weight}
    if operator == "neg":
        return _scaled(parts[0], -1.0)
    if operator == "*" and levels[0] is not None:
        return _scaled(parts[1], levels[0])
    if operator == "*" and levels[1] is not None:
        return _scaled(parts[0], levels[1])
    if operator == "/" and levels[1]:
        return _scaled(parts[0], 1 / levels[1])
    return None


def _scaled(form: LinearForm, factor: float) -> LinearForm:
    return {key: weight * factor for key, weight in form.items() if factor}
