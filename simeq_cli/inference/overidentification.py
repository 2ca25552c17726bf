"""Tests that an equation's surplus instruments are uncorrelated with its error.

Here u is the 2SLS residual, P projects on the instruments, M = I − P, and λ is LIML's root.
"""

from __future__ import annotations

import numpy as np

from simeq_cli.estimators.system import Scores
from simeq_cli.inference.partialled import PartialledEquation
from simeq_cli.inference.statistic import (
    NotApplicable,
    Statistic,
    chi_square,
    fisher,
    quadratic_form,
    ratio_of_squares,
)
from simeq_cli.messages import Message


def sargan(form: PartialledEquation) -> Statistic:
    """Sargan's (1958) T u′Pu / u′u."""
    form.need_overidentification()
    share = ratio_of_squares(form.residual_of(form.explained), form.residual)
    return chi_square(form.effective_nobs * share, form.overidentification)


def basmann(form: PartialledEquation) -> Statistic:
    """Basmann's (1960) u′Pu / u′Mu, as an F."""
    form.need_overidentification()
    odds = ratio_of_squares(form.residual_of(form.explained), form.residual_of(form.unexplained))
    value = odds * form.first_stage_df / form.overidentification
    return fisher(value, form.overidentification, form.first_stage_df)


def lr_overid(form: PartialledEquation) -> Statistic:
    """Anderson and Rubin's (1950) likelihood ratio, T ln λ."""
    form.need_overidentification()
    return chi_square(form.effective_nobs * np.log1p(form.liml_ratio), form.overidentification)


def anderson_rubin_overid(form: PartialledEquation) -> Statistic:
    """The linear form of that likelihood ratio, T(λ − 1)."""
    form.need_overidentification()
    return chi_square(form.effective_nobs * form.liml_ratio, form.overidentification)


def hansen_j(form: PartialledEquation) -> Statistic:
    """The robust Sargan test, in Wooldridge's (1995) score form, which equals two-step GMM's J."""
    form.need_overidentification()
    robustness = form.problem.robustness
    assert robustness is not None
    # With as many clusters as restrictions, J is that number whatever the data.
    if robustness.groups and robustness.groups <= form.overidentification:
        raise NotApplicable(
            Message("test-few-clusters", "it needs more clusters than over-identifying restrictions")
        )
    fitted = form.excluded_basis.T @ form.explained[:, :-1]
    beyond_fitted = np.linalg.qr(fitted, mode="complete")[0][:, form.endogenous_count :]
    surplus = form.excluded_basis @ beyond_fitted
    root = robustness.root(Scores.of_one(surplus, form.residual))
    return chi_square(quadratic_form(surplus.T @ form.residual, root), form.overidentification)
