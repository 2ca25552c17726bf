"""The options that choose a script's system and say how to print, the same in every command."""

from __future__ import annotations

import re
from typing import Any

import click

from simeq_cli.commands import data_flags
from simeq_cli.commands.declaring import Topic, option
from simeq_cli.commands.decorators import INPUT, OUTPUT, together
from simeq_cli.messages import _, alternatives
from simeq_cli.options import FORMATS

_MOST_DIGITS = 17  # all that a float holds


class _Label(click.ParamType):  # type: ignore[type-arg]
    """`NAME=TEXT`, as a pair. A name that holds an equals sign goes between backticks."""

    name = "label"

    def convert(
        self, value: Any, param: click.Parameter | None, ctx: click.Context | None
    ) -> tuple[str, str]:
        parts = re.fullmatch(r"\s*(`[^`]+`|[^=]*[^=\s])\s*=(.*)", value)
        if parts is None:
            self.fail(str(_('write NAME=TEXT, as in --label "educ=Years of schooling".')), param, ctx)
        return parts[1].strip("`"), parts[2].strip()


endogenous = option(
    "--endogenous", multiple=True, metavar="NAMES", help=_("Show only these endogenous variables.")
)
plot = option(
    "--plot",
    type=OUTPUT,
    metavar="FILE",
    help=_("Draw the result in a .png, .svg or .pdf file."),
    group=Topic.OUTPUT,
)
save = option(
    "--save",
    type=OUTPUT,
    metavar="FILE",
    help=_("Write the fitted values and residuals, with their dates; - prints them in place of the tables."),
    group=Topic.OUTPUT,
)
printing = together(
    option(
        "--format",
        type=click.Choice(FORMATS, case_sensitive=False),
        metavar="FORMAT",
        help=_("Print as {formats}.", formats=alternatives(FORMATS)),
        group=Topic.OUTPUT,
    ),
    option(
        "--output",
        "-o",
        type=OUTPUT,
        metavar="FILE",
        help=_("Write to a file, in the format of its suffix."),
        group=Topic.OUTPUT,
    ),
    option(
        "--digits",
        type=click.IntRange(1, _MOST_DIGITS),
        metavar="N",
        help=_("Show this many significant digits; 6 by default."),
        group=Topic.OUTPUT,
    ),
    option(
        "--decimals",
        type=click.IntRange(0, _MOST_DIGITS),
        metavar="N",
        help=_("Show this many decimal places instead."),
        group=Topic.OUTPUT,
    ),
    option(
        "--label",
        "labels",
        type=_Label(),
        multiple=True,
        metavar="NAME=TEXT",
        help=_("Print TEXT for this variable, equation or column; repeatable."),
        group=Topic.OUTPUT,
    ),
)
strict = option("--strict", is_flag=True, help=_("Fail if there is any warning."), group=Topic.GENERAL)
one_system = together(
    click.argument("script", type=INPUT),
    option(
        "--system",
        metavar="NAME",
        help=_("Which system, by name or number, if the script has several."),
        group=Topic.MODEL,
    ),
    data_flags.data,
    printing,
    strict,
)
