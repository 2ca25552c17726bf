"""Coordinates in which each equation's regressors are orthonormal and its errors have unit scale.

A system's normal equations are then no worse conditioned than the errors' correlation matrix.
"""

from __future__ import annotations

from itertools import accumulate

import numpy as np

from simeq_cli import linalg
from simeq_cli.arrays import Floats, Ints
from simeq_cli.estimators.failures import UnidentifiedByTies
from simeq_cli.estimators.system import SystemArrays


class Coordinates:
    """A step ψ moves θ by `mapped(ψ)`, and each scaled fit along its columns of `left` by `expand(ψ)`.

    The columns of `left` span the regressors or, if `instrumented`, their projections on the instruments.
    `scales` holds the size of each equation's errors. ψ has an entry for each coefficient that the
    restrictions across equations leave free.
    """

    def __init__(self, system: SystemArrays, instrumented: bool, scales: Floats) -> None:
        self.scales = scales
        self.bases: list[Floats] = []
        columns, uppers = [], []
        for equation, scale in zip(system.equations, scales, strict=True):
            regressors = equation.regressors
            basis, upper = np.linalg.qr(
                equation.projection.inside(regressors) if instrumented else regressors
            )
            self.bases.append(basis)
            columns.append(equation.projection.embed(basis) if instrumented else basis)
            uppers.append(upper / scale)
        self.left = np.hstack(columns)
        # An equation that only ties identify has fewer columns than coefficients.
        self.owner: Ints = np.repeat(np.arange(len(columns)), [each.shape[1] for each in columns])
        self._tied: Floats | None = None
        if system.ties is None:
            self._mappings = [linalg.invert_triangle(upper) for upper in uppers]
            return
        stacked = linalg.block_diagonal(uppers) @ system.ties.basis
        if linalg.first_dependence(stacked):
            raise UnidentifiedByTies
        self._tied, upper = np.linalg.qr(stacked)
        self._mappings = [system.ties.basis @ linalg.invert_triangle(upper)]

    def mapped(self, steps: Floats) -> Floats:
        """The change in θ for a step ψ, or for each column of a matrix of them. It goes block by block."""
        ends = accumulate(block.shape[1] for block in self._mappings)
        parts = zip(self._mappings, ends, strict=True)
        return np.concatenate([block @ steps[end - block.shape[1] : end] for block, end in parts])

    def expand(self, steps: Floats) -> Floats:
        """A step ψ as a move along each column."""
        return steps if self._tied is None else self._tied @ steps

    def reduce(self, gradients: Floats) -> Floats:
        """A gradient along the columns, as one in ψ."""
        return gradients if self._tied is None else self._tied.T @ gradients

    def reduce_both(self, curvature: Floats) -> Floats:
        """A symmetric matrix over pairs of columns, as one in ψ."""
        return self.reduce(self.reduce(curvature).T)

    def spread(self, by_equation: Floats) -> Floats:
        """A matrix over pairs of equations, as one over pairs of columns."""
        return np.asarray(by_equation[np.ix_(self.owner, self.owner)])

    def own(self, by_equation: Floats) -> Floats:
        """From columns × equations, each column's entry for its own equation."""
        return np.asarray(by_equation[np.arange(len(self.owner)), self.owner])

    def mapping_of_gradients(self, solver: Floats) -> Floats:
        """The change in θ for each entry of a gradient, where `solver` takes a reduced gradient to ψ."""
        return self.expand(self.mapped(solver).T).T
