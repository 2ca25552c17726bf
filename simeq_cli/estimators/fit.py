"""What every estimator returns, and the covariance that follows from it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from simeq_cli import linalg
from simeq_cli.arrays import Floats
from simeq_cli.estimators.problem import EstimationProblem
from simeq_cli.estimators.robust import Scores


class RawEstimate(NamedTuple):
    """To first order, the error in `free` is `influence` times the sums of the `scores`."""

    free: Floats  # each equation's θ, stacked
    classical: Floats  # F, where F F' is the classical covariance of `free`
    scores: Scores
    influence: Floats
    methods: Sequence[str] = ()  # of each equation, where they differ
    kappas: Sequence[float] = ()
    sigma: Floats | None = None  # the errors' covariance that weighted the equations
    criterion: float | None = None  # of the moment conditions
    log_likelihood: float | None = None
    iterations: int | None = None


def coefficients(problem: EstimationProblem, fit: RawEstimate) -> Floats:
    parts = zip(problem.designs, problem.split(fit.free), strict=True)
    return np.concatenate(
        [design.coefficients.offset + design.coefficients.basis @ part for design, part in parts]
    )


def covariance_root(problem: EstimationProblem, fit: RawEstimate) -> Floats:
    """F, where F F' is the covariance of all the coefficients that the options ask for."""
    root, robustness = fit.classical, problem.robustness
    if robustness is not None:
        influence = fit.influence
        if problem.options.robust_correction:
            factors = np.sqrt([robustness.correction(design.size) for design in problem.designs])
            influence = influence * factors[fit.scores.owner]
        root = influence @ robustness.root(fit.scores)
    return for_every_coefficient(problem, root)


def for_every_coefficient(problem: EstimationProblem, root: Floats) -> Floats:
    """The root of a covariance of θ, as that of the coefficients."""
    parts = zip(problem.designs, problem.split(root), strict=True)
    return np.vstack([design.coefficients.basis @ part for design, part in parts])


def classical_root(problem: EstimationProblem, scores: Scores) -> Floats:
    """The root of the scores' covariance under homoskedasticity, where `right` holds the residuals."""
    scaled = scores.right / np.sqrt(problem.divisors())
    sigma = scaled.T @ scaled
    return linalg.root(sigma[np.ix_(scores.owner, scores.owner)] * (scores.left.T @ scores.left))


def gaussian_log_likelihood(residuals: Floats, nobs: int, diagonal: bool) -> float:
    """With the errors' covariance concentrated out, and without a Jacobian."""
    count = residuals.shape[1]
    log_determinant = (
        2 * np.log(linalg.norms(residuals)).sum() if diagonal else linalg.log_determinant(residuals)
    )
    return float(-nobs / 2 * (count * (1 + np.log(2 * np.pi / nobs)) + log_determinant))
