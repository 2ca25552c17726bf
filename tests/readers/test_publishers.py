"""Each publisher's layout gives the series that it holds, at once or after a hint."""

import numpy as np
import pytest
from readers.downloads import (
    ABS,
    BEA,
    BLS,
    CENTRAL_BANK,
    DATABANK,
    EUROSTAT_BOOK,
    EUROSTAT_TSV,
    FRED_QD,
    FRENCH,
    FULL_H15,
    GENESIS,
    H15,
    IMF,
    INE_BOOK,
    INE_LONG,
    INEGI,
    MERGED,
    MONTHS,
    OECD_LONG,
    ONS,
    PENN,
    TREASURY,
    WEO,
    WORLD_BANK,
    YEARS,
    Y,
    Z,
    across,
    coefficients,
    down,
    lines,
    quarters,
    under_years,
)
from readers.reading import BULK_PARSERS, use_parser

from simeq_cli.errors import SimeqError

# The file, the options of `open` and the lines after it, the series that is Y, and the kinds of warning.
SERIES = {
    "world bank": (WORLD_BANK, '\nsmpl `Country Code` == "ESP" --restrict', "NY.GDP", []),
    "databank by country": (DATABANK, "", "ESP", []),
    "weo": (WEO, '\nsmpl Country == "Spain" --restrict', "NGDP_R", []),
    "imf": (IMF, "", "NGDP", []),
    "imf by frequency": (IMF, '\nsmpl frequency == "Q" --restrict', "PCPI", []),
    "bls": (BLS, "", "Value", []),
    "central bank": (CENTRAL_BANK, "", "D_1", ["metadata-rows"]),
    "bea": (BEA, "", "Gross domestic product", []),
    "months of one year": (across([2019] * 12, MONTHS), "", "GDP", []),
    "numbered quarters": (across(quarters("{y}"), quarters("{q}")), "", "GDP", []),
    "preliminary years": (across(quarters("{y}P"), quarters("T{q}")), "", "GDP", []),
    "rows of years": (under_years("", ""), "", "GDP", []),
    "rows of annual values": (under_years(400.5, 300.5), "", "GDP", ["annual-rows"]),
    "weo dashes": (lines(["Subject", 2007, *YEARS], ["CPI", "--", *Y], ["LUR", "n/a", *Z]), "", "CPI", []),
    "penn online": (lines(["YearCode", "AggValue"], *down(YEARS, Y)[::-1]), "", "AggValue", []),
    "eurostat tsv": (EUROSTAT_TSV, "", "ES", []),
    "eurostat workbook": (EUROSTAT_BOOK, "", "Spain", []),
    "h15": (H15, "", "Y10_N.B", []),
    "h15 by description": (H15, "", "Yield at 10-year", ["metadata-rows"]),
    "h15 above its codes": (FULL_H15, "", "Yield at 10-year", ["metadata-rows"]),
    "abs": (ABS, "", "A232K", []),
    "abs by description": (ABS, "", "CPI ; Sydney ;", ["metadata-rows"]),
    "unnamed months": (GENESIS, "", "CPI", ["spaced-dates"]),
    "unnamed quarters": (MERGED, "", "PIB", []),
    "noaa": (lines(["YR", "MON", "SST"], *down([2019] * 12, range(1, 13), Y), delimiter="  "), "", "SST", []),
    "bcrp": (lines(["", "PN01"], ["", "PBI"], *down(quarters("T{q}{y}"), Y)), "", "PN01", ["metadata-rows"]),
    "ipea": (lines(["Sigla", *(f"2019.{m:02}" for m in range(1, 13))], ["BR", *Y]), "", "BR", []),
    "footnoted quarters": (across(quarters("{y} (1)"), quarters("T{q}")), "", "GDP", []),
    "fred-qd": (FRED_QD, "", "GDPC1", ["metadata-rows"]),
    "fred-qd confirmed": (FRED_QD, "--data-rows=4-", "GDPC1", []),
    "treasury": (TREASURY, "", "10 Yr", []),
    "inegi": (INEGI, "", "PIB /f1", []),
    "ine workbook": (INE_BOOK, "", "PIB", []),
    "ons": (ONS, "--data-rows=9-20", "ABMI", []),
    "french": (FRENCH, "", "SMB", ["second-table"]),
    "ine": (INE_LONG, '\nsmpl Sexo == "Mujeres" && Comunidad == "Total Nacional" --restrict', "Total", []),
    "oecd": (OECD_LONG, '\nsmpl FREQ == "Q" --restrict\nsmpl REF_AREA == "ESP" --restrict', "OBS_VALUE", []),
    "penn": (PENN, '\nsmpl country == "Spain" --restrict', "rgdpe", []),
}


@pytest.mark.parametrize("parser", ["splitter", *BULK_PARSERS])
@pytest.mark.parametrize(("data", "lines", "name", "warnings"), SERIES.values(), ids=SERIES)
def test_a_series_on_its_own_lag(estimate, monkeypatch, parser, data, lines, name, warnings):
    use_parser(monkeypatch, parser, 200)
    result = estimate(data, f"{lines}\nequation `{name}` const `{name}`(-1)")
    assert coefficients(result) == pytest.approx(np.polyfit(Y[:-1], Y[1:], 1)[::-1])
    assert [warning.kind for warning in result.warnings] == warnings


@pytest.mark.parametrize(
    ("data", "lines", "name"),
    [
        (WORLD_BANK, "", "NY.GDP"),
        (DATABANK, "", "NY.GDP"),
        (WEO, "", "NGDP_R"),
        (PENN, "\nsetobs country year --panel-vars", "rgdpe"),
        (OECD_LONG, '\nsmpl FREQ == "Q" --restrict\nsetobs REF_AREA TIME_PERIOD --panel-vars', "OBS_VALUE"),
    ],
    ids=["world bank", "databank", "weo", "penn", "oecd"],
)
def test_several_countries_make_a_panel(estimate, data, lines, name):
    result = estimate(data, f"{lines}\nequation `{name}` const `{name}`(-1)")
    assert coefficients(result) == pytest.approx(np.polyfit(Y[:-1] + Z[:-1], Y[1:] + Z[1:], 1)[::-1])


def test_the_hint_for_a_long_file_can_be_pasted(estimate):
    model = "equation rgdpe const rgdpe(-1)"
    with pytest.raises(SimeqError) as refusal:
        estimate(PENN, f"\n{model}")
    one, panel = (part.partition("add: ")[2] for part in refusal.value.diagnostics[0].hint.split(";"))
    assert [estimate(PENN, f"\n{line}\n{model}").nobs for line in (one, panel)] == [11, 22]


def test_the_hint_for_years_above_quarters_can_be_pasted(estimate):
    data = lines(["CDID", "ABMI"], [2017, 414.0], [2018, 438.75], *down(quarters("{y} Q{q}"), Y))
    model = "\nequation ABMI const ABMI(-1)"
    with pytest.raises(SimeqError, match="mix frequencies") as refusal:
        estimate(data, model)
    [option] = [word for word in refusal.value.diagnostics[0].hint.split() if word.startswith("--")]
    assert coefficients(estimate(data, option + model)) == pytest.approx(np.polyfit(Y[:-1], Y[1:], 1)[::-1])
