"""`simeq compare`: estimates side by side."""

from __future__ import annotations

from typing import Any

import click

from simeq_cli.commands import estimation_flags, flags
from simeq_cli.commands.decorators import together
from simeq_cli.commands.job import Job
from simeq_cli.commands.usage import Command


@click.command(cls=Command, short_help="Print several methods side by side.")
@click.option(
    "--method",
    "-m",
    "methods",
    type=estimation_flags.Methods(several=True),
    multiple=True,
    metavar="METHODS",
    help="With commas between them; ols,2sls,liml,3sls,fiml by default.",
)
@together(estimation_flags.equation, estimation_flags.estimation, flags.one_system, flags.plot)
def compare(**given: Any) -> None:
    """Estimate the system in SCRIPT by several methods, and print a table for each equation.

    \b
    Example:
      simeq compare klein.sys --method ols,2sls,liml
    """
    job = Job(given)
    job.deliver(job.load().compare(**given))
