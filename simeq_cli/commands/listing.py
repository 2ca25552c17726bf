"""The table of commands. Each loads only when it is run, or its help is wanted."""

from __future__ import annotations

from importlib import import_module

import click

from simeq_cli.messages import Text, _

_ESTIMATING = _("Identify, estimate and test")
_SOLVING = _("Solve and simulate")
_FILES = _("Scripts, data and examples")

# Each command's module in this package, and its heading in `simeq --help`. The function has its name.
COMMANDS: dict[str, tuple[str, Text]] = {
    "identify": ("structure", _ESTIMATING),
    "estimate": ("estimating", _ESTIMATING),
    "test": ("estimating", _ESTIMATING),
    "compare": ("comparing", _ESTIMATING),
    "reduced-form": ("structure", _SOLVING),
    "multipliers": ("solving", _SOLVING),
    "forecast": ("solving", _SOLVING),
    "run": ("batch", _FILES),
    "examples": ("examples", _FILES),
}


def command_named(name: str) -> click.Command:
    module = import_module(f"simeq_cli.commands.{COMMANDS[name][0]}")
    command: click.Command = getattr(module, name.replace("-", "_"))
    return command
