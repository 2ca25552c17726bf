import csv
import re
import shutil

import pytest
from places import EXAMPLES


@pytest.fixture
def check(simeq, tmp_path, monkeypatch):
    """Check a teacher's copy of Klein's model against the figures given."""
    monkeypatch.chdir(tmp_path)
    shutil.copy(EXAMPLES / "klein.csv", tmp_path)
    shutil.copy(EXAMPLES / "klein.sys", tmp_path / "mine.sys")

    def run(figures, *options, target="mine.sys"):
        (tmp_path / "mine.expected").write_text(figures, "utf-8")
        return simeq("examples", "check", target, *options)

    return run


GOOD = "[estimate -m 3sls]\nC W = 0.790081\n"


def test_the_file_in_the_manual_passes(check):
    manual = (EXAMPLES.parent / "docs/examples.md").read_text("utf-8")
    outcome = check(re.search(r"```ini\n(.*?)```", manual, re.DOTALL)[1])
    assert outcome.status == 0, outcome.out + outcome.err


@pytest.mark.parametrize(
    "figures",
    [
        "[estimate -m 3sls]\r\n  C W=0,790081*** (0,0379379)  # a comment\r\n",
        "[estimate \\\n  -m 3sls]\nC W = 0.790081 (0.0379379) \\\n  20.826 [<0.00001] ***",
        "[estimate -m 3sls]\nequations 1 coefficients `W` estimate = 0.790081\n1 4 std_error = 0.0379379",
        "[estimate -m 3sls]\nC W = 0.8 ± 2%\nmethod = 3SLS\nlog_likelihood = NA\nwarning = weak instruments",
        "[compare -m ols,3sls]\nols C W = 0.796219\n3sls C W = 0.790081",
        "[run]\n1 C W = 0.810183",
        "[identify]\nendogenous = C, I, Wp, P, W, X, K\nendogenous count = 7\ncomplete = yes",
        "[reduced-form -m 3sls]\nderived X G = 1.62194",
        "[estimate -m ils]\nerror = over-identified",
    ],
)
def test_ways_to_write_a_figure(check, figures):
    outcome = check(figures)
    assert outcome.status == 0, outcome.out + outcome.err


@pytest.mark.parametrize(
    "line",
    [
        "C W = 0.790083",
        "C W = 0.790081 (0.0379479)",
        "C W = 0.790081 (0.0379379) 20.926",
        "C P = 0.124890 [0.25809]",
        "C W = 0.8000 +- 0.001",
        "hansen_sargan = chi2(11) 24.291",
        "C W = 0.790081 -> 0.8900",
        "C method = fiml",
        "error = not identified",
        "warning = collinear",
    ],
)
def test_each_part_of_a_line_can_mismatch(check, line):
    outcome = check(f"{GOOD}reason: a slip\n{line}", "--quiet")
    assert outcome.status == 1
    assert outcome.out.count("MISMATCH, line 4") == 1 and "1 mismatch." in outcome.out
    assert not re.search(r"ok$", outcome.out, re.MULTILINE)


def test_a_misprint_shows_both_values_and_the_reason(check):
    outcome = check("[estimate -m liml]\nreason: a digit is lost\nC const = 17.5 -> 17.15")
    assert outcome.status == 0
    assert re.search(r"17\.5 +17\.15 \[1\] +17\.1477 +4/4 +ok", outcome.out)
    assert "[1] a digit is lost" in outcome.out


def test_all_the_faults_of_a_file_are_located_at_once_and_nothing_runs(check):
    lines = {
        "C W = 1": "must follow the command",
        "[estimat]": "did you mean 'estimate'?",
        "[estimate --metod ols]": "No such option",
        "[estimate -m 4sls]": "unknown method",
        "[estimate mine.sys]": "leave the script out",
        "[estimate": "closing ]",
        '[test --hypothesis "b[1,2]]': "not closed",
        "[]": "no command",
        "sorce: a book": "did you mean 'source'?",
        "C W 0.79": "NAME = VALUE",
        "= 0.79": "NAME = VALUE",
        "C W = 0.79 (0.03": "cannot read these numbers",
        "C W = 0.97 -> 0.79": "a reason",
    }
    outcome = check("\n".join(lines) + "\n" + GOOD)
    assert outcome.status == 1 and "Checked 0 figures" in outcome.out
    for number, (error, words) in enumerate(zip(outcome.err.split("\n\n"), lines.values(), strict=True), 1):
        assert f"mine.expected:{number}:" in error and words in error


@pytest.mark.parametrize(
    ("figures", "words"),
    [
        ("# nothing", "holds no figures"),
        ("[estimate]", "no figures under it"),
        ("[estimate]\nC cnst = 1", "did you mean 'const'?"),
        ("[estimate]\nsample = 1", "not a single figure"),
        ("[estimate]\nC ssr = 1 (2)", "has no std_error"),
        ("[estimate]\nnobs first = 1", "nothing lies under it"),
        ("[test --equation C]\nbreusch_pagan = 1", "does not apply"),
        ("[multipliers --horizon 2]\ninterim G X 3 = 1", "has no '3'"),
        ("[estimate -m kclass]\nC W = 1", "needs its k"),
    ],
)
def test_a_figure_that_cannot_be_checked_is_an_error(check, figures, words):
    outcome = check(figures)
    assert outcome.status == 1 and words in outcome.err and "FAILED" in outcome.out


@pytest.mark.parametrize(
    "command",
    [
        "estimate --output out.txt",
        "estimate -oout.txt",
        "estimate --save=out.csv",
        "forecast --plot out.png",
        "estimate --data -",
        "estimate --help",
        "run other.sys",
        "examples copy kmenta",
    ],
)
def test_a_section_only_computes(check, tmp_path, command):
    outcome = check(f"[{command}]\nnobs = 21")
    assert outcome.status == 1 and "mine.expected:1:1" in outcome.err
    assert sorted(path.name for path in tmp_path.iterdir()) == ["klein.csv", "mine.expected", "mine.sys"]


def test_a_folder_goes_on_past_a_failing_script_and_names_what_it_leaves_out(check, tmp_path):
    (tmp_path / "broken.inp").write_text("equation y const (")
    (tmp_path / "broken.expected").write_text(GOOD * 2)
    (tmp_path / "lost.expected").write_text(GOOD)
    (tmp_path / "draft.sys").write_text("")
    outcome = check(GOOD, target=".")
    assert outcome.status == 1 and "1 figure of 3 scripts: 2 errors" in outcome.out
    assert all(
        words in outcome.err for words in ("broken.inp:1:", "lost.expected has no script", "draft.sys")
    )


def test_a_path_is_never_taken_for_a_bundled_example(check, tmp_path):
    assert "cannot find 'klein.sys'" in check(GOOD, target="klein.sys").err
    (tmp_path / "empty").mkdir()
    assert "holds no .expected file" in check(GOOD, target="empty").err
    (tmp_path / "wine").mkdir()
    (tmp_path / "wine/own.expected").write_text(GOOD)
    assert "own.expected has no script" in check(GOOD, target="wine").err


@pytest.mark.parametrize("name", ["klein.csv", "mine.sys", "mine.expected"])
def test_the_report_never_replaces_an_input(check, name):
    outcome = check(GOOD, "--output", name, "--format", "text")
    assert outcome.status == 2 and "would overwrite" in outcome.err


@pytest.mark.parametrize("suffix", ["txt", "md", "tex", "html", "json"])
def test_the_report_goes_to_a_file_in_any_format(check, tmp_path, suffix):
    assert check(GOOD, "-o", f"report.{suffix}", "--digits", "9").out == ""
    assert "0.7900809" in (tmp_path / f"report.{suffix}").read_text("utf-8")


def test_csv_has_a_row_for_each_figure(check):
    outcome = check(GOOD + "I P = -0.0130792 (0.161896)", "--format", "csv")
    rows = list(csv.DictReader(outcome.out.splitlines()))
    assert [(row["figure"], row["published"], row["agrees"]) for row in rows] == [
        ("C W", "0.790081", "true"),
        ("I P", "-0.0130792", "true"),
        ("I P std_error", "0.161896", "true"),
    ]
