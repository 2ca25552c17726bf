"""How a file was read, and what its columns hold."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from simeq_cli.data.source import DataSource
from simeq_cli.data.timeline import Timeline
from simeq_cli.errors import Diagnostic, SimeqError
from simeq_cli.expressions.series import Column
from simeq_cli.messages import Message
from simeq_cli.notebook import displayed
from simeq_cli.readers.table import SetAside, Table


class ColumnSummary(NamedTuple):
    """`type` is number, text, date, or mixed: numbers, with a cell that is none. Only numbers have a mean."""

    name: str
    type: str
    missing: int
    distinct: int
    mean: float | None = None
    sd: float | None = None  # with the divisor n − 1
    min: float | None = None
    median: float | None = None
    max: float | None = None


@displayed
class DataDescription(NamedTuple):
    source: str
    reading: Mapping[str, str | int]  # the format, and what was guessed, under the names of the options
    rows: int
    timeline: Timeline
    set_aside: Sequence[SetAside]
    columns: Sequence[ColumnSummary]
    warnings: Sequence[Diagnostic]


def describe(source: DataSource) -> DataDescription:
    """Read every column. What would be an error in a model that used it is a warning here."""
    table, timeline = source.rows("data").table, source.timeline
    table.load(table.names)
    faults: list[Diagnostic] = []
    columns = [_summary(table, name, timeline, faults) for name in table.names]
    complete = [column.name for column in columns if column.type == "number" and column.missing < table.size]
    warnings = [*source.warnings(complete, np.ones(table.size, bool), timeline), *faults]
    warnings += source.mark_warnings(map(Column, complete), np.arange(table.size))
    warnings += [timeline.fault] if timeline.fault else timeline.lag_warnings
    if hint := source.hint_for_unknown_name():
        warnings.append(Diagnostic(Message("wide-table", "the table is shown as it stands"), hint=hint))
    facts, set_aside = table.reading.facts, table.reading.set_aside
    return DataDescription(source.name, facts, table.size, timeline, set_aside, columns, warnings)


def _summary(table: Table, name: str, timeline: Timeline, faults: list[Diagnostic]) -> ColumnSummary:
    is_date = name in timeline.date_columns[-1:]
    kind = "date" if is_date else "text"
    if not is_date and not table.is_text(name):
        try:
            return _numeric_summary(name, table)
        except SimeqError as error:
            kind = "mixed"
            faults += error.diagnostics
    try:
        levels, codes = table.labels(name).of_rows()
    except SimeqError:  # two columns of this name
        return ColumnSummary(name, "mixed", 0, 0)
    return ColumnSummary(name, kind, int(np.count_nonzero(codes < 0)), len(levels))


def _numeric_summary(name: str, table: Table) -> ColumnSummary:
    column = table.numbers(name)
    values = np.sort(column[~np.isnan(column)])
    if not len(values):
        return ColumnSummary(name, "number", table.size, 0)
    with np.errstate(all="ignore"):
        return ColumnSummary(
            name,
            "number",
            missing=table.size - len(values),
            distinct=int(np.count_nonzero(np.diff(values))) + 1,
            mean=float(values.mean()),
            sd=float(values.std(ddof=1)) if len(values) > 1 else None,
            min=float(values[0]),
            median=float(np.median(values)),
            max=float(values[-1]),
        )
