"""Expressions of the script to nodes of the graph of series. No data are read, and nothing is computed."""

from __future__ import annotations

import math

from simeq_cli.data.calendars import YEARS
from simeq_cli.errors import SimeqError, Span
from simeq_cli.expressions.functions import FUNCTIONS, FUNCTIONS_OF_TWO, SUMMARIES, apply
from simeq_cli.expressions.series import Applied, Clock, Column, Constant, Match, Series, Summary
from simeq_cli.messages import Message, _
from simeq_cli.readers.spellings import may_be_date
from simeq_cli.script.scope import NotYetKnown, Scope
from simeq_cli.syntax.tree import Call, Expression, Literal, Operation, Word

COMPARISONS = ("==", "!=", "<", "<=", ">", ">=")
_OPERATORS = {"+", "neg", "()", "*", "/", "%", "^", "!", "&&", "||", "?", *COMPARISONS}
_DIFFERENCES = ("diff", "ldiff", "sdiff")
# The functions that the graph can express, with the number of their arguments.
_GRAPH_FUNCTIONS = dict.fromkeys((*FUNCTIONS, *SUMMARIES, *_DIFFERENCES), 1)
_GRAPH_FUNCTIONS |= dict.fromkeys((*FUNCTIONS_OF_TWO, "movavg"), 2)


def compile_series(expression: Expression, scope: Scope) -> Series:
    """The node for an expression. A part that the graph cannot express is left to the running script."""
    if is_outside_graph(expression, scope):
        return scope.notes.compute(expression)
    if isinstance(expression, Word):
        return scope.scalars.get(expression.text) or scope.get(expression)
    if isinstance(expression, Literal):
        return _literal(expression, scope)
    if isinstance(expression, Call):
        return _call(expression, scope)
    last = expression.operands[-1]
    if expression.operator in COMPARISONS and isinstance(last, Literal) and last.kind in ("date", "string"):
        left = compile_series(expression.operands[0], scope)
        return compared_with_text(expression, left, last.text, scope)
    operands = [compile_series(operand, scope) for operand in expression.operands]
    if expression.operator in COMPARISONS:
        check_not_year(operands[0], operands[1], scope, expression.span)
        check_not_year(operands[1], operands[0], scope, expression.span)
    return operands[0] if expression.operator == "()" else applied(expression.operator, *operands)


def is_outside_graph(node: Expression, scope: Scope) -> bool:
    """Whether a node, whatever is inside it, is more than row-by-row arithmetic: an accessor, a matrix…"""
    if isinstance(node, Word):
        name = node.text
        if name in scope.values or name in scope.lists or name in scope.pending:
            return True
        return "$" in name and name != "$pi" and name not in scope.series
    if isinstance(node, Literal):
        return node.kind in ("string", "omitted")
    if isinstance(node, Operation):
        return node.operator not in _OPERATORS
    if not is_function(node, scope):
        return node.callee.text in scope.lists
    if _GRAPH_FUNCTIONS.get(node.callee.text) != len(node.arguments):
        return True
    if node.callee.text in FUNCTIONS_OF_TWO:
        return any(is_outside_graph(argument, scope) for argument in node.arguments)
    first = node.arguments[0]
    if isinstance(first, Call) and node.callee.text not in SUMMARIES:
        return first.callee.text in scope.lists
    return is_outside_graph(first, scope)


def applied(operator: str, *operands: Series) -> Series:
    """An operator on nodes. On constants alone it is worked out."""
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
    """Whether `name(…)` is a function, and not a lag. A variable may have the name of a function."""
    name = call.callee.text
    if name in scope.pending:
        raise NotYetKnown
    if call.is_range:
        return False
    if (
        len(call.arguments) != 1
        or name in scope.notes.functions
        or ("$" in name and name not in scope.series)
    ):
        return True
    argument = call.arguments[0]
    if name in _GRAPH_FUNCTIONS:
        return not (name in scope.series and isinstance(compile_series(argument, scope), Constant))
    is_signed = isinstance(argument, Operation) and argument.operator in ("neg", "+")
    if name in scope.lists or name in scope.series:
        return False
    if scope.source is None and not scope.notes.is_strict:  # any name may be a variable
        if not is_signed and _is_library_function(name):
            return True
        return not (is_signed or argument[0] == "number") or _is_computed(argument, scope)
    if is_signed and scope.find(call.callee) is not None:
        return False
    return _is_library_function(name) or not (is_signed or scope.find(call.callee) is not None)


def _is_library_function(name: str) -> bool:
    from simeq_cli.script.library.table import find_function

    return find_function(name) is not None


def _is_computed(expression: Expression, scope: Scope) -> bool:
    return not isinstance(compile_series(expression, scope), Constant)


def whole_number(expression: Expression, scope: Scope) -> int:
    """The value of an expression that must be a whole number."""
    value = compile_series(expression, scope)
    if not isinstance(value, Constant) or not math.isfinite(value.value) or value.value % 1:
        raise SimeqError(Message("not-whole", "this must be a whole number"), expression.span)
    return int(value.value)


def lag_of(call: Call, argument: Expression, scope: Scope) -> int:
    """The lag that `x(-2)` asks for: 2."""
    try:
        return -whole_number(argument, scope)
    except SimeqError as error:
        if error.diagnostics[0].kind != "not-whole":
            raise
    hint = _(
        "{name}(-1) is a lag; for two terms put a space before the '(', for a product a '*'",
        name=call.callee.text,
    )
    raise SimeqError(Message("fractional-lag", "a lag must be a whole number"), argument.span, hint)


def check_not_year(clock: Series, number: Series, scope: Scope, span: Span) -> None:
    """`t > 1930` looks like a condition on dates, but would have the same value in every row."""
    if not (isinstance(clock, Clock) and clock.name and isinstance(number, Constant)):
        return
    if is_year_beyond_counter(number.value, clock.name, scope):
        message = Message(
            "counter-and-year",
            "{name} counts the rows from 1, and never reaches {year:g}",
            name=clock.name,
            year=number.value,
        )
        hint = _("to compare dates, write obsnum({year:g}) in place of the number", year=number.value)
        raise SimeqError(message, span, hint)


def is_year_beyond_counter(number: float, counter: str, scope: Scope) -> bool:
    """Whether `number` is a year that a counter of the rows, such as `t`, never comes near."""
    if scope.source is None:
        return False
    return YEARS[0] <= number <= YEARS[-1] and scope.source.rows(counter).table.size < number / 2


def compared_with_text(comparison: Operation, series: Series, text: str, scope: Scope) -> Series:
    """`obs >= 1960:1` compares dates; `country == "Chile"` compares labels."""
    left, right = comparison.operands
    operator = comparison.operator
    column = series.name if isinstance(series, Column) else None
    is_first_column = scope.source is None or column == scope.source.names[0]
    if isinstance(series, Clock) or (is_first_column and may_be_date(text)):
        period = Clock("period", scope.dating, span=left.span)
        return Applied(operator, period, Clock("date", scope.dating, text, right.span))
    if column is None or operator not in ("==", "!="):
        message = Message("text-comparison", "a date is compared with obs, and a label with a column")
        raise SimeqError(
            message, comparison.span, _('write, for example, obs >= 1960:1 or country == "Chile"')
        )
    match = Match(column, text, right.span)
    return match if operator == "==" else Applied("!", match)


def _literal(literal: Literal, scope: Scope) -> Series:
    if literal.kind == "number":
        return Constant(float(literal.text))
    if literal.kind == "obsnum" and literal.text:
        if literal.text in scope.pending:
            raise NotYetKnown
        date, scalar = scope.values.get(literal.text, literal.text), scope.scalars.get(literal.text)
        text = f"{scalar.value:.15g}" if isinstance(scalar, Constant) else str(date)
        return Clock("obsnum", scope.dating, text, literal.span)
    if literal.kind == "obsnum":
        hint = _("write it as: {form}", form="obsnum(1931)")
        raise SimeqError(Message("obsnum-date", "obsnum needs a date"), literal.span, hint)
    raise SimeqError(
        Message("stray-coefficient", "a coefficient can stand only in a restriction"), literal.span
    )


def _call(call: Call, scope: Scope) -> Series:
    name = call.callee.text
    if call.is_range:
        raise SimeqError(Message("lag-range", "a range of lags cannot stand in an expression"), call.span)
    if not is_function(call, scope):
        lag = lag_of(call, call.arguments[0], scope)
        return scope.lagged(compile_series(call.callee, scope), lag, call.span)
    argument = compile_series(call.arguments[0], scope)
    if name == "movavg":
        return _moving_average(call, argument, scope)
    if name in FUNCTIONS_OF_TWO:
        return applied(name, argument, compile_series(call.arguments[1], scope))
    if name in SUMMARIES:
        return Summary(name, argument, scope.sample)
    return difference(name, argument, scope, call) if name in _DIFFERENCES else applied(name, argument)


def _moving_average(call: Call, series: Series, scope: Scope) -> Series:
    periods = compile_series(call.arguments[1], scope)
    if not isinstance(periods, Constant) or not periods.value >= 1 or periods.value % 1:
        return scope.notes.compute(call)  # an exponential average, or a fault
    lags = [scope.lagged(series, lag, call.span) for lag in range(int(periods.value))]
    return applied("/", applied("+", *lags), periods)
