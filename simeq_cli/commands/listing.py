"""The table of commands. Each loads only when it is run, or its help is wanted."""

from __future__ import annotations

from importlib import import_module
from typing import NamedTuple

import click

from simeq_cli.messages import Text, _

_ESTIMATING = _("Identify, estimate and test")
_SOLVING = _("Solve and simulate")
_FILES = _("Scripts, data and examples")


class Entry(NamedTuple):
    module: str  # in this package; the command's function there has the command's name
    heading: Text  # in `simeq --help`


COMMANDS: dict[str, Entry] = {
    "identify": Entry("structure", _ESTIMATING),
    "estimate": Entry("estimating", _ESTIMATING),
    "test": Entry("estimating", _ESTIMATING),
    "compare": Entry("comparing", _ESTIMATING),
    "reduced-form": Entry("structure", _SOLVING),
    "multipliers": Entry("solving", _SOLVING),
    "forecast": Entry("solving", _SOLVING),
    "montecarlo": Entry("simulating", _SOLVING),
    "run": Entry("batch", _FILES),
    "data": Entry("describing", _FILES),
    "examples": Entry("examples", _FILES),
}


def command_named(name: str) -> click.Command:
    """Import the command's module, and give the command."""
    module = import_module(f"simeq_cli.commands.{COMMANDS[name].module}")
    command: click.Command = getattr(module, name.replace("-", "_"))
    return command
