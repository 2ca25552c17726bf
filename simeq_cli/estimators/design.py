"""One equation in a sample's coordinates, and the checks of its regressors and instruments."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from simeq_cli import linalg
from simeq_cli.arrays import Floats
from simeq_cli.data.sample import Sample
from simeq_cli.errors import Diagnostic, SimeqError
from simeq_cli.estimators.system import Affine, EquationArrays
from simeq_cli.messages import Message, PluralMessage, Text, _, listing, ngettext
from simeq_cli.model.constraints import UNIT, Combination
from simeq_cli.model.resolver import Model
from simeq_cli.model.specification import CONST, Equation

_MOST_EXPLAINED = 3  # redundant instruments


class EquationDesign(NamedTuple):
    """One equation, with its own restrictions substituted: target = regressors · θ + u."""

    number: int  # in the model, from 0
    equation: Equation
    dependent: Floats
    target: Floats
    regressors: Floats
    names: list[str]  # of the entries of θ
    coefficients: Affine  # the equation's coefficients from θ

    @classmethod
    def of(cls, model: Model, number: int, sample: Sample) -> EquationDesign:
        equation, constraints = model.equations[number], model.constraints
        free = constraints.free_within(number)
        affine = affine_map(constraints.coefficients(number), free, constraints.within)
        terms = np.column_stack([sample.combination(term.weights) for term in equation.terms])
        dependent = sample.vectors([equation.dependent])[:, 0]
        names = [equation.terms[coefficient - constraints.starts[number]].name for coefficient in free]
        target = dependent - terms @ affine.offset
        if equation.offset:
            target = target - sample.combination(equation.offset)
        return cls(number, equation, dependent, target, terms @ affine.basis, names, affine)

    @property
    def size(self) -> int:
        return len(self.names)

    def arrays(self, instruments: linalg.Projection | None = None) -> EquationArrays:
        return EquationArrays(
            self.target, self.regressors, float(np.linalg.norm(self.dependent)), instruments
        )


def affine_map(wanted: Sequence[int], free: Sequence[int], form: Callable[[int], Combination]) -> Affine:
    """The `wanted` coefficients from the `free` ones, where `form` gives each as a combination of those."""
    column = {key: number for number, key in enumerate([*free, UNIT])}
    matrix = np.zeros((len(wanted), len(column)))
    for row, coefficient in enumerate(wanted):
        for key, weight in form(coefficient).items():
            matrix[row, column[key]] = weight
    return Affine(matrix[:, -1], matrix[:, :-1])


def check_rows(design: EquationDesign, nobs: int, absorbed: int = 0) -> None:
    if nobs - absorbed > design.size:
        return
    if absorbed > 1:
        coefficients = ngettext(
            "{count} coefficient and {effects} fixed effects",
            "{count} coefficients and {effects} fixed effects",
            design.size,
            effects=absorbed,
        )
    else:
        coefficients = ngettext("{count} coefficient", "{count} coefficients", design.size)
    message = PluralMessage(
        "too-few-rows",
        "equation {equation} has {coefficients}, and the sample has only {count} row",
        "equation {equation} has {coefficients}, and the sample has only {count} rows",
        nobs,
        equation=design.equation.name,
        coefficients=coefficients,
    )
    raise SimeqError(message, design.equation.span, _("it needs more rows than coefficients"))


def check_regressors(design: EquationDesign, sample: Sample) -> list[Diagnostic]:
    """Refuses collinear regressors, and warns of nearly collinear ones."""
    equation, upper = design.equation, linalg.triangle(design.regressors)
    if found := linalg.triangle_dependence(upper, linalg.norms(upper), sample.rank_tolerance):
        message = Message(
            "collinear-regressors",
            "the regressors of equation {equation} are collinear: {dependence}",
            equation=equation.name,
            dependence=_dependence(design.names, found, sample),
        )
        span = next(term.span for term in equation.terms if term.name == design.names[found[-1]])
        raise SimeqError(
            message, span, _("drop one of them") if found[:-1] else _("drop it, or widen the sample")
        )
    condition = linalg.condition_number(upper)
    loss = condition if sample.rows else condition**2  # cross-products have squared it already
    if loss <= linalg.ILL_CONDITIONED:
        return []
    message = Message(
        "nearly-collinear",
        "the regressors of equation {equation} are nearly collinear (condition number {condition:.0e}),"
        " so its estimates may be right to only {digits} digits",
        equation=equation.name,
        condition=condition,
        digits=max(1, round(16 - np.log10(loss))),
    )
    return [Diagnostic(message, equation.span, _("centre or drop some of the regressors"))]


def independent_instruments(names: Sequence[str], sample: Sample) -> tuple[list[str], list[Diagnostic]]:
    """The instruments that add to those before them, and warnings that name the others."""
    room = sample.nobs - sample.absorbed
    kept, dependences = linalg.independent_columns(sample.vectors(names), tolerance=sample.rank_tolerance)
    if len(kept) >= room:
        message = PluralMessage(
            "too-many-instruments",
            "there are {instruments} instruments (predetermined variables) and only {count} row:"
            " the first stage fits every row exactly, so instrumenting would only hand back OLS",
            "there are {instruments} instruments (predetermined variables) and only {count} rows:"
            " the first stage fits every row exactly, so instrumenting would only hand back OLS",
            sample.nobs,
            instruments=len(names),
        )
        hint = _("choose at most {most} of them with instr, or use --method ols", most=room - 1)
        raise SimeqError(message, hint=hint)
    return [names[column] for column in kept], _redundancies(names, dependences, sample)


def _redundancies(names: Sequence[str], dependences: list[list[int]], sample: Sample) -> list[Diagnostic]:
    """A warning for each of the first few, and one for the rest, as nested dummies can make hundreds."""
    messages = [
        Message(
            "redundant-instrument",
            "the instrument {name} is redundant, and is dropped: {dependence}",
            name=names[found[-1]],
            dependence=_dependence(names, found, sample),
        )
        for found in dependences[:_MOST_EXPLAINED]
    ]
    if rest := [names[found[-1]] for found in dependences[_MOST_EXPLAINED:]]:
        messages.append(
            PluralMessage(
                "redundant-instrument",
                "the instrument {names} is redundant too, and is dropped",
                "the instruments {names} are redundant too, and are dropped",
                len(rest),
                names=listing(rest),
            )
        )
    return list(map(Diagnostic, messages))


def check_rank(design: EquationDesign, instruments: linalg.Projection, tolerance: float) -> None:
    """The rank condition in the sample: the regressors' projections must be independent."""
    inside = instruments.inside(design.regressors)
    found = linalg.first_dependence(inside, linalg.norms(design.regressors), tolerance)
    if not found:
        return
    *others, name = (design.names[column] for column in found)
    if others:
        message = Message(
            "unidentified-in-sample",
            "equation {equation} is not identified in this sample: its instruments say nothing about {name}"
            " that they do not say about {others}",
            equation=design.equation.name,
            name=name,
            others=listing(others),
        )
    else:
        message = Message(
            "unidentified-in-sample",
            "equation {equation} is not identified in this sample: its instruments say nothing about {name}",
            equation=design.equation.name,
            name=name,
        )
    raise SimeqError(message, design.equation.span, _("it needs an instrument that is not redundant"))


def _dependence(names: Sequence[str], found: list[int], sample: Sample) -> Text:
    *others, name = (names[column] for column in found)
    if sample.effects:
        return _(
            "{name} is a linear combination of {others} and the fixed effects",
            name=name,
            others=listing(others),
        )
    if others == [CONST]:
        return _("{name} does not vary in the sample, so it repeats const", name=name)
    if others:
        return _("{name} is a linear combination of {others}", name=name, others=listing(others))
    return _("{name} is zero in every row", name=name)
