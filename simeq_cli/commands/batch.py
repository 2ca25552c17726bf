"""`simeq run`: scripts carried out as gretl would, one after another."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NamedTuple

import click

from simeq_cli import progress
from simeq_cli.commands import console, data_flags, flags
from simeq_cli.commands.declaring import command
from simeq_cli.commands.decorators import INPUT, together
from simeq_cli.commands.job import Job
from simeq_cli.errors import Diagnostic, OptionError, SimeqError
from simeq_cli.messages import Message, _

if TYPE_CHECKING:
    from simeq_cli.script.output import Item


class _Outcome(NamedTuple):
    """What one script gave, up to its first failure."""

    items: list[Item]
    warnings: list[Diagnostic]
    faults: list[Diagnostic]


@command(
    description=_(
        "Carry out each script's commands in order: its estimates, tests, forecasts, loops and printing."
        " A system that the script does not estimate is estimated once, at the end."
        " A script that fails does not stop the rest."
    ),
    examples=["simeq run mroz_steps.sys", "simeq run klein.sys kmenta.sys --format csv"],
)
@click.argument("scripts", nargs=-1, required=True, type=INPUT)
@together(data_flags.data, flags.printing, flags.strict)
def run(scripts: tuple[str, ...], **given: Any) -> None:
    from simeq_cli.report.views.batch import Batch

    job = Job(given, scripts)
    is_streaming, are_several = job.format == "text" and job.output is None, len(scripts) > 1
    parts: list[tuple[str, Item]] = []
    errors: dict[str, list[Diagnostic]] = {}
    warnings: list[Diagnostic] = []
    has_printed = False
    for done, script in enumerate(scripts):
        progress.advance(_("running the scripts"), done, len(scripts))
        outcome = _run_one(job, script)
        named = [
            (script, item) for item in outcome.items if job.format in ("json", "csv") or not item.is_quiet
        ]
        if is_streaming and named:
            if has_printed:
                console.show("\n")
            job.write(Batch(named, {}, (), are_several))
            has_printed = True
        else:
            parts += named
        console.complain(_naming(script, outcome.warnings) if are_several else outcome.warnings, "warning")
        console.complain(_naming(script, outcome.faults) if are_several else outcome.faults, "error")
        warnings += outcome.warnings
        if outcome.faults:
            errors[script] = outcome.faults
    if parts or (job.output is not None and not errors) or (job.format == "json" and job.output is None):
        job.write(Batch(parts, errors, warnings, are_several))
    if errors:
        click.get_current_context().exit(1)


def _run_one(job: Job, path: str) -> _Outcome:
    from simeq_cli.api.loading import checked

    items: list[Item] = []
    script, faults = None, []
    try:
        script = checked(job.script_source(path), job.data(), **job.reading)
        for item in script.run():
            items.append(item)
    except OptionError:
        raise
    except SimeqError as error:
        faults = error.diagnostics
    warnings = script.warnings if script else []
    if job.strict and warnings:
        message = Message("strict", "--strict fails the script on its warnings")
        return _Outcome([], warnings, [*faults, Diagnostic(message)])
    if job.format == "csv" and any(item.result is None for item in items):
        message = Message("printed-in-csv", "CSV holds only the results, and not what the script prints")
        console.complain(
            [Diagnostic(message, hint=_("--format json and --format text hold both"))], "warning"
        )
    return _Outcome(items, warnings, faults)


def _naming(script: str, diagnostics: list[Diagnostic]) -> list[Diagnostic]:
    """In a batch, a message with no place of its own names its script."""
    named = []
    for each in diagnostics:
        message = Message(each.kind or "", "{script}: {fault}", script=script, fault=each.cause)
        named.append(each if each.span else each._replace(message=message))
    return named
