"""The series and the ranges of rows that come from the dates."""

from __future__ import annotations

import re

import numpy as np

from simeq_cli.arrays import Flags, Floats, Ints
from simeq_cli.data.timeline import Timeline
from simeq_cli.errors import Diagnostic, SimeqError
from simeq_cli.expressions.series import Clock, Window
from simeq_cli.messages import Message, _

_BY_CONDITION = _("choose units or periods by a condition, such as: smpl year >= 1940 --restrict")


def read(clock: Clock) -> Floats:
    """A counter's value in each row or, if it is of one date, a single number."""
    timeline = clock.dating.timeline
    if clock.reading == "date":
        return np.array(float(timeline.period_of(clock.date)))
    if clock.reading == "obsnum":
        return np.array(timeline.period_of(clock.date) - timeline.first_period + 1.0)
    if clock.reading == "period":
        values = timeline.periods.astype(float)
    elif clock.reading == "unit":
        if timeline.units is None:
            message = Message("not-a-panel", "the data are not a panel")
            raise SimeqError(message, hint=_("declare one: setobs UNIT YEAR --panel-vars"))
        values = np.asarray(timeline.units - timeline.units.min() + 1, dtype=float)
    elif clock.reading == "index" and timeline.kind == "panel":
        values = timeline.positions().astype(float)
    else:
        values = timeline.periods - timeline.first_period + 1.0
    return values if timeline.covered is None else np.where(timeline.covered, values, np.nan)


def window(node: Window, among: Flags, current: Flags, warnings: list[Diagnostic]) -> Flags:
    """The rows of `smpl FIRST LAST`. Plain numbers on undated data count the rows that conditions left."""
    timeline = node.dating.timeline
    if not current.any():
        return current
    is_panel = timeline.kind == "panel"
    if is_panel and any(map(_is_move, node.ends)):
        message = Message("panel-move", "the ends of a panel's sample cannot be moved by a number")
        raise SimeqError(message, hint=_BY_CONDITION)
    dates = [end for end in node.ends if end != ";" and not _is_move(end)]
    numbered = _counts_rows(timeline, dates)
    # gretl keeps a condition that leaves one run of rows as a range, which the next range replaces.
    is_replaced = not is_panel and timeline.covered is None and is_one_run(timeline, among)
    places = timeline.positions(None if is_replaced else among) if numbered else timeline.periods

    def place(end: str, now: int) -> int:
        if end not in dates:
            return now if end == ";" else now + int(end)
        return int(end[:18]) if numbered and timeline.kind != "undated" else timeline.period_of(end)

    first = place(node.ends[0], int(places[current].min()))
    last = place(node.ends[1], int(places[current].max()))
    if cut_short := _check_range(timeline, first, last, places, numbered):
        warnings.append(Diagnostic(cut_short, node.span))
    inside = (places >= first) & (places <= last)
    if is_panel and numbered and not has_whole_units(timeline, among & inside):
        message = Message(
            "cut-unit", "rows {first} to {last} cut through a unit of the panel", first=first, last=last
        )
        raise SimeqError(message, hint=_BY_CONDITION)
    if is_replaced and (inside & ~among).any():
        message = Message(
            "condition-replaced",
            "as in gretl, this range replaces the condition before it, which kept one run of rows",
        )
        warnings.append(Diagnostic(message, node.span, _("to impose both, put the range first")))
    return inside if is_replaced else among & inside


def _check_range(timeline: Timeline, first: int, last: int, places: Ints, numbered: bool) -> Message | None:
    """Refuse a range that holds no row. The result is the warning for one that reaches past the data."""
    if first > last:
        raise SimeqError(Message("empty-sample", "the sample is empty: it ends before it starts"))
    low, high = int(places.min()), int(places.max())
    if low <= first and last <= high:
        return None
    start, end = (str(max(low, 1)), str(high)) if numbered else map(timeline.period_label, (low, high))
    if first > high or last < low:
        message = Message(
            "empty-sample", "the sample is empty: the data run from {start} to {end}", start=start, end=end
        )
        hint = _("the file has no dates: declare them with setobs") if timeline.kind == "undated" else None
        raise SimeqError(message, hint=hint)
    return Message(
        "range-cut", "this range is cut short: the data run from {start} to {end}", start=start, end=end
    )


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
    if timeline.covered is not None:
        return kind_of_part(timeline.covered_part(), chosen[timeline.covered])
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
