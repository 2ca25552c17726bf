"""The timeline that `setobs` declares, or that a gretl file states in the same words."""

from __future__ import annotations

from collections.abc import Callable
from copy import copy

import numpy as np

from simeq_cli.arrays import Flags
from simeq_cli.data.calendars import Calendar
from simeq_cli.data.date_columns import panel_of_columns
from simeq_cli.data.timeline import Timeline
from simeq_cli.errors import Diagnostic, SimeqError
from simeq_cli.messages import Message, Text, _
from simeq_cli.readers.memory import SelectedRows
from simeq_cli.readers.spellings import spelling
from simeq_cli.readers.table import GretlStructure, ReadOptions, Table

_HIGHEST_FREQUENCY = 10_000_000
_PANEL_VARS = _("'setobs UNIT TIME --panel-vars' takes the units and the dates from two columns")


def declare_timeline(current: Timeline, frequency: int, start: str, structure: str | None) -> Timeline:
    """Carry out `setobs FREQUENCY START --STRUCTURE`."""
    if not 1 <= frequency <= _HIGHEST_FREQUENCY:
        message = Message("bad-setobs", "{frequency} is not a frequency", frequency=frequency)
        raise SimeqError(message, hint=_("give 1 for years, 4 for quarters, and so on"))
    if current.covered is not None:  # one series of a long file
        part = declare_timeline(current.covered_part(), frequency, start, structure)
        return part.placed_among(current.covered)
    if structure is None:
        structure = "cross-section" if (frequency, start) == (1, "1") else "time-series"
    own = current.file_dates()
    if structure == "cross-section":
        declared = _cross_section(current.size, frequency, start, own)
    elif structure in ("time-series", "special-time-series"):
        declared = _time_series(current, *_starting_calendar(frequency, start, structure), own)
    elif structure in ("stacked-time-series", "stacked-cross-section"):
        declared = _stacked_panel(_stacked_timeline(current.size, frequency, structure), current, own)
    else:
        raise SimeqError(Message("bad-setobs", "setobs does not know --{option}", option=structure))
    declared.file_dates, declared.find_doubt = current.file_dates, current.find_doubt
    return declared


def panel_timeline(
    table: Table, unit: str, time: str, options: ReadOptions, kept: Callable[[], Flags] | None = None
) -> Timeline:
    """Carry out `setobs UNIT TIME --panel-vars`: on all the rows, or failing that on those `kept`."""
    try:
        return panel_of_columns(table, unit, time, options)
    except SimeqError:
        if kept is None or (covered := kept()).all() or not covered.any():
            raise
    part = SelectedRows(table, np.flatnonzero(covered))
    return panel_of_columns(part, unit, time, options).placed_among(covered)


def stated_timeline(stated: GretlStructure, size: int) -> Timeline:
    """The dates of a gretl file's rows."""
    if stated.kind == "cross-section":
        timeline = Timeline.undated(size)
        timeline.row_names = stated.row_labels
        return timeline
    structure = "time-series" if stated.kind == "panel" else stated.kind
    calendar, first = _starting_calendar(stated.frequency, stated.start, structure)
    if stated.units is not None and stated.periods is not None:
        return Timeline(first + stated.periods - 1, calendar, stated.units - 1, stated.unit_names)
    if not (calendar.daily and stated.row_labels):
        return Timeline(first + np.arange(size), calendar)
    # The labels show which days are left out. A holiday may move a weekly date by a day or two.
    ticks = [calendar.tick_of(label) for label in stated.row_labels]
    periods = [(tick - calendar.phase + calendar.step // 2) // calendar.step for tick in ticks if tick]
    if len(set(periods)) == size:
        return Timeline(np.array(periods), calendar)
    timeline = Timeline(np.arange(1, size + 1), Calendar(calendar.frequency, numbered=True))
    message = Message(
        "undated-rows",
        "the labels of the rows are not distinct dates, so the rows are numbered as successive periods",
    )
    timeline.doubt = Diagnostic(message)
    return timeline


def _starting_calendar(frequency: int, start: str, structure: str) -> tuple[Calendar, int]:
    """The calendar that gretl means by a frequency and a first date, and that date's period."""
    written = spelling(start)
    whole = start.isascii() and start.isdigit()
    if frequency in (5, 6, 7, 52) and written and written.form == "day":
        calendar = Calendar(frequency, daily=True, step=7 if frequency == 52 else 1)
    elif frequency in (5, 6, 7, 52) and whole:
        calendar = Calendar(frequency, numbered=True)
    elif frequency == 10 and whole and len(start) == 4 and structure == "time-series":
        calendar = Calendar(step=10)
    else:
        calendar = Calendar(frequency)
    tick = calendar.tick_of(start)
    if tick is None and whole:
        tick = calendar.tick_of(f"{start}:1")
    if tick is None:
        examples = {1: "1950", 4: "1950:1", 12: "1950:01"} | dict.fromkeys((5, 6, 7, 52), "1950-01-02")
        message = Message(
            "bad-setobs",
            "'{text}' cannot be the first date of these data ({frequency})",
            text=start,
            frequency=calendar.name,
        )
        raise SimeqError(message, hint=_("write a date such as {date}", date=examples.get(frequency, "1:1")))
    return calendar._replace(phase=tick % calendar.step), tick // calendar.step


def _stacked_timeline(size: int, block: int, structure: str) -> Timeline:
    """A balanced panel, whose rows come in blocks of one unit or of one period."""
    if block < 1 or size % block:
        message = Message(
            "bad-setobs",
            "the rows, {rows} in all, do not divide into blocks of {block}",
            rows=size,
            block=block,
        )
        raise SimeqError(message, hint=_PANEL_VARS)
    blocks, within = np.divmod(np.arange(size), block)
    units, periods = (blocks, within) if structure == "stacked-time-series" else (within, blocks)
    return Timeline(periods + 1, Calendar(), units)


def _cross_section(size: int, frequency: int, start: str, own: Timeline | None) -> Timeline:
    if (frequency, start) != (1, "1"):
        message = Message("bad-setobs", "a cross-section has no frequency or dates")
        raise SimeqError(message, hint=_("write 'setobs 1 1 --cross-section'"))
    declared = Timeline.undated(size)
    if own and not own.counts_rows:
        declared.warnings.append(_overruled(own, _("rows are numbered from 1, in the file's order")))
    return declared


def _time_series(current: Timeline, calendar: Calendar, first: int, own: Timeline | None) -> Timeline:
    declared = Timeline(first + np.arange(current.size), calendar)
    if own is None:
        if current.kind == "time series":  # an earlier setobs may have put the rows in order
            declared = Timeline(first + current.positions() - 1, calendar)
        declared.warnings += _ignored_fault(current)
    elif own.kind == "panel":
        declared.warnings.append(_overruled(own, _("lags run on from one unit into the next")))
    elif own.repeated_rows():
        if not _are_years_of(own, declared):
            declared.warnings.append(_overruled(own, _("rows are successive periods in the file's order")))
    elif own.frequency == calendar.frequency and own.label(own.order[0]) == calendar.label(first):
        return copy(own)
    else:
        declared = Timeline(first + own.positions() - 1, calendar)
        if not own.counts_rows:
            outcome = _("rows, oldest first, are successive periods from {date}", date=calendar.label(first))
            declared.warnings.append(_overruled(own, outcome))
    return declared


def _are_years_of(own: Timeline, declared: Timeline) -> bool:
    if own.calendar != Calendar() or declared.calendar.daily:
        return False
    within = declared.periods - own.periods * declared.frequency
    if own.is_fiscal:  # it starts less than a year before or after the calendar's
        return bool(
            np.ptp(within) < declared.frequency and -declared.frequency < within.min() < declared.frequency
        )
    return bool(within.min() >= 0 and within.max() < declared.frequency)


def _stacked_panel(declared: Timeline, current: Timeline, own: Timeline | None) -> Timeline:
    if own is None:
        declared.warnings += _ignored_fault(current)
        return declared
    if own.units is not None and declared.units is not None:
        same_unit = [np.diff(units[declared.order]) == 0 for units in (own.units, declared.units)]
        if np.array_equal(*same_unit) and own.units.max() == declared.units.max():
            return copy(own)
    elif own.repeated_rows():
        dated = Timeline(own.periods, own.calendar, declared.units)
        if rows := dated.repeated_rows():
            message = Message(
                "repeated-dates",
                "setobs puts rows {first} and {second} in the same unit, but both are dated {date}",
                first=rows[0] + 1,
                second=rows[1] + 1,
                date=own.label(rows[0]),
            )
            raise SimeqError(message, hint=_PANEL_VARS)
        return dated
    if not own.counts_rows:
        declared.warnings.append(_overruled(own, _("units and periods follow the rows' place in the file")))
    return declared


def _ignored_fault(current: Timeline) -> list[Diagnostic]:
    if current.fault is None:
        return []
    message = Message(
        "overruled-dates",
        "{fault}; setobs dates the rows by their place in the file",
        fault=current.fault.cause,
    )
    return [Diagnostic(message, hint=current.fault.advice)]


def _overruled(own: Timeline, outcome: Text) -> Diagnostic:
    message = Message(
        "overruled-dates",
        "setobs overrules the file's own dates, {first} to {last}: {outcome}",
        first=own.label(own.order[0]),
        last=own.label(own.order[-1]),
        outcome=outcome,
    )
    return Diagnostic(message)
