"""A lag follows dates wherever they can be read, and warns where the rows may be out of order."""

from datetime import date

import pytest

from simeq_cli.data.dating import detect_timeline
from simeq_cli.data.setobs import declare_timeline
from simeq_cli.errors import SimeqError
from simeq_cli.readers import read_table
from simeq_cli.readers.table import ReadOptions

YEARS = list(range(2005, 1999, -1))
QUARTERS = [(year, quarter) for year in (2005, 2004) for quarter in (4, 3, 2, 1)]


def dated(**columns):
    """The columns come after one of data, so that none is the first."""
    rows = [
        ("x", *columns),
        *((row * row % 7, *cells) for row, cells in enumerate(zip(*columns.values(), strict=True))),
    ]
    text = "".join(";".join(map(str, row)) + "\n" for row in rows)
    return detect_timeline(read_table(text.encode(), "d.csv", ReadOptions()), ReadOptions())


def assert_newest_first(timeline, label):
    assert (timeline.label(0), timeline.lag_warnings) == (label, [])
    assert timeline.source_rows(1).tolist() == [*range(1, timeline.size), -1]


@pytest.mark.parametrize("name", ["Años", "years", "Ejercicio fiscal", "Año natural", "FiscalYear", "FY"])
def test_years_under_a_longer_name(name):
    assert_newest_first(dated(**{name: YEARS}), "2005")
    with pytest.raises(SimeqError, match="--panel-vars"):
        dated(**{name: YEARS * 2}).source_rows(1)


@pytest.mark.parametrize("form", ["{0} [YR{0}]", "YR{}", "FY {}", "Año {}", "{} (p)", "{}*"])
def test_years_with_a_word_or_a_mark(form):
    assert_newest_first(dated(Time=[form.format(year) for year in YEARS]), "2005")
    assert_newest_first(dated(Time=[form.format(YEARS[0]), *YEARS[1:]]), "2005")


@pytest.mark.parametrize(
    "form",
    [
        *("Trimestre {q}/{y}", "{q}º trim. {y}", "{q}.º trimestre de {y}", "{word} trimestre {y}"),
        *("{y} Trimestre {q}", "Quarter {q} {y}", "{y}, {q}th quarter", "{y}Q{q} [YR{y}Q{q}]"),
    ],
)
def test_quarters_in_words(form):
    words = ["", "Primer", "Segundo", "Tercer", "Cuarto"]
    assert_newest_first(dated(Periodo=[form.format(y=y, q=q, word=words[q]) for y, q in QUARTERS]), "2005:4")


def test_half_years_in_words():
    assert_newest_first(
        dated(Periodo=["1er semestre 2005", "2º semestre 2004", "1er semestre 2004"]), "2005:1"
    )


@pytest.mark.parametrize(("shift", "label"), [(0, "2000:06"), (-1, "2000:05")])
def test_the_serial_dates_of_a_spreadsheet(shift, label):
    serials = [36526 + (date(2000, month, 1) - date(2000, 1, 1)).days + shift for month in range(6, 0, -1)]
    assert_newest_first(dated(Periodo=serials), label)


def test_a_year_merged_over_its_quarters():
    years = [year if quarter == 4 else "" for year, quarter in QUARTERS]
    assert_newest_first(dated(Año=years, Trimestre=[quarter for _, quarter in QUARTERS]), "2005:4")


@pytest.mark.parametrize(
    ("years", "quarters", "message"),
    [
        ([2000, "", "", "", 2001], [3, 4, 1, 2, 3], "line 3, column 'Año': the date is missing"),
        ([2000, 2000, 2000, 2000], [1, 2, 3, ""], "line 5, column 'Trimestre': the date is missing"),
        ([2000, 2000, 2000, 2000], [1, 2, 3, 7], "line 5, column 'Trimestre': '7' is not a date"),
    ],
)
def test_a_fault_in_years_and_quarters_names_its_own_cell(years, quarters, message):
    with pytest.raises(SimeqError, match=message):
        dated(Año=years, Trimestre=quarters).source_rows(1)


@pytest.mark.parametrize(
    ("name", "cells", "what"),
    [
        ("n", YEARS, "go back"),
        ("n", YEARS[::-1] * 2, "start again"),
        ("n", [2003, 2001, 2004, 2000, 2002], "go back"),
        ("n", sorted(YEARS * 2), "repeat"),
        ("n", [f"{year}-06-30" for year in YEARS], "go back"),
        ("n", [f"campaña de {year}" for year in YEARS], "go back"),
        ("n", [f"campaña de {year}" for year in YEARS[::-1]], "not understood"),
        ("n", ["abril", "marzo", "febrero", "enero"], "go back"),
        ("Periodo", ["otoño", "verano", "primavera"], "not understood"),
        ("Periodo", range(36600, 36500, -7), "go back"),
        ("Años", [95, 94, 93, 92], "go back"),
        ("mes", [3, 2, 1, 12, 11, 10], "go back"),
    ],
)
def test_a_lag_by_row_warns_of_a_column_like_dates(name, cells, what):
    [warning] = dated(**{name: cells}).lag_warnings
    assert f"column '{name}'" in warning.message and what in warning.message


@pytest.mark.parametrize(
    ("name", "cells"),
    [
        ("n", YEARS[::-1]),
        ("price", [1995, 1850, 2040, 1990, 1875]),
        ("T", [34, 77, 39, 47, 38, 55, 70]),
        ("years of school", [12, 16, 12, 9, 18, 12]),
        ("quarter", [3, 4, 1, 2, 3, 4, 1]),
        ("place", ["Lugo", "Soria", "León"]),
    ],
)
def test_other_columns_raise_no_doubt(name, cells):
    timeline = dated(**{name: cells})
    assert (timeline.kind, timeline.lag_warnings) == ("undated", [])


def test_declared_periods_are_doubted_only_where_dates_go_back():
    cells = [f"campaña de {year}" for year in YEARS]
    assert declare_timeline(dated(n=cells), 1, "2000", None).lag_warnings
    assert dated(t=range(1, 7), n=cells).lag_warnings
    assert not declare_timeline(dated(n=cells[::-1]), 1, "2000", None).lag_warnings
    assert not declare_timeline(dated(n=cells[::-1] * 2), 6, "1:1", "stacked-time-series").lag_warnings


@pytest.mark.parametrize("name", ["year_founded", "birthYear", "census_year", "Año de alta"])
@pytest.mark.parametrize("cells", [YEARS, sorted(YEARS * 3)])
def test_a_name_with_other_words_dates_nothing(name, cells):
    timeline = dated(**{name: cells})
    assert (timeline.kind, timeline.fault) == ("undated", None)
    assert timeline.source_rows(1).tolist() == list(range(-1, len(cells) - 1))
    assert not declare_timeline(timeline, 1, "1", "cross-section").warnings


@pytest.mark.parametrize("name", ["full_time", "time_zone", "T.categ"])
def test_words_under_a_name_with_other_words_raise_no_doubt(name):
    assert not dated(**{name: ["yes", "no"] * 4}).lag_warnings


@pytest.mark.parametrize(
    ("name", "cells"), [("years_to_maturity", range(30, 20, -1)), ("T", [1995, 1850, 2040, 1990, 1875])]
)
def test_a_weak_hint_is_not_set_against_setobs(name, cells):
    assert not declare_timeline(dated(**{name: cells}), 1, "2000", None).lag_warnings


@pytest.mark.parametrize(
    ("name", "start", "agrees"),
    [("fiscal_year", "2000:1", True), ("fiscal_year", "2003:1", False), ("year", "2000:1", False)],
)
def test_a_fiscal_year_may_start_in_any_quarter(name, start, agrees):
    timeline = dated(**{name: [2000 + (quarter + 2) // 4 for quarter in range(16)]})
    assert (not declare_timeline(timeline, 4, start, None).warnings) == agrees


@pytest.mark.parametrize(
    "columns",
    [
        {"quarter": [*range(1, 41)] * 2},
        {"firm": "A" * 12 + "B" * 12, "month": [*range(1, 13)] * 2},
        {"store": [1] * 9 + [2] * 9, "week": [*range(1, 10)] * 2},
        {"store": [1] * 9 + [2] * 9, "day": [*range(1, 10)] * 2},
    ],
)
def test_a_count_that_starts_again_with_each_unit_is_no_cycle(columns):
    [warning] = dated(**columns).lag_warnings
    assert "start again" in warning.message and "--panel-vars" in warning.hint


@pytest.mark.parametrize(("name", "values"), [("yy", (98, 99)), ("after", (0, 1)), ("rate", (2.5, 3.5))])
def test_months_start_again_with_each_year(name, values):
    assert not dated(**{name: sorted(values * 12), "month": [*range(1, 13)] * 2}).lag_warnings


@pytest.mark.parametrize(
    ("name", "cells"),
    [
        ("Jahr", range(2000, 2012)),
        ("day", [f"2020-01-{day}" for day in range(11, 23)]),
        ("month", range(1, 25)),
        ("mes", ["enero", "febrero", "marzo", "abril", "mayo", "junio", "julio", "agosto", "septiembre"]),
    ],
)
def test_a_lag_by_row_warns_of_gaps(name, cells):
    assert not dated(**{name: cells}).lag_warnings
    timeline = dated(**{name: [*cells[:4], *cells[5:]]})
    [warning] = timeline.lag_warnings
    assert f"column '{name}' looks like dates: they have gaps" in warning.message
    assert not declare_timeline(timeline, 1, "1", "time-series").lag_warnings
