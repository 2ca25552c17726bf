"""The names that mark a column as one of dates."""

from __future__ import annotations

import re

from simeq_cli.readers.table import UNNAMED

YEAR_NAMES = {"year", "yr", "año", "ano", "anio", "anyo", "ejercicio"}
PART_NAMES = {"month": "M", "mes": "M", "quarter": "Q", "qtr": "Q", "trimestre": "Q", "trim": "Q"}
# Beside years that repeat, these name the part of the year too. With no letter, the cells must say which.
PART_LETTERS = PART_NAMES | {"mon": "M", "mo": "M", "period": "", "periodo": "", UNNAMED: ""}
DATE_NAMES = {"date", "fecha", "observation_date", "sasdate", "time_period"}
DATE_NAMES |= {"yearmonth", "yearmon", "yq", "ym"}
# These may count periods, but may as well be data: time spent, taxes.
COUNT_NAMES = {"t", "time", "tiempo", "period", "periodo", "período", "periodos", "períodos"}
# How far each counts before it starts again.
CYCLES = {
    **{name: 12 if letter == "M" else 4 for name, letter in PART_NAMES.items()},
    **{"day": 366, "día": 366, "dia": 366, "week": 53, "semana": 53, "semestre": 2},
}
_DATE_WORDS = {*YEAR_NAMES, *DATE_NAMES, *PART_NAMES, *(COUNT_NAMES - {"t"})}
TIME_WORDS = {*_DATE_WORDS, *CYCLES, "t", "obs", "wave", "curso", "timestamp"}
_FISCAL_WORDS = {"fiscal", "financial", "fy", "fyear", "ejercicio", "academic", "académico", "escolar"}
# These say what kind of period it is, where `founded` or `census` says whose date it is.
_FILLERS = {"of", "de", "del", "y", "num", "no", "id", "code"}
_QUALIFIERS = {*_FISCAL_WORDS, *_FILLERS, "calendar", "natural", "civil"}
_OTHER_FORMS = {"fy": "year", "fyear": "year", "annual": "year", "anual": "year", "meses": "mes"}


def _words(name: str) -> list[set[str]]:
    words = re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).casefold())
    return [{word, _OTHER_FORMS.get(word, word.removesuffix("s"))} for word in words]


def name_words(name: str) -> set[str]:
    """The words of a name such as `Años`, `fiscal_year` or `FiscalYear`, in the singular too."""
    return set().union(*_words(name))


def mentions_dates(name: str) -> bool:
    return bool(name_words(name) & _DATE_WORDS)


def is_all_of_time(name: str) -> bool:
    """True of `fiscal_year` and `week`; false of `year_founded` and `full_time`."""
    words = [forms for forms in _words(name) if forms & TIME_WORDS or not forms & _QUALIFIERS]
    return name.casefold() in DATE_NAMES or (bool(words) and all(forms & TIME_WORDS for forms in words))


def is_fiscal(name: str) -> bool:
    """Whether the name is of a year that need not start in January."""
    return bool(name_words(name) & _FISCAL_WORDS)
