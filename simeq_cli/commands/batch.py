"""`simeq run`: scripts carried out as gretl would, one after another."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

from simeq_cli import progress
from simeq_cli.commands import console, data_flags, flags
from simeq_cli.commands.decorators import INPUT, together
from simeq_cli.commands.job import Job
from simeq_cli.commands.usage import Command
from simeq_cli.errors import Diagnostic, OptionError, SimeqError

if TYPE_CHECKING:
    from simeq_cli.dynamics.forecast import Forecast
    from simeq_cli.inference.results import Estimate


@click.command(cls=Command, short_help="Carry out scripts' own commands, as gretl does.")
@click.argument("scripts", nargs=-1, required=True, type=INPUT)
@together(data_flags.data, flags.printing, flags.strict)
def run(scripts: tuple[str, ...], **given: Any) -> None:
    """Carry out each script's estimate, ols, tsls, restrict and fcast commands in order. A system
    with no such command is estimated once. A script that fails does not stop the rest.

    \b
    Example:
      simeq run klein.sys kmenta.sys --format csv
    """
    from simeq_cli.report.views.batch import Batch

    job = Job(given, scripts)
    streaming = job.format == "text" and job.output is None
    results: list[tuple[str, Estimate | Forecast]] = []
    errors: dict[str, list[Diagnostic]] = {}
    warnings: list[Diagnostic] = []
    has_printed = False
    for done, script in enumerate(scripts):
        progress.advance("running the scripts", done, len(scripts))
        found, faults = _run_one(job, script)
        own = list(dict.fromkeys(warning for result in found for warning in result.warnings))
        if job.strict and own:
            found, faults = [], [*faults, Diagnostic("--strict fails the script on its warnings")]
        named = [(script, result) for result in found]
        if streaming and named:
            console.show("\n" * has_printed)
            job.write(Batch(named, {}, (), len(scripts) > 1))
            has_printed = True
        else:
            results += named
        console.complain(_from(script, own, len(scripts) > 1), "warning")
        console.complain(_from(script, faults, len(scripts) > 1), "error")
        warnings += own
        errors |= {script: faults} if faults else {}
    if results or (job.format == "json" and job.output is None):
        job.write(Batch(results, errors, warnings, len(scripts) > 1))
    if errors:
        click.get_current_context().exit(1)


def _run_one(job: Job, script: str) -> tuple[list[Estimate | Forecast], list[Diagnostic]]:
    """The results up to the first failure, and that failure."""
    from simeq_cli.api.loading import carry_out, plan_of

    found: list[Estimate | Forecast] = []
    try:
        plan = plan_of(console.standard_input() if script == "-" else script, job.data(), **job.reading)
        for result in carry_out(plan):
            found.append(result)
    except OptionError:
        raise
    except SimeqError as error:
        return found, error.diagnostics
    return found, []


def _from(script: str, diagnostics: list[Diagnostic], is_one_of_several: bool) -> list[Diagnostic]:
    """In a batch, a message with no place of its own names its script."""
    return [
        d._replace(message=f"{script}: {d.message}") if is_one_of_several and not d.span else d
        for d in diagnostics
    ]
