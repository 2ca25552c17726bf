"""The bundled examples: a folder of scripts, each with its data and its expected figures."""

from __future__ import annotations

import os
import re
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from simeq_cli.errors import SimeqError
from simeq_cli.phrases import did_you_mean, listing
from simeq_cli.resources import bundled

EXPECTED = ".expected"


class Example(NamedTuple):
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
    scripts = sorted(bundled("examples").glob("*.sys"), key=lambda script: script.stem)
    return [Example(script, script.read_text("utf-8")) for script in scripts]


def example_named(name: str) -> Example:
    by_name = {example.name: example for example in all_examples()}
    if (found := by_name.get(name.lower().removesuffix(".sys"))) is None:
        hint = did_you_mean(name, by_name) or "`simeq examples list` names them all"
        raise SimeqError(f"there is no example '{name}'", hint=hint)
    return found


def copy_example(example: Example, folder: Path) -> dict[Path, bool]:
    """Each of its files in `folder`, and whether it is new there. A failure leaves nothing behind."""
    contents = {folder / file.name: file.read_bytes() for file in example.files}
    # Several examples share a data set.
    kept = [path for file in example.data if _holds(path := folder / file.name, contents[path])]
    if taken := [path for path in contents if path not in kept and os.path.lexists(path)]:
        raise SimeqError(
            f"{listing(taken)} {'is' if len(taken) == 1 else 'are'} there already, so nothing is copied",
            hint=f"name another folder, as in: simeq examples copy {example.name} fresh",
        )
    try:
        _create({path: content for path, content in contents.items() if path not in kept}, folder)
    except OSError as error:
        is_file = isinstance(error, FileExistsError | NotADirectoryError) and not os.path.isdir(folder)
        cause = "it is not a folder" if is_file else (error.strerror or str(error)).lower()
        raise SimeqError(f"cannot copy into {folder}: {cause}", hint="name another folder") from None
    return {path: path not in kept for path in contents}


def _holds(path: Path, content: bytes) -> bool:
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
