"""The commands that estimate a system and test it."""

from __future__ import annotations

from typing import Any

import click

from simeq_cli.commands import estimation_flags, flags
from simeq_cli.commands.decorators import together
from simeq_cli.commands.job import Job
from simeq_cli.commands.usage import Command


@click.command(cls=Command, short_help="Estimate a system, and print its tables.")
@together(
    estimation_flags.method,
    estimation_flags.equation,
    estimation_flags.estimation,
    flags.one_system,
    flags.save,
    flags.plot,
)
def estimate(**given: Any) -> None:
    """Estimate the system in SCRIPT (- is standard input), once it is found to be identified.

    \b
    Example:
      simeq estimate klein.sys --method 3sls
    """
    job = Job(given)
    job.deliver(job.load().estimate(**given))


@click.command(cls=Command, short_help="Estimate, with every test that applies.")
@estimation_flags.method
@click.option(
    "--hypothesis",
    "hypotheses",
    multiple=True,
    metavar="TEXT",
    help="A linear hypothesis; several are tested jointly.",
)
@together(estimation_flags.equation, estimation_flags.estimation, flags.one_system, flags.save, flags.plot)
def test(**given: Any) -> None:
    """Estimate the system in SCRIPT, and run every specification test that applies.

    \b
    Example:
      simeq test klein.sys --method 3sls --hypothesis "b[C,P] = b[I,P]"
    """
    job = Job(given)
    job.deliver(job.load().test(**given))
