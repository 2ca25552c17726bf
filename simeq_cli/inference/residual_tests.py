"""Tests of an equation's errors that stay valid when it is estimated by instrumental variables."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from simeq_cli import linalg
from simeq_cli.arrays import Floats, Ints
from simeq_cli.data.sample import Rows, Sample
from simeq_cli.estimators.problem import EquationDesign, EstimationProblem
from simeq_cli.inference.partialled import PartialledEquation
from simeq_cli.inference.statistic import (
    NotApplicable,
    Statistic,
    chi_square,
    exact_fit,
    fisher,
    quadratic_form,
    too_few_rows,
)
from simeq_cli.messages import Message

_MOST_DEFAULT_LAGS = 12


class Residuals:
    """An equation's 2SLS residuals, which are its OLS residuals if it has no endogenous regressor.

    `vector` holds them, scaled to a mean square of one. `instruments` is an orthonormal basis.
    """

    def __init__(self, problem: EstimationProblem, design: EquationDesign) -> None:
        self.problem, self.design, self.sample = problem, design, problem.sample
        need_rows(self.sample)
        if problem.model.instrumented(design.number):
            form = PartialledEquation(problem, design)
            self.instruments, residual = form.instruments.basis, form.residual
        else:
            self.instruments = np.linalg.qr(design.regressors)[0]
            residual = linalg.residuals(design.target, design.regressors)
        if problem.fits_exactly(design, residual):
            raise exact_fit()
        self.vector: Floats = residual * np.sqrt(self.sample.nobs) / np.linalg.norm(residual)

    @cached_property
    def rows(self) -> Floats:
        """`vector` as a column of data."""
        return self.sample.as_rows(self.vector[:, None])[:, 0]


def need_rows(sample: Sample) -> Rows:
    """The rows of a sample whose residuals can stand for its errors, one by one."""
    if sample.effects:
        raise NotApplicable(
            Message("test-absorbed", "under --absorb, the residuals of a group are not independent draws")
        )
    return sample.need_rows()


def need_equal_weights(sample: Sample) -> None:
    if sample.weights is not None:
        raise NotApplicable(Message("test-weighted", "it is not defined under --weights"))


def need_dates(sample: Sample) -> Ints:
    """The sample's clock: a number for each row, whose differences are periods."""
    if need_rows(sample).timeline.kind == "undated":
        raise NotApplicable(Message("test-undated", "the data are not a time series"))
    return sample.clock


def lags_of(values: Floats, clock: Ints, order: int, missing: float) -> Floats:
    """Lags 1 to `order` of a column, rows × `order`, with `missing` where the period is not in the sample."""
    lagged = np.empty((len(values), order))
    for lag in range(1, order + 1):
        earlier = np.searchsorted(clock, clock - lag)
        lagged[:, lag - 1] = np.where(clock[earlier] == clock - lag, values[earlier], missing)
    return lagged


def autocorrelation(residuals: Residuals) -> Statistic:
    """Godfrey's (1994) test: the lagged residuals join the regressors and the instruments."""
    sample, design = residuals.sample, residuals.design
    clock = need_dates(sample)
    order = residuals.problem.options.lags or min(need_rows(sample).timeline.frequency, _MOST_DEFAULT_LAGS)
    df = residuals.problem.residual_df(design) - order
    if df < 1 or residuals.instruments.shape[1] + order >= sample.nobs:
        raise too_few_rows()
    lagged = lags_of(residuals.rows, clock, order, 0.0)

    # The lags need further coordinates, for what of them lies outside the span of the variables.
    known = np.column_stack([residuals.instruments, design.regressors, residuals.vector])
    span = np.linalg.qr(known[:, linalg.independent_columns(known)[0]])[0]
    along = sample.products(span, lagged)
    lags = np.vstack([span @ along, linalg.root(lagged.T @ lagged - along.T @ along).T])
    padding = ((0, order), (0, 0))
    instruments, regressors = np.pad(residuals.instruments, padding), np.pad(design.regressors, padding)
    return added_lags_f(np.pad(residuals.vector, (0, order)), regressors, instruments, lags, df)


def added_lags_f(
    residual: Floats, regressors: Floats, instruments: Floats, lags: Floats, df: int
) -> Statistic:
    """The F test of `lags` in the 2SLS regression of `residual`, where they are instruments of their own.

    All four have the same rows, which may be those of the data or of its factor.
    """
    instruments, regressors = np.hstack([instruments, lags]), np.hstack([regressors, lags])
    if linalg.first_dependence(instruments, tolerance=linalg.COVARIANCE_RANK):
        raise NotApplicable(
            Message("test-redundant-lags", "the lagged residuals are a combination of the instruments")
        )
    basis, order = np.linalg.qr(instruments)[0], lags.shape[1]
    directions, upper = np.linalg.qr(basis.T @ regressors)
    effects = directions.T @ (basis.T @ residual)
    error = residual - regressors @ np.linalg.solve(upper, effects)
    return fisher(np.sum(effects[-order:] ** 2) / order / (error @ error / df), order, df)


def heteroskedasticity(residuals: Residuals) -> Statistic:
    """Pagan and Hall's (1983) general test, that the squared errors do not move with the instruments."""
    sample, errors, instruments = residuals.sample, residuals.rows, residuals.instruments
    need_equal_weights(sample)
    centred = instruments.copy()
    centred[0] = 0  # only the first coordinate holds the means
    kept = linalg.independent_columns(centred, np.ones(centred.shape[1]))[0]
    if not kept:
        raise only_a_constant()
    indicators = np.linalg.qr(centred[:, kept])[0]
    fitted, upper = np.linalg.qr(instruments @ (instruments.T @ residuals.design.regressors))
    regressors = residuals.design.regressors @ linalg.invert_triangle(upper)
    moments, slopes = np.zeros(len(kept)), np.zeros((len(kept), regressors.shape[1]))
    for part, block in sample.row_blocks(np.hstack([indicators, regressors])):
        weighted = block[:, : len(kept)] * errors[part, None]
        moments += weighted.T @ errors[part]
        slopes += weighted.T @ block[:, len(kept) :]
    skew = np.mean(errors**3) * indicators.T @ fitted @ slopes.T
    variance = (np.mean(errors**4) - 1) * np.eye(len(kept)) - 2 * (skew + skew.T) + 4 * slopes @ slopes.T
    return chi_square(quadratic_form(moments, linalg.root(variance)), len(kept))


def only_a_constant() -> NotApplicable:
    return NotApplicable(Message("test-only-constant", "the equation has nothing but a constant"))


def normality(residuals: Residuals) -> Statistic:
    return doornik_hansen(residuals.rows)


def doornik_hansen(values: Floats) -> Statistic:
    """Doornik and Hansen's (2008) test: skewness and kurtosis, each transformed to a standard normal."""
    n, spread = float(len(values)), values.std()
    if n < 8 or spread <= linalg.COVARIANCE_RANK * np.sqrt(np.mean(values**2)):
        raise NotApplicable(Message("test-normality", "it needs at least 8 rows, and residuals that vary"))
    standard = (values - values.mean()) / spread
    skewness, kurtosis = np.mean(standard**3), np.mean(standard**4)
    # The names are those of the paper's appendix.
    beta = 3 * (n * n + 27 * n - 70) * (n + 1) * (n + 3) / ((n - 2) * (n + 5) * (n + 7) * (n + 9))
    omega2 = np.sqrt(2 * (beta - 1)) - 1
    y = skewness * np.sqrt((omega2 - 1) * (n + 1) * (n + 3) / (12 * (n - 2)))
    z1 = np.arcsinh(y) / np.sqrt(np.log(omega2) / 2)
    unit = (n + 5) * (n + 7) / (6 * (n - 3) * (n + 1) * (n * n + 15 * n - 4))
    alpha = unit * ((n - 2) * (n * n + 27 * n - 70) + skewness**2 * (n - 7) * (n * n + 2 * n - 5))
    chi = (kurtosis - 1 - skewness**2) * unit * (n**3 + 37 * n * n + 11 * n - 313)
    z2 = (np.cbrt(chi / (2 * alpha)) - 1 + 1 / (9 * alpha)) * np.sqrt(9 * alpha)
    return chi_square(z1**2 + z2**2, 2)
