"""Read the columns that date a table's rows."""

from __future__ import annotations

from contextlib import suppress
from functools import cache
from typing import NamedTuple

import numpy as np

from simeq_cli.data.date_names import PART_LETTERS, is_fiscal
from simeq_cli.data.dates import (
    AmbiguousDates,
    UnreadableDate,
    is_bare_number,
    read_dates,
    read_whole_numbers,
)
from simeq_cli.data.timeline import Timeline
from simeq_cli.errors import Diagnostic, SimeqError
from simeq_cli.messages import Message, Text, _
from simeq_cli.readers.spellings import (
    PARTS_OF_YEAR,
    frequency_letter,
    may_be_date,
    part_number,
    spelling,
    unadorned,
    without_exponent,
)
from simeq_cli.readers.table import LABEL_COLUMNS, PREVIEW_ROWS, Labels, ReadOptions, Table

_JUDGED_COLUMNS = 30


class _Restriction(NamedTuple):
    """A line of script that cuts a long file to one series, and the column that it goes by."""

    column: str
    line: str


class DateColumn:
    """A column of dates, or one of years together with a `part` of quarters or months."""

    def __init__(self, table: Table, name: str, options: ReadOptions, part: str | None = None) -> None:
        self._table, self._name, self._part, self._date_order = table, name, part, options.date_order

    def read(self, only_start: bool = False) -> Timeline:
        """The dates of all rows, or of the first few. They may repeat."""
        cells, codes = self._cells(self._name, only_start)
        if self._part:
            cells, codes = self._with_parts(Labels(cells, codes), self._part, only_start)
        try:
            if codes.min() < 0:
                raise UnreadableDate(-1)
            if all(map(str.isdecimal, cells)) and max(map(len, cells)) < 12:  # a long count is read quickly
                calendar, periods = read_whole_numbers(list(map(int, cells)))
            else:
                calendar, periods = read_dates(cells, self._date_order)
        except UnreadableDate as error:
            raise self._bad_date(int(np.argmax(codes == error.index)), only_start) from None
        except AmbiguousDates:
            place = self._table.column_place(self._name)
            message = Message("ambiguous-dates", "{place}: either day or month may come first", place=place)
            raise SimeqError(message, hint=_("say which with --date-order=dmy or --date-order=mdy")) from None
        dates = Timeline(np.array(periods, np.int64)[codes], calendar)
        dates.is_fiscal = is_fiscal(self._name)
        dates.date_columns = [self._name, self._part] if self._part else [self._name]
        return dates

    def timeline(self) -> Timeline:
        """The rows dated by this column, or left undated with the reason why it cannot date them."""
        try:
            dates = self._repeating_start() or self.read()
        except SimeqError as error:
            return Timeline.undated(self._table.size, error.diagnostics[0])
        if not (rows := dates.repeated_rows()):
            dates.file_dates = lambda: dates
            return dates
        message = Message(
            "repeated-dates",
            "{place}: the date {date} is in both {first} and {second}, so the rows have no order in time",
            place=self._table.column_place(self._name),
            date=dates.label(rows[0]),
            first=self._table.place(rows[0]),
            second=self._table.place(rows[1]),
        )
        timeline = Timeline.undated(self._table.size, Diagnostic(message, hint=self._repeats_hint(*rows)))
        timeline.file_dates = cache(self._all_dates)
        return timeline

    def _all_dates(self) -> Timeline | None:
        with suppress(SimeqError):
            return self.read()
        return None

    def _repeating_start(self) -> Timeline | None:
        """The first rows, if their dates repeat: the rest of a long column need not then be read."""
        if self._table.size > PREVIEW_ROWS:
            with suppress(SimeqError):
                start = self.read(only_start=True)
                return start if start.repeated_rows() else None
        return None

    def _cells(self, name: str, only_start: bool) -> Labels:
        return Labels.of(self._table.preview(name)) if only_start else self._table.labels(name).of_rows()

    def _cell(self, name: str, row: int) -> str:
        if row < PREVIEW_ROWS // 2:
            return self._table.preview(name)[row]
        levels, codes = self._table.labels(name)
        return [*levels, ""][int(codes[row])]

    def _with_parts(self, years: Labels, name: str, only_start: bool) -> Labels:
        """Each year with its quarter or month, from the column `name`; missing where either is."""
        parts = self._cells(name, only_start).mapped(lambda cell: part_of_year(name, cell) or cell)
        years = years.mapped(lambda cell: unadorned(cell).removesuffix(".0"))

        def joined(years: Labels) -> Labels:
            pairs = zip(years.cells(), parts.cells(), strict=True)
            return Labels.of([f"{year} {part}" if year and part else "" for year, part in pairs])

        if years.codes.min() < 0:
            # Merged cells leave the year on its first row. That is sure if the periods then run unbroken.
            stated = np.maximum.accumulate(np.where(years.codes < 0, 0, np.arange(len(years.codes))))
            filled = joined(Labels(years.levels, years.codes[stated]))
            with suppress(UnreadableDate):
                calendar, periods = read_dates(filled.levels, None)
                steps = set(np.diff(np.array([*periods, 0])[filled.codes]).tolist())
                if calendar.step == 1 and steps in ({1}, {-1}):
                    return filled
        return joined(years)

    def _bad_date(self, row: int, only_start: bool) -> SimeqError:
        name, cell = self._name, self._cell(self._name, row)
        if self._part and may_be_date(cell):
            name, cell = self._part, self._cell(self._part, row)
        place = self._table.cell_place(name, row)
        if not cell:
            hint = _("write it in every row, or delete the row; a merged cell fills only its first")
            return SimeqError(Message("bad-date", "{place}: the date is missing", place=place), hint=hint)
        message = Message(
            "bad-date", "{place}: '{cell}' is not a date like the others", place=place, cell=cell[:40]
        )
        hint = _("correct the cell, or leave its row out with --data-rows or smpl")
        if may_be_date(cell) and not only_start:
            hint = self._frequencies_hint(name, row) or hint
        return SimeqError(message, hint=hint)

    def _repeats_hint(self, first: int, second: int) -> Text:
        """What to do about two rows that have the same date."""
        time = as_written(self._name)
        if restriction := self._restriction(first, second):
            return _(
                "for one series, add: {line}; for a panel, add: setobs {name} {time} --panel-vars",
                line=restriction.line,
                name=restriction.column,
                time=time,
            )
        return _(
            "for a panel, add: setobs UNIT {time} --panel-vars; --date-column=none ignores these dates",
            time=time,
        )

    def _frequencies_hint(self, name: str, row: int) -> Text | None:
        """How to keep one frequency, if the column `name` has another beside that of this row."""
        frequencies, codes = self._table.labels(name).mapped(frequency_letter).of_rows()
        if len(frequencies) < 2:
            return None
        if restriction := self._restriction(int(np.argmax(codes != codes[row])), row):
            return _("the dates mix frequencies: for one series, add: {line}", line=restriction.line)
        # Failing a column to choose by, the rows of each frequency must come together.
        runs = np.split(np.arange(len(codes)), np.flatnonzero(np.diff(codes)) + 1)
        longest = max(runs, key=len)
        first, last = self._table.line(int(longest[0])), self._table.line(int(longest[-1]))
        if first is None or len(runs) > len(np.unique(codes)):
            return None
        return _("the dates mix frequencies: keep one, as --data-rows={rows} does", rows=f"{first}-{last}")

    def _restriction(self, first: int, second: int) -> _Restriction | None:
        """One that keeps the `first` row and not the `second`, by a column of labels in which they differ."""
        table = self._table
        names = [name for name in table.names[:_JUDGED_COLUMNS] if name not in (self._name, self._part)]
        texts = [name for name in names if table.is_text(name)]
        codes = [name for name in names[:LABEL_COLUMNS] if _are_codes(table, name)]
        for name in (*texts, *codes):
            with suppress(SimeqError):
                if (label := self._cell(name, first)) != self._cell(name, second):
                    label = f'"{label}"' if name in texts else label
                    return _Restriction(as_written(name), f"smpl {as_written(name)} == {label} --restrict")
        return None


def _are_codes(table: Table, name: str) -> bool:
    cells = table.preview(name)
    return all(map(str.isdigit, cells)) and len(set(cells)) < len(cells)


def as_written(name: str) -> str:
    """A column's name as a script must write it."""
    return name if name.isidentifier() else f"`{name}`"


def part_of_year(name: str, cell: str) -> str:
    """A cell such as 3, Q3, M03 or March, written so that it can follow a year; "" if it is no such part."""
    if letter := PART_LETTERS[name.casefold()]:
        folded = cell.lower()
        number = part_number(folded.removesuffix(".0").strip("q.")) or part_number(folded.strip("tm"))
        return f"{letter}{number}" if number else ""
    written = spelling(f"2000 {cell}")  # any year serves to try it
    return cell if written and written.form in PARTS_OF_YEAR else ""


def panel_of_columns(table: Table, unit: str, time: str, options: ReadOptions) -> Timeline:
    """The panel whose units and dates two columns give. Units are numbered in the order of their names."""
    labels = table.labels(unit).of_rows()
    if labels.codes.min() < 0:
        place = table.cell_place(unit, int(labels.codes.argmin()))
        message = Message("missing-unit", "{place}: the unit is missing", place=place)
        raise SimeqError(message, hint=_("fill in the cell, or delete its row"))
    labels = labels.mapped(without_exponent)
    names = sorted(labels.levels)
    if all(map(is_bare_number, names)):
        names.sort(key=lambda name: float(name.replace(",", ".")))
    rank = {name: code for code, name in enumerate(names)}
    units = np.array([rank[name] for name in labels.levels], np.int64)[labels.codes]
    dates = DateColumn(table, time, options).read()
    panel = Timeline(dates.periods, dates.calendar, units, names)
    if rows := panel.repeated_rows():
        message = Message(
            "repeated-dates",
            "{source}: {first} and {second} both have {unit_column} {unit} and {time_column} {date}",
            source=table.source,
            first=table.place(rows[0]),
            second=table.place(rows[1]),
            unit_column=unit,
            unit=names[units[rows[0]]],
            time_column=time,
            date=dates.label(rows[0]),
        )
        hint = _("a panel has one row for each unit and period; smpl … --restrict, before setobs, keeps one")
        raise SimeqError(message, hint=hint)
    panel.file_dates, panel.date_columns = lambda: panel, [unit, time]
    return panel
