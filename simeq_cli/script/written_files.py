"""Where a script may write: inside the working folder, and never over a script or its own data."""

from __future__ import annotations

import os
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from simeq_cli.errors import SimeqError
from simeq_cli.messages import Message, _, alternatives
from simeq_cli.report.files import write_atomically
from simeq_cli.syntax.tree import Word

if TYPE_CHECKING:
    from simeq_cli.script.session import Session


def target_of(session: Session, name: Word, suffixes: Sequence[str]) -> Path:
    """The real path of a file that the script may write. Its name must end in one of `suffixes`.

    No kind of file that can be run is among any command's suffixes, so a script cannot write a script.
    """
    if "\0" in name.text:
        raise SimeqError(Message("file-name", "this is not the name of a file"), name.span)
    path = Path(os.path.realpath(name.text))
    if not path.is_relative_to(os.path.realpath(os.curdir)):
        message = Message("outside-folder", "{path} lies outside the working folder", path=name.text)
        raise SimeqError(
            message, name.span, _("a script writes only in the folder where it is run, or below it")
        )
    if path.suffix.lower() not in suffixes:
        message = Message("file-kind", "this command cannot write a file such as {path}", path=path.name)
        raise SimeqError(message, name.span, _("end its name in {suffixes}", suffixes=alternatives(suffixes)))
    if os.path.lexists(path) and not os.path.isfile(path):
        raise SimeqError(Message("not-a-file", "{path} is not a plain file", path=name.text), name.span)
    if path not in session.stored and any(_is_same_file(path, read) for read in session.files_read):
        message = Message(
            "overwrites-input", "the script has read {path}, and will not write over it", path=name.text
        )
        raise SimeqError(message, name.span, _("choose another name"))
    return path


def write(session: Session, path: Path, content: bytes) -> None:
    """Write a file whole. A quiet session only remembers it, for a later `open`."""
    if session.writes_files:
        write_atomically(path, content)
    session.stored[path] = content


def _is_same_file(first: Path, second: Path) -> bool:
    try:
        return first.samefile(second)
    except OSError:
        return False
