"""What every kernel returns, and the formulas that several of them share."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from simeq_cli import linalg
from simeq_cli.arrays import Flags, Floats
from simeq_cli.estimators.system import Scores, SystemArrays, blocks_of


class RawEstimate(NamedTuple):
    """To first order, the error in `free` is `influence` times the sums of the `scores`."""

    free: Floats  # θ, of length K
    classical: Floats  # F, with K rows, where F F' is the classical covariance of θ
    scores: Scores
    influence: Floats  # K × scores
    methods: Sequence[str] = ()  # of each equation, where they differ
    kappas: Sequence[float] = ()
    sigma: Floats | None = None  # the errors' covariance that weighted the equations
    criterion: float | None = None  # of the moment conditions
    log_likelihood: float | None = None
    iterations: int | None = None


def classical_root(system: SystemArrays, scores: Scores) -> Floats:
    """A root of the scores' covariance under homoskedasticity. Their `right` must be the residuals."""
    left = scores.left[scores.left.any(axis=1)]
    if system.present is None and len(left) * len(system.equations) <= len(scores.owner):
        # Where the equations share their regressors, the roots of the two factors give a small one outright.
        errors = linalg.triangle(scores.right / np.sqrt(system.divisors))[: len(scores.right)]
        products = errors.T[scores.owner, :, None] * left.T[:, None, :]
        return np.asarray(products.reshape(len(scores.owner), len(errors) * len(left)))
    sigma = system.residual_covariance(scores.right, system.divisors)
    covariance = sigma[np.ix_(scores.owner, scores.owner)] * (left.T @ left)
    if system.present is not None:
        # Correlations that come from different rows need not fit together in a semi-definite matrix.
        return linalg.mended_root(covariance)[0]
    if len(system.equations) > len(scores.right):  # more equations than rows, so Σ is singular
        return linalg.pivoted_root(covariance)
    return linalg.root(covariance)


def gaussian_log_likelihood(residuals: Floats, nobs: int, correlated: Flags) -> float:
    """−(T/2)(m + m ln 2π + ln det Σ) for `residuals`, n × m, with Σ concentrated out and no Jacobian.

    Σ is zero outside the cells that are `correlated`, m × m.
    """
    count = residuals.shape[1]
    log_determinant = sum(linalg.log_determinant(residuals[:, block]) for block in blocks_of(correlated))
    return float(-nobs / 2 * (count * (1 + np.log(2 * np.pi / nobs)) + log_determinant))
