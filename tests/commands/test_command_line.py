import csv
import io
import json

import numpy as np
import pytest
from places import EXAMPLES, KLEIN

from simeq_cli.commands.job import Job

COMMANDS = ["estimate", "identify", "test", "compare", "reduced-form", "multipliers", "forecast", "run"]


def test_klein_is_printed_with_gretls_figures(simeq):
    outcome = simeq("estimate", KLEIN, "--method", "3sls")
    lines = [" ".join(line.split()) for line in outcome.out.splitlines()]
    assert "Equation 1: 3SLS, using observations 1921-1941 (T = 21)" in lines
    assert "const 16.4408 1.30455 12.60 2.04e-36 ***" in lines
    assert "W 0.790081 0.0379379 20.83 2.54e-96 ***" in lines
    assert "Hansen-Sargan 24.2910 χ²(12) 21.03 0.0186" in lines
    assert "Conventions: divisor T, normal distribution, classical covariance" in lines
    assert "weak instruments" in outcome.err
    assert "warning" not in outcome.out


@pytest.mark.parametrize("command", COMMANDS)
def test_help_shows_an_example(simeq, command):
    heading, *examples = simeq(command, "--help").out.split("\n\n")[-1].splitlines()
    assert heading.startswith("Example") and f"simeq {command} " in examples[0]


@pytest.mark.parametrize("command", COMMANDS)
def test_every_command_writes_every_format(simeq, command):
    def printed(format):
        outcome = simeq(command, KLEIN, "--format", format)
        assert outcome.status == 0, outcome.err
        return outcome.out

    record = json.loads(printed("json"), parse_constant=pytest.fail)
    assert record["schema"] == 1
    assert isinstance(record["warnings"], list)
    rows = list(csv.reader(io.StringIO(printed("csv"))))
    assert len(rows) > 3
    assert len({len(row) for row in rows}) == 1
    assert "\x1b" not in printed("text")
    assert "| ---" in printed("markdown") or "| :--" in printed("markdown")
    assert "\\toprule" in printed("latex")
    assert "<table" in printed("html")


def test_csv_has_a_row_for_each_coefficient_at_full_precision(simeq):
    rows = list(csv.DictReader(io.StringIO(simeq("estimate", KLEIN, "--format", "csv").out)))
    equations = simeq("estimate", KLEIN, "--format", "json").json["equations"]
    expected = [(e["name"], c["name"], c["estimate"]) for e in equations for c in e["coefficients"]]
    assert [(row["equation"], row["term"], float(row["estimate"])) for row in rows] == expected


@pytest.mark.parametrize(
    ("name", "start"),
    [
        ("a.json", "{"),
        ("a.csv", "method,"),
        ("a.md", "#"),
        ("a.tex", "%"),
        ("a.html", "<!"),
        ("a", "Equation"),
    ],
)
def test_output_takes_its_format_from_the_suffix(simeq, folder, name, start):
    assert simeq("estimate", "klein.sys", "-o", name).out == ""
    assert (folder / name).read_text(encoding="utf-8").startswith(start)


@pytest.mark.parametrize(
    "options", [["-o", "klein.csv"], ["--save", "./klein.csv"], ["-o", "klein.sys", "--format", "text"]]
)
def test_an_input_is_never_overwritten(simeq, folder, options):
    outcome = simeq("estimate", "klein.sys", *options)
    assert (outcome.status, "would overwrite" in outcome.err) == (2, True)
    for name in ("klein.sys", "klein.csv"):
        assert (folder / name).read_bytes() == (EXAMPLES / name).read_bytes()


def test_a_failed_run_leaves_an_earlier_output_whole(simeq, folder):
    (folder / "out.txt").write_text("earlier")
    for options in (["--method", "ils"], ["--strict"], ["--save", "nowhere/fit.csv"]):
        assert simeq("estimate", "klein.sys", "-o", "out.txt", *options).status == 1
    assert (folder / "out.txt").read_text() == "earlier"
    assert len(list(folder.iterdir())) == 3


def test_save_writes_fitted_values_and_residuals_with_their_dates(simeq, folder):
    simeq("estimate", "klein.sys", "--method", "ols", "--save", "fit.csv")
    saved, data = (np.genfromtxt(name, delimiter=",", names=True) for name in ("fit.csv", "klein.csv"))
    regressors = np.column_stack([np.ones(21), data["P"][2:], data["P"][1:-1], (data["Wp"] + data["Wg"])[2:]])
    fitted = regressors @ np.linalg.lstsq(regressors, data["C"][2:], rcond=None)[0]
    np.testing.assert_array_equal(saved["obs"], range(1921, 1942))
    np.testing.assert_allclose(saved["C_fitted"], fitted, rtol=1e-12)
    np.testing.assert_allclose(saved["C_residual"], data["C"][2:] - fitted, atol=1e-11)


@pytest.mark.parametrize(
    "command", [["estimate"], ["compare"], ["forecast"], ["multipliers", "--exogenous", "G"]]
)
def test_plots_name_what_they_draw(simeq, folder, command):
    assert simeq(*command, "klein.sys", "--plot", "picture.svg").status == 0
    assert "Wp" in (folder / "picture.svg").read_text(encoding="utf-8")


def test_the_script_or_the_data_can_come_on_standard_input(simeq, folder):
    expected = simeq("estimate", "klein.sys").out
    assert simeq("estimate", "-", stdin=KLEIN.read_bytes()).out == expected
    data = (folder / "klein.csv").read_bytes()
    (folder / "klein.csv").unlink()
    assert simeq("estimate", "klein.sys", "--data", "-", stdin=data).out == expected
    assert simeq("estimate", "-", "--data", "-").status == 2


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--method", "3sl"], "did you mean '3sls'"),
        (["--method", "kclass"], "needs its k"),
        (["--level", "0"], "between 0 and 1"),
        (["--cluster", "year", "--cov", "hac"], "cannot go with"),
        (["-o", "table.xlsx"], "cannot tell a format"),
        (["--plot", "picture.bmp"], ".png"),
        (["--robust"], "Write '--cov robust'"),
        (["--liml"], "Write '--method liml'"),
        (["--tsls"], "Write '--method 2sls'"),
        (["--geomean"], "Write '--df-corr'"),
        (["--quiet"], "only what gretl prints"),
        (["--out-of-sample"], "does not apply to estimate"),
        (["--iterat"], "--iterate"),
        (["--no-df-corr", "--df-corr"], "--df-corr cannot go with --no-df-corr"),
    ],
)
def test_wrong_usage_exits_with_2(simeq, folder, options, words):
    outcome = simeq("estimate", "klein.sys", *options)
    assert (outcome.status, outcome.out) == (2, "")
    assert words in outcome.err


@pytest.mark.parametrize(
    ("arguments", "words"),
    [("forecast --static --dynamic", "cannot go with"), ("run --robust", "in the script")],
)
def test_wrong_usage_of_other_commands(simeq, arguments, words):
    outcome = simeq(*arguments.split(), KLEIN)
    assert (outcome.status, words in outcome.err) == (2, True)


def test_an_option_that_the_method_does_not_take_is_pointed_out(simeq):
    assert "--iterate has no effect on 2sls" in simeq("estimate", KLEIN, "--iterate").err


def test_a_bug_exits_with_70_and_no_traceback(simeq, monkeypatch):
    monkeypatch.delenv("SIMEQ_TRACEBACK")
    monkeypatch.setattr(Job, "load", None)
    outcome = simeq("estimate", KLEIN)
    assert outcome.status == 70
    assert outcome.err.startswith("error: a bug in simeq: TypeError")


def test_a_method_that_cannot_run_does_not_sink_a_comparison(simeq):
    record = simeq("compare", KLEIN, "--method", "mco,ils,MC2E", "--format", "json").json
    assert [result["method"] for result in record["results"]] == ["ols", "2sls"]
    assert "over-identified" in record["failures"]["ils"]
    assert "ILS is left out" in simeq("compare", KLEIN, "--method", "ols,ils").out
    assert simeq("compare", KLEIN, "--method", "ils").status == 1


def test_an_unidentified_equation_never_gets_stars(simeq, folder):
    (folder / "m.sys").write_text("open klein.csv\nequation C const X G\nequation X const C G\n")
    for arguments in (["estimate", "-m", "ols"], ["estimate", "-m", "auto"], ["compare", "-m", "ols,sur"]):
        outcome = simeq(*arguments, "m.sys")
        assert "not identified" in outcome.err
        assert "*" not in outcome.out.replace("* 10%, ** 5%, *** 1%", "")


NAMES = ["a_b&c", "<b>", "[red]", "x|y", "=1+1"]
ESCAPED = {
    "text": NAMES,
    "json": NAMES,
    "csv": ["a_b&c", "<b>", "[red]", "x|y", "'=1+1"],
    "html": ["a_b&amp;c", "&lt;b&gt;", "[red]", "x|y", "=1+1"],
    "markdown": ["x\\|y"],
    "latex": ["a\\_b\\&c"],
}


@pytest.mark.parametrize("format", ESCAPED)
@pytest.mark.parametrize("command", ["test", "compare", "reduced-form", "multipliers", "forecast"])
def test_users_names_stay_text(simeq, folder, command, format):
    rows = np.random.default_rng(1).normal(size=(30, 5))
    np.savetxt("odd.csv", rows, delimiter=",", header=",".join(NAMES), comments="")
    lines = (f"equation `{name}` const `{NAMES[(n + 1) % 5]}`(-1)" for n, name in enumerate(NAMES))
    (folder / "odd.sys").write_text("open odd.csv\n" + "\n".join(lines) + "\nidentity z = `<b>` + t")
    outcome = simeq(command, "odd.sys", "--format", format)
    assert outcome.status == 0, outcome.err
    assert all(name in outcome.out for name in ESCAPED[format])
    assert format not in ("html", "markdown") or "<b>" not in outcome.out.replace("\\<b", "")


def test_a_hypothesis_on_one_equation_by_2sls_agrees_with_its_t_ratio(simeq):
    record = simeq("test", KLEIN, "--hypothesis", "b[C,P] = 0", "--format", "json").json
    assert record["tests"]["wald_f"]["df"] == [1, 17]
    assert record["tests"]["wald_f"]["p_value"] == pytest.approx(
        record["equations"][0]["coefficients"][1]["p_value"]
    )


def test_a_test_that_may_mislead_says_so(simeq):
    for command in ("estimate", "compare"):
        assert "Breusch-Pagan: " in simeq(command, KLEIN).out


def test_the_default_hac_lags_are_gretls_where_the_rule_lands_on_a_whole_number(simeq, folder):
    """0.75 · 64^(1/3) is 3, but gretl 2022c computes a shade less, and takes 2."""
    np.savetxt(
        "d.csv", np.random.default_rng(0).normal(size=(64, 2)), delimiter=",", header="y,x", comments=""
    )
    record = simeq(
        "estimate", "-", "-d", "d.csv", "--cov", "hac", "--format", "json", stdin="equation y const x"
    ).json
    assert record["conventions"]["lags"] == 2


@pytest.mark.parametrize("arguments", ["compare", "test", "test -m 3sls", "test -m fiml", "test --cov hac"])
def test_kleins_tables_are_whole_in_latex(simeq, arguments):
    fragment = simeq(*arguments.split(), KLEIN, "--format", "latex").out
    headers = [rest.partition("\n")[0] for rest in fragment.split("\\toprule\n")[1:]]
    first, last = ("{OLS}", "{FIML}") if arguments == "compare" else ("statistic", "p-value")
    assert {last in header for header in headers if first in header} == {True}
