"""The kernels for a whole system: SUR and 3SLS, and OLS or 2SLS with restrictions across equations."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from simeq_cli import linalg
from simeq_cli.arrays import Flags, Floats, Ints
from simeq_cli.estimators import kclass
from simeq_cli.estimators.coordinates import Coordinates
from simeq_cli.estimators.fit import RawEstimate, classical_root, gaussian_log_likelihood
from simeq_cli.estimators.iteration import reweight
from simeq_cli.estimators.system import Scores, SystemArrays


def fit_unweighted(system: SystemArrays, instrumented: bool) -> RawEstimate:
    """OLS or, if `instrumented`, 2SLS: the least sum of the equations' criteria."""
    if system.ties is None:
        fits = [kclass.fit_kclass(equation, float(instrumented)) for equation in system.equations]
        return kclass.stacked(system, fits)
    coordinates = Coordinates(system, instrumented, np.ones(len(system.equations)))
    influence = coordinates.mapping_of_gradients(np.eye(system.free_count))
    free = system.ties.offset
    for _ in range(2):  # the second pass corrects the rounding of the first
        free = free + influence @ coordinates.own(coordinates.left.T @ system.residuals(free))
    scores = Scores(coordinates.left, system.residuals(free), coordinates.owner)
    return RawEstimate(free, influence @ classical_root(system, scores), scores, influence)


def fit_weighted(system: SystemArrays, instrumented: bool, iterate: bool = False) -> RawEstimate:
    """SUR (Zellner, 1962) or, if `instrumented`, 3SLS (Zellner and Theil, 1962).

    For 3SLS all the equations must have the same instruments. Σ comes from the residuals of OLS or 2SLS
    or, with `iterate`, from the estimate's own.
    """
    start = fit_unweighted(system, instrumented).free
    criterion = _Criterion(system, instrumented, start)
    free, previous, iterations = reweight(criterion.step, start, iterate)
    weighting, coordinates = criterion.weighting(previous), criterion.coordinates
    root = linalg.invert_triangle(np.linalg.cholesky(weighting.normal).T)
    log_likelihood = None
    if iterate and not instrumented and system.present is None:
        log_likelihood = gaussian_log_likelihood(system.residuals(free), system.nobs, system.correlated)
    return RawEstimate(
        free,
        coordinates.mapping @ root,
        Scores(coordinates.left, criterion.weighted_errors(free, weighting), coordinates.owner),
        coordinates.mapping_of_gradients(root @ root.T),
        sigma=weighting.sigma,
        log_likelihood=log_likelihood,
        iterations=iterations,
    )


class _Weighting(NamedTuple):
    sigma: Floats
    inverses: list[Floats]  # of the scaled Σ of the equations that each group of rows has
    normal: Floats  # the matrix of the normal equations


class _Criterion:
    """u'(Σ⁻¹ ⊗ I)u, or u'(Σ⁻¹ ⊗ P)u.

    Rows that lack some equations are weighted by the inverse of the others' Σ (Schmidt, 1977).
    """

    def __init__(self, system: SystemArrays, instrumented: bool, start: Floats) -> None:
        self._scales = np.sqrt(np.diag(system.error_covariance(system.residuals(start))))
        self._system = self._regression = system
        self.coordinates = Coordinates(system, instrumented, self._scales)
        self._groups = _row_groups(system)
        if instrumented and system.present is not None:
            # Projecting no longer commutes with weighting. As in systemfit, the fitted values are regressors.
            self._regression = system._replace(
                equations=[
                    each._replace(regressors=each.regressors - each.projection.outside(each.regressors))
                    for each in system.equations
                ]
            )

    def weighting(self, free: Floats) -> _Weighting:
        sigma = self._system.error_covariance(self._system.residuals(free))
        scaled, coordinates = sigma / np.outer(self._scales, self._scales), self.coordinates
        inverses, normal = [], np.zeros((len(coordinates.owner), len(coordinates.owner)))
        for rows, equations in self._groups:
            cells, inverse, left = np.ix_(equations, equations), np.zeros_like(sigma), coordinates.left[rows]
            inverse[cells] = np.linalg.inv(scaled[cells])
            inverses.append(inverse)
            normal += left.T @ left * coordinates.spread(inverse)
        return _Weighting(sigma, inverses, coordinates.reduce_both(normal))

    def weighted_errors(self, free: Floats, weighting: _Weighting) -> Floats:
        errors = self._regression.residuals(free) / self._scales
        for (rows, _), inverse in zip(self._groups, weighting.inverses, strict=True):
            errors[rows] = errors[rows] @ inverse
        return errors

    def step(self, free: Floats) -> tuple[Floats, float]:
        """The minimum under the weights that `free` gives, and its distance in standard errors."""
        weighting, coordinates = self.weighting(free), self.coordinates
        errors = self.weighted_errors(free, weighting)
        gradient = coordinates.reduce(coordinates.own(coordinates.left.T @ errors))
        move = np.linalg.solve(weighting.normal, gradient)
        return free + coordinates.mapping @ move, float(np.sqrt(abs(move @ gradient)))


def _row_groups(system: SystemArrays) -> list[tuple[slice | Ints, Flags]]:
    """The rows that have the same equations, with those equations."""
    if system.present is None:
        return [(slice(None), np.ones(len(system.equations), dtype=bool))]
    patterns, codes, counts = np.unique(system.present, axis=0, return_inverse=True, return_counts=True)
    rows = np.split(np.argsort(codes.ravel(), kind="stable"), np.cumsum(counts)[:-1])
    return list(zip(rows, patterns, strict=True))
