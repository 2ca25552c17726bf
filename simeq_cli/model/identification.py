"""The order and rank conditions.

An equation is identified when no change of its coefficients that the restrictions allow leaves the
reduced form as it is. The number of such directions is what the rank falls short by.
"""

from __future__ import annotations

from itertools import combinations
from typing import NamedTuple

import numpy as np

from simeq_cli.arrays import Ints
from simeq_cli.errors import Diagnostic
from simeq_cli.model import modular, reasons
from simeq_cli.model.generic import GenericSystem
from simeq_cli.model.modular import PRIME, residue
from simeq_cli.model.resolver import Model
from simeq_cli.model.sharing import shared_out
from simeq_cli.model.structure import recursive_order


class Verdict(NamedTuple):
    name: str
    status: str  # under, exact or over
    endogenous_regressors: int
    excluded_instruments: int
    restrictions: int  # beyond exclusions: its own, and its share of those across equations and on Σ
    order_condition: bool
    rank: int
    required_rank: int
    overidentifying_restrictions: int | None
    identified_alone: bool  # without restrictions across equations or on Σ
    reason: str
    cure: str | None

    @property
    def rank_condition(self) -> bool:
        return self.rank == self.required_rank


class Identification(NamedTuple):
    model: Model
    equations: tuple[Verdict, ...]
    status: str
    triangular: bool
    diagonal: bool
    flaw: Diagnostic | None  # why the system is not complete
    singular: bool  # the flaw is that B is singular
    warnings: tuple[Diagnostic, ...]

    @property
    def complete(self) -> bool:
        return self.flaw is None


def identify(model: Model, diagonal: bool = False) -> Identification:
    system = GenericSystem(model)
    count = len(model.equations)
    order = recursive_order(model) if system.flaw is None else None
    uses_sigma = diagonal and system.kept[:count] == list(range(count))
    alone = [_unseen_changes(system, number) for number in range(count)]
    if uses_sigma and order is not None and not model.identities and _has_plain_terms(model):
        together = [changes[:, :0] for changes in alone]  # spares the largest elimination
    else:
        together = _narrowed(system, alone, uses_sigma)
    own = [_own_counts(model, number) for number in range(count)]
    owed = [0 if together[number].shape[1] else max(-own[number].surplus, 0) for number in range(count)]
    credits = shared_out(_wanted_by(model, alone, uses_sigma, order), owed)
    counts = [c._replace(restrictions=c.restrictions + more) for c, more in zip(own, credits, strict=True)]
    verdicts = tuple(
        _verdict(
            system, number, together[number], not alone[number].shape[1], counts[number], uses_sigma, order
        )
        for number in range(count)
    )
    statuses = {verdict.status for verdict in verdicts}
    further = len(model.constraints.ties) + uses_sigma * count * (count - 1) // 2 > sum(credits)
    status = "under" if "under" in statuses else "over" if "over" in statuses or further else "exact"
    warnings = list(model.warnings)
    if system.flaw and len(system.kept) < count + len(model.identities):
        message = f"{system.flaw.message}; each equation is judged by its instruments alone"
        warnings.append(system.flaw._replace(message=message))
    return Identification(
        model, verdicts, status, order is not None, diagonal, system.flaw, system.singular, tuple(warnings)
    )


def _has_plain_terms(model: Model) -> bool:
    """Whether every term is one variable, so that none can be a combination of the others."""
    terms = ((equation, term) for equation in model.equations for term in equation.terms)
    return all(len(term.weights) == 1 and term.name in term.weights for _, term in terms)


def _unseen_changes(system: GenericSystem, equation: int) -> Ints:
    """Terms × directions: the changes, allowed by its own restrictions, that its instruments cannot see."""
    constraints = system.model.constraints
    free = constraints.free_within(equation)
    forms = map(constraints.within, constraints.coefficients(equation))
    allowed = np.array(
        [[residue(form[key]) if key in form else 0 for key in free] for form in forms], np.int64
    )
    terms = system.terms(equation)
    held = terms.any(axis=1)
    seen = modular.product(system.moments(equation)[:, held], modular.product(terms[held], allowed))
    return modular.product(allowed, modular.null_space(seen))


def _narrowed(system: GenericSystem, alone: list[Ints], uses_sigma: bool) -> list[Ints]:
    """The same changes, once the restrictions across equations and on Σ must hold too."""
    constraints = system.model.constraints
    ends = np.cumsum([0, *(changes.shape[1] for changes in alone)])
    if not ends[-1] or not (constraints.ties or uses_sigma):
        return alone
    conditions = np.zeros((len(constraints.ties), ends[-1]), dtype=np.int64)
    for row, tie in zip(conditions, constraints.ties, strict=True):
        for coefficient, weight in tie.weights.items():
            number = constraints.owner[coefficient]
            moved = alone[number][coefficient - constraints.starts[number]]
            row[ends[number] : ends[number + 1]] += residue(weight) * moved % PRIME
    if uses_sigma:
        conditions = np.vstack([conditions, _covariance_conditions(system, alone)])
    remaining = modular.null_space(conditions % PRIME)
    narrowed = []
    for number, changes in enumerate(alone):
        own = remaining[ends[number] : ends[number + 1]]
        narrowed.append(modular.product(changes, own[:, modular.row_reduce(own)[1]]))
    return narrowed


def _covariance_conditions(system: GenericSystem, alone: list[Ints]) -> Ints:
    """Random mixtures, one for each direction, of the conditions that the errors' covariances stay zero."""
    count = len(alone)
    owner = np.repeat(np.arange(count), [changes.shape[1] for changes in alone])
    moves = np.hstack([modular.product(system.terms(n)[: system.size], alone[n]) for n in range(count)])
    # Directions × equations: the covariance of the change in one error with each error.
    effects = modular.product(moves.T, system.inverse[:, :count]) * system.draw(count) % PRIME
    effects[np.arange(len(owner)), owner] = 0
    u, v = system.draw(2, len(owner), count)
    mixed: Ints = u[:, owner] * modular.product(v, effects.T) % PRIME
    mixed += v[:, owner] * modular.product(u, effects.T)
    return mixed % PRIME


def _wanted_by(model: Model, alone: list[Ints], uses_sigma: bool, order: list[int] | None) -> list[list[int]]:
    """For each restriction on several equations, those of them that need help, last first."""
    needy = [number for number in reversed(order or range(len(alone))) if alone[number].shape[1]]
    shared = [model.constraints.equations_in(tie) for tie in model.constraints.ties]
    wanted = [[number for number in needy if number in involved] for involved in shared]
    if uses_sigma:
        wanted += map(list, combinations(needy, 2))
        wanted += [[number] for number in needy] * (len(alone) - len(needy))
    return [equations for equations in wanted if equations]


def _own_counts(model: Model, number: int) -> reasons.Counts:
    terms, endogenous = len(model.equations[number].terms), len(model.instrumented(number))
    excluded = len(model.instruments_of[number]) - (terms - endogenous)
    return reasons.Counts(endogenous, excluded, terms - len(model.constraints.free_within(number)))


def _verdict(
    system: GenericSystem,
    number: int,
    changes: Ints,
    alone: bool,
    counts: reasons.Counts,
    uses_sigma: bool,
    order: list[int] | None,
) -> Verdict:
    model, equation = system.model, system.model.equations[number]
    shortfall, surplus = changes.shape[1], counts.surplus
    status = "under" if shortfall else "over" if surplus else "exact"
    if shortfall:
        reason, cure = reasons.failure(system, number, changes, counts, order is not None and not uses_sigma)
    else:
        reason, cure = reasons.success(model, number, counts, alone, uses_sigma), None
    required = system.size - 1
    return Verdict(
        equation.name,
        status,
        *counts,
        surplus >= 0,
        required - shortfall,
        required,
        None if shortfall else surplus,
        alone,
        reason,
        cure,
    )
