"""System GMM. With classical weights it is the form of 3SLS that allows each equation its own instruments."""

from __future__ import annotations

import numpy as np

from simeq_cli import linalg
from simeq_cli.arrays import Floats
from simeq_cli.errors import SimeqError
from simeq_cli.estimators.coordinates import Coordinates
from simeq_cli.estimators.fit import RawEstimate
from simeq_cli.estimators.gls import error_covariance, fit_unweighted
from simeq_cli.estimators.iteration import iterate
from simeq_cli.estimators.problem import EstimationProblem
from simeq_cli.estimators.robust import Robustness, Scores

_MOST_MOMENTS = 6000  # their covariance matrix takes 300 MB


def fit_gmm(problem: EstimationProblem, robustness: Robustness | None) -> RawEstimate:
    """Two steps from 2SLS, or iterated. The weights are robust, and uncentred, if `robustness` is given."""
    start = fit_unweighted(problem, instrumented=True).free
    projections = [problem.instruments(design) for design in problem.designs]
    owner = np.repeat(np.arange(len(projections)), [projection.rank for projection in projections])
    _check_size(len(owner), robustness)
    instruments = np.hstack([projection.basis for projection in projections])
    scales = np.sqrt(np.diag(error_covariance(problem, problem.residuals(start))))
    coordinates = Coordinates(problem, True, scales)
    slopes = coordinates.reduce(linalg.block_diagonal(coordinates.bases).T).T

    def scores(free: Floats) -> Scores:
        return Scores(instruments, problem.residuals(free) / scales, owner)

    def moments(free: Floats) -> Floats:
        return (instruments.T @ scores(free).right)[np.arange(len(owner)), owner]

    def whitener(free: Floats) -> Floats:
        if robustness is not None:
            root = robustness.root(scores(free))
        else:
            sigma = error_covariance(problem, problem.residuals(free)) / np.outer(scales, scales)
            root = linalg.root(sigma[np.ix_(owner, owner)] * (instruments.T @ instruments))
        if linalg.first_dependence(root.T, np.ones(len(owner)), linalg.COVARIANCE_RANK):
            hint = "an instrument may be non-zero in too few rows or clusters; drop it, or use 3sls"
            raise SimeqError("the covariance of the moment conditions is singular", hint=hint)
        return linalg.invert_triangle(linalg.triangle(root.T)).T

    latest: list[Floats] = []

    def step(free: Floats) -> tuple[Floats, float]:
        latest[:] = [whitener(free)]
        whitened = latest[0] @ slopes
        move = linalg.least_squares(whitened, latest[0] @ moments(free))
        return free + coordinates.mapping @ move, float(np.linalg.norm(whitened @ move))

    free, before, iterations = iterate(problem, step, start)
    basis, upper = np.linalg.qr(latest[0] @ slopes)
    root = coordinates.mapping @ linalg.invert_triangle(upper)
    return RawEstimate(
        free,
        root,
        scores(free),
        root @ basis.T @ latest[0],
        sigma=error_covariance(problem, problem.residuals(before)),
        criterion=float(np.sum((latest[0] @ moments(free)) ** 2)),
        iterations=iterations,
    )


def _check_size(moments: int, robustness: Robustness | None) -> None:
    hint = "use fewer instruments or equations, or 3sls with --cov robust"
    if robustness is not None and moments >= (units := robustness.groups or robustness.sample.nobs):
        kind = "clusters" if robustness.groups else "rows"
        message = (
            f"GMM cannot weight {moments} moment conditions (instruments × equations) with {units} {kind}"
        )
        raise SimeqError(message, hint=hint)
    if moments > _MOST_MOMENTS:
        message = f"{moments} moment conditions (instruments × equations) exceed the limit of {_MOST_MOMENTS}"
        raise SimeqError(message, hint=hint if robustness else "give all the equations the same instruments")
