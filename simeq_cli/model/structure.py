"""The matrices of B y + Γ x = u, in numbers and in symbols."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from simeq_cli.arrays import Floats
from simeq_cli.errors import Diagnostic
from simeq_cli.model.constraints import UNIT, Combination
from simeq_cli.model.elimination import Elimination
from simeq_cli.model.resolver import Model
from simeq_cli.model.specification import Identity, Weights
from simeq_cli.phrases import listing


def relation_names(model: Model) -> list[str]:
    equations = [f"equation {equation.name}" for equation in model.equations]
    return equations + [f"identity {identity.variable}" for identity in model.identities]


def dependent_relations(model: Model, involved: Sequence[int]) -> Diagnostic:
    names = relation_names(model)
    spans = [equation.span for equation in model.equations] + [i.span for i in model.identities]
    message = (
        f"B is singular, so the system has no solution: {listing(names[row] for row in involved)}"
        " are linearly dependent in the endogenous variables"
    )
    return Diagnostic(message, spans[involved[-1]], "drop or correct one of these relations")


def identity_weights(identity: Identity) -> dict[str, Fraction]:
    """The identity with everything on the left."""
    return {identity.variable: Fraction(1)} | {name: -weight for name, weight in identity.weights.items()}


def weight_matrix(variables: Sequence[str], sums: Sequence[Weights]) -> Floats:
    """Sums × variables."""
    position = {variable: number for number, variable in enumerate(variables)}
    matrix = np.zeros((len(sums), len(variables)))
    for row, weights in enumerate(sums):
        for variable, weight in weights.items():
            matrix[row, position[variable]] = weight
    return matrix


def term_matrix(model: Model) -> Floats:
    """Coefficients × variables: what each coefficient multiplies."""
    return weight_matrix(model.variables, [term.weights for e in model.equations for term in e.terms])


def structural_matrix(model: Model, coefficients: Floats) -> Floats:
    """[B Γ]: a row for each equation, then for each identity; a column for each of `model.variables`."""
    left: list[Weights] = [{equation.dependent: Fraction(1)} for equation in model.equations]
    matrix = weight_matrix(model.variables, left + [identity_weights(i) for i in model.identities])
    explained = np.add.reduceat(coefficients[:, None] * term_matrix(model), model.constraints.starts[:-1])
    matrix[: len(left)] -= explained
    return matrix


def symbolic_rows(model: Model) -> list[dict[str, Combination]]:
    """[B Γ] by relation and variable. A cell is fixed (UNIT alone), free, or tied to other cells."""
    rows = []
    for number, equation in enumerate(model.equations):
        row: dict[str, Combination] = {equation.dependent: {UNIT: Fraction(1)}}
        for coefficient, term in zip(model.constraints.coefficients(number), equation.terms, strict=True):
            for key, share in model.constraints.overall(coefficient).items():
                for variable, weight in term.weights.items():
                    cell = row.setdefault(variable, {})
                    cell[key] = cell.get(key, 0) - share * weight
        rows.append({variable: {key: w for key, w in cell.items() if w} for variable, cell in row.items()})
    return rows + [{name: {UNIT: w} for name, w in identity_weights(i).items()} for i in model.identities]


def substitution(model: Model) -> dict[str, Weights]:
    """The variables that the identities remove, each as a sum of those that remain."""
    dependents, endogenous = {equation.dependent for equation in model.equations}, set(model.endogenous)
    elimination: Elimination[str] = Elimination()
    for identity in model.identities:
        relation = elimination.substitute(identity_weights(identity))
        if candidates := [variable for variable in relation if variable in endogenous]:
            removed = min(candidates, key=lambda name: (name in dependents, name != identity.variable))
            elimination.solve_for(removed, relation)
    return dict(elimination.solved)


def recursive_order(model: Model) -> list[int] | None:
    """The equations in an order where each relation brings in one endogenous variable, if there is one."""
    endogenous = set(model.endogenous)
    unknowns = [
        {name for name, cell in row.items() if cell and name in endogenous} for row in symbolic_rows(model)
    ]
    waiting, order = dict(enumerate(unknowns)), []
    while ready := [number for number, names in waiting.items() if len(names) == 1]:
        solved = waiting.pop(ready[0])
        order.append(ready[0])
        for names in waiting.values():
            names -= solved
    if waiting or len(order) != len(endogenous):
        return None
    return [number for number in order if number < len(model.equations)]
