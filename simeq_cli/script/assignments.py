"""Assignments as a script runs: to a whole variable, to a part of it, or to a series from its own lag."""

from __future__ import annotations

from typing import TYPE_CHECKING

from simeq_cli.expressions.series import Series
from simeq_cli.script import variables
from simeq_cli.script.evaluation import evaluate, evaluate_or_null, indices_of
from simeq_cli.script.library.subscripts import subscript, with_part
from simeq_cli.script.library.values import Value, array_of_kind
from simeq_cli.syntax import tree

if TYPE_CHECKING:
    from simeq_cli.script.session import Session


def run_assignment(session: Session, statement: tree.Assignment) -> None:
    """Compute the value, and give it to the target."""
    target = statement.target
    kind, elements = variables.TYPES.get(statement.keyword, (None, None))
    if statement.path:
        _assign_part(session, statement)
    elif target.text in statement.called and variables.kind_named(session.scope, target.text) == "series":
        from simeq_cli.script.recursion import set_recursively

        set_recursively(session, target, statement.value)
    else:
        value = evaluate_or_null(statement.value, session)
        if elements is not None:
            value = array_of_kind(value, elements, session)
        variables.assign(session, target, value, kind)


def _assign_part(session: Session, statement: tree.Assignment) -> None:
    target, new = statement.target, evaluate(statement.value, session)
    before = evaluate(target, session)
    after = _changed(session, before, statement.path, new)
    if isinstance(after, Series):
        variables.checked_kind(session.scope, target, "series")
        assert isinstance(before, Series)
        name = session.scope.spelling(target.text) or target.text
        variables.replace_series(session.scope, name, variables.revised(before, session.values(after)))
    elif after is not before:
        variables.assign(session, target, after)


def _changed(session: Session, whole: Value, path: tuple[tree.Terms, ...], new: Value) -> Value:
    """`whole` with `new` at the end of a path of subscripts, as in `b.m[1,2] = new`."""
    indices = indices_of(whole, path[0], session)
    if len(path) > 1:
        new = _changed(session, subscript(session, whole, indices), path[1:], new)
    return with_part(session, whole, indices, new)
