"""`end`, which closes a system, a block of restrictions or a scenario, and does its work."""

from __future__ import annotations

from typing import TYPE_CHECKING

from simeq_cli.errors import SimeqError
from simeq_cli.messages import Message
from simeq_cli.script.command_options import check_options
from simeq_cli.script.commands.systems import RESTRICT_OPTIONS, estimate, request_for
from simeq_cli.script.commands.table import Entry
from simeq_cli.syntax import tree

if TYPE_CHECKING:
    from simeq_cli.script.session import Session


def _end(session: Session, command: tree.Command) -> None:
    if not session.frame.blocks or len(command.words) != 1:
        raise SimeqError(Message("stray-end", "this closes nothing"))
    block = session.frame.blocks[-1]
    if block.keyword == "restrict":
        from simeq_cli.script.commands.restricting import end_restrictions

        end_restrictions(session, block, check_options("restrict", command.options, RESTRICT_OPTIONS))
    elif (text := block.system) is not None:
        text.options.update(command.options)
        if text.method:
            given, text.options = text.options, {}  # they are this estimate's, not later ones'
            estimate(session, text, request_for(session, "system", text.method, given, text.span))


COMMANDS = {"end": Entry(_end, None, is_declarative=True)}
