"""How a date is written in a cell. data/dates.py turns a column of them into periods."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import cache, lru_cache
from itertools import pairwise
from typing import NamedTuple

from simeq_cli.readers.cells import is_number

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
    ("month", r"Y_mP"),
    ("padded", r"Y[-/](?=\d\d)P"),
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
    ("month", r"N_Z"),  # before the ordinals, or August would be the quarter "augus t"
    ("month", r"Y_N"),
    ("quarter", r"O_Q_Y"),
    ("quarter", r"Q_O_Y"),
    ("quarter", r"Y,?_O_Q"),
    ("quarter", r"Y,?_Q_O"),
    ("half", r"O_H_Y"),
    ("half", r"H_O_Y"),
    ("half", r"Y,?_O_H"),
    ("half", r"Y,?_H_O"),
    ("day", r"D_N_ZC"),
    ("day", r"N_D,?[-/ ]YC"),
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
    "_": r"(?: de | del | of |[-/:._| ]| - )?",
    "C": r"(?:[t ]\d\d?:\d\d[-+:.\d apmz]*)?",
}
# A word before a year, or a mark after a date. It is slow to compile, and most files never need it, so it
# is left for `re` to compile on first use.
_ADORNMENT = r"""(?ix)
    ^(?:yr|fy|year|año|ejercicio)\ ?(?=\d{4})                             # FY2005
    | (?<=\d)\ ?(?:\[yr\w+\] | \((?:[a-z]{1,4}\.?|\*+)\) | [*†¹²³]+)$       # 1941 [YR1941], 2023(p), 2023*
    | (?<=\d)\ \((?:\d\d?|\dª?e|avance|(?:provis|prelim|estim)\w*\.?)\)$   # 2023 (1), 2023 (avance)
    | (?<=\d)\ ?(?:pr|[pref])$                                            # 2023pr
    | (?<=\d)(?:\ ?/[a-z]\d? | \ ?[a-z]\d?/ | \ /\d\d? | \ \d\d?/)+$       # 2023/04 /p1, 2023 1/
"""
_NUMBER_CHARACTERS = frozenset("0123456789.,-")
_WITH_EXPONENT = re.compile(r"[0-9]\.[0-9]+e\+0[0-9]")  # as NumPy's savetxt writes every number
DOTTED_DATE = re.compile(r"(1[5-9]|20)\d\d\.(0?[1-9]|1[0-2])|(0?[1-9]|1[0-2])\.(19|20)\d\d")
_NUMERIC_DATE = re.compile(r"(1[5-9]|2[01])\d\d([.,]\d\d?|[01]\d([0-3]\d)?)?", re.ASCII)
LIKELY_YEAR = r"(?:1[89]|2[01])\d\d"  # where nothing else says that a number is a date
_YEAR = re.compile(LIKELY_YEAR, re.ASCII)
_WITH_YEAR = re.compile(rf"{LIKELY_YEAR}|[-/ ]\d\d$")  # spares most names a try of every spelling


class Spelling(NamedTuple):
    """A date as it is written.

    `form` is a key of PARTS_OF_YEAR, or "day", or "part" (1950:2, of a year cut into any number of parts),
    or "padded" (1950-02), or "either" (1/2/1950, taken as day first).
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
    if len(text) > 40 or not any(map(str.isdigit, text)) or text.replace(".", "", 1).strip("-").isdigit():
        return None
    text = text.lower()
    for form, template in _SPELLINGS:
        if match := _pattern(template).fullmatch(text):
            part = part_number(match["p"])
            if part or match["p"].isdigit():
                return Spelling(form, int(match["y"]), part, int(match.groupdict().get("d", 1)))
    return None


def without_exponent(cell: str) -> str:
    return repr(float(cell)).removesuffix(".0") if _WITH_EXPONENT.fullmatch(cell) else cell


@lru_cache(maxsize=4096)  # the search for a header asks about each name several times
def unadorned(cell: str) -> str:
    """A date without the word before it or the footnote after it."""
    cell = without_exponent(cell)
    is_bare = cell.isalpha() or _NUMBER_CHARACTERS.issuperset(cell)
    return cell if is_bare else re.sub(_ADORNMENT, "", cell)


def is_year(cell: str) -> bool:
    return _YEAR.fullmatch(unadorned(cell)) is not None


def years_in(text: str) -> list[str]:
    """The years that stand alone in some text, such as a name."""
    return re.findall(rf"(?<![\d.,]){LIKELY_YEAR}(?!\d|[.,]\d)", text)


def may_be_date(cell: str) -> bool:
    """Whether a cell is spelled as a date, or is a number such as 1950, 195001 or 1950.1."""
    cell = unadorned(cell)
    return bool(_NUMERIC_DATE.fullmatch(cell) or (_WITH_YEAR.search(cell) and spelling(cell)))


def frequency_letter(date: str) -> str:
    """A, S, Q or M, as statistical offices mark a year, a half, a quarter, and a month or less."""
    written = spelling(unadorned(date))
    return {"quarter": "Q", "half": "S", "year": "A"}.get(written.form, "M") if written else "A"


def dates_across(cells: Sequence[str]) -> list[int]:
    """Where the dates stand, in a row that has labels, then mostly dates, and no other number."""
    found = []
    for position, cell in enumerate(cells):
        is_date = may_be_date(cell)
        if is_number(cell) and not (is_date and (cell.isdigit() or DOTTED_DATE.fullmatch(cell))):
            return []
        if is_date:
            found.append(position)
    dates = [unadorned(cells[position]) for position in found]
    if len(set(dates)) < 2 or 2 * len(found) <= sum(map(bool, cells[found[0] :])):
        return []
    if dotted := list(filter(DOTTED_DATE.fullmatch, dates)):
        return found if _are_successive(dotted) else []
    # Bare numbers are dates only if they go one way, and years only if they are near one another.
    numbers = [int(date) for date in dates if date.isdigit()]
    is_sorted = sorted(numbers) in (numbers, numbers[::-1])
    years = [int(date) for date in dates if _YEAR.fullmatch(date)]
    are_near = all(abs(later - earlier) <= 20 for earlier, later in pairwise(years))
    return found if is_sorted and are_near and (years or not numbers or len(numbers) > 2) else []


def _are_successive(dotted: list[str]) -> bool:
    """Whether numbers such as 1950.1 are many and run on as quarters or months do, as values would not."""
    dates = [tuple(map(int, date.split("."))) for date in dotted]
    dates = dates if dates[0] < dates[-1] else dates[::-1]
    run_on = all(later in ((year, part + 1), (year + 1, 1)) for (year, part), later in pairwise(dates))
    years_spanned = dates[-1][0] - dates[0][0]
    # A year has at least four parts, so 1950.1, 1951.1, 1952.1 are values.
    return len(dates) >= 8 and run_on and years_spanned <= len(dates) // 4
