"""The commands that estimate a system and test it."""

from __future__ import annotations

from typing import Any

from simeq_cli.commands import classroom_flags, estimation_flags, flags
from simeq_cli.commands.declaring import command, option
from simeq_cli.commands.decorators import together
from simeq_cli.commands.job import Job
from simeq_cli.commands.steps import working_if_refused
from simeq_cli.messages import _

derive = option(
    "--derive",
    multiple=True,
    metavar='"NAME = FORMULA"',
    help=_("A function of the coefficients, such as an elasticity, with its standard error; repeatable."),
)
_shared = together(
    estimation_flags.method,
    estimation_flags.equation,
    derive,
    option("--first-stage", is_flag=True, default=None, help=_("Print the first-stage regressions.")),
    option("--vcv", is_flag=True, default=None, help=_("Print the covariance matrix of the coefficients.")),
    estimation_flags.estimation,
    classroom_flags.bootstrap,
    flags.one_system,
    flags.save,
    flags.plot,
)


@command(
    description=_("Estimate the system in SCRIPT (- is standard input), once it is found to be identified."),
    examples=[
        "simeq estimate klein.sys --method 3sls",
        'simeq estimate kmenta.sys --derive "elasticity = b[demand,P]*mean(P)/mean(Q)"',
    ],
)
@together(_shared, classroom_flags.steps)
def estimate(**given: Any) -> None:
    job = Job(given)
    system = job.load()
    with working_if_refused(job, system, given):
        result = system.estimate(**given)
    job.deliver(result)


@command(
    description=_("Estimate the system in SCRIPT, and run every specification test that applies."),
    examples=['simeq test klein.sys --method 3sls --hypothesis "b[C,P] = b[I,P]"'],
)
@option(
    "--hypothesis",
    "hypotheses",
    multiple=True,
    metavar="TEXT",
    help=_("An equation in the coefficients, linear or not; several are tested jointly."),
)
@_shared
def test(**given: Any) -> None:
    job = Job(given)
    job.deliver(job.load().test(**given))
