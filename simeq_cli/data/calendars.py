"""Calendars: the numbering of periods."""

from __future__ import annotations

import re
from datetime import date
from typing import NamedTuple

from simeq_cli.errors import SimeqError
from simeq_cli.messages import Message, Text, _
from simeq_cli.readers.spellings import PARTS_OF_YEAR, spelling

YEARS = range(1500, 2201)  # the numbers that may be years


def day_number(year: int, month: int, day: int) -> int | None:
    """Days since Monday 1 January of the year 1; None if there is no such date."""
    try:
        return date(year, month, day).toordinal() - 1
    except ValueError:
        return None


class Calendar(NamedTuple):
    """Period p falls on tick `p * step + phase`.

    A tick is one of `frequency` parts of a year or, if `daily`, a day of a week of five, six or seven.
    """

    frequency: int = 1
    daily: bool = False
    step: int = 1
    phase: int = 0
    numbered: bool = False  # days or weeks that have numbers instead of dates

    @property
    def _week(self) -> int:
        return min(self.frequency, 7)

    def label(self, period: int) -> str:
        tick = int(period) * self.step + self.phase
        if self.daily:
            weeks, weekday = divmod(tick, self._week)
            ordinal = weeks * 7 + weekday + 1
            return date.fromordinal(ordinal).isoformat() if 0 < ordinal <= date.max.toordinal() else "?"
        if self.frequency == 1 or self.numbered:
            return str(tick)
        year, part = divmod(tick, self.frequency)
        return f"{year}:{part + 1:0{len(str(self.frequency))}}"

    def tick_of_day(self, day: int) -> int | None:
        weeks, weekday = divmod(day, 7)
        return weeks * self._week + weekday if weekday < self._week else None

    def tick_of(self, text: str) -> int | None:
        """The tick of a date that the user typed; None if it does not suit the frequency."""
        if re.fullmatch(r"-?[0-9]{1,11}", text):
            return int(text) if self.frequency == 1 or self.numbered else None
        found = spelling(text.replace(".", ":") if re.fullmatch(r"\d+\.\d+", text) else text)
        if found is None or self.numbered:
            return None
        form, year, part, day = found
        if form == "day":
            if (number := day_number(year, part, day)) is None:
                return None
            if self.daily:
                return self.tick_of_day(number)
            return None if 12 % self.frequency else (year * 12 + part - 1) * self.frequency // 12
        form = "month" if form == "padded" else form
        suits = form == "part" or PARTS_OF_YEAR.get(form) == self.frequency
        if suits and not self.daily and self.frequency > 1 and 1 <= part <= self.frequency:
            return year * self.frequency + part - 1
        return None

    def period_of(self, text: str, example: int) -> int:
        tick = self.tick_of(text.strip())
        if tick is None or (tick - self.phase) % self.step:
            message = Message(
                "wrong-date",
                "'{text}' is not a date of these data ({frequency})",
                text=text,
                frequency=self.name,
            )
            raise SimeqError(message, hint=_("write a date such as {date}", date=self.label(example)))
        return (tick - self.phase) // self.step

    @property
    def name(self) -> Text:
        """The frequency, as a label."""
        if self.numbered:
            return _("numbered")
        if self.daily and self.step == 7:
            return _("weekly")
        if self.daily and self.step == 1:
            return _("daily, {days} days a week", days=self.frequency)
        if self.step > 1:
            spacings = {
                1: _("{count} years apart", count=self.step),
                4: _("{count} quarters apart", count=self.step),
                12: _("{count} months apart", count=self.step),
            }
            days, other = (
                _("{count} days apart", count=self.step),
                _("{count} periods apart", count=self.step),
            )
            return days if self.daily else spacings.get(self.frequency, other)
        names = {1: _("annual or numbered"), 2: _("half-yearly"), 4: _("quarterly"), 12: _("monthly")}
        return names.get(self.frequency, _("{count} periods a year", count=self.frequency))
