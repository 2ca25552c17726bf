"""No output replaces a script or data, however they reach the command."""

import io
import subprocess

import numpy as np
import pytest
from commands.test_as_a_process import SIMEQ, environment
from places import EXAMPLES

DATA = (EXAMPLES / "klein.csv").read_bytes()


@pytest.fixture(autouse=True)
def files(folder):
    for name in ("copy.csv", "my data.csv"):
        (folder / name).write_bytes(DATA)
    (folder / "good.inp").write_text("open copy.csv\nols C 0 P\n")


def is_refused(outcome):
    return outcome.status == 2 and "would overwrite" in outcome.err


@pytest.mark.parametrize(
    ("name", "arguments"),
    [
        ("copy.csv", "estimate klein.sys -d - --save copy.csv"),
        ("klein.sys", "estimate - --format text -o klein.sys"),
        ("klein.sys", "run good.inp - --format text -o klein.sys"),
    ],
)
def test_the_file_behind_standard_input(folder, name, arguments):
    before = (folder / name).read_bytes()
    with open(name, "rb") as file:
        run = subprocess.run([*SIMEQ, *arguments.split()], stdin=file, capture_output=True, env=environment())
    assert (run.returncode, b"would overwrite" in run.stderr) == (2, True)
    assert (folder / name).read_bytes() == before


def test_the_file_that_was_piped_in(simeq):
    assert is_refused(simeq("estimate", "klein.sys", "-d", "-", "--save", "copy.csv", stdin=DATA))


@pytest.mark.parametrize(
    ("name", "script"),
    [
        ("klein.csv", "open klein.csv\nols C 0 P ("),
        ("klein.csv", "open klein.csv --nonsense\nols C 0 P"),
        ("klein.csv", 'open "klein.csv\nols C 0 P'),
        ("klein.csv", "open klein.csv # data\n/* ols C 0 P"),
        ("klein.csv", "/* data */ open \\\n klein.csv\nols C 0 nothing"),
        ("klein.csv", "open klein.csv\nopen copy.csv\nols C 0 P"),
        ("klein.csv", "open copy.csv\nappend klein.csv\nols C 0 P"),
        ("my data.csv", 'open my data.csv --delimiter=","\nfoo'),
        ("my data.csv", 'open "my data.csv" --quiet\nfoo'),
    ],
)
def test_a_file_that_any_script_of_a_batch_names(simeq, folder, name, script):
    (folder / "other.inp").write_text(script)
    assert is_refused(simeq("run", "good.inp", "other.inp", "-o", name))
    assert (folder / name).read_bytes() == DATA


@pytest.mark.parametrize("command", ["estimate", "identify", "run"])
def test_the_file_of_an_open_that_is_overridden(simeq, folder, command):
    assert is_refused(simeq(command, "klein.sys", "-d", "copy.csv", "-o", "klein.csv"))
    script = (folder / "klein.sys").read_text()
    assert is_refused(simeq(command, "-", "-d", "copy.csv", "-o", "klein.csv", stdin=script))


def test_the_data_of_a_script_whose_check_cannot_run(simeq, folder):
    (folder / "klein.expected").write_text("nonsense")
    assert is_refused(simeq("examples", "check", "klein.sys", "-o", "klein.csv"))


def test_two_outputs_cannot_share_a_file(simeq):
    assert is_refused(simeq("estimate", "klein.sys", "-o", "a.csv", "--save", "./a.csv"))


def test_an_earlier_output_is_replaced(simeq, folder):
    for _ in range(2):
        assert simeq("estimate", "klein.sys", "-d", "-", "--save", "fit.csv", stdin=DATA).status == 0


def test_a_dash_is_never_a_file(simeq, folder):
    printed = simeq("estimate", "klein.sys", "--save", "-").out
    np.testing.assert_array_equal(
        np.genfromtxt(io.StringIO(printed), delimiter=",", names=True)["obs"], range(1921, 1942)
    )
    assert "C_fitted" in simeq("estimate", "klein.sys", "--save", "-", "--format", "json").json["fitted"]
    assert simeq("estimate", "klein.sys", "--save", "-", "-o", "tables.txt").out == printed
    assert (folder / "tables.txt").read_text(encoding="utf-8").startswith("Equation")
    assert simeq("estimate", "klein.sys", "--save", "-", "-o", "-").status == 2
    assert simeq("estimate", "klein.sys", "--plot", "-").status == 2
    assert simeq("examples", "copy", "klein", "-").status == 2
    assert not (folder / "-").exists()
