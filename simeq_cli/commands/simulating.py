"""`simeq montecarlo`: how each method behaves over many samples from the user's own model."""

from __future__ import annotations

from typing import Any

from simeq_cli.commands import classroom_flags, estimation_flags, flags
from simeq_cli.commands.declaring import Topic, command, option
from simeq_cli.commands.decorators import together
from simeq_cli.commands.job import Job
from simeq_cli.messages import _


@command(
    description=_(
        "Take the estimated system in SCRIPT as true. Keep its exogenous data, draw new disturbances, solve"
        " it and estimate it again, many times. Then set each method's estimates beside the true values."
    ),
    examples=[
        "simeq montecarlo klein.sys -m ols,2sls,3sls --draws 5000 --seed 1",
        "simeq montecarlo simultaneity.sys --plot bias.png",
    ],
)
@option(
    "--method",
    "-m",
    "methods",
    type=estimation_flags.Methods(several=True),
    multiple=True,
    metavar="METHODS",
    help=_("The methods to try, with commas between them; ols,2sls by default."),
)
@option(
    "--draws",
    type=int,
    metavar="N",
    help=_("The number of samples; 1000 by default."),
    group=Topic.SIMULATION,
)
@option(
    "--truth",
    type=estimation_flags.Methods(),
    metavar="METHOD",
    help=_("The method whose estimates are taken as true; 2sls by default."),
    group=Topic.SIMULATION,
)
@classroom_flags.seed(Topic.SIMULATION)
@together(estimation_flags.equation, estimation_flags.estimation, flags.one_system, flags.plot)
def montecarlo(**given: Any) -> None:
    job = Job(given)
    job.deliver(job.load().montecarlo(**given))
