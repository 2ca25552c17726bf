"""Warns of rows in the sample that may be no observations, in a table of any format."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from simeq_cli.arrays import Flags, Floats
from simeq_cli.data.summary_labels import SUMMARY_WORD, labelled_summaries
from simeq_cli.data.summary_rows import is_telling, sum_rows
from simeq_cli.data.timeline import Timeline
from simeq_cli.errors import Diagnostic, SimeqError
from simeq_cli.readers.cells import is_number, is_word
from simeq_cli.readers.table import LABEL_COLUMNS, Table

# Past these sizes, only the start of a table is looked at, unless the numbers at an end stand out.
_SEARCHED_ROWS = 20_000
_SUMMED_CELLS = 50_000
_START_ROWS, _END_ROWS = 300, 8
_SAMPLED_ROWS = 10_000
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
    summed = list(columns.values())[:_SUMMED_COLUMNS]
    for rows, cause, column in (
        *_by_label(table, summed, chosen, timeline),
        _Suspects(_by_sum(summed), "is the sum of other rows"),
        _Suspects(timeline.undated_rows, "has no date, unlike the others"),
        _Suspects(_unnumbered_end(table), "has a word where the others have a number"),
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


def _by_label(table: Table, columns: list[Floats], chosen: Flags, timeline: Timeline) -> Iterator[_Suspects]:
    cause = "is labelled like a summary"
    is_short = table.size <= _SEARCHED_ROWS
    if len(timeline.row_names) <= _SEARCHED_ROWS:
        yield _Suspects(_summary_labels(timeline.row_names, columns, chosen), cause)
    ends_oddly = not is_short and (any(map(_towers_at_an_end, columns)) or _ends_in_means(columns))
    for name in table.names[:LABEL_COLUMNS]:
        try:
            if not (ends_oddly and name == table.names[0]) and not any(map(is_word, table.preview(name, 3))):
                continue
            is_read = is_short or (
                ends_oddly and any(map(SUMMARY_WORD.search, table.texts(name)[-_END_ROWS:]))
            )
            labels = table.texts(name) if is_read else table.preview(name, _START_ROWS)
        except SimeqError:  # a column that the model does not use may be unreadable
            continue
        yield _Suspects(_summary_labels(labels, columns, chosen), cause, name)
        is_key = name == table.names[0] and len(set(labels)) == table.size > LABEL_COLUMNS
        if is_key and not labels[-1]:
            yield _Suspects([table.size - 1], "has no label, unlike the others")


def _summary_labels(labels: Sequence[str], columns: list[Floats], chosen: Flags) -> list[int]:
    table = np.column_stack([values[: len(labels)] for values in columns])
    rows = [row for row in labelled_summaries(labels, table, len(labels) == len(chosen)) if chosen[row]]
    # A sample of nothing but totals, such as the nation's year by year, mixes nothing.
    return rows if len(rows) < np.count_nonzero(chosen[: len(labels)]) else []


def _unnumbered_end(table: Table) -> list[int]:
    """The last rows, if they have words in a first column that numbers all the others."""
    name = table.names[0]
    if not _END_ROWS < table.size <= _SEARCHED_ROWS or not all(map(str.isdigit, table.preview(name, 3))):
        return []
    try:
        cells = table.texts(name)
    except SimeqError:
        return []
    words = [row for row in range(table.size - _END_ROWS, table.size) if is_word(cells[row])]
    if not words or words[0] + len(words) < table.size or not all(map(is_number, cells[: words[0]])):
        return []
    # 12a and 2B are numbers of a kind.
    is_key = len(set(cells)) == table.size
    return [row for row in words if is_key and not cells[row][0].isdigit()]


def _by_sum(columns: list[Floats]) -> list[int]:
    if len(columns[0]) * len(columns) <= _SUMMED_CELLS:
        return sum_rows(np.column_stack(columns))
    found = sum_rows(np.column_stack([values[:_START_ROWS] for values in columns]))
    # The total of so many rows dwarfs them, so other columns need not be added up.
    towering = list(filter(_towers_at_an_end, columns))
    return sorted({*found, *(sum_rows(np.column_stack(towering)) if towering else ())})


def _sample(values: Floats) -> Floats:
    inner = values[1 : -_END_ROWS : len(values) // _SAMPLED_ROWS + 1]
    return inner[~np.isnan(inner)]


def _towers_at_an_end(values: Floats) -> bool:
    ends, sizes = np.abs(np.append(values[-_END_ROWS:], values[0])), np.abs(_sample(values))
    with np.errstate(all="ignore"):
        return bool((is_telling(ends) & (ends > 100 * sizes.sum() / len(sizes))).any())


def _ends_in_means(columns: list[Floats]) -> bool:
    is_mean = np.ones(_END_ROWS, bool)
    for values in columns:
        if not is_mean.any() or not len(sample := _sample(values)):
            return False
        with np.errstate(all="ignore"):
            is_mean &= np.abs(values[-_END_ROWS:] - sample.mean()) < 0.03 * sample.std()
    return bool(is_mean.any())


def _written(name: str) -> str:
    return name if name.isidentifier() else f"`{name}`"
