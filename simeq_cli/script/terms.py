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
from simeq_cli.script.expressions import compile_series, is_function, lag_of
from simeq_cli.script.scope import Reference, Scope
from simeq_cli.syntax.tree import Call, Expression, Literal, Operation, Terms, Word

Key = TypeVar("Key", bound=Hashable)


class NotLinear(SimeqError):
    """An expression that is no weighted sum."""


def references(term: Expression, scope: Scope) -> list[Reference] | None:
    """The variables that a name, a number, a list or a lag stands for; None for any other term."""
    if isinstance(term, Literal):
        return [Reference(Word(_numbered(term, scope), term.span))]
    if isinstance(term, Word):
        if term.text in scope.scalars:
            raise SimeqError(f"{term.text} is a scalar, not a series", term.span)
        return list(scope.lists.get(term.text, [scope.as_lag(term) or Reference(term)]))
    if isinstance(term, Operation) or is_function(term, scope):
        return None
    first, last = (lag_of(term, end, scope) for end in (term.arguments[0], term.arguments[-1]))
    if max(abs(first), abs(last)) > limits.LAG:
        raise SimeqError(
            f"a lag of {max(abs(first), abs(last))} is past the limit of {limits.LAG}", term.span
        )
    lags = range(first, last + 1) if first <= last else range(first, last - 1, -1)
    bases = references(term.callee, scope) or []
    check_length(len(bases) * len(lags), term)
    return [Reference(Word(base.word.text, term.span), base.lag + lag) for base in bases for lag in lags]


def all_references(terms: Terms, scope: Scope) -> list[Reference]:
    found: list[Reference] = []
    for term in terms:
        if (some := references(term, scope)) is None:
            raise SimeqError(
                "only variables and lags can stand here", term.span, "define it with `series` first"
            )
        found += some
        check_length(len(found), term)
    return found


def check_length(length: int, term: Expression) -> None:
    if length > limits.LIST_LENGTH:
        raise SimeqError(f"this list has more than {limits.LIST_LENGTH} variables, the limit", term.span)


def linear(
    expression: Expression,
    scope: Scope,
    leaf: Callable[[Expression], dict[Key, Fraction]],
    one: Key,
    otherwise: Callable[[Expression], dict[Key, Fraction]] | None = None,
) -> dict[Key, Fraction]:
    """The weight on each key that `leaf` gives to a name, a call or a coefficient; `one` has the constant."""

    def weights(node: Expression) -> dict[Key, Fraction]:
        if isinstance(node, Literal) and node.kind == "number":
            return {one: Fraction(node.text)}
        if isinstance(node, Word) and isinstance(scalar := scope.scalars.get(node.text), Constant):
            return {one: _exact(scalar.value, node)}
        if isinstance(node, Call) and is_function(node, scope):
            value = compile_series(node, scope)
            return {one: _exact(value.value, node)} if isinstance(value, Constant) else leaf(node)
        if not isinstance(node, Operation):
            return leaf(node)
        parts = [weights(operand) for operand in node.operands]
        numbers = [part.get(one, Fraction(0)) if part.keys() <= {one} else None for part in parts]
        if node.operator in ("+", "()", "neg"):
            return combined(parts, -1 if node.operator == "neg" else 1)
        if node.operator == "*" and numbers[0] is not None:
            return combined(parts[1:], numbers[0])
        if node.operator == "*" and numbers[1] is not None:
            return combined(parts[:1], numbers[1])
        if node.operator == "/" and numbers[1] is not None:
            if not numbers[1]:
                raise SimeqError("this divides by zero", node.span)
            return combined(parts[:1], 1 / numbers[1])
        if None not in numbers:
            return {
                one: _exact(
                    float(apply(node.operator, *(_float(n or Fraction(0), node) for n in numbers))), node
                )
            }
        if otherwise is not None:
            return otherwise(node)
        raise NotLinear("this is not linear", node.span)

    found = combined([weights(expression)], 1)
    for weight in found.values():
        _float(weight, expression)
    return found


def combined(parts: list[dict[Key, Fraction]], factor: Fraction | int) -> dict[Key, Fraction]:
    total: dict[Key, Fraction] = {}
    for part in parts:
        for key, weight in part.items():
            total[key] = total.get(key, 0) + weight * factor
    return {key: weight for key, weight in total.items() if weight}


def _exact(value: float, node: Expression) -> Fraction:
    if not math.isfinite(value):
        raise SimeqError("this is not a finite number", node.span)
    return Fraction(repr(value))


def _float(number: Fraction, node: Expression) -> float:
    if number and not Fraction(1, 10**100) < abs(number) < 10**100:
        raise SimeqError("this weight is too large or too small to compute with", node.span)
    return float(number)


def _numbered(number: Literal, scope: Scope) -> str:
    index = int(number.text)
    if index and scope.source is None:
        return f"v{index}"
    if index >= len(scope.numbered):
        hint = f"the variables are numbered 1 to {len(scope.numbered) - 1}, and 0 is the constant"
        raise SimeqError(f"there is no variable number {index}", number.span, hint)
    if index >= (scope.numbers_known or index + 1):
        message = (
            f"number {index} may be another variable in gretl, which numbers the lags and terms it makes"
        )
        raise SimeqError(message, number.span, f"write its name, such as {scope.numbered[index]}")
    return scope.numbered[index]
