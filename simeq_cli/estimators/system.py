"""A system of equations as the kernels take it: arrays, with no names.

A vector has n coordinates, with the inner products of its column of data. There are m equations.
Equation i has kᵢ free coefficients θᵢ, and θ stacks all K of them.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from simeq_cli import linalg
from simeq_cli.arrays import Flags, Floats, Ints
from simeq_cli.estimators.failures import DependentResiduals, ExactFit, KernelFailure, TooFewSharedRows


class Affine(NamedTuple):
    """x = offset + basis · free."""

    offset: Floats
    basis: Floats


class Scores(NamedTuple):
    """Score a, in each row, is left[a] × right[owner[a]]: an instrument times an error."""

    left: Floats  # n × scores
    right: Floats  # n × m, an error for each equation; a second such set may follow
    owner: Ints  # each score's column of `right`

    @classmethod
    def of_one(cls, instruments: Floats, error: Floats) -> Scores:
        return cls(instruments, error[:, None], np.zeros(instruments.shape[1], dtype=np.int64))


class EquationArrays(NamedTuple):
    """target = regressors · θ + u."""

    target: Floats  # n
    regressors: Floats  # n × k, independent
    magnitude: float  # the dependent variable's length, beside which a residual may be rounding error
    instruments: linalg.Projection | None = None

    @property
    def size(self) -> int:
        return int(self.regressors.shape[1])

    @property
    def projection(self) -> linalg.Projection:
        """The instruments, for a kernel that must have been given them."""
        assert self.instruments is not None
        return self.instruments


class SystemArrays(NamedTuple):
    equations: Sequence[EquationArrays]
    ties: Affine | None  # θ from what the restrictions across equations leave free
    nobs: int
    divisors: Floats  # m, of each equation's variance; a covariance has the geometric mean of two
    correlated: Flags  # m × m: the cells of Σ that need not be zero, which form blocks
    # n × m: the rows of each equation, if they differ. The coordinates are then the rows themselves,
    # and an equation's vectors are zero outside its own.
    present: Flags | None = None

    @property
    def owner(self) -> Ints:
        """The equation of each entry of θ."""
        return np.repeat(np.arange(len(self.equations)), [equation.size for equation in self.equations])

    @property
    def free_count(self) -> int:
        return len(self.owner) if self.ties is None else self.ties.basis.shape[1]

    def split(self, stacked: Floats) -> list[Floats]:
        """Each equation's part of θ, or of a matrix with a row for each entry of θ."""
        ends = accumulate(equation.size for equation in self.equations)
        return [stacked[end - each.size : end] for each, end in zip(self.equations, ends, strict=True)]

    def residuals(self, free: Floats) -> Floats:
        """n × m, at θ = `free`."""
        parts = zip(self.equations, self.split(free), strict=True)
        return np.column_stack([equation.target - equation.regressors @ part for equation, part in parts])

    def error_covariance(self, residuals: Floats) -> Floats:
        """The Σ, m × m, that weights the equations. A singular one is a failure.

        Where the equations' rows differ it comes from those that they all share, as in R's systemfit.
        """
        divisors = self.divisors
        if self.present is not None:
            residuals = residuals[self.present.all(axis=1)]
            divisors = divisors - self.present.sum(axis=0) + len(residuals)
            if len(residuals) <= len(divisors) or divisors.min() < 1:
                raise TooFewSharedRows(len(residuals))
        if failure := self.singularity(residuals, self.correlated):
            raise failure
        scaled = residuals / np.sqrt(divisors)
        return np.where(self.correlated, scaled.T @ scaled, 0)

    def residual_covariance(self, residuals: Floats, divisors: Floats) -> Floats:
        """m × m. Each variance comes from the equation's rows, and each correlation from the pair's."""
        scaled = residuals / np.sqrt(divisors)
        products = scaled.T @ scaled
        if self.present is None:
            return products
        shared = (scaled**2).T @ self.present  # cell (i, j) sums i's squares over the rows that j has too
        lengths, deviations = np.sqrt(shared * shared.T), np.sqrt(np.diag(products))
        correlations = np.divide(products, lengths, out=np.zeros_like(products), where=lengths > 0)
        covariance: Floats = correlations * np.outer(deviations, deviations)
        return covariance

    def singularity(self, residuals: Floats, correlated: Flags) -> KernelFailure | None:
        """Why the residuals' covariance, with zeros outside `correlated`, has no inverse, if it has none."""
        for position, length in enumerate(linalg.norms(residuals).tolist()):
            if length <= linalg.RANK * self.equations[position].magnitude:
                return ExactFit(position)
        for block in blocks_of(correlated):
            if len(block) == 1:  # its residual is not zero, so it is independent
                continue
            if found := linalg.first_dependence(residuals[:, block], tolerance=linalg.COVARIANCE_RANK):
                return DependentResiduals([block[place] for place in found])
        return None


def blocks_of(correlated: Flags) -> list[list[int]]:
    """The equations in each block of Σ."""
    firsts = correlated.argmax(axis=1).tolist()
    return [np.flatnonzero(correlated[first]).tolist() for first in dict.fromkeys(firsts)]
