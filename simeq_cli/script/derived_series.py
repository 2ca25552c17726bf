"""Logs, differences and squares of series, made under gretl's names."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from simeq_cli.data.dataset import Dataset
from simeq_cli.errors import Span
from simeq_cli.expressions.series import Series
from simeq_cli.messages import Message, _
from simeq_cli.script import variables
from simeq_cli.script.expressions import applied, difference
from simeq_cli.script.scope import Reference, Scope
from simeq_cli.syntax import tree

if TYPE_CHECKING:
    from simeq_cli.script.session import Session


COMMAND_OF_FUNCTION = {"log": "logs", "ln": "logs", "diff": "diff", "ldiff": "ldiff", "sdiff": "sdiff"}
_PREFIXES = {"logs": "l_", "diff": "d_", "ldiff": "ld_", "sdiff": "sd_", "square": "sq_"}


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
