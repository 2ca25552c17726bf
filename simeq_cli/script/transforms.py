"""`logs`, `lags`, `diff` and the like, which make series under gretl's names."""

from __future__ import annotations

from itertools import combinations
from typing import TYPE_CHECKING

import numpy as np

from simeq_cli import limits
from simeq_cli.data.dataset import Dataset
from simeq_cli.errors import SimeqError, Span
from simeq_cli.expressions.series import Series
from simeq_cli.messages import Message, _
from simeq_cli.model.specification import CONST
from simeq_cli.script import lists, variables
from simeq_cli.script.command_options import check_options
from simeq_cli.script.expressions import applied, difference, whole_number
from simeq_cli.script.scope import Reference, Scope
from simeq_cli.script.terms import check_length
from simeq_cli.syntax import tree

if TYPE_CHECKING:
    from simeq_cli.script.session import Session

COMMAND_OF_FUNCTION = {"log": "logs", "ln": "logs", "diff": "diff", "ldiff": "ldiff", "sdiff": "sdiff"}
_PREFIXES = {"logs": "l_", "diff": "d_", "ldiff": "ld_", "sdiff": "sd_", "square": "sq_"}


def transform(session: Session, statement: tree.Transform) -> None:
    """Carry out one of these commands."""
    scope, keyword = session.scope, statement.keyword
    options = check_options(keyword, statement.options, ["cross-products"] if keyword == "square" else [])
    members = [member for member in lists.members_of(session, statement.terms) if member.name != CONST]
    if keyword == "lags":
        _make_lags(statement, members, scope)
    elif statement.order:
        raise SimeqError(Message("no-order", "{command} takes only a list of variables", command=keyword))
    else:
        make(session, keyword, members, statement.span)
    if "cross-products" in options:
        check_length(len(members) * (len(members) - 1) // 2, statement.terms[0])
        for first, second in combinations(members, 2):
            name = f"{first.name}_{second.name}"
            if may_make(name, statement.span, scope):
                variables.define_series(
                    session, name, applied("*", scope.resolve(first), scope.resolve(second))
                )
    scope.note_terms(statement.terms)


def make(session: Session, keyword: str, members: list[Reference], span: Span) -> list[Reference]:
    """Make the log, difference or square of each member, and return the new series."""
    scope, made = session.scope, []
    for member in members:
        series = scope.resolve(member)
        if keyword == "logs":
            value = applied("log", series)
        elif keyword == "square":
            value = applied("*", series, series)
            _note_square(session, series)
        else:
            value = difference(keyword, series, scope, member.word)
        name = _PREFIXES[keyword] + member.name
        if may_make(name, span, scope):
            variables.define_series(session, name, value)
        made.append(Reference(tree.Word(name, span)))
    return made


def _note_square(session: Session, series: Series) -> None:
    """gretl makes no square of a dummy, so it numbers the later series otherwise."""
    scope = session.scope
    if session.is_checking or scope.source is None or not isinstance(scope.source.content, Dataset):
        scope.stop_numbering()
        return
    values = session.values(series)[session.rows]
    if np.isin(values[~np.isnan(values)], (0, 1)).all():
        scope.stop_numbering()


def _make_lags(statement: tree.Transform, members: list[Reference], scope: Scope) -> None:
    if len(statement.order) > 1:
        message = Message("lags-order", "lags takes one number before the ';'")
        raise SimeqError(message, hint=_("write it as: {form}", form="lags 2 ; x y"))
    order = whole_number(statement.order[0], scope) if statement.order else scope.dating.timeline.frequency
    if not 1 <= order <= limits.LAG:
        raise SimeqError(
            Message("lags-order", "the order of the lags must lie between 1 and {limit}", limit=limits.LAG)
        )
    check_length(order * len(members), statement.terms[0])
    for member in members:
        for lag in range(1, order + 1):
            lagged = member._replace(lag=member.lag + lag)
            if may_make(lagged.name, statement.span, scope):
                scope.lag_bases.pop(member.word.text, None)
                scope.add(lagged.name, scope.resolve(lagged))


def may_make(name: str, span: Span, scope: Scope) -> bool:
    """As in gretl, `logs` and the like renew their own series, and overwrite no other."""
    if name in scope.series and name not in scope.transformed:
        message = Message(
            "name-taken",
            "there is already a series named {name}, and this line leaves it as it is",
            name=name,
        )
        scope.warn(message, span, _("to replace it, define it with `series`"))
        scope.stop_numbering()
        return False
    scope.transformed.add(name)
    return True
