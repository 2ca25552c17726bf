"""The kernels for a whole system: SUR and 3SLS, and OLS or 2SLS with restrictions across equations."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from simeq_cli import linalg
from simeq_cli.arrays import Floats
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
    or, with `iterate`, from the estimate's own. Where the equations' rows differ, a row is weighted by
    the cells of Σ⁻¹ for the equations that it has, as in R's systemfit (Henningsen and Hamann, 2007).
    """
    start = _unweighted_coefficients(system, instrumented)
    criterion = _Criterion(system, instrumented, start)
    free, previous, iterations = reweight(criterion.step, start, iterate)
    weighting, coordinates = criterion.weighting(previous), criterion.coordinates
    root = linalg.invert_triangle(np.linalg.cholesky(weighting.normal).T)
    scores, influence = criterion.scores(free, weighting, coordinates.mapping_of_gradients(root @ root.T))
    log_likelihood = None
    if iterate and not instrumented and system.present is None:
        log_likelihood = gaussian_log_likelihood(system.residuals(free), system.nobs, system.correlated)
    return RawEstimate(
        free,
        coordinates.mapped(root),
        scores,
        influence,
        sigma=weighting.sigma,
        log_likelihood=log_likelihood,
        iterations=iterations,
    )


def _unweighted_coefficients(system: SystemArrays, instrumented: bool) -> Floats:
    """θ of `fit_unweighted`, without the covariances between equations where those can be spared."""
    if system.ties is not None:
        return fit_unweighted(system, instrumented).free
    return np.concatenate([kclass.fit_kclass(each, float(instrumented)).free for each in system.equations])


class _Weighting(NamedTuple):
    sigma: Floats
    inverse: Floats  # of Σ, with each equation in units of its scale
    normal: Floats  # the matrix of the normal equations


class _Criterion:
    """u'(Σ⁻¹ ⊗ I)u, or u'(Σ⁻¹ ⊗ P)u."""

    def __init__(self, system: SystemArrays, instrumented: bool, start: Floats) -> None:
        self._system = system
        self._scales = np.sqrt(np.diag(system.error_covariance(system.residuals(start))))
        self.coordinates = Coordinates(system, instrumented, self._scales)
        self._overlaps = self.coordinates.left.T @ self.coordinates.left
        # 3SLS is GLS on the first stages' fitted values, whose errors hold the first stages' residuals too.
        # Those are at right angles to every equation's fitted values, unless the rows differ.
        self._has_first_stage_errors = instrumented and system.present is not None

    def weighting(self, free: Floats) -> _Weighting:
        sigma = self._system.error_covariance(self._system.residuals(free))
        inverse = np.linalg.inv(sigma / np.outer(self._scales, self._scales))
        normal = self.coordinates.reduce_both(self._overlaps * self.coordinates.spread(inverse))
        return _Weighting(sigma, inverse, normal)

    def step(self, free: Floats) -> tuple[Floats, float]:
        """The minimum under the weights that `free` gives, and its distance in standard errors."""
        weighting, coordinates = self.weighting(free), self.coordinates
        errors = self._system.residuals(free) / self._scales
        if self._has_first_stage_errors:
            errors += self._first_stage_errors(free)
        gradient = coordinates.reduce(coordinates.own(coordinates.left.T @ (errors @ weighting.inverse)))
        move = np.linalg.solve(weighting.normal, gradient)
        return free + coordinates.mapped(move), float(np.sqrt(abs(move @ gradient)))

    def scores(self, free: Floats, weighting: _Weighting, influence: Floats) -> tuple[Scores, Floats]:
        """The scores at θ = `free`, with their influence on θ, given the `influence` of the gradient."""
        system, left, owner = self._system, self.coordinates.left, self.coordinates.owner
        errors = system.residuals(free) / self._scales @ weighting.inverse
        if system.present is None or not self._has_first_stage_errors:
            return Scores(left, errors, owner), influence
        # Each equation's first-stage residuals add a set of scores, on its own rows.
        count, lefts, owners = len(system.equations), [left], [owner]
        for number, equation in enumerate(system.equations):
            unexplained = equation.projection.outside(left * system.present[:, [number]])
            lefts.append(unexplained * weighting.inverse[number, owner])
            owners.append(np.full(len(owner), count + number))
        right = np.hstack([errors, self._first_stage_errors(free)])
        return Scores(np.hstack(lefts), right, np.concatenate(owners)), np.tile(influence, count + 1)

    def _first_stage_errors(self, free: Floats) -> Floats:
        """M Z θ for each equation, scaled."""
        parts = zip(self._system.equations, self._system.split(free), strict=True)
        errors = [equation.projection.outside(equation.regressors @ part) for equation, part in parts]
        return np.asarray(np.column_stack(errors) / self._scales)
