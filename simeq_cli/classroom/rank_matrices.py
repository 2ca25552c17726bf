"""The rank condition as a student checks it: a matrix for each equation, and a determinant of it.

An equation's row a of A = [B Γ] obeys some linear restrictions Φa = 0. With N endogenous variables, it is
identified if Φ applied to the other rows has rank N − 1 (Fisher, 1966, The Identification Problem in
Econometrics, chapter 2). With exclusions alone, Φ picks the columns of the variables that it leaves out.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from fractions import Fraction
from random import Random
from typing import NamedTuple

import numpy as np

from simeq_cli.arrays import Ints
from simeq_cli.classroom.formulas import Ratio, Symbol, TooLargeError, coefficient_symbols
from simeq_cli.model import modular
from simeq_cli.model.constraints import UNIT, Combination
from simeq_cli.model.elimination import Elimination
from simeq_cli.model.generic import GenericSystem
from simeq_cli.model.resolver import Model
from simeq_cli.model.specification import Weights
from simeq_cli.model.structure import symbolic_rows

_LARGEST_DETERMINANT = 30  # rows; a larger one is not written out

Row = Mapping[str, Combination]


class Minor(NamedTuple):
    """A square part of a matrix that is not singular. `determinant` is None if it is too long to write."""

    columns: list[int]
    determinant: Ratio | None


class Dependence(NamedTuple):
    """Rows of a matrix that are linearly dependent, and how many columns hold all their nonzero cells."""

    rows: list[int]
    filled_columns: int


class RankMatrix(NamedTuple):
    """One equation's matrix. Either it has full row rank and a `minor`, or it has a `dependence`."""

    relations: list[int]  # its rows: every relation but the equation itself
    restrictions: list[Weights]  # its columns: the rows of Φ, each a weighted sum of variables
    cells: list[list[Combination]]
    rank: int
    minor: Minor | None
    dependence: Dependence | None

    @property
    def has_only_exclusions(self) -> bool:
        return all(len(restriction) == 1 for restriction in self.restrictions)


class RankWorking(NamedTuple):
    """Relations are numbered through the equations, the identities, and then the `supplied` ones."""

    symbols: list[Symbol]  # by key
    supplied: list[str]  # endogenous variables with no relation, which get an unrestricted reduced form
    matrices: list[RankMatrix]  # one for each equation


def rank_working(model: Model) -> RankWorking | None:
    """None where the relations are too many or contradict each other, so that there is no such matrix."""
    system = GenericSystem(model)
    if len(system.kept) < len(model.equations) + len(model.identities):
        return None
    symbols = coefficient_symbols(model)
    rows: list[Row] = list(symbolic_rows(model))
    for variable in system.lacking:
        row = {variable: {UNIT: Fraction(1)}}
        for column, name in enumerate(model.predetermined, 1):
            row[name] = {len(symbols): Fraction(-1)}
            symbols.append(Symbol("p", (len(rows) + 1, column)))
        rows.append(row)
    point = modular.random_residues(Random(1921), len(symbols)).tolist()
    matrices = [_rank_matrix(model, rows, number, point) for number in range(len(model.equations))]
    return RankWorking(symbols, system.lacking, matrices)


def _rank_matrix(model: Model, rows: Sequence[Row], number: int, point: list[int]) -> RankMatrix:
    restrictions = _restrictions(model, number)
    relations = [other for other in range(len(rows)) if other != number]
    cells = [[_applied(restriction, rows[other]) for restriction in restrictions] for other in relations]
    values = np.array([[_value(cell, point) for cell in row] for row in cells], dtype=np.int64)
    values = values.reshape(len(relations), len(restrictions))
    pivots = modular.row_reduce(values).pivots
    if len(pivots) < len(relations):
        return RankMatrix(relations, restrictions, cells, len(pivots), None, _dependence(values))
    return RankMatrix(relations, restrictions, cells, len(pivots), _minor(cells, pivots), None)


def _restrictions(model: Model, number: int) -> list[Weights]:
    """A basis of the weighted sums of the equation's row that are zero for all values of its coefficients."""
    equation, constraints = model.equations[number], model.constraints
    # The row is a known part, plus a part for each free coefficient.
    parts: dict[int, dict[str, Fraction]] = {UNIT: {equation.dependent: Fraction(1)}}
    for coefficient, term in zip(constraints.coefficients(number), equation.terms, strict=True):
        for key, share in constraints.within(coefficient).items():
            part = parts.setdefault(key, {})
            for variable, weight in term.weights.items():
                part[variable] = part.get(variable, Fraction(0)) - share * weight

    elimination: Elimination[str] = Elimination()
    for part in parts.values():
        if relation := elimination.substitute(part):
            elimination.solve_for(max(relation, key=model.variables.index), relation)
    restrictions: list[Weights] = []
    for variable in model.variables:
        if variable not in elimination.solved:
            tied = {other: sum_[variable] for other, sum_ in elimination.solved.items() if variable in sum_}
            restrictions.append({variable: Fraction(1), **tied})
    return restrictions


def _applied(restriction: Weights, row: Row) -> Combination:
    total: Combination = {}
    for variable, weight in restriction.items():
        for key, share in row.get(variable, {}).items():
            total[key] = total.get(key, Fraction(0)) + weight * share
    return {key: weight for key, weight in total.items() if weight}


def _value(cell: Combination, point: list[int]) -> int:
    terms = (modular.residue(weight) * (1 if key == UNIT else point[key]) for key, weight in cell.items())
    return sum(terms) % modular.PRIME


def _minor(cells: list[list[Combination]], columns: list[int]) -> Minor:
    if not 0 < len(columns) <= _LARGEST_DETERMINANT:
        return Minor(columns, None)
    from simeq_cli.classroom.polynomials import determinant

    try:
        return Minor(columns, determinant([[row[column] for column in columns] for row in cells]))
    except TooLargeError:
        return Minor(columns, None)


def _dependence(values: Ints) -> Dependence:
    """The shortest of the dependences that elimination finds."""
    rows = min((np.flatnonzero(weights) for weights in modular.null_space(values.T).T), key=len)
    return Dependence(rows.tolist(), int(values[rows].any(axis=0).sum()))
