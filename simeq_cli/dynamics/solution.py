"""An estimated system, solved for its endogenous variables."""

from __future__ import annotations

from random import Random

import numpy as np

from simeq_cli import linalg
from simeq_cli.arrays import Floats
from simeq_cli.errors import SimeqError
from simeq_cli.estimators.fitting import FittedSystem
from simeq_cli.model import modular
from simeq_cli.model.identification import Identification
from simeq_cli.model.resolver import Model
from simeq_cli.model.structure import dependent_relations, structural_matrix, term_matrix


def check_solvable(identification: Identification) -> None:
    if identification.flaw:
        raise SimeqError(*identification.flaw)


class Solution:
    """B y + Γ x = u at the estimates. `model` may differ from the one estimated in its roles alone."""

    def __init__(self, model: Model, fitted: FittedSystem) -> None:
        problem = fitted.problem
        for number, verdict in enumerate(problem.eligibility.identification.equations):
            if number not in problem.eligibility.estimated:
                message = f"equation {verdict.name} is not identified, so the system cannot be solved"
                raise SimeqError(message, model.equations[number].span, verdict.cure)
        self.model, self.fitted = model, fitted
        size = len(model.endogenous)
        self.matrix = structural_matrix(model, fitted.coefficients)
        self.b, self.gamma = self.matrix[:, :size], self.matrix[:, size:]
        self._terms = term_matrix(model)
        self.inverse = self._inverse()
        self.shocks = self.inverse[:, : len(model.equations)]  # the response to each equation's error
        self.reduced = -self.inverse @ self.gamma
        residuals = problem.residuals(fitted.fit.free) / np.sqrt(problem.sample.nobs)
        is_diagonal = problem.options.sigma == "diagonal"
        self.error_root = np.diag(linalg.norms(residuals)) if is_diagonal else linalg.triangle(residuals).T

    def sensitivity(self, endogenous: Floats, predetermined: Floats) -> Floats:
        """Equations × draws: how errors in the coefficients push each equation when the variables move so.

        Carried through the system, the length of a row is the delta-method standard error.
        """
        terms = self._terms @ np.concatenate([endogenous, predetermined])
        return np.add.reduceat(terms[:, None] * self.fitted.root, self.model.constraints.starts[:-1])

    def _inverse(self) -> Floats:
        """B is judged with each variable in units of its own size, and each relation of unit length."""
        sizes = linalg.norms(self.fitted.problem.sample.vectors(self.model.endogenous))
        sizes[sizes == 0] = 1
        scaled = (self.b * sizes).T
        if involved := linalg.first_dependence(scaled):
            raise SimeqError(*dependent_relations(self.model, involved))
        lengths = linalg.norms(scaled)
        inverse: Floats = sizes[:, None] * np.linalg.inv(scaled.T / lengths[:, None]) / lengths
        return inverse * _reachable(self.b)


def _reachable(b: Floats) -> Floats:
    """1 where B's inverse can be other than zero, so that rounding leaves no dust in a cell that cannot."""
    generic = modular.random_residues(Random(0), *b.shape) * (b != 0)
    both = np.hstack([generic, np.eye(len(b), dtype=np.int64)])
    return np.asarray(modular.row_reduce(both, len(b))[0][:, len(b) :] != 0, dtype=float)
