"""Least squares on the whole system: SUR and 3SLS, and OLS or 2SLS under restrictions across equations."""

from __future__ import annotations

import numpy as np

from simeq_cli import linalg
from simeq_cli.arrays import Floats
from simeq_cli.errors import SimeqError
from simeq_cli.estimators import kclass
from simeq_cli.estimators.coordinates import Coordinates
from simeq_cli.estimators.fit import RawEstimate, classical_root, gaussian_log_likelihood
from simeq_cli.estimators.iteration import iterate
from simeq_cli.estimators.problem import EstimationProblem
from simeq_cli.estimators.robust import Scores


def fit_unweighted(problem: EstimationProblem, instrumented: bool) -> RawEstimate:
    """OLS or 2SLS: the least sum of the equations' criteria."""
    if problem.ties is None:
        return kclass.fit_each(problem, "2sls" if instrumented else "ols")
    coordinates = Coordinates(problem, instrumented, np.ones(len(problem.designs)))
    influence = coordinates.mapping_of_gradients(np.eye(problem.free_count))
    free = problem.ties.offset
    for _ in range(2):  # the second pass corrects the rounding of the first
        free = free + influence @ coordinates.own(coordinates.left.T @ problem.residuals(free))
    scores = Scores(coordinates.left, problem.residuals(free), coordinates.owner)
    return RawEstimate(free, influence @ classical_root(problem, scores), scores, influence)


def error_covariance(problem: EstimationProblem, residuals: Floats) -> Floats:
    """The Σ that weights the equations. A singular one is an error."""
    diagonal = problem.options.sigma == "diagonal"
    if fault := problem.singular_residuals(residuals, diagonal):
        raise SimeqError(*fault)
    scaled = residuals / np.sqrt(problem.divisors())
    return np.diag(linalg.norms(scaled) ** 2) if diagonal else scaled.T @ scaled


def fit_weighted(problem: EstimationProblem, instrumented: bool) -> RawEstimate:
    """SUR, or 3SLS where all the equations have the same instruments."""
    start = fit_unweighted(problem, instrumented).free
    scales = np.sqrt(np.diag(error_covariance(problem, problem.residuals(start))))
    coordinates = Coordinates(problem, instrumented, scales)
    left = coordinates.left
    overlaps = left.T @ left

    def weighting(free: Floats) -> tuple[Floats, Floats, Floats]:
        sigma = error_covariance(problem, problem.residuals(free))
        weights = np.linalg.inv(sigma / np.outer(scales, scales))
        return sigma, weights, coordinates.reduce_both(overlaps * coordinates.spread(weights))

    def step(free: Floats) -> tuple[Floats, float]:
        _, weights, normal = weighting(free)
        gradient = coordinates.reduce(coordinates.own(left.T @ (problem.residuals(free) / scales @ weights)))
        move = np.linalg.solve(normal, gradient)
        return free + coordinates.mapping @ move, float(np.sqrt(abs(move @ gradient)))

    free, before, iterations = iterate(problem, step, start)
    sigma, weights, normal = weighting(before)
    root = linalg.invert_triangle(np.linalg.cholesky(normal).T)
    residuals = problem.residuals(free)
    log_likelihood = None
    if iterations and not instrumented:
        log_likelihood = gaussian_log_likelihood(
            residuals, problem.sample.nobs, problem.options.sigma == "diagonal"
        )
    return RawEstimate(
        free,
        coordinates.mapping @ root,
        Scores(left, residuals / scales @ weights, coordinates.owner),
        coordinates.mapping_of_gradients(root @ root.T),
        sigma=sigma,
        log_likelihood=log_likelihood,
        iterations=iterations,
    )
