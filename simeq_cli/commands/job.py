"""What every command does around its own work: take in the script and data, and deliver the result."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from simeq_cli.commands import console
from simeq_cli.commands.data_flags import READING
from simeq_cli.errors import Diagnostic, OptionError, SimeqError
from simeq_cli.phrases import counted

if TYPE_CHECKING:
    from simeq_cli.api.output import Result
    from simeq_cli.api.system import System
    from simeq_cli.inference.results import Estimate

_STANDARD_OUTPUT = Path("-")
_SUFFIXES = {
    "json": "json",
    "csv": "csv",
    "md": "markdown",
    "markdown": "markdown",
    "tex": "latex",
    "html": "html",
}
_SUFFIXES |= {"htm": "html", "txt": "text", "out": "text", "log": "text"}


class Job:
    """Takes the shared options out of `given`; what is left there is the command's own."""

    def __init__(self, given: dict[str, Any], scripts: Sequence[str] = ()) -> None:
        self.given = given
        self.scripts = [given.pop("script")] if "script" in given else list(scripts)
        self.reading = {name: given.pop(name) for name in READING if name in given} | {"guard": self.protect}
        self.system, self._data = given.pop("system", None), given.pop("data", None)
        self.output, self.plot, self.save = (given.pop(name, None) for name in ("output", "plot", "save"))
        if self.output == self.save == _STANDARD_OUTPUT:
            raise OptionError("standard output can carry the tables or the saved values, not both")
        self.output = None if self.output == _STANDARD_OUTPUT else self.output
        self.digits, self.strict = given.pop("digits"), given.pop("strict", False)
        stated = given.pop("format")
        self.format = stated or _format_of(self.output, "text", "--format")
        self._only_saving = self.save == _STANDARD_OUTPUT and self.output is None
        self._save_format = (self._only_saving and stated) or _format_of(self.save, "csv", None)
        if [*self.scripts, self._data].count("-") > 1:
            raise OptionError("standard input can carry one script or the data, not both")
        if self.plot:
            from simeq_cli.report.plotting import check_plot_target

            check_plot_target(self.plot)
        self._check_targets()
        self.protect(Path(name) for name in (*self.scripts, self._data) if name not in (None, "-"))
        if "-" in (*self.scripts, self._data):
            with suppress(OSError, ValueError):  # a stream with no file behind it
                status = os.fstat(console.standard_input().fileno())
                self._refuse([(status.st_dev, status.st_ino)], "this command's standard input")

    def data(self) -> Any:
        if self._data == "-":
            from simeq_cli.script.opening import Piped

            self._data = Piped(console.standard_input().read())
            piped = (_identity(path) for _, path in self._targets() if _holds(path, self._data.raw))
            self._refuse(piped, "the data that came on standard input")
        return self._data

    def load(self) -> System:
        from simeq_cli.api.loading import load

        script = console.standard_input() if self.scripts[0] == "-" else self.scripts[0]
        return load(script, self.data(), system=self.system, **self.reading)

    def protect(self, inputs: Iterable[Path]) -> None:
        """Refuse to write over any of `inputs`."""
        self._refuse(map(_identity, inputs), "a script or its data")

    def _targets(self) -> list[tuple[str, Path]]:
        named = (("--output", self.output), ("--plot", self.plot), ("--save", self.save))
        return [(option, path) for option, path in named if path not in (None, _STANDARD_OUTPUT)]

    def _refuse(self, identities: Iterable[object], use: str) -> None:
        targets = {_identity(path): (option, path) for option, path in self._targets()}
        for identity in identities if targets else ():  # they are lazy, and cost nothing with no target
            if identity in targets:
                raise _overwriting(*targets[identity], use)

    def _check_targets(self) -> None:
        """Refuse to write two things to one file, or to work for a missing folder."""
        taken: dict[object, str] = {}
        for option, path in self._targets():
            if not os.path.isdir(path.parent):
                raise SimeqError(f"cannot write {path}: there is no folder {path.parent}")
            if (first := taken.setdefault(_identity(path), option)) != option:
                raise _overwriting(option, path, f"the file of {first}")

    def check_strict(self, warnings: Sequence[Diagnostic]) -> None:
        if self.strict and warnings:
            console.complain(warnings, "warning")
            raise SimeqError(f"--strict fails the run on {counted(len(warnings), 'warning')}")

    def deliver(self, result: Result) -> None:
        self.check_strict(result.warnings)
        try:
            self._write_extras(result)
            if not self._only_saving:
                self.write(result)
        finally:
            console.complain(result.warnings, "warning")

    def write(self, result: Result) -> None:
        from simeq_cli.api.output import render

        abilities = console.abilities(sys.stdout) if self.output is None else {}
        _write(self.output, render(result, self.format, digits=self.digits, **abilities))

    def _write_extras(self, result: Any) -> None:
        """Both are made before either is written, so that a failure leaves no file."""
        saved = self._fitted_values(result) if self.save else None
        if self.plot:
            from simeq_cli.api.output import plot

            plot(result, self.plot)
        if saved is not None:
            _write(self.save, saved)

    def _fitted_values(self, estimate: Estimate) -> str:
        from simeq_cli.report.views import fitted, records
        from simeq_cli.report.writers import json, render

        if self._save_format == "json":
            return json.write_json(
                records.complete_record({"fitted": fitted.fitted_columns(estimate)}, estimate.warnings)
            )
        return render(fitted.document(estimate), self._save_format, digits=self.digits)


def _write(path: Path | None, text: str) -> None:
    if path is None or path == _STANDARD_OUTPUT:
        console.show(text)
    else:
        from simeq_cli.report.files import write_atomically

        write_atomically(path, text)


def _overwriting(option: str, path: Path, use: str) -> OptionError:
    return OptionError(f"{option} would overwrite {path}, which is {use}", hint="choose another name")


def _holds(path: Path, content: bytes) -> bool:
    """After `cat FILE |`, only its bytes tell which file the data are."""
    try:
        return path.is_file() and path.stat().st_size == len(content) and path.read_bytes() == content
    except OSError:
        return False


def _format_of(path: Path | None, default: str, remedy: str | None) -> str:
    suffix = path.suffix.lower()[1:] if path else ""
    if suffix and suffix not in _SUFFIXES:
        hint = "end it in .txt, .json, .csv, .md, .tex or .html" + f", or give {remedy}" * bool(remedy)
        raise OptionError(f"simeq cannot tell a format from the name '{path}'", hint=hint)
    return _SUFFIXES.get(suffix, default)


def _identity(path: Path) -> object:
    """The same for any two names of one file. A device, such as /dev/null, is the same as nothing."""
    try:
        status = path.stat()
    except OSError:
        return os.path.realpath(path)
    return (status.st_dev, status.st_ino) if path.is_file() else object()
