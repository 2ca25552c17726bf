"""The `outfile` block, which sends what is printed inside it to a file or a string."""

from __future__ import annotations

from typing import TYPE_CHECKING

from simeq_cli.report.views.batch import as_text
from simeq_cli.script import variables
from simeq_cli.script.command_options import outfile_options
from simeq_cli.script.commands.storing import write_captured
from simeq_cli.script.substitution import resolved
from simeq_cli.syntax import tree

if TYPE_CHECKING:
    from simeq_cli.script.executor import Executor


def capture(executor: Executor, block: tree.Block) -> None:
    """Carry out the block, and deliver its text."""
    session = executor.session
    opening = resolved(session, block.opening)
    assert isinstance(opening, tree.Command)
    options = outfile_options(opening)
    text = _printed_by(executor, block.body)
    if (buffer := options.get("buffer")) is None:
        write_captured(session, opening._replace(options=options), text)
        return
    earlier = session.lookup(buffer.text)
    if "append" in options and isinstance(earlier, str):
        text = earlier + text
    variables.assign(session, buffer, text, "string")


def _printed_by(executor: Executor, body: tree.Body) -> str:
    """Even a quiet session prints here, since the script may go on to use the text."""
    session = executor.session
    earlier, was_quiet = session.output.take(), session.is_quiet
    session.is_quiet = False
    try:
        executor.run(body)
    finally:
        session.is_quiet = was_quiet
        inside = session.output.take()
        session.output.put_back(earlier)
    return as_text(inside)
