"""Files with their dates across the columns: when they are turned, and what is then left out or pooled."""

import numpy as np
import pytest
from readers.downloads import (
    BEA,
    WORLD_BANK,
    YEARS,
    Y,
    Z,
    lines,
)
from readers.reading import column, opened

import simeq_cli
from simeq_cli.errors import SimeqError


def test_a_wide_file_stands_as_it_is_if_the_script_names_its_years():
    table = opened(WORLD_BANK, ["2019", "NY.GDP"])
    assert column(table, "2019") == [None, None, Z[-1], 61, Y[-1], 51]
    assert opened(WORLD_BANK, ["NY.GDP"], transpose="no").size == 6
    assert column(opened(WORLD_BANK, transpose="Indicator Name"), "Population, total")[-1] == 51


def test_columns_of_dates_beside_the_scripts_own_turn_nothing():
    table = opened("state,y,x,1990,2000\nX,1.5,2,3,4\nOR,2.5,3,4,5\n", ["y", "x", "const"])
    assert column(table, "y") == [1.5, 2.5]


def test_a_label_that_two_rows_have_is_refused():
    with pytest.raises(SimeqError, match="more than one row named 'Goods': line 7 and line 9"):
        opened(BEA, ["Goods"]).numbers("Goods")


@pytest.mark.parametrize("mark", ["pr", "e", " (1)", " (1ªE)", " 1/", " a/", "²"])
def test_a_last_year_with_a_footnote_is_turned_too(mark):
    table = opened(lines(["", *YEARS[:-1], f"{YEARS[-1]}{mark}"], ["GDP", *Y]), ["GDP"])
    assert (column(table, "year"), column(table, "GDP"), table.warnings) == (YEARS, Y, [])


def test_a_year_that_cannot_be_turned_is_pointed_out():
    data = lines(["", *YEARS[:-1], "2019 first estimate", "Change 2008-2018"], ["GDP", *Y, 17.5])
    [warning] = opened(data, ["GDP"]).warnings
    assert warning.message.endswith(": '2019 first estimate'") and '--transpose="obs"' in warning.hint
    assert not opened(data, ["GDP"], transpose="obs").warnings


def test_measures_that_are_pooled_as_units_are_pointed_out(estimate):
    rows = [("ESP", "GDP", "Euros", *Y), ("ESP", "GDP", "Change", *Z)]
    rows += [("KOR", "GDP", "Won", *Z), ("KOR", "GDP", "Change", *Y)]
    data, model = lines(["ISO", "Subject", "Units", *YEARS], *rows), "\nequation GDP const GDP(-1)"
    [warning] = estimate(data, f'\nsmpl ISO == "ESP" --restrict{model}').warnings
    assert "differ in 'Units' are pooled" in warning.message
    assert not estimate(data, f"\n{warning.hint.partition('with: ')[2]}{model}").warnings
    assert not estimate(data, f'\nsmpl Units == "Euros" --restrict{model}').warnings


def test_values_that_look_like_dotted_dates_are_no_header():
    values = [1801.4, 1812.6, 1829.3, 1840.1, 1858.8, 1871.2, 1889.5, 1902.7, 1903.1, 1904.2, 1910.3, 1911.4]
    assert column(opened(lines(["", *YEARS], ["GDP", *values], ["C", *Z]), ["GDP"]), "GDP") == values


@pytest.mark.parametrize("name", ["2019 (% change)", "2020 (Jan-Jun)", "2019 (Total)"])
def test_a_bracket_that_is_no_footnote_makes_no_date(name):
    table = opened(lines(["", *YEARS, name], ["GDP", *Y, 3.5]), ["GDP"])
    assert (column(table, "GDP"), [warning.kind for warning in table.warnings]) == (Y, ["unread-dates"])


def test_one_country_of_a_wide_file_is_forecast_alone(tmp_path):
    (path := tmp_path / "d.csv").write_text(WORLD_BANK, encoding="utf-8")
    script = simeq_cli.loads(
        'smpl `Country Code` == "ESP" --restrict\nequation `NY.GDP` const `NY.GDP`(-1)', path
    )
    line = np.polyfit(Y[:-1], Y[1:], 1)
    first = np.polyval(line, Y[-1])
    assert script.forecast(last=2021).values.ravel() == pytest.approx([first, np.polyval(line, first)])


def test_a_country_with_nothing_to_estimate_from_is_forecast_if_smpl_keeps_it(tmp_path):
    rows = [["ES", "y", *Y], ["ES", "x", *Z], ["IT", "y", *[""] * 12], ["IT", "x", *Y]]
    (path := tmp_path / "d.csv").write_text(lines(["country", "series", *YEARS], *rows))
    forecast = simeq_cli.loads("smpl year < 2019 --restrict\nequation y const x", path).forecast()
    assert forecast.values.ravel() == pytest.approx(np.polyval(np.polyfit(Z[:-1], Y[:-1], 1), [Z[-1], Y[-1]]))
