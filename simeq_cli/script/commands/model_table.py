"""`modeltab`: estimates gathered into one table, with a column for each."""

from __future__ import annotations

from typing import TYPE_CHECKING

from simeq_cli.errors import SimeqError
from simeq_cli.messages import Message, _
from simeq_cli.report import writers
from simeq_cli.report.views import specifications
from simeq_cli.script import written_files
from simeq_cli.script.commands.table import Entry
from simeq_cli.syntax import tree

if TYPE_CHECKING:
    from simeq_cli.inference.results import Estimate
    from simeq_cli.script.session import Session

_MOST_MODELS = 50
_FORMATS = {".txt": "text", ".tex": "latex", ".md": "markdown", ".html": "html", ".csv": "csv"}


def modeltab(session: Session, command: tree.Command) -> None:
    """`add` the last estimate, `show` the table, `free` it, or write it with --output."""
    columns: list[tuple[str, Estimate]] = session.memory.setdefault("modeltab", [])
    action = " ".join(word.text for word in command.words)
    if action == "free":
        columns.clear()
    elif action == "add":
        _add(session, columns)
    elif action == "show" or (not action and "output" in command.options):
        _deliver(session, command, columns)
    else:
        raise SimeqError(Message("modeltab-action", "modeltab takes add, show, free or --output=FILE"))


def _add(session: Session, columns: list[tuple[str, Estimate]]) -> None:
    model = session.last_model()
    if len(columns) >= _MOST_MODELS:
        message = Message("modeltab-full", "the table holds at most {limit} models", limit=_MOST_MODELS)
        raise SimeqError(message, hint=_("`modeltab free` empties it"))
    title = next((name for name, saved in session.saved_models.items() if saved is model), "")
    columns.append((title, model.estimate))


def _deliver(session: Session, command: tree.Command, columns: list[tuple[str, Estimate]]) -> None:
    if not columns:
        message = Message("modeltab-empty", "the table of models is empty")
        raise SimeqError(message, hint=_("write `modeltab add` after each estimate that it should hold"))
    titles, estimates = zip(*columns, strict=True)
    document = specifications.document(specifications.Specifications(estimates, titles))
    if "output" in command.options:
        path = written_files.target_of(session, command.options["output"], list(_FORMATS))
        written_files.write(session, path, writers.render(document, _FORMATS[path.suffix.lower()]).encode())
    else:
        session.show(document.blocks)


COMMANDS = {"modeltab": Entry(modeltab, options=("output=",), only_reports=True)}
