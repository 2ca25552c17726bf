"""The options, spelled the same in every command that takes them."""

from __future__ import annotations

import click

from simeq_cli.commands import data_flags
from simeq_cli.commands.decorators import INPUT, OUTPUT, together
from simeq_cli.options import FORMATS


class OrderedGroup(click.Group):
    """Its help lists the commands in the order of their use, not of the alphabet."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)


endogenous = click.option(
    "--endogenous", multiple=True, metavar="NAMES", help="Show only these endogenous variables."
)
plot = click.option(
    "--plot", type=OUTPUT, metavar="FILE", help="Draw the result in a .png, .svg or .pdf file."
)
save = click.option(
    "--save",
    type=OUTPUT,
    metavar="FILE",
    help="Write the fitted values and residuals, with their dates; - prints them in place of the tables.",
)
printing = together(
    click.option(
        "--format",
        type=click.Choice(FORMATS, case_sensitive=False),
        metavar="FORMAT",
        help=f"One of {', '.join(FORMATS)}.",
    ),
    click.option(
        "--output", "-o", type=OUTPUT, metavar="FILE", help="Write to a file, in the format of its suffix."
    ),
    click.option(
        "--digits",
        type=click.IntRange(1, 17),
        default=6,
        metavar="N",
        help="Significant digits; 6 by default.",
    ),
)
strict = click.option("--strict", is_flag=True, help="Let a warning fail the run.")
one_system = together(
    click.argument("script", type=INPUT),
    click.option("--system", metavar="NAME", help="Which system, if the script has several."),
    data_flags.data,
    printing,
    strict,
)
