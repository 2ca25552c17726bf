"""Equations by the numbers and names that users give them."""

from __future__ import annotations

import re
from collections.abc import Sequence

from simeq_cli.errors import SimeqError
from simeq_cli.model.specification import Equation
from simeq_cli.phrases import counted, did_you_mean, listing


def find_equation(key: int | str, equations: Sequence[Equation]) -> int:
    """The position, from 0, of an equation given by its number, its label or its dependent variable."""
    key = str(key).strip()
    names = [equation.name for equation in equations]
    if re.fullmatch(r"[0-9]{1,9}", key):
        if not 1 <= int(key) <= len(names):
            raise SimeqError(f"there is no equation {key}: the system has {counted(len(names), 'equation')}")
        return int(key) - 1
    if key in names:
        return names.index(key)
    sharing = [number for number, equation in enumerate(equations) if equation.dependent == key]
    if len(sharing) == 1:
        return sharing[0]
    if sharing:
        numbers = listing(number + 1 for number in sharing)
        hint = f"use a number, or label them: equation demand: {key} …"
        raise SimeqError(f"equations {numbers} all have {key} on the left", hint=hint)
    hint = did_you_mean(key, names) or f"the equations are {listing(names)}"
    raise SimeqError(f"there is no equation named '{key}'", hint=hint)
