"""Calendars: the numbering of periods, and the spelling of one date."""

from __future__ import annotations

import re
from datetime import date
from functools import cache
from typing import NamedTuple

from simeq_cli.errors import SimeqError

_MONTHS = (
    "january enero,february febrero,march marzo,april abril,may mayo,june junio,july julio,august agosto,"
    "september septiembre setiembre,october octubre,november noviembre,december diciembre"
)
_ROMAN = {"i": 1, "ii": 2, "iii": 3, "iv": 4}
_ORDINALS = {"first": 1, "second": 2, "third": 3, "fourth": 4}
_ORDINALS |= {"primer": 1, "segundo": 2, "tercer": 3, "cuarto": 4}
PARTS_OF_YEAR = {"year": 1, "half": 2, "quarter": 4, "month": 12, "week": 52}

# In these patterns Y is a year, Z a year of two or four digits, P a part of the year, N a month's name,
# O an ordinal, Q and H a word for quarter and half-year, D a day, _ an optional separator and C an optional
# time of day. The first match wins.
_SPELLINGS = (
    ("day", r"Y[-/.]P[-/.]DC"),
    ("quarter", r"Y_(?:q|t|qtr|trim)_P"),
    ("part", r"(?P<y>\d{1,4}):(?P<p>\d{1,3})"),
    ("month", r"Y(?:_m|[-/](?=\d\d))P"),
    ("part", r"Y[-/ ]P"),
    ("either", r"D[-/.]P[-/.]ZC"),
    ("year", r"Y[-/](?P<p>\d{4})"),
    ("half", r"Y_[hs]P"),
    ("week", r"Y_wP"),
    ("quarter", r"Y_[qt]?(?P<p>iv|i{1,3})"),
    ("quarter", r"(?P<p>iv|i{1,3})_[qt]?_Y"),
    ("quarter", r"[qt](?P<p>\d)_Z"),
    ("quarter", r"(?P<p>\d)_[qt]_Z"),
    ("quarter", r"(?P<y>\d\d)_[qt]P"),
    ("part", r"P[-/]Y"),
    ("quarter", r"O_Q_Y"),
    ("quarter", r"Q_O_Y"),
    ("quarter", r"Y,?_O_Q"),
    ("quarter", r"Y,?_Q_O"),
    ("half", r"O_H_Y"),
    ("half", r"H_O_Y"),
    ("half", r"Y,?_O_H"),
    ("half", r"Y,?_H_O"),
    ("month", r"N_Z"),
    ("month", r"Y_N"),
    ("day", r"D_N_ZC"),
    ("day", r"N_D,? YC"),
)
_PIECES = {
    "Y": r"(?P<y>\d{4})",
    "Z": r"(?P<y>\d{4}|\d\d)",
    "P": r"(?P<p>\d\d?)",
    "N": r"(?P<p>[a-z]{3,10})\.?",
    "O": r"(?P<p>\d|iv|i{1,3}|[a-z]{5,7})(?:\.?(?:º|°|o|er|do|ro|to|st|nd|rd|th)|\.)?",
    "Q": r"(?:trimestre|trim|tr|quarter|qtr|[qt])\.?",
    "H": r"(?:semestre|semester|sem|half|[hs])\.?",
    "D": r"(?P<d>\d\d?)",
    "_": r"(?: de | del | of |[-/:._ ]| - )?",
    "C": r"(?:[t ]\d\d?:\d\d[-+:.\d apmz]*)?",
}


class Spelling(NamedTuple):
    """A date as it is written.

    `form` is a key of PARTS_OF_YEAR, or "day", or "part" (1950:2, of a year cut into any number of parts),
    or "either" (1/2/1950, taken as day first).
    """

    form: str
    year: int
    part: int = 1
    day: int = 1


@cache
def _pattern(template: str) -> re.Pattern[str]:
    return re.compile(re.sub(r"(?<!\(\?)[YZPNOQHD_C]", lambda piece: _PIECES[piece[0]], template), re.ASCII)


def part_number(word: str) -> int:
    """The number that digits, a Roman quarter, an ordinal or a month's name stand for; 0 if none."""
    if word.isascii() and word.isdigit() and len(word) < 5:
        return int(word)
    if len(word) > 2:
        for number, names in enumerate(_MONTHS.split(","), 1):
            if any(name.startswith(word) for name in names.split()):
                return number
    return _ROMAN.get(word) or _ORDINALS.get(word, 0)


def spelling(text: str) -> Spelling | None:
    """Take a date apart. Bare numbers are not dates here: what they mean depends on their company."""
    if len(text) > 40 or not any(map(str.isdigit, text)) or text.replace(".", "", 1).isdigit():
        return None
    text = text.lower()
    for form, template in _SPELLINGS:
        if match := _pattern(template).fullmatch(text):
            part = part_number(match["p"])
            if part or match["p"].isdigit():
                return Spelling(form, int(match["y"]), part, int(match.groupdict().get("d", 1)))
    return None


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
        suits = form == "part" or PARTS_OF_YEAR.get(form) == self.frequency
        if suits and not self.daily and self.frequency > 1 and 1 <= part <= self.frequency:
            return year * self.frequency + part - 1
        return None

    def period_of(self, text: str, example: int) -> int:
        tick = self.tick_of(text.strip())
        if tick is None or (tick - self.phase) % self.step:
            raise SimeqError(
                f"'{text}' is not a date of these data, which are {self.name}",
                hint=f"write a date such as {self.label(example)}",
            )
        return (tick - self.phase) // self.step

    @property
    def name(self) -> str:
        """Words that complete `the data are`."""
        if self.numbered:
            return "numbered"
        if self.daily and self.step == 7:
            return "weekly"
        if self.step > 1:
            units = {1: "years", 4: "quarters", 12: "months"}.get(self.frequency, "periods")
            return f"{self.step} {'days' if self.daily else units} apart"
        if self.daily:
            return f"daily, {self.frequency} days a week"
        names = {1: "annual or numbered", 2: "half-yearly", 4: "quarterly", 12: "monthly", 52: "weekly"}
        return names.get(self.frequency, f"of frequency {self.frequency}")
