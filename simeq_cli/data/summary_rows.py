"""The rows that are sums of other rows, whatever their labels."""

from __future__ import annotations

import numpy as np

from simeq_cli.arrays import Flags, Floats

_ROUNDING = 1e-3  # a published total is rounded apart from its terms
_SMALLEST_WHOLE = 20  # small counts and dummies add up by chance
_FEWEST_TERMS = 3
_FEWEST_TERMS_ALONE = 8
_SMALLEST_WHOLE_ALONE = 200
_DOMINANCE = 0.9  # of the sizes of the terms; where they cancel, as changes do, any row may be their sum


def is_telling(values: Floats) -> Flags:
    """The values that are unlikely to equal a sum by chance."""
    return np.asarray((np.abs(values) >= _SMALLEST_WHOLE) | (np.abs(values - np.round(values)) > 0))


def agree(values: Floats, sums: Floats) -> Flags:
    return np.asarray(is_telling(values) & (np.abs(values - sums) <= _ROUNDING * np.abs(values)))


def sum_rows(table: Floats) -> list[int]:
    """The rows that are the sum of all the others, or of those just above or below."""
    table = np.nan_to_num(table)
    last = len(table) - 1
    with np.errstate(all="ignore"):
        grand = _grand_totals(table)
        below = [last - row for row in _subtotals(table[::-1], {last - row for row in grand})]
        return sorted({*grand, *_subtotals(table, set(grand)), *below})


def _grand_totals(table: Floats) -> list[int]:
    sizes = np.abs(table)
    others = table.sum(axis=0) - table
    terms = np.count_nonzero(table, axis=0) - 1
    found = _in_several(table, others, sizes.sum(axis=0) - sizes, terms >= _FEWEST_TERMS)
    # One column is enough if the sum towers over many terms. A small count must tower higher.
    for column in np.flatnonzero(terms >= _FEWEST_TERMS_ALONE):
        row = sizes[:, column].argmax()
        size = sizes[row, column]
        height = 6 if size < _SMALLEST_WHOLE_ALONE and size == np.round(size) else 3
        towers = np.count_nonzero(height * sizes[:, column] > size) == 1
        found[row] |= towers and agree(table[row, column], others[row, column])
    return [int(row) for row in np.flatnonzero(found)]


def _subtotals(table: Floats, grand: set[int]) -> list[int]:
    """Each is the sum of the rows since the one before it."""
    rows = np.delete(np.arange(len(table)), list(grand))
    found: list[int] = []
    while len(rows) > _FEWEST_TERMS and len(found) < 100:
        rest = table[rows]
        terms = np.cumsum(rest != 0, axis=0) - 1
        # Once there is one subtotal, a shorter run is no chance.
        sums, sizes = (np.cumsum(values, axis=0) - values for values in (rest, np.abs(rest)))
        hits = _in_several(rest, sums, sizes, terms >= (1 if found else _FEWEST_TERMS))
        if not hits.any():
            break
        found.append(int(rows[hits.argmax()]))
        rows = rows[hits.argmax() + 1 :]
    return found


def _in_several(table: Floats, sums: Floats, sizes: Floats, enough_terms: Flags) -> Flags:
    matches = (agree(table, sums) & (np.abs(table) >= _DOMINANCE * sizes) & enough_terms).sum(axis=1)
    return np.asarray((matches >= 2) & (3 * matches >= is_telling(table).sum(axis=1)))
