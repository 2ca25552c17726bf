"""The Lagrange multiplier test for terms that an equation leaves out."""

from __future__ import annotations

import numpy as np

from simeq_cli import linalg
from simeq_cli.arrays import Floats
from simeq_cli.inference.statistic import NotApplicable, Statistic, chi_square, exact_fit, too_few_rows
from simeq_cli.messages import Message


def lagrange_multiplier(dependent: Floats, regressors: Floats, added: Floats) -> Statistic:
    """T·R² of the OLS residuals on the regressors and the added terms (Engle 1982).

    `dependent` has T values, `regressors` is T × k, and `added` is T × q. An added term that is a
    combination of the others counts for no degree of freedom.
    """
    columns, size = np.column_stack([regressors, added]), regressors.shape[1]
    if len(dependent) <= columns.shape[1]:
        raise too_few_rows()
    kept = linalg.independent_columns(columns)[0]
    if len(kept) <= size:
        raise NotApplicable(
            Message("nothing-added", "there is no term to add that the equation does not span")
        )
    basis = np.linalg.qr(columns[:, kept])[0]
    residuals = dependent - basis[:, :size] @ (basis[:, :size].T @ dependent)
    if linalg.sum_of_squares(residuals) <= linalg.RANK**2 * linalg.sum_of_squares(dependent):
        raise exact_fit()
    share = linalg.sum_of_squares(basis[:, size:].T @ residuals) / linalg.sum_of_squares(residuals)
    return chi_square(len(dependent) * share, len(kept) - size)
