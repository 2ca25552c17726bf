"""Tests that an equation's surplus instruments are uncorrelated with its error."""

from __future__ import annotations

import numpy as np

from simeq_cli.estimators.robust import Scores
from simeq_cli.inference.canonical import Canonical
from simeq_cli.inference.statistic import Statistic, chi_square, fisher, quadratic_form, ratio


def sargan(form: Canonical) -> Statistic:
    form.need_surplus()
    explained = form.explained @ form.weights
    return chi_square(form.nobs * ratio(explained, form.residual), form.surplus)


def basmann(form: Canonical) -> Statistic:
    form.need_surplus()
    explained, unexplained = form.explained @ form.weights, form.unexplained @ form.weights
    value = ratio(explained, unexplained) * form.spare_rows / form.surplus
    return fisher(value, form.surplus, form.spare_rows)


def lr_overid(form: Canonical) -> Statistic:
    form.need_surplus()
    return chi_square(form.nobs * np.log1p(form.liml_ratio), form.surplus)


def anderson_rubin_overid(form: Canonical) -> Statistic:
    form.need_surplus()
    return chi_square(form.nobs * form.liml_ratio, form.surplus)


def hansen_j(form: Canonical) -> Statistic:
    """The robust Sargan test, in the score form that equals two-step GMM's J."""
    form.need_surplus()
    assert form.problem.robustness is not None
    used = np.linalg.qr(form.excluded_basis.T @ form.explained[:, :-1], mode="complete")[0]
    spare = form.excluded_basis @ used[:, form.endogenous :]
    root = form.problem.robustness.root(Scores.of_one(spare, form.residual))
    return chi_square(quadratic_form(spare.T @ form.residual, root), form.surplus)
