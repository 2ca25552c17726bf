"""Equations by the numbers and names that users give them."""

from __future__ import annotations

import re
from collections.abc import Sequence

from simeq_cli.errors import SimeqError
from simeq_cli.messages import Message, PluralMessage, _, did_you_mean, listing
from simeq_cli.model.specification import Equation


def find_equation(key: int | str, equations: Sequence[Equation]) -> int:
    """The position, from 0, of an equation given by its number, its label or its dependent variable."""
    key = str(key).strip()
    names = [equation.name for equation in equations]
    if re.fullmatch(r"[0-9]{1,9}", key):
        if not 1 <= int(key) <= len(names):
            raise SimeqError(
                PluralMessage(
                    "unknown-equation",
                    "there is no equation {number}: the system has {count} equation",
                    "there is no equation {number}: the system has {count} equations",
                    len(names),
                    number=key,
                )
            )
        return int(key) - 1
    if key in names:
        return names.index(key)
    sharing = [number for number, equation in enumerate(equations) if equation.dependent == key]
    if len(sharing) == 1:
        return sharing[0]
    if sharing:
        message = Message(
            "ambiguous-equation",
            "equations {numbers} all have {name} on the left",
            numbers=listing(number + 1 for number in sharing),
            name=key,
        )
        raise SimeqError(message, hint=_("use a number, or label them: equation demand: {name} …", name=key))
    hint = did_you_mean(key, names) or _("the equations are {names}", names=listing(names))
    raise SimeqError(Message("unknown-equation", "there is no equation named '{name}'", name=key), hint=hint)


def find_blocks(blocks: Sequence[str], equations: Sequence[Equation]) -> list[int]:
    """For each equation, a number that it shares with the others of its block.

    Each of `blocks` lists equations with commas, and an equation in none of them is a block by itself.
    Without any `blocks` all the equations form one.
    """
    if not blocks:
        return [0] * len(equations)
    stated: dict[int, int] = {}
    for block, keys in enumerate(blocks):
        for key in keys.split(","):
            position = find_equation(key, equations)
            if stated.setdefault(position, block) != block:
                name = equations[position].name
                raise SimeqError(Message("two-blocks", "equation {equation} is in two blocks", equation=name))
    return [stated.get(position, len(blocks) + position) for position in range(len(equations))]
