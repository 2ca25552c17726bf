"""Lags follow dates and units, whether the file or `setobs` gives them."""

import random

import numpy as np
import pytest

from simeq_cli.data.dating import detect_timeline
from simeq_cli.data.setobs import declare_timeline, panel_timeline
from simeq_cli.errors import SimeqError
from simeq_cli.readers import read_table
from simeq_cli.readers.frame import table_from_frame
from simeq_cli.readers.table import ReadOptions

OPTIONS = ReadOptions()
PANEL = "firm,year,x b,1990,1 b,1991,2 b,1992,3 a,1992,4 a,1991,5 a,1990,6"


def table(rows):
    return read_table(rows.replace(" ", "\n").encode(), "d.csv", OPTIONS)


def detected(rows):
    return detect_timeline(table(rows), OPTIONS)


def lags(timeline, lag=1):
    return timeline.source_rows(lag).tolist()


@pytest.mark.parametrize(
    "rows",
    [
        "year,x 1992,1 1991,2 1990,3",
        "x,Año 1,1992 2,1991 3,1990",
        "x,date 1,1990Q3 2,1990Q2 3,1990Q1",
        "t,x 3,1 2,2 1,3",
        "year,quarter,x 1991,1,1 1990,4,2 1990,3,3",
        "mes,año,x ene,1991,1 dic,1990,2 nov,1990,3",
    ],
)
def test_newest_first(rows):
    timeline = detected(rows)
    assert (lags(timeline), lags(timeline, -1), timeline.order.tolist()) == (
        [1, 2, -1],
        [-1, 0, 1],
        [2, 1, 0],
    )
    assert not timeline.lag_warnings


def test_a_skipped_period_gives_a_missing_lag_and_a_warning():
    timeline = detected("year,x 1990,1 1991,2 1993,3 1994,4")
    assert (lags(timeline), lags(timeline, 2)) == ([-1, 0, -1, 2], [-1, -1, 1, -1])
    assert "skip 1 period between 1991 and 1993" in timeline.lag_warnings[0].message
    assert not timeline.warnings


def test_repeated_dates_are_an_error_only_when_order_matters():
    timeline = detected(PANEL)
    assert (timeline.kind, timeline.period_of("2")) == ("undated", 2)
    for use in (lambda: timeline.source_rows(1), lambda: timeline.period_of("1991")):
        with pytest.raises(SimeqError, match=r"1990 is in both line 2 and line 7.*--panel-vars"):
            use()


def test_a_count_of_the_rows_does_not_excuse_repeated_dates():
    with pytest.raises(SimeqError, match="1990 is in both"):
        detected("t,year 1,1990 2,1991 3,1990 4,1991").source_rows(1)


def test_panel_with_named_units():
    panel = panel_timeline(table(PANEL), "firm", "year", OPTIONS)
    assert (panel.kind, panel.label(3), panel.order.tolist()) == ("panel", "a:1992", [5, 4, 3, 0, 1, 2])
    assert (lags(panel), lags(panel, -1)) == ([-1, 0, 1, 4, 5, -1], [1, 2, -1, -1, 3, 4])
    assert not panel.lag_warnings


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("id,year 1,1990 1,1990", "line 2 and line 3 both have id 1 and year 1990"),
        ("id,year 1,1990 NA,1991", "line 3, column 'id': the unit is missing"),
        ("id,year 1,1990 1,NA", "line 3, column 'year': the date is missing"),
    ],
)
def test_faulty_panels(rows, message):
    with pytest.raises(SimeqError, match=message):
        panel_timeline(table(rows), "id", "year", OPTIONS)


@pytest.mark.parametrize("share", [0.3, 0.9, 1])
def test_lags_of_a_shuffled_panel_match_a_plain_search(share):
    rng = random.Random(2)
    pairs = [(unit, year) for unit in range(60) for year in range(1990, 2010) if rng.random() < share]
    rng.shuffle(pairs)
    units, years = np.array(pairs).T
    panel = panel_timeline(table_from_frame({"id": units, "year": years}, "data"), "id", "year", OPTIONS)
    rows = {pair: row for row, pair in enumerate(pairs)}
    for lag in (0, 1, -1, 3, 19, -20, 1000):
        assert lags(panel, lag) == [rows.get((unit, year - lag), -1) for unit, year in pairs]


@pytest.mark.parametrize(
    ("frequency", "start", "structure", "labels"),
    [
        (4, "1950:4", "time-series", ["1950:4", "1951:1"]),
        (12, "1950.12", None, ["1950:12", "1951:01"]),
        (1, "1950", None, ["1950", "1951"]),
        (10, "1950", "time-series", ["1950", "1960"]),
        (5, "1950-01-06", "time-series", ["1950-01-06", "1950-01-09"]),
        (52, "1950-01-06", "time-series", ["1950-01-06", "1950-01-13"]),
        (5, "1", "time-series", ["1", "2"]),
        (24, "1:24", "special-time-series", ["1:24", "2:01"]),
        (1, "1", None, ["1", "2"]),
        (2, "1:1", "stacked-time-series", ["1:1", "1:2"]),
        (2, "1:1", "stacked-cross-section", ["1:1", "2:1"]),
    ],
)
def test_setobs_on_undated_rows(frequency, start, structure, labels):
    timeline = declare_timeline(detected("x,y 5,1 3,1 8,1 1,1"), frequency, start, structure)
    assert [timeline.label(0), timeline.label(1)] == labels
    assert not timeline.warnings


@pytest.mark.parametrize(
    "arguments",
    [
        (4, "1950:5", None),
        (0, "1", None),
        (4, "1950:1", "cross-section"),
        (3, "1:1", "stacked-time-series"),
        (5, "1950-01-07", None),
        (1, "1", "spatial"),
    ],
)
def test_impossible_setobs(arguments):
    with pytest.raises(SimeqError):
        declare_timeline(detected("x,y 5,1 3,1 8,1 1,1"), *arguments)


def test_setobs_that_agrees_keeps_gaps_and_order():
    timeline = declare_timeline(detected("date,x 1990Q4,1 1990Q2,2 1990Q1,3"), 4, "1990:1", "time-series")
    assert lags(timeline) == [-1, 2, -1]
    assert timeline.lag_warnings and not timeline.warnings


def test_setobs_that_disagrees_warns_and_keeps_the_order():
    timeline = declare_timeline(detected("date,x 1990Q4,1 1990Q2,2 1990Q1,3"), 1, "1", "time-series")
    assert lags(timeline) == [1, 2, -1]
    assert "overrules the file's own dates, 1990:1 to 1990:4" in timeline.warnings[0].message


@pytest.mark.parametrize("structure", ["cross-section", "time-series"])
def test_setobs_that_ignores_a_panel_warns(structure):
    for current in (detected(PANEL), panel_timeline(table(PANEL), "firm", "year", OPTIONS)):
        assert declare_timeline(current, 1, "1", structure).warnings


def test_setobs_may_divide_repeated_years():
    timeline = declare_timeline(detected("year,x 1990,1 1990,2 1991,3"), 4, "1990:3", None)
    assert lags(timeline) == [-1, 0, 1] and not timeline.warnings


def test_stacked_setobs_is_checked_against_the_dates():
    panel = declare_timeline(detected(PANEL), 3, "1:1", "stacked-time-series")
    assert (lags(panel), panel.label(3), panel.warnings) == ([-1, 0, 1, 4, 5, -1], "2:1992", [])
    with pytest.raises(SimeqError, match="both are dated 1992"):
        declare_timeline(detected(PANEL), 2, "1:1", "stacked-time-series")


@pytest.mark.parametrize("first", ["price", "year"])
def test_a_long_file_without_usable_dates_is_only_previewed(first):
    long = table_from_frame({first: np.random.default_rng(0).integers(1900, 2000, 5000)}, "data")
    long.texts = long.numbers = None
    assert detect_timeline(long, OPTIONS).kind == "undated"


@pytest.mark.parametrize("lag", [0, 2, -2, 3, -4, 9])
def test_undated_rows_lag_by_their_order(lag):
    expected = [row - lag if 0 <= row - lag < 4 else -1 for row in range(4)]
    assert lags(detected("x,y 5,1 3,1 8,1 1,1"), lag) == expected


def test_a_long_count_of_periods():
    timeline = detect_timeline(table_from_frame({"t": np.arange(5000, 0, -1)}, "data"), OPTIONS)
    assert (timeline.label(0), lags(timeline)) == ("5000", [*range(1, 5000), -1])


@pytest.mark.parametrize("rows", ["id,t 1,1 1,2 2,1 2,2", "id,period 1,1 2,1 1,2 2,2"])
def test_an_undeclared_panel_of_two_periods_is_caught(rows):
    with pytest.raises(SimeqError, match="--panel-vars"):
        detected(rows).source_rows(1)


def test_a_panel_written_with_exponents():
    rows = " ".join(f"{unit:.18e},{year:.18e},1" for unit in (1, 2) for year in (1991, 1990))
    panel = panel_timeline(table(f"firm,year,x {rows}"), "firm", "year", OPTIONS)
    assert (panel.label(0), lags(panel)) == ("1:1991", [1, -1, 3, -1])
