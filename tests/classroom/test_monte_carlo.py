"""`simeq montecarlo`, against theory and against a plain loop."""

import numpy as np
import pytest
from places import EXAMPLES, KLEIN

import simeq_cli
from simeq_cli.classroom.replications import Reestimator, RowBatch

ROWS = 30


@pytest.fixture
def cross(script):
    rng = np.random.default_rng(1)
    investment = rng.uniform(10, 30, ROWS)
    income = (10 + investment + rng.normal(0, 3, ROWS)) / 0.3
    columns = {"C": income - investment, "Y": income, "I": investment}
    return script("equation C const Y\nidentity Y = C + I", **columns), columns


def slopes(simeq, *arguments):
    """For each method, the figures of the first equation's second coefficient."""
    results = simeq("montecarlo", *arguments, "--format", "json").json["results"]
    return {result["method"]: result["equations"][0]["coefficients"][1] for result in results}


@pytest.mark.parametrize("covariance", ["classical", "robust"])
def test_the_keynesian_cross_agrees_with_a_plain_loop(simeq, cross, covariance):
    path, data = cross
    instruments = np.column_stack([np.ones(ROWS), data["I"]])
    regressors = np.column_stack([np.ones(ROWS), data["Y"]])
    a, b = np.linalg.solve(instruments.T @ regressors, instruments.T @ data["C"])
    shocks = np.random.default_rng(2).normal(0, np.std(data["C"] - a - b * data["Y"]), (20_000, ROWS))
    income = (a + data["I"] + shocks) / (1 - b)
    y, c, i = (x - x.mean(axis=-1, keepdims=True) for x in (income, income - data["I"], data["I"]))
    expected = {"ols": (y * c).sum(axis=1) / (y * y).sum(axis=1), "2sls": c @ i / (y @ i)}

    draws = 20_000 if covariance == "classical" else 150
    for method, found in slopes(simeq, path, "--draws", draws, "--cov", covariance).items():
        looped = expected[method]
        chance = 6 * looped.std() / np.sqrt(draws)
        assert found["truth"] == pytest.approx(b)
        assert found["mean"] == pytest.approx(looped.mean(), abs=chance)
        assert found["median"] == pytest.approx(np.median(looped), abs=1.25 * chance)
        assert found["sd"] == pytest.approx(looped.std(), abs=chance)
        assert found["rmse"] == pytest.approx(np.sqrt(np.mean((looped - b) ** 2)), abs=chance)


@pytest.mark.parametrize("option", [[], ["--weights", "w"], ["--absorb", "g"]])
def test_ols_of_a_classical_regression_has_its_exact_distribution(simeq, script, option):
    rng = np.random.default_rng(3)
    x, w, groups = rng.normal(size=12), rng.uniform(0.2, 5, 12), np.arange(12) % 3
    path = script(
        "equation y const z x", y=x + rng.normal(size=12), x=x, z=rng.normal(size=12), w=w, g=groups
    )
    estimate = simeq("estimate", path, "--no-df-corr", *option, "--format", "json").json
    draws = 20_000
    found = slopes(simeq, path, "-m", "ols", "--draws", draws, "--level", 0.9, *option)["ols"]
    error = estimate["equations"][0]["coefficients"][1]["std_error"]
    assert found["bias"] == pytest.approx(0, abs=4 * error / np.sqrt(draws))
    assert found["sd"] == pytest.approx(error, rel=3 / np.sqrt(draws))
    assert found["coverage"] == pytest.approx(0.9, abs=1.2 / np.sqrt(draws))


@pytest.mark.parametrize(
    ("method", "options"),
    [
        ("ols", {}),
        ("2sls", {"weights": "G"}),
        ("auto", {}),
        ("liml", {}),
        ("fuller", {"alpha": 4.0, "df_corr": True}),
        ("kclass", {"k": 0.5}),
        ("sur", {}),
        ("3sls", {"df_corr": True}),
        ("3sls", {"blocks": ["C,I"]}),
    ],
)
def test_a_batch_gets_the_estimates_that_each_sample_gets_alone(method, options):
    restricted = KLEIN.read_text("utf-8") + "restrict\nb[C,P] + 2*b[C,P_1] = 0.4\nend restrict"
    system = simeq_cli.loads(restricted, KLEIN.with_suffix(".csv"))
    estimate = system.estimate(method, **options)
    sampled, rng = system.analysis.sampled(estimate.options), np.random.default_rng(4)
    values = sampled.sample.raw_values().T * rng.uniform(0.98, 1.02, (3, len(sampled.sample.names), 21))
    values[:, 0] = 1
    counts = rng.integers(1, 4, (3, 21))
    (found,) = Reestimator(sampled, [estimate.fitted], std_errors=True).estimate(RowBatch(values, counts))
    for draw in range(3):
        picks = np.repeat(np.arange(21), counts[draw])
        alone = sampled.resampled(values[draw].T[picks], picks).fit(estimate.options)
        assert found.coefficients[draw] == pytest.approx(alone.coefficients, rel=1e-8)
        assert found.std_errors[draw] == pytest.approx(np.linalg.norm(alone.root, axis=1), rel=1e-8)


def test_every_method_sees_the_same_samples(simeq, cross):
    """Under exact identification these methods coincide, whether they take a batch or one sample."""
    found = slopes(simeq, cross[0], "-m", "2sls,ils,liml,3sls,fiml", "--draws", 30)
    assert [figures["sd"] for figures in found.values()] == pytest.approx([found["2sls"]["sd"]] * 5, rel=1e-6)


def test_the_same_seed_gives_the_same_output(simeq):
    first, again, other = (
        simeq("montecarlo", KLEIN, "--draws", 50, "--seed", seed).out for seed in (7, 7, 8)
    )
    assert first == again != other.replace("seed 8", "seed 7")


def test_the_truth_is_the_estimate_by_the_method_named(simeq):
    found = slopes(simeq, KLEIN, "--draws", 20, "--truth", "3sls")
    assert found["ols"]["truth"] == pytest.approx(0.124890, abs=1e-6)  # as Sarriko-On 6.3.2 prints it


def test_lagged_endogenous_variables_are_drawn_too(simeq, script):
    """Kendall (1954): OLS understates an autoregression's ρ by about (1 + 3ρ)/T."""
    series = np.zeros(61)
    for t, shock in enumerate(np.random.default_rng(5).normal(size=60), 1):
        series[t] = 0.5 * series[t - 1] + shock
    found = slopes(
        simeq, script("equation y const y(-1)", year=np.arange(1900, 1961), y=series), "--draws", 8000
    )
    assert found["ols"]["bias"] == pytest.approx(-(1 + 3 * found["ols"]["truth"]) / 60, abs=0.006)


def test_an_equation_that_is_not_identified_has_no_true_values(simeq):
    found = simeq("montecarlo", EXAMPLES / "openness.sys", "--draws", 20, "--format", "json").json
    assert found["supplied"] == ["open"]
    assert [[equation["name"] for equation in r["equations"]] for r in found["results"]] == [["inf"], ["inf"]]
    outcome = simeq("montecarlo", EXAMPLES / "openness.sys", "-m", "ols", "--equation", "open")
    assert outcome.status == 1 and "no true values" in outcome.err


def test_a_script_s_bootstrap_leaves_the_coverage_and_the_reduced_form_alone(simeq, script, cross):
    plain = slopes(simeq, cross[0], "--draws", 200)
    system = "system method=2sls\nequation C const Y\nidentity Y = C + I\nend system"
    assert slopes(simeq, script(f"{system} --bootstrap=9 --steps", **cross[1]), "--draws", 200) == plain
    assert "bootstrap" not in simeq("reduced-form", script(f"{system} --bootstrap=9", **cross[1])).out
    assert simeq("montecarlo", script(f"{system} --own-samples", **cross[1])).status == 2


def test_a_method_that_cannot_run_is_left_out_with_its_reason(simeq):
    outcome = simeq("montecarlo", KLEIN, "-m", "ils,2sls", "--draws", 20, "--format", "json")
    assert [result["method"] for result in outcome.json["results"]] == ["2sls"]
    assert "ILS is left out" in outcome.err


@pytest.mark.parametrize(
    ("option", "words"),
    [
        (["--draws", 1], "--draws must lie between"),
        (["--draws", 10**9], "--draws must lie between"),
        (["--seed", -1], "must not be negative"),
        (["--own-samples"], "--own-samples"),
    ],
)
def test_bad_options_are_refused(simeq, option, words):
    outcome = simeq("montecarlo", KLEIN, *option)
    assert outcome.status == 2 and words in outcome.err


def test_the_picture_names_the_methods_and_the_truth(simeq, cross, tmp_path):
    pytest.importorskip("matplotlib")
    assert simeq("montecarlo", cross[0], "--draws", 200, "--plot", tmp_path / "bias.svg").status == 0
    picture = (tmp_path / "bias.svg").read_text("utf-8")
    assert all(words in picture for words in ("OLS", "2SLS", "true value", "C: Y"))


def test_a_non_linear_model_is_solved_in_each_draw(simeq, script):
    """With log(C) = a + b log(Y) + u and Y = C + G, each row of a plain loop is found by iteration."""

    def solved(a, b, shocks):
        income = np.broadcast_to(spending, shocks.shape)
        for _ in range(100):
            income = np.exp(a + b * np.log(income) + shocks) + spending
        return np.log(income - spending), np.log(income)

    rng = np.random.default_rng(6)
    spending = rng.uniform(5, 20, ROWS)
    c, y = solved(1, 0.5, rng.normal(0, 0.2, ROWS))
    path = script("equation log(C) const log(Y)\nidentity Y = C + G", C=np.exp(c), Y=np.exp(y), G=spending)
    found = slopes(simeq, path, "-m", "ols", "--draws", 300)["ols"]
    b = np.cov(c, spending)[0, 1] / np.cov(y, spending)[0, 1]
    c, y = solved(np.mean(c - b * y), b, rng.normal(0, np.std(c - b * y), (2000, ROWS)))
    y -= y.mean(axis=1, keepdims=True)
    looped = (c * y).sum(axis=1) / (y * y).sum(axis=1)
    assert found["truth"] == pytest.approx(b)
    assert found["mean"] == pytest.approx(looped.mean(), abs=4 * looped.std() / np.sqrt(300))
