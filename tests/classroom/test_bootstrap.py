"""`--bootstrap`, against plain loops that draw the same random numbers, and against known limits."""

import numpy as np
import pytest
from places import EXAMPLES, KLEIN

DRAWS = 199


def iv(y, regressors, instruments):
    fitted = instruments @ np.linalg.lstsq(instruments, regressors, rcond=None)[0]
    return np.linalg.lstsq(fitted, y, rcond=None)[0]


def with_const(*columns):
    return np.column_stack([np.ones(len(columns[0])), *columns])


def market(clusters, size=4):
    rng, rows = np.random.default_rng(1), clusters * size
    g = np.repeat(np.arange(clusters), size)
    z, s, v = rng.normal(size=(3, rows))
    x = z + s + v
    y = 1 + x + v + rng.normal(size=clusters)[g] + z * rng.normal(size=rows)
    return {"y": y, "x": x, "z": z, "s": s, "g": g, "h": np.arange(rows) % 2, "w": rng.uniform(0.5, 3, rows)}


def bootstrapped(simeq, path, *options, draws=DRAWS):
    return simeq("estimate", path, "--bootstrap", draws, "--seed", 5, *options, "--format", "json").json


def assert_summarises(coefficient, draws):
    ordered = np.sort(draws)
    assert coefficient["std_error"] == pytest.approx(np.std(draws, ddof=1), rel=1e-7)
    assert [coefficient["ci_low"], coefficient["ci_high"]] == pytest.approx(
        [ordered[4], ordered[194]], rel=1e-7
    )


@pytest.mark.parametrize(
    "options",
    [
        [],
        ["--weights", "w"],
        ["--absorb", "h"],
        ["--cluster", "g"],
        ["--cluster", "g", "--absorb", "g", "--weights", "w"],
    ],
)
def test_rows_and_clusters_are_drawn_as_a_plain_loop_draws_them(simeq, script, options):
    data, chosen = market(40), dict(zip(options[::2], options[1::2], strict=True))
    groups = data["g"] if "--cluster" in chosen else np.arange(160)
    root = np.sqrt(data["w"] if "--weights" in chosen else np.ones(160))[:, None]
    levels = data[chosen["--absorb"]] if "--absorb" in chosen else np.zeros(160)
    dummies = levels[:, None] == np.unique(levels)
    y = data["y"] * root[:, 0]
    regressors = np.column_stack([data["x"], dummies]) * root
    instruments = np.column_stack([data["z"], data["s"], dummies]) * root
    slopes = []
    for picked in np.random.default_rng(5).integers(groups.max() + 1, size=(DRAWS, groups.max() + 1)):
        rows = np.concatenate([np.flatnonzero(groups == group) for group in picked])
        slopes.append(iv(y[rows], regressors[rows], instruments[rows])[0])

    path = script("equation y const x ; const z s", **data)
    found = bootstrapped(simeq, path, *options, "--derive", "inverse = 1/b[y,x]")
    assert_summarises(found["equations"][0]["coefficients"][-1], slopes)
    assert_summarises(found["quantities"][0], 1 / np.array(slopes))
    assert found["vcov"][-1][-1] == pytest.approx(np.var(slopes, ddof=1))


def test_few_clusters_get_a_wild_bootstrap_whose_variance_is_the_jackknife_s(simeq, script):
    data = market(8, size=10)
    y, regressors = data["y"], with_const(data["x"])
    slope = np.linalg.lstsq(regressors, y, rcond=None)[0][1]
    without = [
        np.linalg.lstsq(regressors[data["g"] != g], y[data["g"] != g], rcond=None)[0][1] for g in range(8)
    ]
    jackknife = np.sqrt(7 / 8 * np.sum((np.array(without) - slope) ** 2))
    found = bootstrapped(simeq, script("equation y const x", **data), "--cluster", "g", draws=9999)
    coefficient = found["equations"][0]["coefficients"][1]
    assert found["conventions"]["bootstrap"]["scheme"] == "wild"
    assert coefficient["std_error"] == pytest.approx(jackknife, rel=0.03)
    assert coefficient["ci_high"] - coefficient["ci_low"] == pytest.approx(2 * 2.365 * jackknife, rel=0.1)


def test_a_model_with_lags_has_its_residuals_fed_through_it(simeq, script):
    rng, series = np.random.default_rng(2), np.ones(41)
    x = rng.normal(size=41)
    for t in range(1, 41):
        series[t] = 1 + 0.6 * series[t - 1] + x[t] + rng.normal()
    regressors = with_const(series[:-1], x[1:])
    b = np.linalg.lstsq(regressors, series[1:], rcond=None)[0]
    residuals = (series[1:] - regressors @ b) * np.sqrt(40 / 37)
    draws = []
    for errors in residuals[np.random.default_rng(5).integers(40, size=(DRAWS, 40))]:
        y = series.copy()
        for t in range(1, 41):
            y[t] = b @ [1, y[t - 1], x[t]] + errors[t - 1]
        draws.append(np.linalg.lstsq(with_const(y[:-1], x[1:]), y[1:], rcond=None)[0])
    _, rho, impact = np.array(draws).T

    path = script("equation y const y(-1) x", year=np.arange(1950, 1991), y=series, x=x)
    assert_summarises(bootstrapped(simeq, path)["equations"][0]["coefficients"][1], rho)
    found = simeq("multipliers", path, "--bootstrap", DRAWS, "--seed", 5, "--format", "json").json
    assert_summarises(found["interim"]["x"]["y"][2], impact * rho**2)
    assert_summarises(found["long_run"]["x"]["y"], impact / (1 - rho))


def test_a_sample_without_a_rare_dummy_is_counted_as_failed(simeq, script):
    data = market(10) | {"d": np.arange(40) < 2}
    picks = np.random.default_rng(5).integers(40, size=(DRAWS, 40))
    found = bootstrapped(simeq, script("equation y const x d", **data))
    assert found["conventions"]["bootstrap"]["failed"] == (picks >= 2).all(axis=1).sum() > 0
    assert any("are left out" in warning for warning in found["warnings"])


def test_a_script_can_ask_for_the_bootstrap_and_the_working(simeq, script):
    path = script("tsls y const x ; const z s", **market(10))
    error = bootstrapped(simeq, path)["equations"][0]["coefficients"][1]["std_error"]
    statements = f'tsls y const x ; const z s --bootstrap={DRAWS} --seed=5 --steps\nprintf "%.9f", $stderr(x)'
    printed = simeq("run", script(statements, **market(10))).out
    assert f"{error:.9f}" in printed and "The working" in printed


def test_a_fixed_coefficient_keeps_its_zero_error(simeq, script):
    path = script("equation y const x z\nrestrict\nb[z] = 0.3\nend restrict", **market(10))
    fixed = bootstrapped(simeq, path)["equations"][0]["coefficients"][2]
    assert (fixed["std_error"], fixed["ci_low"], fixed["ci_high"], fixed["p_value"]) == (0, 0.3, 0.3, None)


def test_draws_that_a_biased_method_puts_to_one_side_get_a_warning(simeq):
    assert any("to one side" in warning for warning in bootstrapped(simeq, KLEIN, "-m", "ols")["warnings"])


def test_errors_that_a_weak_instrument_swells_get_a_warning(simeq, script):
    found = bootstrapped(simeq, script("equation y const x ; const w", **market(10)))
    assert any("extreme draws" in warning for warning in found["warnings"])


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--cluster", "g,h"], "--bootstrap cannot go with --cluster g,h"),
        (["--absorb", "g"], "add --cluster g"),
        (["--cov", "hac"], "--bootstrap cannot go with --cov hac"),
        (["--own-samples"], "--bootstrap cannot go with --own-samples"),
        (["--bootstrap", 0], "--bootstrap must lie between"),
    ],
)
def test_what_no_scheme_would_get_right_is_refused_by_name(simeq, script, options, words):
    path = script("equation y const x", year=np.arange(1900, 2060), **market(40))
    outcome = simeq("estimate", path, "--bootstrap", DRAWS, *options)
    assert outcome.status == 2 and words in outcome.err


def test_cross_products_have_no_rows_to_draw(simeq):
    outcome = simeq("estimate", EXAMPLES / "wine.sys", "--bootstrap", DRAWS)
    assert outcome.status == 1 and "--bootstrap needs rows" in outcome.err
