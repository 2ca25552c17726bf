"""Why an equation is identified or is not, in words, and what would cure it.

A reason is one or more whole clauses, joined by semicolons.
"""

from __future__ import annotations

from functools import reduce
from typing import NamedTuple

import numpy as np

from simeq_cli.arrays import Ints
from simeq_cli.messages import Text, _, alternatives, joined, listing, ngettext
from simeq_cli.model import modular
from simeq_cli.model.generic import GenericSystem, relation_labels
from simeq_cli.model.resolver import Model
from simeq_cli.model.specification import CONST


class OrderCounts(NamedTuple):
    """The order condition asks that excluded + restrictions ≥ endogenous."""

    endogenous: int
    excluded: int
    restrictions: int

    @property
    def surplus(self) -> int:
        return self.excluded + self.restrictions - self.endogenous


class _Mixture(NamedTuple):
    """The other relations that can be added to an equation without breaking its restrictions."""

    relations: list[int]  # the equations are numbered first, then the identities
    variables: set[str]  # those whose coefficients the mixture changes
    is_within_model: bool  # it needs none of the relations that were added to complete the system


def why_identified(model: Model, number: int, counts: OrderCounts, alone: bool, uses_sigma: bool) -> Text:
    """`alone` says that the equation needs no restriction across equations, nor one on Σ."""
    clauses = _counts_in_words(model, number, counts)
    if not alone:
        clauses.append(_outside_help(bool(model.constraints.ties), uses_sigma))
    return joined(clauses, "; ")


def why_not_identified(
    system: GenericSystem, number: int, changes: Ints, counts: OrderCounts, triangular: bool
) -> tuple[Text, Text]:
    """The reason and the cure. `changes` (terms × directions) are the moves that no data could reveal."""
    model, equation = system.model, system.model.equations[number]
    moved = modular.product(system.terms(number), modular.product(changes, system.draw(changes.shape[1])))
    if not moved.any():
        tangled = [term.name for term, row in zip(equation.terms, changes, strict=True) if row.any()]
        reason = _("its terms {terms} are linear combinations of one another", terms=listing(tangled))
        return reason, _("drop one of them")

    mixture = _mixture(system, number, moved)
    lacks_instruments = not set(model.predetermined) <= set(model.instruments_of[number])
    is_mimicked = bool(mixture.relations) and mixture.is_within_model and not lacks_instruments
    reason = _failed_condition(model, number, counts)
    if is_mimicked:
        labels = relation_labels(model)
        others = listing(labels[row] for row in mixture.relations)
        mimicry = _("no data can tell it from a mixture of itself and {relations}", relations=others)
        reason = joined([reason, mimicry], "; ")

    missing = changes.shape[1]
    rivals = [row for row in mixture.relations if row < len(model.equations)]
    cures = []
    if rivals and not lacks_instruments:
        cures.append(_cure_by_exclusion(model, number, rivals, missing))
    elif not is_mimicked:  # if identities alone tie its regressors together, no instrument can part them
        cures.append(_cure_by_instruments(model, number, missing))
    cures += _cures_within(model, number, mixture, missing)
    if triangular and rivals:
        cures.append(_("if the errors are uncorrelated, use --sigma diagonal, as the system is triangular"))
    return reason, reduce(lambda first, second: _("{cure}; or {other}", cure=first, other=second), cures)


def _outside_help(has_ties: bool, uses_sigma: bool) -> Text:
    if has_ties and uses_sigma:
        return _("it is identified only by the restrictions across equations and the uncorrelated errors")
    if has_ties:
        return _("it is identified only by the restrictions across equations")
    return _("it is identified only by the uncorrelated errors")


def _mixture(system: GenericSystem, number: int, moved: Ints) -> _Mixture:
    """Write a move of the equation's row of [B Γ] as a weighted sum of the other rows."""
    weights = modular.product(moved[: system.size], system.inverse)
    if number in system.kept:
        weights[system.kept.index(number)] = 0
    own_rows = len(system.kept)
    cells = zip(system.model.variables, modular.product(weights, system.matrix), strict=True)
    return _Mixture(
        relations=[system.kept[row] for row in np.flatnonzero(weights[:own_rows])],
        variables={variable for variable, cell in cells if cell},
        is_within_model=not weights[own_rows:].any(),
    )


def _failed_condition(model: Model, number: int, counts: OrderCounts) -> Text:
    if counts.surplus < 0:
        clauses = joined(_counts_in_words(model, number, counts), "; ")
        return _("the order condition fails: {counts}", counts=clauses)
    regressors, excluded = listing(model.instrumented(number)), _excluded_instruments(model, number)
    if not excluded:
        return _(
            "the rank condition fails: it has enough restrictions, but its instruments do not move"
            " {regressors} independently of its other regressors",
            regressors=regressors,
        )
    return _(
        "the rank condition fails: it leaves out enough instruments ({instruments}), but they do not move"
        " {regressors} independently of its other regressors",
        instruments=listing(excluded),
        regressors=regressors,
    )


def _cure_by_exclusion(model: Model, number: int, rivals: list[int], missing: int) -> Text:
    labels = relation_labels(model)
    return ngettext(
        "add to {relations} a predetermined variable that {equation} leaves out",
        "add to {relations} {count} predetermined variables that {equation} leaves out",
        missing,
        relations=alternatives(labels[row] for row in rivals),
        equation=model.equations[number].name,
    )


def _cure_by_instruments(model: Model, number: int, missing: int) -> Text:
    if model.specification.instr is None and model.equations[number].instruments is None:
        return ngettext(
            "give it {count} more instrument, with instr",
            "give it {count} more instruments, with instr",
            missing,
        )
    return ngettext("give it {count} more instrument", "give it {count} more instruments", missing)


def _cures_within(model: Model, number: int, mixture: _Mixture, missing: int) -> list[Text]:
    """The cures that change the equation itself. An exogenous term is dropped before an endogenous one."""
    shared = [
        term.name
        for term in model.equations[number].terms
        if term.name != CONST and not mixture.variables.isdisjoint(term.weights)
    ]
    instrumented = model.instrumented(number)
    droppable = [name for name in shared if name not in instrumented] or shared
    restricting = ngettext(
        "put {count} more restriction on its coefficients",
        "put {count} more restrictions on its coefficients",
        missing,
    )
    if len(droppable) < missing:
        return [restricting]
    terms = alternatives(droppable)
    dropping = ngettext("drop {terms} from it", "drop {count} of {terms} from it", missing, terms=terms)
    return [dropping, restricting]


def _excluded_instruments(model: Model, number: int) -> list[str]:
    included = {term.name for term in model.equations[number].terms}
    return [name for name in model.instruments_of[number] if name not in included]


def _counts_in_words(model: Model, number: int, counts: OrderCounts) -> list[Text]:
    clauses = [_regressors_in_words(model, number), _exclusions_in_words(model, number, counts.excluded)]
    if counts.restrictions:
        clauses.append(
            ngettext(
                "it is under {count} restriction", "it is under {count} restrictions", counts.restrictions
            )
        )
    return clauses


def _regressors_in_words(model: Model, number: int) -> Text:
    names = model.instrumented(number)
    if not names:
        return _("it has no endogenous regressor")
    return ngettext(
        "it has {count} endogenous regressor ({names})",
        "it has {count} endogenous regressors ({names})",
        len(names),
        names=listing(names),
    )


def _exclusions_in_words(model: Model, number: int, count: int) -> Text:
    if not count:
        return _("it leaves out no instrument")
    names = _excluded_instruments(model, number)
    if len(names) != count:  # a term such as (a + b) uses up one instrument, but neither a nor b
        return ngettext("it leaves out {count} instrument", "it leaves out {count} instruments", count)
    return ngettext(
        "it leaves out {count} instrument ({names})",
        "it leaves out {count} instruments ({names})",
        count,
        names=listing(names, most=8),
    )
