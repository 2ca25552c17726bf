"""Full-information maximum likelihood, by Newton's method with the exact gradient and Hessian."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from typing import NamedTuple

import numpy as np

from simeq_cli import linalg, progress
from simeq_cli.arrays import Floats
from simeq_cli.errors import Diagnostic, SimeqError
from simeq_cli.estimators import gls, kclass
from simeq_cli.estimators.coordinates import Coordinates
from simeq_cli.estimators.fit import RawEstimate, gaussian_log_likelihood
from simeq_cli.estimators.iteration import has_converged
from simeq_cli.estimators.problem import EstimationProblem
from simeq_cli.estimators.robust import Scores
from simeq_cli.model.structure import structural_matrix, term_matrix

_MOST_ITERATIONS = 200
_SCATTERED_STARTS = 12
_TRUSTED = 1e-2  # a Newton step under this many standard errors gains too little to be checked


class _Point(NamedTuple):
    position: Floats  # the move from the start, along each column of the coordinates
    residuals: Floats  # in units of each equation's scale, as are the rows of B
    b: Floats
    height: float


class _Likelihood:
    """The concentrated likelihood near a starting point."""

    def __init__(self, problem: EstimationProblem, start: Floats) -> None:
        self.problem, self.start, self.nobs = problem, start, problem.sample.nobs
        self.diagonal = problem.options.sigma == "diagonal"
        model, designs = problem.model, problem.designs
        residuals = problem.residuals(start)
        self.scales = np.sqrt(np.diag(gls.error_covariance(problem, residuals)))
        self.coordinates = coordinates = Coordinates(problem, False, self.scales)
        self.members = np.eye(len(designs))[coordinates.owner]
        self.overlaps = coordinates.left.T @ coordinates.left
        size = len(model.endogenous)
        bases = linalg.block_diagonal([design.coefficients.basis for design in designs])
        offset = np.concatenate([design.coefficients.offset for design in designs])
        self.structure = structural_matrix(model, offset + bases @ start)
        # The endogenous variables in each orthonormal column.
        inverses = [
            linalg.invert_triangle(basis.T @ d.regressors)
            for basis, d in zip(coordinates.bases, designs, strict=True)
        ]
        self.loadings = linalg.block_diagonal(inverses).T @ (bases.T @ term_matrix(model)[:, :size])
        self._residuals = residuals / self.scales
        self._b = (
            self.structure[:, :size]
            / np.pad(self.scales, (0, size - len(designs)), constant_values=1)[:, None]
        )
        tied = {number for tie in model.constraints.ties for number in model.constraints.equations_in(tie)}
        self._untied = np.array([design.number not in tied for design in designs])

    def at(self, position: Floats) -> _Point:
        moves = self.members * position[:, None]
        residuals, b = self._residuals - self.coordinates.left @ moves, self._b.copy()
        b[: moves.shape[1]] -= moves.T @ self.loadings
        with np.errstate(divide="ignore", invalid="ignore"):
            height = (
                gaussian_log_likelihood(residuals, self.nobs, self.diagonal)
                + self.nobs * np.linalg.slogdet(b)[1]
            )
        return _Point(position, residuals, b, float(height))

    def tilt(self, point: _Point) -> Floats:
        """How far each column leans towards its equation's residual.

        The likelihood does not depend on an equation's scale. Stepping at right angles to the residual
        and then renormalising makes the path the same whichever variable is on the left, and lets it
        pass where that variable's own coefficient is zero. Ties fix the scale, so tied equations do not lean.
        """
        leaning = point.residuals * self._untied / linalg.norms(point.residuals) ** 2
        return self.coordinates.own(self.coordinates.left.T @ leaning)

    def moved(self, point: _Point, tilt: Floats, step: Floats) -> _Point:
        along = self.coordinates.expand(step)
        return self.at(point.position + along / (1 + self.members @ (self.members.T @ (tilt * along))))

    def derivatives(self, point: _Point, tilt: Floats) -> tuple[Floats, Floats]:
        """The gradient, and the Hessian with its sign changed, before any ties."""
        coordinates, nobs, residuals = self.coordinates, self.nobs, point.residuals
        leaning = self.members * tilt[:, None]
        feedback = self.feedback(point)[:, : residuals.shape[1]] - leaning
        products = residuals.T @ residuals
        plain = coordinates.left.T @ residuals
        crossed = plain - leaning @ products
        overlaps = self.overlaps - crossed @ leaning.T - leaning @ plain.T
        weights = np.diag(nobs / np.diag(products)) if self.diagonal else nobs * np.linalg.inv(products)
        pulls = crossed @ weights
        if self.diagonal:
            pulls = pulls * self.members
        gradient = coordinates.own(pulls - nobs * feedback)
        feedback, pulls_by_column = feedback[:, coordinates.owner], pulls[:, coordinates.owner]
        curvature = (
            nobs * feedback * feedback.T
            + coordinates.spread(weights) * (overlaps - pulls @ crossed.T / nobs)
            - pulls_by_column * pulls_by_column.T / nobs
        )
        return gradient, curvature

    def feedback(self, point: _Point) -> Floats:
        """Columns × relations: each column's response to each relation's error."""
        return np.linalg.solve(point.b.T, self.loadings.T).T


class _Climb(NamedTuple):
    likelihood: _Likelihood
    point: _Point
    iterations: int
    converged: bool


def fit_fiml(problem: EstimationProblem) -> RawEstimate:
    best, highest = None, -np.inf
    for climb, is_past_usual in _climbs(problem):
        highest = max(highest, climb.point.height)
        if climb.converged and (best is None or climb.point.height > best.point.height + linalg.HIGHER):
            best = climb
        # A diagonal Σ often gives several maxima, so there every usual start is tried.
        may_stop = is_past_usual or problem.options.sigma == "full"
        if may_stop and best and highest <= best.point.height + linalg.HIGHER:
            break
    rows, needed = problem.sample.nobs, len(problem.model.predetermined) + len(problem.designs)
    is_short = rows - problem.sample.absorbed < needed and problem.has_endogenous_regressors
    hint = "the instruments may be too weak, or the model misspecified; try 3sls or liml"
    if is_short:
        hint = f"with fewer than {needed} rows (predetermined variables plus equations) it may be unbounded"
    if best is None:
        raise SimeqError("FIML did not converge: no maximum of the likelihood was found", hint=hint)
    if highest > best.point.height + linalg.HIGHER or (is_short and not best.likelihood.diagonal):
        problem.warnings.append(
            Diagnostic("FIML's estimates may be only a local maximum of the likelihood", hint=hint)
        )
    return _fit_at(best.likelihood, best.point, best.iterations)


def _climbs(problem: EstimationProblem) -> Iterator[tuple[_Climb, bool]]:
    """From the usual starts and then from scattered ones, each with whether the usual ones are used up."""
    usual = [partial(gls.fit_unweighted, problem, instrumented=False)]
    verdicts = problem.eligibility.identification.equations
    if problem.options.sigma == "full" or all(verdict.identified_alone for verdict in verdicts):
        limited = [partial(kclass.fit_each, problem, "liml")] if problem.ties is None else []
        usual = [partial(gls.fit_weighted, problem, instrumented=True), *limited, *usual]
    first = usual[0]()
    yield _maximise(_Likelihood(problem, first.free)), len(usual) == 1
    # With weak instruments a path can end where two equations merge, with the maximum on the far side.
    noise, spread = np.random.default_rng(0), 3 * first.classical
    for number in range(1, len(usual) + _SCATTERED_STARTS):
        with suppress(SimeqError):
            if number < len(usual):
                start = usual[number]().free
            else:
                start = first.free + spread @ noise.normal(size=spread.shape[1])
            yield _maximise(_Likelihood(problem, start)), number >= len(usual) - 1


def _maximise(likelihood: _Likelihood) -> _Climb:
    point, previous = likelihood.at(np.zeros(len(likelihood.members))), np.inf
    with suppress(np.linalg.LinAlgError):
        for count in range(1, _MOST_ITERATIONS + 1):
            progress.advance("FIML", count)
            residuals = point.residuals * likelihood.scales
            if not np.isfinite(point.height) or likelihood.problem.singular_residuals(
                residuals, likelihood.diagonal
            ):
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
    likelihood: _Likelihood, point: _Point, tilt: Floats, step: Floats, slope: float
) -> _Point | None:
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


def _fit_at(likelihood: _Likelihood, point: _Point, iterations: int) -> RawEstimate:
    problem, coordinates, scales = likelihood.problem, likelihood.coordinates, likelihood.scales
    count, residuals = len(scales), point.residuals
    sigma = gls.error_covariance(problem, residuals * scales)
    weights = np.linalg.inv(sigma / np.outer(scales, scales))
    if likelihood.diagonal:
        # The zeros in Σ carry information that Ẑ'(Σ⁻¹⊗I)Ẑ leaves out, so the Hessian is used.
        # Concentrating out a variance takes from each regressor its part along its own residual.
        own = residuals[:, coordinates.owner] / linalg.norms(residuals)[coordinates.owner]
        left = coordinates.left - own * (own * coordinates.left).sum(axis=0)
        shrink = np.sqrt(problem.divisors() / likelihood.nobs)[coordinates.owner]
        information = likelihood.derivatives(point, np.zeros(len(shrink)))[1] * np.outer(shrink, shrink)
    else:
        gaps = problem.sample.vectors(problem.model.variables) @ likelihood.structure[count:].T
        # Ẑ, from the derived reduced form.
        left = coordinates.left - np.hstack([residuals, gaps]) @ likelihood.feedback(point).T
        information = left.T @ left * coordinates.spread(weights)
    root = linalg.invert_triangle(np.linalg.cholesky(coordinates.reduce_both(information)).T)
    return RawEstimate(
        likelihood.start + coordinates.mapping @ coordinates.reduce(point.position),
        coordinates.mapping @ root,
        Scores(left, residuals @ weights, coordinates.owner),
        coordinates.mapping_of_gradients(root @ root.T),
        sigma=sigma,
        log_likelihood=point.height,  # the scales cancel between the residuals and B
        iterations=iterations,
    )
