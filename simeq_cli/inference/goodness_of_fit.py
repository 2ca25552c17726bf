"""How well an equation fits: R², the likelihood and its criteria, and the residuals' persistence."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from simeq_cli import linalg
from simeq_cli.arrays import Floats
from simeq_cli.data.sample import Sample
from simeq_cli.estimators.fit import gaussian_log_likelihood
from simeq_cli.estimators.problem import EquationDesign, EstimationProblem
from simeq_cli.inference.partialled import PartialledEquation
from simeq_cli.model.specification import CONST


class Variation(NamedTuple):
    """Of the dependent variable and the residuals. None is a figure that the equation does not have."""

    ssr: float | None = None
    std_error: float | None = None
    r_squared: float | None = None
    adjusted_r_squared: float | None = None
    within_r_squared: float | None = None
    dependent_mean: float | None = None
    dependent_sd: float | None = None


class Likelihood(NamedTuple):
    """The log-likelihood, and Akaike's, Schwarz's and Hannan and Quinn's criteria."""

    log_likelihood: float | None = None
    aic: float | None = None
    bic: float | None = None
    hqc: float | None = None


class Persistence(NamedTuple):
    """Durbin and Watson's statistic, and the residuals' slope on their own first lag."""

    durbin_watson: float | None = None
    rho: float | None = None


def variation(problem: EstimationProblem, design: EquationDesign, method: str, residual: Floats) -> Variation:
    """R² is the squared correlation of the actual and fitted values; uncentred for OLS without a constant.

    Under fixed effects the fitted values include them, and the within R² is that of the data without them.
    """
    sample, actual = problem.sample, design.dependent
    ssr, residual_df = float(residual @ residual), problem.residual_df(design)
    has_constant = bool(sample.absorbed) or CONST in design.equation.regressors
    mean, total = _mean_and_total(sample, design)
    r_squared = adjusted = within = deviation = None
    if method == "ols" and not has_constant:
        r_squared = 1 - ssr / float(actual @ actual) if actual.any() else None
    elif total is not None:
        noise = linalg.RANK**2 * float(actual @ actual)
        means = 1 if sample.names[0] == CONST else 0  # the coordinate that holds the means, if there is one
        r_squared = _squared_correlation(actual[means:], residual[means:], noise)
        if sample.effects:
            # What the effects explain is one more coordinate, in which the residuals are zero.
            between = math.sqrt(max(total - float(actual @ actual), 0))
            within = r_squared
            r_squared = _squared_correlation(np.append(actual, between), np.append(residual, 0), noise)
    if r_squared is not None:
        total_df = sample.nobs - 1 if has_constant else sample.nobs
        adjusted = 1 - (1 - r_squared) * total_df / residual_df
    if total is not None and sample.nobs > 1:
        mean_weight = 1 if sample.weights is None else sample.weights.mean()
        deviation = math.sqrt(total / mean_weight / (sample.nobs - 1))
    std_error = math.sqrt(ssr / (residual_df if problem.options.df_corr else sample.effective_nobs))
    return Variation(ssr, std_error, r_squared, adjusted, within, mean, deviation)


def log_weights(sample: Sample) -> float:
    """What the weights add to the log-likelihood of one variable: half the sum of their logs."""
    return 0.0 if sample.weights is None else float(np.log(sample.weights).sum()) / 2


def least_squares_likelihood(
    problem: EstimationProblem, design: EquationDesign, residual: Floats
) -> Likelihood:
    """That of a regression with normal errors."""
    value = gaussian_log_likelihood(residual[:, None], problem.sample.nobs, np.ones((1, 1), dtype=bool))
    return _with_criteria(value + log_weights(problem.sample), problem.sample, design)


def limited_information_likelihood(form: PartialledEquation) -> Likelihood:
    """LIML's, which is also that of 2SLS on an exactly identified equation.

    It is −(T/2)(ln 2π + ln λ + ln det W), where λ is LIML's root and W holds the cross-products of the
    reduced form's residuals (Davidson and MacKinnon, 2004, section 12.5). The constant is gretl's.
    """
    if linalg.first_dependence(form.unexplained, linalg.norms(form.partialled)):
        return Likelihood()
    sample = form.problem.sample
    logs = math.log(math.tau) + math.log1p(form.liml_ratio) + linalg.log_determinant(form.unexplained)
    value = -sample.nobs / 2 * logs + (form.endogenous_count + 1) * log_weights(sample)
    return _with_criteria(value, sample, form.design)


def persistence(sample: Sample, residuals: Floats) -> list[Persistence]:
    """For each column of `residuals`, over the pairs of adjacent periods of a time series."""
    count = residuals.shape[1]
    if sample.rows is None or sample.rows.timeline.kind != "time series" or sample.rows.timeline.fault:
        return [Persistence()] * count
    changes, products, lagged_squares = np.zeros((3, count))
    for part, block in sample.row_blocks(residuals, overlap=1):
        is_adjacent = np.diff(sample.clock[part.stop - len(block) : part.stop]) == 1
        current, lagged = block[1:][is_adjacent], block[:-1][is_adjacent]
        changes += linalg.norms(current - lagged) ** 2
        products += np.einsum("ij,ij->j", current, lagged)
        lagged_squares += linalg.norms(lagged) ** 2
    squares, found = linalg.norms(residuals) ** 2, []
    for column in range(count):
        if changes[column] and lagged_squares[column]:
            rho = products[column] / lagged_squares[column]
            found.append(Persistence(float(changes[column] / squares[column]), float(rho)))
        else:
            found.append(Persistence())
    return found


def _mean_and_total(sample: Sample, design: EquationDesign) -> tuple[float | None, float | None]:
    """The dependent variable's mean, and its sum of squares about that. Cross-products may lack either."""
    actual = design.dependent
    if sample.effects:
        return sample.raw_moments(design.equation.dependent)
    if sample.names[0] == CONST:
        return float(actual[0] / sample.factor[0, 0]), linalg.sum_of_squares(actual[1:])
    return None, linalg.sum_of_squares(actual) if sample.absorbed else None


def _squared_correlation(actual: Floats, residual: Floats, noise: float) -> float | None:
    """Of actual and fitted values, from centred vectors. A sum of squares under `noise` is taken as zero."""
    fitted = actual - residual
    total, explained = float(actual @ actual), float(fitted @ fitted)
    if total <= noise:
        return None
    if explained <= noise:
        return 0.0
    return min(float(actual @ fitted) ** 2 / total / explained, 1.0)


def _with_criteria(log_likelihood: float, sample: Sample, design: EquationDesign) -> Likelihood:
    parameters, deviance, log_nobs = design.size + sample.absorbed, -2 * log_likelihood, math.log(sample.nobs)
    return Likelihood(
        log_likelihood,
        aic=deviance + 2 * parameters,
        bic=deviance + parameters * log_nobs,
        hqc=deviance + 2 * parameters * math.log(log_nobs) if log_nobs > 0 else None,
    )
