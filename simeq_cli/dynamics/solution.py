"""An estimated linear system, solved for its endogenous variables within one period."""

from __future__ import annotations

from collections.abc import Sequence
from random import Random

import numpy as np

from simeq_cli import linalg
from simeq_cli.arrays import Floats
from simeq_cli.errors import SimeqError
from simeq_cli.estimators.fitting import FittedSystem
from simeq_cli.estimators.row_values import residual_rows
from simeq_cli.estimators.system import blocks_of
from simeq_cli.messages import Message
from simeq_cli.model import modular
from simeq_cli.model.identification import Identification
from simeq_cli.model.resolver import Model
from simeq_cli.model.structure import Place, relation_places, singular_fault, structural_matrix, term_matrix

_BALANCING_PASSES = 12


def check_solvable(identification: Identification) -> None:
    if identification.flaw:
        raise SimeqError(*identification.flaw)


def check_estimated(fitted: FittedSystem) -> None:
    """Refuse an estimate that has left out an equation."""
    eligibility = fitted.problem.eligibility
    for number, verdict in enumerate(eligibility.identification.equations):
        if number not in eligibility.estimated:
            message = Message(
                "unidentified-solution",
                "equation {name} is not identified, so the system cannot be solved",
                name=verdict.name,
            )
            raise SimeqError(message, eligibility.model.equations[number].span, verdict.advice)


def error_root(fitted: FittedSystem) -> Floats:
    """F, where F F' is the covariance of the equations' disturbances, with divisor T.

    The weight of a future row is not known, so under weights it is that of the unweighted residuals.
    """
    problem = fitted.problem
    is_weighted = problem.sample.weights is not None
    residuals = residual_rows(fitted) if is_weighted else problem.residuals(fitted.fit.free)
    residuals = residuals / np.sqrt(problem.sample.effective_nobs)
    root = np.zeros(problem.correlated.shape)
    for block in blocks_of(problem.correlated):
        root[np.ix_(block, block)] = linalg.triangle(residuals[:, block]).T
    return root


class Solution:
    """B y + Γ x = u at the estimates. `model` may differ from the one estimated in its roles alone."""

    def __init__(self, model: Model, fitted: FittedSystem) -> None:
        check_estimated(fitted)
        self.model, self.fitted = model, fitted
        size = len(model.endogenous)
        self.matrix = structural_matrix(model, fitted.coefficients)
        self.b, self.gamma = self.matrix[:, :size], self.matrix[:, size:]
        self._terms = term_matrix(model)
        self.inverse = checked_inverse(self.b, relation_places(model))
        self.shocks = self.inverse[:, : len(model.equations)]  # the response to each equation's error
        self.reduced = -self.inverse @ self.gamma
        self.error_root = error_root(fitted)

    def sensitivity(self, endogenous: Floats, predetermined: Floats) -> Floats:
        """Equations × draws: how errors in the coefficients push each equation when the variables move so.

        Carried through the system, the length of a row is the delta-method standard error.
        """
        terms = self._terms @ np.concatenate([endogenous, predetermined])
        return np.add.reduceat(terms[:, None] * self.fitted.root, self.model.constraints.starts[:-1])


def checked_inverse(b: Floats, relations: Sequence[Place]) -> Floats:
    """B⁻¹, variables × relations. A singular B is an error that names the relations involved.

    B is judged with its rows and columns balanced, so that the variables' units do not matter (Ruiz 2001,
    A scaling algorithm to equilibrate both rows and columns norms in matrices).
    """
    balanced, row_scales, column_scales = b, np.ones(len(b)), np.ones(len(b))
    for _ in range(_BALANCING_PASSES):
        rows, columns = (np.sqrt(np.abs(balanced).max(axis=axis)) for axis in (1, 0))
        row_scales /= np.where(rows > 0, rows, 1)
        column_scales /= np.where(columns > 0, columns, 1)
        balanced = b * np.outer(row_scales, column_scales)
    if involved := linalg.first_dependence(balanced.T):
        raise SimeqError(*singular_fault([relations[row] for row in involved]))
    inverse: Floats = np.linalg.inv(balanced) * np.outer(column_scales, row_scales)
    return inverse * _reachable(b)


def _reachable(b: Floats) -> Floats:
    """1 where B's inverse can be other than zero, so that rounding leaves no dust in a cell that cannot."""
    generic = modular.random_residues(Random(0), *b.shape) * (b != 0)
    both = np.hstack([generic, np.eye(len(b), dtype=np.int64)])
    return np.asarray(modular.row_reduce(both, len(b))[0][:, len(b) :] != 0, dtype=float)
