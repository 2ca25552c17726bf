"""Where lags go by row, finds a column that suggests that the rows are not in order of time."""

from __future__ import annotations

from contextlib import suppress

import numpy as np

from simeq_cli.arrays import Flags, Floats
from simeq_cli.data.date_names import (
    CYCLES,
    TIME_WORDS,
    YEAR_NAMES,
    is_all_of_time,
    mentions_dates,
    name_words,
)
from simeq_cli.data.dates import (
    AmbiguousDates,
    UnreadableDate,
    has_years,
    is_bare_number,
    read_dates,
    runs_on,
)
from simeq_cli.data.timeline import Timeline
from simeq_cli.errors import Diagnostic, SimeqError
from simeq_cli.messages import Message, Text, _
from simeq_cli.readers.cells import is_word
from simeq_cli.readers.spellings import may_be_date, part_number, years_in
from simeq_cli.readers.table import LABEL_COLUMNS, UNNAMED, Labels, Table

_JUDGED_COLUMNS = 30  # past these, only a name draws attention
_GLANCE = 8


def doubt_about_order(table: Table, timeline: Timeline) -> Diagnostic | None:
    """Once the rows are declared to be successive periods, only dates that go back are a doubt."""
    is_declared = timeline.kind != "undated"
    named = [name for name in table.names[_JUDGED_COLUMNS:] if mentions_dates(name)][:_JUDGED_COLUMNS]
    unnamed = [UNNAMED] if UNNAMED in table else []
    for name in (*table.names[:_JUDGED_COLUMNS], *named, *unnamed):
        with suppress(SimeqError):  # a column that the model does not use may be unreadable
            if _looks_like_dates(table, name, is_declared) and (cause := _disorder(table, name, timeline)):
                message = Message(
                    "doubtful-order",
                    "lags follow the order of the rows, but column '{name}' looks like dates: {cause}",
                    name=name,
                    cause=cause,
                )
                hint = _(
                    '--date-column="{name}" dates the rows by it, and --date-column=none confirms their '
                    "order; for a panel, add: setobs UNIT TIME --panel-vars",
                    name=name,
                )
                return Diagnostic(message, hint=hint)
    return None


def _disorder(table: Table, name: str, timeline: Timeline) -> Text | None:
    """Why a column of dates does not show the rows to be successive periods, if it does not."""
    times, is_read = _times(table.labels(name).of_rows())
    moves = np.diff(times[timeline.order])
    if timeline.units is not None:
        moves[np.diff(timeline.units[timeline.order]) != 0] = np.nan
    falls, steps = moves < 0, moves[moves > 0]
    # Months and quarters start again each year, but not with each firm.
    cycle = max((CYCLES.get(word, 0) for word in name_words(name)), default=0)
    if name == UNNAMED:
        cycle = CYCLES["month"]
    is_cycle = cycle > 0 and not (times > cycle).any() and np.count_nonzero(falls) <= len(steps)
    if falls.any() and (not is_cycle or _mark_units(table, timeline, falls)):
        return _("they go back or start again")
    if timeline.kind != "undated":
        return None
    if not is_read:
        return _("they are not understood")
    if (moves == 0).any():  # small numbers, such as sorted years of service, repeat unevenly
        is_even = len(set(np.unique(times, return_counts=True)[1])) == 1
        return _("they repeat") if is_even or (times > 366).any() else None
    skips_weekends = cycle == CYCLES["day"] and falls.any()
    has_gaps = len(steps) > 1 and steps.max() > 1.5 * np.median(steps)
    return _("they have gaps") if has_gaps and not skips_weekends else None


def _mark_units(table: Table, timeline: Timeline, restarts: Flags) -> bool:
    """Whether a leading column of labels, and none of years, changes just where a count starts again."""
    found = False
    for name in table.names[:LABEL_COLUMNS]:
        if table.is_text(name) or all(map(str.isdigit, table.preview(name))):
            levels, codes = table.labels(name)
            if np.array_equal(np.diff(codes[timeline.order]) != 0, restarts) and set(levels) != {"0", "1"}:
                if name_words(name) & {*TIME_WORDS, "yy"} or years_in(levels[0]):
                    return False
                found = True
    return found


def _looks_like_dates(table: Table, name: str, is_declared: bool) -> bool:
    """By its cells, if they have years; or by its name, if its numbers mostly take equal steps."""
    # A name such as `years_to_maturity` is too weak a hint to set against `setobs`.
    is_named = is_all_of_time(name) or (bool(name_words(name) & TIME_WORDS) and not is_declared)
    glance = [cell for cell in table.preview(name, _GLANCE) if cell]
    if not is_named and not any(is_word(cell) or may_be_date(cell) for cell in glance):
        return False
    labels = Labels.of(table.preview(name))
    cells = [cell for cell in labels.cells() if cell]
    if len(labels.levels) < 2:
        return False
    if name.casefold() in {*YEAR_NAMES, "date", "fecha"}:
        return True
    if table.is_text(name):
        has_year = 2 * sum(bool(years_in(cell)) for cell in cells) > len(cells)
        return has_year or (is_all_of_time(name) and name != "obs") or _times(labels)[1]
    with suppress(UnreadableDate):
        calendar, periods = read_dates([cell for cell in cells if is_bare_number(cell)], None)
        if periods and has_years(calendar, periods) and name.casefold() != "t":  # T may be taxes
            is_likely = all(1800 <= int(calendar.label(period)[:4]) <= 2100 for period in periods)
            return is_named or (is_likely and calendar.step == 1 and runs_on(periods))
    moves = np.diff(_times(labels)[0])
    moves = np.sort(moves[np.abs(moves) > 0])
    if not is_named or name.casefold() == "obs" or len(moves) < 2:
        return False
    usual = moves[len(moves) // 2]
    return bool(np.mean(np.abs(moves - usual) <= 0.12 * abs(usual)) > 0.65)


def _times(labels: Labels) -> tuple[Floats, bool]:
    """A number that rises with each row's date, and whether it tells the whole date or only the year."""
    found: list[int] | list[float]
    try:
        found, is_read = read_dates(labels.levels, None)[1], True
    except (UnreadableDate, AmbiguousDates):
        found = [_number(cell) for cell in labels.levels]
        is_read = 2 * int(np.isnan(found).sum()) < len(found)
        if not is_read:
            found = [float(years[0]) if (years := years_in(cell)) else np.nan for cell in labels.levels]
    return np.array([*found, np.nan], float)[labels.codes], is_read


def _number(cell: str) -> float:
    """A number, or the month that a word names."""
    if is_bare_number(cell):
        return float(cell.replace(",", "."))
    return (part_number(cell.lower().rstrip(".")) if len(cell) > 2 else 0) or np.nan
