import gzip
import os
import subprocess
import sys
import threading
from pathlib import Path

import pytest
from readers.reading import columns, read, use_parser, workbook

from simeq_cli import limits, progress
from simeq_cli.errors import SimeqError
from simeq_cli.readers import read_table
from simeq_cli.readers.table import ReadOptions

DATA, VALUES = b"x,y\n1,2\n3,4\n", {"x": [1, 3], "y": [2, 4]}
ROOT = Path(__file__).parents[2]


@pytest.mark.parametrize("name", ["d.csv", "d.CSV.gz", "d.xlsx", "d"])
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_content_wins_over_the_name(tmp_path, name, pack):
    for raw in (DATA, workbook(data=[["x", "y"], [1, 2], [3, 4]])):
        (tmp_path / name).write_bytes(pack(raw))
        assert columns(read_table(tmp_path / name, "data", ReadOptions())) == VALUES


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_typed_formats_are_told_by_their_content(tmp_path, pack):
    import pandas as pd
    import polars as pl

    pl.DataFrame(VALUES).write_parquet(tmp_path / "parquet")
    for version in (114, 118):
        pd.DataFrame(VALUES).to_stata(tmp_path / f"stata{version}", write_index=False, version=version)
    (tmp_path / "gdt").write_text(
        '<?xml version="1.0"?><gretldata name="d" frequency="1" startobs="1" endobs="2" type="cross-section">'
        '<variables count="2"><variable name="x"/><variable name="y"/></variables>'
        '<observations count="2" labels="false"><obs>1 2</obs><obs>3 4</obs></observations></gretldata>'
    )
    for path in tmp_path.iterdir():
        assert columns(read(pack(path.read_bytes()), "-"), "xy") == VALUES


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_a_named_pipe(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    threading.Thread(target=pipe.write_bytes, args=[gzip.compress(DATA)], daemon=True).start()
    assert columns(read_table(pipe, "data", ReadOptions())) == VALUES


@pytest.mark.parametrize(
    ("name", "message"), [("", "is a folder"), ("no", "no such file"), ("\0", "cannot read")]
)
def test_paths_that_give_no_file(tmp_path, name, message):
    with pytest.raises(SimeqError, match=message):
        read_table(tmp_path / name, "data", ReadOptions())


def test_a_file_that_changes_between_passes(tmp_path, monkeypatch):
    use_parser(monkeypatch, "polars", 10_000)
    large = b"x,a,b,y\n" + b"1,2,3,4\n" * 10_000
    (path := tmp_path / "d.csv").write_bytes(large)
    table = read_table(path, "data", ReadOptions())
    table.numbers("x")
    path.write_bytes(large + b"5,6,7,8\n")
    with pytest.raises(SimeqError, match="changed while"):
        table.texts("y")


@pytest.mark.parametrize(
    ("raw", "message"),
    [
        (gzip.compress(DATA, mtime=0)[:-6], "gzip format: it is damaged"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "damaged workbook"),
        (b"<!DOCTYPE html>\n<html>", "HTML format"),
        (b"New MicroTSP Workfile\0", "EViews format"),
        (b"%PDF-1.4", "PDF"),
        (bytes(range(256)), "text"),
    ],
)
def test_other_content_is_named(raw, message):
    with pytest.raises(SimeqError, match=message):
        read(raw)


@pytest.mark.parametrize(
    ("limit", "raw", "message"),
    [
        ("FREELY_UNPACKED_BYTES", gzip.compress(DATA + b"1,2\n" * 100_000), "unpacks to more than"),
        ("DATA_LINE_BYTES", b"x" * 5000, "has a line of more than"),
        ("DATA_COLUMNS", b"x," * 2000, "more than 1,000 columns"),
    ],
    ids=["expansion", "line", "columns"],
)
def test_limits(monkeypatch, limit, raw, message):
    monkeypatch.setattr(limits, limit, 1000)
    with pytest.raises(SimeqError, match=message):
        columns(read(raw))


def test_reading_reports_progress(monkeypatch):
    use_parser(monkeypatch, "polars", 100)
    heard = []
    token = progress.listener.set(lambda *report: heard.append(report))
    read(DATA).load("xy")
    progress.listener.reset(token)
    assert heard == [("reading data.csv", len(DATA), len(DATA))]


def test_a_small_file_needs_no_heavy_import():
    code = (
        "import sys, pathlib; from simeq_cli import readers; from simeq_cli.readers import table;"
        "readers.read_table(pathlib.Path('examples/computers.csv'), 'd', table.ReadOptions()).numbers('ram');"
        "assert not {'polars', 'pandas', 'python_calamine'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], cwd=ROOT, check=True)
