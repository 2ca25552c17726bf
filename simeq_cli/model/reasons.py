"""Why an equation is identified or is not, in words, and what would cure it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from simeq_cli.arrays import Ints
from simeq_cli.model import modular
from simeq_cli.model.generic import GenericSystem
from simeq_cli.model.resolver import Model
from simeq_cli.model.specification import CONST
from simeq_cli.model.structure import relation_names
from simeq_cli.phrases import counted, listing


class Counts(NamedTuple):
    """The order condition asks that excluded + restrictions ≥ endogenous."""

    endogenous: int
    excluded: int
    restrictions: int

    @property
    def surplus(self) -> int:
        return self.excluded + self.restrictions - self.endogenous


def success(model: Model, number: int, counts: Counts, alone: bool, uses_sigma: bool) -> str:
    if alone:
        return _counts_in_words(model, number, counts)
    aids = ["the restrictions across equations"] * bool(model.constraints.ties)
    aids += ["the uncorrelated errors"] * uses_sigma
    return f"{_counts_in_words(model, number, counts)}; it is identified only by {listing(aids)}"


def failure(
    system: GenericSystem, number: int, changes: Ints, counts: Counts, triangular: bool
) -> tuple[str, str]:
    """The reason and the cure. `changes` are the moves of its coefficients that no data could reveal."""
    model, equation = system.model, system.model.equations[number]
    moved = modular.product(system.terms(number), modular.product(changes, system.draw(changes.shape[1])))
    if not moved.any():
        tangled = [term.name for term, row in zip(equation.terms, changes, strict=True) if row.any()]
        return f"its terms {listing(tangled)} are linear combinations of one another", "drop one of them"
    # The move is a mixture of the relations: these are the ones that the equation cannot be told from.
    mixture = modular.product(moved[: system.size], system.inverse)
    if number in system.kept:
        mixture[system.kept.index(number)] = 0
    rivals = [system.kept[row] for row in np.flatnonzero(mixture[: len(system.kept)])]
    names = relation_names(model)
    mimics = listing(names[row] for row in rivals)
    short_of_instruments = len(set(model.predetermined) - set(model.instruments_of[number])) > 0

    if counts.surplus < 0:
        reason = f"the order condition fails: {_counts_in_words(model, number, counts)}"
    else:
        excluded = listing(_excluded(model, number)) or "nothing"
        reason = (
            f"the rank condition fails: it leaves out enough instruments ({excluded}), but they do not move"
            f" {listing(model.instrumented(number))} independently of its other regressors"
        )
    if rivals and not mixture[len(system.kept) :].any() and not short_of_instruments:
        reason += f"; no data can tell it from a mixture of itself and {mimics}"

    missing = changes.shape[1]
    variables = "a predetermined variable" if missing == 1 else f"{missing} predetermined variables"
    stochastic = [names[row] for row in rivals if row < len(model.equations)]
    if short_of_instruments or not stochastic:
        listed = model.specification.instr is not None or equation.instruments is not None
        cures = [f"give it {counted(missing, 'more instrument')}" + ("" if listed else ", with instr")]
    else:
        cures = [f"add to {listing(stochastic, last='or')} {variables} that {equation.name} leaves out"]
    if rivals and not stochastic and not mixture[len(system.kept) :].any() and not short_of_instruments:
        cures = []  # identities alone tie its regressors, and no instrument can part them
    in_rivals = dict(zip(model.variables, modular.product(mixture, system.matrix), strict=True))
    droppable = [t.name for t in equation.terms if t.name != CONST and any(in_rivals[v] for v in t.weights)]
    instrumented = model.instrumented(number)
    if droppable := [name for name in droppable if name not in instrumented] or droppable:
        cures.append(
            f"{'drop' if missing == 1 else f'drop {missing} of'} {listing(droppable, last='or')} from it"
        )
    cures.append(f"put {counted(missing, 'more restriction')} on its coefficients")
    if triangular and stochastic:
        cures.append("if the errors are uncorrelated, use --sigma diagonal, as the system is triangular")
    return reason, "; or ".join(cures)


def _excluded(model: Model, number: int) -> list[str]:
    included = {term.name for term in model.equations[number].terms}
    return [name for name in model.instruments_of[number] if name not in included]


def _counts_in_words(model: Model, number: int, counts: Counts) -> str:
    has = "it has no endogenous regressor"
    if counts.endogenous:
        names = listing(model.instrumented(number))
        has = f"it has {counted(counts.endogenous, 'endogenous regressor')} ({names})"
    excluded = _excluded(model, number)
    leaves = counted(counts.excluded, "instrument") if counts.excluded else "no instrument"
    if excluded and len(excluded) == counts.excluded:
        leaves += f" ({listing(excluded, most=8)})"
    under = f", under {counted(counts.restrictions, 'restriction')}" if counts.restrictions else ""
    return f"{has} and leaves out {leaves}{under}"
