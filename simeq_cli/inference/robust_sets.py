"""The Anderson-Rubin and CLR confidence sets under a robust, clustered or HAC covariance.

Both test the moments g(β) = X′(y − Yβ) of the L excluded instruments. Their covariance is estimated from
y − Yβ itself, the score form, which keeps the size right with few clusters. But far from the estimate that
covariance grows as fast as g does, so the score form may never reject. A β is therefore also rejected if the
Wald form, whose covariance comes from the reduced form's residuals, rejects it at a far smaller size. In
large samples the two forms agree near the true β, so this leaves the size as it is.

Neither set has a closed form, so the tests are inverted on a grid, which is then refined about each end.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np

from simeq_cli import linalg
from simeq_cli.arrays import Flags, Floats
from simeq_cli.inference.confidence_sets import clr_p_value
from simeq_cli.inference.distributions import quantile
from simeq_cli.inference.partialled import PartialledEquation, denominator_df
from simeq_cli.inference.statistic import Intervals, NotApplicable, quadratic_form
from simeq_cli.messages import Message

_WALD_SHARE = 1 / 500  # of the size; so small, as the Wald form rejects too often with few clusters
_GRID_POINTS = 61  # at each of two scales; odd, so that the two grids share no point
_ZOOM_POINTS, _ZOOMS = 9, 5  # in the search for the β that fits best
_SECTIONS, _REFINEMENTS = 8, 9  # in the search for an end
_BATCH_CELLS = 1_000_000  # of the stack of covariance matrices that is held at once


class RobustSets:
    """The two sets of an equation with one endogenous regressor.

    A β is held as an angle, so that infinity is a point like any other. With u the 2SLS residual, and u
    and Y scaled to unit length, the error under test is u cos θ − Y sin θ.
    """

    def __init__(self, form: PartialledEquation) -> None:
        self._form, self._count = form, form.excluded_count
        variables = np.column_stack([form.residual, form.partialled[:, 0]])
        lengths = linalg.norms(variables)
        self._scale = float(lengths[0] / lengths[1])
        variables = variables / lengths
        units = denominator_df(form.problem, form.first_stage_df + self._count)
        if units <= self._count:
            raise NotApplicable(
                Message("set-few-clusters", "it needs at least two more clusters than excluded instruments")
            )
        moments, size = variables.T @ form.excluded_basis, 1 - form.problem.options.coverage
        root = form.robust_root(form.excluded_basis, variables, form.included_count)
        quadratic_form(moments[0], root[: self._count])  # refuses a singular covariance
        self._score = _MomentTests(moments, root, units, size, is_wald=False)
        root = form.robust_root(
            form.excluded_basis, form.instruments.outside(variables), form.instruments.rank
        )
        self._wald = _MomentTests(moments, root, units, size * _WALD_SHARE, is_wald=True)

    def anderson_rubin(self) -> Intervals:
        """Stock and Wright's (2000, Econometrica 68) form of the Anderson-Rubin test."""
        return self._accepted(_MomentTests.anderson_rubin_accepts)

    def clr(self) -> Intervals:
        """Kleibergen's (2005, Econometrica 73) form of the CLR test. With one instrument it is S itself."""
        if self._count == 1:
            return self.anderson_rubin()
        if self._score.is_singular:
            raise NotApplicable(
                Message("clr-few-clusters", "it needs more clusters or rows for so many excluded instruments")
            )
        return self._accepted(_MomentTests.clr_accepts)

    @cached_property
    def _grid(self) -> Floats:
        """Angles from −π/2 to π/2: an even spread, another on the scale of 2SLS's error, and the best fit.

        With the point where S is least, a set that is nearly empty is not missed.
        """
        even = np.linspace(-math.pi / 2, math.pi / 2, _GRID_POINTS + 1)
        angles = np.union1d(even, np.arctan(3 * self._score.rough_std_error * np.tan(even[1:-1])))
        nearby = angles
        for _ in range(_ZOOMS):
            totals = [self._score.anderson_rubin(batch) for batch in self._batches(nearby)]
            best = int(np.argmin(np.concatenate(totals)))
            closest = nearby[best]
            nearby = np.linspace(
                nearby[max(best - 1, 0)], nearby[min(best + 1, len(nearby) - 1)], _ZOOM_POINTS
            )
        return np.union1d(angles, [closest])

    def _accepted(self, test: Callable[[_MomentTests, Floats], Flags]) -> Intervals:
        """The values of β that both forms of a `test` accept."""
        verdicts = self._verdicts(test, self._grid)
        changes = np.flatnonzero(verdicts[1:] != verdicts[:-1])
        low, width = self._grid[changes], np.diff(self._grid)[changes]
        if len(changes):
            for _ in range(_REFINEMENTS):
                width = width / _SECTIONS
                inner = low[:, None] + np.outer(width, np.arange(1, _SECTIONS))
                is_like_low = (
                    self._verdicts(test, inner.ravel()).reshape(inner.shape) == verdicts[changes, None]
                )
                low = low + width * np.cumprod(is_like_low, axis=1).sum(axis=1)  # up to the first change
        ends = (self._form.slopes[0] + self._scale * np.tan(low + width / 2)).tolist()
        if verdicts[0]:
            ends.insert(0, -math.inf)
        if verdicts[-1]:
            ends.append(math.inf)
        return list(zip(ends[::2], ends[1::2], strict=True))

    def _verdicts(self, test: Callable[[_MomentTests, Floats], Flags], angles: Floats) -> Flags:
        forms = [self._score] if self._wald.is_singular else [self._score, self._wald]
        return np.concatenate(
            [np.all([test(form, batch) for form in forms], axis=0) for batch in self._batches(angles)]
        )

    def _batches(self, angles: Floats) -> list[Floats]:
        step = max(1, _BATCH_CELLS // self._count**2)
        return [angles[start : start + step] for start in range(0, len(angles), step)]


class _MomentTests:
    """The two tests at one `size`, under one estimate of the moments' covariance from N independent `units`.

    `moments`, 2 × L, are those of u and of Y, and `root`, with 2L rows, is a root of their covariance.
    """

    def __init__(self, moments: Floats, root: Floats, units: int, size: float, is_wald: bool) -> None:
        self._moments, self._count = moments, moments.shape[1]
        self._units, self._size, self._is_wald = units, size, is_wald
        self.is_singular = bool(linalg.first_dependence(root.T, tolerance=linalg.COVARIANCE_RANK))
        blocks = (root @ root.T).reshape(2, self._count, 2, self._count)
        self._covariance = blocks.transpose(0, 2, 1, 3).copy()  # 2 × 2 × L × L

    @property
    def rough_std_error(self) -> float:
        """That of 2SLS, as an angle."""
        return math.sqrt(
            np.trace(self._covariance[0, 0]) / self._count / linalg.sum_of_squares(self._moments[1])
        )

    def anderson_rubin(self, angles: Floats) -> Floats:
        """S = g′V⁻¹g at each angle."""
        error = np.column_stack([np.cos(angles), -np.sin(angles)])
        moments = error @ self._moments
        return _inverse_forms(self._between(error, error), moments)

    def anderson_rubin_accepts(self, angles: Floats) -> Flags:
        """S is read as Hotelling's T² of the clusters' or rows' moments, so against F(L, N − L)."""
        total, spare = self.anderson_rubin(angles), self._units - self._count
        critical = quantile("F", (self._count, spare), self._size)
        return np.asarray(total / self._unexplained(total) * spare / self._count <= critical)

    def clr_accepts(self, angles: Floats) -> Flags:
        total, score, strength = self._clr_parts(angles)
        # In N units S and K have beta or F laws. Bartlett's transform makes them χ² again.
        factor, unexplained = self._units - (self._count + 2) / 2, self._unexplained(total)
        total, score = factor * np.log1p(total / unexplained), factor * np.log1p(score / unexplained)
        gap = total - strength
        ratios = (gap + np.sqrt(gap**2 + 4 * score * strength)) / 2
        # The conditional critical value lies between those of χ²(1) and χ²(L), which settle most points.
        accepted = ratios <= quantile("chi2", (1,), self._size)
        for point in np.flatnonzero(~accepted & (ratios < quantile("chi2", (self._count,), self._size))):
            accepted[point] = clr_p_value(ratios[point], strength[point], self._count) >= self._size
        return np.asarray(accepted)

    def _unexplained(self, total: Floats) -> Floats:
        """N, less S in the score form, whose covariance holds the moments' mean as well as their spread."""
        if self._is_wald:
            return np.full(len(total), float(self._units))
        return np.maximum(self._units - total, linalg.RANK)

    def _clr_parts(self, angles: Floats) -> tuple[Floats, Floats, Floats]:
        """S; Kleibergen's K, its part along the instruments' fit; and the strength of that fit."""
        error = np.column_stack([np.cos(angles), -np.sin(angles)])
        other = np.column_stack([np.sin(angles), np.cos(angles)])
        precision, cross = np.linalg.inv(self._between(error, error)), self._between(other, error)
        moments = error @ self._moments
        weighted = np.einsum("pij,pj->pi", precision, moments)
        # The first stage, less what the moments predict of it, is independent of them.
        fit = other @ self._moments - np.einsum("pij,pj->pi", cross, weighted)
        fit_covariance = self._between(other, other) - cross @ precision @ cross.transpose(0, 2, 1)
        return (
            np.einsum("pi,pi->p", moments, weighted),
            np.einsum("pi,pi->p", fit, weighted) ** 2 / np.einsum("pi,pij,pj->p", fit, precision, fit),
            np.maximum(_inverse_forms(fit_covariance, fit), 0),
        )

    def _between(self, left: Floats, right: Floats) -> Floats:
        """The covariances, points × L × L, of the moments of two combinations of u and Y, each points × 2."""
        return np.asarray(np.einsum("pa,pb,abij->pij", left, right, self._covariance))


def _inverse_forms(matrices: Floats, vectors: Floats) -> Floats:
    """v′M⁻¹v for each of a stack of matrices M and vectors v."""
    solved = np.linalg.solve(matrices, vectors[:, :, None])[:, :, 0]
    return np.asarray(np.einsum("pi,pi->p", vectors, solved))
