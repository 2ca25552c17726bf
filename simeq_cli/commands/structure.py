"""The commands that show a system's structure: its identification and its reduced form."""

from __future__ import annotations

from typing import Any

from simeq_cli.commands import classroom_flags, estimation_flags, flags
from simeq_cli.commands.declaring import command, option
from simeq_cli.commands.decorators import together
from simeq_cli.commands.job import Job
from simeq_cli.messages import _


@command(
    description=_("Say whether each equation of SCRIPT is identified, and why. No data are needed."),
    examples=["simeq identify klein.sys", "simeq identify klein.sys --steps"],
)
@together(classroom_flags.steps, estimation_flags.sigma, flags.one_system)
def identify(**given: Any) -> None:
    job = Job(given)
    job.deliver(job.load().identify(given["sigma"], steps=bool(given["steps"])))


@command(
    "reduced-form",
    description=_(
        "Print B and Gamma, the reduced form that they imply, and the unrestricted one by OLS. For a script"
        " with no data, print the reduced form in terms of the structural coefficients."
    ),
    examples=["simeq reduced-form klein.sys --method 3sls", "simeq reduced-form klein.sys --symbolic"],
)
@option("--symbolic", is_flag=True, help=_("Print formulas in the structural coefficients, not estimates."))
@together(estimation_flags.method, estimation_flags.estimation, flags.one_system)
def reduced_form(**given: Any) -> None:
    job = Job(given)
    job.deliver(job.load().reduced_form(**given))
