"""The `outfile` block, which sends what is printed inside it to a file or a string."""

from __future__ import annotations

from typing import TYPE_CHECKING

from simeq_cli.report.views.batch import as_text
from simeq_cli.script.substitution import resolved
from simeq_cli.syntax import tree

if TYPE_CHECKING:
    from simeq_cli.script.executor import Executor


def capture(executor: Executor, block: tree.Block) -> None:
    from simeq_cli.script.commands.storing import write_captured

    session = executor.session
    opening = resolved(session, block.opening)
    assert isinstance(opening, tree.Command)
    earlier = session.output.take()
    try:
        executor.run(block.body)
    finally:
        inside = session.output.take()
        session.output.put_back(earlier)
    write_captured(session, opening, as_text(inside))
