"""An equation with its own restrictions substituted, as weights on variables, so that it fits any data."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from simeq_cli.arrays import Floats
from simeq_cli.model.constraints import UNIT
from simeq_cli.model.resolver import Model
from simeq_cli.model.structure import weight_matrix


class EquationWeights(NamedTuple):
    """For data V, the equation is V·dependent = V·regressors·θ + u. Its coefficients are offset + basis·θ."""

    dependent: Floats  # variables
    regressors: Floats  # variables × free coefficients
    offset: Floats  # coefficients
    basis: Floats  # coefficients × free coefficients


def equation_weights(model: Model, number: int, variables: Sequence[str]) -> EquationWeights:
    """Of the equation with this number, from 0. `variables` name the columns of the data."""
    equation, constraints = model.equations[number], model.constraints
    terms = weight_matrix(variables, [term.weights for term in equation.terms]).T
    keys = [*constraints.free_within(number), UNIT]
    forms = map(constraints.within, constraints.coefficients(number))
    shares = np.array([[float(form.get(key, 0)) for key in keys] for form in forms])
    basis, offset = shares[:, :-1], shares[:, -1]
    dependent = -terms @ offset
    dependent[variables.index(equation.dependent)] += 1
    return EquationWeights(dependent, terms @ basis, offset, basis)
