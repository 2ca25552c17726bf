"""The commands that show a system's structure: its identification and its reduced form."""

from __future__ import annotations

from typing import Any

import click

from simeq_cli.commands import estimation_flags, flags
from simeq_cli.commands.decorators import together
from simeq_cli.commands.job import Job
from simeq_cli.commands.usage import Command


@click.command(cls=Command, short_help="Check the order and rank conditions; needs no data.")
@together(estimation_flags.sigma, flags.one_system)
def identify(**given: Any) -> None:
    """Say whether each equation of SCRIPT is identified, and why. No data are needed.

    \b
    Example:
      simeq identify klein.sys
    """
    job = Job(given)
    job.deliver(job.load().identify(**given))


@click.command("reduced-form", cls=Command, short_help="Print the structural matrices and the reduced forms.")
@together(estimation_flags.method, estimation_flags.estimation, flags.one_system)
def reduced_form(**given: Any) -> None:
    """Print B and Gamma, the reduced form that they imply, and the unrestricted one by OLS.

    \b
    Example:
      simeq reduced-form klein.sys --method 3sls
    """
    job = Job(given)
    job.deliver(job.load().reduced_form(**given))
