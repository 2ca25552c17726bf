"""An equation with its exogenous regressors partialled out: the form that all its tests start from."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from simeq_cli import linalg
from simeq_cli.arrays import Floats
from simeq_cli.estimators.kclass import smallest_ratio
from simeq_cli.estimators.problem import EquationDesign, EstimationProblem
from simeq_cli.estimators.robust import Scores
from simeq_cli.inference.statistic import NotApplicable, Statistic, fisher, quadratic_form, ratio


class Canonical:
    """[Y y] split into what the excluded instruments explain, and what no instrument does.

    Endogenous regressors are counted by rank: Z and (Z − w) hold one, and their difference is exogenous.
    """

    def __init__(self, problem: EstimationProblem, design: EquationDesign) -> None:
        verdict = problem.eligibility.identification.equations[design.number]
        if not verdict.identified_alone:
            raise NotApplicable(f"the equation is not identified{' by itself' * (verdict.status != 'under')}")
        self.problem, self.design, self.nobs = problem, design, problem.sample.nobs
        self.instruments = instruments = problem.instruments(design)
        inside, outside = problem.projected(design), instruments.outside(design.regressors)
        lengths = linalg.norms(design.regressors)
        self.instrumented = np.flatnonzero(linalg.norms(outside) > linalg.RANK * lengths).tolist()
        kept = linalg.independent_columns(outside[:, self.instrumented], lengths[self.instrumented])[0]
        self.columns = [self.instrumented[position] for position in kept]
        others = [column for column in range(design.size) if column not in self.columns]
        exogenous = inside[:, others]
        if len(kept) < len(self.instrumented):
            exogenous = exogenous - inside[:, self.columns] @ linalg.least_squares(
                outside[:, self.columns], outside[:, others]
            )
        self._included = np.linalg.qr(exogenous)[0]
        self.endogenous = len(kept)
        self.excluded = instruments.rank - len(others)
        self.surplus = self.excluded - self.endogenous
        self.spare_rows = self.nobs - problem.sample.absorbed - instruments.rank
        self.explained, self.unexplained = self.parts(
            np.column_stack([design.regressors[:, self.columns], design.target])
        )
        self.partialled = self.explained + self.unexplained
        # [Y y] · weights is the 2SLS residual.
        self.weights = np.append(-linalg.least_squares(self.explained[:, :-1], self.explained[:, -1]), 1)
        self.residual = self.partialled @ self.weights
        if problem.fits_exactly(design, self.residual):
            raise NotApplicable("the equation fits exactly")

    def parts(self, vectors: Floats) -> tuple[Floats, Floats]:
        inside = self.instruments.inside(vectors)
        inside = inside - self._included @ (self._included.T @ inside)
        return self.instruments.embed(inside), self.instruments.outside(vectors)

    @cached_property
    def excluded_basis(self) -> Floats:
        complete = np.linalg.qr(self._included, mode="complete")[0]
        return self.instruments.embed(complete[:, self._included.shape[1] :])

    @cached_property
    def liml_ratio(self) -> float:
        """LIML's root less one."""
        return self.finite(smallest_ratio(self.partialled, self.instruments)[0])

    def excluded_beyond(self, fitted: Floats) -> Floats:
        """An orthonormal basis of what the excluded instruments span at right angles to `fitted`."""
        complete: Floats = np.linalg.qr(self.excluded_basis.T @ fitted, mode="complete")[0]
        return self.excluded_basis @ complete[:, fitted.shape[1] :]

    def need_surplus(self) -> None:
        if not self.surplus:
            raise NotApplicable("the equation has no over-identifying restriction")

    def need_endogenous(self) -> None:
        if not self.endogenous:
            raise NotApplicable("the equation has no endogenous regressor")

    def finite(self, value: float) -> float:
        if not np.isfinite(value):
            raise NotApplicable("the reduced form fits exactly")
        return value

    def f_test(
        self, directions: Floats, vector: Floats, error: Floats, df: int, parameters: int
    ) -> Statistic:
        """That `vector` has no part along orthonormal `directions`, in a regression that leaves `error`."""
        along, robustness = directions.T @ vector, self.problem.robustness
        spare = self.nobs - self.problem.sample.absorbed - parameters
        if robustness is None or spare < 1:
            return fisher(ratio(along, error) * spare / df, df, spare)
        wald = quadratic_form(along, robustness.root(Scores.of_one(directions, error)))
        groups = robustness.groups
        return fisher(wald / df / robustness.correction(parameters), df, groups - 1 if groups else spare)

    def relevance(self, explained: Floats, unexplained: Floats, others: Floats | None = None) -> Statistic:
        """The F test that the excluded instruments explain nothing of a vector, given as its two parts.

        The directions that the fitted values of `others` take up are not tested.
        """
        df = self.excluded - (0 if others is None else others.shape[1])
        if self.problem.robustness is None:
            return fisher(ratio(explained, unexplained) * self.spare_rows / df, df, self.spare_rows)
        directions = self.excluded_basis if others is None else self.excluded_beyond(others)
        return self.f_test(directions, explained, unexplained, df, self.instruments.rank)
