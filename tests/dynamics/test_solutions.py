"""Reduced forms, multipliers and forecasts, against one another and against naive calculations."""

import numpy as np
import pytest
from places import KLEIN

import simeq_cli
from simeq_cli import SimeqError
from simeq_cli.dynamics.replication import Replicator

LAGGED = """
equation a const b a(-1) b(-3) x x(-2)
equation b const a a(-2) z
identity s = a + 0.5*b + x(-1)
"""


def lagged_data(own_lag=0.4, rows=80):
    rng = np.random.default_rng(3)
    x, z, u, v = rng.normal(size=(4, rows))
    a, b = np.zeros((2, rows))
    for t in range(3, rows):
        known = [
            1 + own_lag * a[t - 1] + 0.2 * b[t - 3] + x[t] - 0.5 * x[t - 2] + u[t],
            0.1 * a[t - 2] + 2 * z[t] + v[t],
        ]
        a[t], b[t] = np.linalg.solve([[1, -0.3], [0.4, 1]], known)
    return {"year": np.arange(1901, 1901 + rows), "a": a, "b": b, "x": x, "z": z}


def naive_responses(d, impulse, horizon):
    """(a, b, s) after one more unit of x or z in period 0, by stepping through the equations."""
    a, b, x, z = np.zeros((4, horizon + 4))
    {"x": x, "z": z}[impulse][3] = 1
    for t in range(3, horizon + 4):
        known = [
            d[2] * a[t - 1] + d[3] * b[t - 3] + d[4] * x[t] + d[5] * x[t - 2],
            d[8] * a[t - 2] + d[9] * z[t],
        ]
        a[t], b[t] = np.linalg.solve([[1, -d[1]], [-d[7], 1]], known)
    return np.column_stack([a[3:], b[3:], (a + 0.5 * b)[3:] + x[2:-1]])


def delta_errors(function, estimate):
    d = np.array([c.estimate for equation in estimate.equations for c in equation.coefficients])
    slopes = np.stack([(function(d + h) - function(d - h)) / 2e-6 for h in 1e-6 * np.eye(len(d))], axis=-1)
    return function(d), np.sqrt(np.einsum("...i,ij,...j", slopes, estimate.vcov, slopes))


@pytest.mark.parametrize("method", ["ols", "2sls", "liml", "3sls", "fiml", "gmm"])
@pytest.mark.parametrize("impulse", ["x", "z"])
def test_multipliers_and_their_errors_agree_with_numerical_derivatives(method, impulse):
    result = simeq_cli.loads(LAGGED, lagged_data()).multipliers(method, horizon=8)
    for found, function in [
        (result.interim, lambda d: naive_responses(d, impulse, 8)),
        (result.cumulative, lambda d: naive_responses(d, impulse, 8).cumsum(axis=0)),
        (result.long_run, lambda d: naive_responses(d, impulse, 200).sum(axis=0)),
    ]:
        values, errors = delta_errors(function, result.estimate)
        np.testing.assert_allclose(found[impulse].estimates, values, rtol=1e-9, atol=1e-13)
        np.testing.assert_allclose(found[impulse].std_errors, errors, rtol=1e-6, atol=1e-9)


def test_the_roots_solve_the_characteristic_equation():
    result = simeq_cli.loads(LAGGED, lagged_data()).multipliers("3sls")
    d = result.estimate.fitted.coefficients
    determinant = np.polysub(
        np.polymul([1, -d[2]], [1, 0, 0, 0, 0]), np.polymul([d[1], 0, 0, d[3]], [d[7], 0, d[8]])
    )
    np.testing.assert_allclose(
        np.sort_complex(result.roots), np.sort_complex(np.roots(determinant)), rtol=1e-9
    )
    assert np.all(np.diff(np.abs(result.roots)) <= 1e-15)


def test_an_unstable_model_gets_a_statement_and_no_long_run():
    system = simeq_cli.loads(LAGGED, lagged_data(own_lag=1.3))
    result = system.multipliers("3sls")
    assert not result.stable
    assert simeq_cli.to_dict(result)["long_run"] is None
    assert "no long-run multipliers" in " ".join(simeq_cli.render(result).split())
    assert "not stable" in system.forecast("3sls").warnings[-1].message


def test_a_unit_root_from_an_identity_is_not_stable():
    text = "equation a const x\nidentity b = b(-1) + a"
    data = lagged_data()
    assert not simeq_cli.loads(text, data | {"b": data["a"].cumsum()}).multipliers().stable


def test_the_derived_form_of_a_market_and_its_errors():
    """Two equations share their left-hand variable."""
    text = "open kmenta.csv\nequation Q const P D\nequation Q const P F A\nendog Q P"
    result = simeq_cli.loads(text, data_dirs=[KLEIN.parent]).reduced_form("2sls")

    def reduced(d):
        return np.linalg.solve([[1, -d[1]], [1, -d[4]]], [[d[0], d[2], 0, 0], [d[3], 0, d[5], d[6]]])

    values, errors = delta_errors(reduced, result.estimate)
    np.testing.assert_allclose(result.derived.estimates, values, rtol=1e-10)
    np.testing.assert_allclose(result.derived.std_errors, errors, rtol=1e-6)
    inverse = np.linalg.inv(result.structural.b)
    np.testing.assert_allclose(
        result.derived.omega, inverse @ result.estimate.residual_covariance @ inverse.T
    )


def test_the_substituted_system_has_the_same_reduced_form():
    result = simeq_cli.load(KLEIN).reduced_form("3sls")
    smaller = result.substituted
    assert smaller.endogenous == ["C", "I", "Wp"]
    np.testing.assert_allclose(
        -np.linalg.solve(smaller.b, smaller.gamma), result.derived.estimates[:3], rtol=1e-10
    )


@pytest.mark.parametrize(
    ("text", "why"),
    [
        ("equation a const b x z\nequation b const a x z", "not identified"),
        ("equation a const b x ; const x z", "incomplete"),
    ],
)
def test_the_unrestricted_form_needs_neither_identification_nor_a_complete_system(text, why):
    data = lagged_data()
    result = simeq_cli.loads(text, data).reduced_form()
    regressors = np.column_stack([np.ones(80), data["x"], data["z"]])
    estimates, ssr, *_ = np.linalg.lstsq(regressors, np.column_stack([data["a"], data["b"]]))
    np.testing.assert_allclose(result.unrestricted.estimates, estimates.T)
    variances = np.outer(ssr / 77, np.diag(np.linalg.inv(regressors.T @ regressors)))
    np.testing.assert_allclose(result.unrestricted.std_errors, np.sqrt(variances))
    assert result.derived is None
    assert why in result.warnings[-1].message


@pytest.mark.parametrize("command", ["reduced_form", "multipliers", "forecast"])
def test_a_singular_b_is_an_error_that_names_the_relations(command):
    text = "equation a const x\nidentity b = z + a\nidentity z = b - a\nendog a b z"
    with pytest.raises(SimeqError, match=r"B is singular.*identity b and identity z"):
        getattr(simeq_cli.loads(text, lagged_data()), command)()


def test_b_may_be_singular_at_the_estimates_alone():
    text = "equation a const b x\nequation b const a z\nrestrict\nb[1,2] = 2\nb[2,2] = 0.5\nend restrict"
    with pytest.raises(SimeqError, match=r"B is singular.*equation a and equation b"):
        simeq_cli.loads(text, lagged_data()).multipliers()


@pytest.mark.parametrize("dynamic", [True, False])
def test_forecasts_satisfy_the_identities(dynamic):
    result = simeq_cli.load(KLEIN).forecast("3sls", dynamic=dynamic)
    y = dict(zip(result.variables, result.values.T, strict=True))
    data = np.genfromtxt(KLEIN.with_suffix(".csv"), delimiter=",", names=True)
    now, before = data[2:], data[1:-1]
    np.testing.assert_allclose(y["X"], y["C"] + y["I"] + now["G"])
    np.testing.assert_allclose(y["P"], y["X"] - now["T"] - y["Wp"])
    np.testing.assert_allclose(y["W"], y["Wp"] + now["Wg"])
    np.testing.assert_allclose(
        y["K"], y["I"] + (np.r_[before["K"][0], y["K"][:-1]] if dynamic else before["K"])
    )


@pytest.mark.parametrize("impulse", ["x", "z"])
def test_a_unit_scenario_equals_the_cumulative_multipliers(impulse):
    system = simeq_cli.loads(LAGGED, lagged_data())
    multipliers = system.multipliers("3sls", horizon=10)
    for dates, expected in [("", multipliers.cumulative), ("to 1960", multipliers.interim)]:
        result = system.forecast(
            "3sls", first=1958, last=1970, scenarios=f"{impulse} = {impulse} + 1 from 1960 {dates}"
        )
        effect = result.values - result.baseline
        assert not effect[:2].any()
        np.testing.assert_allclose(effect[2:], expected[impulse].estimates, atol=1e-12)


def test_a_dynamic_solution_fed_the_residuals_returns_the_data():
    system = simeq_cli.loads(LAGGED, lagged_data())
    estimate, scope = system.estimate("3sls"), system.analysis.case.scope
    data, rows = scope.source.content, np.arange(3, 80)
    replicator = Replicator(system.model, estimate.fitted.coefficients, data, scope.dating, rows)
    columns = simeq_cli.fitted_values(estimate)
    solved = replicator.values(np.column_stack([columns["a_residual"], columns["b_residual"]])[None])[0]
    np.testing.assert_allclose(
        solved[:, :2], np.column_stack([lagged_data()[name][3:] for name in "ab"]), atol=1e-11
    )
    np.testing.assert_allclose(solved[:, replicator.names.index("b_3")], lagged_data()["b"][:-3], atol=1e-11)


def test_an_autoregression_has_the_textbook_errors_and_accuracy():
    data = lagged_data()
    result = simeq_cli.loads("smpl 1901 1970\nequation a const a(-1)", data).forecast(level=0.9)
    (level, slope), ssr, *_ = np.linalg.lstsq(np.column_stack([np.ones(69), data["a"][:69]]), data["a"][1:70])
    powers = slope ** np.arange(10)
    values = level * powers.cumsum() + slope * powers * data["a"][69]
    errors = np.sqrt(ssr / 69 * np.cumsum(powers**2))
    assert (result.dates[0], result.dates[-1]) == ("1971", "1980")
    np.testing.assert_allclose(result.values[:, 0], values)
    np.testing.assert_allclose(result.std_errors[:, 0], errors)
    np.testing.assert_allclose(result.high[:, 0], values + 1.6448536269514722 * errors)
    actual, before = data["a"][70:], data["a"][69:79]
    theil = np.linalg.norm((values - actual) / before) / np.linalg.norm((actual - before) / before)
    miss = actual - values
    assert result.accuracy["a"] == pytest.approx(
        (10, miss.mean(), np.sqrt(np.mean(miss**2)), np.abs(miss).mean(), theil)
    )


def test_each_unit_of_a_panel_is_solved_from_its_own_past():
    data = lagged_data() | {"unit": np.repeat([1, 2], 40), "year": np.tile(np.arange(1901, 1941), 2)}
    result = simeq_cli.loads("setobs unit year --panel-vars\nequation a const a(-1)", data).forecast(
        first=1939
    )
    level, slope = result.estimate.fitted.coefficients
    first = level + slope * data["a"][[37, 77]]
    np.testing.assert_allclose(result.values[:, 0], np.column_stack([first, level + slope * first]).ravel())
    assert result.std_errors[0] == result.std_errors[2] < result.std_errors[1]


def second_order_path(result, data, first, last):
    """For a on a constant, a(-1), a(-2) and x: the values and errors from row `first` on."""
    level, one, two, slope = result.estimate.fitted.coefficients
    path, weights = list(data["a"][first - 2 : first]), [0.0, 1.0]
    for row in range(first, last):
        path.append(level + one * path[-1] + two * path[-2] + slope * data["x"][row])
        weights.append(one * weights[-1] + two * weights[-2])
    variances = result.estimate.residual_covariance[0, 0] * np.cumsum(np.square(weights[1:-1]))
    return np.column_stack([path[2:], np.sqrt(variances)])


def test_a_dynamic_forecast_runs_through_rows_that_lack_only_an_outcome():
    data = lagged_data()
    data["a"][40] = np.nan
    result = simeq_cli.loads("equation a const a(-1) a(-2) x", data).forecast()
    expected = np.delete(second_order_path(result, data, 2, 80), [38, 39, 40], axis=0)
    np.testing.assert_allclose(np.hstack([result.values, result.std_errors]), expected)
    assert not result.warnings


def test_a_dynamic_forecast_that_must_start_again_says_so():
    data = lagged_data()
    data["x"][40] = np.nan
    result = simeq_cli.loads("equation a const a(-1) a(-2) x", data).forecast()
    expected = np.vstack([second_order_path(result, data, *ends) for ends in ((2, 40), (41, 80))])
    np.testing.assert_allclose(np.hstack([result.values, result.std_errors]), expected)
    assert "starts again from the data in 1942" in result.warnings[0].message


def test_errors_past_the_sample_take_in_the_static_forecasts_that_serve_as_lags(tmp_path):
    script = tmp_path / "ahead.inp"
    script.write_text(
        "smpl 1904 1970\nsystem method=ols\nequation a const a(-1) a(-2)\nequation b const z\nend system\n"
        "fcast 1967 1974\n"
    )
    estimate, result = simeq_cli.run(script, lagged_data())
    _, one, two = estimate.fitted.coefficients[:3]
    loadings = np.eye(8)
    for row in range(4, 8):
        loadings[row] += one * loadings[row - 1] + two * loadings[row - 2]
    expected = np.linalg.norm(loadings, axis=1) * np.sqrt(estimate.residual_covariance[0, 0])
    np.testing.assert_allclose(result.std_errors[:, 0], expected)


def test_a_unit_that_enters_a_panel_late_starts_at_its_own_first_row():
    data = lagged_data() | {"unit": np.repeat([1, 2], [75, 5]), "year": np.r_[1901:1976, 1971:1976]}
    system = simeq_cli.loads("setobs unit year --panel-vars\nequation a const a(-1)", data)
    result = system.forecast(first=1970, last=1972)
    level, slope = result.estimate.fitted.coefficients
    assert result.dates == ["1:1970", "1:1971", "1:1972", "2:1972"]
    assert result.values[-1, 0] == pytest.approx(level + slope * data["a"][75])


def test_a_range_in_which_no_unit_has_entered_names_what_is_missing():
    data = lagged_data(rows=50) | {"unit": np.repeat([1, 2], [30, 20]), "year": np.r_[1910:1940, 1900:1920]}
    data["a"][30:45] = np.nan
    system = simeq_cli.loads("setobs unit year --panel-vars\nequation a const a(-1)", data)
    with pytest.raises(SimeqError, match="the forecast for 2:1902 needs a in 1901"):
        system.forecast(first=1902, last=1904)
