"""The rows that are sums or means of other rows, whatever their labels."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import compress

import numpy as np

from simeq_cli.arrays import Flags, Floats

_ROUNDING = 1e-3  # a published total is rounded apart from its terms
_SMALLEST_WHOLE = 20  # small counts and dummies add up by chance
_FEWEST_TERMS = 3
_DOMINANCE = 0.9  # of the sizes of the terms; where they cancel, as changes do, any row may be their sum


def is_telling(values: Floats) -> Flags:
    """The values that are unlikely to equal a sum by chance."""
    return np.asarray((np.abs(values) >= _SMALLEST_WHOLE) | (np.abs(values - np.rint(values)) > 0))


def agree(values: Floats, sums: Floats) -> Flags:
    return np.asarray(is_telling(values) & (np.abs(values - sums) <= _ROUNDING * np.abs(values)))


def is_mean(pairs: Sequence[tuple[float, Floats]], margin: float) -> bool:
    """Whether most values are within `margin` standard deviations of the mean of their terms."""
    verdicts = []
    for value, all_terms in pairs:
        is_missing = np.isnan(all_terms)
        terms = all_terms[~is_missing] if is_missing.any() else all_terms  # spares a long column a copy
        if len(terms) > 1 and not np.isnan(value):
            verdicts.append(abs(value - terms.mean()) <= margin * terms.std())
    return 2 * sum(verdicts) > len(verdicts)


def sum_rows(columns: Sequence[Floats]) -> list[int]:
    """The rows that are the sum of all the others, or of those just above or below; and a last mean."""
    last = len(columns[0]) - 1
    largest = np.array([max(np.fmax.reduce(values), -np.fmin.reduce(values)) for values in columns])
    above = _subtotals(columns, largest)
    below = [last - row for row in _subtotals([values[::-1] for values in columns], largest)]
    # With few rows, or few columns, a row may be the mean by chance.
    telling = compress(columns, is_telling(np.array([values[-1] for values in columns])))
    ends = [(values[-1], values[:-1]) for values in telling]
    mean = [last] if last > 8 and len(ends) > 1 and all(is_mean([end], _ROUNDING * 3) for end in ends) else []
    return sorted({*above, *below, *mean, *_grand_totals(columns, largest)})


def _rows_from(columns: Sequence[Floats], start: int, height: int) -> Floats:
    """Rows × columns, with zero where a value is missing."""
    rows = np.array([values[start : start + height] for values in columns]).T
    return np.where(np.isnan(rows), 0, rows)


def _window(columns: Sequence[Floats], largest: Floats, start: int) -> Floats:
    """The rows from `start` on, until their sizes add up to more than any row could be the sum of."""
    height = 64
    while True:
        rows = _rows_from(columns, start, height)
        is_within = _DOMINANCE * np.abs(rows).sum(axis=0) <= largest
        if len(rows) < height or np.count_nonzero(is_within & is_telling(largest)) < 2:
            return rows
        height *= 4


def _subtotals(columns: Sequence[Floats], largest: Floats) -> list[int]:
    """Each is the sum of the rows since the one before it."""
    found: list[int] = []
    while len(found) < 100:
        start = found[-1] + 1 if found else 0
        rows = _window(columns, largest, start)
        sums, sizes = (np.cumsum(values, axis=0) - values for values in (rows, np.abs(rows)))
        # Once there is one subtotal, a shorter run is no chance.
        has_terms = np.cumsum(rows != 0, axis=0) > (1 if found else _FEWEST_TERMS)
        matches = (agree(rows, sums) & (np.abs(rows) >= _DOMINANCE * sizes) & has_terms).sum(axis=1)
        hits = (matches >= 2) & (3 * matches >= is_telling(rows).sum(axis=1))
        if not hits.any():
            break
        found.append(start + int(hits.argmax()))
    return found


def _grand_totals(columns: Sequence[Floats], largest: Floats) -> list[int]:
    """A sum must hold in two columns; one is enough if it towers over many terms."""
    votes: dict[int, int] = {}
    may_have_total = _DOMINANCE * np.abs(_rows_from(columns, 0, 1000)).sum(axis=0) <= 2 * largest
    for values, size in compress(zip(columns, largest, strict=True), may_have_total):
        terms = np.nan_to_num(values)
        row, sizes = int(np.abs(terms).argmax()), np.abs(terms)
        count = np.count_nonzero(terms) - 1
        if count >= _FEWEST_TERMS and agree(terms[row], terms.sum() - terms[row]):
            height = 6 if size < 200 and size == np.round(size) else 3  # a small count must tower higher
            towers = count >= 8 and np.count_nonzero(height * sizes > size) == 1
            dominates = size >= _DOMINANCE * (sizes.sum() - size)
            votes[row] = votes.get(row, 0) + (2 if towers else int(dominates))
    return [row for row, count in votes.items() if count >= 2]
