"""Tests of an equation's errors that stay valid when it is estimated by instrumental variables."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from simeq_cli import linalg
from simeq_cli.arrays import Floats
from simeq_cli.estimators.problem import EquationDesign, EstimationProblem
from simeq_cli.inference.canonical import Canonical
from simeq_cli.inference.statistic import NotApplicable, Statistic, chi_square, fisher, quadratic_form


class Residuals:
    """An equation's 2SLS residuals, which are its OLS residuals if it has no endogenous regressor."""

    def __init__(self, problem: EstimationProblem, design: EquationDesign) -> None:
        self.problem, self.design, self.sample = problem, design, problem.sample
        self.sample.need_rows("it")
        if problem.model.instrumented(design.number):
            form = Canonical(problem, design)
            self.instruments, self.vector = form.instruments.basis, form.residual
        else:
            self.instruments = np.linalg.qr(design.regressors)[0]
            self.vector = linalg.residuals(design.target, design.regressors)
        if problem.fits_exactly(design, self.vector):
            raise NotApplicable("the equation fits exactly")
        self.vector = self.vector * np.sqrt(self.sample.nobs) / np.linalg.norm(self.vector)

    @cached_property
    def rows(self) -> Floats:
        """Scaled to a mean square of one."""
        return self.sample.as_rows(self.vector[:, None])[:, 0]


def autocorrelation(residuals: Residuals) -> Statistic:
    """Godfrey's (1994) test: the lagged residuals join the regressors and the instruments."""
    sample, design = residuals.sample, residuals.design
    timeline = sample.need_rows("it").timeline
    if timeline.kind == "undated":
        raise NotApplicable("the data are not a time series")
    order = residuals.problem.options.lags or min(timeline.frequency, 12)
    spare = residuals.problem.residual_df(design) - order
    if spare < 1 or residuals.instruments.shape[1] + order >= sample.nobs:
        raise NotApplicable("there are too few rows")
    lagged = np.zeros((sample.nobs, order))
    for lag in range(1, order + 1):
        earlier = np.searchsorted(sample.clock, sample.clock - lag)
        lagged[:, lag - 1] = np.where(sample.clock[earlier] == sample.clock - lag, residuals.rows[earlier], 0)

    # The lags need further coordinates, for what of them lies outside the span of the variables.
    known = np.column_stack([residuals.instruments, design.regressors, residuals.vector])
    span = np.linalg.qr(known[:, linalg.independent_columns(known)[0]])[0]
    along = sample.products(span, lagged)
    lags = np.vstack([span @ along, linalg.root(lagged.T @ lagged - along.T @ along).T])
    instruments, regressors = (
        np.hstack([np.pad(vectors, ((0, order), (0, 0))), lags])
        for vectors in (residuals.instruments, design.regressors)
    )
    if linalg.first_dependence(instruments, tolerance=linalg.COVARIANCE_RANK):
        raise NotApplicable("the lagged residuals are a combination of the instruments")
    basis, target = np.linalg.qr(instruments)[0], np.pad(residuals.vector, (0, order))
    directions, upper = np.linalg.qr(basis.T @ regressors)
    effects = directions.T @ (basis.T @ target)
    error = target - regressors @ np.linalg.solve(upper, effects)
    return fisher(np.sum(effects[design.size :] ** 2) / order / (error @ error / spare), order, spare)


def heteroskedasticity(residuals: Residuals) -> Statistic:
    """Pagan and Hall's (1983) general test, that the squared errors do not move with the instruments."""
    sample, errors, instruments = residuals.sample, residuals.rows, residuals.instruments
    centred = instruments.copy()
    centred[0] = 0
    kept = linalg.independent_columns(centred, np.ones(centred.shape[1]))[0]
    if not kept:
        raise NotApplicable("the equation has nothing but a constant")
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


def normality(residuals: Residuals) -> Statistic:
    """Doornik and Hansen's (2008) test: skewness and kurtosis, each transformed to a standard normal."""
    n = float(residuals.sample.nobs)
    spread = residuals.rows.std()
    if n < 8 or spread < linalg.COVARIANCE_RANK:
        raise NotApplicable("it needs at least 8 rows, and residuals that vary")
    standard = (residuals.rows - residuals.rows.mean()) / spread
    skewness, kurtosis = np.mean(standard**3), np.mean(standard**4)
    beta = 3 * (n * n + 27 * n - 70) * (n + 1) * (n + 3) / ((n - 2) * (n + 5) * (n + 7) * (n + 9))
    omega2 = np.sqrt(2 * (beta - 1)) - 1
    z1 = np.arcsinh(skewness * np.sqrt((omega2 - 1) * (n + 1) * (n + 3) / (12 * (n - 2)))) / np.sqrt(
        np.log(omega2) / 2
    )
    unit = (n + 5) * (n + 7) / (6 * (n - 3) * (n + 1) * (n * n + 15 * n - 4))
    alpha = unit * ((n - 2) * (n * n + 27 * n - 70) + skewness**2 * (n - 7) * (n * n + 2 * n - 5))
    chi = (kurtosis - 1 - skewness**2) * unit * (n**3 + 37 * n * n + 11 * n - 313)
    z2 = (np.cbrt(chi / (2 * alpha)) - 1 + 1 / (9 * alpha)) * np.sqrt(9 * alpha)
    return chi_square(z1**2 + z2**2, 2)
