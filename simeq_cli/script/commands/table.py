"""The table of commands. Each file of this package lists its own, in a dictionary named COMMANDS."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from simeq_cli.syntax.tree import Command

if TYPE_CHECKING:
    from simeq_cli.script.session import Session

# These files are searched first, so that a plain script imports no other.
_EVERYDAY_TOPICS = ("datasets", "systems", "ending", "samples", "forecasts", "printing", "setting")


class Entry(NamedTuple):
    """A command: what carries it out, and the options it takes, with `=` after one that takes a value.

    One that `only_reports` changes no data or model, so a script that runs quietly can leave it out.
    One that `is_declarative` reads no data, so the checker carries it out too, to find its faults.
    With `options` None, the command checks its own.
    """

    run: Callable[[Session, Command], None]
    options: tuple[str, ...] | None = ()
    only_reports: bool = False
    is_declarative: bool = False


@cache
def find_command(name: str) -> Entry | None:
    """The command of this name, if the language has one."""
    return next((table[name] for table in _tables() if name in table), None)


def command_names() -> list[str]:
    """The names of all the commands."""
    return sorted({name for table in _tables() for name in table})


def _tables() -> Iterator[dict[str, Entry]]:
    for topic in _topics():
        yield getattr(import_module(f"{__package__}.{topic}"), "COMMANDS", {})


def _topics() -> Iterator[str]:
    yield from _EVERYDAY_TOPICS
    import pkgutil

    for module in pkgutil.iter_modules([str(Path(__file__).parent)]):
        if module.name not in _EVERYDAY_TOPICS:
            yield module.name
