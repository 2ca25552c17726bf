"""`append`: another file's columns and rows, matched by their dates."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from simeq_cli.arrays import Ints
from simeq_cli.data.dataset import Computed
from simeq_cli.data.source import DataSource
from simeq_cli.data.timeline import Timeline
from simeq_cli.errors import SimeqError
from simeq_cli.expressions.series import ONE, Column
from simeq_cli.messages import Message, _
from simeq_cli.readers.memory import MemoryTable
from simeq_cli.readers.table import Table
from simeq_cli.script.rearranging import Move

if TYPE_CHECKING:
    from simeq_cli.script.session import Session


def append(session: Session, source: DataSource, updates_overlap: bool) -> None:
    """Join a file to the open data.

    As in gretl, the file's values replace those of a variable of the same name only if it adds no
    rows, or under --update-overlap.
    """
    scope, old, new = session.scope, session.data.table, source.rows("append").table
    if scope.sample is not ONE:
        raise SimeqError(
            Message("append-sample", "append needs the full sample"), hint=_("first write: smpl full")
        )
    timeline, old_rows, new_rows = _matched(session, source)
    overwrites = updates_overlap or bool((old_rows >= 0).all())
    used = (new_rows >= 0) & (overwrites | (old_rows < 0))
    columns = {name: _spread(old, name, old_rows) for name in old.names}
    added, changed = {}, {}
    for name in new.names:
        cells, series = _spread(new, name, new_rows), scope.series.get(name)
        if series is None:
            added[name] = name if name not in columns else f"{name} ({new.source})"
            columns[added[name]] = cells
        elif isinstance(series, Column):
            columns[series.name] = _overlaid(columns[series.name], cells, used, name)
        else:
            changed[name] = series, cells
    move = Move(
        session,
        MemoryTable(old.source, columns),
        old_rows,
        timeline,
        keeps_time=old_rows[timeline.order[0]] >= 0,
    )
    merged = {
        name: _overlaid(move.values(series), cells, used, name) for name, (series, cells) in changed.items()
    }
    move.carry(scope, keeps_sample=False)
    for name, column in added.items():
        scope.add(name, Column(column))
    for name, values in merged.items():
        scope.add(name, Computed(values))
        scope.series[name].name = name
    for warning in (*old.warnings, *new.warnings, *source.timeline.warnings):
        scope.warn(*warning)


def _matched(session: Session, source: DataSource) -> tuple[Timeline, Ints, Ints]:
    """The joined rows: their dates, and the row of each in the open data and in the file, or -1."""
    ours, theirs = session.timeline, source.timeline
    if ours.kind == theirs.kind == "time series" and ours.calendar == theirs.calendar:
        periods = np.union1d(ours.periods, theirs.periods)
        if ours.frequency in (1, 4, 12) and ours.calendar.step == 1:
            periods = np.arange(periods[0], periods[-1] + 1)
        keys = periods.tolist()
        return (
            Timeline(periods, ours.calendar),
            _rows_of(ours.periods.tolist(), keys),
            _rows_of(theirs.periods.tolist(), keys),
        )
    rows = np.arange(ours.size)
    if ours.kind == "panel" and theirs.kind == "time series" and ours.calendar == theirs.calendar:
        return ours, rows, _rows_of(theirs.periods.tolist(), ours.periods.tolist())
    if ours.kind == theirs.kind == "panel" or (ours.row_names and theirs.row_names):
        our_labels, their_labels = ([each.label(row) for row in range(each.size)] for each in (ours, theirs))
        if set(their_labels) <= set(our_labels):
            return ours, rows, _rows_of(their_labels, our_labels)
    is_plain = theirs.kind == "undated" and not (ours.row_names and theirs.row_names)
    has_same_names = set(source.names) <= set(session.scope.series)
    if ours.kind == theirs.kind == "undated" and has_same_names:
        every = np.arange(ours.size + theirs.size)
        return (
            Timeline.undated(len(every)),
            np.where(every < ours.size, every, -1),
            np.maximum(every - ours.size, -1),
        )
    if is_plain and ours.size == theirs.size:
        return ours, rows, np.argsort(ours.order)
    message = Message(
        "append-rows",
        "the rows of {source} cannot be matched with those of the open data",
        source=source.name,
    )
    raise SimeqError(
        message, hint=_("the two need dates of one frequency, or as many rows, or the same variables")
    )


def _rows_of(keys: list[Any], wanted: list[Any]) -> Ints:
    row_of = {key: row for row, key in enumerate(keys)}
    return np.array([row_of.get(key, -1) for key in wanted], dtype=np.int64)


def _spread(table: Table, name: str, rows: Ints) -> Any:
    """A column in the joined rows: numbers if it has only those, and else text."""
    try:
        return np.where(rows >= 0, table.numbers(name)[rows], np.nan)
    except SimeqError:
        return np.where(rows >= 0, np.array(table.texts(name))[rows], "")


def _overlaid(old: Any, new: Any, used: Any, name: str) -> Any:
    if (old.dtype.kind == "f") != (new.dtype.kind == "f"):
        raise SimeqError(
            Message("append-kinds", "{name} holds numbers in one file and text in the other", name=name)
        )
    is_given = ~np.isnan(new) if new.dtype.kind == "f" else new != ""
    return np.where(used & is_given, new, old)
