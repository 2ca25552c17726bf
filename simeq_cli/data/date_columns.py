"""Find the column that dates a table's rows, and read it."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from functools import cache

import numpy as np

from simeq_cli.arrays import Ints
from simeq_cli.data.calendars import Calendar, part_number, spelling
from simeq_cli.data.date_names import (
    COUNT_NAMES,
    DATE_NAMES,
    PART_NAMES,
    YEAR_NAMES,
    is_all_of_time,
    is_fiscal,
    mentions_dates,
    name_words,
)
from simeq_cli.data.dates import (
    YEARS,
    AmbiguousDates,
    UnreadableDate,
    has_years,
    is_number,
    read_dates,
    runs_on,
    steps_by_one,
    unadorned,
)
from simeq_cli.data.timeline import IN_ROW_ORDER, Timeline
from simeq_cli.errors import Diagnostic, SimeqError
from simeq_cli.readers.table import ReadOptions, Table

_PREVIEW = 300
_MOST_HINTED = 10
_MOST_EMPTY_DATES = 3  # more are missing values, not totals


def distinct_cells(table: Table, name: str) -> tuple[list[str], Ints]:
    """A column's distinct cells, and each row's index among them."""
    numbers = _whole_numbers(table, name)
    if numbers is None:
        return _factorise(table.texts(name))
    values, codes = np.unique(numbers, return_inverse=True)
    return list(map(str, values.tolist())), codes


def _whole_numbers(table: Table, name: str) -> Ints | None:
    """A long column of plain integers, which is quicker read as numbers than as text."""
    if table.size > _PREVIEW and all(map(str.isdigit, start := table.preview(name, _PREVIEW))):
        with suppress(SimeqError):  # text further down
            numbers = table.numbers(name)
            whole = np.all(np.abs(numbers) < 1e11) and np.all(numbers == np.floor(numbers))
            # Zero-padded cells, and strings that a file stores as codes, are not what their numbers say.
            if whole and list(start) == [f"{number:.0f}" for number in numbers[: len(start)]]:
                return numbers.astype(np.int64)
    return None


def _factorise(cells: Sequence[str]) -> tuple[list[str], Ints]:
    index = {cell: code for code, cell in enumerate(dict.fromkeys(cells))}
    return list(index), np.fromiter(map(index.__getitem__, cells), np.int64, len(cells))


class DateColumn:
    """A column of dates, or one of years together with one of quarters or months."""

    def __init__(self, table: Table, name: str, options: ReadOptions, part: str | None = None) -> None:
        self.table, self.name, self.part, self.date_order = table, name, part, options.date_order
        self.title = f"columns '{name}' and '{part}'" if part else f"column '{name}'"
        self._undated_rows: list[int] = []

    def read(self, rows: int | None = None) -> Timeline:
        """The dates of all rows, or of the first few. They may repeat."""
        counts = None if rows or self.part else _whole_numbers(self.table, self.name)
        if counts is not None and counts.min() < 10 * YEARS.start:  # too small to be 19501 or 195001
            step = int(np.gcd.reduce(counts - counts[0])) or 1
            return Timeline(counts // step, Calendar(step=step, phase=int(counts[0]) % step))
        cells, codes = self._cells(self.name, rows)
        if self.part:
            cells, codes = self._with_parts(cells, codes, *self._cells(self.part, rows))
        try:
            calendar, periods = read_dates(cells, self.date_order)
        except UnreadableDate as error:
            if not rows:
                self._undated_rows = _undated_rows(cells, codes)
            raise self._bad_date(int(np.argmax(codes == error.index))) from None
        except AmbiguousDates:
            cause = "the dates make sense both with the day first and with the month first"
            hint = "say which with --date-order dmy or --date-order mdy"
            raise SimeqError(f"{self.table.source}, {self.title}: {cause}", hint=hint) from None
        return Timeline(np.array(periods, np.int64)[codes], calendar)

    def _cells(self, name: str, rows: int | None) -> tuple[list[str], Ints]:
        return _factorise(self.table.preview(name, rows)) if rows else distinct_cells(self.table, name)

    def _with_parts(
        self, years: list[str], codes: Ints, parts: list[str], part_codes: Ints
    ) -> tuple[list[str], Ints]:
        """Each year with its quarter or month; "" where either is missing."""
        letter = PART_NAMES[str(self.part).casefold()]
        years = [unadorned(cell).removesuffix(".0") for cell in years]
        numbers = [_part(cell) or cell for cell in parts]

        def joined(codes: Ints) -> tuple[list[str], Ints]:
            pairs, codes = np.unique(codes * len(parts) + part_codes, return_inverse=True)
            split = ((years[n // len(parts)], numbers[n % len(parts)]) for n in pairs.tolist())
            return [f"{year}{letter}{part}" if year and part else "" for year, part in split], codes

        if "" in years:
            # Merged cells leave the year on its first row. That is sure if the periods then run unbroken.
            stated = np.where(codes == years.index(""), 0, np.arange(len(codes)))
            cells, filled = joined(codes[np.maximum.accumulate(stated)])
            with suppress(UnreadableDate):
                calendar, periods = read_dates(cells, None)
                if calendar.step == 1 and set(np.diff(np.array(periods)[filled]).tolist()) in ({1}, {-1}):
                    return cells, filled
        return joined(codes)

    def _bad_date(self, row: int) -> SimeqError:
        name = self.name
        cell = self.table.preview(name, row + 1)[row]
        if self.part and is_number(unadorned(cell)) and len(unadorned(cell).removesuffix(".0")) == 4:
            name, cell = self.part, self.table.preview(self.part, row + 1)[row]
        cause = f"'{cell[:40]}' is not a date like the others" if cell else "the date is missing"
        hint = "correct the cell, or delete its row"
        if self.part and not cell and name == self.name:
            cause, hint = "the year is missing", "write it in every row; a merged cell fills only its first"
        where = f"{self.table.source}, {self.table.place(row)}, column '{name}'"
        return SimeqError(f"{where}: {cause}", hint=hint)

    def timeline(self) -> Timeline:
        """The rows dated by this column, or left undated with the reason why it cannot date them."""

        @cache
        def all_dates() -> Timeline | None:
            with suppress(SimeqError):
                dates = self.read()
                dates.is_fiscal = is_fiscal(self.name)
                return dates
            return None

        timeline = Timeline.undated(self.table.size)
        try:
            dates = self._repeating_start() or self.read()
        except SimeqError as error:
            timeline.fault, timeline.undated_rows = error.diagnostics[0], self._undated_rows
            return timeline
        if not (rows := dates.repeated_rows()):
            dates.file_dates = lambda: dates
            return dates
        first, second = map(self.table.place, rows)
        timeline.fault = Diagnostic(
            f"{self.table.source}, {self.title}: the date {dates.label(rows[0])} is in both {first} and "
            f"{second}, so the rows have no order in time",
            hint=f"for a panel, add 'setobs UNIT {self.name} --panel-vars'; otherwise {IN_ROW_ORDER}",
        )
        timeline.file_dates = all_dates
        return timeline

    def _repeating_start(self) -> Timeline | None:
        """The first rows, if their dates repeat: the rest of a long column need not then be read."""
        if self.table.size > _PREVIEW:
            with suppress(SimeqError):
                start = self.read(_PREVIEW)
                return start if start.repeated_rows() else None
        return None


def _undated_rows(cells: list[str], codes: Ints) -> list[int]:
    """The few rows whose cell is not of the kind that most have."""
    plain = list(map(unadorned, cells))
    numbers = np.array([is_number(cell) for cell in plain])[codes]
    spelled = np.array([spelling(cell) is not None for cell in plain])[codes]
    odd = ~max(numbers, spelled, key=np.count_nonzero)
    if np.count_nonzero(empty := np.array([not cell for cell in plain])[codes]) > _MOST_EMPTY_DATES:
        odd &= ~empty
    return [int(row) for row in np.flatnonzero(odd)] if 2 * np.count_nonzero(odd) < len(odd) else []


def _part(cell: str) -> int:
    return part_number(cell.lower().removesuffix(".0").strip("q.")) or part_number(cell.lower().strip("tm"))


def timeline_from_columns(table: Table, options: ReadOptions) -> Timeline:
    """Date the rows by the first column, or else by one with a name such as `year`."""
    if not table.size or not table.names:
        return Timeline.undated(table.size)
    named = [name for name in table.names if name.casefold() in {*YEAR_NAMES, *DATE_NAMES, *PART_NAMES}]
    # Last come mere counts of periods, and columns that only a typed format marks as possible dates.
    counts = [name for name in table.names if name.casefold() in COUNT_NAMES]
    last = [name for name in (*getattr(table, "possible_dates", ()), *counts) if name not in named]
    first = [name for name in table.names[:1] if name not in counts]
    # A longer name must be all of time, as `fiscal year` is: `year founded` is data, however it is sorted.
    hinted = [name for name in table.names if mentions_dates(name) and is_all_of_time(name)]
    hinted = [name for name in hinted if name not in (*first, *named, *last)]
    unusable = None
    for name in dict.fromkeys([*first, *named, *last, *hinted[:_MOST_HINTED]]):
        if _runs_in_order(table, name) if name in hinted else holds_dates(table, name):
            timeline = _timeline_of(table, name, options)
            # Weak evidence does not excuse dates that repeat.
            if not timeline.fault and not (unusable and name in (*last, *hinted)):
                return timeline
            unusable = unusable or timeline
    if unusable:
        return unusable
    timeline = Timeline.undated(table.size)
    if unread := [name for name in named if name.casefold() not in PART_NAMES]:
        message = f"column '{unread[0]}' is not understood as dates, so lags follow the order of the rows"
        timeline.doubt = Diagnostic(
            message, hint=f"write dates as 1950, 1950Q1 or 1950-01-31; {IN_ROW_ORDER}"
        )
    return timeline


def _runs_in_order(table: Table, name: str) -> bool:
    """Whether the first cells are dates that mostly step one period on, or one back, from row to row."""
    cells, codes = _factorise([cell for cell in table.preview(name, _PREVIEW) if cell])
    try:
        calendar, periods = read_dates(cells, None)
    except (UnreadableDate, AmbiguousDates):
        return False
    if len(periods) < 3 or not has_years(calendar, periods):
        return False
    return steps_by_one([periods[code] for code in codes])


def _timeline_of(table: Table, name: str, options: ReadOptions) -> Timeline:
    timeline = DateColumn(table, name, options).timeline()
    if timeline.fault and name_words(name) & YEAR_NAMES:
        for wanted in PART_NAMES:
            for part in table.names:
                if part.casefold() == wanted and all(map(_part, table.preview(part, 3))):
                    return DateColumn(table, name, options, part).timeline()
    return timeline


def holds_dates(table: Table, name: str) -> bool:
    """Judge a column by its name and its first cells. Numbers need more evidence than 1950Q1 does."""
    cells = [unadorned(cell) for cell in table.preview(name, _PREVIEW) if cell]
    name = name.casefold()
    numbers = [cell for cell in cells if is_number(cell)]
    if 2 * len(numbers) <= len(cells):
        sample = cells[:: len(cells) // 20 + 1]
        return 2 * sum(spelling(cell) is not None for cell in sample) > len(sample)
    try:
        calendar, periods = read_dates(numbers, None)
    except UnreadableDate:
        return name in YEAR_NAMES and all(cell[:4].isdigit() for cell in numbers)
    years = has_years(calendar, periods)
    if name in YEAR_NAMES or (years and (name in DATE_NAMES or name in PART_NAMES)):
        return True
    if years:
        return runs_on(periods) and (calendar.step == 1 or calendar.daily or name in {*COUNT_NAMES, "obs"})
    if calendar.step > 1 or not (name in COUNT_NAMES or name in DATE_NAMES):
        return False
    # A panel of two periods, or the start of one stacked by period, shows too few numbers to run on.
    stacked = periods[0] == 1 and periods[-1] <= 2 and periods == sorted(periods)
    return stacked or periods == [1, 2] * (len(periods) // 2) or runs_on(periods)
