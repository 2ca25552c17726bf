"""The names that mark a column as one of dates."""

from __future__ import annotations

import re

YEAR_NAMES = {"year", "yr", "año", "ano", "anio", "anyo", "ejercicio"}
PART_NAMES = {"month": "M", "mes": "M", "quarter": "Q", "qtr": "Q", "trimestre": "Q", "trim": "Q"}
DATE_NAMES = {"date", "fecha", "observation_date", "time_period", "yearmonth", "yearmon", "yq", "ym"}
# These may count periods, but may as well be data: time spent, taxes.
COUNT_NAMES = {"t", "time", "tiempo", "period", "periodo", "período"}
_OTHER_FORMS = {"fy": "year", "fyear": "year", "annual": "year", "anual": "year", "meses": "mes"}


def name_words(name: str) -> set[str]:
    """The words of a name such as `Años`, `fiscal_year` or `FiscalYear`, in the singular too."""
    words = re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).casefold())
    return {*words, *(_OTHER_FORMS.get(word, word.removesuffix("s")) for word in words)}


def mentions_dates(name: str) -> bool:
    return bool(name_words(name) & {*YEAR_NAMES, *DATE_NAMES, *PART_NAMES, *(COUNT_NAMES - {"t"})})
