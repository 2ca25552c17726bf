"""Where lags go by row, finds a column that suggests that the rows are not in order of time."""

from __future__ import annotations

import re
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from simeq_cli.arrays import Flags, Floats
from simeq_cli.data.calendars import part_number
from simeq_cli.data.date_names import CYCLES, TIME_WORDS, is_all_of_time, mentions_dates, name_words
from simeq_cli.data.dates import AmbiguousDates, UnreadableDate, has_years, is_number, read_dates, runs_on
from simeq_cli.data.timeline import IN_ROW_ORDER, Timeline
from simeq_cli.errors import Diagnostic, SimeqError
from simeq_cli.readers.table import LABEL_COLUMNS, Table

_JUDGED_COLUMNS = 30  # past these, only a name draws attention
_GLANCE, _PREVIEW = 8, 300
_YEAR = re.compile(r"(?<![\d.,])(?:1[89]|20)\d\d(?!\d|[.,]\d)")
_LIKELY_YEARS = range(1800, 2101)


def doubt_about_order(table: Table, timeline: Timeline) -> Diagnostic | None:
    """Once the rows are declared to be successive periods, only dates that go back are a doubt."""
    is_declared = timeline.kind != "undated"
    named = [name for name in table.names[_JUDGED_COLUMNS:] if mentions_dates(name)]
    for name in (*table.names[:_JUDGED_COLUMNS], *named[:_JUDGED_COLUMNS]):
        try:
            if not _looks_like_dates(table, name, is_declared):
                continue
            cells = table.texts(name)
        except SimeqError:  # a column that the model does not use may be unreadable
            continue
        times, is_read = _times(cells)
        moves = np.diff(times[timeline.order])
        if timeline.units is not None:
            moves[np.diff(timeline.units[timeline.order]) != 0] = np.nan
        cycle = max((CYCLES.get(word, 0) for word in name_words(name)), default=0)
        falls, rises = np.count_nonzero(moves < 0), np.count_nonzero(moves > 0)
        # Months and quarters start again each year, but not with each firm.
        is_cycle = bool(falls and cycle) and not (times > cycle).any()
        is_cycle = is_cycle and not _is_new_unit(table, timeline, moves < 0)
        hint = "put dates such as 1950, 1950Q1 or 1950-01-31 in a column named date"
        for_panel = f"for a panel, add 'setobs UNIT TIME --panel-vars'; otherwise {hint}"
        if falls > (rises if is_cycle else 0):
            what = "looks like dates that " + ("run backwards" if falls > rises else "go back or start again")
            hint = for_panel if is_read and rises else hint
        elif is_declared:
            continue
        elif not is_read:
            what, hint = "is not understood as dates", f"{hint}; {IN_ROW_ORDER}"
        elif _repeat(times, moves):
            what, hint = "looks like dates that repeat", f"{for_panel}; {IN_ROW_ORDER}"
        elif _skip(moves) and not (is_cycle and cycle == CYCLES["day"]):  # days of the month skip weekends
            what, hint = "looks like dates with gaps", f"{hint}, or a count in one named t; {IN_ROW_ORDER}"
        else:
            continue
        message = f"column '{name}' {what}, and lags follow the order of the rows"
        return Diagnostic(message, hint=hint)
    return None


def _repeat(times: Floats, moves: Floats) -> bool:
    """Small numbers, such as sorted years of service, must repeat evenly to suggest a panel."""
    if not (moves == 0).any():
        return False
    return bool((times > 366).any()) or len(set(np.unique(times, return_counts=True)[1])) == 1


def _skip(moves: Floats) -> bool:
    steps = moves[moves > 0]
    return len(steps) > 1 and not (moves == 0).any() and bool(steps.max() > 1.5 * np.median(steps))


def _is_new_unit(table: Table, timeline: Timeline, restarts: Flags) -> bool:
    """Whether a leading column of labels, and none of years, changes just where a count starts again."""
    found = False
    before, after = timeline.order[restarts.argmax() :][:2]
    for name in table.names[:LABEL_COLUMNS]:
        with suppress(SimeqError):
            # The first rows spare most long columns a reading.
            start = table.preview(name, _PREVIEW)
            if max(before, after) < len(start) and start[before] == start[after]:
                continue
            is_measured = any(_is_numeric(cell) and not cell.isdigit() for cell in start)
            if is_measured or 2 * len(set(start[:_GLANCE])) > _GLANCE:
                continue
            cells = np.array(table.texts(name), object)[timeline.order]
            if np.array_equal(cells[1:] != cells[:-1], restarts) and set(cells) != {"0", "1"}:
                if name_words(name) & {*TIME_WORDS, "yy"} or _YEAR.search(cells[0]):
                    return False
                found = True
    return found


def _looks_like_dates(table: Table, name: str, is_declared: bool) -> bool:
    words, is_plain = name_words(name), is_all_of_time(name)
    # A name such as `years_to_maturity` is too weak a hint to set against `setobs`.
    is_named = is_plain or (bool(words & TIME_WORDS) and not is_declared)
    # A glance spares most columns of data a closer look.
    glance = [cell for cell in table.preview(name, _GLANCE) if cell]
    if not is_named and all(is_number(cell) and not re.match(r"1[89]\d\d|20\d\d", cell) for cell in glance):
        return False
    cells = [cell for cell in table.preview(name, _PREVIEW) if cell]
    if len(set(cells)) < 2:
        return False
    if 2 * sum(map(_is_numeric, cells)) <= len(cells):
        has_year = 2 * sum(bool(_YEAR.search(cell)) for cell in cells) > len(cells)
        return has_year or (is_plain and "obs" not in words) or _times(cells)[1]
    numbers = [cell for cell in cells if is_number(cell)]
    with suppress(UnreadableDate):
        calendar, periods = read_dates(numbers, None)
        if periods and has_years(calendar, periods):
            is_likely = all(int(calendar.label(period)[:4]) in _LIKELY_YEARS for period in periods)
            # T may be taxes that lie among the years.
            if (is_named and name.casefold() != "t") or (
                is_likely and calendar.step == 1 and runs_on(periods)
            ):
                return True
    return is_named and _is_regular(_times(cells)[0])


def _is_numeric(cell: str) -> bool:
    return re.fullmatch(r"[-+]?[\d.,]+(e[-+]?\d+)?", cell, re.IGNORECASE) is not None


def _is_regular(times: Floats) -> bool:
    """Whether most steps are alike, as those of dates are and those of taxes or time spent are not."""
    moves = np.diff(times[~np.isnan(times)])
    moves = np.sort(moves[moves != 0])
    if len(moves) < 2:
        return False
    usual = moves[len(moves) // 2]
    return bool(np.mean(np.abs(moves - usual) <= 0.12 * abs(usual)) > 0.65)


def _times(cells: Sequence[str]) -> tuple[Floats, bool]:
    """A number that rises with each cell's date, and whether it tells the whole date or only the year."""
    distinct = [cell for cell in dict.fromkeys(cells) if cell]
    found: Sequence[float]
    try:
        found, is_read = read_dates(distinct, None)[1], True
    except (UnreadableDate, AmbiguousDates):
        found = [_number(cell) for cell in distinct]
        if not (is_read := 2 * int(np.isnan(found).sum()) < len(found)):
            found = [float(year[0]) if (year := _YEAR.search(cell)) else np.nan for cell in distinct]
    times = dict(zip(distinct, found, strict=True))
    return np.array([times.get(cell, np.nan) for cell in cells], float), is_read


def _number(cell: str) -> float:
    if is_number(cell):
        return float(cell.replace(",", "."))
    return (part_number(cell.lower().rstrip(".")) if len(cell) > 2 else 0) or np.nan
