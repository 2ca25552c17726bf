"""Lists of variables, and linear expressions with exact weights."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable
from fractions import Fraction
from typing import TypeVar

from simeq_cli import limits
from simeq_cli.errors import SimeqError
from simeq_cli.expressions.functions import apply
from simeq_cli.expressions.series import Constant
from simeq_cli.messages import Message, _
from simeq_cli.script.expressions import compile_series, is_function, is_outside_graph, lag_of
from simeq_cli.script.scope import NotYetKnown, Reference, Scope, check_lag
from simeq_cli.syntax.tree import Call, Expression, Literal, Operation, Word

Key = TypeVar("Key", bound=Hashable)
_SMALLEST_WEIGHT, _LARGEST_WEIGHT = Fraction(1, 10**100), 10**100


class NotLinear(SimeqError):
    """An expression that is no weighted sum."""


def references(term: Expression, scope: Scope) -> list[Reference] | None:
    """The variables that a name, a number, a list or a lag stands for; None for any other term."""
    if isinstance(term, Word):
        if term.text in scope.lists:
            return list(scope.lists[term.text])
        if term.text in scope.scalars:
            message = Message("scalar-as-term", "{name} is a scalar, not a series", name=term.text)
            raise SimeqError(message, term.span)
        if is_outside_graph(term, scope) and term.text not in scope.values:
            return None
        return [scope.as_lag(term) or Reference(term)]
    if isinstance(term, Literal):
        return [Reference(Word(_numbered(term, scope), term.span))] if term.text.isdecimal() else None
    if isinstance(term, Operation) or is_function(term, scope):
        return None
    first, last = (lag_of(term, end, scope) for end in (term.arguments[0], term.arguments[-1]))
    check_lag(max(abs(first), abs(last)), term.span)
    lags = range(first, last + 1) if first <= last else range(first, last - 1, -1)
    bases = references(term.callee, scope) or []
    check_length(len(bases) * len(lags), term)
    return [
        Reference(Word(base.word.text, term.span), base.lag + lag, base.series)
        for base in bases
        for lag in lags
    ]


def check_length(length: int, term: Expression) -> None:
    """Refuse a list of terms that is past the limit."""
    if length > limits.LIST_LENGTH:
        message = Message(
            "list-limit", "this list has more than {limit} variables, the limit", limit=limits.LIST_LENGTH
        )
        raise SimeqError(message, term.span)


def linear(
    expression: Expression,
    scope: Scope,
    leaf: Callable[[Expression], dict[Key, Fraction]],
    one: Key,
    otherwise: Callable[[Expression], dict[Key, Fraction]] | None = None,
) -> dict[Key, Fraction]:
    """The weight on each key that `leaf` gives to a name, a call or a coefficient; `one` has the constant.

    An operation that is not linear gets its weights from `otherwise` or, without that, raises NotLinear.
    """

    def weights(node: Expression) -> dict[Key, Fraction]:
        if isinstance(node, Literal) and node.kind == "number":
            return {one: Fraction(node.text)}
        if isinstance(node, Word) and isinstance(scalar := scope.scalars.get(node.text), Constant):
            return {one: _exact(scalar.value, node)}
        if is_outside_graph(node, scope) or (isinstance(node, Call) and is_function(node, scope)):
            if isinstance(value := compile_series(node, scope), Constant):
                return {one: _exact(value.value, node)}
            found = None if isinstance(node, Operation) else leaf(node)
        elif isinstance(node, Operation):
            found = _operated(node, [weights(operand) for operand in node.operands], one)
        else:
            found = leaf(node)
        if found is not None:
            return found
        if otherwise is None:
            raise NotLinear(Message("not-linear", "this is not linear"), node.span)
        return otherwise(node)

    found = combined([weights(expression)], 1)
    for weight in found.values():
        _float(weight, expression)
    return found


def _operated(node: Operation, parts: list[dict[Key, Fraction]], one: Key) -> dict[Key, Fraction] | None:
    """The weights of an operation from those of its operands; None if it is not linear in them."""
    numbers = [part.get(one, Fraction(0)) if part.keys() <= {one} else None for part in parts]
    if node.operator in ("+", "()", "neg"):
        return combined(parts, -1 if node.operator == "neg" else 1)
    if node.operator == "*" and numbers[0] is not None:
        return combined(parts[1:], numbers[0])
    if node.operator == "*" and numbers[1] is not None:
        return combined(parts[:1], numbers[1])
    if node.operator == "/" and numbers[1] is not None:
        if not numbers[1]:
            raise SimeqError(Message("zero-divisor", "this divides by zero"), node.span)
        return combined(parts[:1], 1 / numbers[1])
    operands = [_float(number, node) for number in numbers if number is not None]
    if len(operands) < len(numbers):
        return None
    return {one: _exact(float(apply(node.operator, *operands)), node)}


def combined(parts: list[dict[Key, Fraction]], factor: Fraction | int) -> dict[Key, Fraction]:
    """The sum of several sets of weights, times a factor."""
    total: dict[Key, Fraction] = {}
    for part in parts:
        for key, weight in part.items():
            total[key] = total[key] + weight if key in total else weight
    if factor != 1:  # fractions are slow to multiply
        total = {key: weight * factor for key, weight in total.items()}
    return {key: weight for key, weight in total.items() if weight}


def _exact(value: float, node: Expression) -> Fraction:
    if not math.isfinite(value):
        raise SimeqError(Message("not-finite", "this is not a finite number"), node.span)
    return Fraction(repr(value))


def _float(number: Fraction, node: Expression) -> float:
    if number and not _SMALLEST_WEIGHT < abs(number) < _LARGEST_WEIGHT:
        message = Message("extreme-weight", "this weight is too large or too small to compute with")
        raise SimeqError(message, node.span)
    return float(number)


def _numbered(number: Literal, scope: Scope) -> str:
    index = int(number.text)
    if index and scope.source is None:
        return f"v{index}"
    is_sure = index < (scope.numbers_known or len(scope.numbered))
    has_squares = not scope.notes.is_running and any(name.startswith("sq_") for name in scope.transformed)
    if not is_sure and (scope.pending or has_squares):
        raise NotYetKnown
    if index >= len(scope.numbered):
        message = Message("unknown-number", "there is no variable number {number}", number=index)
        hint = _(
            "the variables are numbered 1 to {last}, and 0 is the constant", last=len(scope.numbered) - 1
        )
        raise SimeqError(message, number.span, hint)
    if not is_sure:
        message = Message(
            "unsure-number",
            "number {number} may be another variable in gretl, which numbers the lags and terms it makes",
            number=index,
        )
        raise SimeqError(
            message, number.span, _("write its name, such as {name}", name=scope.numbered[index])
        )
    return scope.numbered[index]
