import numpy as np
import pytest
from readers.reading import read_gdt

from simeq_cli import limits
from simeq_cli.data.dating import detect_timeline
from simeq_cli.data.setobs import declare_timeline
from simeq_cli.errors import SimeqError
from simeq_cli.readers.table import ReadOptions


def gdt(kind="cross-section", frequency=1, start=1, names="x y", rows=None, marks=None, extra=""):
    rows = rows or ["1.5 1", "NA 1", "3 2", "4e2 2"]
    variables = "".join(f'<variable name="{name}"/>' for name in names.split())
    cells = "".join(f"<obs {mark}>{row} </obs>" for mark, row in zip(marks or [""] * 9, rows, strict=False))
    return (
        '<?xml version="1.0"?><!DOCTYPE gretldata SYSTEM "gretldata.dtd">'
        f'<gretldata frequency="{frequency}" startobs="{start}" type="{kind}">'
        f"<variables>{variables}</variables>"
        f'<observations count="{len(rows)}">{cells}</observations>{extra}</gretldata>'
    ).encode()


def timeline_of(raw):
    return detect_timeline(read_gdt(raw, "d.gdt"), ReadOptions())


def labels(timeline):
    return " ".join(map(timeline.label, range(timeline.size)))


def labelled(names):
    return [f'label="{name}"' for name in names.split()]


def test_values():
    table = read_gdt(gdt(), "d.gdt")
    assert table.names == ("x", "y")
    np.testing.assert_array_equal(table.numbers("x"), [1.5, np.nan, 3, 400])
    assert table.texts("x") == ["1.5", "", "3", "400"]


def test_a_stated_mark_for_missing_values():
    raw = gdt(rows=["-999 1"]).replace(b"<observations", b'<observations missval="-999"')
    assert np.isnan(read_gdt(raw, "d.gdt").numbers("x")[0])


@pytest.mark.parametrize(
    ("kind", "frequency", "start", "expected"),
    [
        ("time-series", 1, 1920, "1920 1921 1922 1923"),
        ("time-series", 4, "1950:3", "1950:3 1950:4 1951:1 1951:2"),
        ("time-series", 12, "1950.10", "1950:10 1950:11 1950:12 1951:01"),
        ("time-series", 5, "1950/01/05", "1950-01-05 1950-01-06 1950-01-09 1950-01-10"),
        ("time-series", 5, 1, "1 2 3 4"),
        ("time-series", "special:3", "1:1", "1:1 1:2 1:3 2:1"),
        ("stacked-time-series", 2, "1:1", "1:1 1:2 2:1 2:2"),
        ("stacked-cross-section", 2, "1:1", "1:1 2:1 1:2 2:2"),
    ],
)
def test_dates(kind, frequency, start, expected):
    assert labels(timeline_of(gdt(kind, frequency, start))) == expected


def test_labels_name_the_rows_of_a_cross_section():
    timeline = timeline_of(gdt(marks=labelled("ES CL PE AR")))
    assert (timeline.kind, labels(timeline), timeline.period_of("PE")) == ("undated", "ES CL PE AR", 3)


def test_labels_show_the_holidays_of_daily_data():
    days = "1980-02-14 1980-02-15 1980-02-19 1980-02-20"
    timeline = timeline_of(gdt("time-series", 5, "1980-02-14", marks=labelled(days)))
    assert (labels(timeline), timeline.source_rows(1).tolist()) == (days, [-1, 0, -1, 2])
    assert "setobs" in timeline.lag_warnings[0].hint


@pytest.mark.parametrize(
    ("frequency", "start", "expected"),
    [(1, 1935, "1936"), (12, "1990.1", "1990:11"), (5, 726469, "1990-01-03")],
)
def test_panel_with_dates_and_named_units(frequency, start, expected):
    extra = (
        r'<string-tables><valstrings count="2" owner="y">"A &amp; B" "\"C\"" </valstrings></string-tables>'
        f'<panel-info group-names="y" time-frequency="{frequency}" time-start="{start}"/>'
    )
    table = read_gdt(gdt("stacked-time-series", 2, "1:1", extra=extra), "d.gdt")
    panel = detect_timeline(table, ReadOptions())
    assert (panel.label(1), panel.source_rows(1).tolist()) == (f"A & B:{expected}", [-1, 0, -1, 2])
    assert table.texts("y")[-1] == '"C"' and not table.warnings
    assert table.numbers("y").tolist() == [1, 1, 2, 2] and "codes" in table.warnings[0].message
    assert not declare_timeline(panel, 2, "1:1", "stacked-time-series").warnings
    assert declare_timeline(panel, 4, "1:1", "stacked-time-series").warnings


def test_panels_that_leave_rows_out():
    pairs = [(1, 1), (1, 3), (2, 1), (2, 2)]
    by_columns = gdt("stacked-time-series", 3, names="unit__ time__", rows=[f"{u} {t}" for u, t in pairs])
    by_marks = gdt("stacked-time-series", 3, marks=[f'unit="{u}" period="{t}"' for u, t in pairs])
    for raw in (by_columns, by_marks):
        assert timeline_of(raw).source_rows(1).tolist() == [-1, -1, -1, 2]


def test_an_undated_file_keeps_its_row_numbers_but_heeds_a_year_column():
    backwards = timeline_of(gdt(names="year", rows=["1992", "1991", "1990"]))
    assert backwards.kind == "undated" and backwards.lag_warnings
    with pytest.raises(SimeqError, match="1990 is in both"):
        timeline_of(gdt(names="year", rows=["1990", "1991", "1990"])).source_rows(1)


@pytest.mark.parametrize(
    ("raw", "message"),
    [
        (gdt(rows=["1 2", "3 four"]), "row 2 does not have one number"),
        (gdt(rows=["1 2", "3"]), "row 2 does not have one number"),
        (gdt().replace(b'count="4"', b'count="5"'), "announces 5 observations and holds 4"),
        (gdt()[:-5], "XML is broken"),
        (gdt().replace(b'.dtd"', b'.dtd" [<!ENTITY a "1">]'), "XML entities"),
        (gdt(rows=["1&a;2 3"]), "XML entities"),
        (gdt(extra="<a>" * 50), "nested too deeply"),
        (gdt("stacked-time-series", 3), "do not divide into blocks of 3"),
        (b"<html/>", "no <gretldata>"),
    ],
)
def test_damaged_files(raw, message):
    with pytest.raises(SimeqError, match=message):
        read_gdt(raw, "d.gdt")


def test_size_limit(monkeypatch):
    monkeypatch.setattr(limits, "GDT_BYTES", 100)
    with pytest.raises(SimeqError, match="its limit"):
        read_gdt(gdt(), "d.gdt")
