"""Stata, Parquet and data frames."""

import io
import subprocess
import sys
from datetime import date
from decimal import Decimal
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pytest
from readers.reading import read_parquet, read_stata

from simeq_cli import limits
from simeq_cli.data.dating import detect_timeline
from simeq_cli.errors import SimeqError
from simeq_cli.readers.frame import table_from_frame
from simeq_cli.readers.table import ReadOptions


def from_stata(columns, **options):
    pd.DataFrame(columns).to_stata(file := io.BytesIO(), write_index=False, **options)
    return read_stata(file.getvalue(), "data")


def from_parquet(columns):
    pl.DataFrame(columns).write_parquet(file := io.BytesIO())
    return read_parquet(file.getvalue(), "data")


def from_pandas(columns, index=None):
    return table_from_frame(pd.DataFrame(columns, index=index), "data")


def from_mapping(columns):
    return table_from_frame(columns, "data")


def dates(table):
    timeline = detect_timeline(table, ReadOptions())
    return timeline.label(0), timeline.source_rows(1).tolist()


@pytest.mark.parametrize("read", [from_stata, from_parquet, from_pandas, from_mapping])
def test_numbers_missing_values_and_text(read):
    table = read(
        {"x": [0.1, None, 3.0], "n": [1, 2, 3], "word": ["1.5", "NA", "many"], "s": ["1", "", "-2e1"]}
    )
    assert (table.names, table.size) == (("x", "n", "word", "s"), 3)
    np.testing.assert_array_equal(table.numbers("x"), [0.1, np.nan, 3])
    np.testing.assert_array_equal(table.numbers("s"), [1, np.nan, -20])
    assert (table.texts("x"), table.preview("n", 2)) == (["0.1", "", "3"], ["1", "2"])
    with pytest.raises(SimeqError, match="row 3, column 'word': 'many' is not a number"):
        table.numbers("word")


@pytest.mark.parametrize("read", [from_stata, from_parquet, from_pandas, from_mapping])
def test_text_is_read_as_in_a_text_file(read):
    table = read({"rate": ["5.5%", "7%", "n.a."], "some": ["5.5%", "7", "x"]})
    np.testing.assert_array_equal(table.numbers("rate"), [5.5, 7, np.nan])
    assert not table.warnings
    assert table.numbers_at("some", slice(2)).tolist() == [5.5, 7]
    assert "only some cells have %" in table.warnings[0].message


@pytest.mark.parametrize("read", [from_parquet, from_pandas, from_mapping])
def test_other_types(read):
    days = [date(1990, month, 1) for month in (3, 2, 1)]
    money = [Decimal("1.25"), None, Decimal("2.00")]
    table = read({"yes": [True, None, False], "money": money, "big": [1.0, np.inf, 2.0], "ds": days})
    np.testing.assert_array_equal(table.numbers("yes"), [1, np.nan, 0])
    np.testing.assert_array_equal(table.numbers("money"), [1.25, np.nan, 2])
    assert dates(table) == ("1990:03", [1, 2, -1])
    with pytest.raises(SimeqError, match="row 2, column 'big': the value is infinite"):
        table.numbers("big")
    with pytest.raises(SimeqError, match="row 1, column 'ds'"):
        table.numbers("ds")


@pytest.mark.parametrize("version", [114, 117, 118])
def test_stata_value_labels_stay_numeric(version):
    table = from_stata({"sex": [1, 2]}, value_labels={"sex": {1: "man", 2: "woman"}}, version=version)
    assert table.numbers("sex").tolist() == [1, 2]


@pytest.mark.parametrize(
    ("form", "frequency", "label", "number"),
    [
        ("ty", "YS", "1963", 1963),
        ("tq", "QS", "1961:3", 6),
        ("tm", "MS", "1961:03", 14),
        ("td", "D", "1961-01-03", 368),
        ("tc", "D", "1961-01-03", 368 * 86_400_000),
    ],
)
def test_stata_dates(form, frequency, label, number):
    when = pd.date_range("1961-01-01", periods=3, freq=frequency)[::-1]
    table = from_stata({"x": [5, 1, 9], "when": when}, convert_dates={"when": form})
    assert dates(table) == (label, [1, 2, -1])
    assert table.numbers("when")[0] == number


def test_a_parquet_path_is_no_pattern_and_neither_is_a_name(tmp_path):
    for name, value in (("a[1].parquet", 1), ("a1.parquet", 2)):
        with (tmp_path / name).open("wb") as file:
            pl.DataFrame({"^x.*$": [value], "xy": [7], "*": [8]}).write_parquet(file)
    table = read_parquet(tmp_path / "a[1].parquet", "data")
    assert [table.numbers(name)[0] for name in table.names] == [1, 7, 8]
    with pytest.raises(SimeqError, match="cannot read"):
        read_parquet(tmp_path / "*.parquet", "data")


def test_parquet_row_limit(monkeypatch):
    monkeypatch.setattr(limits, "PARQUET_ROWS", 2)
    with pytest.raises(SimeqError, match="the limit is 2"):
        from_parquet({"x": [1, 2, 3]})


@pytest.mark.parametrize(
    ("index", "label"),
    [
        (pd.period_range("1990Q1", periods=3, freq="Q"), "1990:3"),
        (pd.period_range("1990", periods=3, freq="Y"), "1992"),
        (pd.period_range("1990-01", periods=3, freq="M"), "1990:03"),
        (pd.period_range("1990-01-01", periods=3, freq="W"), "1990-01-21"),
        (pd.date_range("1990-01-01", periods=3, freq="MS", tz="+09:00"), "1990:03"),
        (pd.RangeIndex(1990, 1993), "1992"),
        (pd.Index([1990, 1991, 1992], name="year"), "1992"),
        (pd.Index(["1990Q1", "1990Q2", "1990Q3"]), "1990:3"),
        (pd.MultiIndex.from_tuples([(1990, 3), (1990, 4), (1991, 1)], names=["year", "quarter"]), "1991:1"),
    ],
)
def test_the_index_dates_a_frame(index, label):
    table = from_pandas({"x": [5, 1, 9]}, index[::-1])
    assert table.names[0] == "x"
    assert dates(table) == (label, [1, 2, -1])
    assert dates(from_mapping({"x": pd.Series([5, 1, 9], index[::-1]), "y": [1, 1, 1]})) == dates(table)


def test_two_index_levels_make_a_panel():
    index = pd.MultiIndex.from_product([["a", "b"], [1990, 1991]], names=["firm", "year"])
    for levels in (index, index.swaplevel()):
        assert dates(from_pandas({"x": range(4)}, levels)) == ("a:1990", [-1, 0, -1, 2])


def test_an_index_left_by_slicing_does_not_hide_a_panel():
    with pytest.raises(SimeqError, match="1990 is in both"):
        dates(from_pandas({"year": [1990, 1991, 1990, 1991]}, range(1600, 1604)))


def test_nullable_categorical_and_masked_columns():
    columns = {kind: pd.Series([1, None], dtype=kind) for kind in ("Int64", "Float64", "boolean", "category")}
    table = from_mapping({**columns, "masked": np.ma.array([1, 2], mask=[False, True])})
    for name in table.names:
        np.testing.assert_array_equal(table.numbers(name), [1, np.nan])


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ({"x": [1, 2], "y": [1]}, "'y' is of length 1, and 'x' of length 2"),
        ({"x": [[1, 2], [3]]}, "'x' is not a column"),
        ({"x": 1}, "'x' is not a column"),
        ({}, "holds no data"),
        ([1, 2], "a list cannot serve as data"),
        ({"x": pd.Series([1, 2]), "y": pd.Series([1, 2], [1, 0])}, "different indexes"),
        (pd.DataFrame([[1, 2]], columns=["x", "x"]), "more than one column named 'x'"),
    ],
)
def test_unusable_frames(data, message):
    with pytest.raises(SimeqError, match=message):
        table_from_frame(data, "data").numbers("x")


def test_a_mapping_needs_no_pandas():
    code = (
        "import sys; from simeq_cli.readers.frame import table_from_frame;"
        "table_from_frame({'x': [1]}, 'data').numbers('x'); assert 'pandas' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", code], check=True, cwd=Path(__file__).parents[2])


@pytest.mark.parametrize(
    ("frequency", "label"), [("Y-DEC", "1972"), ("Q-DEC", "1970:3"), ("D", "1970-01-03")]
)
def test_periods_that_pandas_wrote_to_parquet(frequency, label):
    kind = pl.Extension("pandas.period", pl.Int64, f'{{"freq": "{frequency}"}}')
    assert dates(from_parquet({"x": [5, 1, 9], "p": pl.Series([2, 1, 0]).ext.to(kind)})) == (
        label,
        [1, 2, -1],
    )
