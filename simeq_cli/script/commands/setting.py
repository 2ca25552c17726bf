"""The `set` command, and `funcerr`."""

from __future__ import annotations

import time
from typing import TYPE_CHECKING

from simeq_cli import limits
from simeq_cli.errors import SimeqError
from simeq_cli.messages import Message, _
from simeq_cli.script.analysis.robust_settings import RobustSettings
from simeq_cli.script.commands.table import Entry
from simeq_cli.script.expressions import whole_number
from simeq_cli.script.scope import is_built_in
from simeq_cli.syntax import tree
from simeq_cli.syntax.parser import parse_word
from simeq_cli.syntax.unsupported import unsupported

if TYPE_CHECKING:
    from simeq_cli.script.session import Session

_WITHOUT_EFFECT = ("echo", "messages", "verbose", "warnings")  # simeq echoes no commands
SETTINGS = (*_WITHOUT_EFFECT, "seed", "stopwatch", "loop_maxiter", *RobustSettings._fields)


def _set(session: Session, command: tree.Command) -> None:
    name, *values = [word for word in command.words if word.text != "="] or [command.keyword]
    if name.text not in SETTINGS:
        raise unsupported(f"set {name.text[:40]}", command.keyword.span)
    if name.text == "stopwatch":
        session.stopwatch = time.process_time()
    elif name.text in _WITHOUT_EFFECT:
        return
    elif len(values) != 1:
        message = Message("set-form", "set takes the name of a setting and its value")
        raise SimeqError(message, hint=_("write it as: {form}", form="set seed 123"))
    elif name.text == "seed":
        session.seed(_count(session, values[0], 2**53))
    elif name.text == "loop_maxiter":
        session.settings.conditional_passes = (
            _count(session, values[0], limits.LOOP_PASSES) or limits.LOOP_PASSES
        )
    else:
        text = values[0].text
        if not is_built_in(text) and isinstance(value := session.lookup(text), float | str):
            text = value if isinstance(value, str) else f"{value:g}"
        session.settings.robust = session.settings.robust.changed(name.text, text)


def _count(session: Session, word: tree.Word, most: int) -> int:
    number = whole_number(parse_word(word), session.scope)
    if not 0 <= number <= most:
        raise SimeqError(
            Message("setting-range", "this must lie between 0 and {most:,}", most=most), word.span
        )
    return number


def _funcerr(session: Session, command: tree.Command) -> None:
    parts = (session.scope.values.get(word.text, word.text) for word in command.words)
    text = " ".join(part for part in parts if isinstance(part, str))
    raise SimeqError(Message("script-error", "the script stops with an error: {text}", text=text))


COMMANDS = {"set": Entry(_set, is_declarative=True), "funcerr": Entry(_funcerr)}
