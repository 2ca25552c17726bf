import gzip

import pytest
from readers.reading import column, columns, opened, read

from simeq_cli.errors import SimeqError

CLEAN = "año,C,P\n1920,1239.8,-12.7\n1921,41.9,12.4\n1922,45,16.9\n"
HEADER, BODY = CLEAN.split("\n", 1)
VALUES = {"año": [1920, 1921, 1922], "C": [1239.8, 41.9, 45], "P": [-12.7, 12.4, 16.9]}
SPANISH = CLEAN.replace(",", ";").replace(".", ",")
SPACED = CLEAN.replace(",", "   ")

SAME = {
    "clean": CLEAN,
    "no last newline": CLEAN.rstrip(),
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "utf-16 unmarked": CLEAN.encode("utf-16-be"),
    "windows-1252": CLEAN.encode("cp1252"),
    "decomposed accents": CLEAN.replace("ñ", "n\u0303"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "cr cr lf": CLEAN.replace("\n", "\r\r\n"),
    "dos end mark": CLEAN + "\x1a",
    "gzip": gzip.compress(SPANISH.encode("utf-16")),
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", "|"),
    "spaces": " " + SPACED.replace("\n", " \n\t"),
    "spaces and decimal commas": SPACED.replace(".", ","),
    "spaces, title and notes": f"Klein's model I, annual data\n\n{SPACED}Source: Klein 1950\n",
    "numpy header": "# " + SPACED,
    "numpy header with commas": "# " + CLEAN,
    "semicolons": CLEAN.replace(",", ";"),
    "decimal commas": SPANISH,
    "quoted decimal commas": 'año,C,P\n1920,"1.239,8","-12,7"\n1921,"41,9","12,4"\n1922,45,"16,9"\n',
    "thousands with commas": CLEAN.replace("1239.8", '"1,239.8"'),
    "thousands with points": SPANISH.replace("1239,8", "1.239,8").replace("192", "1.92"),
    "thousands with spaces": SPANISH.replace("1239", "1\u202f239"),
    "thousands with apostrophes": CLEAN.replace("1239", "1'239"),
    "unicode minus": CLEAN.replace("-", "−"),
    "exponent": SPANISH.replace("1239,8", "1,2398E+03"),
    "percent": f"{HEADER}\n1920,1239.8,-12.7%\n1921,41.9,12.4 %\n1922,45,16.9%\n",
    "currency": f"{HEADER}\n1920,$1239.8,-€12.7\n1921,$41.9,12.4 €\n1922,$45,€16.9\n",
    "sep line": "sep=;\n" + SPANISH,
    "title": "Klein's model\n" + CLEAN,
    "padded title": "Klein's model,,\nUnits,billions,\nBase year,1934,\n,,\n" + CLEAN,
    "title with commas": "Consumo, beneficios, salarios, 1920 a 1941\n\n" + SPANISH,
    "title with as many cells": "Klein, model I, annual data\n" + CLEAN,
    "title with quotes": '"Klein" data\n' + CLEAN,
    "group names": ",Spending,\n" + CLEAN,
    "comments": "# from Klein\n" + CLEAN.replace("1921", "# revised\n1921"),
    "empty rows": "\n\n" + CLEAN.replace("\n", "\n,,\n \n"),
    "empty columns": "".join(f",,{line.replace(',', ',,')},\n" for line in CLEAN.splitlines()),
    "trailing delimiter on rows": HEADER + "\n" + BODY.replace("\n", ",\n"),
    "trailing delimiter on header": HEADER + ",\n" + BODY,
    "notes": CLEAN + "\nSource: Klein, 1950\n(a) provisional,,\nAll in billions, of 1934 dollars\n",
    "spanish notes": SPANISH + ";;\nFuente: INE;;\nNotas:;datos provisionales;\n",
    "spaces round cells": CLEAN.replace(",", " , ").replace("\n", "\xa0\n"),
    "quotes round cells": "".join('"' + line.replace(",", '" , "') + '"\n' for line in CLEAN.splitlines()),
}


@pytest.mark.parametrize("data", SAME.values(), ids=SAME)
def test_same_as_the_clean_file(data):
    table = read(data)
    assert (columns(table), table.size, table.warnings) == (VALUES, 3, [])


@pytest.mark.parametrize(
    ("data", "warning"),
    [
        (CLEAN + "Total,1326.7,16.6\n", "line 5: taken for a total"),
        (f"{HEADER}\n,billions,%\n{BODY}", "line 2: taken for units"),
        (CLEAN + "#1923,1,2\n", "line 5: left out for starting with #"),
        (CLEAN.replace("12.4", "12.4%"), "column 'P': only some cells have %"),
    ],
)
def test_same_with_a_warning(data, warning):
    table = opened(data)
    assert columns(table) == VALUES
    assert [warning in found.message for found in table.warnings] == [True]


@pytest.mark.parametrize("mark", ["NA", "NaN", "#N/A", "#N/D", "n/a", ".", "..", "", " ", '""'])
def test_missing_values(mark):
    table = read(CLEAN.replace("1239.8", mark))
    assert column(table, "C") == [None, 41.9, 45]
    assert table.texts("C") == ["", "41.9", "45"]


def test_truth_values():
    assert column(read("x,d\n1,TRUE\n2,false\n3,VERDADERO\n4,NA\n"), "d") == [1, 0, 1, None]


@pytest.mark.parametrize("word", ["abc", "1_0", "inf", "1e999", "#DIV/0!", "-", "1.2.3", "(4)", "12a", "٣"])
@pytest.mark.parametrize(
    ("cell", "place"),
    [("1920", "2, column 'año'"), ("1239.8", "2, column 'C'"), ("1921", "3, column 'año'")],
)
def test_a_stray_word_is_an_error_where_it_is_used(word, cell, place):
    table = read(CLEAN.replace(cell, word))
    table.load(table.names)
    assert column(table, "P") == VALUES["P"]
    with pytest.raises(SimeqError, match=f"data.csv, line {place}"):
        columns(table)


@pytest.mark.parametrize("last", ["Spain,abc,", "Spain,abc,def", "Spain,1,abc", "New York,abc,def"])
def test_a_last_row_with_stray_words_is_no_note(last):
    with pytest.raises(SimeqError, match="line 4"):
        columns(read(f"land,x,y\nPeru,1,2\nChile,3,4\n{last}\n"), "xy")


def test_text_columns():
    table = read('name,x\n"Smith, J.",1\n"two\nlines",2\n5" disk,3\nNo. 4,4\n')
    assert table.texts("name") == ["Smith, J.", "two\nlines", '5" disk', "No. 4"]
    assert table.preview("name", 1) == ["Smith, J."]
    assert column(table, "x") == [1, 2, 3, 4]
    assert [str(table.place(row)) for row in range(4)] == ["line 2", "line 3", "line 5", "line 6"]


def test_labels_may_start_with_a_hash():
    assert column(read("id,x\n#1,5\n#2,6\n"), "x") == [5, 6]


@pytest.mark.parametrize(
    "date", ["1923", "1923Q1", "1923-01-31", "ene-23", "Jan 1923", "31 Jan 1923", "1923 T1"]
)
def test_rows_with_a_date_and_few_values_are_data(date):
    table = read(CLEAN + f"{date},,3\n{date},,\n")
    assert columns(table, "CP") == {"C": [*VALUES["C"], None, None], "P": [*VALUES["P"], 3, None]}


@pytest.mark.parametrize(
    "data", [",x,y\n1,5,6\n2,7,8\n", '"","x","y"\n"1",5,6\n"2",7,8\n', '"x" "y"\n"1" 5 6\n"2" 7 8\n']
)
def test_an_unnamed_first_column_is_obs(data):
    table = read(data)
    assert columns(table) == {"obs": [1, 2], "x": [5, 7], "y": [6, 8]}
    assert ["one name too few" in warning.message for warning in table.warnings] == [True] * (" " in data)


def test_names_that_look_like_values():
    assert read("inf,NA,2020,x\n1,2,3,4\n5,6,7,8\n").names == ("inf", "NA", "2020", "x")


def test_one_column():
    assert columns(read("real wage\n1.5\n2\n")) == {"real wage": [1.5, 2]}
    assert columns(read("x\n1,5\n2,25\n", decimal="comma")) == {"x": [1.5, 2.25]}


def test_a_duplicate_name_is_an_error_only_when_used():
    table = read("t,x,t,x,y\n1,2,1,3,4\n")
    table.load(table.names)
    assert (column(table, "y"), table.texts("t")) == ([4], ["1"])
    for use in (table.numbers, table.texts):
        with pytest.raises(SimeqError, match="named 'x': columns 2 and 4"):
            use("x")


@pytest.mark.parametrize(
    ("data", "x"),
    [
        ("x,y\n1.234,5.678\n", 1.234),
        ("x;y\n1.234;0.678\n", 1.234),
        ("x;y\n1.234;5,6\n", 1234),
        ("x;y\n1.234;1.234.567\n", 1234),
        ("x;y\n1,234;5,6\n", 1.234),
        ('x,y\n"1,234",5.6\n', 1234),
        ('x,y\n1.234,"5,6"\n', 1234),
        ("t;x;y\n1990.1;1.234;5,6\n", 1234),
        ("x;y\n1.234;1\n" + "1;1\n" * 5000 + "1;0,5\n", 1234),
    ],
    ids=lambda value: str(value)[:30],
)
def test_the_file_settles_the_decimal_mark(data, x):
    assert read(data).numbers("x")[0] == x


@pytest.mark.parametrize(
    "data",
    ["x;y\n1.234;5\n", "x\ty\n1.234\t5\n", "x;y;z;w\n1.234;5;1.5;2,5\n", 'x,y,z\n1.234,5,"1,234"\n',
     "x;y\n1.234;5\nSource: table 2.1;\n"],
)  # fmt: skip
def test_an_unsettled_decimal_mark_is_asked_for(data):
    assert column(read(data), "y") == [5]
    with pytest.raises(SimeqError, match=r"line 2, column 'x'.*1\.234 or 1234.*--decimal"):
        read(data).numbers("x")
    assert [column(read(data, decimal=mark), "x") for mark in ("point", "comma")] == [[1.234], [1234]]


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        ("", {}, "is empty"),
        ("x,y\n", {}, "no rows of data"),
        ("1,2\n3,4\n", {}, "no row of column names"),
        ("x,y\n1,2\n3,4,5\n6,7\n", {}, "line 3: 3 cells, where the header has 2"),
        ("x,y\n1,2,5\n2,3,5\n", {}, "line 2: 3 cells"),
        ("x,y,\n1,2,\n1,200,3,\n4,5,\n", {}, "line 3: 4 cells"),
        ("x y z\n1 2 3\n4 5\n6 7 8\n", {}, "line 3: 2 cells"),
        ('x,y\n1,"a\n2,b\n3,"c\n', {}, "line 2: a quotation mark"),
        ("x;y\n1,5;2,5\n1.5;2\n", {}, "line 3, column 'x'.*decimal mark ','"),
        (CLEAN, {"delimiter": "ab"}, "cannot be a delimiter"),
        (CLEAN, {"encoding": "ascii"}, "not ascii text"),
        (CLEAN, {"sheet": "1"}, "--sheet does not apply"),
    ],
)
def test_refusals(data, options, message):
    with pytest.raises(SimeqError, match=message):
        read(data, **options).numbers("x")


def test_a_short_row_is_filled_with_a_warning():
    table = read(CLEAN + "1923,50\n")
    assert column(table, "P")[-1] is None
    assert "line 5: shorter than the header" in table.warnings[0].message


def test_stated_delimiter_and_encoding():
    assert columns(read(CLEAN.replace(",", "~").encode("cp850"), delimiter="~", encoding="cp850")) == VALUES
    assert columns(read(CLEAN.replace(",", "\t"), delimiter="tab")) == VALUES
    assert columns(read(SPACED, delimiter="space")) == VALUES
