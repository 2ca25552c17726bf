"""The rows of a small table that are surely summaries, since both label and arithmetic say so."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Sequence

import numpy as np

from simeq_cli.arrays import Floats
from simeq_cli.data.summary_labels import SUMMARY_LABEL, TOTAL_WORD, labelled_summaries
from simeq_cli.data.summary_rows import agree, is_telling
from simeq_cli.readers.cells import Notation, plain_number
from simeq_cli.readers.layout import Record
from simeq_cli.readers.table import LABEL_COLUMNS


def closing_summaries(rows: Sequence[Record], numeric: Collection[int], notation: Notation) -> frozenset[int]:
    """The lines that end the table, are labelled just Total, Mean or the like, and are about that."""
    if not rows or not SUMMARY_LABEL.fullmatch(next(filter(None, rows[-1][1]))):
        return frozenset()
    labels = [next(filter(None, cells)) for _, cells in rows]
    found, uses = set(labelled_summaries(labels, _numbers(rows, numeric, notation))), Counter(labels)
    lines = set()
    for row in reversed(range(len(rows))):
        if row not in found or uses[labels[row]] > 1 or not SUMMARY_LABEL.fullmatch(labels[row]):
            break
        lines.add(rows[row][0])
    return frozenset(lines)


def _numbers(rows: Sequence[Record], numeric: Collection[int], notation: Notation) -> Floats:
    return np.array(
        [[float(plain_number(cells[i], notation.mark) or "nan") for i in numeric] for _, cells in rows]
    )


def sure_totals(rows: Sequence[Record], numeric: Collection[int], notation: Notation) -> frozenset[int]:
    """The lines that are labelled as totals, or not at all, and add up others."""
    labels = _total_labels([cells for _, cells in rows]) if rows else {}
    if not labels or 2 * len(labels) > len(rows):
        return frozenset()
    table = _numbers(rows, numeric, notation)
    everything = np.delete(table, list(labels), axis=0)
    bounds = [-1, *labels, len(rows)]
    uses = Counter(labels.values())
    lines = set()
    for before, row, after in zip(bounds, bounds[1:], bounds[2:], strict=False):
        label = labels[row]
        # A label that recurs, such as the nation among its regions, is a unit that a script may choose.
        is_unit = uses[label] > 1 and label and not label.lower().startswith("sub")
        runs = (everything, table[before + 1 : row], table[row + 1 : after])
        if not is_unit and any(_adds_up(table[row], run) for run in runs):
            lines.add(rows[row][0])
    return frozenset(lines)


def _total_labels(rows: list[list[str]]) -> dict[int, str]:
    """By row, the labels with a word such as Total, and "" where a row lacks the label that most have."""
    labels = {}
    first = next((i for i in range(len(rows[0])) if any(cells[i] for cells in rows)), 0)
    if 2 * len(unlabelled := [row for row, cells in enumerate(rows) if not cells[first]]) < len(rows):
        labels = dict.fromkeys(unlabelled, "")
    for position in range(first, min(first + LABEL_COLUMNS, len(rows[0]))):
        column = [cells[position] for cells in rows]
        if TOTAL_WORD.search("\n".join(column)):
            found = {row: cell for row, cell in enumerate(column) if TOTAL_WORD.search(cell)}
            labels |= found if len(found) < len(rows) else {}
    return dict(sorted(labels.items()))


def _adds_up(values: Floats, run: Floats) -> bool:
    with np.errstate(all="ignore"):
        matches = np.count_nonzero(agree(values, np.nansum(run, axis=0)))
        return bool(len(run) > 1 and matches >= max(2, np.count_nonzero(is_telling(values)) / 2))
