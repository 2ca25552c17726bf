"""What `$i` and `@name` stand for in a line."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING

from simeq_cli.errors import SimeqError
from simeq_cli.script.scope import ANY_NAME, NotYetKnown
from simeq_cli.syntax import tree
from simeq_cli.syntax.templates import filled

if TYPE_CHECKING:
    from simeq_cli.script.session import Session


def resolved(session: Session, statement: tree.Statement) -> tree.Statement:
    """The statement with its gaps filled, if it has any."""
    if isinstance(statement, tree.Unreadable):
        raise SimeqError(*statement.fault)
    if not isinstance(statement, tree.Template):
        return statement
    return filled(statement, lambda sign, word: _filling(session, sign, word))


def _filling(session: Session, sign: str, word: str) -> str:
    """As in gretl, the longest name that starts the word is replaced, so `$i_sq` has the value of i."""
    if sign == "$" and word not in session.frame.loop_texts:
        from simeq_cli.script.accessors.table import accessor_names

        if word in accessor_names():
            return sign + word
    for length in range(min(len(word), 64), 0, -1):
        name = word[:length]
        text = session.frame.loop_texts.get(name) if sign == "$" else string_named(session, name)
        if text is not None:
            return text + word[length:]
    return sign + word


def string_named(session: Session, name: str) -> str | None:
    """A string of the script's, or one of gretl's that name folders."""
    if name in session.scope.pending or ANY_NAME in session.scope.pending:
        raise NotYetKnown
    if isinstance(text := session.scope.values.get(name), str):
        return text
    if name == "gretldir":
        from simeq_cli.data.files import gretl_homes

        homes = gretl_homes()
        return next((home for home in homes if os.path.isdir(home)), homes[0])
    return "." if name in ("workdir", "dotdir") else None
