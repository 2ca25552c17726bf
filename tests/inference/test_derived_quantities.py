"""--derive and non-linear hypotheses, against the delta method by hand."""

import numpy as np
import pytest
from places import EXAMPLES
from pytest import approx
from scipy import stats

import simeq_cli

MARKET = "scalar half = 0.5\nequation demand: Q const P D\nequation supply: Q const P F A\nendog Q P\n"
DATA = np.genfromtxt(EXAMPLES / "kmenta.csv", delimiter=",", names=True)


def market(more=""):
    return simeq_cli.loads(MARKET + more, data=EXAMPLES / "kmenta.csv")


def by_hand(function, estimate):
    """The value and the standard error, with the gradient by complex steps."""
    b = estimate.fitted.coefficients
    gradient = np.array([function(b + 1e-30j * step).imag / 1e-30 for step in np.eye(len(b))])
    return function(b), np.sqrt(gradient @ estimate.vcov @ gradient)


@pytest.mark.parametrize(
    ("formula", "function"),
    [
        ("b[demand,P]*mean(P)/mean(Q)", lambda b: b[1] * DATA["P"].mean() / DATA["Q"].mean()),
        ("b[1,D]/(b[2,P] - b[1,P])", lambda b: b[2] / (b[4] - b[1])),
        ("-exp(half*b[1,2]) + log(b[2,3])^2", lambda b: -np.exp(b[1] / 2) + np.log(b[5]) ** 2),
        (
            "b[1,2]^2 * sqrt(b[2,2]) * mean(P/Q)",
            lambda b: b[1] ** 2 * np.sqrt(b[4]) * np.mean(DATA["P"] / DATA["Q"]),
        ),
    ],
)
@pytest.mark.parametrize("options", [{"method": "3sls"}, {"cov": "robust"}], ids=str)
def test_a_quantity_has_the_delta_methods_error(formula, function, options):
    estimate = market().estimate(derive=[f"q = {formula}"], **options)
    quantity = estimate.quantity("q")
    assert (quantity.estimate, quantity.std_error) == approx(by_hand(function, estimate), rel=1e-10)


def test_a_lone_coefficient_gets_its_own_row_again():
    estimate = market().estimate(derive="q = b[supply,F]", equations=["supply"], level=0.9)
    assert estimate.quantity("q")[1:] == approx(estimate.equation("supply").coefficient("F")[1:])


def test_a_mean_is_over_the_rows_of_the_estimate_with_its_weights():
    script = "smpl 3 15\nequation Q const P(-1) D"
    estimate = simeq_cli.loads(script, data=EXAMPLES / "kmenta.csv").estimate(
        derive="m = mean(F)", weights="A"
    )
    assert estimate.quantity("m")[1:4] == (
        approx(np.average(DATA["F"][2:15], weights=DATA["A"][2:15])),
        0,
        None,
    )


def test_a_non_linear_hypothesis_may_use_a_quantity():
    estimate = market().test("3sls", ["ratio = -1"], derive="gap = b[2,P]; ratio = b[1,P]/gap")
    value, std_error = by_hand(lambda b: b[1] / b[4] + 1, estimate)
    assert estimate.tests["wald"].p_value == approx(stats.chi2.sf((value / std_error) ** 2, 1))


def test_linear_and_non_linear_hypotheses_are_tested_jointly():
    estimate = market().test("3sls", ["b[1,D] = 0.3", "b[1,P]*b[2,P] = -0.05"])
    b, gradients = estimate.fitted.coefficients, np.zeros((2, 7))
    gradients[0, 2], gradients[1, 1], gradients[1, 4] = 1, b[4], b[1]
    gaps = np.array([b[2] - 0.3, b[1] * b[4] + 0.05])
    expected = gaps @ np.linalg.solve(gradients @ estimate.vcov @ gradients.T, gaps)
    assert (estimate.tests["wald"].statistic, estimate.tests["wald"].df) == (approx(expected), (2,))


def test_what_a_restriction_fixes_has_no_error_and_cannot_be_tested():
    system = market("restrict\nb[1,P] + b[2,P] = 0\nend restrict")
    quantity = system.estimate("3sls", derive="q = b[1,P]/b[2,P]").quantity("q")
    assert quantity[1:5] == (approx(-1), 0, None, None)
    with pytest.raises(simeq_cli.SimeqError, match="cannot be tested"):
        system.test("3sls", ["b[1,P]/b[2,P] = -1"])


def test_a_bootstrap_gives_the_spread_of_the_formula_over_its_draws():
    estimate = market().estimate(derive="q = b[1,D]/b[2,F]", bootstrap=199, seed=1)
    draws = estimate.bootstrap.coefficients
    ratios, quantity = np.sort(draws[:, 2] / draws[:, 5]), estimate.quantity("q")
    assert (quantity.std_error, quantity.ci_low, quantity.ci_high) == approx(
        (ratios.std(ddof=1), ratios[4], ratios[-5])
    )


@pytest.mark.parametrize(
    ("derive", "words"),
    [
        (["b[1,2]/b[1,3]"], "NAME = FORMULA"),
        ([""], "NAME = FORMULA"),
        (["q = b[1,2]*P"], r"'P' is not a coefficient or a number.*mean\(P\)"),
        (["q = b[1,Z]"], "no term 'Z'"),
        (["q = log(b[1,P])"], "no finite value"),
        (["q = b[1,2]", "q = b[1,3]"], "derived twice"),
        (["q = b[supply,P]"], "equation supply, which is not estimated"),
    ],
)
def test_a_faulty_formula_is_refused(derive, words):
    with pytest.raises(simeq_cli.SimeqError, match=words):
        market().estimate(derive=derive, equations=["demand"])
