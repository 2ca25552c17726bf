"""Read a column's distinct cells as dates, and infer their frequency."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from datetime import date
from itertools import pairwise
from math import gcd
from typing import TypeAlias

from simeq_cli.data.calendars import YEARS, Calendar, day_number
from simeq_cli.readers.spellings import PARTS_OF_YEAR, Spelling, spelling, unadorned

Dates: TypeAlias = tuple[Calendar, list[int]]  # with the period of each cell

_NUMBER = r"(-?[0-9]{1,11})(?:[.,]([0-9]{1,20}))?"
_SERIAL_DAYS = range(10_000, 73_051)  # as spreadsheets count them, from 1927 to 2099
_SERIAL_ZERO = date(1899, 12, 30).toordinal()


class UnreadableDate(Exception):
    """A cell that is no date, or not of the same kind as the rest."""

    def __init__(self, index: int) -> None:
        self.index = index


class AmbiguousDates(Exception):
    """Dates that make sense both with the day first and with the month first."""


def is_bare_number(text: str) -> bool:
    return re.fullmatch(_NUMBER, text) is not None


def read_dates(cells: Sequence[str], date_order: str | None) -> Dates:
    """The calendar that fits some distinct cells, and their periods."""
    if not cells:
        return Calendar(), []
    cells = list(map(unadorned, cells))
    if 2 * sum(map(is_bare_number, cells)) >= len(cells):
        return _read_numbers(cells)
    found = [spelling(cell) for cell in cells]
    dates = [one for one in found if one]
    if len(dates) < len(found):
        raise UnreadableDate(found.index(None))
    if all(one.part in (one.year + 1, (one.year + 1) % 100) for one in dates) and _spans_years(cells):
        return _spaced(Calendar(), [one.year for one in dates])
    dates = _with_centuries(dates)
    forms = Counter(one.form for one in dates)
    if 2 * (forms["day"] + forms["either"]) > len(dates):
        return _read_days(dates, date_order)
    stated = [form for form, _count in forms.most_common() if form in PARTS_OF_YEAR]
    is_padded = "padded" in forms or any(re.search(r"(^|\D)0\d($|\D)", cell) for cell in cells)
    pairs = [(one.year, one.part) for one in dates]
    frequency = PARTS_OF_YEAR[stated[0]] if stated else _parts_in_year(pairs, is_padded)
    for index, one in enumerate(dates):
        if one.form not in ("part", "padded", *stated[:1]) or not 1 <= one.part <= frequency:
            raise UnreadableDate(index)
    return _of_parts(pairs, frequency)


def has_years(calendar: Calendar, periods: Sequence[int]) -> bool:
    """Whether numbers read as dates belong to the calendar, and are no mere count."""
    return calendar.frequency > 1 or all(p * calendar.step + calendar.phase in YEARS for p in periods)


def runs_on(periods: Sequence[int]) -> bool:
    """Whether numbers mostly follow one another, as dates do and prices do not."""
    distinct = sorted(set(periods))
    if len(distinct) < 3:
        return False
    if len(distinct) == len(periods):
        return 2 * sum(later - earlier == 1 for earlier, later in pairwise(distinct)) >= len(distinct)
    return steps_by_one(periods)


def steps_by_one(periods: Sequence[int]) -> bool:
    """Whether most changes from row to row are one period on, or most are one back."""
    moves = [later - earlier for earlier, later in pairwise(periods) if later != earlier]
    return max(moves.count(1), moves.count(-1)) > 0.65 * len(moves)


def _spans_years(cells: Sequence[str]) -> bool:
    """Whether all cells are shaped as fiscal or school years: 1990/91, 1990-1991."""
    return all(re.fullmatch(r"\d{4}[-/](\d\d){1,2}", cell) for cell in cells)


def _with_centuries(dates: list[Spelling]) -> list[Spelling]:
    """Place two-digit years so that they span the shortest time, starting from 1930 to 2029."""
    short = sorted({one.year for one in dates if one.year < 100 and one.form != "part"})
    if not short:
        return dates
    _, first = max(((later - earlier) % 100, later) for earlier, later in pairwise([short[-1], *short]))
    start = first + (1900 if first >= 30 else 2000)
    return [one._replace(year=start + (one.year - first) % 100) if one.year < 100 else one for one in dates]


def _parts_in_year(dates: Sequence[tuple[int, int]], is_padded: bool) -> int:
    """The frequency of years and parts, such as 1950:2, that do not state it.

    A year has as many parts as it counts before it starts again. Failing that, 1950:02 is a month.
    """
    parts, years = {part for _year, part in dates}, {year for year, _part in dates}
    if parts == {1, 2, 3, 4} and len(years) > 1:
        return 4
    if parts == {1, 2} and len(years) > 2:
        return 2
    if is_padded or sum(part > 4 for part in parts) > 1:
        return max(parts) if sum(part > 12 for part in parts) > 1 else 12
    return 4


def _of_parts(dates: Sequence[tuple[int, int]], frequency: int) -> Dates:
    return _spaced(Calendar(frequency), [year * frequency + part - 1 for year, part in dates])


def _spaced(calendar: Calendar, ticks: list[int]) -> Dates:
    """Count evenly spaced ticks, such as every fifth year, as successive periods."""
    step = gcd(*(tick - ticks[0] for tick in ticks)) or 1
    return calendar._replace(step=step, phase=ticks[0] % step), [tick // step for tick in ticks]


def _read_numbers(cells: Sequence[str]) -> Dates:
    """Years or a count of periods, 195001, 19500131, 1950.1 or 1950.25."""
    wholes, fractions = [], []
    for index, cell in enumerate(cells):
        # A spreadsheet may give a year a thousands separator.
        match = re.fullmatch(_NUMBER, re.sub(r"^(1[.,][5-9]|2[.,]0)(\d\d)$", _without_separator, cell))
        if not match:
            raise UnreadableDate(index)
        wholes.append(int(match[1]))
        fractions.append(match[2] or "0")
    if not any(map(int, fractions)):
        return read_whole_numbers(wholes)
    exact = [float(f"0.{digits}") for digits in fractions]
    # Saved as a number, October is 1950.1.
    hundredths = [(year, round(100 * share)) for year, share in zip(wholes, exact, strict=True)]
    attempts = [
        (4, [10 * share - 1 for share in exact]),
        (min(_parts_in_year(hundredths, is_padded=True), 12), [100 * share - 1 for share in exact]),
        (12, [int(digits) - 1.0 for digits in fractions]),
        *((frequency, [frequency * share for share in exact]) for frequency in (2, 4, 12)),
    ]
    if all(whole in YEARS for whole in wholes):
        for frequency, parts in attempts:
            if all(abs(part - round(part)) < 0.05 and 0 <= round(part) < frequency for part in parts):
                ticks = [year * frequency + round(part) for year, part in zip(wholes, parts, strict=True)]
                return _spaced(Calendar(frequency), ticks)
    raise UnreadableDate(next(index for index, share in enumerate(exact) if share or index == len(exact) - 1))


def _without_separator(match: re.Match[str]) -> str:
    return match[0][0] + match[0][2:]


def read_whole_numbers(numbers: list[int]) -> Dates:
    """19500131, 195001, 19501, 500131, a spreadsheet's count of days, or else years or a count."""
    if all(number // 10_000 in YEARS for number in numbers):
        return _read_days([_packed_day(number) for number in numbers], None)
    for most, base in ((12, 100), (4, 10)):
        if all(number // base in YEARS and 1 <= number % base <= most for number in numbers):
            pairs = [divmod(number, base) for number in numbers]
            return _of_parts(pairs, _parts_in_year(pairs, is_padded=True) if most == 12 else most)
    # A count passes through numbers that are no days, where days jump from one month to the next.
    are_days = all(0 < number < 10**6 and day_number(2000, *_packed_day(number)[2:]) for number in numbers)
    if are_days and max(numbers) >= 10_000 and len({number // 100 for number in numbers}) > 1:
        with suppress(UnreadableDate):
            return _read_days(_with_centuries([_packed_day(number) for number in numbers]), None)
    if all(number in _SERIAL_DAYS for number in numbers) and len(set(numbers)) > 2:
        # Only dates fall on one day of the month, or on its last, every time.
        for shift in (_SERIAL_ZERO, _SERIAL_ZERO + 1):
            if len({date.fromordinal(number + shift).day for number in set(numbers)}) == 1:
                return _infer_frequency([number + _SERIAL_ZERO - 1 for number in numbers])
    return _spaced(Calendar(), numbers)


def _packed_day(number: int) -> Spelling:
    return Spelling("day", number // 10_000, number // 100 % 100, number % 100)


def _read_days(dates: Sequence[Spelling], date_order: str | None) -> Dates:
    if not any(one.form == "either" for one in dates):
        date_order = "dmy"
    readings, failures = [], []
    for order in [date_order] if date_order else ["dmy", "mdy"]:
        found = [_day(one, order) for one in dates]
        days = [day for day in found if day is not None]
        if len(days) == len(found):
            readings.append(_infer_frequency(days))
        else:
            failures.append((len(found) - len(days), found.index(None)))
    if not readings:
        raise UnreadableDate(min(failures)[1])
    if readings[0] == readings[-1]:
        return readings[0]
    # 1/2/1950 to 1/12/1960 is monthly: nobody records the first twelve days of every January.
    by_month = [reading for reading in readings if not reading[0].daily]
    if len(by_month) == 1 and len({one.year for one in dates}) > 1:
        return by_month[0]
    raise AmbiguousDates


def _day(one: Spelling, order: str) -> int | None:
    if one.form == "either" and order == "mdy":
        return day_number(one.year, one.day, one.part)
    return day_number(one.year, one.part, one.day) if one.form in ("day", "either") else None


def _infer_frequency(days: list[int]) -> Dates:
    distinct = sorted(set(days))
    gaps = sorted(later - earlier for earlier, later in pairwise(distinct)) or [1]
    if gaps[0] >= 20:
        months = [(one := date.fromordinal(day + 1)).year * 12 + one.month - 1 for day in days]
        if len(set(months)) == len(distinct):
            length = gcd(*(month - months[0] for month in months))
            length = next(size for size in (12, 6, 3, 1) if length % size == 0)
            return _spaced(Calendar(12 // length), [month // length for month in months])
    weekdays = Counter(day % 7 for day in distinct)
    if gaps[len(gaps) // 2] == 7:
        usual = weekdays.most_common(1)[0][0]  # a holiday may move a weekly date by a day or two
        weeks = [(day - usual + 3) // 7 for day in days]
        if len(set(weeks)) == len(distinct):
            return Calendar(52, True, 7, usual), weeks
    if gaps[0] >= 7 and len(weekdays) == 1:
        return _spaced(Calendar(52, True), days)
    week = max(5, max(weekdays) + 1)
    return Calendar(week, True), [day // 7 * week + day % 7 for day in days]
