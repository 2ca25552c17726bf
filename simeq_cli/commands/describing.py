"""The command that shows how a data file is read."""

from __future__ import annotations

from typing import Any

import click

from simeq_cli.commands import data_flags, flags
from simeq_cli.commands.declaring import command, option
from simeq_cli.commands.decorators import together
from simeq_cli.commands.job import Job
from simeq_cli.messages import _


@command(
    description=_(
        "Show how FILE is read: its sheet, header, separators, dates and the rows set aside. Then give each"
        " column's type, missing values and summary statistics. FILE may be - for standard input."
    ),
    examples=["simeq data klein.csv", "simeq data wdi.csv --transpose 'Series Code'"],
)
@click.argument("data", metavar="FILE", type=click.Path(allow_dash=True))
@option(
    "--names",
    multiple=True,
    metavar="NAMES",
    help=_("Read the file as for a script that uses these names, separated by commas."),
)
@together(data_flags.folders, data_flags.reading, flags.printing, flags.strict)
def data(**given: Any) -> None:
    from simeq_cli.api.describing import describe_data

    job = Job(given)
    names = [name.strip() for group in given["names"] for name in group.split(",")]
    reading: dict[str, Any] = job.reading
    job.deliver(describe_data(job.data(), names=names, **reading))
