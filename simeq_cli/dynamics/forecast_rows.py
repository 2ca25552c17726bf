"""Which rows a forecast solves, and which of its solutions serve as lags."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from simeq_cli import limits
from simeq_cli.arrays import Flags, Ints
from simeq_cli.data.timeline import Timeline
from simeq_cli.dynamics.inputs import Inputs
from simeq_cli.dynamics.relations import Relations
from simeq_cli.errors import Diagnostic, SimeqError
from simeq_cli.messages import Message, _, listing


class ForecastRows(NamedTuple):
    """The rows to solve, in date order, with a flag of each kind for each."""

    rows: Ints
    dynamic: Flags  # it takes earlier solutions as its lags
    feeding: Flags  # its solution serves as a lag
    shown: Flags

    @classmethod
    def of(cls, rows: Ints, dynamic: bool) -> ForecastRows:
        flags = np.full(len(rows), dynamic)
        return cls(rows, flags, flags, np.ones(len(rows), dtype=bool))


def extended_to(timeline: Timeline, period: int) -> Timeline:
    """The timeline, made longer if it ends before `period`."""
    more = period - timeline.last_period
    if more > limits.HORIZON:
        message = Message(
            "limit",
            "{date} is more than {limit} periods past the data, the limit",
            date=timeline.period_label(period),
            limit=limits.HORIZON,
        )
        raise SimeqError(message)
    return timeline.extended(more) if more > 0 else timeline


def complete_rows(system: Relations, inputs: Inputs, among: Flags) -> Ints:
    """What stands for the sample of a model with nothing to estimate: the rows that lack no value of it."""
    timeline, has_given = inputs.timeline, among.copy()
    lagged = [(system.series[variable], lag) for variable, lag in system.arguments.lagged.values()]
    for series, lag in [*lagged, *system.arguments.inputs.values()]:
        has_given &= ~np.isnan(timeline.lagged(inputs.values(series), lag))
    has_all = has_given & ~np.isnan(inputs.table(system.series)[:-1]).any(axis=1)
    chosen = next((flags for flags in (has_all, has_given) if flags.any()), among)
    return timeline.in_order(chosen)


def choose_rows(
    timeline: Timeline, sample: Ints, has_outcome: Flags, first: str | None, last: str | None, among: Flags
) -> Ints:
    """By default the rows after the `sample` or, if there are none, that sample itself.

    In undated data, later rows are the future only if they have no outcome. A range of dates takes its
    rows from those `among`.
    """
    if timeline.fault and (first or last):
        raise SimeqError(*timeline.fault)
    periods = timeline.periods
    end = int(periods[sample].max())
    stop = timeline.last_period if last is None else timeline.period_of(last)
    is_past = timeline.kind == "undated" and last is None and has_outcome[periods > end].any()
    if first is None and (stop <= end or is_past):
        rows: Ints = sample[periods[sample] <= stop]
        if not len(rows):
            message = Message("empty-forecast", "the estimation sample starts after {date}", date=last)
            raise SimeqError(message, hint=_("give the start with --from"))
        return rows
    start = end + 1 if first is None else timeline.period_of(first)
    if start > stop:
        raise SimeqError(Message("empty-forecast", "the forecast range ends before it starts"))
    inside = timeline.order[(among & (periods >= start) & (periods <= stop))[timeline.order]]
    if start < timeline.first_period or not len(inside):
        message = Message("no-row", "the data have no row for {date}", date=timeline.period_label(start))
        hint = _("they start in {date}", date=timeline.period_label(timeline.first_period))
        raise SimeqError(message, hint=hint)
    return inside if timeline.units is None else _entered(timeline, timeline.units, sample, inside)


def units_of(timeline: Timeline, rows: Ints) -> Flags:
    """The rows that may be forecast. A wide file holds every country, so only those of `rows` are meant."""
    if timeline.units is None or not timeline.is_turned:
        return np.ones(timeline.size, dtype=bool)
    return np.isin(timeline.units, timeline.units[rows])


def _entered(timeline: Timeline, units: Ints, sample: Ints, rows: Ints) -> Ints:
    """A unit of a panel that enters the sample later than the others starts at its own first row."""
    entries = np.full(units.max() + 1, timeline.last_period + 1)
    np.minimum.at(entries, units[sample], timeline.periods[sample])
    entries[(entries == entries.min()) | (entries > timeline.last_period)] = timeline.first_period
    has_entered = timeline.periods[rows] >= entries[units[rows]]
    return rows[has_entered] if has_entered.any() else rows


def bridged(
    forecast_rows: ForecastRows, system: Relations, inputs: Inputs, warnings: list[Diagnostic]
) -> ForecastRows:
    """A dynamic solution runs on through rows left out of the sample, if they have their exogenous values."""
    if not system.lags or not forecast_rows.dynamic.any():
        return forecast_rows
    timeline = inputs.timeline
    previous, is_solved = timeline.source_rows(1), np.zeros(timeline.size + 1, dtype=bool)
    is_solved[forecast_rows.rows] = True  # the extra cell answers for a row of −1
    resumes = (
        forecast_rows.dynamic[1:] & forecast_rows.feeding[:-1] & ~is_solved[previous[forecast_rows.rows[1:]]]
    )
    if timeline.units is not None:
        resumes &= np.diff(timeline.units[forecast_rows.rows]) == 0
    if not resumes.any():
        return forecast_rows
    is_usable = np.append(np.ones(timeline.size, dtype=bool), False)
    for series, lag in system.arguments.inputs.values():
        is_usable[:-1] &= ~np.isnan(timeline.lagged(inputs.values(series), lag))
    added, restarts = [], []
    for row in forecast_rows.rows[1:][resumes].tolist():
        skipped = [previous[row]]
        while is_usable[skipped[-1]] and not is_solved[skipped[-1]]:
            skipped.append(previous[skipped[-1]])
        if is_solved[skipped[-1]]:
            added += skipped[:-1]
        else:
            restarts.append(timeline.label(row))
    if restarts:
        message = Message(
            "forecast-restarts",
            "the dynamic forecast starts again from the data in {dates}",
            dates=listing(restarts, most=5),
        )
        warnings.append(
            Diagnostic(message, hint=_("a row just before is absent, or lacks an exogenous value"))
        )
    flags = np.zeros((3, timeline.size), dtype=bool)
    flags[:, forecast_rows.rows], flags[:2, added] = forecast_rows[1:], True
    is_solved[added] = True
    rows = timeline.in_order(is_solved[:-1])
    return ForecastRows(rows, *flags[:, rows])


class Schedule:
    """Where each lag of a solution comes from. A position is a place among the rows to solve.

    A run is a stretch of positions in which each row follows the one before, and may need its solution.
    Runs do not depend on one another, so `waves` holds the first position of every run, then the second.
    """

    def __init__(self, forecast_rows: ForecastRows, lags: list[int], timeline: Timeline) -> None:
        self.forecast_rows, self.rows, self.timeline = forecast_rows, forecast_rows.rows, timeline
        positions = np.arange(len(self.rows))
        is_ordered = bool(lags) or (timeline.kind != "undated" and not timeline.fault)
        self.previous = timeline.source_rows(1)[self.rows] if is_ordered else np.full(len(self.rows), -1)
        follows = np.zeros(len(self.rows), dtype=bool)
        if lags and forecast_rows.dynamic.any():
            follows[1:] = (self.previous[1:] == self.rows[:-1]) & forecast_rows.feeding[:-1]
        self.run_starts = np.flatnonzero(~follows)
        self.run_lengths = np.diff(self.run_starts, append=len(self.rows))
        ages = positions - np.repeat(self.run_starts, self.run_lengths)
        self.waves = np.split(np.argsort(ages, kind="stable"), np.cumsum(np.bincount(ages))[:-1])
        # Positions × lags: the row of each lag, and whether a solution takes the place of its data.
        self.lags = np.array(lags, dtype=np.int64)
        self.earlier = np.array([timeline.source_rows(lag)[self.rows] for lag in lags], dtype=np.int64)
        self.earlier = self.earlier.reshape(len(lags), len(self.rows)).T
        self.is_solved = forecast_rows.dynamic[:, None] & (self.lags > 0) & (self.lags <= ages[:, None])
