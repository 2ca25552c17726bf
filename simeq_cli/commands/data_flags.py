"""The options that say where the data are, and how to read them."""

from __future__ import annotations

import click

from simeq_cli.commands.decorators import INPUT, together

data = together(
    click.option(
        "--data", "-d", type=INPUT, metavar="FILE", help="Data in place of the script's; - is standard input."
    ),
    click.option(
        "--data-dir",
        "data_dirs",
        multiple=True,
        type=click.Path(file_okay=False),
        metavar="DIR",
        help="A folder for `open` to look in.",
    ),
    click.option("--sheet", metavar="N|NAME", help="The sheet of a workbook."),
    click.option("--encoding", metavar="NAME", help="The data's encoding."),
    click.option("--delimiter", metavar="CHAR", help="What parts the columns: a character, tab or space."),
    click.option("--decimal", type=click.Choice(["point", "comma"]), help="The data's decimal mark."),
    click.option(
        "--date-order", type=click.Choice(["dmy", "mdy"]), help="How to read a date such as 01/02/2003."
    ),
)

READING = ("data_dirs", "sheet", "encoding", "delimiter", "decimal", "date_order")
