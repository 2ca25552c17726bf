"""The structural matrices, and the derived and the unrestricted reduced forms."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from simeq_cli import linalg
from simeq_cli.arrays import Floats, Ints
from simeq_cli.data.sample import Sample
from simeq_cli.dynamics.solution import Solution
from simeq_cli.errors import Diagnostic, SimeqError
from simeq_cli.estimators.robust import Robustness, Scores
from simeq_cli.inference.results import Estimate, SampleRange
from simeq_cli.model.resolver import Model
from simeq_cli.model.structure import relation_names, substitution, weight_matrix
from simeq_cli.options import Options
from simeq_cli.phrases import counted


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


def derived_form(solution: Solution) -> Reduced:
    model, reduced = solution.model, solution.reduced
    errors = np.zeros_like(reduced)
    for column, unit in enumerate(np.eye(reduced.shape[1])):
        errors[:, column] = np.linalg.norm(
            solution.shocks @ solution.sensitivity(reduced[:, column], unit), axis=1
        )
    spread = solution.shocks @ solution.error_root
    return Reduced(model.endogenous, model.predetermined, reduced, errors, spread @ spread.T)


def unrestricted_form(
    model: Model, sample: Sample, options: Options, clusters: Ints | None, warnings: list[Diagnostic]
) -> Reduced:
    """OLS of each endogenous variable on all the predetermined ones, with divisor T − K."""
    kept = linalg.independent_columns(sample.vectors(model.predetermined))[0]
    names = [model.predetermined[column] for column in kept]
    spare = sample.nobs - sample.absorbed - len(names)
    if spare < 1 or not names:
        count = counted(len(model.predetermined), "predetermined variable")
        raise SimeqError(
            f"there is no unrestricted reduced form with {count} and {counted(sample.nobs, 'row')}"
        )
    for name in set(model.predetermined) - set(names):
        warnings.append(
            Diagnostic(f"{name} is left out of the unrestricted reduced form, as the others imply it")
        )
    basis, upper = np.linalg.qr(sample.vectors(names))
    inverse, targets = linalg.invert_triangle(upper), sample.vectors(model.endogenous)
    residuals = targets - basis @ (basis.T @ targets)
    errors = np.outer(linalg.norms(residuals), np.linalg.norm(inverse, axis=1)) / np.sqrt(spare)
    if robustness := Robustness.of(sample, options, clusters):
        roots = (robustness.root(Scores.of_one(basis, residual)) for residual in residuals.T)
        errors = np.array([np.linalg.norm(inverse @ root, axis=1) for root in roots])
        errors *= np.sqrt(robustness.correction(len(names)))
    estimates = np.linalg.solve(upper, basis.T @ targets).T
    return Reduced(model.endogenous, names, estimates, errors, residuals.T @ residuals / sample.nobs)
