"""Shares out the restrictions that bind several equations, so that the order condition counts each once."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence


def shared_out(wanted_by: Sequence[Sequence[int]], owed: Sequence[int]) -> list[int]:
    """How many restrictions each equation gets.

    `wanted_by` lists, for each restriction, the equations that it could help. `owed` is how many each
    equation needs in order to meet the order condition.

    Each goes to the first equation that wants it, unless that leaves another with less than it is owed.
    An identified equation can always be paid: each of its hidden changes needs a restriction of its own.
    """
    holders = [equations[0] for equations in wanted_by]
    held = Counter(holders)
    wants: list[list[int]] = [[] for _ in owed]
    for restriction, equations in enumerate(wanted_by):
        for equation in equations:
            wants[equation].append(restriction)

    def take_one(short: int) -> None:
        """Give `short` one more, by the shortest chain of exchanges from an equation with one to spare."""
        passes_on: dict[int, tuple[int, int]] = {}
        takers = [short]
        for taker in takers:
            for restriction in wants[taker]:
                giver = holders[restriction]
                if giver == short or giver in passes_on:
                    continue
                passes_on[giver] = restriction, taker
                takers.append(giver)
                if held[giver] > owed[giver]:
                    held[giver] -= 1
                    held[short] += 1
                    while giver != short:
                        restriction, giver = passes_on[giver]
                        holders[restriction] = giver
                    return

    for equation, due in enumerate(owed):
        for _ in range(due - held[equation]):
            take_one(equation)
    return [held[equation] for equation in range(len(owed))]
