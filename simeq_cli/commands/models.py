"""The commands that work on one system of one script."""

from __future__ import annotations

from typing import Any

import click

from simeq_cli import limits
from simeq_cli.commands import flags
from simeq_cli.commands.job import Job
from simeq_cli.commands.usage import Command


@click.command(cls=Command, short_help="Estimate a system, and print its tables.")
@flags.together(flags.method, flags.equation, flags.estimation, flags.one_system, flags.save, flags.plot)
def estimate(**given: Any) -> None:
    """Estimate the system in SCRIPT (- is standard input), once it is found to be identified.

    \b
    Example:
      simeq estimate klein.sys --method 3sls
    """
    job = Job(given)
    job.deliver(job.load().estimate(**given))


@click.command(cls=Command, short_help="Check the order and rank conditions; needs no data.")
@flags.together(flags.sigma, flags.one_system)
def identify(**given: Any) -> None:
    """Say whether each equation of SCRIPT is identified, and why. No data are needed.

    \b
    Example:
      simeq identify klein.sys
    """
    job = Job(given)
    job.deliver(job.load().identify(**given))


@click.command(cls=Command, short_help="Estimate, with every test that applies.")
@flags.method
@click.option(
    "--hypothesis",
    "hypotheses",
    multiple=True,
    metavar="TEXT",
    help="A linear hypothesis; several are tested jointly.",
)
@flags.together(flags.equation, flags.estimation, flags.one_system, flags.save, flags.plot)
def test(**given: Any) -> None:
    """Estimate the system in SCRIPT, and run every specification test that applies.

    \b
    Example:
      simeq test klein.sys --method 3sls --hypothesis "b[C,P] = b[I,P]"
    """
    job = Job(given)
    job.deliver(job.load().test(**given))


@click.command(cls=Command, short_help="Print several methods side by side.")
@click.option(
    "--method",
    "-m",
    "methods",
    type=flags.Methods(several=True),
    multiple=True,
    metavar="METHODS",
    help="With commas between them; ols,2sls,liml,3sls,fiml by default.",
)
@flags.together(flags.equation, flags.estimation, flags.one_system, flags.plot)
def compare(**given: Any) -> None:
    """Estimate the system in SCRIPT by several methods, and print a table for each equation.

    \b
    Example:
      simeq compare klein.sys --method ols,2sls,liml
    """
    job = Job(given)
    job.deliver(job.load().compare(**given))


@click.command("reduced-form", cls=Command, short_help="Print the structural matrices and the reduced forms.")
@flags.together(flags.method, flags.estimation, flags.one_system)
def reduced_form(**given: Any) -> None:
    """Print B and Gamma, the reduced form that they imply, and the unrestricted one by OLS.

    \b
    Example:
      simeq reduced-form klein.sys --method 3sls
    """
    job = Job(given)
    job.deliver(job.load().reduced_form(**given))


@click.command(cls=Command, short_help="Print the roots, and the multipliers with their errors.")
@flags.method
@click.option(
    "--horizon",
    type=click.IntRange(0, limits.HORIZON),
    default=10,
    metavar="N",
    help="The last period; 10 by default.",
)
@click.option("--exogenous", multiple=True, metavar="NAMES", help="Show only these exogenous variables.")
@flags.together(flags.endogenous, flags.estimation, flags.one_system, flags.plot)
def multipliers(**given: Any) -> None:
    """Print the impact, interim, cumulative and long-run multipliers, and the model's roots.

    \b
    Example:
      simeq multipliers klein.sys -m 3sls --exogenous G,T --endogenous X
    """
    job = Job(given)
    job.deliver(job.load().multipliers(**given))


@click.command(cls=Command, short_help="Forecast, or try out a policy.")
@flags.method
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
@flags.together(flags.endogenous, flags.estimation, flags.one_system, flags.plot)
def forecast(**given: Any) -> None:
    """Solve the estimated system over a range of dates: by default those after the
    estimation sample or, if there are none, that sample.

    \b
    Example:
      simeq forecast klein.sys --from 1932 --scenario "G = G + 1 from 1933"
    """
    job = Job(given)
    job.deliver(job.load().forecast(**given))


COMMANDS = (estimate, identify, test, compare, reduced_form, multipliers, forecast)
