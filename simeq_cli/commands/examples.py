"""`simeq examples`: the bundled textbook models, and the checking of published figures."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click
from click.shell_completion import CompletionItem

from simeq_cli.commands import console, flags
from simeq_cli.commands.job import Job
from simeq_cli.textbook.catalogue import all_examples, copy_example, example_named


class _InOrder(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)


def _names(ctx: click.Context, param: click.Parameter, incomplete: str) -> list[CompletionItem]:
    return [CompletionItem(e.name, help=e.title) for e in all_examples() if e.name.startswith(incomplete)]


@click.group(cls=_InOrder, short_help="List, show, copy and check the textbook examples.")
def examples() -> None:
    """The models of the textbooks, each with its data and its published figures.

    \b
    Example:
      simeq examples copy klein
    """


@examples.command("list", short_help="Name the examples.")
@flags.printing
def list_(**given: Any) -> None:
    """Name each example, and say what it is.

    \b
    Example:
      simeq examples list
    """
    from simeq_cli.report.views.catalogue import Catalogue

    catalogue: Any = Catalogue(all_examples())
    Job(given).deliver(catalogue)


@examples.command(short_help="Print an example's script.")
@click.argument("name", shell_complete=_names)
def show(name: str) -> None:
    """Print the script of the example NAME.

    \b
    Example:
      simeq examples show kmenta
    """
    console.show(example_named(name).text)


@examples.command(short_help="Copy an example's script, data and figures.")
@click.argument("name", shell_complete=_names)
@click.argument("folder", default=".", type=click.Path(file_okay=False, readable=False, path_type=Path))
def copy(name: str, folder: Path) -> None:
    """Copy the script of the example NAME, its data and its expected figures into FOLDER, by
    default the working folder. No file is ever overwritten.

    \b
    Example:
      simeq examples copy klein
    """
    for path, is_new in copy_example(example_named(name), folder).items():
        console.show(f"wrote {path}\n" if is_new else f"kept  {path}, which is the same\n")
