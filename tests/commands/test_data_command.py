"""`simeq data`: how a file was read, and its columns."""

import json
import statistics

import pytest

from simeq_cli.options import FORMATS

FILE = (
    "Ventas <b>\n\naño;zona;x;y\n1992;sur;1,5;7\n1991;norte;;l0\n1990;sur;4,5;9\nTotal;;6;16\nFuente: INE\n"
)


@pytest.fixture
def described(tmp_path, simeq):
    (tmp_path / "d.csv").write_text(FILE, encoding="utf-8")
    return lambda *options: simeq("data", str(tmp_path / "d.csv"), *options)


def test_the_record(described):
    record = json.loads(described("--format", "json").out)
    assert [record["reading"][name] for name in ("delimiter", "decimal", "header_row")] == [";", ",", 3]
    assert [record[name] for name in ("rows", "date_columns", "first", "last")] == [
        3,
        ["año"],
        "1990",
        "1992",
    ]
    aside = {rows["reason"]: rows["first"] for rows in record["set_aside"]}
    assert (aside["title"], aside["note"]) == ("line 1", "line 7")
    assert [one["type"] for one in record["columns"]] == ["date", "text", "number", "mixed"]
    x = record["columns"][2]
    assert (x["missing"], x["mean"], x["sd"]) == (1, 3, pytest.approx(statistics.stdev([1.5, 4.5])))
    assert "line 5, column 'y': 'l0' is not a number" in record["warnings"][-1]


@pytest.mark.parametrize("format", FORMATS)
def test_every_format(described, format):
    outcome = described("--format", format)
    assert outcome.status == 0 and "zona" in outcome.out


def test_each_guess_can_be_overridden(described):
    options = ["--date-column=none", "--data-rows=5-6", "--missing=l0", "--format=json"]
    record = json.loads(described(*options).out)
    assert (record["structure"], record["rows"], record["columns"][3]["missing"]) == ("undated", 2, 1)


@pytest.mark.parametrize("option", ["--data-rows=9", "--header-row=0", "--date-column=ano", "--transpose=x"])
def test_a_wrong_override_is_refused(described, option):
    outcome = described(option)
    assert outcome.status > 0 and option.partition("=")[2] in outcome.err
