"""The first-stage regressions: each endogenous regressor on all of its equation's instruments, by OLS."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from simeq_cli import linalg
from simeq_cli.estimators.problem import EquationDesign, EstimationProblem
from simeq_cli.estimators.system import Scores
from simeq_cli.inference.coefficients import Coefficient, coefficient_table
from simeq_cli.inference.partialled import denominator_df
from simeq_cli.model.specification import CONST


class FirstStage(NamedTuple):
    name: str  # of the regressor
    coefficients: tuple[Coefficient, ...]
    ssr: float
    std_error: float
    r_squared: float  # within the groups, under fixed effects


def first_stages(problem: EstimationProblem, design: EquationDesign) -> tuple[FirstStage, ...]:
    """One for each term that the instruments do not span.

    The errors follow the chosen covariance. Like the first-stage F, they always have the small-sample factor.
    """
    sample, robustness = problem.sample, problem.robustness
    names = problem.kept_instruments(problem.model.instruments_of[design.number])
    basis, upper = np.linalg.qr(sample.vectors(names))
    inverse, residual_df = linalg.invert_triangle(upper), sample.nobs - sample.absorbed - len(names)
    df, options = denominator_df(problem, residual_df), problem.options._replace(dist="t")
    stages = []
    for name, regressor in zip(design.names, design.regressors.T, strict=True):
        along = basis.T @ regressor
        residual = regressor - basis @ along
        if np.linalg.norm(residual) <= sample.rank_tolerance * np.linalg.norm(regressor):
            continue
        ssr = linalg.sum_of_squares(residual)
        std_error = math.sqrt(ssr / residual_df)
        if robustness is None:
            root = inverse * std_error
        else:
            root = robustness.sandwich(inverse, Scores.of_one(basis, residual), corrected=True)[0]
            root = root * math.sqrt(robustness.correction(len(names)))
        table = coefficient_table(names, inverse @ along, linalg.norms(root.T), df, options)
        total = linalg.sum_of_squares(regressor[1:] if CONST in names else regressor)
        stages.append(FirstStage(name, tuple(table), ssr, std_error, 1 - ssr / total))
    return tuple(stages)
