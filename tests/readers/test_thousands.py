"""A thousands separator is never read as a decimal mark in silence."""

import io
from decimal import Decimal

import pandas as pd
import polars as pl
import pytest
from readers.downloads import lines
from readers.reading import column, opened, read, workbook

import simeq_cli
from simeq_cli.errors import SimeqError
from simeq_cli.readers.frame import table_from_frame
from simeq_cli.readers.table import ReadOptions

CELLS = ["1.069", "1.164", "739", "12.100", "893"]
THOUSANDS = [1069, 1164, 739, 12100, 893]
DECIMALS = [1.069, 1.164, 739, 12.1, 893]


def beside(name, others, delimiter=";", cells=CELLS):
    return "".join(
        f"{x}{delimiter}{other}\n" for x, other in zip(["x", *cells], [name, *others], strict=True)
    )


@pytest.mark.parametrize(
    ("name", "codes"),
    [
        ("Código", ["10.5", "47.11", "3.2", "8.9", "61.0"]),
        ("when", ["1990.3", "1990.4", "1991.1", "1991.2", "1991.3"]),
    ],
)
def test_codes_do_not_settle_the_decimal_mark(name, codes):
    with pytest.raises(SimeqError, match=r"1\.069 or 1069.*--decimal"):
        read(beside(name, codes)).numbers("x")
    assert column(read(beside(name, codes)), name) == list(map(float, codes))
    assert column(read(beside(name, codes), decimal="comma"), "x") == THOUSANDS


@pytest.mark.parametrize(
    ("data", "mark"),
    [
        (beside("y", "abcde", ","), "comma"),
        (beside("y", ["5.5", "0.25", "7", "1.5", "3"]), "comma"),
        (beside("y", ["5.5", "0.25", "7", "1.5", "3"]).replace(".", ","), "point"),
    ],
)
@pytest.mark.parametrize("copies", [1, 5000])
def test_a_column_that_looks_like_thousands_gets_a_warning(data, mark, copies):
    data += data.partition("\n")[2] * (copies - 1)
    table = read(data)
    assert column(table, "x") == DECIMALS * copies
    assert ["looks like thousands" in warning.message for warning in table.warnings] == [True]
    for stated in "point", "comma":
        table = read(data, decimal=stated)
        if stated == mark:
            assert column(table, "x") == THOUSANDS * copies
        else:
            assert column(table, "x") == DECIMALS * copies
        assert not table.warnings


@pytest.mark.parametrize("other", ["2", "0", "1500", "739.000", "0.739", "73.9"])
def test_three_decimals_alone_are_no_cause_for_alarm(other):
    table = read(beside("y", "abc", ",", ["1.069", "1.164", other]))
    assert (column(table, "x"), table.warnings) == ([1.069, 1.164, float(other)], [])


def stata(cells, decimal=None):
    pd.DataFrame({"x": cells}).to_stata(file := io.BytesIO(), write_index=False)
    return read(file.getvalue(), decimal=decimal)


def parquet(cells, decimal=None):
    pl.DataFrame({"x": cells}).write_parquet(file := io.BytesIO())
    return read(file.getvalue(), decimal=decimal)


def frame(cells, decimal=None):
    return table_from_frame(pd.DataFrame({"x": cells}), "data", ReadOptions(decimal=decimal))


def sheet(cells, decimal=None):
    return read(workbook(data=[[cell] for cell in ["x", *cells]]), decimal=decimal)


@pytest.mark.parametrize("stored", [stata, parquet, frame, sheet])
def test_numbers_stored_as_text(stored):
    with pytest.raises(SimeqError, match=r"1\.069 or 1069.*--decimal"):
        stored(CELLS).numbers("x")
    assert column(stored(CELLS, "comma"), "x") == THOUSANDS
    assert column(stored(CELLS, "point"), "x") == DECIMALS
    assert column(stored(["1.069", "2,5"]), "x") == [1069, 2.5]
    assert column(stored(["1.069", "2.5"]), "x") == [1.069, 2.5]


def test_the_decimal_mark_leaves_stored_numbers_alone():
    cells = [1.069, Decimal("1.250"), "1.164", True, None]
    assert column(frame(cells, "comma"), "x") == [1.069, 1.25, 1164, 1, None]


def test_the_decimal_mark_reaches_a_data_frame():
    data = pd.DataFrame({"x": CELLS, "y": [3, 1, 4, 1, 5]})
    result = simeq_cli.loads("equation x const", data, decimal="comma").estimate()
    assert result.equations[0].coefficients[0].estimate == pytest.approx(sum(THOUSANDS) / 5)


@pytest.mark.parametrize("name", ["Id", "gasto_ID", "COD", "Código"])
def test_a_decimal_comma_is_evidence_in_any_column(name):
    table = read(beside(name, ["36,87", "15,2", "30,01", "24,9", "25,5"]))
    assert (column(table, name)[0], column(table, "x"), table.warnings) == (36.87, THOUSANDS, [])


THREE_PLACES = ["21.123", "7.333", "16.254", "13.296", "13.641"]


@pytest.mark.parametrize("delimiter", ";\t")
@pytest.mark.parametrize("name", ["u", "Id"])
def test_rates_that_fill_a_range_show_a_decimal_point(name, delimiter):
    table = read(beside(name, [5.1, 5.3, 5.2, 5.5, 5.4], delimiter, THREE_PLACES))
    assert (column(table, "x")[0], table.warnings) == (21.123, [])


@pytest.mark.parametrize(
    ("name", "labels"),
    [("Fecha", [f"{month:02}.2000" for month in range(1, 6)]), ("CNAE2009", [10.1, 10.5, 11.0, 13.2, 14.1])],
)
def test_dotted_months_and_codes_do_not_settle_the_decimal_mark(name, labels):
    with pytest.raises(SimeqError, match=r"21\.123 or 21123.*--decimal"):
        read(beside(name, labels, cells=THREE_PLACES)).numbers("x")


@pytest.mark.parametrize(
    "labels", [[10.1, 10.5, 11.0, 13.2, 14.1], [1.1, 1.2, 1.3, 2.1, 2.2], [2000 + q / 4 for q in range(5)]]
)
def test_a_point_in_labels_alone_is_doubted_between_semicolons(labels):
    rows = [("name", "n", "x"), *zip("abcde", labels, THREE_PLACES, strict=True)]
    data = "".join(";".join(map(str, row)) + "\n" for row in rows)
    table = read(data)
    assert column(table, "x")[0] == 21.123
    assert ["looks like thousands" in warning.message for warning in table.warnings] == [True]
    for table in read(data, decimal="point"), read(data.replace(";", ",")):
        assert (column(table, "x")[0], table.warnings) == (21.123, [])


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
