"""Exact elimination in sparse linear relations: for restrictions, and for substituting identities."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from fractions import Fraction
from typing import Generic, TypeVar

Key = TypeVar("Key", bound=Hashable)


class Elimination(Generic[Key]):
    """Unknowns solved for, each as a weighted sum of those that remain."""

    def __init__(self) -> None:
        self.solved: dict[Key, dict[Key, Fraction]] = {}

    def substitute(self, weights: Mapping[Key, Fraction]) -> dict[Key, Fraction]:
        """The same weighted sum, in the unknowns that remain."""
        return _substituted(weights, self.solved)

    def solve_for(self, unknown: Key, relation: Mapping[Key, Fraction]) -> None:
        """Use `relation` = 0, in which the solved unknowns are already substituted."""
        solution = {key: -weight / relation[unknown] for key, weight in relation.items() if key != unknown}
        for earlier, weights in self.solved.items():
            if unknown in weights:
                self.solved[earlier] = _substituted(weights, {unknown: solution})
        self.solved[unknown] = solution


def _substituted(
    weights: Mapping[Key, Fraction], solved: Mapping[Key, Mapping[Key, Fraction]]
) -> dict[Key, Fraction]:
    total: dict[Key, Fraction] = {}
    for key, weight in weights.items():
        if key not in solved:
            total[key] = total[key] + weight if key in total else weight
            continue
        for remaining, share in solved[key].items():
            total[remaining] = total.get(remaining, 0) + weight * share
    return {key: weight for key, weight in total.items() if weight}
