"""Files that gretl, R and pandas wrote, kept in files/, and others made here. All figures are made up."""

import io
import struct
import sys
import zipfile
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd
import pyreadstat
import pytest
from readers.reading import column, opened

from simeq_cli.data.dating import detect_timeline
from simeq_cli.data.files import find_data_file
from simeq_cli.errors import SimeqError
from simeq_cli.readers.table import ReadOptions

FILES = Path(__file__).parent / "files"


def stored(name, *names, **options):
    return opened((FILES / name).read_bytes(), names, **options)


def dates(table):
    timeline = detect_timeline(table, ReadOptions())
    return [timeline.label(row) for row in range(table.size)]


def zipped(**members):
    with zipfile.ZipFile(raw := io.BytesIO(), "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return raw.getvalue()


def test_gretl_binary_files():
    table = stored("monthly.gdtb")
    assert (column(table, "x"), table.texts("s")) == ([1.5, None, 3, 4], ["low", "high", "high", "low"])
    assert dates(table) == ["1990:10", "1990:11", "1990:12", "1991:01"]
    assert dates(stored("panel.gdtb"))[2:4] == ["acme:1990:4", "bolt:1990:2"]
    with pytest.raises(SimeqError, match="damaged"):
        opened((FILES / "monthly.gdtb").read_bytes()[:-3])


def test_the_older_zipped_gretl_file():
    xml = (
        '<gretldata frequency="1" startobs="1990" type="time-series" binary="little-endian">'
        '<variable name="x"/><variable name="y"/><observations count="2"/></gretldata>'
    )
    values = b"gretl-bin:little-endian\0" + struct.pack("<4d", 1, 2, 3, sys.float_info.max)
    table = opened(zipped(**{"data.xml": xml, "data.bin": values}))
    assert (column(table, "x"), column(table, "y"), dates(table)) == ([1, 2], [3, None], ["1990", "1991"])


def test_the_data_frames_of_an_r_workspace():
    table = stored("frames.RData", "x")
    assert [column(table, name) for name in "xnb"] == [[1.5, None, 3], [1, None, 3], [1, None, 0]]
    assert (table.texts("f"), dates(table)) == (["low", "high", "low"], ["1990:03", "1990:02", "1990:01"])
    assert not table.warnings
    for other in stored("frames.RData", "z"), stored("frames.RData", sheet="other"):
        assert (column(other, "z"), other.texts("obs")) == ([1, 2], ["a", "b"])
    assert [warning.kind for warning in stored("frames.RData").warnings] == ["other-sheets"]


def test_a_time_series_from_r():
    table = stored("ts.RData")
    assert (column(table, "b")[:2], dates(table)[3:5]) == ([8, 7], ["1990:4", "1991:1"])


@pytest.mark.parametrize("write", [pyreadstat.write_sav, pyreadstat.write_xport])
def test_spss_and_sas(tmp_path, write):
    write(pd.DataFrame({"x": [1.5, None], "day": [date(1991, 1, 1), date(1990, 1, 1)]}), tmp_path / "d")
    table = opened((tmp_path / "d").read_bytes())
    assert (column(table, "x"), dates(table)) == ([1.5, None], ["1991", "1990"])


def test_a_missing_library_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "rdata", None)
    with pytest.raises(SimeqError, match=r"needs rdata.*simeq\[formats\]"):
        stored("frames.RData")


def test_old_and_open_workbooks():
    assert stored("old.xls").size == 20
    number = '<table:table-cell office:value-type="float" office:value="{}"/>'
    text = '<table:table-cell office:value-type="string"><text:p>x</text:p></table:table-cell>'
    rows = "".join(f"<table:table-row>{cell}</table:table-row>" for cell in (text, *map(number.format, "12")))
    table = f'<table:table table:name="d">{rows}</table:table>'
    members = {
        "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
        "META-INF/manifest.xml": "<manifest/>",
        "content.xml": f"<office:spreadsheet>{table}</office:spreadsheet>",
    }
    assert column(opened(zipped(**members)), "x") == [1, 2]


def test_the_index_that_pandas_wrote_to_parquet():
    assert dates(stored("year_index.parquet"))[:2] == ["2013", "2012"]
    assert dates(stored("weekly.parquet")) == ["1990-01-21", "1990-01-14", "1990-01-07"]


@pytest.mark.parametrize("version", [114, 117, 118])
def test_value_labels_in_stata(version):
    labels = {"sex": {1: "man", 2: "woman"}}
    frame = pd.DataFrame({"x": [5.0, 6, 7], "sex": np.array([2, 1, 3], np.int8)})
    frame.to_stata(file := io.BytesIO(), write_index=False, value_labels=labels, version=version)
    table = opened(file.getvalue())
    assert (column(table, "sex"), table.texts("sex")) == ([2, 1, 3], ["woman", "man", "3"])


def test_a_panel_that_xtset_declared():
    frame = pd.DataFrame({"id": [7, 7, 9, 9], "wave": [2, 1, 1, 2]})
    frame.to_stata(file := io.BytesIO(), write_index=False, version=114)
    raw, settings = file.getvalue(), b""
    for name, variable in (b"iis", b"id\0"), (b"tis", b"wave\0"):
        field = b"_dta".ljust(33, b"\0") + name.ljust(33, b"\0") + variable
        settings += struct.pack("<bi", 1, len(field)) + field
    # They go before the five zero bytes that precede the values.
    at = len(raw) - 5 - 4 * frame.size
    assert dates(opened(raw[:at] + settings + raw[at:])) == ["7:2", "7:1", "9:1", "9:2"]


@pytest.mark.parametrize("home", ["Roaming/gretl", "Library/Application Support/gretl"])
def test_the_data_that_gretl_downloaded(tmp_path, monkeypatch, home):
    for variable, folder in ("HOME", ""), ("USERPROFILE", ""), ("APPDATA", "Roaming"):
        monkeypatch.setenv(variable, str(tmp_path / folder))
    (file := tmp_path / home / "data" / "book" / "chapter9.gdt").parent.mkdir(parents=True)
    file.touch()
    assert find_data_file("chapter9", tmp_path, []) == file
