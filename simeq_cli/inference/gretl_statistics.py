"""The statistics behind a script's accessors, with gretl's values and shapes.

`STATISTICS` has a function of an estimate for each accessor. One that the estimate lacks is an error.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TypeAlias

import numpy as np

from simeq_cli import linalg
from simeq_cli.arrays import Floats
from simeq_cli.errors import SimeqError
from simeq_cli.inference import endogeneity, overidentification
from simeq_cli.inference.equation_estimate import FittedEquation
from simeq_cli.inference.goodness_of_fit import log_weights
from simeq_cli.inference.partialled import PartialledEquation
from simeq_cli.inference.results import Estimate
from simeq_cli.inference.statistic import NotApplicable, Statistic, chi_square, ratio_of_squares
from simeq_cli.messages import Message, Words, _
from simeq_cli.model.specification import CONST
from simeq_cli.options import method_label

Figure: TypeAlias = "float | Floats"


def statistic(estimate: Estimate, name: str) -> Figure:
    """The value of the accessor `name`, which is written without its $."""
    try:
        figure = _FIGURES[name](estimate)
    except NotApplicable as error:
        raise _unavailable(name, error.diagnostics[0].cause) from None
    if figure is None:
        method = method_label(estimate.method)
        raise _unavailable(name, _("this estimate by {method} has no such figure", method=method))
    return figure


def only_equation(estimate: Estimate) -> FittedEquation:
    if _is_system(estimate):
        raise NotApplicable(
            Message("needs-one-equation", "it is defined for a single equation, not for a system")
        )
    return estimate.estimated[0]


def _unavailable(name: str, reason: Words) -> SimeqError:
    return SimeqError(
        Message(
            "statistic-unavailable", "${accessor} is not available: {reason}", accessor=name, reason=reason
        )
    )


def _is_system(estimate: Estimate) -> bool:
    return len(estimate.estimated) > 1


def _ess(estimate: Estimate) -> float:
    return sum(linalg.sum_of_squares(equation.residual) for equation in estimate.estimated)


def _sigma(estimate: Estimate) -> Figure | None:
    return estimate.residual_covariance if _is_system(estimate) else only_equation(estimate).std_error


def _trsq(estimate: Estimate) -> float | None:
    r_squared = only_equation(estimate).r_squared
    return None if r_squared is None else estimate.nobs * r_squared


def _lnl(estimate: Estimate) -> float | None:
    if _is_system(estimate):
        return np.nan if estimate.log_likelihood is None else estimate.log_likelihood
    return _of_weighted_data(estimate, only_equation(estimate).log_likelihood, 1)


def _of_weighted_data(estimate: Estimate, figure: float | None, multiple: int) -> float | None:
    """gretl's likelihood after `wls` is that of the weighted data, so the weights' own term is taken out.

    `figure` holds that `multiple` of the log-likelihood.
    """
    if figure is None or estimate.method != "ols":
        return figure
    return figure - multiple * log_weights(estimate.fitted.problem.sample)


def _regression_statistic(estimate: Estimate, distribution: str) -> float | None:
    """The test of all the slopes, as an F or as a χ², whichever of the two is printed."""
    test = only_equation(estimate).regression_test
    if test is None:
        return None
    wald = test.statistic * test.df[0] if test.distribution == "F" else test.statistic
    return wald / test.df[0] if distribution == "F" else wald


def _rho(estimate: Estimate) -> float:
    rho = only_equation(estimate).rho
    return np.nan if rho is None else rho


def _df(estimate: Estimate) -> int:
    """For a system, gretl takes off the mean number of coefficients in an equation, rounded down."""
    problem = estimate.fitted.problem
    return problem.sample.nobs - problem.sample.absorbed - problem.free_count // len(problem.designs)


def _as_row(test: Statistic) -> Floats:
    return np.array([[test.statistic, test.df[0], test.p_value]], dtype=float)


def _instrumented(estimate: Estimate) -> PartialledEquation:
    equation = only_equation(estimate)
    if equation.method in ("ols", "sur"):
        raise NotApplicable(Message("needs-instruments", "it follows an estimate by instrumental variables"))
    return equation.battery.form


def _sargan(estimate: Estimate) -> Floats:
    """Classical under any covariance. gretl centres the R² if the constant is among the instruments.

    That matters only where the equation has no constant, so that the residuals' mean is not zero.
    """
    form = _instrumented(estimate)
    test = overidentification.sargan(form)
    if CONST in estimate.estimated[0].instruments:
        unexplained = ratio_of_squares(form.residual_of(form.unexplained), form.residual[1:])
        test = chi_square(form.effective_nobs * (1 - unexplained), form.overidentification)
    return _as_row(test)


def _diagtest(estimate: Estimate) -> float:
    """The likelihood ratio after iterated SUR, and otherwise Breusch and Pagan's statistic."""
    test = estimate.tests.get("lr_diagonal") or estimate.tests.get("breusch_pagan")
    if not isinstance(test, Statistic):
        raise NotApplicable(Message("needs-system", "it needs the residuals of at least two equations"))
    return test.statistic


_FIGURES: dict[str, Callable[[Estimate], Figure | None]] = {
    "ess": _ess,
    "sigma": _sigma,
    "rsq": lambda estimate: only_equation(estimate).r_squared,
    "trsq": _trsq,
    "lnl": _lnl,
    "aic": lambda estimate: _of_weighted_data(estimate, only_equation(estimate).aic, -2),
    "bic": lambda estimate: _of_weighted_data(estimate, only_equation(estimate).bic, -2),
    "hqc": lambda estimate: _of_weighted_data(estimate, only_equation(estimate).hqc, -2),
    "Fstat": lambda estimate: _regression_statistic(estimate, "F"),
    "chisq": lambda estimate: _regression_statistic(estimate, "chi2"),
    "rho": _rho,
    "dw": lambda estimate: only_equation(estimate).durbin_watson,
    "df": _df,
    "ncoeff": lambda estimate: len(estimate.fitted.coefficients),
    "T": lambda estimate: estimate.nobs,
    "sargan": _sargan,
    "hausman": lambda estimate: _as_row(endogeneity.hausman(_instrumented(estimate))),
    "diagtest": _diagtest,
}
STATISTICS: dict[str, Callable[[Estimate], Figure]] = {
    name: partial(statistic, name=name) for name in _FIGURES
}
