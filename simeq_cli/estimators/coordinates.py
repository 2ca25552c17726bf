"""Coordinates in which each equation's regressors are orthonormal and its errors have unit scale.

A system's normal equations are then no worse conditioned than the errors' correlation matrix.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from simeq_cli import linalg
from simeq_cli.arrays import Floats
from simeq_cli.errors import SimeqError
from simeq_cli.estimators.problem import EstimationProblem


class Coordinates:
    """A step ψ moves θ by `mapping` · ψ, and each scaled fit along its columns of `left` by `expand(ψ)`."""

    def __init__(self, problem: EstimationProblem, instrumented: bool, scales: Floats) -> None:
        self.scales = scales
        designs = problem.designs
        factors = [np.linalg.qr(problem.projected(d) if instrumented else d.regressors) for d in designs]
        self.bases: Sequence[Floats] = [basis for basis, _ in factors]
        pairs = zip(designs, self.bases, strict=True)
        self.left = np.hstack(
            [problem.instruments(d).embed(basis) if instrumented else basis for d, basis in pairs]
        )
        self.owner = np.repeat(np.arange(len(designs)), [basis.shape[1] for basis in self.bases])
        uppers = [upper / scale for (_, upper), scale in zip(factors, scales, strict=True)]
        self._tied: Floats | None = None
        if problem.ties is None:
            self.mapping = linalg.block_diagonal([linalg.invert_triangle(upper) for upper in uppers])
            return
        stacked = linalg.block_diagonal(uppers) @ problem.ties.basis
        if linalg.first_dependence(stacked):
            raise SimeqError("the restrictions across equations do not identify the system in this sample")
        self._tied, upper = np.linalg.qr(stacked)
        self.mapping = problem.ties.basis @ linalg.invert_triangle(upper)

    def expand(self, steps: Floats) -> Floats:
        return steps if self._tied is None else self._tied @ steps

    def reduce(self, gradients: Floats) -> Floats:
        return gradients if self._tied is None else self._tied.T @ gradients

    def reduce_both(self, curvature: Floats) -> Floats:
        return self.reduce(self.reduce(curvature).T)

    def spread(self, by_equation: Floats) -> Floats:
        """A matrix over pairs of equations, as one over pairs of columns."""
        return by_equation[np.ix_(self.owner, self.owner)]

    def own(self, by_equation: Floats) -> Floats:
        """From columns × equations, each column's entry for its own equation."""
        return by_equation[np.arange(len(self.owner)), self.owner]

    def mapping_of_gradients(self, solver: Floats) -> Floats:
        """The change in θ for each entry of a gradient, where `solver` takes a reduced gradient to ψ."""
        return self.expand((self.mapping @ solver).T).T
