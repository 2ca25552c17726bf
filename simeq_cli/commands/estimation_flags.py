"""The options that choose an estimator and its conventions."""

from __future__ import annotations

import click
from click.shell_completion import CompletionItem

from simeq_cli.commands.declaring import Topic, option
from simeq_cli.commands.decorators import Decorator, together
from simeq_cli.errors import SimeqError
from simeq_cli.messages import Text, _, alternatives
from simeq_cli.options import CHOICES, METHOD_TITLES, method_named


class Methods(click.ParamType):  # type: ignore[type-arg]
    """A method's name or alias; with `several`, a list of them with commas."""

    name = "method"

    def __init__(self, several: bool = False) -> None:
        self.several = several

    def convert(self, value: str, param: click.Parameter | None, ctx: click.Context | None) -> str:
        try:
            return ",".join(map(method_named, value.strip(",").split(",") if self.several else [value]))
        except SimeqError as error:
            fault = error.diagnostics[0]
            self.fail(f"{fault.message}: {fault.hint}", param, ctx)

    def shell_complete(
        self, ctx: click.Context, param: click.Parameter, incomplete: str
    ) -> list[CompletionItem]:
        before, comma, last = incomplete.rpartition(",")
        return [
            CompletionItem(before + comma + name, help=str(title))
            for name, title in METHOD_TITLES.items()
            if name.startswith(last)
        ]


def _choice(name: str, help: Text, group: Topic) -> Decorator:
    return option(f"--{name}", type=click.Choice(CHOICES[name], case_sensitive=False), help=help, group=group)


method = option(
    "--method",
    "-m",
    type=Methods(),
    help=_(
        "Estimate by {methods}. The default is the script's own method; failing that 2sls, or ols if no"
        " regressor is endogenous.",
        methods=alternatives(METHOD_TITLES),
    ),
    group=Topic.ESTIMATION,
)
equation = option(
    "--equation",
    "equations",
    multiple=True,
    metavar="N|NAME",
    help=_("Estimate only this equation; repeatable."),
    group=Topic.MODEL,
)
sigma = _choice("sigma", _("With diagonal, the errors of different equations are uncorrelated."), Topic.MODEL)

_model = together(
    sigma,
    option(
        "--block",
        "blocks",
        multiple=True,
        metavar="EQUATIONS",
        help=_("Let these equations' errors, such as C,I, be correlated only with one another; repeatable."),
        group=Topic.MODEL,
    ),
    option(
        "--absorb",
        multiple=True,
        metavar="VARS",
        help=_("Take out fixed effects for these variables, such as firm,year."),
        group=Topic.MODEL,
    ),
)
_estimator = together(
    option(
        "--weights",
        metavar="VAR",
        help=_("Weight each row by this variable, the inverse of its error's relative variance."),
        group=Topic.ESTIMATION,
    ),
    option(
        "--own-samples",
        is_flag=True,
        default=None,
        help=_("Let each equation keep its own complete rows."),
        group=Topic.ESTIMATION,
    ),
    option(
        "--iterate",
        is_flag=True,
        default=None,
        help=_("Iterate SUR, 3SLS or GMM to convergence."),
        group=Topic.ESTIMATION,
    ),
    option("--k", type=float, metavar="VALUE", help=_("The k of --method kclass."), group=Topic.ESTIMATION),
    option(
        "--alpha",
        type=float,
        metavar="VALUE",
        help=_("The constant of --method fuller; 1 by default."),
        group=Topic.ESTIMATION,
    ),
)
_errors = together(
    _choice(
        "cov",
        _("Use classical errors, or ones robust to heteroskedasticity, or to autocorrelation too."),
        Topic.ERRORS,
    ),
    option(
        "--cluster",
        multiple=True,
        metavar="VARS",
        help=_("Cluster the errors by this variable, or by several, such as firm,year."),
        group=Topic.ERRORS,
    ),
    option(
        "--lags",
        type=int,
        metavar="N",
        help=_("The number of lags for --cov hac, and for the test of autocorrelation."),
        group=Topic.ERRORS,
    ),
    _choice("kernel", _("How --cov hac weights the lags; bartlett by default."), Topic.ERRORS),
    option(
        "--df-corr/--no-df-corr",
        default=None,
        help=_("Divide the residuals' sum of squares by T - k, or by T."),
        group=Topic.ERRORS,
    ),
    _choice("dist", _("Take p-values and intervals from Student's t, or from the normal."), Topic.ERRORS),
    option(
        "--level",
        type=float,
        metavar="VALUE",
        help=_("The confidence level of intervals; 0.95 by default."),
        group=Topic.ERRORS,
    ),
)
estimation = together(_model, _estimator, _errors)
