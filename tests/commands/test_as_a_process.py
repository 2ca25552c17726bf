"""What only a real process shows: pipes, terminals, imports and completion."""

import csv
import io
import os
import shutil
import subprocess
import sys

import pytest
from places import KLEIN, ROOT

SIMEQ = [sys.executable, "-m", "simeq_cli"]
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs a POSIX terminal or shell")


def environment(**more):
    kept = {name: value for name, value in os.environ.items() if name not in ("NO_COLOR", "COLUMNS")}
    return kept | {"PYTHONPATH": str(ROOT), "PYTHONIOENCODING": "utf-8", "TERM": "xterm"} | more


def run(*arguments, **more):
    return subprocess.run(
        [*SIMEQ, *map(str, arguments)], capture_output=True, encoding="utf-8", env=environment(**more)
    )


def on_a_terminal(*arguments, **more):
    import pty

    master, slave = pty.openpty()
    process = subprocess.Popen(
        [*SIMEQ, *map(str, arguments)],
        stdout=slave,
        stderr=subprocess.DEVNULL,
        env=environment(COLUMNS="80", **more),
    )
    os.close(slave)
    shown = b""
    try:
        while piece := os.read(master, 65536):
            shown += piece
    except OSError:  # Linux's way to say that the other end has closed
        pass
    os.close(master)
    assert process.wait() == 0
    return shown.decode()


@pytest.mark.parametrize("arguments", [["--help"], ["--version"], ["estimate", "--help"]])
def test_help_and_version_import_no_numpy(arguments):
    outcome = run(*arguments, PYTHONPROFILEIMPORTTIME="1")
    assert outcome.returncode == 0
    assert "click" in outcome.stderr
    assert "numpy" not in outcome.stderr


def test_a_small_estimate_imports_no_heavy_library():
    imported = run("estimate", KLEIN, PYTHONPROFILEIMPORTTIME="1").stderr
    assert "numpy" in imported
    assert not [name for name in ("pandas", "polars", "scipy.stats", "matplotlib") if name in imported]


def test_a_reader_that_leaves_early_causes_no_traceback():
    arguments = [*SIMEQ, "multipliers", str(KLEIN), "--method", "ols", "--horizon", "200"]
    process = subprocess.Popen(arguments, stdout=subprocess.PIPE, stderr=subprocess.PIPE, env=environment())
    assert process.stdout.readline().strip() == b"Multipliers"
    process.stdout.close()
    assert (process.stderr.read(), process.wait()) == (b"", 0)
    process.stderr.close()


def test_a_stream_without_greek_gets_words():
    assert "Chi-square(12)" in run("estimate", KLEIN, "-m", "3sls", PYTHONIOENCODING="ascii").stdout


@posix_only
def test_a_terminal_gets_colour_unless_no_color_is_set():
    assert "\x1b[" in on_a_terminal("identify", KLEIN)
    assert "\x1b" not in on_a_terminal("identify", KLEIN, NO_COLOR="1")


@posix_only
@pytest.mark.parametrize("command", ["test", "compare", "reduced-form"])
def test_wide_tables_fit_80_columns_and_lose_no_number(command):
    def numbers(text):
        return {word for word in text.split() if word.strip("()[]*-").replace(".", "").isdigit()}

    shown = on_a_terminal(command, KLEIN, NO_COLOR="1")
    assert max(map(len, shown.splitlines())) <= 80
    assert numbers(shown) == numbers(run(command, KLEIN).stdout)


@posix_only
def test_kleins_five_methods_stand_side_by_side_in_80_columns():
    lines = [line.split() for line in on_a_terminal("compare", KLEIN, NO_COLOR="1").splitlines()]
    assert lines.count(["OLS", "2SLS", "LIML", "3SLS", "FIML"]) == 4


def test_csv_goes_into_another_tool():
    rows = csv.DictReader(io.StringIO(run("estimate", KLEIN, "-m", "3sls", "--format", "csv").stdout))
    assert [round(float(row["estimate"]), 6) for row in rows if row["term"] == "W"] == [0.790081]


@pytest.mark.skipif(not shutil.which("jq"), reason="needs jq")
def test_json_goes_into_jq():
    record = run("estimate", KLEIN, "-m", "3sls", "--format", "json").stdout
    picked = subprocess.run(
        ["jq", ".tests.hansen_sargan.statistic"], input=record, capture_output=True, text=True
    )
    assert round(float(picked.stdout), 3) == 24.291


@pytest.mark.parametrize(("words", "offered"), [("simeq es", "estimate"), ("simeq estimate -m 3", "3sls")])
def test_the_shell_completes_commands_and_methods(words, offered):
    outcome = run(_SIMEQ_COMPLETE="bash_complete", COMP_WORDS=words, COMP_CWORD=str(len(words.split()) - 1))
    assert outcome.stdout.split() == [f"plain,{offered}"]
