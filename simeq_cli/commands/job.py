"""What every command does around its own work: take in the script and data, and deliver the result."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO

import click

from simeq_cli.commands import console
from simeq_cli.commands.data_flags import READING
from simeq_cli.commands.targets import STANDARD_OUTPUT, Targets, format_of
from simeq_cli.commands.usage import take_warnings
from simeq_cli.errors import Diagnostic, OptionError, SimeqError
from simeq_cli.messages import Message, PluralMessage, _, did_you_mean

if TYPE_CHECKING:
    from simeq_cli.api.output import Result
    from simeq_cli.api.system import System
    from simeq_cli.report.document import Document

_DIGITS = 6


class Job:
    """Takes the shared options out of `given`; what is left there is the command's own.

    `given["receiver"]`, if there is one, gets the result in place of the user's screen or files.
    """

    def __init__(self, given: dict[str, Any], scripts: Sequence[str] = ()) -> None:
        self.scripts = [given.pop("script")] if "script" in given else list(scripts)
        self.reading: dict[str, Any] = {name: given.pop(name) for name in READING if name in given}
        self.reading["guard"] = self.protect
        self.system, self._data = given.pop("system", None), given.pop("data", None)
        self.strict = given.pop("strict", False)
        self._receiver: Callable[[Result], None] | None = given.pop("receiver", None)
        self._take_printing_options(given)
        if [*self.scripts, self._data].count("-") > 1:
            raise OptionError(
                Message("two-inputs", "standard input can carry one script or the data, not both")
            )
        self._targets = Targets({"--output": self.output, "--plot": self.plot, "--save": self.save})
        self.protect(Path(name) for name in (*self.scripts, self._data) if name not in (None, "-"))
        if "-" in (*self.scripts, self._data):
            self._targets.protect_standard_input()
        # These come first, as they may explain an error that follows.
        self._usage_warnings = take_warnings(click.get_current_context())
        self.check_strict(self._usage_warnings)
        console.complain(self._usage_warnings, "warning")

    def _take_printing_options(self, given: dict[str, Any]) -> None:
        output, self.plot, self.save = (given.pop(name, None) for name in ("output", "plot", "save"))
        if output == self.save == STANDARD_OUTPUT:
            raise OptionError(
                Message("two-outputs", "standard output can carry the tables or the saved values, not both")
            )
        self.output = None if output == STANDARD_OUTPUT else output
        digits, self._decimals = given.pop("digits"), given.pop("decimals")
        if digits is not None and self._decimals is not None:
            raise OptionError(
                Message("digits-and-decimals", "--digits cannot go with --decimals"),
                hint=_("--digits counts significant digits, and --decimals the places after the point"),
            )
        self.digits: int = digits or _DIGITS
        self._labels: dict[str, str] = dict(given.pop("labels"))
        stated = given.pop("format")
        self.format: str = stated or format_of(self.output, "text", takes_format_option=True)
        self._is_only_saving = self.save == STANDARD_OUTPUT and self.output is None
        if self._is_only_saving and stated:
            self._save_format = stated
        else:
            self._save_format = format_of(self.save, "csv", takes_format_option=False)
        if self.plot:
            from simeq_cli.report.plotting import check_plot_target

            check_plot_target(self.plot)

    def data(self) -> Any:
        """What --data gives, for `load`. Standard input is read once."""
        if self._data == "-":
            from simeq_cli.script.opening import Piped

            content = console.standard_input().read()
            self._targets.protect_piped(content)
            self._data = Piped(content)
        return self._data

    @staticmethod
    def script_source(script: str) -> str | BinaryIO:
        """A script's path, or standard input for `-`."""
        return console.standard_input() if script == "-" else script

    def load(self) -> System:
        """The system of the command's one script."""
        from simeq_cli.api.loading import load

        return load(self.script_source(self.scripts[0]), self.data(), system=self.system, **self.reading)

    def protect(self, inputs: Iterable[Path]) -> None:
        """Refuse to write over any of `inputs`."""
        self._targets.protect(inputs)

    def check_strict(self, warnings: Sequence[Diagnostic]) -> None:
        """Under --strict, show any warnings and fail."""
        if self.strict and warnings:
            console.complain(warnings, "warning")
            raise SimeqError(
                PluralMessage(
                    "strict",
                    "--strict fails the run on {count} warning",
                    "--strict fails the run on {count} warnings",
                    len(warnings),
                )
            )

    def deliver(self, result: Result) -> None:
        """Write the result, its picture and its saved values, and then show its warnings."""
        if self._receiver is not None:
            self._receiver(result)
            return
        warnings = [*result.warnings, *self._unused_labels(result)]
        self.check_strict(warnings)
        try:
            self._write_extras(result)
            if not self._is_only_saving:
                self.write(result)
        finally:
            console.complain(warnings, "warning")

    def write(self, result: Result) -> None:
        """Write the result alone, to standard output or to the file of --output."""
        from simeq_cli.api.output import document_of, to_dict

        content = to_dict(result) if self.format == "json" else document_of(result)
        self._write(content, self.format, self.output)

    def _write_extras(self, result: Any) -> None:
        """The values to save are found before the picture is written, so that a failure leaves no file."""
        saved = self._fitted_values(result) if self.save else None
        if self.plot:
            from simeq_cli.api.output import plot

            plot(result, self.plot, labels=self._labels)
        if saved is not None:
            self._write(saved, self._save_format, None if self.save == STANDARD_OUTPUT else self.save)

    def _fitted_values(self, estimate: Any) -> Document | dict[str, Any]:
        from simeq_cli.report.views import fitted, records

        if self._save_format == "json":
            return records.complete_record({"fitted": fitted.fitted_columns(estimate)}, estimate.warnings)
        return fitted.document(estimate)

    def _write(self, content: Document | dict[str, Any], format: str, path: Path | None) -> None:
        """`content` is a record for JSON, and a document for the other formats."""
        from simeq_cli.report import writers
        from simeq_cli.report.labels import Labels

        if isinstance(content, dict):
            from simeq_cli.report.writers.json import write_json

            warnings = [warning.message for warning in self._usage_warnings] + content["warnings"]
            text = write_json(content | {"warnings": warnings})
        else:
            document = content.presented(self._decimals, Labels(self._labels) if self._labels else None)
            if path is None:
                console.show_document(document, format, self.digits)
                return
            text = writers.render(document, format, digits=self.digits)
        if path is None:
            console.show(text)
        else:
            from simeq_cli.report.files import write_atomically

            write_atomically(path, text)

    def _unused_labels(self, result: Result) -> list[Diagnostic]:
        if not self._labels:
            return []
        from simeq_cli.api.output import document_of
        from simeq_cli.report.labels import Labels

        labels = Labels(self._labels)
        document_of(result).presented(None, labels)
        return [
            Diagnostic(
                Message("unused-label", "--label has no effect: the tables do not show '{name}'", name=name),
                hint=did_you_mean(name, labels.met),
            )
            for name in labels.unused()
        ]
