"""The kernel of full-information maximum likelihood: Newton's method, from several starts."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from typing import NamedTuple

import numpy as np

from simeq_cli import linalg, progress
from simeq_cli.arrays import Floats
from simeq_cli.estimators import gls, kclass
from simeq_cli.estimators.failures import KernelFailure, NoMaximum
from simeq_cli.estimators.fit import RawEstimate
from simeq_cli.estimators.iteration import has_converged
from simeq_cli.estimators.likelihood import Likelihood, Point, Structure
from simeq_cli.estimators.system import Scores, SystemArrays, blocks_of
from simeq_cli.options import method_label

_MOST_ITERATIONS = 200
_SCATTERED_STARTS = 12
_TRUSTED = 1e-2  # a Newton step under this many standard errors gains too little to be checked


class _Climb(NamedTuple):
    likelihood: Likelihood
    point: Point
    iterations: int
    converged: bool


def fit_fiml(system: SystemArrays, structure: Structure) -> tuple[RawEstimate, bool]:
    """The highest maximum that is found, and whether a path that did not converge went higher still.

    If the equations come with instruments, the search starts from 3SLS, and otherwise from OLS.
    """
    best, highest = None, -np.inf
    for climb, is_past_usual in _climbs(system, structure):
        highest = max(highest, climb.point.height)
        if climb.converged and (best is None or climb.point.height > best.point.height + linalg.HIGHER):
            best = climb
        # Zeros in Σ often give several maxima, so there every usual start is tried.
        may_stop = is_past_usual or system.correlated.all()
        if may_stop and best and highest <= best.point.height + linalg.HIGHER:
            break
    if best is None:
        raise NoMaximum
    return _fit_at(best), highest > best.point.height + linalg.HIGHER


def _climbs(system: SystemArrays, structure: Structure) -> Iterator[tuple[_Climb, bool]]:
    """From the usual starts and then from scattered ones, each with whether the usual ones are used up."""
    usual = [partial(gls.fit_unweighted, system, instrumented=False)]
    if system.equations[0].instruments is not None:
        limited = [partial(kclass.fit_liml, system)] if system.ties is None else []
        usual = [partial(gls.fit_weighted, system, instrumented=True), *limited, *usual]
    first = usual[0]()
    yield _maximise(Likelihood(system, structure, first.free)), len(usual) == 1
    # With weak instruments a path can end where two equations merge, with the maximum on the far side.
    noise, spread = np.random.default_rng(0), 3 * first.classical
    for number in range(1, len(usual) + _SCATTERED_STARTS):
        with suppress(KernelFailure):
            if number < len(usual):
                start = usual[number]().free
            else:
                start = first.free + spread @ noise.normal(size=spread.shape[1])
            yield _maximise(Likelihood(system, structure, start)), number >= len(usual) - 1


def _maximise(likelihood: Likelihood) -> _Climb:
    system = likelihood.system
    point, previous = likelihood.at(np.zeros(len(likelihood.members))), np.inf
    with suppress(np.linalg.LinAlgError):
        for count in range(1, _MOST_ITERATIONS + 1):
            progress.advance(method_label("fiml"), count)
            residuals = point.residuals * likelihood.scales
            if not np.isfinite(point.height) or system.singularity(residuals, system.correlated):
                break
            tilt = likelihood.tilt(point)
            gradient, curvature = likelihood.derivatives(point, tilt)
            gradient = likelihood.coordinates.reduce(gradient)
            step, is_concave = _ascent(gradient, likelihood.coordinates.reduce_both(curvature))
            size = float(np.sqrt(abs(step @ gradient)))
            if is_concave and size < _TRUSTED:
                point = likelihood.moved(point, tilt, step)
                if has_converged(size, previous):
                    return _Climb(likelihood, point, count, True)
            elif higher := _line_search(likelihood, point, tilt, step, float(step @ gradient)):
                point = higher
            else:
                break
            previous = size
    return _Climb(likelihood, point, count, False)


def _line_search(
    likelihood: Likelihood, point: Point, tilt: Floats, step: Floats, slope: float
) -> Point | None:
    """Halve the step until it gains a tenth of what the slope promises."""
    while slope > linalg.RANK:
        trial = likelihood.moved(point, tilt, step)
        if trial.height > point.height + slope / 10:
            return trial
        step, slope = step / 2, slope / 2
    return None


def _ascent(gradient: Floats, curvature: Floats) -> tuple[Floats, bool]:
    """Newton's step where the likelihood is concave; elsewhere, one that treats a valley as a ridge."""
    try:
        np.linalg.cholesky(curvature)
        return np.linalg.solve(curvature, gradient), True
    except np.linalg.LinAlgError:
        values, vectors = np.linalg.eigh(curvature)
        sizes = np.maximum(np.abs(values), np.abs(values).max() * linalg.COVARIANCE_RANK)
        return vectors @ (vectors.T @ gradient / sizes), False


def _fit_at(climb: _Climb) -> RawEstimate:
    likelihood, point = climb.likelihood, climb.point
    system, coordinates, scales = likelihood.system, likelihood.coordinates, likelihood.scales
    sigma = system.error_covariance(point.residuals * scales)
    weights = np.linalg.inv(sigma / np.outer(scales, scales))
    if system.correlated.all():
        # Ẑ'(Σ⁻¹ ⊗ I)Ẑ, with Ẑ from the derived reduced form (Hausman, 1975).
        errors = np.hstack([point.residuals, likelihood.structure.identity_gaps])
        left = coordinates.left - errors @ likelihood.feedback(point).T
        information = left.T @ left * coordinates.spread(weights)
    else:
        # The zeros in Σ carry information that the formula with Ẑ leaves out, so the Hessian is used.
        left = _concentrated_regressors(likelihood, point)
        shrink = np.sqrt(system.divisors / system.nobs)[coordinates.owner]
        information = likelihood.derivatives(point, np.zeros(len(shrink)))[1] * np.outer(shrink, shrink)
    root = linalg.invert_triangle(np.linalg.cholesky(coordinates.reduce_both(information)).T)
    return RawEstimate(
        likelihood.start + coordinates.mapped(coordinates.reduce(point.position)),
        coordinates.mapped(root),
        Scores(left, point.residuals @ weights, coordinates.owner),
        coordinates.mapping_of_gradients(root @ root.T),
        sigma=sigma,
        log_likelihood=point.height,  # the scales cancel between the residuals and B
        iterations=climb.iterations,
    )


def _concentrated_regressors(likelihood: Likelihood, point: Point) -> Floats:
    """Concentrating out a block of Σ takes from each regressor its part along that block's residuals."""
    left = likelihood.coordinates.left.copy()
    for block in blocks_of(likelihood.system.correlated):
        columns = np.isin(likelihood.coordinates.owner, block)
        left[:, columns] = linalg.residuals(left[:, columns], point.residuals[:, block])
    return left
