"""Hausman's test of 2SLS against OLS, in its regression and contrast forms."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from simeq_cli import linalg
from simeq_cli.arrays import Floats
from simeq_cli.inference.canonical import Canonical
from simeq_cli.inference.statistic import NotApplicable, Statistic, chi_square, quadratic_form, ratio


class _Control(NamedTuple):
    """The OLS regression with the first-stage residuals added."""

    directions: Floats  # what they add to the regressors, orthonormal
    ols_residual: Floats
    residual: Floats
    gain: Floats  # its sum of squares is the fall in the residuals', and also the contrast's quadratic form


def _control(form: Canonical) -> _Control:
    form.need_endogenous()
    regressors = form.partialled[:, :-1]
    basis = np.linalg.qr(np.hstack([regressors, form.unexplained[:, :-1]]))[0]
    directions = basis[:, form.endogenous :]
    ols_residual = linalg.residuals(form.partialled[:, -1], regressors)
    along = directions.T @ ols_residual
    if form.problem.residual_df(form.design) <= form.endogenous:
        raise NotApplicable("there are too few rows")
    return _Control(directions, ols_residual, ols_residual - directions @ along, along)


def hausman(form: Canonical) -> Statistic:
    control = _control(form)
    return chi_square(form.nobs * ratio(control.gain, control.residual), form.endogenous)


def wu_hausman(form: Canonical) -> Statistic:
    control = _control(form)
    parameters = form.design.size + form.endogenous
    return form.f_test(
        control.directions, control.ols_residual, control.residual, form.endogenous, parameters
    )


def hausman_ols_variance(form: Canonical) -> Statistic:
    control = _control(form)
    return chi_square(form.nobs * ratio(control.gain, control.ols_residual), form.endogenous)


def hausman_iv_variance(form: Canonical) -> Statistic:
    return chi_square(form.nobs * ratio(_control(form).gain, form.residual), form.endogenous)


def hausman_separate_variances(form: Canonical) -> Statistic:
    """Both variances take one divisor, so 2SLS's is the larger, and the statistic is never negative."""
    control = _control(form)
    basis, upper = np.linalg.qr(form.partialled[:, :-1])  # in these units OLS's variance is σ² I
    contrast = basis.T @ form.residual
    spread = upper @ linalg.invert_triangle(linalg.triangle(form.explained[:, :-1]))
    iv_ssr, ols_ssr = form.residual @ form.residual, control.ols_residual @ control.ols_residual
    divisor = form.problem.residual_df(form.design) if form.problem.options.df_corr else form.nobs
    variance = (iv_ssr * spread @ spread.T - ols_ssr * np.eye(form.endogenous)) / divisor
    return chi_square(quadratic_form(contrast, linalg.root(variance)), form.endogenous)
