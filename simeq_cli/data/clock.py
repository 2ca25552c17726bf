"""The series and the ranges of rows that come from the dates."""

from __future__ import annotations

import re

import numpy as np

from simeq_cli.arrays import Flags, Floats, Ints
from simeq_cli.data.timeline import Timeline
from simeq_cli.errors import Diagnostic, SimeqError
from simeq_cli.expressions.series import Clock, Window

_BY_CONDITION = "choose units or periods by a condition, such as: smpl year >= 1940 --restrict"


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
        return np.asarray(timeline.units - timeline.units.min() + 1, dtype=float)
    if clock.reading == "index" and timeline.kind == "panel":
        return _positions(timeline).astype(float)
    return timeline.periods - start + 1.0


def window(node: Window, among: Flags, current: Flags, warnings: list[Diagnostic]) -> Flags:
    """The rows of `smpl FIRST LAST`. Plain numbers on undated data count the rows that conditions left."""
    timeline = node.dating.timeline
    if not current.any():
        return current
    is_panel = timeline.kind == "panel"
    if is_panel and any(map(_is_move, node.ends)):
        raise SimeqError("the ends of a panel's sample cannot be moved by a number", hint=_BY_CONDITION)
    dates = [end for end in node.ends if end != ";" and not _is_move(end)]
    numbered = _counts_rows(timeline, dates)
    is_replaced = not is_panel and is_one_run(timeline, among)  # gretl keeps such a condition as a range
    if numbered and not is_replaced:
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
    inside = (places >= first) & (places <= last)
    if is_panel and numbered and not has_whole_units(timeline, among & inside):
        raise SimeqError(f"rows {first} to {last} cut through a unit of the panel", hint=_BY_CONDITION)
    if is_replaced and (inside & ~among).any():
        message = "as in gretl, this range replaces the condition before it, which kept one run of rows"
        warnings.append(Diagnostic(message, node.span, "to impose both, put the range first"))
    return inside if is_replaced else among & inside


def is_one_run(timeline: Timeline, chosen: Flags) -> bool:
    """Whether the chosen rows follow one another."""
    places = np.flatnonzero(chosen[timeline.order])
    return not len(places) or bool(places[-1] - places[0] < len(places))


def has_whole_units(timeline: Timeline, chosen: Flags) -> bool:
    """Whether the data are a panel, of which each unit is wholly in or wholly out."""
    units = timeline.units
    return units is not None and not np.isin(units[~chosen], units[chosen]).any()


def kind_of_part(timeline: Timeline, chosen: Flags) -> str:
    """What the chosen rows are by themselves: a panel, a time series, or, once broken up, undated."""
    if timeline.units is None or not chosen.any():
        return timeline.kind if is_one_run(timeline, chosen) else "undated"
    units, periods = timeline.units[chosen], timeline.periods[chosen]
    in_span = (timeline.periods >= periods.min()) & (timeline.periods <= periods.max())
    if periods.min() == periods.max() or (in_span & np.isin(timeline.units, units) & ~chosen).any():
        return "undated"
    return "time series" if units.min() == units.max() else "panel"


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
