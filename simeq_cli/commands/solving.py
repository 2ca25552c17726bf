"""The commands that solve an estimated system over time."""

from __future__ import annotations

from typing import Any

import click

from simeq_cli import limits
from simeq_cli.commands import classroom_flags, estimation_flags, flags
from simeq_cli.commands.declaring import Topic, command, option
from simeq_cli.commands.decorators import together
from simeq_cli.commands.job import Job
from simeq_cli.messages import _

_track = option(
    "--track",
    is_flag=True,
    help=_("Give every relation the add-factors with which the baseline equals the data."),
)
_draws = together(
    option(
        "--draws",
        type=int,
        metavar="N",
        help=_(
            "Take the intervals from N simulations of the disturbances and the coefficients, such as 1000."
        ),
        group=Topic.SIMULATION,
    ),
    option(
        "--disturbances",
        type=click.Choice(["resampled", "normal"], case_sensitive=False),
        help=_("Draw the disturbances from the residuals (the default), or from a normal distribution."),
        group=Topic.SIMULATION,
    ),
    option(
        "--seed",
        type=int,
        metavar="S",
        help=_("The seed of the random draws. The same seed gives the same output."),
        group=Topic.SIMULATION,
    ),
)


@command(
    description=_(
        "Print the impact, interim and cumulative multipliers. A linear model also gets its roots and "
        "long-run multipliers. Those of a non-linear model are derivatives along a baseline forecast."
    ),
    examples=[
        "simeq multipliers klein.sys -m 3sls --exogenous G,T --endogenous X",
        "simeq multipliers us.sys --from 1996:1 --exogenous gov --endogenous y,u",
    ],
)
@estimation_flags.method
@option(
    "--horizon",
    type=click.IntRange(0, limits.HORIZON),
    default=10,
    metavar="N",
    help=_("The last period; 10 by default."),
)
@option("--exogenous", multiple=True, metavar="NAMES", help=_("Show only these exogenous variables."))
@flags.endogenous
@option("--from", "first", metavar="DATE", help=_("Take derivatives along the baseline from this date."))
@option(
    "--scenario",
    "scenarios",
    multiple=True,
    metavar="LINE",
    help=_('Change that baseline, as in a forecast: "hold r", say; repeatable.'),
)
@_track
@option("--percent", is_flag=True, help=_("Show the effects as percentages of the baseline."))
@together(estimation_flags.estimation, classroom_flags.bootstrap, flags.one_system, flags.plot)
def multipliers(**given: Any) -> None:
    job = Job(given)
    job.deliver(job.load().multipliers(**given))


@command(
    description=_(
        "Solve the estimated system over a range of dates: by default those after the estimation sample "
        "or, if there are none, that sample."
    ),
    examples=[
        'simeq forecast klein.sys --from 1932 --scenario "G = G + 1 from 1933"',
        'simeq forecast us.sys --scenario "target u = 5.5 by gov"',
        "simeq forecast us.sys --draws 1000 --plot fan.png",
    ],
)
@estimation_flags.method
@option("--from", "first", metavar="DATE", help=_("The first date."))
@option("--to", "last", metavar="DATE", help=_("The last date, which may lie past the data."))
@option(
    "--dynamic/--static", default=True, help=_("Take lags from the forecast (the default), or from the data.")
)
@option(
    "--scenario",
    "scenarios",
    multiple=True,
    metavar="LINE",
    help=_(
        'A change to try: "G = G + 1", "adjust C = 0.5", "hold r", "target u = 5 by G", or the name of a '
        "scenario block. A line may end in from DATE and to DATE; repeatable."
    ),
)
@_track
@option("--percent", is_flag=True, help=_("Show the effects as percentages of the baseline."))
@together(flags.endogenous, _draws, estimation_flags.estimation, flags.one_system, flags.plot)
def forecast(**given: Any) -> None:
    job = Job(given)
    job.deliver(job.load().forecast(**given))
