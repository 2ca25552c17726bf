"""The Anderson-Rubin and CLR confidence sets under a robust, clustered or HAC covariance.

Both test the moments g(β) = X′(y − Yβ) of the L excluded instruments. Their covariance is estimated at
the β under test, and not at the first stage's estimate, which keeps the size right with few clusters.
Neither set has a closed form, so the tests are inverted on a grid, and the ends found by bisection.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from simeq_cli import linalg
from simeq_cli.arrays import Flags, Floats
from simeq_cli.inference.confidence_sets import Intervals, clr_p_value
from simeq_cli.inference.distributions import quantile
from simeq_cli.inference.partialled import PartialledEquation, denominator_df
from simeq_cli.inference.statistic import NotApplicable, quadratic_form
from simeq_cli.messages import Message

_GRID_POINTS = 61  # at each of two scales; odd, so that the two grids share no point
_ZOOM_POINTS, _ZOOMS = 9, 5  # in the search for the β that fits best
_BISECTIONS = 30
_BATCH_CELLS = 1_000_000  # of the stack of covariance matrices that is held at once


class _Statistics(NamedTuple):
    """Each has a value for each β tested."""

    anderson_rubin: Floats  # Stock and Wright's (2000) S = g′V⁻¹g
    score: Floats  # Kleibergen's K, the part of S along the instruments' fit
    strength: Floats  # the rank statistic that the CLR test is conditioned on


class RobustSets:
    """The two sets of an equation with one endogenous regressor.

    A β is held as an angle, so that infinity is a point like any other. With u the 2SLS residual, and u
    and Y scaled to unit length, the error under test is u cos θ − Y sin θ.
    """

    def __init__(self, form: PartialledEquation) -> None:
        self._form, self._count = form, form.excluded_count
        self._size = 1 - form.problem.options.coverage
        variables = np.column_stack([form.residual, form.partialled[:, 0]])
        lengths = linalg.norms(variables)
        self._scale = float(lengths[0] / lengths[1])
        variables = variables / lengths
        self._independent_units = denominator_df(form.problem, form.first_stage_df + self._count)
        if self._independent_units <= self._count:
            raise NotApplicable(
                Message("set-few-clusters", "it needs at least two more clusters than excluded instruments")
            )
        self._moments = variables.T @ form.excluded_basis  # 2 × L
        self._root = form.robust_root(form.excluded_basis, variables, form.included_count)
        quadratic_form(self._moments[0], self._root[: self._count])  # refuses a singular covariance
        covariance = (self._root @ self._root.T).reshape(2, self._count, 2, self._count)
        self._covariance = covariance.transpose(0, 2, 1, 3)  # 2 × 2 × L × L

    def anderson_rubin(self) -> Intervals:
        """S is read as Hotelling's T² of the clusters' or rows' moments, so against F(L, N − L)."""
        spare = self._independent_units - self._count
        odds = quantile("F", (self._count, spare), self._size) * self._count / spare
        critical = self._independent_units * odds / (1 + odds)
        return self._accepted(lambda angles: self._anderson_rubin_at(angles) <= critical)

    def clr(self) -> Intervals:
        """Kleibergen's (2005, Econometrica 73) form of the CLR test. With one instrument it is S itself."""
        if self._count == 1:
            return self.anderson_rubin()
        if linalg.first_dependence(self._root.T, tolerance=linalg.COVARIANCE_RANK):
            raise NotApplicable(
                Message("clr-few-clusters", "it needs more clusters or rows for so many excluded instruments")
            )
        return self._accepted(self._clr_accepts)

    def _clr_accepts(self, angles: Floats) -> Flags:
        total, score, strength = np.hstack([self._statistics(batch) for batch in self._batches(angles)])
        # In N units S cannot exceed N, so it and K have beta laws. Bartlett's transform makes them χ² again.
        units = self._independent_units
        unexplained = np.maximum(units - total, linalg.RANK)
        factor = units - (self._count + 2) / 2
        total, score = factor * np.log(units / unexplained), factor * np.log1p(score / unexplained)
        gap = total - strength
        ratios = (gap + np.sqrt(gap**2 + 4 * score * strength)) / 2
        # The conditional critical value lies between those of χ²(1) and χ²(L), which settle most points.
        accepted = ratios <= quantile("chi2", (1,), self._size)
        for point in np.flatnonzero(~accepted & (ratios < quantile("chi2", (self._count,), self._size))):
            accepted[point] = clr_p_value(ratios[point], strength[point], self._count) >= self._size
        return np.asarray(accepted)

    def _batches(self, angles: Floats) -> list[Floats]:
        return np.array_split(angles, 1 + len(angles) * self._count**2 // _BATCH_CELLS)

    def _between(self, left: Floats, right: Floats) -> Floats:
        """The covariances, points × L × L, of the moments of two combinations of u and Y, each points × 2."""
        return np.tensordot(left[:, :, None] * right[:, None, :], self._covariance)

    def _anderson_rubin_at(self, angles: Floats) -> Floats:
        values = []
        for batch in self._batches(angles):
            error = np.column_stack([np.cos(batch), -np.sin(batch)])
            moments = error @ self._moments
            values.append(np.sum(moments * _solved(self._between(error, error), moments), axis=1))
        return np.concatenate(values)

    def _statistics(self, angles: Floats) -> _Statistics:
        error = np.column_stack([np.cos(angles), -np.sin(angles)])
        other = np.column_stack([np.sin(angles), np.cos(angles)])
        precision, cross = np.linalg.inv(self._between(error, error)), self._between(other, error)
        moments = error @ self._moments
        weighted = np.einsum("pij,pj->pi", precision, moments)
        # The first stage, less what the moments predict of it, is independent of them.
        fit = other @ self._moments - np.einsum("pij,pj->pi", cross, weighted)
        fit_covariance = self._between(other, other) - cross @ precision @ cross.transpose(0, 2, 1)
        return _Statistics(
            np.sum(moments * weighted, axis=1),
            np.sum(fit * weighted, axis=1) ** 2 / np.einsum("pi,pij,pj->p", fit, precision, fit),
            np.maximum(np.sum(fit * _solved(fit_covariance, fit), axis=1), 0),
        )

    @cached_property
    def _grid(self) -> Floats:
        """Angles from −π/2 to π/2: an even spread, another on the scale of 2SLS's error, and the best fit.

        With the point where S is least, a set that is nearly empty is not missed.
        """
        even = np.linspace(-math.pi / 2, math.pi / 2, _GRID_POINTS + 1)
        std_error = math.sqrt(np.trace(self._covariance[0, 0]) / self._count) / np.linalg.norm(
            self._moments[1]
        )
        angles = np.union1d(even, np.arctan(3 * std_error * np.tan(even[1:-1])))
        nearby = angles
        for _ in range(_ZOOMS):
            best = int(np.argmin(self._anderson_rubin_at(nearby)))
            closest = nearby[best]
            nearby = np.linspace(
                nearby[max(best - 1, 0)], nearby[min(best + 1, len(nearby) - 1)], _ZOOM_POINTS
            )
        return np.union1d(angles, [closest])

    def _accepted(self, accepts: Callable[[Floats], Flags]) -> Intervals:
        """The values of β at the angles that a test `accepts`."""
        verdicts = accepts(self._grid)
        changes = np.flatnonzero(verdicts[1:] != verdicts[:-1])
        low, high = self._grid[changes], self._grid[changes + 1]
        if len(changes):
            for _ in range(_BISECTIONS):
                middle = (low + high) / 2
                is_like_low = accepts(middle) == verdicts[changes]
                low, high = np.where(is_like_low, middle, low), np.where(is_like_low, high, middle)
        ends = (self._form.slopes[0] + self._scale * np.tan((low + high) / 2)).tolist()
        if verdicts[0]:
            ends.insert(0, -math.inf)
        if verdicts[-1]:
            ends.append(math.inf)
        return list(zip(ends[::2], ends[1::2], strict=True))


def _solved(matrices: Floats, vectors: Floats) -> Floats:
    return np.linalg.solve(matrices, vectors[:, :, None])[:, :, 0]
