"""Carries a script's series over to a data set with other rows: more of them, fewer, or in a new order."""

from __future__ import annotations

import copy
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from simeq_cli.arrays import Floats, Ints
from simeq_cli.data import clock
from simeq_cli.data.dataset import Computed
from simeq_cli.data.source import DataSource
from simeq_cli.data.timeline import Timeline
from simeq_cli.errors import SimeqError
from simeq_cli.expressions.series import (
    MISSING,
    ONE,
    Applied,
    Clock,
    Constant,
    Dating,
    Lag,
    Named,
    Series,
    Summary,
    Window,
    is_scalar,
    walk,
)
from simeq_cli.messages import Message, _
from simeq_cli.readers.memory import PaddedTable, SelectedRows
from simeq_cli.readers.table import Table
from simeq_cli.script.estimated import Estimated
from simeq_cli.script.scope import Scope

if TYPE_CHECKING:
    from simeq_cli.script.session import Session


class Move:
    """A move to a new table, each of whose rows is the old row in `rows`, or is new where that is -1.

    Series keep their definitions, so that a model can still be solved through them. Where the old rows
    stay in their order and lose none, lags and counters go on into the new rows; otherwise they keep
    the values that they had.
    """

    def __init__(
        self, session: Session, table: Table, rows: Ints, timeline: Timeline, keeps_time: bool
    ) -> None:
        assert session.scope.source is not None
        self._data, self._rows, self._keeps_time = session.data, rows, keeps_time
        self._source = DataSource(table, session.scope.source.options)
        self._dating = Dating(lambda: timeline)
        self._old_rows: Series = ONE if (rows >= 0).all() else Computed((rows >= 0).astype(float))
        self._moved: dict[Series, Series] = {ONE: ONE, MISSING: MISSING}

    def carry(self, scope: Scope, keeps_sample: bool) -> None:
        """Change a scope to the new data. The sample is its old rows if it `keeps_sample`, and else all."""
        scope.series = {name: self._series(series) for name, series in scope.series.items()}
        scope.scalars = {name: self._series(series) for name, series in scope.scalars.items()}
        scope.lag_bases, scope.in_subsample = {}, {}
        if keeps_sample:
            scope.conditions = self._series(scope.conditions)
            scope.sample = Applied("&&", self._old_rows, self._series(scope.sample))
        else:
            scope.sample = scope.conditions = ONE
        scope.source, scope.dating, scope.full_dating = self._source, self._dating, self._dating

    def values(self, series: Series) -> Floats:
        """The old values of a series, in the new rows."""
        return np.where(self._rows >= 0, self._data.values(series)[self._rows], np.nan)

    def _series(self, series: Series) -> Series:
        for node in walk([series], self._moved):
            self._moved[node] = self._node(node, [self._moved[part] for part in node.inputs])
        return self._moved[series]

    def _node(self, node: Series, inputs: list[Series]) -> Series:
        if isinstance(node, Summary) or (isinstance(node, Clock) and node.date):
            return Constant(float(self._data.values(node)[0]))
        if isinstance(node, Lag) and self._keeps_time:
            return self._dating.lag(inputs[0], node.lag, node.span)
        twin = copy.copy(node)
        twin.inputs = tuple(inputs)
        if isinstance(twin, Clock) and self._keeps_time:
            twin.dating = self._dating
        elif isinstance(twin, Computed):
            twin.values = self.values(node)
            twin.ingredients = tuple(map(self._series, twin.ingredients))
        elif isinstance(twin, Lag | Clock | Window):
            return Computed(self.values(node))
        elif (
            isinstance(twin, Named)
            and len(inputs) == 1
            and self._old_rows is not ONE
            and not _is_of_dates(node)
        ):
            twin.inputs = (inputs[0], self._old_rows, MISSING)
        elif isinstance(twin, Named) and len(inputs) > 1:
            twin.inputs = (inputs[0], Applied("&&", self._old_rows, inputs[1]), inputs[2])
        return twin if node.inputs or isinstance(node, Clock | Computed) else node


def _is_of_dates(series: Series) -> bool:
    """Whether it is made from the dates alone, as a trend or a seasonal dummy is."""
    leaves = [node for node in walk([series]) if not node.inputs and not is_scalar(node)]
    return bool(leaves) and all(isinstance(node, Clock) for node in leaves)


def add_rows(session: Session, periods: int) -> None:
    """`dataset addobs`: blank rows for that many periods. The last estimate can forecast them."""
    scope, size = session.scope, session.timeline.size
    timeline = session.timeline.extended(periods)
    rows = np.where(np.arange(timeline.size) < size, np.arange(timeline.size), -1)
    move = Move(
        session, PaddedTable(session.data.table, timeline.size - size), rows, timeline, keeps_time=True
    )
    last = session.models.last
    if last is not None and last.scope.source is scope.source and last.scope.dating is scope.dating:
        moved = Estimated(session, last.text, last.scope, last.request)
        move.carry(moved.scope, keeps_sample=True)
        moved.restrictions = last.restrictions
        session.models.remember(moved)
    move.carry(scope, keeps_sample=scope.sample is not ONE)


def keep_rows(session: Session, rows: Ints) -> None:
    """Drop all other rows for good. The dates stay if these rows are a time series or a panel."""
    if session.callers:
        raise SimeqError(Message("data-in-function", "a function cannot change the data set"))
    old, chosen = session.timeline, np.zeros(session.timeline.size, bool)
    chosen[rows] = True
    timeline = _undated(old, rows)
    if old.kind != "undated" and (old.covered is not None or clock.kind_of_part(old, chosen) != "undated"):
        timeline = Timeline(
            old.periods[rows], old.calendar, None if old.units is None else old.units[rows], old.unit_names
        )
    _select(session, rows, timeline)


def sort_rows(session: Session, keys: Sequence[Series], descending: bool) -> None:
    """`dataset sortby`. Rows with a missing key come last."""
    if session.timeline.kind != "undated" or session.sample is not ONE:
        message = Message("sorting", "only the whole of an undated data set can be sorted")
        raise SimeqError(message, hint=_("first write: smpl full, and: setobs 1 1 --cross-section"))
    columns = [-session.values(key) if descending else session.values(key) for key in reversed(keys)]
    rows = np.lexsort(columns)
    _select(session, rows, _undated(session.timeline, rows))


def _undated(old: Timeline, rows: Ints) -> Timeline:
    timeline = Timeline.undated(len(rows))
    if old.row_names:
        timeline.row_names = [old.row_names[row] for row in rows.tolist()]
    return timeline


def _select(session: Session, rows: Ints, timeline: Timeline) -> None:
    table = SelectedRows(session.data.table, rows)
    Move(session, table, rows, timeline, keeps_time=False).carry(session.scope, keeps_sample=False)
