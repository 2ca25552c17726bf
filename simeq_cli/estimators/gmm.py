"""The kernel of GMM (Hansen, 1982), which is also 3SLS where the equations have their own instruments."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from simeq_cli import linalg
from simeq_cli.arrays import Floats
from simeq_cli.estimators.coordinates import Coordinates
from simeq_cli.estimators.failures import SingularMoments
from simeq_cli.estimators.fit import RawEstimate
from simeq_cli.estimators.gls import fit_unweighted
from simeq_cli.estimators.iteration import reweight
from simeq_cli.estimators.system import Scores, SystemArrays

RobustRoot = Callable[[Scores], Floats]  # gives F, where F F' is the covariance of the scores' sums


def fit_gmm(
    system: SystemArrays, robust_root: RobustRoot | None, iterate: bool = False, from_identity: bool = False
) -> RawEstimate:
    """Two steps, or iterated, from 2SLS or else from unit weights on the instruments as they are.

    The weights are the inverse of the moments' uncentred covariance, which without `robust_root` is the
    homoskedastic one.
    """
    start = fit_unweighted(system, instrumented=True).free
    moments = _Moments(system, robust_root, start)
    if from_identity:
        start = moments.minimum(start, moments.unit_whitener())[0]
    free, previous, iterations = reweight(moments.step, start, iterate)
    return moments.estimate(free, previous, moments.whitener(previous))._replace(iterations=iterations)


def fit_one_step(system: SystemArrays, robust_root: RobustRoot | None) -> RawEstimate:
    """GMM under unit weights. Only the second step's criterion is χ², so that is the one it carries."""
    start = fit_unweighted(system, instrumented=True).free
    moments = _Moments(system, robust_root, start)
    free = moments.minimum(start, moments.unit_whitener())[0]
    fit = moments.estimate(free, free, moments.unit_whitener())
    efficient = moments.estimate(moments.step(free)[0], free, moments.whitener(free))
    return fit._replace(classical=fit.influence @ moments.root(free), criterion=efficient.criterion)


class _Moments:
    """The products of orthonormalised instruments with scaled residuals. A whitener A gives weights A'A."""

    def __init__(self, system: SystemArrays, robust_root: RobustRoot | None, start: Floats) -> None:
        self._system, self._robust_root = system, robust_root
        self._projections = [equation.projection for equation in system.equations]
        self._owner = np.repeat(np.arange(len(system.equations)), [each.rank for each in self._projections])
        self._instruments = np.hstack([projection.basis for projection in self._projections])
        self._scales = np.sqrt(np.diag(system.error_covariance(system.residuals(start))))
        self._coordinates = Coordinates(system, True, self._scales)
        self._slopes = self._coordinates.reduce(linalg.block_diagonal(self._coordinates.bases).T).T

    def root(self, free: Floats) -> Floats:
        """A root of the moments' covariance at θ = `free`."""
        if self._robust_root is not None:
            return self._robust_root(self._scores(free))
        sigma = self._system.error_covariance(self._system.residuals(free))
        by_moment = (sigma / np.outer(self._scales, self._scales))[np.ix_(self._owner, self._owner)]
        return linalg.root(by_moment * (self._instruments.T @ self._instruments))

    def whitener(self, free: Floats) -> Floats:
        root = self.root(free)
        if linalg.first_dependence(root.T, np.ones(len(root)), linalg.COVARIANCE_RANK):
            raise SingularMoments
        return linalg.invert_triangle(linalg.triangle(root.T)).T

    def unit_whitener(self) -> Floats:
        """Undoes the orthonormalising and the scaling."""
        pairs = zip(self._projections, self._scales, strict=True)
        return linalg.block_diagonal([each.inside(each.vectors).T * scale for each, scale in pairs])

    def minimum(self, free: Floats, whitener: Floats) -> tuple[Floats, float]:
        """The θ of the least criterion, and its distance from `free`."""
        whitened = whitener @ self._slopes
        move = linalg.least_squares(whitened, whitener @ self._values(free))
        return free + self._coordinates.mapped(move), float(np.linalg.norm(whitened @ move))

    def step(self, free: Floats) -> tuple[Floats, float]:
        return self.minimum(free, self.whitener(free))

    def estimate(self, free: Floats, previous: Floats, whitener: Floats) -> RawEstimate:
        basis, upper = np.linalg.qr(whitener @ self._slopes)
        root = self._coordinates.mapped(linalg.invert_triangle(upper))
        return RawEstimate(
            free,
            root,
            self._scores(free),
            root @ basis.T @ whitener,
            sigma=self._system.error_covariance(self._system.residuals(previous)),
            criterion=linalg.sum_of_squares(whitener @ self._values(free)),
        )

    def _scores(self, free: Floats) -> Scores:
        return Scores(self._instruments, self._system.residuals(free) / self._scales, self._owner)

    def _values(self, free: Floats) -> Floats:
        products = self._instruments.T @ self._scores(free).right
        return products[np.arange(len(self._owner)), self._owner]
