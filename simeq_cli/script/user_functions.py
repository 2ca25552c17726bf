"""The functions that a script defines."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TYPE_CHECKING

from simeq_cli import limits
from simeq_cli.errors import SimeqError, Source, Span, located
from simeq_cli.expressions.series import Constant, Series
from simeq_cli.messages import Message, _
from simeq_cli.script import variables
from simeq_cli.script.evaluation import evaluate, evaluate_or_null, pointed_at
from simeq_cli.script.jumps import Return, add_place
from simeq_cli.script.library.values import SeriesList, Value, array_of_kind, converted, copied, whole
from simeq_cli.script.models import Models
from simeq_cli.script.scope import Reference, Scope
from simeq_cli.script.session import Frame
from simeq_cli.syntax import tree
from simeq_cli.syntax.parser import parse_word

if TYPE_CHECKING:
    from simeq_cli.script.session import Session

_NUMBERS = ("scalar", "int", "bool", "obs")


class UserFunction:
    """A function sees only its arguments. Its series, models and sample are gone when it returns."""

    def __init__(self, signature: tree.Signature, body: tree.Body, run: Callable[[tree.Body], None]) -> None:
        self.signature, self._body, self._run = signature, body, run
        self.name = signature.name.text

    def call(self, session: Session, call: tree.Call) -> Value | None:
        """The value that the function returns, or None if it is `void`."""
        check_count(self.signature, call)
        if len(session.callers) >= limits.CALL_DEPTH:
            raise _too_deep()
        inner, pointers = session.scope.for_function(), {}
        for position, parameter in enumerate(self.signature.parameters):
            argument = call.arguments[position] if position < len(call.arguments) else None
            if isinstance(argument, tree.Operation) and argument.operator == "&" and parameter.is_pointer:
                argument = pointers[parameter.name.text] = pointed_at(argument)
            with located(argument.span if argument else call.span):
                _bind(session, inner, parameter, argument, parameter.name.text in pointers)
        result, changed = self._run_in(session, inner, call, list(pointers))
        for name, value in changed.items():
            if isinstance(value, Series):
                session.scope.define(pointers[name].text, value, whole_range=True)
            elif value is not None:
                variables.assign(session, pointers[name], value)
        return _adopted(session, inner, result) if isinstance(result, SeriesList) else result

    def _run_in(
        self, session: Session, inner: Scope, call: tree.Call, pointers: list[str]
    ) -> tuple[Value | None, dict[str, Value | None]]:
        """Run the body. The results are its value, and the final values of the pointer parameters."""
        frame, line, robust = session.frame, session.line, session.settings.robust
        session.callers.append(session.scope)
        session.scope, session.frame = inner, Frame(Models(frame.models))
        try:
            return self._result(session), {name: session.lookup(name) for name in pointers}
        except RecursionError:
            raise _too_deep() from None
        except SimeqError as error:
            add_place(error, lambda kind, fault: self._in_call(kind, fault, call.span))
            raise
        finally:
            session.scope, session.frame, session.line = session.callers.pop(), frame, line
            session.settings.robust = robust

    def _in_call(self, kind: str, fault: Message | str, call: Span) -> Message:
        return Message(
            kind,
            "{fault}, in the function {function} called at line {line}",
            fault=fault,
            function=self.name,
            line=call.line,
        )

    def _result(self, session: Session) -> Value | None:
        returns = self.signature.returns
        try:
            self._run(self._body)
        except Return as jump:
            with located(session.line):
                return None if returns == "void" else _as_declared(session, jump.value, returns)
        if returns != "void":
            raise SimeqError(
                Message("no-return", "the function ends without returning a value"), self.signature.span
            )
        return None


def check_count(signature: tree.Signature, call: tree.Call) -> None:
    """Refuse a call that has too many arguments, or lacks one that has no default."""
    parameters, name = signature.parameters, signature.name.text
    if len(call.arguments) > len(parameters):
        raise SimeqError(
            Message("argument-count", "{name} is given too many arguments", name=name), call.span
        )
    for parameter in parameters[len(call.arguments) :]:
        if _default(parameter) is None:
            message = Message(
                "argument-count",
                "{name} needs a value for {parameter}",
                name=name,
                parameter=parameter.name.text,
            )
            raise SimeqError(message, call.span)


def _default(parameter: tree.Parameter) -> str | None:
    bounds = parameter.bounds
    return bounds[-1] or None if len(bounds) in (1, 3) else None


def _bind(
    session: Session,
    inner: Scope,
    parameter: tree.Parameter,
    argument: tree.Expression | None,
    is_pointer: bool,
) -> None:
    """Give a parameter its value in the function's scope. One that is left `null` does not exist there."""
    name, span = parameter.name
    value = None if argument is None else evaluate_or_null(argument, session)
    if parameter.is_pointer and value is not None and not is_pointer:
        message = Message("needs-pointer", "the argument for {parameter} must be a pointer", parameter=name)
        raise SimeqError(message, hint=_("put & before the name of the variable"))
    if value is None:
        default = _default(parameter)
        if default is None and parameter.kind != "list":
            raise SimeqError(
                Message("argument-count", "{parameter} has no default, and needs a value", parameter=name)
            )
        if default == "null" and parameter.kind != "list":
            return
        value = None if default in (None, "null") else _number(session, default or "")
    value = _as_declared(session, value, parameter.kind)
    if isinstance(value, float):
        _check_bounds(session, parameter, value)
        inner.scalars[name] = Constant(value)
    elif isinstance(value, Series):
        inner.add(name, variables.renamed(name, value))
    elif isinstance(value, SeriesList):
        words = (tree.Word(session.name_of(member), span) for member in value.members)
        inner.lists[name] = tuple(
            Reference(word, 0, each) for word, each in zip(words, value.members, strict=True)
        )
    else:
        inner.values[name] = copied(value)


def _number(session: Session, text: str) -> Value:
    return evaluate(parse_word(tree.Word(text, Span(Source("default", text), 0, len(text)))), session)


def _check_bounds(session: Session, parameter: tree.Parameter, value: float) -> None:
    if len(parameter.bounds) < 2:
        return
    low, high = (_number(session, text) if text else math.nan for text in parameter.bounds[:2])
    if (isinstance(low, float) and value < low) or (isinstance(high, float) and value > high):
        message = Message(
            "argument-range",
            "{value:g} lies outside the bounds of {parameter}",
            value=value,
            parameter=parameter.name.text,
        )
        raise SimeqError(message)


def _as_declared(session: Session, value: Value | None, declared: str) -> Value:
    if declared == "numeric" and value is not None:
        return value
    kind, elements = variables.TYPES.get(declared, ("scalar", None))
    if elements is not None:
        return array_of_kind(value, elements, session)
    value = converted(value, kind, session)
    if isinstance(value, float) and declared in ("int", "bool") and not math.isnan(value):
        return float(whole(value) if declared == "int" else value != 0)
    return value


def _adopted(session: Session, inner: Scope, returned: SeriesList) -> SeriesList:
    """The series that a function made and returned in a list join the caller's data."""
    names = {series: name for name, series in inner.series.items()}
    members = [
        variables.define_series(session, names[each], each) if each in names else each
        for each in returned.members
    ]
    return SeriesList(members)


def _too_deep() -> SimeqError:
    message = Message(
        "recursion-limit",
        "calls of functions go past the limit of {limit} deep",
        limit=limits.CALL_DEPTH,
    )
    return SimeqError(message, hint=_("a function that calls itself needs a case in which it does not"))
