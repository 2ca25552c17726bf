"""The options that say where the data are, and how to read them."""

from __future__ import annotations

from typing import Any

import click

from simeq_cli.commands.declaring import Topic, option
from simeq_cli.commands.decorators import INPUT, Decorator, together
from simeq_cli.messages import Text, _


def _option(*names: str, help: Text, **settings: Any) -> Decorator:
    return option(*names, help=help, group=Topic.DATA, **settings)


folders = _option(
    "--data-dir",
    "data_dirs",
    multiple=True,
    type=click.Path(file_okay=False),
    metavar="DIR",
    help=_("A folder in which to look for the data file."),
)
# Each takes the place of a guess, and is also an option of `open`.
reading = together(
    _option("--sheet", metavar="N|NAME", help=_("The sheet of a workbook, or the data frame of an R file.")),
    _option("--encoding", metavar="NAME", help=_("The file's encoding, such as cp850.")),
    _option("--delimiter", metavar="CHAR", help=_("The column separator, such as ; or tab.")),
    _option("--decimal", type=click.Choice(["point", "comma"]), help=_("The file's decimal mark.")),
    _option("--missing", metavar="MARKS", help=_("More marks for a missing value, such as -999,x.")),
    _option("--header-row", metavar="N", help=_("The line that holds the names of the columns.")),
    _option("--data-rows", metavar="N-N", help=_("The first and last lines of data, as in 7-120 or 7-.")),
    _option(
        "--transpose",
        metavar="COLUMN|no",
        help=_("If the dates run across the columns, the column that names the series."),
    ),
    _option("--totals", type=click.Choice(["keep", "drop"]), help=_("What to do with rows of totals.")),
    _option("--date-column", metavar="COLUMN|none", help=_("The column that dates the rows.")),
    _option(
        "--date-order", type=click.Choice(["dmy", "mdy"]), help=_("How to read a date such as 01/02/2003.")
    ),
)
data = together(
    _option(
        "--data",
        "-d",
        type=INPUT,
        metavar="FILE",
        help=_("Data in place of the script's; - is standard input."),
    ),
    folders,
    reading,
)

READING = (
    *("data_dirs", "sheet", "encoding", "delimiter", "decimal", "missing", "header_row", "data_rows"),
    *("transpose", "totals", "date_column", "date_order"),
)
