"""Give a table its timeline: from the file, or from what `setobs` declares."""

from __future__ import annotations

from collections.abc import Callable
from copy import copy
from functools import partial

import numpy as np

from simeq_cli.arrays import Flags, Ints
from simeq_cli.data.calendars import Calendar, spelling
from simeq_cli.data.date_columns import DateColumn, distinct_cells, timeline_from_columns
from simeq_cli.data.dates import is_number, without_exponent
from simeq_cli.data.timeline import Timeline
from simeq_cli.errors import Diagnostic, SimeqError
from simeq_cli.readers.memory import SelectedRows
from simeq_cli.readers.table import ReadOptions, Table

_HIGHEST_FREQUENCY = 10_000_000
_PANEL_VARS = "'setobs UNIT TIME --panel-vars' takes the units and the dates from two columns"


def detect_timeline(table: Table, options: ReadOptions) -> Timeline:
    """The structure that the file declares, or else the dates in its columns."""
    declared = table.declared_timeline()
    if declared is None:
        return _from_columns(table, options)
    if declared.kind != "undated":
        declared.file_dates = lambda: declared
    elif not declared.fault:
        # Rows keep their numbers, as in gretl, but lags must not silently defy a column of dates.
        found = _from_columns(table, options)
        declared.fault, declared.file_dates = found.fault, found.file_dates
        declared.undated_rows, declared.find_doubt = found.undated_rows, found.find_doubt
        if np.any(np.diff(found.periods) != 1):
            message = f"{table.source} is marked as undated, so lags follow its rows and not its dates"
            declared.doubt = Diagnostic(message, hint="date it with 'setobs'")
    return declared


def timeline_of_rows(
    timeline: Timeline, table: Table, options: ReadOptions, kept: Callable[[], Flags]
) -> Timeline:
    """Date the rows that a condition keeps, where those of the whole table have no order in time."""
    if timeline.kind != "undated" or not (timeline.fault or timeline.doubt):
        return timeline
    covered = kept()
    if covered.all() or not covered.any():
        return timeline
    part = timeline_from_columns(SelectedRows(table, np.flatnonzero(covered)), options)
    if part.kind != "undated":
        return part.placed_among(covered)
    if not (part.fault and timeline.fault):
        return timeline
    still_undated = Timeline.undated(timeline.size, part.fault)
    still_undated.file_dates, still_undated.undated_rows = timeline.file_dates, timeline.undated_rows
    return still_undated


def _from_columns(table: Table, options: ReadOptions) -> Timeline:
    found = timeline_from_columns(table, options)
    if not found.fault and _numbers_rows(found):
        found.find_doubt = partial(_doubt_about_order, table)
    return found


def _doubt_about_order(table: Table, timeline: Timeline) -> Diagnostic | None:
    from simeq_cli.data.date_doubts import doubt_about_order

    return doubt_about_order(table, timeline)


def declare_timeline(current: Timeline, frequency: int, start: str, structure: str | None) -> Timeline:
    """Carry out `setobs FREQUENCY START --STRUCTURE`."""
    if not 1 <= frequency <= _HIGHEST_FREQUENCY:
        raise SimeqError(
            f"{frequency} is not a frequency", hint="give 1 for years, 4 for quarters, and so on"
        )
    if structure is None:
        structure = "cross-section" if (frequency, start) == (1, "1") else "time-series"
    own = current.file_dates()
    if structure == "cross-section":
        declared = _cross_section(current.size, frequency, start, own)
    elif structure in ("time-series", "special-time-series"):
        declared = _time_series(current, *starting_calendar(frequency, start, structure), own)
    elif structure in ("stacked-time-series", "stacked-cross-section"):
        declared = _stacked_panel(stacked_timeline(current.size, frequency, structure), current, own)
    else:
        raise SimeqError(f"'--{structure}' is not a structure that setobs knows")
    declared.file_dates, declared.find_doubt = current.file_dates, current.find_doubt
    return declared


def panel_timeline(
    table: Table, unit: str, time: str, options: ReadOptions, kept: Callable[[], Flags] | None = None
) -> Timeline:
    """Carry out `setobs UNIT TIME --panel-vars`: on all the rows, or failing that on those `kept`."""
    try:
        return _panel_of_columns(table, unit, time, options)
    except SimeqError:
        if kept is None or (covered := kept()).all() or not covered.any():
            raise
    part = SelectedRows(table, np.flatnonzero(covered))
    return _panel_of_columns(part, unit, time, options).placed_among(covered)


def _panel_of_columns(table: Table, unit: str, time: str, options: ReadOptions) -> Timeline:
    if not table.size:
        return Timeline.undated(0)
    names, units = distinct_cells(table, unit)
    if "" in names:
        place = table.place(int(np.argmax(units == names.index(""))))
        message = f"{table.source}, {place}, column '{unit}': the unit is missing"
        raise SimeqError(message, hint="fill in the cell, or delete its row")
    names, units = _sorted_units(list(map(without_exponent, names)), units)
    dates = DateColumn(table, time, options).read()
    panel = Timeline(dates.periods, dates.calendar, units, names)
    if rows := panel.repeated_rows():
        first, second = map(table.place, rows)
        cause = (
            f"{first} and {second} both have {unit} {names[units[rows[0]]]} and {time} {dates.label(rows[0])}"
        )
        raise SimeqError(f"{table.source}: {cause}", hint="a panel has one row for each unit and period")
    panel.file_dates = lambda: panel
    return panel


def _sorted_units(names: list[str], codes: Ints) -> tuple[list[str], Ints]:
    """Number the units in order of their names, so that the order of the rows does not matter."""
    numeric = all(map(is_number, names))
    ranked = sorted(names, key=(lambda name: float(name.replace(",", "."))) if numeric else None)
    rank = {name: code for code, name in enumerate(ranked)}
    return ranked, np.array([rank[name] for name in names], np.int64)[codes]


def starting_calendar(frequency: int, start: str, structure: str) -> tuple[Calendar, int]:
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
        raise SimeqError(
            f"'{start}' cannot be the first date of data that are {calendar.name}",
            hint=f"write a date such as {examples.get(frequency, '1:1')}",
        )
    return calendar._replace(phase=tick % calendar.step), tick // calendar.step


def stacked_timeline(size: int, block: int, structure: str) -> Timeline:
    """A balanced panel, whose rows come in blocks of one unit or of one period."""
    if block < 1 or size % block:
        raise SimeqError(f"the {size} rows do not divide into blocks of {block}", hint=_PANEL_VARS)
    blocks, within = np.divmod(np.arange(size), block)
    units, periods = (blocks, within) if structure == "stacked-time-series" else (within, blocks)
    return Timeline(periods + 1, Calendar(), units)


def _cross_section(size: int, frequency: int, start: str, own: Timeline | None) -> Timeline:
    if (frequency, start) != (1, "1"):
        raise SimeqError(
            "a cross-section has no frequency or dates", hint="write 'setobs 1 1 --cross-section'"
        )
    declared = Timeline.undated(size)
    if own and not _numbers_rows(own):
        declared.warnings.append(_overruled(own, "rows are numbered from 1, in the file's order"))
    return declared


def _time_series(current: Timeline, calendar: Calendar, first: int, own: Timeline | None) -> Timeline:
    declared = Timeline(first + np.arange(current.size), calendar)
    if own is None:
        if current.fault:
            message = f"{current.fault.message}; setobs dates the rows in the file's order"
            declared.warnings.append(Diagnostic(message))
        return declared
    if own.kind == "panel":
        declared.warnings.append(_overruled(own, "lags run on from one unit into the next"))
    elif own.repeated_rows():
        if not _are_years_of(own, declared):
            declared.warnings.append(_overruled(own, "rows are successive periods in the file's order"))
    elif own.frequency == calendar.frequency and own.label(own.order[0]) == calendar.label(first):
        return copy(own)
    else:
        periods = np.empty_like(declared.periods)
        periods[own.order] = declared.periods
        declared = Timeline(periods, calendar)
        if not _numbers_rows(own):
            outcome = f"rows, oldest first, are successive periods from {calendar.label(first)}"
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
        if current.fault:
            message = f"{current.fault.message}; setobs dates the rows by their place in the file"
            declared.warnings.append(Diagnostic(message))
        return declared
    if own.units is not None and declared.units is not None:
        same_unit = [np.diff(units[declared.order]) == 0 for units in (own.units, declared.units)]
        if np.array_equal(*same_unit) and own.units.max() == declared.units.max():
            return copy(own)
    elif own.repeated_rows():
        dated = Timeline(own.periods, own.calendar, declared.units)
        if rows := dated.repeated_rows():
            raise SimeqError(
                f"setobs puts rows {rows[0] + 1} and {rows[1] + 1} in the same unit, "
                f"but both are dated {own.label(rows[0])}",
                hint=_PANEL_VARS,
            )
        return dated
    if not _numbers_rows(own):
        declared.warnings.append(_overruled(own, "units and periods follow the rows' place in the file"))
    return declared


def _numbers_rows(timeline: Timeline) -> bool:
    """Whether the dates are only the row numbers, which nothing can contradict."""
    return timeline.units is None and np.array_equal(timeline.periods, np.arange(1, timeline.size + 1))


def _overruled(own: Timeline, outcome: str) -> Diagnostic:
    extent = f"{own.label(own.order[0])} to {own.label(own.order[-1])}"
    what = "panel" if own.kind == "panel" else "dates"
    return Diagnostic(f"setobs overrules the file's own {what}, {extent}: {outcome}")
