"""Decimals, labels, notebooks, the encoding of pipes, and options given twice."""

import io
import sys

import numpy as np
import pytest
from places import EXAMPLES, KLEIN
from rich.console import Console

import simeq_cli
from simeq_cli.api.comparing import compare
from simeq_cli.commands import console
from simeq_cli.commands.main import simeq as command_group
from simeq_cli.report.views.pictures import fit_chart


def words_of_lines(outcome):
    assert outcome.status == 0, outcome.err
    return [" ".join(line.split()) for line in outcome.out.splitlines()]


def test_decimals_fix_the_places_and_never_print_a_p_value_as_zero(simeq):
    lines = words_of_lines(simeq("estimate", KLEIN, "-m", "3sls", "--decimals", 2))
    assert "const 16.44 1.30 12.60 <0.001 ***" in lines
    assert "P 0.12 0.11 1.16 0.248" in lines
    assert simeq("estimate", KLEIN, "--decimals", 2, "--digits", 3).status == 2


@pytest.mark.parametrize("format", ["csv", "json"])
def test_what_programs_read_keeps_its_precision_and_names(simeq, format):
    arguments = "estimate", KLEIN, "--format", format
    assert simeq(*arguments, "--decimals", 1, "--label", "P=Profits").out == simeq(*arguments).out


def test_a_label_replaces_a_whole_name_and_none_of_simeqs_own_words(simeq):
    labels = "--label", "P=Profits", "--label", "K(-1)=Capital", "--label", "T=Taxes"
    lines = words_of_lines(simeq("compare", KLEIN, "-m", "3sls", *labels))
    starts = [line.split()[0] for line in lines if line]
    assert [starts.count(name) for name in ("Profits", "P", "P_1", "Capital", "K_1")] == [2, 0, 2, 1, 0]
    assert "divisor T," in " ".join(lines)


def test_a_label_that_matches_nothing_is_pointed_out(simeq):
    outcome = simeq("estimate", KLEIN, "-m", "ols", "--label", "cosnt=Intercept")
    assert "do not show 'cosnt'" in outcome.err and "did you mean 'const'" in outcome.err
    assert simeq("estimate", KLEIN, "--label", "Intercept").status == 2


@pytest.mark.parametrize("command", ["estimate", "forecast"])
def test_an_option_given_twice_gets_one_warning(simeq, command):
    arguments = command, KLEIN, "--level", 0.9, "--level=0.99", "--format", "json"
    outcome = simeq(*arguments)
    said = "--level is given 2 times, and only the last, '0.99', counts"
    assert outcome.err.count(said) == 1 and said in outcome.json["warnings"]
    assert (simeq(*arguments, "--strict").status, simeq(*arguments, "--strict").out) == (1, "")


def test_a_repeatable_option_gets_no_warning(simeq):
    assert "times" not in simeq("estimate", KLEIN, "--equation", "C", "--equation", "I").err


def test_a_result_shows_as_a_table_in_print_rich_and_a_notebook():
    table = compare([simeq_cli.load(KLEIN)], "3sls")
    screen = Console(file=io.StringIO(), width=80)
    screen.print(table)
    assert screen.file.getvalue() == str(table) == simeq_cli.render(table)
    fragment = table._repr_html_()
    assert "<table>" in fragment and "0.790081" in fragment
    rules = fragment.partition("</style>")[0].removeprefix("<style>").split("}")[:-1]
    assert all(rule.strip().startswith(".simeq ") for rule in rules)  # the notebook keeps its own look


@pytest.mark.parametrize("format", ["csv", "markdown"])
def test_a_pipe_gets_the_bytes_of_a_file_under_any_code_page(simeq, folder, monkeypatch, format):
    (folder / "m.sys").write_text("open klein.csv\nseries año = P\nequation C const año ; const G T", "utf-8")
    simeq("estimate", "m.sys", "--format", format, "-o", "file")
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), "cp1252"))
    command_group(["estimate", "m.sys", "--format", format], standalone_mode=False)
    assert sys.stdout.buffer.getvalue() == (folder / "file").read_bytes()
    assert "año".encode() in sys.stdout.buffer.getvalue()


@pytest.mark.parametrize(("is_windows", "encoding"), [(True, "utf-8"), (False, "cp1252")])
def test_text_goes_to_a_windows_pipe_in_utf_8(monkeypatch, is_windows, encoding):
    monkeypatch.delenv("PYTHONIOENCODING", raising=False)
    pipe = io.TextIOWrapper(io.BytesIO(), "cp1252")
    console.set_encoding(pipe, is_windows)
    assert pipe.encoding == encoding


def test_a_cross_sections_fit_is_drawn_against_its_actual_values():
    data = np.genfromtxt(EXAMPLES / "mroz.csv", delimiter=",", names=True)
    estimate = simeq_cli.loads("equation hours const educ", EXAMPLES / "mroz.csv").estimate()
    (points,) = fit_chart(estimate).panels[0].points
    np.testing.assert_allclose(points.x, data["hours"])
    np.testing.assert_allclose(points.y, np.polyval(np.polyfit(data["educ"], data["hours"], 1), data["educ"]))
