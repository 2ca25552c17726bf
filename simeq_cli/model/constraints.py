"""Linear restrictions, solved exactly, so that estimators work with free coefficients alone."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from itertools import accumulate

from simeq_cli.errors import Diagnostic, SimeqError
from simeq_cli.messages import Message, _, listing
from simeq_cli.model.elimination import Elimination
from simeq_cli.model.specification import Equation, Restriction

# Keys from 0 up are coefficients. UNIT is the number 1, and the keys below it record which
# restrictions went into a relation, so that a contradiction can quote them.
UNIT = -1

Combination = dict[int, Fraction]

_ONE = Fraction(1)


class Constraints:
    """Restrictions within an equation are solved first; the `ties` across equations bind what they leave."""

    def __init__(self, equations: Sequence[Equation], restrictions: Sequence[Restriction]) -> None:
        self.starts = [0, *accumulate(len(equation.terms) for equation in equations)]
        self.owner = [number for number, equation in enumerate(equations) for _term in equation.terms]
        self.kept: list[Restriction] = []
        self.ties: list[Restriction] = []
        self.warnings: list[Diagnostic] = []
        self._within: Elimination[int] = Elimination()
        self._across: Elimination[int] = Elimination()
        ties = [restriction for restriction in restrictions if len(self.equations_in(restriction)) > 1]
        for restriction in restrictions:
            if len(self.equations_in(restriction)) <= 1:
                self._add(restriction, self._within, self.kept, self.warnings)
        for tie in ties:
            if self._add(tie, self._across, self.kept, self.warnings):
                self.ties.append(tie)
        self.kept_in_order = [restriction for restriction in restrictions if restriction in self.kept]

    def equations_in(self, restriction: Restriction) -> set[int]:
        return {self.owner[coefficient] for coefficient in restriction.weights}

    def coefficients(self, equation: int) -> range:
        return range(self.starts[equation], self.starts[equation + 1])

    def free_within(self, equation: int) -> list[int]:
        """The coefficients that the equation's own restrictions leave free."""
        return [c for c in self.coefficients(equation) if c not in self._within.solved]

    def within(self, coefficient: int) -> Combination:
        """A coefficient in terms of the free ones of its own equation."""
        if coefficient not in self._within.solved:
            return {coefficient: _ONE}
        return _without_records(self._within.substitute({coefficient: _ONE}))

    def overall(self, coefficient: int) -> Combination:
        """A coefficient in terms of those that all the restrictions leave free."""
        if self.is_free(coefficient):
            return {coefficient: _ONE}
        return _without_records(self._across.substitute(self.within(coefficient)))

    def is_free(self, coefficient: int) -> bool:
        return coefficient not in self._within.solved and coefficient not in self._across.solved

    def testable(self, hypotheses: Sequence[Restriction], warnings: list[Diagnostic]) -> list[Restriction]:
        """The hypotheses that follow neither from the restrictions nor from one another."""
        further: Elimination[int] = Elimination()
        known = list(self.kept)
        return [hypothesis for hypothesis in hypotheses if self._add(hypothesis, further, known, warnings)]

    def _add(
        self, new: Restriction, into: Elimination[int], known: list[Restriction], warnings: list[Diagnostic]
    ) -> bool:
        """Solve a restriction `into` an elimination, and list it as `known`, unless those imply it."""
        relation = self._within.substitute({**new.weights, UNIT: -new.value})
        relation = into.substitute(self._across.substitute(relation))
        if max(relation, default=UNIT) > UNIT:
            into.solve_for(max(relation), {**relation, UNIT - 1 - len(known): _ONE})
            known.append(new)
            return True
        sources = [known[UNIT - 1 - key] for key in sorted(relation, reverse=True) if key < UNIT]
        others = listing(f"'{source.text}'" for source in sources)
        if UNIT in relation:
            message = Message(
                "contradictory-restriction",
                "'{restriction}' contradicts {others}",
                restriction=new.text,
                others=others,
            )
            raise SimeqError(message, new.span, _("remove or correct one of them"))
        message = Message(
            "redundant-restriction",
            "'{restriction}' follows from {others}, and is dropped",
            restriction=new.text,
            others=others,
        )
        warnings.append(Diagnostic(message, new.span))
        return False


def _without_records(relation: Combination) -> Combination:
    return {key: weight for key, weight in relation.items() if key >= UNIT}
