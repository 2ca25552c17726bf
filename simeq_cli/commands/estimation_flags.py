"""The options that choose an estimator and its conventions."""

from __future__ import annotations

import click
from click.shell_completion import CompletionItem

from simeq_cli.commands.decorators import Decorator, together
from simeq_cli.errors import SimeqError
from simeq_cli.options import CHOICES, METHODS, method_named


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
