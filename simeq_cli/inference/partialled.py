"""An equation with its exogenous regressors partialled out: the form that all its tests start from."""

from __future__ import annotations

from functools import cached_property
from itertools import compress

import numpy as np

from simeq_cli import linalg
from simeq_cli.arrays import Floats
from simeq_cli.estimators.kclass import smallest_ratio
from simeq_cli.estimators.problem import EquationDesign, EstimationProblem
from simeq_cli.estimators.system import Scores
from simeq_cli.inference.statistic import (
    NotApplicable,
    Statistic,
    exact_fit,
    fisher,
    quadratic_form,
    ratio_of_squares,
)
from simeq_cli.messages import Message


class PartialledEquation:
    """[Y y], the n endogenous regressors and the dependent variable, less what the other regressors explain.

    `partialled` is the sum of `explained`, by the L excluded instruments, and `unexplained`, by any
    instrument. Each has n + 1 columns, which are vectors of the sample's factor.

    Endogenous regressors are counted by rank: Z and (Z − w) hold one, and their difference is exogenous.
    So `instrumented` lists the regressors that are not instruments, and `columns` the n of them in Y.
    """

    def __init__(self, problem: EstimationProblem, design: EquationDesign) -> None:
        _need_identification(problem, design)
        self.problem, self.design = problem, design
        self.instruments = problem.instruments(design)
        self.effective_nobs = problem.sample.effective_nobs
        self.instrumented, self.columns, self._included_basis = self._split_regressors()
        self.endogenous_count = len(self.columns)
        self.included_count = design.size - self.endogenous_count
        self.excluded_count: int = self.instruments.rank - self.included_count
        self.overidentification = self.excluded_count - self.endogenous_count
        self.first_stage_df: int = problem.sample.nobs - problem.sample.absorbed - self.instruments.rank
        variables = np.column_stack([design.regressors[:, self.columns], design.target])
        self.explained, self.unexplained = self.parts(variables)
        self.partialled = self.explained + self.unexplained
        self.slopes = linalg.least_squares(self.explained[:, :-1], self.explained[:, -1])  # by 2SLS
        self.residual = self.residual_of(self.partialled)
        if problem.fits_exactly(design, self.residual):
            raise exact_fit()
        self._first_stage_roots: dict[int, Floats] = {}

    def parts(self, vectors: Floats) -> tuple[Floats, Floats]:
        """What the excluded instruments add to the explanation of `vectors`, and what all of them leave."""
        inside = self.instruments.inside(vectors)
        inside = inside - self._included_basis @ (self._included_basis.T @ inside)
        return self.instruments.embed(inside), self.instruments.outside(vectors)

    def residual_of(self, variables: Floats) -> Floats:
        """y − Yβ at the 2SLS estimate, for `explained`, `unexplained` or `partialled`."""
        return variables[:, -1] - variables[:, :-1] @ self.slopes

    @cached_property
    def excluded_basis(self) -> Floats:
        """L orthonormal vectors that span the partialled excluded instruments."""
        complete = np.linalg.qr(self._included_basis, mode="complete")[0]
        return self.instruments.embed(complete[:, self.included_count :])

    @cached_property
    def liml_ratio(self) -> float:
        """LIML's root less one."""
        return self.least_ratio(self.partialled)

    def least_ratio(self, vectors: Floats) -> float:
        """The least ratio of explained to unexplained sum of squares, among combinations of `vectors`."""
        ratio = smallest_ratio(vectors, self.instruments)[0]
        if not np.isfinite(ratio):
            raise NotApplicable(Message("test-exact-reduced-form", "the reduced form fits exactly"))
        return ratio

    def effective_clusters(self) -> dict[str, float]:
        """By excluded instrument, the number of clusters in which it in effect varies."""
        problem, sample = self.problem, self.problem.sample
        assert problem.robustness is not None
        included = {variable for term in self.design.equation.terms for variable in term.weights}
        names = [name for name in problem.model.instruments_of[self.design.number] if name not in included]
        vectors = sample.vectors(names)
        partialled = self.parts(vectors)[0]
        is_excluded = linalg.norms(partialled) > sample.rank_tolerance * linalg.norms(vectors)
        counts = problem.robustness.effective_clusters(partialled[:, is_excluded])
        return dict(zip(compress(names, is_excluded), counts.tolist(), strict=True))

    def need_overidentification(self) -> None:
        if not self.overidentification:
            raise NotApplicable(
                Message("test-exactly-identified", "the equation has no over-identifying restriction")
            )

    def need_endogenous(self) -> None:
        if not self.endogenous_count:
            raise NotApplicable(Message("test-no-endogenous", "the equation has no endogenous regressor"))

    def need_one_endogenous(self, count: int) -> None:
        """`count` is that of the endogenous regressors, by name or by rank as the test requires."""
        self.need_endogenous()
        if count > 1:
            raise NotApplicable(
                Message("test-several-endogenous", "it is defined for one endogenous regressor")
            )

    def robust_root(self, directions: Floats, errors: Floats, parameters: int) -> Floats:
        """A root of the robust covariance of `directions`′ · `errors`, stacked by the columns of `errors`.

        It has the small-sample factor of a regression with that many `parameters`.
        """
        robustness = self.problem.robustness
        assert robustness is not None
        errors = errors.reshape(len(errors), -1)
        owner = np.repeat(np.arange(errors.shape[1]), directions.shape[1])
        scores = Scores(np.tile(directions, errors.shape[1]), errors, owner)
        return robustness.corrected_root(scores, parameters)

    def first_stage_root(self, column: int) -> Floats:
        """`robust_root` for a regressor's first stage. It is kept, as it takes a pass over the rows."""
        if column not in self._first_stage_roots:
            error = self.instruments.outside(self.design.regressors[:, column])
            root = self.robust_root(self.excluded_basis, error, self.instruments.rank)
            self._first_stage_roots[column] = root
        return self._first_stage_roots[column]

    def f_test(
        self, directions: Floats, vector: Floats, error: Floats, df: int, parameters: int
    ) -> Statistic:
        """The F test, under the chosen covariance, that `vector` has no part along orthonormal `directions`.

        The regression has that many `parameters` and leaves `error`. `df` is that of the numerator.
        """
        along, sample = directions.T @ vector, self.problem.sample
        residual_df = sample.nobs - sample.absorbed - parameters
        if self.problem.robustness is None or residual_df < 1:
            return fisher(ratio_of_squares(along, error) * residual_df / df, df, residual_df)
        return self.robust_f(along, self.robust_root(directions, error, parameters), df, residual_df)

    def robust_f(self, deviations: Floats, root: Floats, df: int, residual_df: int) -> Statistic:
        """A Wald statistic as an F, whose denominator has G − 1 degrees of freedom with G clusters."""
        return fisher(quadratic_form(deviations, root) / df, df, denominator_df(self.problem, residual_df))

    def _split_regressors(self) -> tuple[list[int], list[int], Floats]:
        """`instrumented`, `columns`, and the exogenous regressors' basis in the instruments' span."""
        regressors = self.design.regressors
        inside, outside = self.problem.projected(self.design), self.instruments.outside(regressors)
        lengths = linalg.norms(regressors)
        instrumented = np.flatnonzero(
            linalg.norms(outside) > self.problem.sample.rank_tolerance * lengths
        ).tolist()
        columns = instrumented
        if len(instrumented) > 1:
            independent = linalg.independent_columns(outside[:, instrumented], lengths[instrumented])[0]
            columns = [instrumented[position] for position in independent]
        others = [column for column in range(self.design.size) if column not in columns]
        exogenous = inside[:, others]
        if len(columns) < len(instrumented):
            shares = linalg.least_squares(outside[:, columns], outside[:, others])
            exogenous = exogenous - inside[:, columns] @ shares
        return instrumented, columns, np.linalg.qr(exogenous)[0]


def denominator_df(problem: EstimationProblem, residual_df: int) -> int:
    """The degrees of freedom of t and F: one less than the clusters, or else those of the residuals."""
    if problem.robustness is not None and problem.robustness.groups:
        return problem.robustness.groups - 1
    return residual_df


def _need_identification(problem: EstimationProblem, design: EquationDesign) -> None:
    verdict = problem.eligibility.identification.equations[design.number]
    if verdict.status == "under":
        raise NotApplicable(Message("test-not-identified", "the equation is not identified"))
    if not verdict.identified_alone:
        raise NotApplicable(Message("test-not-identified-alone", "the equation is not identified by itself"))
