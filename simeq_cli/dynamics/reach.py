"""Which rows a forecast solves, and which of its solutions serve as lags."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from simeq_cli.arrays import Flags, Ints
from simeq_cli.data.dataset import Dataset
from simeq_cli.data.timeline import Timeline
from simeq_cli.dynamics.feedback import Feedback
from simeq_cli.dynamics.solution import Solution
from simeq_cli.errors import Diagnostic, SimeqError
from simeq_cli.expressions.series import ONE, Lag
from simeq_cli.phrases import listing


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


def choose_rows(
    solution: Solution, data: Dataset, timeline: Timeline, first: str | None, last: str | None
) -> Ints:
    """By default the rows after the estimation sample or, if there are none, that sample itself.

    In undated data, later rows are the future only if they have no outcome.
    """
    if timeline.fault and (first or last):
        raise SimeqError(*timeline.fault)
    sample = solution.fitted.problem.sample.need_rows("a forecast").positions
    periods = timeline.periods
    end, data_start, data_end = int(periods[sample].max()), int(periods.min()), int(periods.max())
    stop = data_end if last is None else timeline.period_of(last)
    outcome = data.values(solution.model.specification.series[solution.model.equations[0].dependent])
    is_past = timeline.kind == "undated" and last is None and not np.isnan(outcome[periods > end]).all()
    if first is None and (stop <= end or is_past):
        rows: Ints = sample[periods[sample] <= stop]
        if not len(rows):
            raise SimeqError(f"the estimation sample starts after {last}", hint="give the start with --from")
        return rows
    start = end + 1 if first is None else timeline.period_of(first)
    if start > stop and last is not None:
        raise SimeqError("the forecast range ends before it starts")
    inside = timeline.order[(periods[timeline.order] >= start) & (periods[timeline.order] <= stop)]
    if start < data_start or max(start, stop) > data_end or not len(inside):
        absent = data_end + 1 if data_start <= start <= data_end < stop else start
        model = solution.model
        series = model.specification.series
        needed = [
            name
            for name in model.predetermined
            if series[name] is not ONE and not isinstance(series[name], Lag)
        ]
        message = f"the data have no row for {timeline.period_label(absent)}"
        message += f", so {listing(needed)} {'is' if len(needed) == 1 else 'are'} missing there" * bool(
            needed
        )
        raise SimeqError(
            message, hint="add a row for each date, with the exogenous values and the other cells empty"
        )
    if timeline.units is not None:
        # A unit that enters the sample later than the others starts at its own first row.
        entries = np.full(timeline.units.max() + 1, data_end + 1)
        np.minimum.at(entries, timeline.units[sample], periods[sample])
        entries[(entries == entries.min()) | (entries > data_end)] = data_start
        if (has_entered := periods[inside] >= entries[timeline.units[inside]]).any():
            return inside[has_entered]
    return inside


def bridged(
    reach: ForecastRows, feedback: Feedback, data: Dataset, timeline: Timeline, warnings: list[Diagnostic]
) -> ForecastRows:
    """A dynamic solution runs on through rows left out of the sample, if they have their exogenous values."""
    if not feedback.lags:
        return reach
    previous, is_solved = timeline.source_rows(1), np.zeros(timeline.size + 1, dtype=bool)
    is_solved[reach.rows] = True  # the extra cell answers for a row of −1
    resumes = reach.dynamic[1:] & reach.feeding[:-1] & ~is_solved[previous[reach.rows[1:]]]
    if timeline.units is not None:
        resumes &= np.diff(timeline.units[reach.rows]) == 0
    if not resumes.any():
        return reach
    is_usable = np.append(np.ones(timeline.size, dtype=bool), False)
    for series, lag in {key for form in feedback.exogenous for key in form}:
        is_usable[:-1] &= ~np.isnan(timeline.lagged(data.values(series), lag))
    added, restarts = [], []
    for row in reach.rows[1:][resumes].tolist():
        skipped = [previous[row]]
        while is_usable[skipped[-1]] and not is_solved[skipped[-1]]:
            skipped.append(previous[skipped[-1]])
        if is_solved[skipped[-1]]:
            added += skipped[:-1]
        else:
            restarts.append(timeline.label(row))
    if restarts:
        message = f"the dynamic forecast starts again from the data in {listing(restarts, most=5)}"
        warnings.append(Diagnostic(message, hint="a row just before is absent, or lacks an exogenous value"))
    flags = np.zeros((3, timeline.size), dtype=bool)
    flags[:, reach.rows], flags[:2, added] = reach[1:], True
    is_solved[added] = True
    rows = timeline.order[is_solved[timeline.order]]
    return ForecastRows(rows, *flags[:, rows])
