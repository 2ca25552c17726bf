"""Which dates to print along an axis."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import count, pairwise
from math import ceil

# A year, a horizon or a row number; or a year's first quarter or month.
_YEAR_START = re.compile(r"(\d{1,9})(?:[QqMm:.-]0?1(?:-01)?)?")


def labelled_positions(ticks: Sequence[str], most: int) -> list[int]:
    """At most `most` evenly spaced positions, at round years or numbers where the labels have them."""
    if len(ticks) <= most:
        return list(range(len(ticks)))
    stride = ceil(len(ticks) / most)
    years = [(at, int(match[1])) for at, tick in enumerate(ticks) if (match := _YEAR_START.fullmatch(tick))]
    for step in (unit * 10**power for power in count() for unit in (1, 2, 5)):
        chosen = [at for at, year in years if year % step == 0]
        if len(chosen) < 2 or step > max(year for _, year in years):
            break
        if min(after - before for before, after in pairwise(chosen)) >= stride:
            return chosen
    return list(range(0, len(ticks), stride))
