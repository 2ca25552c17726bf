"""The files that a command is to write, and the guard that keeps them off the user's own."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path

from simeq_cli.commands import console
from simeq_cli.errors import OptionError, SimeqError
from simeq_cli.messages import Message, _

STANDARD_OUTPUT = Path("-")
_FORMAT_OF_SUFFIX = {
    ".json": "json",
    ".csv": "csv",
    ".md": "markdown",
    ".markdown": "markdown",
    ".tex": "latex",
    ".html": "html",
    ".htm": "html",
    ".txt": "text",
    ".out": "text",
    ".log": "text",
}
_ANOTHER_NAME = _("choose another name")


class Targets:
    """The paths given to --output, --plot and --save, by option.

    Two of them that name one file, or one in a missing folder, are refused at once, before any work.
    """

    def __init__(self, paths: Mapping[str, Path | None]) -> None:
        self._by_identity: dict[object, tuple[str, Path]] = {}
        for option, path in paths.items():
            if path is not None and path != STANDARD_OUTPUT:
                self._add(option, path)

    def protect(self, inputs: Iterable[Path]) -> None:
        """Refuse to write over any of `inputs`. With nothing to write, they are not even listed."""
        if not self._by_identity:
            return
        for file in inputs:
            if target := self._by_identity.get(_identity(file)):
                message = Message(
                    "overwrites-input",
                    "{option} would overwrite {path}, which is a script or its data",
                    option=target[0],
                    path=target[1],
                )
                raise OptionError(message, hint=_ANOTHER_NAME)

    def protect_standard_input(self) -> None:
        """Refuse to write over the file that the shell has opened with `<`."""
        with suppress(OSError, ValueError):  # a stream with no file behind it
            status = os.fstat(console.standard_input().fileno())
            if target := self._by_identity.get((status.st_dev, status.st_ino)):
                message = Message(
                    "overwrites-input",
                    "{option} would overwrite {path}, which is this command's standard input",
                    option=target[0],
                    path=target[1],
                )
                raise OptionError(message, hint=_ANOTHER_NAME)

    def protect_piped(self, content: bytes) -> None:
        """After `cat FILE |`, only its bytes tell which file the data are."""
        from simeq_cli.textbook.catalogue import holds

        for option, path in self._by_identity.values():
            if holds(path, content):
                message = Message(
                    "overwrites-input",
                    "{option} would overwrite {path}, which is the data that came on standard input",
                    option=option,
                    path=path,
                )
                raise OptionError(message, hint=_ANOTHER_NAME)

    def _add(self, option: str, path: Path) -> None:
        if not os.path.isdir(path.parent):
            raise SimeqError(
                Message(
                    "cannot-write",
                    "cannot write {path}: there is no folder {folder}",
                    path=path,
                    folder=path.parent,
                )
            )
        first, _path = self._by_identity.setdefault(_identity(path), (option, path))
        if first != option:
            message = Message(
                "overwrites-output",
                "{option} would overwrite {path}, which is the file of {other}",
                option=option,
                path=path,
                other=first,
            )
            raise OptionError(message, hint=_ANOTHER_NAME)


def format_of(path: Path | None, default: str, takes_format_option: bool) -> str:
    """The format that the suffix of `path` stands for; `default` if there is no suffix."""
    suffix = path.suffix.lower() if path else ""
    if suffix and suffix not in _FORMAT_OF_SUFFIX:
        message = Message("unknown-suffix", "simeq cannot tell a format from the name '{path}'", path=path)
        if takes_format_option:
            raise OptionError(
                message, hint=_("end it in .txt, .json, .csv, .md, .tex or .html, or give --format")
            )
        raise OptionError(message, hint=_("end it in .txt, .json, .csv, .md, .tex or .html"))
    return _FORMAT_OF_SUFFIX.get(suffix, default)


def _identity(path: Path) -> object:
    """The same for any two names of one file. A device, such as /dev/null, is the same as nothing."""
    try:
        status = path.stat()
    except OSError:
        return os.path.realpath(path)
    return (status.st_dev, status.st_ino) if path.is_file() else object()
