"""How a command and its options are declared, so that their help can be grouped and translated.

    @command(
        description=_("Estimate the system in SCRIPT."),
        examples=["simeq estimate klein.sys"],
    )
    @option("--lags", type=int, metavar="N", help=_("The number of lags."), group=Topic.ERRORS)
    def estimate(**given: Any) -> None: ...

A new command also takes a line in `COMMANDS`, with its summary, in commands/listing.py.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import click

from simeq_cli.commands.decorators import Decorator
from simeq_cli.commands.help_pages import Topic
from simeq_cli.commands.usage import Command, Option
from simeq_cli.messages import Text, Words

__all__ = ["Topic", "command", "option"]


def option(*names: str, help: Text, group: Topic = Topic.OWN, **settings: Any) -> Decorator:
    """As `click.option`. With `multiple=True` it may be repeated; otherwise a repeat gets a warning."""
    return click.option(*names, cls=Option, words=help, topic=group, **settings)


def command(
    name: str | None = None, *, description: Text, examples: Sequence[str], summary: Words = ""
) -> Callable[[Callable[..., None]], Command]:
    """As `click.command`. Its help ends with `examples`. A subcommand has its `summary` here."""
    return click.command(name, cls=Command, summary=summary, description=description, examples=examples)
