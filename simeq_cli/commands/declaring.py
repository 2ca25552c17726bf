"""How a command and its options are declared, so that their help can be grouped and translated.

    @command(
        summary=_("Estimate a system."),
        description=_("Estimate the system in SCRIPT."),
        examples=["simeq estimate klein.sys"],
    )
    @option("--lags", type=int, metavar="N", help=_("The number of lags."), group=Topic.ERRORS)
    def estimate(**given: Any) -> None: ...

A new command also takes a line in `COMMANDS`, in commands/listing.py.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from enum import Enum
from typing import Any

import click

from simeq_cli.commands.decorators import Decorator
from simeq_cli.commands.usage import Command, Option
from simeq_cli.messages import Text, _


class Topic(Enum):
    """The headings under which a command's help lists its options, in this order."""

    OWN = _("Options")
    MODEL = _("Model")
    ESTIMATION = _("Estimation")
    ERRORS = _("Standard errors and intervals")
    SIMULATION = _("Simulation")
    DATA = _("Data")
    OUTPUT = _("Output")
    GENERAL = _("General")


def option(*names: str, help: Text, group: Topic = Topic.OWN, **settings: Any) -> Decorator:
    """As `click.option`. With `multiple=True` it may be repeated; otherwise a repeat gets a warning."""
    heading = list(Topic).index(group), group.value
    return click.option(*names, cls=Option, words=help, heading=heading, **settings)


def command(
    name: str | None = None, *, summary: Text, description: Text, examples: Sequence[str]
) -> Callable[[Callable[..., None]], Command]:
    """As `click.command`. `summary` is its line in `simeq --help`; its own help ends with `examples`."""
    return click.command(name, cls=Command, summary=summary, description=description, examples=examples)
