"""Expressions of the script to series."""

from __future__ import annotations

import math

from simeq_cli.errors import SimeqError
from simeq_cli.expressions.functions import FUNCTIONS, SUMMARIES, apply
from simeq_cli.expressions.series import Applied, Clock, Column, Constant, Match, Series, Summary
from simeq_cli.phrases import did_you_mean
from simeq_cli.script.scope import Scope
from simeq_cli.syntax.tree import Call, Expression, Literal, Operation, Word
from simeq_cli.syntax.unsupported import check_function

_DIFFERENCES = ("diff", "ldiff", "sdiff")
_COMPARISONS = ("==", "!=", "<", "<=", ">", ">=")
_FUNCTION_NAMES = (*FUNCTIONS, *SUMMARIES, *_DIFFERENCES, "movavg")


def compile_series(expression: Expression, scope: Scope) -> Series:
    if isinstance(expression, Word):
        if expression.text in scope.lists:
            raise SimeqError(f"the list {expression.text} cannot stand in an expression", expression.span)
        return scope.scalars.get(expression.text) or scope.get(expression)
    if isinstance(expression, Literal):
        return _literal(expression, scope)
    if isinstance(expression, Call):
        return _call(expression, scope)
    last = expression.operands[-1]
    if isinstance(last, Literal) and last.kind == "date":
        return _comparison_with_text(expression, last, scope)
    operands = [compile_series(operand, scope) for operand in expression.operands]
    if expression.operator in _COMPARISONS:
        _check_not_year(expression, operands, scope)
    return operands[0] if expression.operator == "()" else applied(expression.operator, *operands)


def applied(operator: str, *operands: Series) -> Series:
    values = [operand.value for operand in operands if isinstance(operand, Constant)]
    if len(values) == len(operands):
        return Constant(float(apply(operator, *values)))
    return Applied(operator, *operands)


def difference(kind: str, series: Series, scope: Scope, place: Expression) -> Series:
    """`diff`, `ldiff` (of logs) or `sdiff` (over a year)."""
    level = applied("log", series) if kind == "ldiff" else series
    lag = scope.dating.timeline.frequency if kind == "sdiff" else 1
    return applied("+", level, applied("neg", scope.lagged(level, lag, place.span)))


def is_function(call: Call, scope: Scope) -> bool:
    """Whether `name(…)` is a function. With a column of that name and a whole number, it is a lag."""
    name = call.callee.text
    if name not in _FUNCTION_NAMES or call.is_range:
        return False
    return not (name in scope.series and isinstance(compile_series(call.arguments[0], scope), Constant))


def whole_number(expression: Expression, scope: Scope, what: str) -> int:
    value = compile_series(expression, scope)
    if not isinstance(value, Constant) or not math.isfinite(value.value) or value.value % 1:
        raise SimeqError(f"{what} must be a whole number", expression.span)
    return int(value.value)


def lag_of(call: Call, argument: Expression, scope: Scope) -> int:
    """The lag that `x(-2)` asks for: 2."""
    name = call.callee.text
    is_variable = name in scope.lists or scope.find(call.callee) is not None
    if not is_variable and scope.source:  # with no data, `sort(-1)` may be the lag of a variable
        check_function(name, call.callee.span)
    if len(call.arguments) > 1 + call.is_range or not (
        is_variable or isinstance(compile_series(argument, scope), Constant)
    ):
        if not is_variable:
            check_function(name, call.callee.span)
        hint = did_you_mean(name, _FUNCTION_NAMES) or "docs/language.md lists the functions"
        raise SimeqError(f"unknown function '{name}'", call.callee.span, hint)
    try:
        return -whole_number(argument, scope, "a lag")
    except SimeqError:
        hint = f"{name}(-1) is a lag; for two terms put a space before the '(', for a product a '*'"
        raise SimeqError("a lag must be a whole number", argument.span, hint) from None


def _check_not_year(comparison: Operation, operands: list[Series], scope: Scope) -> None:
    """`t > 1930` looks like a condition on dates, but would have the same value in every row."""
    for clock, number in (operands, operands[::-1]):
        if not (isinstance(clock, Clock) and clock.name and isinstance(number, Constant) and scope.source):
            continue
        if 1500 <= number.value <= 2200 and scope.source.rows(clock.name).table.size < number.value / 2:
            message = f"{clock.name} counts the rows from 1, and never reaches {number.value:g}"
            hint = f"to compare dates, write obsnum({number.value:g}) in place of the number"
            raise SimeqError(message, comparison.span, hint)


def _literal(literal: Literal, scope: Scope) -> Series:
    if literal.kind == "number":
        return Constant(float(literal.text))
    if literal.kind == "obsnum" and literal.text:
        return Clock("obsnum", scope.dating, literal.text, literal.span)
    if literal.kind == "obsnum":
        raise SimeqError("obsnum needs a date", literal.span, "write it as: obsnum(1931)")
    raise SimeqError("a coefficient can stand only in a restriction", literal.span)


def _call(call: Call, scope: Scope) -> Series:
    name = call.callee.text
    if call.is_range:
        raise SimeqError("a range of lags cannot stand in an expression", call.span)
    if not is_function(call, scope):
        lag = lag_of(call, call.arguments[0], scope)
        return scope.lagged(compile_series(call.callee, scope), lag, call.span)
    if name == "movavg":
        return _moving_average(call, scope)
    if len(call.arguments) != 1:
        raise SimeqError(f"{name} takes one argument", call.span)
    argument = compile_series(call.arguments[0], scope)
    if name in SUMMARIES:
        return Summary(name, argument, scope.sample)
    return difference(name, argument, scope, call) if name in _DIFFERENCES else applied(name, argument)


def _moving_average(call: Call, scope: Scope) -> Series:
    if len(call.arguments) != 2:
        raise SimeqError("movavg takes a series and a number of periods", call.span)
    series = compile_series(call.arguments[0], scope)
    periods = whole_number(call.arguments[1], scope, "the number of periods")
    if periods < 1:
        raise SimeqError("the number of periods must be at least 1", call.arguments[1].span)
    lags = [scope.lagged(series, lag, call.span) for lag in range(periods)]
    return applied("/", applied("+", *lags), Constant(float(periods)))


def _comparison_with_text(comparison: Operation, text: Literal, scope: Scope) -> Series:
    """`obs >= 1960:1` compares dates; `country == "Chile"` compares labels."""
    left, operator = comparison.operands[0], comparison.operator
    series = compile_series(left, scope)
    column = series.name if isinstance(series, Column) else None
    first_column = scope.source is None or column == scope.source.names[0]
    if isinstance(series, Clock) or (first_column and text.text[:4].isdigit()):
        dates = (
            Clock("period", scope.dating, span=left.span),
            Clock("date", scope.dating, text.text, text.span),
        )
        return Applied(operator, *dates)
    if column is None or operator not in ("==", "!="):
        hint = 'write, for example, obs >= 1960:1 or country == "Chile"'
        raise SimeqError("a date is compared with obs, and a label with a column", comparison.span, hint)
    match = Match(column, text.text, text.span)
    return match if operator == "==" else Applied("!", match)
