"""Probabilities, densities and quantiles. Each tail is computed directly, to keep a small one's digits."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from simeq_cli.errors import SimeqError
from simeq_cli.messages import Message, pgettext
from simeq_cli.script.library.elementary import each_number
from simeq_cli.script.library.families import check_parameter_count, family_named, wrong_parameters
from simeq_cli.script.library.table import function, wrong_argument
from simeq_cli.script.library.values import Matrix, Value

if TYPE_CHECKING:
    from simeq_cli.script.library.context import Context


class _Family(NamedTuple):
    """A distribution of scipy.stats, and how the script's parameters become SciPy's."""

    scipy_name: str
    parameters: int
    arguments: Callable[..., tuple[float, ...]] = lambda *given: given


FAMILIES = {
    "normal": _Family("norm", 0),
    "logistic": _Family("logistic", 0),
    "t": _Family("t", 1),
    "chi-square": _Family("chi2", 1),
    "F": _Family("f", 2),
    "gamma": _Family("gamma", 2, lambda shape, scale: (shape, 0, scale)),
    "beta": _Family("beta", 2),
    "binomial": _Family("binom", 2, lambda probability, trials: (trials, probability)),
    "Poisson": _Family("poisson", 1),
    "exponential": _Family("expon", 1, lambda scale: (0, scale)),
    "Weibull": _Family("weibull_min", 2, lambda shape, scale: (shape, 0, scale)),
    "Laplace": _Family("laplace", 2),
    "noncentral chi-square": _Family("ncx2", 2),
    "noncentral F": _Family("ncf", 3),
    "noncentral t": _Family("nct", 2),
}


def _everyday(family: str, method: str) -> Callable[..., Any] | None:
    """The tails and quantiles of tests, from scipy.special, which is far quicker than scipy.stats."""
    from scipy import special

    def positive(x: Any) -> Any:
        return np.maximum(x, 0)

    def upper_f_quantile(m: float, n: float, p: Any) -> Any:
        return n / m * special.betainccinv(m / 2, n / 2, p) / special.betaincinv(n / 2, m / 2, p)

    kernels: dict[tuple[str, str], Callable[..., Any]] = {
        ("normal", "cdf"): special.ndtr,
        ("normal", "sf"): lambda x: special.ndtr(-x),
        ("normal", "ppf"): special.ndtri,
        ("normal", "isf"): lambda p: -special.ndtri(p),
        ("t", "cdf"): special.stdtr,
        ("t", "sf"): lambda df, x: special.stdtr(df, -x),
        ("t", "ppf"): special.stdtrit,
        ("t", "isf"): lambda df, p: -special.stdtrit(df, p),
        ("chi-square", "cdf"): lambda df, x: special.chdtr(df, positive(x)),
        ("chi-square", "sf"): lambda df, x: special.chdtrc(df, positive(x)),
        ("chi-square", "isf"): special.chdtri,
        ("F", "cdf"): lambda m, n, x: special.fdtr(m, n, positive(x)),
        ("F", "sf"): lambda m, n, x: special.fdtrc(m, n, positive(x)),
        ("F", "isf"): upper_f_quantile,
    }
    return kernels.get((family, method))


def _evaluate(context: Context, name: str, method: str, code: str, arguments: Sequence[Value]) -> Value:
    """`method` is that of scipy.stats. `arguments` are the parameters and then the point or probability."""
    family_name = family_named(code, FAMILIES)
    family = FAMILIES[family_name]
    check_parameter_count(name, code, family.parameters, len(arguments) - 1)
    parameters = [_parameter(name, position, given) for position, given in enumerate(arguments[:-1], 2)]
    if any(map(math.isnan, parameters)):
        return each_number(context, name, lambda x: x * math.nan, arguments[-1])
    if (kernel := _everyday(family_name, method)) is not None:
        if min(parameters, default=1) <= 0:
            raise wrong_parameters(name, code)
        return each_number(context, name, lambda x: kernel(*parameters, x), arguments[-1])
    from scipy import stats

    distribution, shapes = getattr(stats, family.scipy_name), family.arguments(*parameters)
    if np.isnan(distribution.support(*shapes)[0]):
        raise wrong_parameters(name, code)
    general = getattr(distribution, method if hasattr(distribution, method) else "pmf")
    return each_number(context, name, lambda x: general(x, *shapes), arguments[-1])


def _parameter(name: str, position: int, given: Value) -> float:
    if isinstance(given, Matrix) and given.values.size == 1:
        return float(given.values[0, 0])
    if not isinstance(given, float):
        raise wrong_argument(name, position, pgettext("kind of value", "scalar"), given)
    return given


@function("cdf", takes_word=True)
def lower_tail(context: Context, code: str, first: Value, *rest: Value) -> Value:
    return _evaluate(context, "cdf", "cdf", code, (first, *rest))


@function("pvalue", takes_word=True)
def upper_tail(context: Context, code: str, first: Value, *rest: Value) -> Value:
    return _evaluate(context, "pvalue", "sf", code, (first, *rest))


@function("pdf", takes_word=True)
def density(context: Context, code: str, first: Value, *rest: Value) -> Value:
    return _evaluate(context, "pdf", "pdf", code, (first, *rest))


@function("invcdf", takes_word=True)
def lower_quantile(context: Context, code: str, first: Value, *rest: Value) -> Value:
    _check_probability("invcdf", (first, *rest)[-1])
    return _evaluate(context, "invcdf", "ppf", code, (first, *rest))


@function("critical", takes_word=True)
def upper_quantile(context: Context, code: str, first: Value, *rest: Value) -> Value:
    _check_probability("critical", (first, *rest)[-1])
    return _evaluate(context, "critical", "isf", code, (first, *rest))


def _check_probability(name: str, probability: Value) -> None:
    if isinstance(probability, float) and (probability < 0 or probability > 1):
        message = Message(
            "probability-range", "the last argument of {name} is a probability, from 0 to 1", name=name
        )
        raise SimeqError(message)
