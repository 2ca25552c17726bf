"""Every estimator and covariance against the dense formulas."""

import naive
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from simulated import OVER, UNRELATED, draw, estimates, load, script, std_errors, truth

import simeq_cli

ROWS = 90
LABELS = np.array([f"firm {row * 7 % 30}" for row in range(ROWS)])
DATA = draw(OVER, ROWS, seed=1, shape=lambda u, x: u * (0.5 + np.abs(x["x1"]))[:, None])
COVARIANCES = {
    "classical": ({"cov": "classical"}, None),
    "robust": ({"cov": "robust"}, np.eye(ROWS)),
    "cluster": ({"cluster": "firm"}, naive.same_cluster(LABELS)),
    "hac": ({"cov": "hac", "lags": 3}, naive.bartlett(np.arange(ROWS), 3)),
}
# Each restriction's text, its weights by position among all the coefficients, and its value.
WITHIN = [
    ("b[1,2] + b[1,3] = 1.5", {1: 1, 2: 1}, 1.5),
    ("b[2,4] - 2*b[2,5] = -0.4", {7: 1, 8: -2}, -0.4),
    ("b[2,3] = 0.3", {6: 1}, 0.3),
]
ACROSS = [("b[1,2] - b[3,2] = 0", {1: 1, 10: -1}, 0), ("b[1,3] + b[2,4] = 2", {2: 1, 7: 1}, 2)]
RESTRICTIONS = {"free": [], "within": WITHIN, "across": WITHIN + ACROSS}
INSTRUMENTS = {
    "shared": None,
    "own": {"y1": ["const", "x1", "x2", "x3", "x4"], "y3": ["const", "x1", "x2", "x5", "x6"]},
}

each_covariance = pytest.mark.parametrize("covariance", COVARIANCES)
each_restriction = pytest.mark.parametrize("restricted", RESTRICTIONS)
each_instrument_list = pytest.mark.parametrize("instruments", INSTRUMENTS)


def both(restricted="free", instruments="shared"):
    stated, own = RESTRICTIONS[restricted], INSTRUMENTS[instruments]
    weights = np.array([[row.get(column, 0) for column in range(13)] for _, row, _ in stated], float)
    matrices = (weights, np.array([value for *_, value in stated])) if stated else None
    system = load(OVER, DATA | {"firm": LABELS}, [text for text, *_ in stated], own)
    return system, naive.Stacked(OVER, DATA, own, matrices)


def agree(result, values, vcov, tolerance=1e-10):
    assert_allclose(estimates(result), values, rtol=0, atol=tolerance)
    assert_allclose(result.vcov, vcov, rtol=0, atol=tolerance * np.abs(vcov).max())


@each_covariance
@each_restriction
@each_instrument_list
@pytest.mark.parametrize(("method", "k"), [("ols", 0), ("2sls", 1)])
def test_least_squares(method, k, instruments, restricted, covariance):
    (system, stacked), (options, kernel) = both(restricted, instruments), COVARIANCES[covariance]
    agree(system.estimate(method, df_corr=False, **options), *stacked.k_class(k, kernel)[:2])


@each_covariance
@pytest.mark.parametrize("restricted", ["free", "within"])
def test_small_sample_factors_and_intervals(restricted, covariance):
    (system, stacked), (options, kernel) = both(restricted), COVARIANCES[covariance]
    values, vcov, _ = stacked.k_class(1, kernel, df_corr=True)
    spare = ROWS - stacked.sizes[stacked.owner]
    factor = {"classical": spare, "cluster": 30 / 29 * (ROWS - 1)}.get(covariance, ROWS) / spare
    result = system.estimate("2sls", level=0.9, **options)
    agree(result, values, vcov * np.sqrt(np.outer(factor, factor)))
    first, t = result.equations[0].coefficients[1], stats.t(29 if covariance == "cluster" else spare[1])
    assert first.p_value == pytest.approx(2 * t.sf(abs(first.estimate / first.std_error)), rel=1e-9)
    assert (first.ci_low, first.ci_high) == pytest.approx(
        first.estimate + first.std_error * t.ppf([0.05, 0.95])
    )


@each_covariance
@each_instrument_list
@pytest.mark.parametrize("restricted", ["free", "within"])
@pytest.mark.parametrize("method", ["liml", "fuller", "kclass"])
def test_k_class(method, restricted, instruments, covariance):
    (system, stacked), (options, kernel) = both(restricted, instruments), COVARIANCES[covariance]
    roots, spare = stacked.liml_roots(), np.array([ROWS - x.shape[1] for x in stacked.xs])
    ks = {"liml": roots, "fuller": roots - 4 / spare, "kclass": np.full(3, 0.6)}[method]
    result = system.estimate(method, k=0.6, alpha=4, **options)
    assert_allclose([equation.kappa for equation in result.equations], ks, rtol=1e-11)
    values, vcov, _ = stacked.k_class(ks, kernel)
    if kernel is not None:
        return agree(result, values, vcov)
    bread, same = stacked.solve(stacked.k_weight(ks))[1], np.equal.outer(stacked.owner, stacked.owner)
    variances = np.diag(stacked.sigma(values))[stacked.owner]
    assert_allclose(estimates(result), values, atol=1e-10)
    assert_allclose(result.vcov * same, bread * variances, atol=1e-11)


def test_k_class_covariance_across_equations():
    system, stacked = both()
    weight = stacked.k_weight(0.6)
    values, bread = stacked.solve(weight)
    meat = stacked.z.T @ np.kron(stacked.sigma(values), weight[:ROWS, :ROWS]) @ stacked.z
    agree(system.estimate("kclass", k=0.6), values, bread @ meat @ bread)


def test_liml_covariance_across_equations_tends_to_that_of_2sls():
    system = load(OVER, draw(OVER, 50_000))
    two_stage = system.estimate("2sls")
    scale = np.outer(std_errors(two_stage), std_errors(two_stage))
    assert_allclose(system.estimate("liml").vcov / scale, two_stage.vcov / scale, atol=2e-3)


@each_covariance
@each_restriction
@each_instrument_list
@pytest.mark.parametrize("method", ["sur", "3sls", "gmm"])
def test_weighted_systems(method, instruments, restricted, covariance):
    (system, stacked), (options, kernel) = both(restricted, instruments), COVARIANCES[covariance]
    result, expected = system.estimate(method, **options), stacked.weighted(method, kernel)
    agree(result, *expected[:2])
    if method != "sur":
        test = result.tests["hansen_j" if method == "gmm" else "hansen_sargan"]
        assert test.statistic == pytest.approx(expected.criterion, rel=1e-9)
        assert test.df == (sum(x.shape[1] for x in stacked.xs) - stacked.basis.shape[1],)


@each_restriction
@each_instrument_list
@pytest.mark.parametrize("options", [{"df_corr": True}, {"sigma": "diagonal"}], ids=str)
@pytest.mark.parametrize("method", ["sur", "3sls"])
def test_divisor_and_diagonal_weights(method, options, instruments, restricted):
    system, stacked = both(restricted, instruments)
    expected = stacked.weighted(method, df_corr="df_corr" in options, diagonal="sigma" in options)
    agree(system.estimate(method, **options), *expected[:2])


@pytest.mark.parametrize(("restricted", "instruments"), [("within", "shared"), ("across", "own")])
@pytest.mark.parametrize("method", ["sur", "3sls", "gmm"])
def test_iterated(method, restricted, instruments):
    system, stacked = both(restricted, instruments)
    expected = stacked.weighted(
        method, np.eye(ROWS) if method == "gmm" else None, steps=160 if method == "sur" else 30
    )
    agree(system.estimate(method, iterate=True), *expected[:2], tolerance=1e-8)


@each_restriction
@pytest.mark.parametrize("sigma", ["full", "diagonal"])
def test_fiml(sigma, restricted):
    (system, stacked), diagonal = both(restricted), sigma == "diagonal"
    result = system.estimate("fiml", sigma=sigma)
    values = estimates(result)
    assert_allclose(values, stacked.fiml(truth(OVER), diagonal), atol=1e-6)
    assert result.log_likelihood == pytest.approx(stacked.log_likelihood(values, diagonal), rel=1e-12)
    slopes = naive.derivative(lambda point: stacked.log_likelihood(point, diagonal), values)
    assert_allclose(slopes @ stacked.basis, 0, atol=1e-7)
    for options, kernel in COVARIANCES.values():
        vcov = (stacked.diagonal_fiml_vcov if diagonal else stacked.fiml_vcov)(values, kernel)
        agree(system.estimate("fiml", sigma=sigma, **options), values, vcov, 1e-6 if diagonal else 1e-10)


def test_fiml_under_the_df_correction():
    system, stacked = both("across")
    values = estimates(system.estimate("fiml"))
    agree(system.estimate("fiml", df_corr=True), values, stacked.fiml_vcov(values, df_corr=True))


@pytest.mark.parametrize("sigma", ["full", "diagonal"])
def test_fiml_with_an_identity(sigma):
    model = {"y1": {"const": 1, "total": 0.2, "x1": 1}, "y2": {"const": -1, "total": -0.3, "x3": 1, "x4": 1}}
    data = DATA | {"total": DATA["y1"] + 0.5 * DATA["y2"] + DATA["x2"]}
    stacked = naive.Stacked(model, data, identities={"total": {"y1": 1, "y2": 0.5, "x2": 1}})
    text = "identity total = y1 + 0.5*y2 + x2\n" + script(model).replace("endog", "endog total")
    result, diagonal = simeq_cli.loads(text, data=DATA).estimate("fiml", sigma=sigma), sigma == "diagonal"
    values = stacked.fiml(truth(model), diagonal)
    agree(result, values, (stacked.diagonal_fiml_vcov if diagonal else stacked.fiml_vcov)(values), 1e-6)
    assert result.log_likelihood == pytest.approx(stacked.log_likelihood(values, diagonal), rel=1e-12)


def test_fiml_where_only_uncorrelated_errors_identify():
    model = {"y1": {"const": 1, "y2": 0.5, "x1": 1}, "y2": {"const": -1, "y1": -0.4}}
    data = draw(model, ROWS, correlation=0)
    stacked = naive.Stacked(model, data)
    values = stacked.fiml(truth(model), diagonal=True)
    agree(load(model, data).test("fiml", sigma="diagonal"), values, stacked.diagonal_fiml_vcov(values), 1e-6)


@each_instrument_list
def test_system_hausman_under_ties(instruments):
    system, stacked = both("across", instruments)
    limited, full = stacked.k_class(1), stacked.weighted("3sls")
    contrast, difference = limited.estimates - full.estimates, limited.vcov - full.vcov
    test = system.test("3sls").tests["hausman"]
    assert test.statistic == pytest.approx(contrast @ np.linalg.pinv(difference, rcond=1e-10) @ contrast)
    assert test.df == (np.linalg.matrix_rank(difference, tol=1e-12),)


def test_hac_counts_the_periods_in_a_gap():
    years = np.delete(np.arange(1900, 1995), [10, 11, 40, 70, 71])
    result = load(OVER, {"year": years} | DATA).estimate("3sls", cov="hac")
    agree(result, *both()[1].weighted("3sls", naive.bartlett(years, 3))[:2])


@pytest.mark.parametrize("options", [{"cov": "hac", "lags": 5}, {"cluster": "firm"}], ids=str)
def test_scores_are_summed_across_blocks_of_rows(options):
    model = {"y1": UNRELATED["y1"]}
    data = draw(model, 40_000) | {"firm": np.arange(40_000) % 101}
    x = naive.columns(data, model["y1"])
    bread = np.linalg.inv(x.T @ x)
    values = bread @ x.T @ data["y1"]
    scores = x * (data["y1"] - x @ values)[:, None]
    if "cluster" in options:
        sums = np.array([scores[firm::101].sum(axis=0) for firm in range(101)])
        meat = sums.T @ sums
    else:
        lagged = sum((1 - lag / 6) * scores[lag:].T @ scores[:-lag] for lag in range(1, 6))
        meat = scores.T @ scores + lagged + lagged.T
    agree(load(model, data).estimate("ols", df_corr=False, **options), values, bread @ meat @ bread)
