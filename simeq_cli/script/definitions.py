"""The statements that give names to values: assignments, declarations and lists."""

from __future__ import annotations

from typing import TYPE_CHECKING

from simeq_cli.errors import SimeqError
from simeq_cli.expressions.series import is_scalar
from simeq_cli.messages import Message, _
from simeq_cli.script import lists, variables
from simeq_cli.script.expressions import compile_series, is_outside_graph
from simeq_cli.script.library.values import Array
from simeq_cli.script.scope import NotYetKnown
from simeq_cli.script.terms import check_length
from simeq_cli.syntax import tree

if TYPE_CHECKING:
    from simeq_cli.script.session import Session


def assign(session: Session, statement: tree.Assignment) -> None:
    """Carry out an assignment, or only rehearse it while the script is being checked."""
    if session.is_checking:
        _rehearse(session, statement)
    else:
        from simeq_cli.script.assignments import run_assignment

        run_assignment(session, statement)


def _rehearse(session: Session, statement: tree.Assignment) -> None:
    """While checking, series and scalars become nodes of the graph, and a literal string is kept."""
    scope, target, value = session.scope, statement.target, statement.value
    kind = variables.checked_kind(scope, target, variables.TYPES.get(statement.keyword, (None, None))[0])
    if statement.path or target.text in statement.called or (kind is None and target.text in scope.pending):
        raise NotYetKnown
    if kind in (None, "string") and isinstance(value, tree.Literal) and value.kind == "string":
        variables.assign(session, target, value.text)
        return
    if kind not in (None, "scalar", "series") or not _is_arithmetic(value, session):
        raise NotYetKnown
    series = compile_series(value, scope)
    if kind == "series" or (kind is None and not is_scalar(series)):
        scope.define(target.text, series)
    elif is_scalar(series):
        scope.scalars[target.text] = series
    else:
        raise variables.not_one_number(value.span)
    scope.pending.discard(target.text)


def _is_arithmetic(expression: tree.Expression, session: Session) -> bool:
    """Whether the graph of series can express the whole of an expression."""
    if is_outside_graph(expression, session.scope) or expression[0] == "null":
        return False
    if isinstance(expression, tree.Call):
        return not expression.is_range and all(_is_arithmetic(part, session) for part in expression.arguments)
    if not isinstance(expression, tree.Operation):
        return True
    parts = expression.operands
    if expression.operator in ("==", "!=", "<", "<=", ">", ">=") and parts[-1][0] == "string":
        parts = parts[:1]
    return all(_is_arithmetic(part, session) for part in parts)


def declare(session: Session, statement: tree.Declaration) -> None:
    """`matrix m` makes an empty variable; `genr time` and the like make series from the dates."""
    from simeq_cli.script import generated

    for name in statement.names:
        if statement.keyword in ("genr", "series") and name.text in generated.GENERATED:
            generated.generate(session, name)
        elif statement.keyword == "genr":
            message = Message("no-value", "{name} is given no value", name=name.text)
            raise SimeqError(message, name.span, _("write it as: genr {name} = expression", name=name.text))
        elif variables.kind_named(session.scope, name.text) and not session.is_repeating:
            message = Message("declared-twice", "there is already a variable named {name}", name=name.text)
            raise SimeqError(message, name.span)
        else:
            kind, elements = variables.TYPES[statement.keyword]
            variables.assign(session, name, Array(elements, []) if elements else None, kind)


def define_list(session: Session, statement: tree.NamedList) -> None:
    """Carry out `list L = …`, `L += …` or `L -= …`."""
    scope, name = session.scope, statement.target.text
    if name in scope.pending and (statement.fault or statement.operator != "="):
        raise NotYetKnown
    if statement.fault and name not in scope.lists:
        raise SimeqError(*statement.fault)
    variables.checked_kind(scope, statement.target, "list")
    members = lists.members_of(session, statement.terms)
    for member in members:
        scope.resolve(member)
    if statement.operator != "=" and (name not in scope.lists or statement.operator not in ("+=", "-=")):
        raise SimeqError(Message("list-operator", "a list that exists can be changed with += or -="))
    if statement.operator == "-=":
        named = {member.name for member in members}
        members = [member for member in scope.lists[name] if member.name not in named]
    elif statement.operator == "+=":
        members = [*scope.lists[name], *members]
    check_length(len(members), statement.terms[0])
    scope.lists[name] = tuple({(member.name, member.series): member for member in members}.values())
    scope.pending.discard(name)
    scope.note_terms(statement.terms)
