"""The options, spelled the same in every command that takes them."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import click
from click.shell_completion import CompletionItem

from simeq_cli.errors import SimeqError
from simeq_cli.options import CHOICES, FORMATS, METHODS, method_named

Function = TypeVar("Function", bound=Callable[..., Any])
Decorator = Callable[[Any], Any]

INPUT = click.Path(allow_dash=True, readable=False)
OUTPUT = click.Path(path_type=Path, readable=False)


class OrderedGroup(click.Group):
    """Its help lists the commands in the order of their use, not of the alphabet."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)


class Methods(click.ParamType):  # type: ignore[type-arg]
    """A method's name or alias; with `several`, a list of them with commas."""

    name = "method"

    def __init__(self, several: bool = False) -> None:
        self.several = several

    def convert(self, value: str, param: click.Parameter | None, ctx: click.Context | None) -> str:
        try:
            return ",".join(map(method_named, value.strip(",").split(",") if self.several else [value]))
        except SimeqError as error:
            self.fail(f"{error.diagnostics[0].message}: {error.diagnostics[0].hint}", param, ctx)

    def shell_complete(
        self, ctx: click.Context, param: click.Parameter, incomplete: str
    ) -> list[CompletionItem]:
        before, comma, last = incomplete.rpartition(",")
        return [
            CompletionItem(before + comma + name, help=METHODS[name])
            for name in METHODS
            if name.startswith(last)
        ]


def together(*decorators: Decorator) -> Callable[[Function], Function]:
    def decorate(function: Function) -> Function:
        for decorator in reversed(decorators):
            function = decorator(function)
        return function

    return decorate


def _choice(name: str, help: str) -> Decorator:
    return click.option(f"--{name}", type=click.Choice(CHOICES[name], case_sensitive=False), help=help)


method = click.option(
    "--method",
    "-m",
    type=Methods(),
    help=f"One of {', '.join(METHODS)}. By default the script's own; else 2sls, or ols if no regressor"
    " is endogenous.",
)
equation = click.option(
    "--equation", "equations", multiple=True, metavar="N|NAME", help="Only this equation; repeatable."
)
sigma = _choice("sigma", "With diagonal, the errors of different equations are uncorrelated.")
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
estimation = together(
    click.option("--iterate", is_flag=True, default=None, help="Iterate SUR, 3SLS or GMM to convergence."),
    click.option("--df-corr/--no-df-corr", default=None, help="Divide by T - k, or by T."),
    _choice("dist", "The distribution of the ratios."),
    _choice("cov", "The covariance of the estimates."),
    click.option("--lags", type=int, metavar="N", help="Lags of --cov hac, and of the autocorrelation test."),
    click.option("--cluster", metavar="VAR", help="Cluster the errors by this variable."),
    sigma,
    click.option("--k", type=float, metavar="VALUE", help="The k of --method kclass."),
    click.option("--alpha", type=float, metavar="VALUE", help="Fuller's constant; 1 by default."),
    click.option("--level", type=float, metavar="VALUE", help="The level of intervals; 0.95 by default."),
)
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
    data,
    printing,
    strict,
)
