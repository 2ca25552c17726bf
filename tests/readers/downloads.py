"""Made-up figures, in the layouts that statistical offices and central banks publish."""

import numpy as np
from readers.reading import workbook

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


def coefficients(result):
    return [coefficient.estimate for coefficient in result.equations[0].coefficients]
