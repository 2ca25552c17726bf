"""The model that is left once fixed effects have swallowed the constant, and whatever else they explain."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence

import numpy as np

from simeq_cli import linalg
from simeq_cli.data.sample import Sample
from simeq_cli.errors import Diagnostic, SimeqError
from simeq_cli.messages import Message, PluralMessage, _, listing
from simeq_cli.model.constraints import Constraints
from simeq_cli.model.resolver import Model
from simeq_cli.model.specification import CONST, Equation, Restriction, Term, Weights


def within_model(model: Model, sample: Sample) -> tuple[Model, list[Diagnostic]]:
    """The model without what is zero in the swept `sample`, and a warning that names what has gone."""
    lengths = dict(zip(sample.names, linalg.norms(sample.factor).tolist(), strict=True))
    gone = [name for name, length in lengths.items() if not length]
    survives = [_survives(term, sample, lengths) for equation in model.equations for term in equation.terms]
    remaining = iter(survives)
    equations = tuple(
        _reduced(equation, [term for term in equation.terms if next(remaining)], gone)
        for equation in model.equations
    )
    restrictions = tuple(_renumbered(each, survives) for each in model.specification.restrictions)
    identities = tuple(
        each._replace(weights=_weights_without(each.weights, gone)) for each in model.identities
    )
    within = model._replace(
        specification=model.specification._replace(
            equations=equations, identities=identities, restrictions=restrictions
        ),
        endogenous=_without(model.endogenous, gone),
        predetermined=_without(model.predetermined, gone),
        instruments=_without(model.instruments, gone),
        instruments_of=tuple(_without(names, gone) for names in model.instruments_of),
        constraints=Constraints(equations, restrictions),
    )
    terms = [term for equation in model.equations for term in equation.terms]
    dropped = [term.name for term, is_kept in zip(terms, survives, strict=True) if not is_kept]
    return within, _swallowed(_without(dict.fromkeys([*dropped, *gone]), [CONST]), sample)


def _survives(term: Term, sample: Sample, lengths: dict[str, float]) -> bool:
    """A sum such as (year - age) can be swallowed though none of its variables is."""
    scale = sum(abs(float(weight)) * lengths[name] for name, weight in term.weights.items())
    return bool(np.linalg.norm(sample.combination(term.weights)) > linalg.SWEPT_RANK * scale)


def _reduced(equation: Equation, terms: Sequence[Term], gone: Collection[str]) -> Equation:
    if equation.dependent in gone:
        message = Message(
            "swallowed-dependent",
            "the fixed effects explain {name} wholly, so its equation has nothing left to explain",
            name=equation.dependent,
        )
        raise SimeqError(message, equation.span, _("absorb only factors within whose groups it varies"))
    if not terms:
        message = Message(
            "swallowed-equation",
            "the fixed effects swallow every regressor of equation {equation}",
            equation=equation.name,
        )
        raise SimeqError(message, equation.span, _("it needs one that varies within the groups"))
    instruments = equation.instruments
    if instruments is not None:
        instruments = {name: span for name, span in instruments.items() if name not in gone}
    kept = tuple(term._replace(weights=_weights_without(term.weights, gone)) for term in terms)
    return equation._replace(terms=kept, instruments=instruments)


def _renumbered(restriction: Restriction, survives: Sequence[bool]) -> Restriction:
    if not all(survives[coefficient] for coefficient in restriction.weights):
        message = Message(
            "swallowed-restriction",
            "'{restriction}' involves a coefficient that the fixed effects swallow",
            restriction=restriction.text,
        )
        raise SimeqError(message, restriction.span, _("leave it out under --absorb"))
    weights = {sum(survives[:coefficient]): weight for coefficient, weight in restriction.weights.items()}
    return restriction._replace(weights=weights)


def _swallowed(names: Sequence[str], sample: Sample) -> list[Diagnostic]:
    if not names:
        return []
    message = PluralMessage(
        "swallowed-variables",
        "{names} is dropped: the fixed effects of {factors} explain it wholly",
        "{names} are dropped: the fixed effects of {factors} explain them wholly",
        len(names),
        names=listing(names),
        factors=listing(factor.name for factor in sample.effects),
    )
    return [
        Diagnostic(message, hint=_("only what varies within the groups can be a regressor or an instrument"))
    ]


def _without(names: Iterable[str], gone: Collection[str]) -> tuple[str, ...]:
    return tuple(name for name in names if name not in gone)


def _weights_without(weights: Weights, gone: Collection[str]) -> Weights:
    return {name: weight for name, weight in weights.items() if name not in gone}
