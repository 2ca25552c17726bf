"""The system at one random point among the coefficients that its restrictions allow.

A rank there is the generic rank, but for a chance of the order of (relations / 2³¹). The seed is
fixed, so the answer is the same on every run.
"""

from __future__ import annotations

from random import Random

import numpy as np

from simeq_cli.arrays import Ints
from simeq_cli.errors import Diagnostic
from simeq_cli.messages import PluralMessage, Text, _, listing
from simeq_cli.model import modular
from simeq_cli.model.constraints import UNIT
from simeq_cli.model.modular import PRIME, residue
from simeq_cli.model.resolver import Model
from simeq_cli.model.specification import Weights
from simeq_cli.model.structure import dependent_relations


def relation_labels(model: Model) -> list[Text]:
    """What messages call each equation, then each identity."""
    equations = [_("equation {equation}", equation=equation.name) for equation in model.equations]
    return equations + [_("identity {variable}", variable=identity.variable) for identity in model.identities]


class GenericSystem:
    """B y + Γ x = u, completed if need be with an unrestricted relation for each variable that has none.

    `matrix` is [B Γ], `inverse` is B⁻¹, and `size` is the number of endogenous variables. Every array holds
    residues modulo the prime.
    """

    def __init__(self, model: Model) -> None:
        self.model = model
        self.random = Random(1921)
        self.size = len(model.endogenous)
        self._position = {variable: number for number, variable in enumerate(model.variables)}
        self.flaw: Diagnostic | None = None  # why the system cannot be solved for its endogenous variables
        self.singular = False  # the relations are not too many, yet they are dependent
        self.lacking: list[str] = []  # the endogenous variables that have no relation
        # The model's relations that come first in `matrix`, in order.
        self.kept = list(range(len(model.equations) + len(model.identities)))
        self.matrix = self._relations()
        inverse = modular.inverse(self.matrix[:, : self.size])
        if inverse is None:
            self.matrix = self._completed(self.matrix)
            inverse = modular.inverse(self.matrix[:, : self.size])
        assert inverse is not None
        self.inverse = inverse
        # An equation of k terms has the same rank on k random mixtures of its instruments as on them all.
        terms = max((len(equation.terms) for equation in model.equations), default=0)
        self._common_moments = self._mixed_loadings(min(terms, len(model.predetermined)))

    def vector(self, weights: Weights) -> Ints:
        """A weighted sum of variables, with a cell for each variable of the model."""
        vector = np.zeros(len(self._position), dtype=np.int64)
        for variable, weight in weights.items():
            vector[self._position[variable]] = residue(weight)
        return vector

    def terms(self, equation: int) -> Ints:
        """Variables × terms: what each of the equation's coefficients multiplies."""
        return np.array([self.vector(term.weights) for term in self.model.equations[equation].terms]).T

    def moments(self, equation: int) -> Ints:
        """Mixtures × variables: how the variables move with random mixtures of an equation's instruments."""
        model = self.model
        instruments, terms = model.instruments_of[equation], len(model.equations[equation].terms)
        if model.has_every_instrument(equation):
            return self._common_moments[:terms]
        # Any predetermined variable may be correlated with any instrument, so only their number matters.
        mixtures = self._mixed_loadings(min(len(instruments), terms))
        has_error = np.ones(self.size, dtype=bool)
        has_error[: len(self.kept)] = np.array(self.kept) < len(model.equations)
        # An instrument that another equation explains moves with the errors too.
        for position in (self._position[name] for name in instruments if self._position[name] < self.size):
            shocks = self.inverse[position] * has_error * self.draw(self.size) % PRIME
            moves = self.draw(len(mixtures), 1) * modular.product(self.inverse, shocks)
            mixtures[:, : self.size] = (mixtures[:, : self.size] + moves) % PRIME
        return mixtures

    def draw(self, *shape: int) -> Ints:
        """The next random residues, as an array of this shape."""
        return modular.random_residues(self.random, *shape)

    def _relations(self) -> Ints:
        """Relations × variables, at random values of the free coefficients."""
        model, constraints = self.model, self.model.constraints
        free = {UNIT: 1, **dict(enumerate(self.draw(len(constraints.owner)).tolist()))}
        rows = np.zeros((len(model.equations) + len(model.identities), len(self._position)), dtype=np.int64)
        for number, equation in enumerate(model.equations):
            cells = {equation.dependent: 1}
            for coefficient, term in zip(constraints.coefficients(number), equation.terms, strict=True):
                value = sum(free[key] * residue(w) for key, w in constraints.overall(coefficient).items())
                for variable, weight in term.weights.items():
                    cells[variable] = (cells.get(variable, 0) - value * residue(weight)) % PRIME
            rows[number, [self._position[variable] for variable in cells]] = list(cells.values())
        for number, identity in enumerate(model.identities, len(model.equations)):
            rows[number] = -self.vector(identity.weights) % PRIME
            rows[number, self._position[identity.variable]] = 1
        return rows

    def _completed(self, relations: Ints) -> Ints:
        """A matrix with an invertible B. If the relations are dependent, only the identities are kept."""
        model, count = self.model, len(self.model.equations)
        left_hand = {e.dependent for e in model.equations} | {i.variable for i in model.identities}
        # With left-hand variables first, the others are the ones found to lack a relation.
        order = sorted(range(self.size), key=lambda column: model.endogenous[column] not in left_hand)
        pivots = modular.row_reduce(relations[:, order]).pivots
        if len(pivots) < len(relations):
            self.flaw = self._dependence(relations[:, : self.size])
            self.kept = [count + row for row in modular.row_reduce(relations[count:, : self.size].T).pivots]
            pivots = modular.row_reduce(relations[self.kept][:, order]).pivots
        undetermined = sorted(set(range(self.size)) - set(pivots))
        self.lacking = [model.endogenous[order[column]] for column in undetermined]
        if self.lacking and not self.flaw:
            self.flaw = self._incompleteness(len(relations))
        return np.vstack([relations[self.kept], self.draw(len(self.lacking), len(self._position))])

    def _incompleteness(self, relations: int) -> Diagnostic:
        names = listing(self.lacking)
        message = PluralMessage(
            "incomplete-system",
            "the system is incomplete: it has {size} endogenous variables and {count} relation,"
            " and none determines {names}",
            "the system is incomplete: it has {size} endogenous variables and {count} relations,"
            " and none determines {names}",
            relations,
            size=self.size,
            names=names,
        )
        span = (self.model.specification.endog or {}).get(self.lacking[0])
        return Diagnostic(message, span, _("add an equation or an identity for {names}", names=names))

    def _dependence(self, endogenous_part: Ints) -> Diagnostic:
        involved = np.flatnonzero(modular.null_space(endogenous_part.T).any(axis=1)).tolist()
        self.singular = len(endogenous_part) <= self.size
        if self.singular:
            return dependent_relations(self.model, involved)
        labels = relation_labels(self.model)
        message = PluralMessage(
            "too-many-relations",
            "there are {relations} relations for {count} endogenous variable: {names} cannot all hold",
            "there are {relations} relations for {count} endogenous variables: {names} cannot all hold",
            self.size,
            relations=len(endogenous_part),
            names=listing(labels[row] for row in involved),
        )
        return Diagnostic(message, hint=_("list every endogenous variable in endog, or drop a relation"))

    def _mixed_loadings(self, count: int) -> Ints:
        """Count × variables: the variables at random values x of the predetermined ones, where y = −B⁻¹Γx."""
        values = self.draw(count, len(self.model.predetermined))
        right_sides = modular.product(values, self.matrix[:, self.size :].T)
        return np.hstack([-modular.product(right_sides, self.inverse.T) % PRIME, values])
