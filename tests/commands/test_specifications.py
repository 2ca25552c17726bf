"""`compare` with several systems or scripts: one table, as in a paper."""

import csv
import io
import re
import shutil
import subprocess

import numpy as np
import pytest
from places import EXAMPLES, KLEIN

import simeq_cli
from simeq_cli.api.comparing import compare

WAGES = """open mroz.csv
smpl inlf == 1 --restrict
short <- ols lwage const educ
long <- ols lwage const educ exper --robust
iv <- tsls lwage const educ exper ; const kidslt6 nwifeinc exper
clustered <- ols lwage const educ --cluster=age
"""


@pytest.fixture
def wages(folder):
    """The working women of Mroz's sample, whom wages.sys describes."""
    shutil.copy(EXAMPLES / "mroz.csv", folder)
    (folder / "wages.sys").write_text(WAGES)
    data = np.genfromtxt("mroz.csv", delimiter=",", names=True)
    return data[data["inlf"] == 1]


def least_squares(data, dependent, *regressors):
    """The coefficients, the constant first, and the sum of squared residuals."""
    design = np.column_stack([np.ones(len(data)), *(data[name] for name in regressors)])
    coefficients, (ssr,), *_ = np.linalg.lstsq(design, data[dependent], rcond=None)
    return coefficients, ssr


def markdown_rows(text):
    lines = [line.replace("\\", "").split("|")[1:-1] for line in text.splitlines() if line.startswith("|")]
    return [[cell.strip() for cell in line] for line in lines]


def by_label(outcome):
    assert outcome.status == 0, outcome.err
    return {label: cells for label, *cells in markdown_rows(outcome.out)}


def test_each_figure_stands_under_its_own_specification(simeq, wages):
    outcome = simeq("compare", "wages.sys", "--decimals", 3, "--format", "markdown")
    rows = by_label(outcome)
    assert markdown_rows(outcome.out)[2] == ["", "short", "long", "iv", "clustered"]
    short, long = least_squares(wages, "lwage", "educ")[0], least_squares(wages, "lwage", "educ", "exper")[0]
    assert rows["educ"][:2] == [f"{short[1]:.3f}***", f"{long[1]:.3f}***"]
    assert [rows["exper"][column] for column in (0, 1, 3)] == ["", f"{long[2]:.3f}***", ""]
    restricted = least_squares(wages, "educ", "exper")[1]
    full = least_squares(wages, "educ", "exper", "kidslt6", "nwifeinc")[1]
    assert rows["First-stage F"] == ["", "", f"{(restricted - full) / 2 / (full / (428 - 4)):.3f}", ""]
    assert rows["Estimator"] == ["OLS", "OLS", "2SLS", "OLS"]
    assert rows["Standard errors"] == ["classical", "robust", "classical", "clustered"]
    assert rows["Clusters: age"] == ["", "", "", str(len(set(wages["age"])))]
    assert rows["Observations"] == ["428"] * 4


def test_rows_say_which_columns_have_fixed_effects_and_weights(simeq, wages, folder):
    (folder / "effects.sys").write_text(
        "open mroz.csv\nsmpl inlf == 1 --restrict\nols lwage const educ --weights=hours\n"
        "ols lwage const educ --absorb=kidslt6\n"
    )
    rows = by_label(simeq("compare", "effects.sys", "--decimals", 4, "--format", "markdown"))
    assert (rows["Fixed effects: kidslt6"], rows["Weights"]) == (["No", "Yes"], ["hours", "No"])
    design = np.column_stack([wages["educ"], *(wages["kidslt6"] == level for level in set(wages["kidslt6"]))])
    assert rows["educ"][1] == f"{np.linalg.lstsq(design, wages['lwage'], rcond=None)[0][0]:.4f}***"


def test_every_method_that_uses_instruments_shows_the_first_stage(simeq, wages):
    arguments = "wages.sys", "--system", "iv", "--paper", "-m", "ols,2sls,liml,3sls", "--format", "markdown"
    none, *statistics = by_label(simeq("compare", *arguments))["First-stage F"]
    assert none == "" and statistics[0] and statistics == [statistics[0]] * 3


def test_systems_are_chosen_by_name_or_number_in_the_order_given(simeq, wages):
    record = simeq("compare", "wages.sys", "--system", "iv", "--system", "1", "--format", "json").json
    assert [result["specification"] for result in record["results"]] == ["iv", "short"]
    assert not [warning for warning in record["warnings"] if "--system" in warning]
    outcome = simeq("compare", "wages.sys", "--system", "iv", "--system", "lang")
    assert (outcome.status, "no system 'lang'" in outcome.err) == (1, True)


def test_scripts_head_their_columns_and_systems_get_a_panel_for_each_equation(simeq, folder):
    (folder / "small.sys").write_text("open klein.csv\nequation C const X ; const G T\n")
    outcome = simeq("compare", "klein.sys", "small.sys", "--format", "markdown")
    rows = markdown_rows(outcome.out)
    assert rows[2] == ["", "klein", "small"]
    assert [row[0] for row in rows if row[0].startswith("Equation")] == [
        f"Equation: {n}" for n in ("C", "I", "Wp")
    ]
    assert by_label(outcome)["Observations"] == ["21", "22"]
    tidy = csv.DictReader(io.StringIO(simeq("compare", "klein.sys", "small.sys", "--format", "csv").out))
    assert [row["term"] for row in tidy if row["specification"] == "small"] == ["const", "X"]


def test_a_column_that_fails_is_named_and_a_warning_names_its_columns(simeq):
    outcome = simeq("compare", KLEIN, "--paper", "-m", "ols,ils,2sls", "--format", "markdown")
    assert by_label(outcome)["Estimator"] == ["OLS", "2SLS"]
    assert "is left out" in outcome.out and "is left out" in outcome.err
    assert "in (2): weak instruments" in outcome.err


def test_python_takes_estimates_that_are_already_made():
    klein = simeq_cli.load(KLEIN)
    table = compare({"plain": klein.estimate("ols", equations="C"), "IV": klein}, equations="C")
    lines = simeq_cli.render(table, decimals=2, labels={"W": "Wages", "(2)": "B"}).splitlines()
    assert [line.split() for line in lines[:2]] == [["(1)", "B"], ["plain", "IV"]]
    assert ["Wages", "0.80***", "0.81***"] in [line.split() for line in lines]


def test_the_page_has_the_titles_in_its_header(simeq, wages):
    page = simeq("compare", "wages.sys", "--label", "long=<b>", "--format", "html").out
    header = re.search("<thead>(.*)</thead>", page)[1]
    assert re.findall(">([^<]+)</th>", header) == [
        "(1)",
        "(2)",
        "(3)",
        "(4)",
        "short",
        "&lt;b&gt;",
        "iv",
        "clustered",
    ]


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_the_latex_compiles_inside_a_float_of_two_columns(simeq, wages, folder):
    simeq("compare", "wages.sys", "--decimals", 3, "--label", "educ=School & 50% more", "-o", "table.tex")
    (folder / "paper.tex").write_text(
        r"\documentclass[twocolumn]{article}\usepackage{booktabs,dcolumn}\begin{document}Text."
        r"\begin{table*}\centering\caption{Wages}\input{table}\end{table*}\end{document}"
    )
    run = subprocess.run(
        ["pdflatex", "-interaction=nonstopmode", "paper.tex"], capture_output=True, text=True
    )
    assert run.returncode == 0 and "Overfull" not in run.stdout, run.stdout
