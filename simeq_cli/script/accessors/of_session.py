"""The accessors of the data, the sample, the last test and the last forecast."""

from __future__ import annotations

import math
import sys
import time
from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from simeq_cli.data.clock import is_one_run
from simeq_cli.errors import SimeqError
from simeq_cli.expressions.series import Clock
from simeq_cli.messages import Message
from simeq_cli.script.library.values import Value

if TYPE_CHECKING:
    from simeq_cli.script.session import Session


def _end_of_sample(session: Session, end: int) -> int:
    """The position of the sample's first or last row: as in gretl, among those that conditions left."""
    rows, timeline = session.rows, session.timeline
    if not len(rows):
        raise SimeqError(Message("empty-sample", "the sample is empty"))
    counted = session.data.flags(session.scope.conditions)
    if is_one_run(timeline, counted):  # gretl takes it for a range, so the rows round it count too
        counted[timeline.order] = True
    left = timeline.in_order(counted)
    return int(np.flatnonzero(left == rows[end])[0]) + 1


def _frequency(session: Session) -> int:
    timeline = session.timeline
    return (
        timeline.last_period - timeline.first_period + 1 if timeline.kind == "panel" else timeline.frequency
    )


def _kind_of_data(session: Session) -> int:
    return {"undated": 1, "time series": 2, "panel": 3}[session.timeline.kind] if session.scope.source else 0


def _year_and_part(session: Session, part: int) -> Value:
    timeline = session.timeline
    if timeline.kind == "time series" and timeline.frequency not in (1, 4, 12):
        raise SimeqError(Message("no-year", "this accessor needs annual, quarterly or monthly data"))
    if timeline.units is not None:
        return Clock(("unit", "time")[part], session.dating)
    years, within = np.divmod(timeline.periods, timeline.frequency)
    return session.series((years, within + 1)[part].astype(float), (Clock("time", session.dating),))


def _forecast(session: Session, part: int) -> Value:
    if session.models.forecast is None:
        raise SimeqError(Message("no-forecast", "this needs an fcast before it"))
    return session.models.forecast[part]


def _result(session: Session) -> Value:
    if session.result is None:
        raise SimeqError(Message("no-result", "this needs `summary` or `corr` before it"))
    return session.result


def _stopwatch(session: Session) -> float:
    before, session.stopwatch = session.stopwatch, time.process_time()
    return session.stopwatch - before


def _error(session: Session) -> int:
    """As in gretl, reading it clears it."""
    code, session.error_code = session.error_code, 0
    return code


ACCESSORS: dict[str, Callable[[Session], object]] = {
    "nobs": lambda session: len(session.rows) if session.scope.source else 0,
    "t1": lambda session: _end_of_sample(session, 0),
    "t2": lambda session: _end_of_sample(session, -1),
    "tmax": lambda session: len(session.timeline.order),
    "pd": _frequency,
    "nvars": lambda session: len(session.scope.numbered),
    "datatype": _kind_of_data,
    "unit": lambda session: Clock("unit", session.dating),
    "obsmajor": lambda session: _year_and_part(session, 0),
    "obsminor": lambda session: _year_and_part(session, 1),
    "test": lambda session: session.test()[0],
    "pvalue": lambda session: session.test()[1],
    "fcast": lambda session: _forecast(session, 0),
    "fcse": lambda session: _forecast(session, 1),
    "result": _result,
    "error": _error,
    "stopwatch": _stopwatch,
    "pi": lambda _session: math.pi,
    "huge": lambda _session: 1e100,
    "macheps": lambda _session: sys.float_info.epsilon,
}
