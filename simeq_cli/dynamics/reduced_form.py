"""The structural matrices, and the derived and the unrestricted reduced forms."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from simeq_cli import linalg
from simeq_cli.arrays import Floats
from simeq_cli.data.sample import Sample
from simeq_cli.dynamics.solution import Solution, check_estimated
from simeq_cli.errors import Diagnostic, SimeqError
from simeq_cli.estimators.robust import Robustness
from simeq_cli.estimators.system import Scores
from simeq_cli.expressions.series import Lag
from simeq_cli.inference.results import Estimate, SampleRange
from simeq_cli.messages import Message
from simeq_cli.model.resolver import Model
from simeq_cli.model.structure import relation_names, structural_matrix, substitution, weight_matrix
from simeq_cli.notebook import displayed
from simeq_cli.options import Options


class Structural(NamedTuple):
    """B y + Γ x = u."""

    relations: Sequence[str]
    endogenous: Sequence[str]
    predetermined: Sequence[str]
    b: Floats
    gamma: Floats


class Reduced(NamedTuple):
    """y = Π x + v, where Ω is the covariance of v, with divisor T."""

    endogenous: Sequence[str]
    predetermined: Sequence[str]
    estimates: Floats
    std_errors: Floats
    omega: Floats


@displayed
class ReducedForm(NamedTuple):
    """A part that cannot be had is None, and a warning says why."""

    estimate: Estimate | None
    nobs: int
    sample: SampleRange
    structural: Structural | None
    substituted: Structural | None
    derived: Reduced | None
    unrestricted: Reduced | None
    warnings: tuple[Diagnostic, ...]


def structural_form(model: Model, matrix: Floats) -> Structural:
    size = len(model.endogenous)
    return Structural(
        relation_names(model), model.endogenous, model.predetermined, matrix[:, :size], matrix[:, size:]
    )


def substituted_form(model: Model, matrix: Floats) -> Structural:
    """The equations alone, without the variables that the identities remove."""
    removed = substitution(model)
    endogenous = [name for name in model.endogenous if name not in removed]
    sums = [removed.get(name, {name: Fraction(1)}) for name in model.variables]
    smaller = matrix[: len(model.equations)] @ weight_matrix([*endogenous, *model.predetermined], sums)
    names, size = relation_names(model)[: len(smaller)], len(endogenous)
    return Structural(names, endogenous, model.predetermined, smaller[:, :size], smaller[:, size:])


def gretl_matrices(estimate: Estimate) -> tuple[Floats, Floats, Floats]:
    """gretl's $sysGamma, $sysA and $sysB, of Γ y(t) = Σ Aₗ y(t − l) + B x(t) + u(t).

    Each has a row for each relation. A holds A₁, A₂ and so on side by side.
    """
    model = estimate.fitted.problem.model
    model.check_linear("$sysGamma")
    check_estimated(estimate.fitted)
    series, size = model.specification.series, len(model.endogenous)
    matrix = structural_matrix(model, estimate.fitted.coefficients)
    position = {series[name]: number for number, name in enumerate(model.endogenous)}
    lagged, exogenous = {}, []
    for column, name in enumerate(model.predetermined, size):
        node = series[name]
        if isinstance(node, Lag) and node.inputs[0] in position:
            lagged[(node.lag - 1) * size + position[node.inputs[0]]] = column
        else:
            exogenous.append(column)
    lags = np.zeros((len(matrix), size * (max(lagged, default=-1) // size + 1)))
    lags[:, list(lagged)] = 0 - matrix[:, list(lagged.values())]
    return matrix[:, :size], lags, 0 - matrix[:, exogenous]


def derived_form(solution: Solution) -> Reduced:
    model, reduced = solution.model, solution.reduced
    errors = np.zeros_like(reduced)
    for column, unit in enumerate(np.eye(reduced.shape[1])):
        errors[:, column] = np.linalg.norm(
            solution.shocks @ solution.sensitivity(reduced[:, column], unit), axis=1
        )
    spread = solution.shocks @ solution.error_root
    return Reduced(model.endogenous, model.predetermined, reduced, errors, spread @ spread.T)


def unrestricted_form(model: Model, sample: Sample, options: Options, warnings: list[Diagnostic]) -> Reduced:
    """OLS of each endogenous variable on all the predetermined ones, with divisor T − K."""
    kept = linalg.independent_columns(sample.vectors(model.predetermined))[0]
    names = [model.predetermined[column] for column in kept]
    spare = sample.nobs - sample.absorbed - len(names)
    if spare < 1 or not names:
        message = Message(
            "no-unrestricted-form",
            "there is no unrestricted reduced form: the predetermined variables number {variables}, "
            "and the rows {rows}",
            variables=len(model.predetermined),
            rows=sample.nobs,
        )
        raise SimeqError(message)
    for name in model.predetermined:
        if name not in names:
            message = Message(
                "implied-variable",
                "{name} is left out of the unrestricted reduced form, as the others imply it",
                name=name,
            )
            warnings.append(Diagnostic(message))
    basis, upper = np.linalg.qr(sample.vectors(names))
    inverse, targets = linalg.invert_triangle(upper), sample.vectors(model.endogenous)
    residuals = targets - basis @ (basis.T @ targets)
    errors = np.outer(linalg.norms(residuals), np.linalg.norm(inverse, axis=1)) / np.sqrt(spare)
    if robustness := Robustness.of(sample, options):
        scores = [Scores.of_one(basis, residual) for residual in residuals.T]
        roots = [robustness.corrected_root(one, len(names)) for one in scores]
        errors = np.array([np.linalg.norm(inverse @ root, axis=1) for root in roots])
    estimates = np.linalg.solve(upper, basis.T @ targets).T
    return Reduced(
        model.endogenous, names, estimates, errors, residuals.T @ residuals / sample.effective_nobs
    )
