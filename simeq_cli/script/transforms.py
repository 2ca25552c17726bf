"""`logs`, `lags`, `diff` and the like, which make series under gretl's names."""

from __future__ import annotations

from itertools import combinations
from typing import TYPE_CHECKING

from simeq_cli import limits
from simeq_cli.errors import SimeqError
from simeq_cli.messages import Message, _
from simeq_cli.model.specification import CONST
from simeq_cli.script import lists, variables
from simeq_cli.script.command_options import check_options
from simeq_cli.script.derived_series import make, may_make
from simeq_cli.script.expressions import applied, whole_number
from simeq_cli.script.scope import Reference, Scope
from simeq_cli.script.terms import check_length
from simeq_cli.syntax import tree

if TYPE_CHECKING:
    from simeq_cli.script.session import Session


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
