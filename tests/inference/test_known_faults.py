"""Faults that other packages have had. The dense formulas cover equations that have no constant."""

import naive
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from simulated import OVER, draw, estimates, load, random_system, std_errors, warned

import simeq_cli

DATA = draw(OVER, 120) | {"firm": np.arange(120) % 40}
TEXT = "equation y1 const y2 x1 ; const x1 x3 x4 x5"


def records(result):
    record = simeq_cli.to_dict(result)
    for tests in (record["tests"], *(equation["tests"] for equation in record["equations"])):
        for key, entry in tests.items():
            yield from ((key, test) for test in ([entry] if "statistic" in entry else entry.values()))


@pytest.mark.parametrize("options", [{"cov": "robust"}, {"cov": "hac"}, {"cluster": "firm"}], ids=str)
@pytest.mark.parametrize("method", ["2sls", "liml", "gmm"])
def test_robust_t_ratios_ignore_the_scale_of_y(method, options):
    one, other = (
        simeq_cli.loads(TEXT, data=DATA | {"y1": DATA["y1"] * factor}).estimate(method, **options)
        for factor in (1, 1e-12)
    )
    assert_allclose(estimates(one) / std_errors(one), estimates(other) / std_errors(other), rtol=1e-10)


def test_robust_errors_use_structural_residuals():
    result = simeq_cli.loads(TEXT, data=DATA).estimate(cov="robust", df_corr=False)
    z = naive.columns(DATA, ["const", "y2", "x1"])
    fitted = naive.projector(naive.columns(DATA, ["const", "x1", "x3", "x4", "x5"])) @ z
    right, wrong = (
        np.linalg.norm(np.linalg.pinv(fitted) * (DATA["y1"] - x @ estimates(result)), axis=1)
        for x in (z, fitted)
    )
    assert_allclose(std_errors(result), right, rtol=1e-10)
    assert not np.allclose(right, wrong, rtol=0.01)


@pytest.mark.parametrize("cov", ["classical", "robust"])
@pytest.mark.parametrize("method", ["2sls", "fuller", "3sls", "fiml", "gmm"])
def test_a_redundant_instrument_is_not_counted(method, cov):
    data, names = DATA | {"sum": DATA["x3"] + 2 * DATA["x5"]}, naive.Stacked(OVER, DATA).exogenous
    padded = load(OVER, data, instruments=dict.fromkeys(OVER, (*names, "sum"))).test(method, cov=cov)
    plain = load(OVER, data).test(method, cov=cov)
    assert warned(padded, "the instrument sum is redundant")
    assert_allclose(std_errors(padded), std_errors(plain), rtol=1e-9)
    for (key, one), (_, other) in zip(records(padded), records(plain), strict=True):
        assert (one["df"], one["statistic"]) == (other["df"], pytest.approx(other["statistic"])), key


@pytest.mark.parametrize(("cov", "measure"), [("classical", "Cragg-Donald"), ("robust", "Kleibergen-Paap")])
@pytest.mark.parametrize("method", ["2sls", "liml", "3sls", "gmm"])
def test_two_regressors_with_one_first_stage_get_a_warning(method, cov, measure):
    z1, z2, z3, u, v, w = np.random.default_rng(0).normal(size=(6, 500))
    a, b = 3 * (z1 + z2 + z3) + v + u, 2 * (z1 + z2 + z3) + w
    data = {"z1": z1, "z2": z2, "z3": z3, "a": a, "b": b, "y": a + b + u}
    system = simeq_cli.loads("equation y const a b ; const z1 z2 z3", data=data)
    tests = system.test(method, cov=cov).equations[0].tests
    assert all(test.statistic > 500 for test in tests["first_stage_f"].values())
    assert all(test.statistic < 5 for test in tests["sanderson_windmeijer"].values())
    assert warned(system.estimate(method, cov=cov), measure)


@pytest.mark.parametrize("options", [{}, {"cov": "robust"}, {"cluster": "firm"}], ids=str)
def test_each_p_value_comes_from_the_distribution_named(options):
    result = load(OVER, DATA, ["b[1,3] = 1"]).test("fiml", ["b[2,2] = -0.4", "b[3,2] = 0.5"], **options)
    for key, test in records(result):
        law = {"chi2": stats.chi2, "F": stats.f, None: None}[test["distribution"]]
        assert test["p_value"] == (law and pytest.approx(law.sf(test["statistic"], *test["df"]))), key


@pytest.mark.parametrize("seed", range(10))
def test_hausman_statistics_are_positive_in_small_samples(seed):
    model = random_system(seed, 0.5)
    found = records(load(model, draw(model, 25, seed)).test("3sls", df_corr=seed % 2 == 0))
    contrasts = [test for key, test in found if "hausman" in key]
    assert len(contrasts) >= 5 * len(model)
    assert all(test["statistic"] > 0 and test["p_value"] < 1 for test in contrasts)


@pytest.mark.parametrize(("k", "consistent"), [(0, False), (0.5, False), (1, True)])
def test_a_fixed_k_other_than_one_is_marked_as_inconsistent(k, consistent):
    result = simeq_cli.loads(TEXT, data=DATA).estimate("kclass", k=k)
    assert result.equations[0].consistent is consistent


def test_every_likelihood_ratio_under_a_diagonal_sigma_tests_that_too():
    system = simeq_cli.loads("equation y1 const y2 x1\nequation y2 const y1 x3 x4 x5", data=DATA)
    own, other = (system.test(method, sigma="diagonal") for method in ("fiml", "3sls"))
    assert other.tests["lr_overid"].statistic == pytest.approx(own.tests["lr_overid"].statistic)
    assert own.tests["lr_overid"].df == (2 + 1,)
    assert "uncorrelated errors" in own.tests["lr_overid"].null
    assert "from correlated errors" in other.not_applicable["hausman"]


def test_an_unknown_name_in_a_result_is_a_simeq_error():
    result = simeq_cli.loads(TEXT, data=DATA).estimate()
    with pytest.raises(simeq_cli.SimeqError, match="no equation named 'y'"):
        result.equation("y")
    with pytest.raises(simeq_cli.SimeqError, match=r"no coefficient named 'x'.*const, y2 and x1"):
        result.equation("y1").coefficient("x")
