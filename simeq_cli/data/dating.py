"""Find the dates that a table has of itself."""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import partial

import numpy as np

from simeq_cli.arrays import Flags
from simeq_cli.data.date_columns import DateColumn, panel_of_columns, part_of_year
from simeq_cli.data.date_names import (
    COUNT_NAMES,
    DATE_NAMES,
    PART_LETTERS,
    PART_NAMES,
    YEAR_NAMES,
    is_all_of_time,
    mentions_dates,
    name_words,
)
from simeq_cli.data.dates import UnreadableDate, has_years, is_bare_number, read_dates, runs_on
from simeq_cli.data.timeline import Timeline
from simeq_cli.errors import Diagnostic, SimeqError
from simeq_cli.messages import Message, _, did_you_mean
from simeq_cli.readers.memory import SelectedRows
from simeq_cli.readers.spellings import is_year, spelling, unadorned
from simeq_cli.readers.table import UNNAMED, ReadOptions, Table

_GLANCE = 8  # rows, which spare a column of plain data a closer look
_MEASUREMENT = re.compile(r"-?[0-9]{1,3}[.,](?![0-9]{3}$|0+$)[0-9]+")  # 1.990 may be a year, and 2.0 a count


def detect_timeline(table: Table, options: ReadOptions) -> Timeline:
    """The dates in the column that the user names, or that the file declares, or else that is found."""
    if table.reading.structure is None or options.date_column:
        return _from_columns(table, options)
    from simeq_cli.data.setobs import stated_timeline

    stated = stated_timeline(table.reading.structure, table.size)
    if stated.kind != "undated":
        stated.file_dates = lambda: stated
        return stated
    # Rows keep their numbers, as in gretl, but lags must not silently defy a column of dates.
    found = _from_columns(table, options)
    stated.fault, stated.file_dates, stated.find_doubt = found.fault, found.file_dates, found.find_doubt
    if np.any(np.diff(found.periods) != 1):
        message = Message(
            "undated-rows",
            "{source} is marked as undated, so lags follow its rows and not its dates",
            source=table.source,
        )
        stated.doubt = Diagnostic(message, hint=_("date it with setobs or --date-column"))
    return stated


def timeline_of_rows(
    timeline: Timeline, table: Table, options: ReadOptions, kept: Callable[[], Flags]
) -> Timeline:
    """Date the rows that a condition keeps, where those of the whole table have no order in time."""
    if timeline.kind != "undated" or not timeline.fault:
        return timeline
    covered = kept()
    if covered.all() or not covered.any():
        return timeline
    part = _from_columns(SelectedRows(table, np.flatnonzero(covered)), options)
    if part.kind != "undated":
        return part.placed_among(covered)
    still_undated = Timeline.undated(timeline.size, part.fault or timeline.fault)
    still_undated.file_dates, still_undated.row_names = timeline.file_dates, timeline.row_names
    return still_undated


def _from_columns(table: Table, options: ReadOptions) -> Timeline:
    if options.date_column == "none" or not table.names:
        return Timeline.undated(table.size)
    if options.date_column:
        if options.date_column not in table:
            message = Message(
                "unknown-column",
                "{source} has no column '{name}'",
                source=table.source,
                name=options.date_column,
            )
            raise SimeqError(message, hint=did_you_mean(options.date_column, table.names))
        return _of_column(table, options.date_column, options)
    keys = table.reading.keys or _panel_index(table)
    if len(keys) == 2:
        try:
            panel = panel_of_columns(table, keys[0], keys[1], options)
        except SimeqError as error:
            return Timeline.undated(table.size, error.diagnostics[0])
        panel.is_turned = "transpose" in table.reading.facts
        return panel
    timeline = _of_column(table, keys[0], options) if keys else _search(table, options)
    if not timeline.fault and timeline.counts_rows:
        from simeq_cli.data.date_doubts import doubt_about_order

        timeline.find_doubt = partial(doubt_about_order, table)
    return timeline


def _panel_index(table: Table) -> list[str]:
    """The unit and the time among two levels of an index. Two of dates, as year and quarter, are neither."""
    levels = list(table.reading.index)
    if len(levels) == 2:
        for unit, time in (levels, levels[::-1]):
            if _holds_dates(table, time) and unit.casefold() not in PART_NAMES:
                return [unit, time]
    return []


def _search(table: Table, options: ReadOptions) -> Timeline:
    """Try the first column and those with a name such as `year`, and then those with a weaker claim."""
    counts = [name for name in table.names if name.casefold() in COUNT_NAMES]
    first = [name for name in table.names[:1] if name not in counts]
    named = [name for name in table.names if name.casefold() in {*YEAR_NAMES, *DATE_NAMES, *PART_NAMES}]
    # A longer name must be all of time, as `fiscal year` is: `year founded` is data, however it is sorted.
    longer = [name for name in table.names if mentions_dates(name) and is_all_of_time(name)]
    faulty = None
    for group in ([*first, *named], [*table.reading.possible_dates, *counts, *longer]):
        for name in dict.fromkeys(group):
            if _holds_dates(table, name):
                timeline = _of_column(table, name, options)
                if not timeline.fault and not (faulty and name not in (*first, *named)):
                    return timeline
                faulty = faulty or timeline
        if faulty:  # a weaker claim does not excuse dates that repeat
            return faulty
    return Timeline.undated(table.size)


def _of_column(table: Table, name: str, options: ReadOptions) -> Timeline:
    """Years that repeat are joined with a column of quarters or months, if there is one."""
    timeline = DateColumn(table, name, options).timeline()
    part = _part_column(table, name) if timeline.fault else None
    if part is None:
        return timeline
    joined = DateColumn(table, name, options, part).timeline()
    if joined.fault or not _turns_back_at_new_year(joined):
        return joined
    message = Message(
        "fiscal-years",
        "{place}: the years do not start in January, so they cannot date the rows",
        place=table.column_place(name),
    )
    timeline.fault = Diagnostic(
        message, hint=_("give the first date, as in: setobs 12 1999:07 --time-series")
    )
    return timeline


def _turns_back_at_new_year(joined: Timeline) -> bool:
    """Whether the months run on from row to row, but December and the next January have the same year."""
    steps, frequency = np.diff(joined.periods), joined.frequency
    if frequency <= 2:
        return False
    for forward_steps in (steps, -steps):  # the file may be newest first
        parts_run_on = (forward_steps % frequency == 1).all()
        back_to_january = 1 - frequency
        if parts_run_on and back_to_january in forward_steps:
            return True
    return False


def _part_column(table: Table, name: str) -> str | None:
    """The column of quarters or months, if there is one and `name` holds years."""
    if name_words(name) & YEAR_NAMES or all(is_year(cell) for cell in table.preview(name) if cell):
        by_folded = {part.casefold(): part for part in (UNNAMED, *reversed(table.names)) if part in table}
        for part in filter(None, map(by_folded.get, PART_LETTERS)):
            if part != name and all(part_of_year(part, cell) for cell in table.preview(part, 3)):
                return part
    return None


def _holds_dates(table: Table, name: str) -> bool:
    """Judge a column by its name and its first cells. Numbers need more evidence than 1950Q1 does."""
    if sum(bool(_MEASUREMENT.fullmatch(cell)) for cell in table.preview(name, _GLANCE)) > _GLANCE // 2:
        return False
    cells = [unadorned(cell) for cell in table.preview(name) if cell]
    numbers, folded = [cell for cell in cells if is_bare_number(cell)], name.casefold()
    sample = cells[:: len(cells) // 20 + 1]
    spelled = sum(not is_bare_number(cell) and spelling(cell) is not None for cell in sample)
    if spelled or 2 * len(numbers) <= len(cells):  # a long file may mix years with their quarters
        return 2 * (spelled + sum(cell.isdigit() and len(cell) == 4 for cell in sample)) > len(sample)
    try:
        calendar, periods = read_dates(numbers, None)
    except UnreadableDate:
        return folded in YEAR_NAMES and all(cell[:4].isdigit() for cell in numbers)
    if folded in YEAR_NAMES:
        return True
    if has_years(calendar, periods):
        if folded != "t" and folded in {*DATE_NAMES, *PART_NAMES, *COUNT_NAMES}:  # T may be taxes
            return True
        return runs_on(periods) and (calendar.step == 1 or calendar.daily or folded in {*COUNT_NAMES, "obs"})
    if calendar.step > 1 or not (folded in COUNT_NAMES or folded in DATE_NAMES):
        return False
    # A panel of two periods, or the start of one stacked by period, shows too few numbers to run on.
    is_stacked = periods[0] == 1 and periods[-1] <= 2 and periods == sorted(periods)
    return is_stacked or periods == [1, 2] * (len(periods) // 2) or runs_on(periods)
