"""Wald tests of hypotheses on the coefficients."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from simeq_cli.arrays import Floats
from simeq_cli.estimators.fitting import FittedSystem
from simeq_cli.estimators.problem import EstimationProblem
from simeq_cli.inference.formulas import Formula
from simeq_cli.inference.partialled import denominator_df
from simeq_cli.inference.statistic import NotApplicable, Statistic, chi_square, fisher, quadratic_form
from simeq_cli.messages import Message
from simeq_cli.model.specification import Restriction
from simeq_cli.options import SYSTEM_METHODS


def estimated_coefficients(problem: EstimationProblem) -> list[int]:
    """The number, in the whole system, of each coefficient that has been estimated."""
    constraints = problem.model.constraints
    return [number for design in problem.designs for number in constraints.coefficients(design.number)]


def linearised(fitted: FittedSystem, hypotheses: Sequence[Restriction | Formula]) -> tuple[Floats, Floats]:
    """How far each of q hypotheses is from holding at the estimates, and the q × coefficients gradients."""
    if not hypotheses:
        raise NotApplicable(Message("implied-hypotheses", "the restrictions already imply the hypotheses"))
    column_of = {number: column for column, number in enumerate(estimated_coefficients(fitted.problem))}
    deviations, gradients = np.zeros(len(hypotheses)), np.zeros((len(hypotheses), len(column_of)))
    for row, hypothesis in enumerate(hypotheses):
        if isinstance(hypothesis, Formula):
            deviations[row], gradients[row] = hypothesis.linearised(fitted.coefficients)
            continue
        for number, weight in hypothesis.weights.items():
            gradients[row, column_of[number]] = weight
        deviations[row] = gradients[row] @ fitted.coefficients - float(hypothesis.value)
    return deviations, gradients


def wald(fitted: FittedSystem, deviations: Floats, gradients: Floats) -> Statistic:
    """d′(R V R′)⁻¹d, for the `deviations` d and `gradients` R, where V is the estimate's own covariance."""
    return chi_square(quadratic_form(deviations, gradients @ fitted.root), len(deviations))


def as_f(problem: EstimationProblem, test: Statistic, gradients: Floats) -> Statistic:
    """gretl's form of a Wald test: the statistic over its degrees of freedom."""
    return fisher(test.statistic / test.df[0], test.df[0], wald_df(problem, gradients))


def wald_df(problem: EstimationProblem, gradients: Floats) -> int:
    """The degrees of freedom for functions of the coefficients, whose `gradients` are q × coefficients.

    They are the system's residual ones. Functions of one equation that was estimated alone take that
    equation's, as its t ratios do.
    """
    sizes = [len(design.equation.terms) for design in problem.designs]
    touched = set(np.repeat(np.arange(len(sizes)), sizes)[gradients.any(axis=0)].tolist())
    if len(touched) == 1 and is_equation_by_equation(problem):
        return denominator_df(problem, problem.residual_df(problem.designs[touched.pop()]))
    tied = len(problem.owner) - problem.free_count
    return denominator_df(problem, sum(map(problem.residual_df, problem.designs)) + tied)


def is_equation_by_equation(problem: EstimationProblem) -> bool:
    """Whether each equation's estimate is the one that it would get alone."""
    return problem.ties is None and problem.options.method not in SYSTEM_METHODS


def all_zero(fitted: FittedSystem, positions: Sequence[int], df: int | None) -> Statistic:
    """That the coefficients at `positions` are zero: an F with `df` in its denominator, or if None a χ²."""
    rows = list(positions)
    value = quadratic_form(fitted.coefficients[rows], fitted.root[rows])
    return chi_square(value, len(rows)) if df is None else fisher(value / len(rows), len(rows), df)
