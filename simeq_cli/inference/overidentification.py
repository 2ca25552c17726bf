"""Tests that an equation's surplus instruments are uncorrelated with its error."""

from __future__ import annotations

import numpy as np

from simeq_cli.estimators.robust import Scores
from simeq_cli.inference.canonical import Canonical
from simeq_cli.inference.statistic import NotApplicable, Statistic, chi_square, fisher, quadratic_form, ratio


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
    robustness = form.problem.robustness
    assert robustness is not None
    if robustness.groups and robustness.groups <= form.surplus:  # where they are equal, J is that number
        raise NotApplicable("it needs more clusters than over-identifying restrictions")
    spare = form.excluded_beyond(form.explained[:, :-1])
    root = robustness.root(Scores.of_one(spare, form.residual))
    return chi_square(quadratic_form(spare.T @ form.residual, root), form.surplus)
