"""The order and rank conditions.

An equation is identified when no change of its coefficients that the restrictions allow leaves the
reduced form as it is. The number of such hidden changes is what the rank falls short by. This is the
Jacobian criterion of Rothenberg (1971), "Identification in parametric models", Econometrica 39.
"""

from itertools import combinations
from typing import NamedTuple

import numpy as np

from simeq_cli.arrays import Ints
from simeq_cli.errors import Diagnostic
from simeq_cli.messages import Message, Text
from simeq_cli.model import modular, reasons
from simeq_cli.model.generic import GenericSystem
from simeq_cli.model.modular import PRIME, residue
from simeq_cli.model.reasons import OrderCounts
from simeq_cli.model.resolver import Model
from simeq_cli.model.sharing import shared_out
from simeq_cli.model.structure import recursive_order
from simeq_cli.notebook import displayed


class Verdict(NamedTuple):
    """On one equation. `cause` and `advice` are `reason` and `cure` before they are worded."""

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
    cause: Text
    advice: Text | None

    @property
    def rank_condition(self) -> bool:
        return self.rank == self.required_rank

    @property
    def reason(self) -> str:
        return str(self.cause)

    @property
    def cure(self) -> str | None:
        return None if self.advice is None else str(self.advice)


@displayed
class Identification(NamedTuple):
    """The verdict on each equation, and on the system."""

    model: Model
    equations: tuple[Verdict, ...]
    status: str  # under, exact or over
    triangular: bool
    diagonal: bool  # the errors of different equations are taken to be uncorrelated
    flaw: Diagnostic | None  # why the linear view of the system is not complete
    singular: bool  # the flaw is that B is singular
    warnings: tuple[Diagnostic, ...]
    blocks: list[list[str]] | None = None  # the order of solution, where it has been sought and there is one
    steps: bool = False  # the printout is to show each equation's rank matrix

    @property
    def complete(self) -> bool:
        """Whether the relations determine every endogenous variable. A non-linear term needs none."""
        return self.flaw is None or (bool(self.model.nonlinear) and self.blocks is not None)


def identify(model: Model, diagonal: bool = False) -> Identification:
    """Judge every equation, with no data. With `diagonal`, the errors of two equations are uncorrelated."""
    system = GenericSystem(model)
    count = len(model.equations)
    order = recursive_order(model) if system.flaw is None else None
    uses_sigma = diagonal and system.kept[:count] == list(range(count))
    alone = [_hidden_changes(system, number) for number in range(count)]
    if uses_sigma and order is not None and not model.identities and _has_plain_terms(model):
        # A recursive system is known to be identified, which spares the largest elimination.
        together = [changes[:, :0] for changes in alone]
    else:
        together = _hidden_despite_shared_restrictions(system, alone, uses_sigma)

    own_counts = [_own_counts(model, number) for number in range(count)]
    owed = [0 if together[n].shape[1] else max(-own_counts[n].surplus, 0) for n in range(count)]
    shares = shared_out(_equations_in_need(model, alone, uses_sigma, order), owed)
    verdicts = []
    for number, (own, share) in enumerate(zip(own_counts, shares, strict=True)):
        counts = own._replace(restrictions=own.restrictions + share)
        is_alone = not alone[number].shape[1]
        verdicts.append(_verdict(system, number, together[number], is_alone, counts, uses_sigma, order))

    shared = len(model.constraints.ties) + (count * (count - 1) // 2 if uses_sigma else 0)
    status = _system_status(verdicts, spare_restrictions=shared - sum(shares))
    warnings = (*model.warnings, *_set_aside(system))
    return Identification(
        model, tuple(verdicts), status, order is not None, diagonal, system.flaw, system.singular, warnings
    )


def _system_status(verdicts: list[Verdict], spare_restrictions: int) -> str:
    statuses = {verdict.status for verdict in verdicts}
    if "under" in statuses:
        return "under"
    return "over" if "over" in statuses or spare_restrictions > 0 else "exact"


def _set_aside(system: GenericSystem) -> list[Diagnostic]:
    """A warning if the relations contradict each other, so that the equations could not be used together."""
    model, flaw = system.model, system.flaw
    if flaw is None or len(system.kept) == len(model.equations) + len(model.identities):
        return []
    message = Message(
        "judged-by-instruments", "{cause}; each equation is judged by its instruments alone", cause=flaw.cause
    )
    return [Diagnostic(message, flaw.span, flaw.advice)]


def _has_plain_terms(model: Model) -> bool:
    """Whether every term is one variable, so that none can be a combination of the others."""
    terms = (term for equation in model.equations for term in equation.terms)
    return all(len(term.weights) == 1 and term.name in term.weights for term in terms)


def _hidden_changes(system: GenericSystem, equation: int) -> Ints:
    """Terms × directions: the changes, allowed by its own restrictions, that its instruments cannot see."""
    constraints = system.model.constraints
    free = constraints.free_within(equation)
    forms = map(constraints.within, constraints.coefficients(equation))
    allowed = np.array(
        [[residue(form[key]) if key in form else 0 for key in free] for form in forms], np.int64
    )
    terms = system.terms(equation)
    used = terms.any(axis=1)
    seen = modular.product(system.moments(equation)[:, used], modular.product(terms[used], allowed))
    return modular.product(allowed, modular.null_space(seen))


def _hidden_despite_shared_restrictions(
    system: GenericSystem, alone: list[Ints], uses_sigma: bool
) -> list[Ints]:
    """Those of each equation's hidden changes that the restrictions across equations and on Σ allow too."""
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
        independent = modular.row_reduce(own).pivots
        narrowed.append(modular.product(changes, own[:, independent]))
    return narrowed


def _covariance_conditions(system: GenericSystem, alone: list[Ints]) -> Ints:
    """The conditions that the errors' covariances stay zero, as directions × directions.

    There is a condition for each pair of equations. Random mixtures of them, as many as there are
    directions, have the same solutions and are far fewer.
    """
    count = len(alone)
    owner = np.repeat(np.arange(count), [changes.shape[1] for changes in alone])
    moves = np.hstack([modular.product(system.terms(n)[: system.size], alone[n]) for n in range(count)])
    # Directions × equations: the covariance of the change in one error with each error.
    effects = modular.product(moves.T, system.inverse[:, :count]) * system.draw(count) % PRIME
    effects[np.arange(len(owner)), owner] = 0
    left, right = system.draw(2, len(owner), count)
    mixed: Ints = left[:, owner] * modular.product(right, effects.T) % PRIME
    mixed += right[:, owner] * modular.product(left, effects.T)
    return mixed % PRIME


def _equations_in_need(
    model: Model, alone: list[Ints], uses_sigma: bool, order: list[int] | None
) -> list[list[int]]:
    """For each restriction on several equations, those of them that need its help, last first."""
    needy = [number for number in reversed(order or range(len(alone))) if alone[number].shape[1]]
    shared = [model.constraints.equations_in(tie) for tie in model.constraints.ties]
    wanted = [[number for number in needy if number in involved] for involved in shared]
    if uses_sigma:  # a zero covariance for each pair: two needy equations, or one and a self-sufficient one
        wanted += map(list, combinations(needy, 2))
        for _ in range(len(alone) - len(needy)):
            wanted += [[number] for number in needy]
    return [equations for equations in wanted if equations]


def _own_counts(model: Model, number: int) -> OrderCounts:
    terms, endogenous = len(model.equations[number].terms), len(model.instrumented(number))
    excluded = len(model.instruments_of[number]) - (terms - endogenous)
    return OrderCounts(endogenous, excluded, terms - len(model.constraints.free_within(number)))


def _verdict(
    system: GenericSystem,
    number: int,
    changes: Ints,
    alone: bool,
    counts: OrderCounts,
    uses_sigma: bool,
    order: list[int] | None,
) -> Verdict:
    shortfall, surplus = changes.shape[1], counts.surplus
    advice: Text | None = None
    if shortfall:
        status = "under"
        sigma_would_help = order is not None and not uses_sigma
        cause, advice = reasons.why_not_identified(system, number, changes, counts, sigma_would_help)
    else:
        status = "over" if surplus else "exact"
        cause = reasons.why_identified(system.model, number, counts, alone, uses_sigma)
    return Verdict(
        name=system.model.equations[number].name,
        status=status,
        endogenous_regressors=counts.endogenous,
        excluded_instruments=counts.excluded,
        restrictions=counts.restrictions,
        order_condition=surplus >= 0,
        rank=system.size - 1 - shortfall,
        required_rank=system.size - 1,
        overidentifying_restrictions=None if shortfall else surplus,
        identified_alone=alone,
        cause=cause,
        advice=advice,
    )
