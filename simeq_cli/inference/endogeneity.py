"""Hausman's test of 2SLS against OLS, in its regression and contrast forms.

S₀ is the sum of squared residuals of OLS, and S₁ that of OLS with the first-stage residuals added. See
J. A. Hausman (1978), "Specification Tests in Econometrics", Econometrica 46.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from simeq_cli import linalg
from simeq_cli.arrays import Floats
from simeq_cli.inference.partialled import PartialledEquation
from simeq_cli.inference.statistic import (
    Statistic,
    chi_square,
    quadratic_form,
    ratio_of_squares,
    too_few_rows,
)


class _ControlRegression(NamedTuple):
    """The OLS regression with the first-stage residuals added."""

    directions: Floats  # what they add to the regressors, orthonormal
    ols_residual: Floats
    residual: Floats
    gain: Floats  # its sum of squares is the fall in the residuals', and also the contrast's quadratic form


def _control_regression(form: PartialledEquation) -> _ControlRegression:
    form.need_endogenous()
    regressors = form.partialled[:, :-1]
    basis = np.linalg.qr(np.hstack([regressors, form.unexplained[:, :-1]]))[0]
    directions = basis[:, form.endogenous_count :]
    ols_residual = linalg.residuals(form.partialled[:, -1], regressors)
    along = directions.T @ ols_residual
    if form.problem.residual_df(form.design) <= form.endogenous_count:
        raise too_few_rows()
    return _ControlRegression(directions, ols_residual, ols_residual - directions @ along, along)


def hausman(form: PartialledEquation) -> Statistic:
    """T(S₀ − S₁)/S₁, the form that gretl prints."""
    control = _control_regression(form)
    return chi_square(
        form.effective_nobs * ratio_of_squares(control.gain, control.residual), form.endogenous_count
    )


def wu_hausman(form: PartialledEquation) -> Statistic:
    """Wu's (1973) F test of the first-stage residuals: exact for normal errors, and with a robust form."""
    control = _control_regression(form)
    parameters = form.design.size + form.endogenous_count
    return form.f_test(
        control.directions, control.ols_residual, control.residual, form.endogenous_count, parameters
    )


def hausman_ols_variance(form: PartialledEquation) -> Statistic:
    """The contrast with OLS's error variance, T(S₀ − S₁)/S₀, which is Durbin's (1954) test."""
    control = _control_regression(form)
    return chi_square(
        form.effective_nobs * ratio_of_squares(control.gain, control.ols_residual), form.endogenous_count
    )


def hausman_iv_variance(form: PartialledEquation) -> Statistic:
    """The contrast with 2SLS's error variance."""
    return chi_square(
        form.effective_nobs * ratio_of_squares(_control_regression(form).gain, form.residual),
        form.endogenous_count,
    )


def hausman_separate_variances(form: PartialledEquation) -> Statistic:
    """The contrast, where each estimator has its own error variance.

    Both variances take one divisor, so 2SLS's is the larger, and the statistic is never negative.
    """
    control = _control_regression(form)
    basis, upper = np.linalg.qr(form.partialled[:, :-1])  # in these units OLS's variance is σ² I
    contrast = basis.T @ form.residual
    spread = upper @ linalg.invert_triangle(linalg.triangle(form.explained[:, :-1]))
    iv_ssr, ols_ssr = form.residual @ form.residual, control.ols_residual @ control.ols_residual
    divisor = form.problem.residual_df(form.design) if form.problem.options.df_corr else form.effective_nobs
    variance = (iv_ssr * spread @ spread.T - ols_ssr * np.eye(form.endogenous_count)) / divisor
    return chi_square(quadratic_form(contrast, linalg.root(variance)), form.endogenous_count)
