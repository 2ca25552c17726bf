"""The matrices of B y + Γ x = u, in numbers and in symbols."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from simeq_cli.arrays import Floats
from simeq_cli.errors import Diagnostic, Span
from simeq_cli.messages import Message, Text, _, in_english, listing
from simeq_cli.model.constraints import UNIT, Combination
from simeq_cli.model.elimination import Elimination
from simeq_cli.model.resolver import Model
from simeq_cli.model.specification import Identity, Weights

Place = tuple[Text, Span | None]


def relation_names(model: Model) -> list[str]:
    """As JSON and CSV give them, in every language."""
    with in_english():
        return [str(label) for label, span in relation_places(model)]


def relation_places(model: Model) -> list[Place]:
    """What to call each equation and then each identity, and where it stands."""
    equations = [(_("equation {name}", name=e.name), e.span) for e in model.equations]
    return [*equations, *((_("identity {name}", name=i.variable), i.span) for i in model.identities)]


def dependent_relations(model: Model, involved: Sequence[int]) -> Diagnostic:
    places = relation_places(model)
    return singular_fault([places[row] for row in involved])


def singular_fault(involved: Sequence[Place]) -> Diagnostic:
    message = Message(
        "singular-b",
        "B is singular, so the system has no solution: {relations} are linearly dependent "
        "in the endogenous variables",
        relations=listing(label for label, span in involved),
    )
    return Diagnostic(message, involved[-1][1], _("drop or correct one of these relations"))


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
    if left:
        starts = model.constraints.starts[:-1]
        matrix[: len(left)] -= np.add.reduceat(coefficients[:, None] * term_matrix(model), starts)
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
                    product = share if weight == 1 else share * weight  # fractions are slow to multiply
                    cell[key] = cell[key] - product if key in cell else -product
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
