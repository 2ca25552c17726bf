"""`store` and `outfile`: a script's data and text, written to files."""

from __future__ import annotations

from pathlib import Path, PurePath
from typing import TYPE_CHECKING

import numpy as np

from simeq_cli.data.timeline import Timeline
from simeq_cli.errors import SimeqError
from simeq_cli.expressions.series import ONE
from simeq_cli.messages import Message, _, system_error
from simeq_cli.script import written_files
from simeq_cli.script.commands.table import Entry
from simeq_cli.script.library.values import Matrix, converted
from simeq_cli.script.stored_data import StoredData, all_series, as_csv, as_gdt, cells_of
from simeq_cli.syntax import tree

if TYPE_CHECKING:
    from simeq_cli.script.session import Session

_DATA_SUFFIXES = (".csv", ".gdt")
_TEXT_SUFFIXES = (".txt", ".out", ".log", ".csv", ".tex", ".md")


def store(session: Session, command: tree.Command) -> None:
    """Write series, in the current sample; in a progressive loop, a row of scalars for each pass."""
    if not command.words:
        message = Message("store-file", "store needs the name of a file")
        raise SimeqError(message, hint=_("write, for example: store results.csv y x"))
    if session.progressive is not None:
        session.progressive.add_store(command)
        return
    if "matrix" in command.options:
        matrix = converted(session.value_of(command.options["matrix"]), "matrix", session)
        assert isinstance(matrix, Matrix)
        store_matrix(session, command, matrix)
        return
    members = session.series_of(command.terms) if command.terms else all_series(session, with_text=True)
    columns = {session.name_of(member): cells_of(session, member) for member in members if member is not ONE}
    _write_data(session, command, StoredData(columns, session.timeline, session.rows))


def store_matrix(session: Session, command: tree.Command, matrix: Matrix) -> None:
    """Write the columns of a matrix as undated data, to the file that `command` names."""
    rows, count = matrix.values.shape
    names = matrix.column_names or [f"v{number}" for number in range(1, count + 1)]
    if len(set(names)) < count:
        raise SimeqError(Message("repeated-columns", "two of the columns to store have the same name"))
    columns = dict(zip(names, matrix.values.T, strict=True))
    _write_data(session, command, StoredData(columns, Timeline.undated(rows), np.arange(rows)))


def data_target(session: Session, command: tree.Command) -> Path:
    """The file of a `store`. As in gretl, a name without a suffix gets .gdt."""
    name = command.words[0]
    if not PurePath(name.text).suffix:
        name = name._replace(text=name.text + (".csv" if "csv" in command.options else ".gdt"))
    return written_files.target_of(session, name, _DATA_SUFFIXES)


def _write_data(session: Session, command: tree.Command, data: StoredData) -> None:
    path, options = data_target(session, command), command.options
    if not data.columns or not len(data.rows):
        raise SimeqError(Message("nothing-to-store", "there are no data to store"), command.span)
    if path.suffix.lower() == ".csv":
        text = as_csv(data, with_labels="omit-obs" not in options, with_header="no-header" not in options)
    else:
        text = as_gdt(data)
    written_files.write(session, path, text.encode())


def write_captured(session: Session, opening: tree.Command, text: str) -> None:
    """Deliver what was printed inside an `outfile` block: to its file, to the output, or to nowhere."""
    name = opening.words[0]
    if name.text in ("stdout", "stderr"):
        session.print(text)
    elif name.text != "null":
        path = written_files.target_of(session, name, _TEXT_SUFFIXES)
        earlier = _earlier_content(session, path) if "append" in opening.options else b""
        written_files.write(session, path, earlier + text.encode())


def _earlier_content(session: Session, path: Path) -> bytes:
    if path in session.stored:
        return session.stored[path]
    try:
        return path.read_bytes()
    except FileNotFoundError:
        return b""
    except OSError as error:
        message = Message(
            "cannot-read", "cannot read {path}: {cause}", path=path.name, cause=system_error(error)
        )
        raise SimeqError(message) from None


COMMANDS = {"store": Entry(store, options=("csv", "omit-obs", "no-header", "matrix="))}
