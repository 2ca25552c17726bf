"""A figure as a text prints it, and whether a computed value agrees with it."""

from __future__ import annotations

import math
import re
from decimal import Decimal
from typing import NamedTuple, TypeAlias

Computed: TypeAlias = "float | str | bool | None"

NUMBER = r"[-+−]?(?:[0-9]+(?:[.,][0-9]+)?|\.[0-9]+)(?:[eE][-+−]?[0-9]{1,3})?"
_SPELLINGS = {"yes": "true", "no": "false", "null": "na"}
_LAST_BITS = Decimal("1e-12")  # so that 0.125, computed a hair low, still rounds to 0.13


class Tolerance(NamedTuple):
    size: Decimal
    is_percent: bool

    def __str__(self) -> str:
        return f"{self.size}%" if self.is_percent else str(self.size)


class Agreement(NamedTuple):
    agrees: bool
    digits: int | None = None  # of the printed significant digits; None for words and bounds


def number_in(text: str) -> Decimal | None:
    """A Decimal keeps the place of the last printed digit."""
    return Decimal(text.replace("−", "-").replace(",", ".")) if re.fullmatch(NUMBER, text) else None


def significant_digits(text: str) -> int | None:
    """How many digits `text` prints, or None if it is no number."""
    number = number_in(text)
    return None if number is None else len(number.as_tuple().digits)


def as_words(computed: Computed) -> str:
    """A value that is no number, as a file of expected figures spells it."""
    if computed is None:
        return "NA"
    return str(computed).lower() if isinstance(computed, bool) else str(computed)


def agreement(printed: str, computed: Computed, tolerance: Tolerance | None = None) -> Agreement:
    """A number agrees if it rounds to the printed digits, or starts with them and they are two or more."""
    number = number_in(printed.removeprefix("<"))
    if number is None or computed is None or isinstance(computed, str | bool):
        return Agreement(_folded(printed) == _folded(as_words(computed)))
    value = Decimal(repr(computed))
    if printed.startswith("<"):
        return Agreement(value < number)
    _, digits, place = number.as_tuple()
    unit, gap = Decimal(1).scaleb(int(place)), abs(value - number)
    is_cut = (
        len(digits) > 1 and value * number > 0 and abs(value) > abs(number) and gap < unit * (1 - _LAST_BITS)
    )
    if is_cut or gap <= unit / 2 * (1 + _LAST_BITS):
        return Agreement(True, len(digits))
    shared = math.floor((abs(number) / gap).log10()) if number else 0
    allowed = tolerance.size * (abs(number) / 100 if tolerance.is_percent else 1) if tolerance else 0
    return Agreement(gap <= allowed, max(0, min(shared, len(digits) - 1)))


def _folded(words: str) -> str:
    folded = "".join(words.casefold().split())
    return _SPELLINGS.get(folded, folded)
