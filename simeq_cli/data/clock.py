"""The series and the ranges of rows that come from the dates."""

from __future__ import annotations

import re

import numpy as np

from simeq_cli.arrays import Flags, Floats, Ints
from simeq_cli.data.series import ONE, Clock, Window
from simeq_cli.data.timeline import Timeline
from simeq_cli.errors import Diagnostic, SimeqError


def read(clock: Clock) -> Floats:
    timeline = clock.dating.timeline
    start = int(timeline.periods.min()) if timeline.size else 1
    if clock.reading == "date":
        return np.array(float(timeline.period_of(clock.date)))
    if clock.reading == "obsnum":
        return np.array(timeline.period_of(clock.date) - start + 1.0)
    if clock.reading == "period":
        return timeline.periods.astype(float)
    if clock.reading == "unit":
        if timeline.units is None:
            raise SimeqError("the data are not a panel", hint="declare one: setobs UNIT YEAR --panel-vars")
        return (timeline.units - timeline.units.min() + 1).astype(float)
    if clock.reading == "index" and timeline.kind == "panel":
        return _positions(timeline).astype(float)
    return timeline.periods - start + 1.0


def window(node: Window, among: Flags, current: Flags, warnings: list[Diagnostic]) -> Flags:
    """The rows of `smpl FIRST LAST`. Plain numbers on undated data count the rows that conditions left."""
    timeline = node.dating.timeline
    if not current.any():
        return current
    dates = [end for end in node.ends if end != ";" and not _is_move(end)]
    numbered = _counts_rows(timeline, dates)
    if numbered and node.inputs[0] is not ONE:
        places = np.cumsum(among[timeline.order], dtype=np.int64)[_positions(timeline) - 1]
    else:
        places = _positions(timeline) if numbered else timeline.periods

    def place(end: str, now: int) -> int:
        if end not in dates:
            return now if end == ";" else now + int(end)
        return int(end[:18]) if numbered and timeline.kind != "undated" else timeline.period_of(end)

    first = place(node.ends[0], int(places[current].min()))
    last = place(node.ends[1], int(places[current].max()))
    if first > last:
        raise SimeqError("the sample is empty: it ends before it starts")
    low, high = int(places.min()), int(places.max())
    if first < low or last > high:
        label = str if numbered else timeline.period_label
        extent = f"the data run from {label(max(low, 1) if numbered else low)} to {label(high)}"
        if first > high or last < low:
            hint = "the file has no dates: declare them with setobs" if timeline.kind == "undated" else None
            raise SimeqError(f"the sample is empty: {extent}", hint=hint)
        warnings.append(Diagnostic(f"this range is cut short: {extent}", node.span))
    return among & (places >= first) & (places <= last)


def _is_move(end: str) -> bool:
    return bool(re.fullmatch(r"[-+][0-9]{1,12}|0", end))


def _counts_rows(timeline: Timeline, ends: list[str]) -> bool:
    """Whether the ends of a range are row numbers. As in gretl, they are wherever they cannot be years."""
    if timeline.kind == "undated":
        return True
    has_years = re.match(r"[0-9]{4}", timeline.period_label(int(timeline.periods.min())))
    if timeline.kind == "panel" and not has_years:
        return all(end.isdecimal() for end in ends)
    return bool(has_years and ends) and all(re.fullmatch(r"[0-9]{1,3}", end) for end in ends)


def _positions(timeline: Timeline) -> Ints:
    positions = np.empty(timeline.size, dtype=np.int64)
    positions[timeline.order] = np.arange(1, timeline.size + 1)
    return positions
