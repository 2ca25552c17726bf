"""The working of OLS, ILS and 2SLS, in the matrices that a textbook prints.

The cross-products are for display only. Every inverse and solution here comes from a QR factorisation,
as the estimates do.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from itertools import combinations, islice
from math import comb
from typing import NamedTuple

import numpy as np

from simeq_cli import linalg
from simeq_cli.arrays import Floats
from simeq_cli.classroom.equation_weights import EquationWeights, equation_weights
from simeq_cli.classroom.formulas import Symbol, coefficient_symbols, sum_of_terms
from simeq_cli.data.sample import Sample
from simeq_cli.errors import Diagnostic, SimeqError
from simeq_cli.messages import Message, _
from simeq_cli.model.constraints import UNIT
from simeq_cli.model.resolver import Model
from simeq_cli.notebook import displayed

_MOST_COLUMNS = 40  # of one matrix
_MOST_EQUATIONS = 30
_MOST_SOLUTIONS = 20  # of one over-identified equation
_MOST_TRIES = 1000  # at choosing rows that have a solution


class Regression(NamedTuple):
    """Least squares of each of `dependents` (Y) on `regressors` (X)."""

    regressors: list[str]
    dependents: list[str]
    products: Floats  # X'X
    inverse: Floats  # (X'X)⁻¹
    moments: Floats  # X'Y: regressors × dependents
    coefficients: Floats  # (X'X)⁻¹X'Y


class IndirectSolution(NamedTuple):
    """The coefficients that satisfy the equations of the included instruments, and of these excluded ones."""

    instruments: list[str]
    coefficients: Floats


class IndirectSystem(NamedTuple):
    """left = right · coefficients, with a row for each instrument.

    `left` is the reduced form of the dependent variable, and a column of `right` is that of a regressor.
    """

    instruments: list[str]
    left: Floats
    right: Floats
    solutions: list[IndirectSolution]
    ways: int  # of choosing as many rows as there are coefficients; `solutions` may hold only the first


class SecondStage(NamedTuple):
    regression: Regression
    fitted_ssr: float  # of its own residuals, which give wrong standard errors
    ssr: float  # of the structural residuals, with the actual regressors


class EquationWorking(NamedTuple):
    """An equation has either a `direct` regression, or a first stage and what follows from it."""

    number: int  # from 0
    dependent: str
    regressors: list[str]  # one for each coefficient that the equation's own restrictions leave free
    symbols: list[Symbol]
    instrumented: list[str]
    is_restricted: bool  # its restrictions have been substituted into the regressors and the left side
    direct: Regression | None = None
    first_stage: int | None = None  # a position in `Working.first_stages`
    indirect: IndirectSystem | None = None
    second_stage: SecondStage | None = None


@displayed
class Working(NamedTuple):
    """Equations that have the same instruments share a first stage."""

    model: Model
    method: str
    first_stages: list[Regression]
    equations: list[EquationWorking]
    is_transformed: bool  # the data are weighted, or have had fixed effects swept out
    warnings: tuple[Diagnostic, ...] = ()


def work_out(model: Model, sample: Sample, method: str, equations: Sequence[int]) -> Working:
    """The working of some equations, numbered from 0. A method other than OLS and SUR gets that of 2SLS."""
    _check_size(model, equations)
    vectors = sample.vectors(model.variables)
    first_stages: dict[tuple[str, ...], Regression] = {}
    worked = []
    for number in equations:
        columns = equation_weights(model, number, model.variables)
        equation = _names_and_symbols(model, number)
        if not equation.regressors:
            continue  # its restrictions fix every coefficient
        dependent, regressors = vectors @ columns.dependent, vectors @ columns.regressors
        if method not in ("ols", "sur") and equation.instrumented:
            instruments = model.instruments_of[number]
            if instruments not in first_stages:
                first_stages[instruments] = _first_stage(model, sample, instruments)
            stage = first_stages[instruments]
            indirect = _indirect_system(model, stage, columns, vectors)
            fitted = sample.vectors(stage.regressors) @ indirect.right
            equation = equation._replace(first_stage=list(first_stages).index(instruments), indirect=indirect)
            if indirect.solutions and method != "ils":
                equation = equation._replace(
                    second_stage=_second_stage(equation, dependent, regressors, fitted)
                )
        if equation.indirect is None or (method == "auto" and not equation.indirect.solutions):
            direct = _regression(equation.regressors, [equation.dependent], regressors, dependent[:, None])
            equation = equation._replace(direct=direct)
        worked.append(equation)
    is_transformed = sample.weights is not None or bool(sample.effects)
    return Working(model, method, list(first_stages.values()), worked, is_transformed)


def _check_size(model: Model, equations: Sequence[int]) -> None:
    if len(equations) > _MOST_EQUATIONS:
        message = Message(
            "too-many-equations-for-steps", "--steps shows at most {most} equations", most=_MOST_EQUATIONS
        )
        raise SimeqError(message, hint=_("choose some of them with --equation"))
    if any(len(model.instruments_of[number]) > _MOST_COLUMNS for number in equations):
        message = Message(
            "too-many-columns-for-steps",
            "--steps shows matrices of at most {most} predetermined variables, and this model has more",
            most=_MOST_COLUMNS,
        )
        raise SimeqError(message, hint=_("--first-stage prints the first-stage regressions of any model"))


def _names_and_symbols(model: Model, number: int) -> EquationWorking:
    """With its restrictions substituted: b2 + b3 = 1 turns y = b2*x + b3*z into y - z = b2*(x - z)."""
    equation, constraints = model.equations[number], model.constraints
    free, symbols = constraints.free_within(number), coefficient_symbols(model)
    left = {equation.dependent: Fraction(1)}
    sums: dict[int, dict[str, Fraction]] = {key: {} for key in free}
    for coefficient, term in zip(constraints.coefficients(number), equation.terms, strict=True):
        for key, share in constraints.within(coefficient).items():
            if key == UNIT:
                left[term.name] = -share
            else:
                sums[key][term.name] = share
    return EquationWorking(
        number=number,
        dependent=sum_of_terms(left),
        regressors=list(map(sum_of_terms, sums.values())),
        symbols=[symbols[key] for key in free],
        instrumented=model.instrumented(number),
        is_restricted=len(free) < len(equation.terms),
    )


def _regression(names: list[str], dependents: list[str], regressors: Floats, targets: Floats) -> Regression:
    inverse_root = linalg.invert_triangle(linalg.triangle(regressors))
    return Regression(
        names,
        dependents,
        _products(regressors, regressors),
        _products(inverse_root.T, inverse_root.T),
        _products(regressors, targets),
        linalg.least_squares(regressors, targets),
    )


def _products(left: Floats, right: Floats) -> Floats:
    """left'right, with an exact zero where it is zero but for rounding, as a centred trend's sum is."""
    products = left.T @ right
    rounding = 10 * np.finfo(float).eps * np.outer(linalg.norms(left), linalg.norms(right))
    return np.where(np.abs(products) <= rounding, 0.0, products)


def _first_stage(model: Model, sample: Sample, instruments: tuple[str, ...]) -> Regression:
    """The regressions on the instruments of every other variable that the model uses."""
    kept = [instruments[column] for column in linalg.independent_columns(sample.vectors(instruments))[0]]
    in_equations = {name for equation in model.equations for name in equation.regressors}
    used = in_equations.union(model.endogenous)
    others = [name for name in model.variables if name in used and name not in kept]
    return _regression(kept, others, sample.vectors(kept), sample.vectors(others))


def _indirect_system(
    model: Model, stage: Regression, columns: EquationWeights, vectors: Floats
) -> IndirectSystem:
    count, unknowns = len(stage.regressors), columns.regressors.shape[1]
    reduced = np.zeros((count, len(model.variables)))  # Π' beside an identity matrix, in the variables' order
    reduced[:, [model.variables.index(name) for name in stage.dependents]] = stage.coefficients
    reduced[range(count), [model.variables.index(name) for name in stage.regressors]] = 1
    left, right = reduced @ columns.dependent, reduced @ columns.regressors

    # An exogenous regressor's coefficient stands in one row alone, so every solution needs that row.
    held = [np.flatnonzero(column) for column in columns.regressors.T]
    alone = {model.variables[variables[0]] for variables in held if len(variables) == 1}
    included = [row for row, name in enumerate(stage.regressors) if name in alone]
    excluded = [row for row in range(count) if row not in included]
    needed = unknowns - len(included)
    # Singularity is judged with each instrument and regressor in units of its own length.
    lengths = linalg.norms(vectors)[[model.variables.index(name) for name in stage.regressors]]
    scaled, scales = right * lengths[:, None], linalg.norms(vectors @ columns.regressors)
    solutions = []
    for chosen in islice(combinations(excluded, needed), _MOST_TRIES):
        rows = [*included, *chosen]
        if not linalg.first_dependence(scaled[rows], scales):
            names = [stage.regressors[row] for row in chosen]
            solutions.append(IndirectSolution(names, np.linalg.solve(right[rows], left[rows])))
        if len(solutions) == _MOST_SOLUTIONS:
            break
    return IndirectSystem(stage.regressors, left, right, solutions, comb(len(excluded), needed))


def _second_stage(
    equation: EquationWorking, dependent: Floats, actual: Floats, fitted: Floats
) -> SecondStage:
    regression = _regression(equation.regressors, [equation.dependent], fitted, dependent[:, None])
    coefficients = regression.coefficients[:, 0]
    return SecondStage(
        regression,
        fitted_ssr=linalg.sum_of_squares(dependent - fitted @ coefficients),
        ssr=linalg.sum_of_squares(dependent - actual @ coefficients),
    )
