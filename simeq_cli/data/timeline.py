"""How the rows of a table relate in time. The rows themselves stay in the file's order."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Literal

import numpy as np

from simeq_cli.arrays import Flags, Floats, Ints
from simeq_cli.data.calendars import YEARS, Calendar
from simeq_cli.errors import Diagnostic, SimeqError
from simeq_cli.messages import Message, PluralMessage, _

_IN_ROW_ORDER = _("'setobs 1 1 --time-series' takes the rows as successive periods")


class Timeline:
    """A period for each row and, in a panel, a unit. Without a calendar the data are undated."""

    def __init__(
        self,
        periods: Ints,
        calendar: Calendar | None,
        units: Ints | None = None,
        unit_names: Sequence[str] | None = None,
    ) -> None:
        self.periods = periods
        self.size = len(periods)
        self.calendar = calendar or Calendar()
        self.frequency = self.calendar.frequency
        self.units = units  # counted from 0
        self.unit_names = unit_names
        self.row_names: Sequence[str] = ()  # of undated rows, such as countries
        self.kind: Literal["undated", "time series", "panel"] = "undated"
        if calendar is not None:
            self.kind = "time series" if units is None else "panel"
        self.date_columns: Sequence[str] = ()  # where any units, and the dates, were read
        self.is_turned = False  # whether its units are the rows of a wide file, and no setobs declared them
        self.is_fiscal = False  # whether its years may start in any month
        # The rows that it dates, if they are one series cut from a long file. None means all the rows.
        self.covered: Flags | None = None
        self.warnings: list[Diagnostic] = []
        # Why the rows cannot be put in order. It is raised only when the order matters.
        self.fault: Diagnostic | None = None
        # Why the order of the rows may not be their order in time.
        self.doubt: Diagnostic | None = None
        # Looks for such a doubt in the columns, which is worth doing only once a lag is used.
        self.find_doubt: Callable[[Timeline], Diagnostic | None] = lambda _timeline: None
        # The file's own dates, repeats and all, for `setobs` to be checked against.
        self.file_dates: Callable[[], Timeline | None] = lambda: None

    @classmethod
    def undated(cls, size: int, fault: Diagnostic | None = None) -> Timeline:
        timeline = cls(np.arange(1, size + 1), None)
        timeline.fault = fault
        return timeline

    @cached_property
    def first_period(self) -> int:
        return int(self.periods.min()) if self.size else 1

    @cached_property
    def last_period(self) -> int:
        return int(self.periods.max()) if self.size else 1

    @property
    def counts_rows(self) -> bool:
        """Whether the periods are only the rows' numbers, which nothing can contradict."""
        return self.units is None and np.array_equal(self.periods, np.arange(1, self.size + 1))

    def extended(self, periods: int) -> Timeline:
        """The timeline with new rows at the end, for that many periods after the last, in every unit."""
        added, units = self.last_period + np.arange(1, periods + 1), self.units
        if units is not None:
            present = np.unique(units)
            added, units = np.tile(added, len(present)), np.append(units, np.repeat(present, periods))
        longer = self._with_rows(np.append(self.periods, added), units)
        if self.row_names:
            longer.row_names = [*self.row_names, *map(str, added.tolist())]
        if self.covered is not None:
            longer.covered = np.append(self.covered, np.ones(len(added), bool))
        longer.doubt = self.doubt or self.find_doubt(self)
        return longer

    def placed_among(self, covered: Flags) -> Timeline:
        """The timeline of a whole table, of which this one dates the rows that are `covered`."""
        periods, units = np.full(len(covered), self.first_period), None
        periods[covered] = self.periods
        if self.units is not None:
            units = np.full(len(covered), self.units.min())
            units[covered] = self.units
        whole = self._with_rows(periods, units)
        whole.covered = covered
        return whole

    def covered_part(self) -> Timeline:
        """The reverse of `placed_among`."""
        rows = slice(None) if self.covered is None else self.covered
        return self._with_rows(self.periods[rows], None if self.units is None else self.units[rows])

    def _with_rows(self, periods: Ints, units: Ints | None) -> Timeline:
        other = Timeline(periods, None if self.kind == "undated" else self.calendar, units, self.unit_names)
        other.warnings, other.fault, other.date_columns = list(self.warnings), self.fault, self.date_columns
        other.is_turned = self.is_turned
        # The file's own dates are still its own in other rows; those that setobs gave are not.
        other.file_dates = lambda: other if self.file_dates() is self else None
        return other

    @cached_property
    def _keys(self) -> Ints:
        """A number for each row that sorts by unit, then by period."""
        keys = self.periods - self.first_period
        return keys if self.units is None else keys + self.units * (self.last_period - self.first_period + 1)

    @cached_property
    def order(self) -> Ints:
        """The rows that it dates, in date order; in a panel, by unit and then by date."""
        order = np.arange(self.size) if self.kind == "undated" else np.argsort(self._keys, kind="stable")
        return order if self.covered is None else order[self.covered[order]]

    def in_order(self, chosen: Flags) -> Ints:
        """The `chosen` rows: first any that it does not date, and then the others in `order`."""
        dated = self.order if chosen.all() else self.order[chosen[self.order]]
        return dated if self.covered is None else np.append(np.flatnonzero(chosen & ~self.covered), dated)

    def positions(self, counted: Flags | None = None) -> Ints:
        """For each row, how many of those `counted` come up to it in `order`; 0 if it is not dated."""
        places = np.zeros(self.size, np.int64)
        is_counted = np.ones(len(self.order), bool) if counted is None else counted[self.order]
        places[self.order] = np.cumsum(is_counted)
        return places

    def repeated_rows(self) -> tuple[int, int] | None:
        """Two rows with the same unit and period, if there are any."""
        order = self.order
        ties = np.flatnonzero(np.diff(self._keys[order]) == 0)
        return (int(order[ties[0]]), int(order[ties[0] + 1])) if len(ties) else None

    def source_rows(self, lag: int) -> Ints:
        """For each row, the row of the same unit `lag` periods earlier; -1 if there is none."""
        if lag and self.fault:
            raise SimeqError(*self.fault)
        rows = np.full(self.size, -1)
        if abs(lag) > self.last_period - self.first_period or not self.size:
            return rows
        order = self.order
        keys, periods = self._keys[order], self.periods[order] - lag
        if keys[-1] == len(order) - 1:  # no gaps, so a key is its own position
            at = np.clip(keys - lag, 0, len(order) - 1)
        else:
            at = np.minimum(np.searchsorted(keys, keys - lag), len(order) - 1)
        found = (keys[at] == keys - lag) & (periods >= self.first_period) & (periods <= self.last_period)
        rows[order] = np.where(found, order[at], -1)
        return rows

    def lagged(self, values: Floats, lag: int, rows: Ints | slice = slice(None)) -> Floats:
        """For each of `rows`, the row of `values` that is `lag` periods earlier; NaN if there is none."""
        if not lag:
            return values[rows]
        earlier = self.source_rows(lag)[rows]
        found = values[earlier]
        found[earlier < 0] = np.nan
        return found

    @cached_property
    def lag_warnings(self) -> list[Diagnostic]:
        """What the user must know if a lag is used."""
        found = [doubt] if (doubt := self.doubt or self.find_doubt(self)) else []
        if self.kind == "undated":
            return found
        if self.calendar.step > 1 and not (self.calendar.daily and self.calendar.step == 7):
            message = Message(
                "spaced-dates",
                "the dates are {spacing}, so a lag of 1 goes back that far",
                spacing=self.calendar.name,
            )
            found.append(Diagnostic(message))
        if gaps := self._gaps():
            found.append(Diagnostic(gaps, hint=_IN_ROW_ORDER if self.calendar.daily else None))
        return found

    def _gaps(self) -> Message | None:
        order = self.order
        skipped = np.diff(self.periods[order]) - 1
        if self.units is not None:
            skipped[np.diff(self.units[order]) != 0] = 0
        gaps = np.flatnonzero(skipped > 0)
        if not len(gaps):
            return None
        before, after = (self.label(row) for row in order[gaps[0] : gaps[0] + 2])
        if len(gaps) > 1:
            return Message(
                "skipped-dates",
                "the dates skip {count} periods, the first between {before} and {after}; "
                "a lag that falls in a gap is missing",
                count=int(skipped[gaps].sum()),
                before=before,
                after=after,
            )
        return PluralMessage(
            "skipped-dates",
            "the dates skip {count} period between {before} and {after}; "
            "a lag that falls in a gap is missing",
            "the dates skip {count} periods between {before} and {after}; "
            "a lag that falls in a gap is missing",
            int(skipped[gaps[0]]),
            before=before,
            after=after,
        )

    def label(self, row: int) -> str:
        """How a row is printed: its date, `unit:date`, its name or its number."""
        if self.row_names:
            return self.row_names[row]
        period = self.period_label(self.periods[row])
        if self.units is None:
            return period
        if self.frequency == 1 and self.first_period >= 0:
            period = period.zfill(len(self.period_label(self.last_period)))
        unit = int(self.units[row])
        return f"{self.unit_names[unit] if self.unit_names else unit + 1}:{period}"

    def period_label(self, period: int) -> str:
        return self.calendar.label(period)

    def period_of(self, text: str) -> int:
        """The period of a date as the user types it, which may lie outside the data."""
        if self.kind != "undated":
            return self.calendar.period_of(text, example=self.first_period)
        row = self.calendar.tick_of(text.strip()) if text.strip().lstrip("-").isdigit() else None
        if row is None and self.row_names.count(text) == 1:
            return self.row_names.index(text) + 1
        if self.fault and (row is None or self._may_be_year(row)):
            raise SimeqError(*self.fault)
        if row is None:
            raise SimeqError(
                Message("no-dates", "'{text}' is not a row number, and these data have no dates", text=text),
                hint=_("give a row number, or date the rows, as in 'setobs 4 1950:1 --time-series'"),
            )
        return row

    def _may_be_year(self, number: int) -> bool:
        """Whether a would-be row number is more likely one of the dates that could not be used."""
        if number not in YEARS:
            return False
        if (dates := self.file_dates()) is None:
            return True
        first, last = dates.period_label(dates.first_period), dates.period_label(dates.last_period)
        return first[:4] <= str(number) <= last[:4]
