"""`estimate --steps`, against the matrices that the texts print."""

import json

import numpy as np
import pytest
from places import EXAMPLES, KLEIN

MOMENTS = EXAMPLES / "computers_moments.sys"


def steps(simeq, *arguments):
    return simeq("estimate", *arguments, "--steps", "--format", "json").json


def test_ils_goes_from_the_slides_reduced_form_to_their_structure(simeq):
    found = steps(simeq, MOMENTS, "--system", "model1", "-m", "ils", "--equation", "P")["steps"]
    reduced = [[-0.0003823116, 0.0375891], [0.1209426957, 2.8007587], [0.0738442121, -0.5518705]]
    assert found["first_stages"][0]["coefficients"] == pytest.approx(np.array(reduced), rel=1e-6)
    (solution,) = found["equations"][0]["ils"]["solutions"]
    assert solution["instruments"] == ["RAM"]
    assert solution["coefficients"] == pytest.approx([-0.1338071, 0.004647377, 0.4957041], rel=1e-6)


def test_a_refusal_of_ils_shows_the_competing_solutions(simeq):
    outcome = simeq("estimate", MOMENTS, "--system", "model1", "-m", "ils", "--steps", "--format", "json")
    assert outcome.status == 1 and "over-identified" in outcome.err
    solutions = json.loads(outcome.out)["equations"][1]["ils"]["solutions"]
    slopes = {solution["instruments"][0]: solution["coefficients"][0] for solution in solutions}
    assert slopes == pytest.approx({"HD": 0.0375891 / -0.0003823116, "S": 2.8007587 / 0.1209426957}, rel=1e-6)


def test_an_unidentified_equation_is_shown_to_have_too_few_equations(simeq):
    outcome = simeq("estimate", MOMENTS, "--system", "model3", "-m", "ils", "--equation", "P", "--steps")
    assert outcome.status == 1 and "fewer equations than unknowns" in outcome.out


def test_the_second_stage_has_the_slides_products(simeq):
    """Their 31737.03 for the fitted P's square is a slip: it is π'X'P, from their own π and table 1."""
    square = np.dot([-0.0003823116, 0.1209426957, 0.0738442121], [6191898.05, 203923.12, 127870.91])
    stage = steps(simeq, MOMENTS, "--system", "model1")["steps"]["equations"][1]["second_stage"]
    assert stage["products"] == pytest.approx(np.array([[square, 127870.9], [127870.9, 628264]]), rel=1e-5)
    assert np.ravel(stage["moments"]) == pytest.approx([733319.1, 2872742], rel=1e-5)


def test_the_first_stage_has_the_argentine_report_s_tables(simeq):
    (stage,) = steps(simeq, EXAMPLES / "argentina.sys")["steps"]["first_stages"]
    row, column = stage["regressors"].index, stage["dependents"].index
    assert stage["products"][row("Br")][row("Br")] == pytest.approx(7977)
    assert stage["products"][row("n")][row("Pa")] == pytest.approx(17458)
    assert stage["moments"][row("Br")][column("Ca")] == pytest.approx(782)
    assert np.array(stage["products"]) @ stage["inverse"] == pytest.approx(np.eye(12), abs=1e-8)


@pytest.mark.parametrize(
    "arguments",
    [
        [KLEIN],
        [KLEIN, "-m", "ols"],
        [KLEIN, "--weights", "G"],
        [EXAMPLES / "argentina.sys"],
        [EXAMPLES / "wine.sys"],
        [EXAMPLES / "openness.sys", "-m", "auto"],
        [EXAMPLES / "mroz.sys", "--absorb", "kidslt6"],
        [MOMENTS, "--system", "restricted"],
    ],
)
def test_the_working_ends_at_the_estimates(simeq, arguments):
    found = steps(simeq, *arguments)
    for worked, equation in zip(found["steps"]["equations"], found["equations"], strict=True):
        last = worked["ols"] or worked["second_stage"]
        estimates = {c["name"]: c["estimate"] for c in equation["coefficients"]}
        # A restriction gives HD + RAM the coefficient of both.
        expected = [estimates[name.partition(" + ")[0]] for name in last["regressors"]]
        assert np.ravel(last["coefficients"]) == pytest.approx(expected, rel=1e-8)
        assert np.linalg.solve(last["products"], last["moments"]).ravel() == pytest.approx(expected, rel=1e-6)
        assert last.get("ssr", equation["ssr"]) == pytest.approx(equation["ssr"])
    assert "The working" in simeq("estimate", *arguments, "--steps").out


def test_another_method_is_said_to_differ_from_the_working(simeq):
    printed = " ".join(simeq("estimate", KLEIN, "-m", "3sls", "--steps").out.split())
    assert "the working of 2SLS; the estimates by 3SLS differ" in printed


def test_under_restrictions_the_columns_are_named_as_the_sums_that_they_are(simeq, script):
    y, x, z, w = np.random.default_rng(1).normal(size=(4, 12))
    statements = "equation y x z w\nrestrict\nb[x] + b[z] = 1\nb[w] = 0\nend restrict"
    found = simeq("estimate", script(statements, y=y, x=x, z=z, w=w), "--steps", "--format", "json").json
    ols = found["steps"]["equations"][0]["ols"]
    assert (ols["dependents"], ols["regressors"]) == (["y - z"], ["x - z"])
    assert ols["moments"][0][0] == pytest.approx((y - z) @ (x - z))


def test_a_lone_instrument_is_named_as_the_excluded_one(simeq):
    (solution,) = steps(simeq, EXAMPLES / "wine.sys")["steps"]["equations"][0]["ils"]["solutions"]
    assert solution["instruments"] == ["S"]
