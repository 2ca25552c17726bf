"""How the rows of a table relate in time. The rows themselves stay in the file's order."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Literal

import numpy as np

from simeq_cli.arrays import Floats, Ints
from simeq_cli.data.calendars import Calendar
from simeq_cli.errors import Diagnostic, SimeqError
from simeq_cli.phrases import counted

IN_ROW_ORDER = "'setobs 1 1 --time-series' takes the rows as successive periods"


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
        self.kind: Literal["undated", "time series", "panel"] = (
            "undated" if calendar is None else "time series" if units is None else "panel"
        )
        self.is_fiscal = False  # whether its years may start in any month
        self.warnings: list[Diagnostic] = []
        # Why the rows cannot be put in order. It is raised only when the order matters.
        self.fault: Diagnostic | None = None
        # Why the order of the rows may not be their order in time.
        self.doubt: Diagnostic | None = None
        # Looks for such a doubt in the columns, which is worth doing only once a lag is used.
        self.find_doubt: Callable[[Timeline], Diagnostic | None] = lambda _: None
        # The few rows that lack the date which the others have.
        self.undated_rows: Sequence[int] = ()
        # The file's own dates, repeats and all, for `setobs` to be checked against.
        self.file_dates: Callable[[], Timeline | None] = lambda: None

    @classmethod
    def undated(cls, size: int) -> Timeline:
        return cls(np.arange(1, size + 1), None)

    @cached_property
    def _bounds(self) -> tuple[int, int]:
        return (int(self.periods.min()), int(self.periods.max())) if self.size else (1, 1)

    @cached_property
    def _keys(self) -> Ints:
        """A number for each row that sorts by unit, then by period."""
        first, last = self._bounds
        elapsed = self.periods - first
        return elapsed if self.units is None else elapsed + self.units * (last - first + 1)

    @cached_property
    def order(self) -> Ints:
        """The rows in date order; in a panel, by unit and then by date."""
        return np.arange(self.size) if self.kind == "undated" else np.argsort(self._keys, kind="stable")

    def repeated_rows(self) -> tuple[int, int] | None:
        """Two rows with the same unit and period, if there are any."""
        ties = np.flatnonzero(np.diff(self._keys[self.order]) == 0)
        return (int(self.order[ties[0]]), int(self.order[ties[0] + 1])) if len(ties) else None

    def source_rows(self, lag: int) -> Ints:
        """For each row, the row of the same unit `lag` periods earlier; -1 if there is none."""
        if lag and self.fault:
            raise SimeqError(*self.fault)
        first, last = self._bounds
        rows = np.full(self.size, -1)
        if abs(lag) > last - first or not self.size:
            return rows
        if self.kind == "undated":
            rows[max(lag, 0) : self.size + min(lag, 0)] = np.arange(max(-lag, 0), self.size - max(lag, 0))
            return rows
        keys, periods = self._keys[self.order], self.periods[self.order] - lag
        if keys[-1] == self.size - 1:  # no gaps, so a key is its own position
            at = np.clip(keys - lag, 0, self.size - 1)
        else:
            at = np.minimum(np.searchsorted(keys, keys - lag), self.size - 1)
        found = (keys[at] == keys - lag) & (periods >= first) & (periods <= last)
        rows[self.order] = np.where(found, self.order[at], -1)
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
        if self.calendar.step > 1 and self.calendar.name != "weekly":
            found.append(Diagnostic(f"the dates are {self.calendar.name}, so a lag of 1 goes back that far"))
        skipped = np.diff(self.periods[self.order]) - 1
        if self.units is not None:
            skipped[np.diff(self.units[self.order]) != 0] = 0
        gaps = np.flatnonzero(skipped > 0)
        if len(gaps):
            before, after = (self.label(row) for row in self.order[gaps[0] : gaps[0] + 2])
            where = f"{', the first' if len(gaps) > 1 else ''} between {before} and {after}"
            periods = counted(int(skipped[gaps].sum()), "period")
            message = f"the dates skip {periods}{where}; a lag that falls in a gap is missing"
            found.append(Diagnostic(message, hint=IN_ROW_ORDER if self.calendar.daily else None))
        return found

    def label(self, row: int) -> str:
        if self.row_names:
            return self.row_names[row]
        period = self.period_label(self.periods[row])
        if self.units is None:
            return period
        if self.frequency == 1 and self._bounds[0] >= 0:
            period = period.zfill(len(self.period_label(self._bounds[1])))
        unit = int(self.units[row])
        return f"{self.unit_names[unit] if self.unit_names else unit + 1}:{period}"

    def period_label(self, period: int) -> str:
        return self.calendar.label(period)

    def period_of(self, text: str) -> int:
        """The period of a date as the user types it, which may lie outside the data."""
        if self.kind != "undated":
            return self.calendar.period_of(text, example=self._bounds[0])
        row = self.calendar.tick_of(text.strip()) if text.strip().lstrip("-").isdigit() else None
        if row is None and self.row_names.count(text) == 1:
            return self.row_names.index(text) + 1
        if self.fault and (row is None or self._may_be_year(row)):
            raise SimeqError(*self.fault)
        if row is None:
            hint = "give a row number, or date the rows, as in 'setobs 4 1950:1 --time-series'"
            raise SimeqError(f"'{text}' is not a row number, and these data have no dates", hint=hint)
        return row

    def _may_be_year(self, number: int) -> bool:
        """Whether a would-be row number is more likely one of the dates that could not be used."""
        if not 1500 <= number <= 2200:
            return False
        if (dates := self.file_dates()) is None:
            return True
        first, last = (dates.period_label(period)[:4] for period in dates._bounds)
        return first <= str(number) <= last
