"""The likelihood of a complete linear system, with its exact gradient and Hessian.

With Σ concentrated out it is T ln|det B| − (T/2)(m + m ln 2π + ln det(U'U/T)) (Koopmans, Rubin and
Leipnik, 1950). B has a row for each of the g relations: the m equations, then the identities.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from simeq_cli import linalg
from simeq_cli.arrays import Flags, Floats
from simeq_cli.estimators.coordinates import Coordinates
from simeq_cli.estimators.fit import gaussian_log_likelihood
from simeq_cli.estimators.system import SystemArrays


class Structure(NamedTuple):
    """How θ enters B, and what else the likelihood needs beyond the equations."""

    b: Floats  # g × g, at θ = 0
    loadings: Floats  # K × g: the endogenous variables in what each entry of θ multiplies
    identity_gaps: Floats  # n × (g − m): what each identity leaves over in the data
    is_untied: Flags  # m: the equations that no restriction ties to another


class Point(NamedTuple):
    position: Floats  # the move from the start, along each column of the coordinates
    residuals: Floats  # in units of each equation's scale, as are the rows of B
    b: Floats
    height: float


class Likelihood:
    """The concentrated likelihood, in coordinates that suit the neighbourhood of θ = `start`."""

    def __init__(self, system: SystemArrays, structure: Structure, start: Floats) -> None:
        self.system, self.structure, self.start, self.nobs = system, structure, start, system.nobs
        count, residuals = len(system.equations), system.residuals(start)
        self.scales = np.sqrt(np.diag(system.error_covariance(residuals)))
        self.coordinates = coordinates = Coordinates(system, False, self.scales)
        self.members = np.eye(count)[coordinates.owner]  # columns × equations: 1 for a column's own
        self.overlaps = coordinates.left.T @ coordinates.left
        inverses = [
            linalg.invert_triangle(basis.T @ equation.regressors)
            for basis, equation in zip(coordinates.bases, system.equations, strict=True)
        ]
        # The endogenous variables in each orthonormal column.
        self.loadings = linalg.block_diagonal(inverses).T @ structure.loadings
        self._residuals, self._b = residuals / self.scales, structure.b.copy()
        self._b[:count] -= self.members.T @ (start[:, None] * structure.loadings)
        self._b[:count] /= self.scales[:, None]

    def at(self, position: Floats) -> Point:
        """The point that lies at `position` from the start."""
        moves = self.members * position[:, None]
        residuals, b = self._residuals - self.coordinates.left @ moves, self._b.copy()
        b[: moves.shape[1]] -= moves.T @ self.loadings
        with np.errstate(divide="ignore", invalid="ignore"):
            height = (
                gaussian_log_likelihood(residuals, self.nobs, self.system.correlated)
                + self.nobs * np.linalg.slogdet(b)[1]
            )
        return Point(position, residuals, b, float(height))

    def tilt(self, point: Point) -> Floats:
        """How far each column leans towards its equation's residual.

        The likelihood does not depend on an equation's scale. Stepping at right angles to the residual
        and then renormalising makes the path the same whichever variable is on the left, and lets it
        pass where that variable's own coefficient is zero. Ties fix the scale, so tied equations do not lean.
        """
        leaning = point.residuals * self.structure.is_untied / linalg.norms(point.residuals) ** 2
        return self.coordinates.own(self.coordinates.left.T @ leaning)

    def moved(self, point: Point, tilt: Floats, step: Floats) -> Point:
        """The point after a `step` at right angles to the residuals, renormalised."""
        along = self.coordinates.expand(step)
        return self.at(point.position + along / (1 + self.members @ (self.members.T @ (tilt * along))))

    def derivatives(self, point: Point, tilt: Floats) -> tuple[Floats, Floats]:
        """The gradient, and the Hessian with its sign changed, before any ties."""
        coordinates, nobs, residuals = self.coordinates, self.nobs, point.residuals
        leaning = self.members * tilt[:, None]
        feedback = self.feedback(point)[:, : residuals.shape[1]] - leaning
        products = residuals.T @ residuals
        plain = coordinates.left.T @ residuals
        crossed = plain - leaning @ products
        overlaps = self.overlaps - crossed @ leaning.T - leaning @ plain.T
        correlated = self.system.correlated
        weights = nobs * np.linalg.inv(np.where(correlated, products, 0))
        pulls = np.where(correlated[coordinates.owner], crossed @ weights, 0)
        gradient = coordinates.own(pulls - nobs * feedback)
        feedback, pulls_by_column = feedback[:, coordinates.owner], pulls[:, coordinates.owner]
        curvature = (
            nobs * feedback * feedback.T
            + coordinates.spread(weights) * (overlaps - pulls @ crossed.T / nobs)
            - pulls_by_column * pulls_by_column.T / nobs
        )
        return gradient, curvature

    def feedback(self, point: Point) -> Floats:
        """Columns × relations: each column's response to each relation's error."""
        return np.linalg.solve(point.b.T, self.loadings.T).T
