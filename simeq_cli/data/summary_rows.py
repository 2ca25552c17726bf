"""How a row of totals or statistics shows itself: by its label, or by its arithmetic."""

from __future__ import annotations

import re

import numpy as np

from simeq_cli.arrays import Flags, Floats

_TOTAL = r"(?:grand |gran |sub[- ]?)?total(?:s|es)?|sumas?|sum"
_STATISTIC = (
    r"mean|average|median|medias?|promedio|mediana|variance|varianza|count|recuento"
    r"|m[aá]x(?:imum|imo|\.)?|m[ií]n(?:imum|imo|\.)?|s\.d\.|std\.?|(?:std?\.?|standard) ?dev(?:iation|\.)?"
    r"|desv(?:iaci[oó]n|\.)? ?(?:t[ií]p(?:ica|\.)?|est(?:[aá]ndar|\.)?)"
)
_SPAN = r"\(?\d{4}(?: ?(?:[-–/]|a|to) ?\d{2,4})?\)?"
# The whole label, as against a word that a name such as Total SA may have too.
SUMMARY_LABEL = re.compile(rf"(?:{_TOTAL}|{_STATISTIC})(?: general| {_SPAN})?:?", re.IGNORECASE)
TOTAL_WORD = re.compile(rf"(?<!\w)(?:{_TOTAL})(?!\w)", re.IGNORECASE)
STATISTIC_WORD = re.compile(rf"(?:{_STATISTIC})(?!\w)", re.IGNORECASE)

_ROUNDING = 1e-3  # a published total is rounded apart from its terms
_SMALLEST_WHOLE = 20  # small counts and dummies add up by chance
_FEWEST_TERMS = 3
_FEWEST_TERMS_ALONE = 8


def is_telling(values: Floats) -> Flags:
    """The values that are unlikely to equal a sum by chance."""
    return np.asarray((np.abs(values) >= _SMALLEST_WHOLE) | (np.abs(values - np.round(values)) > 0))


def agree(values: Floats, sums: Floats) -> Flags:
    return np.asarray(is_telling(values) & (np.abs(values - sums) <= _ROUNDING * np.abs(values)))


def sum_rows(table: Floats, runs: bool = True) -> list[int]:
    """The rows that are the sum of all the others, or, with `runs`, of those just above or below."""
    table = np.nan_to_num(table)
    last = len(table) - 1
    with np.errstate(all="ignore"):
        grand = _grand_totals(table)
        if not runs:
            return grand
        below = [last - row for row in _subtotals(table[::-1], {last - row for row in grand})]
        return sorted({*grand, *_subtotals(table, set(grand)), *below})


def _grand_totals(table: Floats) -> list[int]:
    others = table.sum(axis=0) - table
    terms = np.count_nonzero(table, axis=0) - 1
    found = _in_several(table, others, terms >= _FEWEST_TERMS)
    # One column is enough if the sum is exact, and towers over many terms.
    for column in np.flatnonzero(terms >= _FEWEST_TERMS_ALONE):
        sizes = np.abs(table[:, column])
        row = sizes.argmax()
        exact = abs(table[row, column] - others[row, column]) < 1e-9 * sizes[row]
        found[row] |= exact and is_telling(sizes[row]) and np.count_nonzero(3 * sizes > sizes[row]) == 1
    return [int(row) for row in np.flatnonzero(found)]


def _subtotals(table: Floats, grand: set[int]) -> list[int]:
    """Each is the sum of the rows since the one before it."""
    rows = np.delete(np.arange(len(table)), list(grand))
    found: list[int] = []
    while len(rows) > _FEWEST_TERMS and len(found) < 100:
        rest = table[rows]
        terms = np.cumsum(rest != 0, axis=0) - 1
        # Once there is one subtotal, a shorter run is no chance.
        hits = _in_several(rest, np.cumsum(rest, axis=0) - rest, terms >= (1 if found else _FEWEST_TERMS))
        if not hits.any():
            break
        found.append(int(rows[hits.argmax()]))
        rows = rows[hits.argmax() + 1 :]
    return found


def _in_several(table: Floats, sums: Floats, enough_terms: Flags) -> Flags:
    matches = (agree(table, sums) & enough_terms).sum(axis=1)
    return np.asarray((matches >= 2) & (3 * matches >= is_telling(table).sum(axis=1)))
