"""The bundled examples: a folder of scripts, each with its data and its expected figures."""

from __future__ import annotations

import os
import re
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from simeq_cli.errors import SimeqError
from simeq_cli.messages import Message, PluralMessage, _, did_you_mean, listing, system_error
from simeq_cli.resources import bundled

EXPECTED = ".expected"


class Example(NamedTuple):
    """A bundled script. Its first line is a comment that gives its title."""

    script: Path
    text: str

    @property
    def name(self) -> str:
        return self.script.stem

    @property
    def title(self) -> str:
        return self.text.partition("\n")[0].strip("# .")

    @property
    def data(self) -> list[Path]:
        return [self.script.with_name(name) for name in re.findall(r"^open (\S+)", self.text, re.MULTILINE)]

    @property
    def files(self) -> list[Path]:
        return [self.script, *self.data, self.script.with_suffix(EXPECTED)]


def all_examples() -> list[Example]:
    """In the order of their names."""
    scripts = sorted(bundled("examples").glob("*.sys"), key=lambda script: script.stem)
    return [Example(script, script.read_text("utf-8")) for script in scripts]


def example_named(name: str) -> Example:
    """In any letter case, with or without `.sys`."""
    by_name = {example.name: example for example in all_examples()}
    if (found := by_name.get(name.lower().removesuffix(".sys"))) is None:
        hint = did_you_mean(name, by_name) or _("`simeq examples list` names them all")
        raise SimeqError(Message("unknown-example", "there is no example '{name}'", name=name), hint=hint)
    return found


def copy_example(example: Example, folder: Path) -> dict[Path, bool]:
    """Each of its files in `folder`, and whether it is new there. A failure leaves nothing behind."""
    contents = {folder / file.name: file.read_bytes() for file in example.files}
    # Several examples share a data set.
    data_paths = [folder / file.name for file in example.data]
    kept = [path for path in data_paths if holds(path, contents[path])]
    taken = [path for path in contents if path not in kept and os.path.lexists(path)]
    if taken:
        message: Message = PluralMessage(
            "files-exist",
            "{files} is there already, so nothing is copied",
            "{files} are there already, so nothing is copied",
            len(taken),
            files=listing(taken),
        )
        hint = _("name another folder, as in: simeq examples copy {name} fresh", name=example.name)
        raise SimeqError(message, hint=hint)
    try:
        _create({path: content for path, content in contents.items() if path not in kept}, folder)
    except OSError as error:
        is_file = isinstance(error, FileExistsError | NotADirectoryError) and not os.path.isdir(folder)
        cause = _("it is not a folder") if is_file else system_error(error)
        message = Message("cannot-write", "cannot copy into {folder}: {cause}", folder=folder, cause=cause)
        raise SimeqError(message, hint=_("name another folder")) from None
    return {path: path not in kept for path in contents}


def holds(path: Path, content: bytes) -> bool:
    """Whether `path` is a file of exactly these bytes."""
    try:
        return path.is_file() and path.stat().st_size == len(content) and path.read_bytes() == content
    except OSError:
        return False


def _create(contents: dict[Path, bytes], folder: Path) -> None:
    new_folders = [path for path in (folder, *folder.parents) if not os.path.lexists(path)]
    new_files = []
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for path, content in contents.items():
            with path.open("xb") as stream:
                new_files.append(path)
                stream.write(content)
    except BaseException:
        for undo in [path.unlink for path in new_files] + [path.rmdir for path in new_folders]:
            with suppress(OSError):
                undo()
        raise
