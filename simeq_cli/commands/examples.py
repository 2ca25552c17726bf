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
from simeq_cli.commands.declaring import command, option
from simeq_cli.commands.job import Job
from simeq_cli.commands.usage import Group
from simeq_cli.errors import OptionError, SimeqError
from simeq_cli.messages import Message, _
from simeq_cli.textbook.catalogue import EXPECTED, all_examples, copy_example, example_named


def _names(ctx: click.Context, param: click.Parameter, incomplete: str) -> list[CompletionItem]:
    return [CompletionItem(e.name, help=e.title) for e in all_examples() if e.name.startswith(incomplete)]


def _names_or_files(ctx: click.Context, param: click.Parameter, incomplete: str) -> list[CompletionItem]:
    return _names(ctx, param, incomplete) or [CompletionItem(incomplete, type="file")]


@command(
    "list",
    summary=_("Name the examples."),
    description=_("Name each example, and say what it is."),
    examples=["simeq examples list"],
)
@flags.printing
def list_examples(**given: Any) -> None:
    from simeq_cli.report.views.catalogue import Catalogue

    Job(given).deliver(Catalogue(all_examples()))


@command(
    summary=_("Print an example's script."),
    description=_("Print the script of the example NAME."),
    examples=["simeq examples show kmenta"],
)
@click.argument("name", shell_complete=_names)
def show(name: str) -> None:
    console.show(example_named(name).text)


@command(
    summary=_("Copy an example's script, data and figures."),
    description=_(
        "Copy the script of the example NAME, its data and its expected figures into FOLDER, by"
        " default the working folder. No file is ever overwritten."
    ),
    examples=["simeq examples copy klein"],
)
@click.argument("name", shell_complete=_names)
@click.argument("folder", default=".", type=click.Path(file_okay=False, readable=False, path_type=Path))
def copy(name: str, folder: Path) -> None:
    if folder == Path("-"):
        raise OptionError(
            Message("several-files", "an example is several files"),
            hint=_("name a folder, or use `simeq examples show`"),
        )
    for path, is_new in copy_example(example_named(name), folder).items():
        line = _("wrote {path}", path=path) if is_new else _("kept  {path}, which is the same", path=path)
        console.show(f"{line}\n")


@command(
    summary=_("Set published figures beside computed ones."),
    description=_(
        "Estimate every example, or those named, and compare the results with the published figures."
        " Your own SCRIPT, or each script of a FOLDER, is checked against the .expected file beside it."
        " The exit status is 1 if a figure disagrees or a script fails."
    ),
    examples=["simeq examples check klein", "simeq examples check homework --quiet"],
)
@click.argument("names", nargs=-1, metavar="[NAME|FOLDER|SCRIPT]...", shell_complete=_names_or_files)
@option("--quiet", "-q", is_flag=True, help=_("Print only the mismatches and the summary."))
@flags.printing
def check(names: tuple[str, ...], quiet: bool, **given: Any) -> None:
    from simeq_cli.commands.sections import prepare
    from simeq_cli.report.views.checks import Checks
    from simeq_cli.textbook.checking import check_script, find_targets

    job = Job(given)
    targets, warnings = find_targets(names)
    job.protect(file for target in targets for file in _files_of(target.script))
    scripts = []
    for done, target in enumerate(targets):
        progress.advance(_("checking"), done, len(targets))
        scripts.append(check_script(target, prepare))
    checks = Checks(scripts, warnings, job.digits, quiet)
    job.deliver(checks)
    console.complain((error for script in scripts for error in script.errors), "error")
    if not all(script.passed for script in scripts):
        click.get_current_context().exit(1)


examples = Group(
    "examples",
    description=_("The models of the textbooks, each with its data and its published figures."),
    examples=["simeq examples copy klein"],
    commands=[list_examples, show, copy, check],
)


def _files_of(script: Path) -> Iterator[Path]:
    """The script, its expected figures and the data that it opens."""
    from simeq_cli.decoding import read_source
    from simeq_cli.script.opening import Opener

    yield from (script, script.with_suffix(EXPECTED))
    with suppress(OSError, SimeqError), script.open("rb") as file:  # the check reports these
        yield from Opener(script.parent).files_named(read_source(file, str(script)))
