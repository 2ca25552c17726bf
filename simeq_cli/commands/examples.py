"""`simeq examples`: the bundled textbook models, and the checking of published figures."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import click
from click.shell_completion import CompletionItem

from simeq_cli import progress
from simeq_cli.commands import console, flags
from simeq_cli.commands.job import Job
from simeq_cli.errors import OptionError, SimeqError
from simeq_cli.textbook.catalogue import EXPECTED, all_examples, copy_example, example_named


def _names(ctx: click.Context, param: click.Parameter, incomplete: str) -> list[CompletionItem]:
    return [CompletionItem(e.name, help=e.title) for e in all_examples() if e.name.startswith(incomplete)]


def _names_or_files(ctx: click.Context, param: click.Parameter, incomplete: str) -> list[CompletionItem]:
    return _names(ctx, param, incomplete) or [CompletionItem(incomplete, type="file")]


@click.group(cls=flags.OrderedGroup, short_help="List, show, copy and check the textbook examples.")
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

    catalogue = Catalogue(all_examples())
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
    if folder == Path("-"):
        raise OptionError("an example is several files", hint="name a folder, or use `simeq examples show`")
    for path, is_new in copy_example(example_named(name), folder).items():
        console.show(f"wrote {path}\n" if is_new else f"kept  {path}, which is the same\n")


@examples.command(short_help="Set published figures beside computed ones.")
@click.argument("names", nargs=-1, metavar="[NAME|FOLDER|SCRIPT]...", shell_complete=_names_or_files)
@click.option("--quiet", "-q", is_flag=True, help="Print only the mismatches and the summary.")
@flags.printing
def check(names: tuple[str, ...], quiet: bool, **given: Any) -> None:
    """Estimate every example, or those named, and compare the results with the published figures.
    Your own SCRIPT, or each script of a FOLDER, is checked against the .expected file beside it.
    The exit status is 1 if a figure disagrees or a script fails.

    \b
    Example:
      simeq examples check klein
      simeq examples check homework --quiet
    """
    from simeq_cli.commands.sections import prepare
    from simeq_cli.report.views.checks import Checks
    from simeq_cli.textbook.checking import check_script, find_targets

    job = Job(given)
    targets, warnings = find_targets(names)
    job.protect(file for target in targets for file in _files_of(target.script))
    scripts = []
    for done, target in enumerate(targets):
        progress.advance("checking", done, len(targets))
        scripts.append(check_script(target, prepare))
    checks = Checks(scripts, warnings, job.digits, quiet)
    job.deliver(checks)
    console.complain((error for script in scripts for error in script.errors), "error")
    if not all(script.passed for script in scripts):
        click.get_current_context().exit(1)


def _files_of(script: Path) -> Iterator[Path]:
    from simeq_cli.decoding import read_source
    from simeq_cli.script.opening import Opener

    yield from (script, script.with_suffix(EXPECTED))
    with suppress(OSError, SimeqError), script.open("rb") as file:  # the check reports these
        yield from Opener(script.parent).files_named(read_source(file, str(script)))
