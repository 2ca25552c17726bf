"""Weights for every method, and clusters in several dimensions."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from simulated import OVER, draw, estimates, load, std_errors
from simulated_panel import PANEL, ROWS, dummies, kinds, on_panel

import simeq_cli
from simeq_cli import SimeqError


@pytest.mark.parametrize("cov", ["classical", "robust"])
@pytest.mark.parametrize("method", ["ols", "2sls", "liml", "sur", "3sls", "fiml", "gmm"])
def test_weights_are_the_same_as_scaling_the_rows(method, cov):
    data, weights = draw(OVER), np.random.default_rng(0).uniform(0.2, 4, 60)
    scaled = {name: column * np.sqrt(weights) for name, column in (data | {"one": 1}).items()}
    renamed = {name: {t.replace("const", "one"): 0 for t in terms} for name, terms in OVER.items()}
    result = load(OVER, data | {"wt": weights}).estimate(method, weights="wt", cov=cov)
    expected = load(renamed, scaled).estimate(method, cov=cov)
    assert_allclose(estimates(result), estimates(expected), rtol=1e-8)
    assert_allclose(result.vcov, expected.vcov, rtol=1e-7)
    saved = simeq_cli.fitted_values(result)
    assert_allclose(saved["y1_residual"] * np.sqrt(weights), simeq_cli.fitted_values(expected)["y1_residual"])
    assert_allclose(saved["y1_actual"], data["y1"])


def test_the_likelihood_does_not_depend_on_the_scale_of_the_weights():
    data = draw(OVER) | {"wt": np.full(60, 7.0)}
    weighted, plain = (load(OVER, data).estimate("fiml", weights=name) for name in ("wt", None))
    assert weighted.log_likelihood == pytest.approx(plain.log_likelihood)


def test_rows_with_no_weight_do_not_count():
    weights = np.concatenate([[0, 0, np.nan], PANEL["wt"][3:]])
    result = on_panel(wt=weights).estimate(weights="wt")
    assert result.nobs == ROWS - 3 and kinds(result) == ["zero-weights"]
    assert_allclose(std_errors(result), std_errors(on_panel(rows=slice(3, None)).estimate(weights="wt")))


@pytest.mark.parametrize(("name", "words"), [("w", "cannot be negative"), ("wt,f", "takes one variable")])
def test_bad_weights_are_refused(name, words):
    with pytest.raises(SimeqError, match=words):
        on_panel().estimate(weights=name)


def two_way_variances(regressors, first, second, corrected):
    inverse = np.linalg.pinv(regressors)
    scores = inverse.T * (PANEL["y"] - regressors @ inverse @ PANEL["y"])[:, None]
    total = 0
    for sign, codes in ((1, first), (1, second), (-1, first * 1000 + second)):
        sums = dummies(codes).T @ scores
        factor = len(sums) / (len(sums) - 1) * (ROWS - 1) / (ROWS - len(inverse)) if corrected else 1
        total += sign * factor * sums.T @ sums
    return total


@pytest.mark.parametrize("corrected", [True, False])
def test_two_way_clusters(corrected):
    result = on_panel("equation y const x w").estimate(cluster="f,ind", df_corr=corrected)
    regressors = np.column_stack([np.ones(ROWS), PANEL["x"], PANEL["w"]])
    assert_allclose(result.vcov, two_way_variances(regressors, PANEL["f"], PANEL["ind"], corrected))


def test_an_indefinite_covariance_keeps_its_positive_variances_and_warns():
    names, few = ["x", "w", "z1", "z2", "z3"], {"a": PANEL["f"] % 3, "b": PANEL["t"] % 3}
    result = on_panel(f"equation y {' '.join(names)}", **few).estimate(cluster="a,b")
    raw = np.diag(two_way_variances(np.column_stack([PANEL[name] for name in names]), *few.values(), True))
    assert "indefinite-covariance" in kinds(result) and np.linalg.eigvalsh(result.vcov).min() > -1e-15
    assert_allclose(np.diag(result.vcov)[raw > 0], raw[raw > 0])


def test_a_repeated_flag_adds_a_dimension(simeq, tmp_path):
    table = np.column_stack([PANEL[name] for name in ("y", "x", "f", "t")])
    np.savetxt(tmp_path / "d.csv", table, delimiter=",", header="y,x,f,t", comments="")
    (tmp_path / "m.sys").write_text("open d.csv\nequation y const x\n")
    repeated = simeq("estimate", tmp_path / "m.sys", "--cluster", "f", "--cluster", "t")
    assert repeated.status == 0 and repeated == simeq("estimate", tmp_path / "m.sys", "--cluster", "f,t")


@pytest.mark.parametrize(
    ("dummy", "options", "words"),
    [
        (np.arange(ROWS) == 4, {}, "'d' picks out a single row, 5"),
        (np.arange(ROWS) != 4, {}, "'d' picks out a single row, 5"),
        (PANEL["ind"] == 4, {"cluster": "ind"}, "'d' picks out one cluster of ind"),
    ],
)
def test_a_dummy_that_makes_the_weights_of_gmm_singular_is_named(dummy, options, words):
    with pytest.raises(SimeqError, match=words):
        on_panel("equation y const x d ; const d z1 z2", d=dummy * 1.0).estimate("gmm", **options)


@pytest.mark.parametrize("scale", [1, 1000])
def test_a_forecasts_error_is_that_of_the_unweighted_residuals(scale):
    x, noise, weights = np.random.default_rng(0).uniform(1, 9, size=(3, 40))
    y = x + noise / np.sqrt(weights)
    fitted = np.polyval(np.polyfit(x, y, 1, w=np.sqrt(weights)), x)
    data = {"y": y, "x": x, "w": scale * weights}
    system = simeq_cli.loads("setobs 1 1 --time-series\nequation y const x", data=data)
    forecast, drawn = (system.forecast(weights="w", first=40, draws=draws) for draws in (None, 2000))
    assert forecast.values[0, 0] == pytest.approx(fitted[-1])
    assert forecast.std_errors[0, 0] == pytest.approx(np.sqrt(np.mean((y - fitted) ** 2)))
    assert 1 < drawn.std_errors[0, 0] / forecast.std_errors[0, 0] < 1.2


def test_the_hint_on_few_clusters_offers_a_bootstrap_that_runs():
    system = on_panel("equation y const x w")
    [warning] = [each for each in system.estimate(cluster="f,t").warnings if each.kind == "few-clusters"]
    assert warning.hint.endswith("--bootstrap 999, clustered by one of the variables")
    assert system.estimate(cluster="t", bootstrap=99, seed=1).bootstrap is not None
