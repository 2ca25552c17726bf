"""Made-up figures, in the layouts that statistical offices and central banks publish."""

import numpy as np
import pytest
from readers.reading import BULK_PARSERS, column, opened, use_parser, workbook

import simeq_cli
from simeq_cli.errors import SimeqError

Y = [101.5, 99.25, 104.75, 108.5, 103.25, 110.75, 109.5, 115.25, 112.5, 118.75, 121.5, 119.25]
Z = [61.5, 66.25, 59.75, 70.5, 72.25, 68.75, 75.5, 71.25, 80.5, 77.75, 85.5, 83.25]
YEARS = list(range(2008, 2020))
QUARTERS = [(year, quarter) for year in (2017, 2018, 2019) for quarter in (1, 2, 3, 4)]
DAYS = [f"2015-03-{day:02}" for day in (2, 3, 4, 5, 6, 9, 10, 11, 12, 13, 16, 17)]


def lines(*rows, delimiter=",", quote=""):
    return "".join(delimiter.join(f"{quote}{cell}{quote}" for cell in row) + "\n" for row in rows)


def quarters(form):
    return [form.format(y=year, q=quarter, m=3 * quarter) for year, quarter in QUARTERS]


def down(dates, *columns):
    return list(zip(dates, *columns, strict=True))


def spanish(values):
    return [str(value).replace(".", ",") for value in values]


WORLD_BANK = (
    '\ufeff"Data Source","World Development Indicators",\n\n"Last Updated Date","2024-05-02",\n\n'
    + lines(
        ["Country Name", "Country Code", "Indicator Name", "Indicator Code", *YEARS],
        ["Aruba", "ABW", "GDP (current US$)", "NY.GDP", *[""] * 12],
        ["Aruba", "ABW", "Population, total", "SP.POP", *[""] * 12],
        ["Korea, Rep.", "KOR", "GDP (current US$)", "NY.GDP", *Z],
        ["Korea, Rep.", "KOR", "Population, total", "SP.POP", *range(50, 62)],
        ["Spain", "ESP", "GDP (current US$)", "NY.GDP", *Y],
        ["Spain", "ESP", "Population, total", "SP.POP", *range(40, 52)],
        quote='"',
    ).replace("\n", ",\n")
)
DATABANK = lines(
    ["Series Name", "Series Code", "Country Name", "Country Code", *(f"{y} [YR{y}]" for y in [2007, *YEARS])],
    ["GDP", "NY.GDP", "Korea", "KOR", "..", *Z],
    ["GDP", "NY.GDP", "Spain", "ESP", "..", *Y],
    [""] * 17,
    ["Data from database: World Development Indicators", *[""] * 16],
    ["Last Updated: 06/28/2024", *[""] * 16],
    [""] * 17,
    ["Code", "License Type", "Indicator Name", "Long definition", "Source", "Base Period"],
    ["NY.GDP", "CC BY-4.0", "GDP", '"The sum, in all, of value added."', "World Bank", ""],
)
WEO = lines(
    [
        "WEO Country Code",
        "ISO",
        "WEO Subject Code",
        "Country",
        "Units",
        "Notes",
        *YEARS,
        "Estimates Start After",
    ],
    [184, "ESP", "NGDP_R", "Spain", "Euros", "Source: INE, 2019", *Y, 2019],
    [184, "ESP", "LUR", "Spain", "Percent", "Source: EPA", "n/a", "--", *["1,234.567"] * 10, 2018],
    [542, "KOR", "NGDP_R", "Korea", "Won", "Source: BOK", *Z, 2019],
    [542, "KOR", "LUR", "Korea", "Percent", "", *["3.100"] * 12, 2019],
    [""],
    ["International Monetary Fund, World Economic Outlook Database, April 2020"],
    delimiter="\t",
).encode("utf-16-le")
BEA = lines(
    ["Table 1.1.5. Gross Domestic Product"],
    ["[Billions of dollars] Seasonally adjusted at annual rates"],
    ["Last Revised on: March 26, 2020 - Next Release Date April 29, 2020"],
    ["Line", "", *quarters("{y}")],
    ["Line", "", *quarters("Q{q}")],
    [1, "        Gross domestic product", *Y],
    [2, "    Goods", *Z],
    ["", "Addenda:", *[""] * 12],
    [3, "    Goods", *Z],
    [4, "Residual", *["---"] * 12],
    [],
    ["Legend / Footnotes:"],
    ["1. Includes 2 kinds of thing."],
    quote='"',
)
EUROSTAT_TSV = lines(
    ["freq,unit,geo\\TIME_PERIOD", *(f"{year} " for year in [2007, *YEARS])],
    ["A,CLV10,ES", ": ", *(f"{y} " for y in Y[:-2]), f"{Y[-2]} p", f"{Y[-1]} bp"],
    ["A,CLV10,FR", ": c", *(f"{z} " for z in Z)],
    delimiter="\t",
)


def flagged(values):
    return [cell for at, value in enumerate(values) for cell in (value, "p" if at > 9 else None)]


EUROSTAT_BOOK = workbook(
    Summary=[["GDP [nama_10_gdp]"], ["Contents", "Time frequency"], ["Sheet 1", "Annual"]],
    Structure=[
        ["Dimension", "Position", "Label"],
        ["geo", 1, "Spain"],
        ["geo", 2, "France"],
        ["time", 1, "2008"],
    ],
    Sheet1=[
        *(
            ["Data extracted on 30/12/2024 from [ESTAT]"],
            ["Dataset: ", "GDP"],
            [],
            ["Unit", None, "Euro"],
            [],
        ),
        ["TIME", *(cell for year in YEARS for cell in (str(year), None))],
        ["GEO (Labels)"],
        ["France", *flagged(Z)],
        ["Spain", *flagged(Y)],
        *([], ["Special value"], [":", "not available"], ["Available flags:"], ["p", "provisional"]),
    ],
)
H15 = lines(
    ["Series Description", "Yield at 1-year, quoted on investment basis", "Yield at 10-year"],
    ["Unit:", "Percent:_Per_Year", "Percent:_Per_Year"],
    ["Multiplier:", 1, 1000000],
    ["Currency:", "USD", "USD"],
    ["Unique Identifier: ", "H15/H15/Y01_N.B", "H15/H15/Y10_N.B"],
    ["Time Period", "Y01_N.B", "Y10_N.B"],
    quote='"',
) + lines(("2015-02-27", "ND", "ND"), *down(DAYS, Z, Y))
FRED_QD = lines(
    ["sasdate", "GDPC1", "PCE"],
    ["factors", 0, 1],
    ["transform", 5, 5],
    *down(quarters("{m}/1/{y}"), Y, Z),
    [""] * 3,
)
TREASURY = 'Date,"1 Mo","1.5 Month","10 Yr"\n' + lines(
    *down([f"03/{day[-2:]}/2015" for day in DAYS], Z, [""] * 12, Y)[::-1]
)
INEGI = lines(
    ["Instituto Nacional de Estadística y Geografía"],
    ["Fecha de consulta: 01/02/2020 10:15:00"],
    [],
    ["Periodos", "Área geográfica", "PIB /f1"],
    *down([*quarters("{y}/0{q}")[:-2], "2019/03 /r1", "2019/04 p/"], ["00 Nacional"] * 12, Y)[::-1],
    *(
        [],
        ["Notas:"],
        ["/p1", "Cifras preliminares"],
        ["Fuentes:"],
        ["/f1", "INEGI. Cuentas nacionales, 2013"],
    ),
    quote='"',
).encode("cp1252")
INE_BOOK = workbook(
    tabla=[
        *(["Contabilidad Nacional Trimestral"], ["Unidades: millones de euros"], []),
        [None, "Dato base"],
        [" ", *quarters("{y}T{q}")[::-1]],
        ["Datos ajustados"],
        ["    PIB", *Y[::-1]],
        ["    Consumo", *Z[::-1]],
        *([], ["Notas:"], ["1) Base 2015"], [], ["Fuente: "], ["Instituto Nacional de Estadística"]),
    ]
)
ONS = lines(
    *(["Title", "Gross domestic product"], ["CDID", "ABMI"], ["Unit", "m"], ["Release date", "11-02-2020"]),
    ["Important notes", ""],
    *down(YEARS[:3], Z[:3]),
    *down(quarters("{y} Q{q}"), Y),
    quote='"',
)
FRENCH = (
    "This file was created using the 202412 database.\nThe 1-month return is from Ibbotson, Inc.\n\n"
    + lines(["", "Mkt-RF", "SMB"], *down(range(201901, 201913), Z, Y))
    + "\n Annual Factors: January-December \n"
    + lines(["", "Mkt-RF", "SMB"], [2018, 1.5, 2.5], [2019, 3.5, 4.5])
    + "\nCopyright 2024 Eugene F. Fama and Kenneth R. French\n"
)
INE_LONG = lines(
    ["Sexo", "Comunidad", "Periodo", "Total"],
    *(("Mujeres", "01 Andalucía", *row) for row in down(YEARS, spanish(Z))[::-1]),
    *(("Mujeres", "Total Nacional", *row) for row in down(YEARS, spanish(Y))[::-1]),
    ("Hombres", "Total Nacional", 2019, ".."),
    delimiter=";",
)
OECD_LONG = lines(
    ["STRUCTURE", "REF_AREA", "FREQ", "TIME_PERIOD", "Time period", "OBS_VALUE", "UNIT_MULT"],
    *np.random.default_rng(0).permutation(
        [("DATAFLOW", "ESP", "Q", date, "", y, 6) for date, y in down(quarters("{y}-Q{q}"), Y)]
        + [("DATAFLOW", "KOR", "Q", date, "", z, 6) for date, z in down(quarters("{y}-Q{q}"), Z)]
        + [("DATAFLOW", "ESP", "A", year, "", z, 6) for year, z in down(YEARS, Z)]
    ),
)
IMF_DATES = [date for year in (2017, 2018, 2019) for date in (year, *(f"{year}Q{q}" for q in range(1, 5)))]
IMF = lines(
    ["Country Name", "Indicator Code", *IMF_DATES, "Base Year"],
    ["Spain", "NGDP", "", *Y[:4], "", *Y[4:8], "", *Y[8:], ""],
    ["Spain", "PCPI", 1.5, *Y[:4], 2.5, *Y[4:8], 3.5, *Y[8:], "2010=100"],
)
BLS = lines(
    ["Series ID", "Year", "Period", "Value"],
    *down(["LNS"] * 12, [2019] * 12, [f"M{m:02}" for m in range(1, 13)], Y),
)
CENTRAL_BANK = lines(["SERIE", "D_1"], ["NÚMERO", 12345], *down(YEARS, Y), ["FUENTE", "BCE"], ["NOTAS", ""])
PENN = workbook(
    Info=[["Penn World Table, version 10.0"], ["Please cite", 2015]],
    Legend=[["Variable name", "Variable definition"], ["countrycode", "ISO code"], ["rgdpe", "Real GDP"]],
    Data=[
        ["countrycode", "country", "year", "rgdpe", "i_cig"],
        *(["ESP", "Spain", year, y, "Benchmark"] for year, y in down(YEARS, Y)),
        *(["KOR", "Korea", year, z, None] for year, z in down(YEARS, Z)),
    ],
)

ROMAN = ["I", "II", "III", "IV"]
MONTHS = ["JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC"]

ABS = workbook(
    Index=[["Data Item Description", "Series ID", "No. Obs."], ["CPI ;  Sydney ;", "A232K", 12]],
    Data1=[
        [None, "CPI ;  Sydney ;", "CPI ;  Perth ;"],
        ["Frequency", "Quarter", "Quarter"],
        ["Collection Month", 3, 3],
        ["Series Start", "2017-03-01", "2017-03-01"],
        ["No. Obs", 12, 12],
        ["Series ID", "A232K", "A233C"],
        *down(quarters("{y}-{m:02}-01"), Y, Z),
    ],
)
FULL_H15 = lines(
    ["Series Description", "Yield at   10-year"],
    ["Multiplier:", 1],
    ["Currency:", "NA"],
    ["Unique Identifier: ", "H15/Y10_N.B"],
    ["Time Period", "Y10_N.B"],
    *down(DAYS, Y),
    quote='"',
)
GENESIS = lines(["", "", "CPI"], *down(quarters("{y}"), MONTHS[2::3] * 3, Y)[::-1], delimiter=";")
MERGED = lines(["Periodo", "", "PIB"], *down([y if q == 1 else "" for y, q in QUARTERS], ROMAN * 3, Y))


def under_years(*annual):
    """Each year has a row of its own, above those of its quarters."""
    rows = [("Period", "GDP", "C")]
    for (year, quarter), y, z in zip(QUARTERS, Y, Z, strict=True):
        if quarter == 1:
            rows.append((year, *annual))
        rows.append((ROMAN[quarter - 1], y, z))
    return lines(*rows)


def across(years, parts):
    return lines(["Year", *years], ["", *parts], ["GDP", *Y], ["C", *Z])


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


@pytest.fixture
def estimate(tmp_path, monkeypatch):
    def run(data, script):
        monkeypatch.chdir(tmp_path)
        (tmp_path / "download.xls").write_bytes(data.encode() if isinstance(data, str) else data)
        return simeq_cli.loads(f"open download.xls {script}\n").estimate()

    return run


def coefficients(result):
    return [coefficient.estimate for coefficient in result.equations[0].coefficients]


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


def test_the_names_or_the_option_choose_a_second_table():
    data = "year,x\n1990,1.5\n1991,2.5\n\nPrices\nyear,p,q\n1990,7.5,1\n1991,8.5,2\n"
    assert (column(opened(data, ["x"]), "x"), column(opened(data, ["p"]), "p")) == ([1.5, 2.5], [7.5, 8.5])
    assert column(opened(FRENCH, header_row="19"), "SMB") == [2.5, 4.5]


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


def test_a_table_of_counts_above_a_dated_one_stays_a_table():
    data = "place,n,m\nLugo,3,4\nSoria,5,6\n\nyear,p,q\n1990,7.5,1\n1991,8.5,2\n"
    assert (column(opened(data, ["n"]), "n"), column(opened(data, ["p"]), "p")) == ([3, 5], [7.5, 8.5])


def test_an_unnamed_column_of_months_is_no_variable():
    assert opened(GENESIS).names == ("obs", "CPI")


def test_unnamed_dates_that_go_back_are_pointed_out(estimate):
    data = lines(["place", "", "y"], *down(["Lugo"] * 12, DAYS, Y)[::-1])
    model = "\nequation y const y(-1)"
    [warning] = estimate(data, model).warnings
    dated = estimate(data, warning.hint.split()[0] + model)
    assert coefficients(dated) == pytest.approx(np.polyfit(Y[:-1], Y[1:], 1)[::-1])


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


@pytest.mark.parametrize("month", ["", "month"])
def test_fiscal_years_are_not_joined_with_their_months(estimate, month):
    values, model = [*Y, *Z, *Y[::-1]], "\nequation y const y(-1)"
    rows = down(sorted([2000, 2001, 2002] * 12), (MONTHS[6:] + MONTHS[:6]) * 3, values)
    data = lines(["Fiscal year", month, "y"], *rows)
    with pytest.raises(SimeqError, match="do not start in January") as refusal:
        estimate(data, model)
    result = estimate(data, "\n" + refusal.value.diagnostics[0].hint.partition("in: ")[2] + model)
    assert coefficients(result) == pytest.approx(np.polyfit(values[:-1], values[1:], 1)[::-1])
    assert not result.warnings


@pytest.mark.parametrize(
    ("above", "header"),
    [
        ([["date", "y", "z"], ["transform", 5, 5], ["group", "Output", "Spending"]], ("date", "y", "z")),
        ([["Title", "A", "B"], ["Series ID", "y", "z"], ["Units", "USD", "Index"]], ("Title", "A", "B")),
    ],
)
def test_with_no_names_to_go_by_codes_and_units_are_not_the_header(above, header):
    assert opened(lines(*above, *down(DAYS, Y, Z))).names == header


def test_units_may_be_the_first_column():
    assert (
        opened(lines(["Survey", "Out", "In"], ["unit", "y", "z"], *down(range(12), Y, Z))).names[0] == "unit"
    )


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


def test_marks_for_missing_values_can_be_added():
    table = opened("x;y\n1,5;-99,99\nx;2\n", missing="-99.99, x")
    assert (column(table, "x"), column(table, "y")) == ([1.5, None], [None, 2])
    assert opened("state,x\nND,1\nNC,ND\nSD,2\n").texts("state") == ["ND", "NC", "SD"]


def test_unsorted_codes_do_not_settle_the_decimal_mark():
    def table(*codes):
        return opened(
            lines(["Rama", "x"], *((code, f"1{at}.150") for at, code in enumerate(codes)), delimiter=";")
        )

    with pytest.raises(SimeqError, match="does not settle it"):
        table("47.3", "01.1", "10.2").numbers("x")
    recurring = table("47.3", "10.2", "47.3", "10.2")
    recurring.numbers("x")
    assert [warning.kind for warning in recurring.warnings] == ["possible-thousands"]
