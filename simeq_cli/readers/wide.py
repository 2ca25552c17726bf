"""A table with its dates across the columns, turned so that each date has a row."""

from __future__ import annotations

import numpy as np

from simeq_cli.arrays import Floats, Ints
from simeq_cli.errors import Diagnostic, SimeqError
from simeq_cli.messages import Message, Text, _, alternatives, listing
from simeq_cli.readers.memory import MemoryTable, labels_of_numbers
from simeq_cli.readers.spellings import dates_across, frequency_letter, unadorned, years_in
from simeq_cli.readers.table import Labels, ReadOptions, Table, count_named

_UNIT = "unit_id"


def oriented(table: Table, options: ReadOptions, wanted: frozenset[str]) -> Table:
    """The table as it stands if the script names its dates, and turned if it names the labels of rows."""
    dates, labels = split_names(table)
    if options.transpose == "no":
        return table
    if options.transpose is None:
        if not wanted or wanted.intersection(dates):
            return table
        matches = {name: count_named(table.labels(name).levels, wanted) for name in labels}
        # A table may have a few columns of dates beside the columns that the script means.
        columns = count_named((name for name in labels if not table.is_text(name)), wanted)
        if max(matches.values(), default=0) < max(columns, 1):
            return table
        by = max(matches, key=matches.__getitem__)
        _warn_of_unread_dates(table, by)
        return TurnedTable(table, by, wanted)
    if options.transpose not in labels:
        message = Message(
            "cannot-transpose",
            "{source} has no column '{name}' that is followed by columns of dates",
            source=table.source,
            name=options.transpose,
        )
        raise SimeqError(message, hint=transposing_hint(table))
    return TurnedTable(table, options.transpose, wanted)


def split_names(table: Table) -> tuple[list[str], list[str]]:
    """The columns that are named by dates, and the columns of labels before them; none if it is not wide."""
    positions = dates_across(table.names)
    return [table.names[at] for at in positions], list(table.names[: min(positions, default=0)])


def transposing_hint(table: Table) -> Text | None:
    """How to read a table that has its dates across the columns; None for any other."""
    dates, labels = split_names(table)
    if not labels:
        return None
    return _(
        "{source} has its dates across the columns: name a date, such as `{date}`, "
        "or transpose it by naming its rows, or with {options}",
        source=table.source,
        date=dates[-1],
        options=alternatives(f'--transpose="{name}"' for name in labels),
    )


def pooling_warning(table: Table, rows: Ints) -> Diagnostic | None:
    """Where no one column names the units, they may as well be measures, such as a level and its change."""
    differing = [name for name in table.reading.joined if len(table.labels(name).of_rows(rows).levels) > 1]
    if not differing:
        return None
    message = Message(
        "pooled-rows",
        "{source}: rows that differ in {columns} are pooled as the units of a panel",
        source=table.source,
        columns=listing(f"'{name}'" for name in differing),
    )
    unit, time = table.reading.keys
    hint = _(
        "choose among them with smpl … --restrict, or confirm it with: setobs {unit} {time} --panel-vars",
        unit=unit,
        time=time,
    )
    return Diagnostic(message, hint=hint)


def _warn_of_unread_dates(wide: Table, by: str) -> None:
    """Turning leaves out every column after the labels that is not named by a date."""
    dates, labels = split_names(wide)
    others = [name for name in wide.names[len(labels) :] if name not in dates]
    if unread := [f"'{name}'" for name in others if len(years_in(name)) == 1]:
        message = Message(
            "unread-dates",
            "{source}: left out, for not being named by a date alone: {columns}",
            source=wide.source,
            columns=listing(unread),
        )
        wide.warn(message, _('rename any that is a period; --transpose="{name}" confirms this', name=by))


class TurnedTable(Table):
    """Each label in the column `by` names a series. If those labels recur, the others tell units apart."""

    def __init__(self, wide: Table, by: str, wanted: frozenset[str]) -> None:
        self._wide, self._by = wide, by
        self._dates, labelling = split_names(wide)
        self._series = wide.labels(by)
        self._rows = np.flatnonzero(self._series.codes >= 0)
        others = {name: wide.labels(name) for name in labelling if name != by}
        unit, self._units = self._find_units(others)
        self._count = int(self._units.max(initial=0)) + 1
        self._dates = self._of_used_frequencies(wanted)
        dates = list(map(unadorned, self._dates))
        time = "year" if all(len(date) == 4 for date in dates) else "date"
        self._keys = {time: Labels(dates, np.tile(np.arange(len(dates)), self._count))}
        if len(set(frequencies := list(map(frequency_letter, dates)))) > 1:  # for smpl to choose by
            self._keys["frequency"] = self._keys[time].renamed(frequencies)
        for name, labels in others.items():
            if (of_units := self._by_unit(labels)) is not None:
                self._keys[name] = of_units.of_rows(np.repeat(np.arange(self._count), len(dates)))
        self._codes = {name: code for code, name in enumerate(self._series.levels) if name not in self._keys}
        super().__init__(wide.source, [*self._keys, *self._codes], view_of=wide)
        self.reading.facts["transpose"] = by
        self.reading.keys = [unit, time] if unit else [time]

    @property
    def size(self) -> int:
        return self._count * len(self._dates)

    def numbers_at(self, name: str, rows: Ints | slice) -> Floats:
        if name not in self._keys:
            return self._turned(name)[rows]
        return MemoryTable(self.source, {name: np.array(self.texts(name), object)}).numbers_at(name, rows)

    def labels(self, name: str) -> Labels:
        return self._keys[name] if name in self._keys else labels_of_numbers(self.numbers(name))

    def is_text(self, name: str) -> bool:
        return name in self._keys and super().is_text(name)

    def place(self, row: int) -> Text:
        return _("column '{name}'", name=self._dates[row % len(self._dates)])

    def _of_used_frequencies(self, wanted: frozenset[str]) -> list[str]:
        """Of years mixed with quarters or months, those kinds in which the script's series have values."""
        if len(set(map(frequency_letter, self._dates))) == 1:
            return self._dates
        self._wide.load(self._dates)
        is_wanted = np.array([*(name in wanted for name in self._series.levels), False])[self._series.codes]
        filled = (
            date for date in self._dates if self._wide.labels(date).codes[is_wanted].max(initial=-1) >= 0
        )
        used = set(map(frequency_letter, filled))
        return [date for date in self._dates if frequency_letter(date) in used] or self._dates

    def _find_units(self, others: dict[str, Labels]) -> tuple[str | None, Ints]:
        """The column that names the units, and the unit of each row. Several may have to be joined."""
        series = self._series.codes[self._rows]
        if 1.5 * len(self._series.levels) > len(series):
            return None, np.zeros(len(series), np.int64)
        codes = {name: labels.codes[self._rows] for name, labels in others.items()}
        varying = [name for name in others if _count_pairs(series, codes[name]) > len(self._series.levels)]
        enough = [name for name in varying if _count_pairs(series, codes[name]) == len(series)]
        if enough:
            # A name is better to print than a numeric code, and a column with fewer labels fits more series.
            unit = min(enough, key=lambda name: (len(others[name].levels), not self._wide.is_text(name)))
        elif varying:
            self._wide.reading.joined = varying
            unit, columns = _UNIT, [others[name].cells() for name in varying]
            others[unit] = Labels.of(list(map(" ".join, zip(*columns, strict=True))))
        else:
            return None, np.zeros(len(series), np.int64)
        return unit, np.unique(others[unit].codes[self._rows], return_inverse=True)[1]

    def _by_unit(self, labels: Labels) -> Labels | None:
        """The label of each unit, if all of a unit's rows have the same."""
        codes, of_units = labels.codes[self._rows], np.full(self._count, -1)
        of_units[self._units] = codes
        return Labels(labels.levels, of_units) if np.array_equal(of_units[self._units], codes) else None

    def _turned(self, name: str) -> Floats:
        own = np.flatnonzero(self._series.codes[self._rows] == self._codes[name])
        rows, units = self._rows[own], self._units[own]
        if len(set(units.tolist())) < len(units):
            twins = rows[units == np.bincount(units).argmax()].tolist()
            message = Message(
                "repeated-name",
                "{source} has more than one row named '{name}': {first} and {second}",
                source=self.source,
                name=name,
                first=self._wide.place(twins[0]),
                second=self._wide.place(twins[1]),
            )
            others = [f'--transpose="{its}"' for its in split_names(self._wide)[1] if its != self._by]
            hint = _(
                "rename one, or name the rows by another column: {options}", options=alternatives(others)
            )
            raise SimeqError(message, hint=hint if others else None)
        self._wide.load(self._dates)
        values = np.full((self._count, len(self._dates)), np.nan)
        values[units] = np.column_stack([self._wide.numbers_at(date, rows) for date in self._dates])
        return values.ravel()


def _count_pairs(first: Ints, second: Ints) -> int:
    return len(np.unique(first * (int(second.max()) + 2) + second))
