"""The commands that solve an estimated system over time."""

from __future__ import annotations

from typing import Any

import click

from simeq_cli import limits
from simeq_cli.commands import estimation_flags, flags
from simeq_cli.commands.decorators import together
from simeq_cli.commands.job import Job
from simeq_cli.commands.usage import Command


@click.command(cls=Command, short_help="Print the roots, and the multipliers with their errors.")
@estimation_flags.method
@click.option(
    "--horizon",
    type=click.IntRange(0, limits.HORIZON),
    default=10,
    metavar="N",
    help="The last period; 10 by default.",
)
@click.option("--exogenous", multiple=True, metavar="NAMES", help="Show only these exogenous variables.")
@together(flags.endogenous, estimation_flags.estimation, flags.one_system, flags.plot)
def multipliers(**given: Any) -> None:
    """Print the impact, interim, cumulative and long-run multipliers, and the model's roots.

    \b
    Example:
      simeq multipliers klein.sys -m 3sls --exogenous G,T --endogenous X
    """
    job = Job(given)
    job.deliver(job.load().multipliers(**given))


@click.command(cls=Command, short_help="Forecast, or try out a policy.")
@estimation_flags.method
@click.option("--from", "first", metavar="DATE", help="The first date.")
@click.option("--to", "last", metavar="DATE", help="The last date.")
@click.option(
    "--dynamic/--static", default=True, help="Take lags from the forecast (the default), or from the data."
)
@click.option(
    "--scenario",
    "scenarios",
    multiple=True,
    metavar="TEXT",
    help="NAME = FORMULA [from DATE] [to DATE]; repeatable.",
)
@together(flags.endogenous, estimation_flags.estimation, flags.one_system, flags.plot)
def forecast(**given: Any) -> None:
    """Solve the estimated system over a range of dates: by default those after the
    estimation sample or, if there are none, that sample.

    \b
    Example:
      simeq forecast klein.sys --from 1932 --scenario "G = G + 1 from 1933"
    """
    job = Job(given)
    job.deliver(job.load().forecast(**given))
