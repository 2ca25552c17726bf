"""Restrictions and hypotheses: what they identify, when they are refused, and their tests."""

from itertools import product

import naive
import numpy as np
import pytest
from numpy.testing import assert_allclose
from pytest import approx
from simulated import EXACT, OVER, UNRELATED, draw, estimates, load, script, std_errors, truth, warned

import simeq_cli
from simeq_cli import SimeqError

ROWS = 90
DATA = draw(OVER, ROWS, seed=3) | {"firm": np.arange(ROWS) % 30}
ANY_RESTRICTION = ["ols", "2sls", "sur", "3sls", "gmm", "fiml"]
WITHIN_ONLY = ["liml", "fuller", "kclass", "auto"]
PAIR = ["b[1,y2] + b[1,x1] = 1.4", "b[1,y2] - b[3,y1] = 0"]
WEIGHTS, VALUES = np.zeros((2, 13)), np.array([1.4, 0])
WEIGHTS[0, [1, 2]], WEIGHTS[1, [1, 10]] = [1, 1], [1, -1]


def wald(values, vcov):
    gaps = WEIGHTS @ values - VALUES
    return gaps @ np.linalg.solve(WEIGHTS @ vcov @ WEIGHTS.T, gaps)


@pytest.mark.parametrize("clustered", [False, True])
@pytest.mark.parametrize("method", ["ols", "2sls", "sur", "3sls", "gmm"])
def test_wald_tests_across_equations(method, clustered):
    stacked, kernel = naive.Stacked(OVER, DATA), naive.same_cluster(DATA["firm"]) if clustered else None
    options = {"df_corr": False} | ({"cluster": "firm"} if clustered else {"cov": "classical"})
    if method in ("ols", "2sls"):
        expected = wald(*stacked.k_class(float(method == "2sls"), kernel)[:2])
    else:
        expected = wald(*stacked.weighted(method, kernel)[:2])
    asked = load(OVER, DATA).test(method, PAIR, **options).tests
    imposed = load(OVER, DATA, PAIR).estimate(method, **options).tests
    for chi2, f in [(asked["wald"], asked["wald_f"]), (imposed["restrictions"], imposed["restrictions_f"])]:
        assert chi2[:3] == (approx(expected), "chi2", (2,))
        assert f[:3] == (approx(expected / 2), "F", (2, 29 if clustered else 3 * ROWS - 13))


def test_fiml_likelihood_ratio():
    free, bound = naive.Stacked(OVER, DATA), naive.Stacked(OVER, DATA, restrictions=(WEIGHTS, VALUES))
    higher, lower = (stacked.log_likelihood(stacked.fiml(truth(OVER))) for stacked in (free, bound))
    test = load(OVER, DATA, PAIR).estimate("fiml").tests["restrictions_lr"]
    assert test[:3] == (approx(2 * (higher - lower)), "chi2", (2,))


def test_iterated_sur_likelihood_ratio():
    data = draw(UNRELATED, ROWS)
    tie = (np.array([[0.0, 1, 0, 0, -1, 0, 0, 0]]), np.zeros(1))
    free, bound = naive.Stacked(UNRELATED, data), naive.Stacked(UNRELATED, data, restrictions=tie)
    higher, lower = (stacked.log_likelihood(stacked.fiml(truth(UNRELATED))) for stacked in (free, bound))
    result = load(UNRELATED, data, ["b[1,2] - b[2,2] = 0"]).estimate("sur", iterate=True)
    assert result.tests["restrictions_lr"].statistic == approx(2 * (higher - lower))


def test_liml_likelihood_ratio():
    bound = naive.Stacked(OVER, DATA, restrictions=(WEIGHTS[:1], VALUES[:1]))
    expected = ROWS * np.log(bound.liml_roots()[0] / naive.Stacked(OVER, DATA).liml_roots()[0])
    first, second, _ = load(OVER, DATA, PAIR[:1]).estimate("liml").equations
    assert first.tests["restrictions_lr"][:3] == (approx(expected), "chi2", (1,))
    assert "restrictions_lr" not in second.tests


@pytest.mark.parametrize("method", ANY_RESTRICTION + WITHIN_ONLY)
def test_a_zero_restriction_is_an_exclusion(method):
    wider = OVER | {"y1": OVER["y1"] | {"x3": 0}}
    restricted = load(wider, DATA, ["b[1,x3] = 0"]).test(method, k=0.5, df_corr=True)
    plain = load(OVER, DATA).test(method, k=0.5, df_corr=True)
    assert restricted.equations[0].coefficients[4][1:] == (0, 0, None, None, 0, 0)
    assert_allclose(np.delete(estimates(restricted), 4), estimates(plain), rtol=1e-8)
    assert_allclose(np.delete(std_errors(restricted), 4), std_errors(plain), rtol=1e-8)
    one, other = (result.equations[0].tests["basmann"] for result in (restricted, plain))
    assert (one.statistic, one.df) == (approx(other.statistic), other.df)


@pytest.mark.parametrize("method", ANY_RESTRICTION)
def test_a_redundant_restriction_is_dropped(method):
    padded = load(OVER, DATA, [*PAIR, "b[3,y1] + b[1,x1] = 1.4"]).estimate(method)
    assert warned(padded, "'b[3,y1] + b[1,x1] = 1.4' follows from")
    assert padded.tests["restrictions"].df == (2,)
    assert_allclose(estimates(padded), estimates(load(OVER, DATA, PAIR).estimate(method)))


def test_contradictory_restrictions_are_quoted():
    with pytest.raises(SimeqError, match="contradicts") as caught:
        load(OVER, DATA, [*PAIR, "b[3,y1] + b[1,x1] = 2"]).estimate()
    assert all(text in str(caught.value) for text in PAIR)


@pytest.mark.parametrize("method", ["ils", *WITHIN_ONLY])
def test_single_equation_methods_refuse_ties(method):
    with pytest.raises(SimeqError, match="one equation at a time"):
        load(OVER, DATA, PAIR).estimate(method, k=0.5)


@pytest.mark.parametrize(
    ("within", "method"),
    [(True, "ils"), (True, "liml"), *product([True, False], ["2sls", "3sls", "gmm", "fiml"])],
)
def test_a_restriction_can_identify(within, method):
    model = EXACT | {"y1": EXACT["y1"] | {"x2": 1.0}}
    data, weights = draw(model, ROWS), np.zeros((1, 7))
    weights[0, [3, 2 if within else 6]] = [1, -1]
    result = load(model, data, [f"b[1,x2] - b[{'1,x1' if within else '2,x2'}] = 0"]).test(
        method, df_corr=False, cov="classical"
    )
    expected = naive.Stacked(model, data, restrictions=(weights, np.zeros(1))).k_class(1)
    assert_allclose(estimates(result), expected.estimates, rtol=1e-8)
    assert_allclose(result.vcov, expected.vcov, rtol=1e-7)
    assert result.not_applicable["restrictions"] == "without them equation y1 is not identified"


@pytest.mark.parametrize("cov", ["classical", "robust"])
@pytest.mark.parametrize("method", ANY_RESTRICTION + WITHIN_ONLY)
@pytest.mark.parametrize("fixed", [["y1"], list(OVER)], ids=["one equation", "all"])
def test_every_coefficient_can_be_fixed(fixed, method, cov):
    stated = [f"b[{name},{term}] = {value}" for name in fixed for term, value in OVER[name].items()]
    result, count = load(OVER, DATA, stated).test(method, cov=cov, k=0.5), len(stated)
    assert estimates(result)[:count].tolist() == truth(OVER)[:count].tolist()
    assert not std_errors(result)[:count].any() and std_errors(result)[count:].all()
    assert result.tests["restrictions"].df == (count,)
    stacked = naive.Stacked(OVER, DATA)
    u = stacked.residuals(truth(OVER))[:, 0]
    sargan = ROWS * u @ naive.projector(stacked.xs[0]) @ u / (u @ u)
    assert result.equations[0].tests["sargan"][:3] == (approx(sargan), "chi2", (7,))


def test_one_hypothesis_is_the_square_of_the_t_ratio():
    result = load(OVER, DATA).test("liml", "b[2,y3] = 0", cov="robust")
    assert result.tests["wald"].statistic == approx(result.equations[1].coefficient("y3").statistic ** 2)


def test_a_redundant_hypothesis_is_not_counted():
    result = load(OVER, DATA, PAIR[:1]).test("3sls", [*PAIR, "2*b[1,y2] - 2*b[3,y1] = 0"])
    assert result.tests["wald"].df == (1,) and warned(result, "follows from")


@pytest.mark.parametrize(
    ("hypotheses", "options", "words"),
    [
        (PAIR[:1], {}, "already imply"),
        (["b[1,y2] + b[1,x1] = 2"], {}, "contradicts"),
        (["b[3,y1] = 0"], {"equations": [1]}, "equation y3, which is not estimated"),
        (["b[2,1] = 0", "b[2,2] = 0", "b[2,3] = 0"], {"cluster": "third"}, "too few clusters"),
    ],
)
def test_hypotheses_that_cannot_be_tested(hypotheses, options, words):
    system = simeq_cli.loads(script(OVER, PAIR[:1]), data=DATA | {"third": np.arange(ROWS) % 3})
    with pytest.raises(SimeqError, match=words):
        system.test("2sls", hypotheses, **options)
