"""What every command does around its own work: take in the script and data, and deliver the result."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from simeq_cli.commands import console
from simeq_cli.errors import Diagnostic, OptionError, SimeqError
from simeq_cli.phrases import counted

if TYPE_CHECKING:
    from simeq_cli.api.output import Result
    from simeq_cli.api.system import System
    from simeq_cli.inference.results import Estimate

_READING = ("data_dirs", "sheet", "encoding", "delimiter", "decimal", "date_order")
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
        self.reading = {name: given.pop(name) for name in _READING if name in given}
        self.system, self._data = given.pop("system", None), given.pop("data", None)
        self.output, self.plot, self.save = (given.pop(name, None) for name in ("output", "plot", "save"))
        self.output = None if self.output == Path("-") else self.output
        self.digits, self.strict = given.pop("digits"), given.pop("strict", False)
        self.format = given.pop("format") or _format_of(self.output, "text", "--format")
        self._save_format = _format_of(self.save, "csv", None)
        if [*self.scripts, self._data].count("-") > 1:
            raise OptionError("standard input can carry one script or the data, not both")
        if self.plot:
            from simeq_cli.report.plotting import check_plot_target

            check_plot_target(self.plot)
        self.protect(Path(name) for name in (*self.scripts, self._data) if name not in (None, "-"))

    def data(self) -> Any:
        if self._data == "-":
            from simeq_cli.script.opening import Piped

            self._data = Piped(console.standard_input().read())
        return self._data

    def load(self) -> System:
        from simeq_cli.api.loading import load

        script = console.standard_input() if self.scripts[0] == "-" else self.scripts[0]
        system = load(script, self.data(), system=self.system, **self.reading)
        self.protect(system.plan.files)
        return system

    def protect(self, inputs: Iterable[Path]) -> None:
        """Refuse to write over an input, to write two things to one file, or to work for a missing folder."""
        taken = {_identity(path): "an input of this command" for path in inputs}
        for option, path in (("--output", self.output), ("--plot", self.plot), ("--save", self.save)):
            if path is None:
                continue
            if not os.path.isdir(path.parent):
                raise SimeqError(f"cannot write {path}: there is no folder {path.parent}")
            if use := taken.get(_identity(path)):
                raise OptionError(
                    f"{option} would overwrite {path}, which is {use}", hint="choose another name"
                )
            taken[_identity(path)] = f"the file of {option}"

    def check_strict(self, warnings: Sequence[Diagnostic]) -> None:
        if self.strict and warnings:
            console.complain(warnings, "warning")
            raise SimeqError(f"--strict fails the run on {counted(len(warnings), 'warning')}")

    def deliver(self, result: Result) -> None:
        self.check_strict(result.warnings)
        try:
            self._write_extras(result)
            self.write(result)
        finally:
            console.complain(result.warnings, "warning")

    def write(self, result: Result) -> None:
        from simeq_cli.api.output import render

        abilities = console.abilities(sys.stdout) if self.output is None else {}
        self.write_text(render(result, self.format, digits=self.digits, **abilities))

    def write_text(self, text: str) -> None:
        if self.output is None:
            console.show(text)
        else:
            from simeq_cli.report.files import write_atomically

            write_atomically(self.output, text)

    def _write_extras(self, result: Any) -> None:
        """Both are made before either is written, so that a failure leaves no file."""
        saved = self._fitted_values(result) if self.save else None
        if self.plot:
            from simeq_cli.api.output import plot

            plot(result, self.plot)
        if saved is not None:
            from simeq_cli.report.files import write_atomically

            write_atomically(self.save, saved)

    def _fitted_values(self, estimate: Estimate) -> str:
        from simeq_cli.report.views import fitted, records
        from simeq_cli.report.writers import json, render

        if self._save_format == "json":
            return json.write_json(
                records.complete_record({"fitted": fitted.fitted_columns(estimate)}, estimate.warnings)
            )
        return render(fitted.document(estimate), self._save_format, digits=self.digits)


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
