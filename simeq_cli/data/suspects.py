"""Warns of rows in the sample that may be no observations, in a table of any format."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from simeq_cli.arrays import Flags, Floats
from simeq_cli.data.readers.cells import is_word
from simeq_cli.data.summary_rows import STATISTIC_WORD, TOTAL_WORD, sum_rows
from simeq_cli.data.table import Table
from simeq_cli.data.timeline import Timeline
from simeq_cli.errors import Diagnostic, SimeqError

# Past these sizes, only the start of a table and a total at either end are looked at.
_SEARCHED_ROWS = 20_000
_SUMMED_CELLS = 50_000
_START_ROWS = 300
_LABEL_COLUMNS = 3
_SUMMED_COLUMNS = 24


class _Suspects(NamedTuple):
    rows: Sequence[int]
    cause: str
    column: str | None = None  # of their labels


def suspect_rows(
    table: Table, columns: Mapping[str, Floats], chosen: Flags, timeline: Timeline
) -> Iterator[Diagnostic]:
    """`columns` are those that the model uses, and `chosen` the rows that `smpl` leaves."""
    if not columns:
        return
    told: set[int] = set()
    for rows, cause, column in (
        *_by_label(table, chosen, timeline),
        _Suspects(_by_sum(list(columns.values())[:_SUMMED_COLUMNS]), "is the sum of other rows"),
        _Suspects(timeline.undated_rows, "has no date, unlike the others"),
    ):
        used = [row for row in rows if chosen[row] and row not in told]
        used = [row for row in used if not any(np.isnan(values[row]) for values in columns.values())]
        if not used:
            continue
        told.update(used)
        first, more = used[0], f" and {len(used) - 1} more" * (len(used) > 1)
        if column and '"' not in (label := table.texts(column)[first]) and label:
            cause, condition = f"{cause} ('{label[:40]}')", f'{_written(column)} != "{label}"'
        else:
            name = min(columns, key=lambda name: np.count_nonzero(columns[name] == columns[name][first]))
            condition = f"{_written(name)} != {repr(float(columns[name][first])).removesuffix('.0')}"
        yield Diagnostic(
            f"{table.source}, {table.place(first)}{more}: used as an observation, but it {cause}",
            hint=f"if it is a total or a summary, delete it, or write: smpl {condition} --restrict",
        )


def _by_label(table: Table, chosen: Flags, timeline: Timeline) -> Iterator[_Suspects]:
    cause = "is labelled like a summary"
    if len(timeline.row_names) <= _SEARCHED_ROWS:
        yield _Suspects(_summary_labels(timeline.row_names, chosen), cause)
    for name in table.names[:_LABEL_COLUMNS]:
        try:
            if not any(map(is_word, table.preview(name, 3))):
                continue
            labels = table.texts(name) if table.size <= _SEARCHED_ROWS else table.preview(name, _START_ROWS)
        except SimeqError:  # a column that the model does not use may be unreadable
            continue
        yield _Suspects(_summary_labels(labels, chosen), cause, name)
        is_key = name == table.names[0] and len(set(labels)) == table.size > _LABEL_COLUMNS
        if is_key and not labels[-1]:
            yield _Suspects([table.size - 1], "has no label, unlike the others")


def _summary_labels(labels: Sequence[str], chosen: Flags) -> list[int]:
    uses = Counter(labels)
    # Among a few categories, Media or Max is one of them.
    are_names = 2 * len(uses) > len(labels)
    marked = {
        label
        for label, count in uses.items()
        if TOTAL_WORD.search(label) or (STATISTIC_WORD.match(label) and (are_names or count == 1))
    }
    rows = [row for row, label in enumerate(labels) if label in marked and chosen[row]] if marked else []
    # A sample of nothing but totals, such as the nation's year by year, mixes nothing.
    return rows if len(rows) < np.count_nonzero(chosen[: len(labels)]) else []


def _by_sum(columns: list[Floats]) -> list[int]:
    if len(columns[0]) * len(columns) <= _SUMMED_CELLS:
        return sum_rows(np.column_stack(columns))
    found = sum_rows(np.column_stack([values[:_START_ROWS] for values in columns]))
    # The total of so many rows dwarfs them, so other columns need not be added up.
    towering = [
        values
        for values in columns
        if (np.abs(values[[0, -1]]) > 3 * np.nanmax(np.abs(values[1:_START_ROWS]), initial=0)).any()
    ]
    return sorted({*found, *(sum_rows(np.column_stack(towering), runs=False) if towering else ())})


def _written(name: str) -> str:
    return name if name.isidentifier() else f"`{name}`"
