"""Wald tests of linear hypotheses on the coefficients."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from simeq_cli.arrays import Floats
from simeq_cli.errors import SimeqError
from simeq_cli.estimators.problem import EstimationProblem
from simeq_cli.inference.statistic import NotApplicable, Statistic, chi_square, fisher, quadratic_form
from simeq_cli.model.specification import Restriction
from simeq_cli.options import SYSTEM_METHODS


def wald(
    problem: EstimationProblem, estimates: Floats, root: Floats, hypotheses: Sequence[Restriction]
) -> Statistic:
    if not hypotheses:
        raise NotApplicable("the restrictions already imply the hypotheses")
    constraints = problem.model.constraints
    estimated = [c for design in problem.designs for c in constraints.coefficients(design.number)]
    column = {coefficient: number for number, coefficient in enumerate(estimated)}
    weights = np.zeros((len(hypotheses), len(estimated)))
    for row, hypothesis in zip(weights, hypotheses, strict=True):
        for coefficient, weight in hypothesis.weights.items():
            if coefficient not in column:
                name = problem.model.equations[constraints.owner[coefficient]].name
                raise SimeqError(
                    f"'{hypothesis.text}' involves equation {name}, which is not estimated", hypothesis.span
                )
            row[column[coefficient]] = weight
    deviations = weights @ estimates - [float(hypothesis.value) for hypothesis in hypotheses]
    test = chi_square(quadratic_form(deviations, weights @ root), len(hypotheses))
    return test._replace(details={"hypotheses": [hypothesis.text for hypothesis in hypotheses]})


def as_f(problem: EstimationProblem, test: Statistic, hypotheses: Sequence[Restriction]) -> Statistic:
    """gretl's form: the statistic over its degrees of freedom, against the system's residual ones.

    `hypotheses` on one equation that was estimated alone take that equation's, as its t ratios do.
    """
    spare = len(problem.designs) * (problem.sample.nobs - problem.sample.absorbed) - problem.free_count
    touched = {number for h in hypotheses for number in problem.model.constraints.equations_in(h)}
    if len(touched) == 1 and problem.ties is None and problem.options.method not in SYSTEM_METHODS:
        spare = next(problem.residual_df(design) for design in problem.designs if design.number in touched)
    groups = problem.robustness and problem.robustness.groups
    return fisher(test.statistic / test.df[0], test.df[0], groups - 1 if groups else spare)
