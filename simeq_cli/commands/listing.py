"""The table of commands. Each loads only when it is run, or its own help is wanted."""

from __future__ import annotations

from importlib import import_module
from typing import NamedTuple

from simeq_cli.commands.usage import Command
from simeq_cli.messages import Text, _

_ESTIMATING = _("Identify, estimate and test")
_SOLVING = _("Solve and simulate")
_FILES = _("Scripts, data and examples")


class Entry(NamedTuple):
    module: str  # in this package; the command's function there has the command's name
    heading: Text  # in `simeq --help`
    summary: Text  # its line there


COMMANDS: dict[str, Entry] = {
    "identify": Entry("structure", _ESTIMATING, _("Check the order and rank conditions; needs no data.")),
    "estimate": Entry("estimating", _ESTIMATING, _("Estimate a system, and print its tables.")),
    "test": Entry("estimating", _ESTIMATING, _("Estimate, with every test that applies.")),
    "compare": Entry("comparing", _ESTIMATING, _("Set methods or specifications side by side.")),
    "reduced-form": Entry("structure", _SOLVING, _("Print the reduced form, in numbers or in symbols.")),
    "multipliers": Entry("solving", _SOLVING, _("Print the multipliers, with their errors.")),
    "forecast": Entry("solving", _SOLVING, _("Forecast, or try out a policy.")),
    "montecarlo": Entry(
        "simulating", _SOLVING, _("Show each method's bias, spread and coverage, by simulation.")
    ),
    "run": Entry("batch", _FILES, _("Carry out scripts' own commands, as gretl does.")),
    "data": Entry("describing", _FILES, _("Show how a data file is read, and summarise its columns.")),
    "examples": Entry("examples", _FILES, _("List, show, copy and check the textbook examples.")),
}


def command_named(name: str) -> Command:
    """Import the command's module, and give the command."""
    module = import_module(f"simeq_cli.commands.{COMMANDS[name].module}")
    command: Command = getattr(module, name.replace("-", "_"))
    command.summary = COMMANDS[name].summary  # for the shell's completion
    return command
