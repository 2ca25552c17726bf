"""The value of an expression, as the script runs."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cache
from typing import TYPE_CHECKING, Any

from simeq_cli.data.dataset import Computed
from simeq_cli.errors import SimeqError, located
from simeq_cli.expressions.series import ONE, Constant, Series
from simeq_cli.messages import Message, _, did_you_mean
from simeq_cli.script import naming, variables
from simeq_cli.script.expressions import (
    COMPARISONS,
    check_not_year,
    compared_with_text,
    compile_series,
    is_function,
    lag_of,
)
from simeq_cli.script.library.operators import BINARY, UNARY, choose, matrix_literal
from simeq_cli.script.library.subscripts import ALL, Index, Range, end_of, subscript
from simeq_cli.script.library.table import Argument, Function, find_function, function_names
from simeq_cli.script.library.values import Bundle, Matrix, Pointer, SeriesList, Value, copied, is_true
from simeq_cli.script.scope import NotYetKnown
from simeq_cli.syntax.tree import Call, Expression, Literal, Operation, Terms, Word, parts_of
from simeq_cli.syntax.unsupported import check_function

if TYPE_CHECKING:
    from simeq_cli.script.session import Session


def evaluate(expression: Expression, session: Session) -> Value:
    """An error is placed at the smallest part of the expression that it concerns."""
    try:
        return _BY_NODE[type(expression)](expression, session)
    except SimeqError:
        with located(expression.span):
            raise


def evaluate_or_null(expression: Expression, session: Session) -> Value | None:
    """As `evaluate`, where `null`, or nothing at all, may stand too."""
    if isinstance(expression, Word) and expression.text == "null" and session.lookup("null") is None:
        return None
    if isinstance(expression, Literal) and expression.kind == "omitted":
        return None
    return evaluate(expression, session)


@cache
def _access() -> Callable[[Session, Word, Terms | None], Value]:
    """The accessors are imported once, and only by a script that uses one."""
    from simeq_cli.script.accessors.table import access

    return access


def library_function(name: Word) -> Function:
    """The function of the language that has this name."""
    if (found := find_function(name.text)) is not None:
        return found
    check_function(name.text, name.span)
    hint = did_you_mean(name.text, function_names()) or _("docs/functions.md lists the functions")
    raise SimeqError(
        Message("unknown-function", "unknown function '{name}'", name=name.text), name.span, hint
    )


def indices_of(value: Value, indices: Terms, session: Session) -> list[Index]:
    """The indices of a subscript of `value`."""
    found = []
    for position, index in enumerate(indices):
        if isinstance(index, (Literal, Word)) and index.text != "end":
            found.append(_index(value, index, session))
            continue
        scalars = session.scope.scalars
        uses_end = "end" not in scalars and any(part[0] == "end" for part in parts_of(index))
        if uses_end:
            scalars["end"] = Constant(end_of(session, value, position, len(indices)))
        try:
            found.append(_index(value, index, session))
        finally:
            if uses_end:
                del scalars["end"]
    return found


def _index(value: Value, index: Expression, session: Session) -> Index:
    if isinstance(index, Literal) and index.kind == "omitted":
        return ALL
    if isinstance(index, Word) and index.text == "diag" and session.lookup("diag") is None:
        return "diag"
    if not (isinstance(index, Operation) and index.operator == ":"):
        return evaluate(index, session)
    first, last = index.operands
    if isinstance(value, Series) and isinstance(first, Literal) and isinstance(last, Literal):
        return f"{first.text}:{last.text}"  # a date, as in x[1960:1]
    return Range(evaluate_or_null(first, session), evaluate_or_null(last, session))


def _name(word: Word, session: Session) -> Value:
    value = variables.lookup(session, word.text)
    if value is not None and (type(value) is Computed or not isinstance(value, Series)):
        return value
    scope = session.scope
    if value is None and "$" in word.text:
        return _access()(session, word, None)
    if value is None and session.callers and (member := naming.passed_in_list(scope, word.text)):
        return member
    series = scope.get(word)
    return series.value if isinstance(series, Constant) and series is not ONE else series


def _literal(literal: Literal, session: Session) -> Value:
    if literal.kind == "number":
        return float(literal.text)
    if literal.kind in ("string", "date"):
        return literal.text
    if literal.kind == "omitted":
        raise SimeqError(Message("missing-argument", "a value is missing here"))
    if literal.kind == "wildcard":
        return SeriesList(session.series_of((literal,)))
    return float(session.values(compile_series(literal, session.scope))[0])


def _call(call: Call, session: Session) -> Value:
    name, scope = call.callee.text, session.scope
    if not is_function(call, scope):
        if call.is_range or name in scope.lists:
            return SeriesList(session.series_of((call,)))
        lag = lag_of(call, call.arguments[0], scope)
        return scope.lagged(naming.passed_in_list(scope, name) or scope.get(call.callee), lag, call.span)
    if session.is_checking:
        raise NotYetKnown
    if "$" in name:
        return _access()(session, call.callee, call.arguments)
    if name in session.functions:
        value = session.functions[name].call(session, call)
        if value is None:
            raise SimeqError(Message("void-function", "the function {name} returns no value", name=name))
        return value
    if name == "_":
        return _bundle_of(call, session)
    return _call_library(library_function(call.callee), call.arguments, session)


def _bundle_of(call: Call, session: Session) -> Bundle:
    """`_(a, b)`: a bundle of variables, each under its own name."""
    return Bundle({part.span.text: copied(evaluate(part, session)) for part in call.arguments})


def _call_library(function: Function, given: Terms, session: Session) -> Value:
    arguments: list[Argument] = []
    pointers: list[tuple[Word, Pointer]] = []
    for argument in given:
        if function.takes_word and not arguments and isinstance(argument, Word):
            text = session.scope.values.get(argument.text)
            arguments.append(text if isinstance(text, str) else argument.text)
        elif function.takes_name and not _exists(argument, session):
            arguments.append(None)
        elif isinstance(argument, Operation) and argument.operator == "&":
            target = pointed_at(argument)
            pointers.append((target, Pointer(evaluate(target, session))))
            arguments.append(pointers[-1][1])
        else:
            arguments.append(evaluate_or_null(argument, session))
    value = function.call(session, arguments)
    for target, pointer in pointers:
        variables.assign(session, target, pointer.value)
    return value


def _exists(argument: Expression, session: Session) -> bool:
    """Whether a name, or a member of a bundle, stands for something."""
    try:
        evaluate(argument, session)
    except SimeqError as error:
        return error.diagnostics[0].kind not in ("unknown-variable", "unknown-member")
    return (
        not isinstance(argument, Word)
        or session.scope.source is not None
        or session.lookup(argument.text) is not None
    )


def pointed_at(operation: Operation) -> Word:
    """The variable of `&x`, `x++` or `x--`."""
    target = operation.operands[0]
    if not isinstance(target, Word):
        message = Message(
            "needs-variable", "{operator} applies only to a variable", operator=operation.operator
        )
        raise SimeqError(message, operation.span)
    return target


def _operation(operation: Operation, session: Session) -> Value:
    if (special := _SPECIAL.get(operation.for_matrices or operation.operator)) is not None:
        return special(operation, session)
    left = evaluate(operation.operands[0], session)
    right = evaluate(operation.operands[1], session)
    symbol = operation.operator
    if operation.for_matrices and (isinstance(left, Matrix) or isinstance(right, Matrix)):
        symbol = operation.for_matrices
    elif symbol in COMPARISONS and isinstance(left, Series):
        if isinstance(right, str):
            return compared_with_text(operation, left, right, session.scope)
        if isinstance(right, float):
            check_not_year(left, Constant(right), session.scope, operation.span)
    return BINARY[symbol](session, left, right)


def _sum(operation: Operation, session: Session) -> Value:
    first, *others = operation.operands
    total = evaluate(first, session)
    for term in others:
        if isinstance(term, Operation) and term.operator == "neg":
            total = BINARY["-"](session, total, evaluate(term.operands[0], session))
        else:
            total = BINARY["+"](session, total, evaluate(term, session))
    return total


def _unary(operation: Operation, session: Session) -> Value:
    symbol = "'" if operation.operator == "transpose" else operation.operator
    return UNARY[symbol](session, evaluate(operation.operands[0], session))


def _logical(operation: Operation, session: Session) -> Value:
    """A number on the left may settle it, and then the right is not evaluated."""
    left = evaluate(operation.operands[0], session)
    if isinstance(left, float) and not math.isnan(left) and bool(left) == (operation.operator == "||"):
        return float(bool(left))
    return BINARY[operation.operator](session, left, evaluate(operation.operands[1], session))


def _choice(operation: Operation, session: Session) -> Value:
    condition, yes, no = operation.operands
    test = evaluate(condition, session)
    if isinstance(test, float) and math.isnan(test):
        return test
    if isinstance(test, float) or (isinstance(test, Matrix) and test.values.size == 1):
        return evaluate(yes if is_true(test) else no, session)
    return choose(session, test, evaluate(yes, session), evaluate(no, session))


def _subscripted(operation: Operation, session: Session) -> Value:
    value = evaluate(operation.operands[0], session)
    indices = indices_of(value, operation.operands[1:], session)
    if isinstance(value, SeriesList) and isinstance(indices[0], str):
        return naming.member_named(session, value, indices[0])
    return subscript(session, value, indices)


def _matrix(operation: Operation, session: Session) -> Value:
    rows = [row.operands for row in operation.operands if isinstance(row, Operation)]
    return matrix_literal(session, [[evaluate(cell, session) for cell in row] for row in rows])


def _stepped(operation: Operation, session: Session) -> Value:
    """`k++` is the value before the step."""
    target = pointed_at(operation)
    value = evaluate(target, session)
    variables.assign(session, target, BINARY[operation.operator[0]](session, value, 1.0))
    return value


def _range(operation: Operation, session: Session) -> Value:
    if all(isinstance(end, Word) and end.text in session.scope.series for end in operation.operands):
        return SeriesList(session.series_of((operation,)))
    return _call_library(library_function(Word("seq", operation.span)), operation.operands, session)


def _stray_pointer(_operation: Operation, _session: Session) -> Value:
    raise SimeqError(Message("stray-pointer", "a pointer cannot stand here"))


_SPECIAL: dict[str, Callable[[Operation, Session], Value]] = {
    "()": lambda operation, session: evaluate(operation.operands[0], session),
    "+": _sum,
    "neg": _unary,
    "!": _unary,
    "transpose": _unary,
    "&&": _logical,
    "||": _logical,
    "?": _choice,
    "[]": _subscripted,
    "{}": _matrix,
    "++": _stepped,
    "--": _stepped,
    "..": _range,
    "&": _stray_pointer,
}
_BY_NODE: dict[type, Callable[[Any, Session], Value]] = {
    Word: _name,
    Literal: _literal,
    Call: _call,
    Operation: _operation,
}
