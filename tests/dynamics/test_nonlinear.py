"""Non-linear models and experiments, against SciPy's solver on equations written out by hand."""

import numpy as np
import pytest
from places import KLEIN
from scipy import special
from scipy.optimize import brentq, fsolve, least_squares

import simeq_cli
from simeq_cli import SimeqError
from simeq_cli.dynamics.blocks import DENSE_LIMIT, block_order

MODEL = """
smpl 1902 1940
equation log(c) const log(y) log(c(-1))
equation diff(u) const ldiff(y) --ar=1
identity y = c + g
identity ratio = y > 0 ? movavg(c, 2)/y : 0
"""
FIRST, PERIODS = 40, 4  # the row of 1941


def draw_data():
    generator = np.random.default_rng(1)
    g, c = 20 + generator.uniform(size=50) * 8, np.full(50, 80.0)
    for t in range(1, 50):
        c[t] = np.exp(1 + 0.4 * np.log(c[t - 1] + g[t]) + 0.35 * np.log(c[t - 1]) + 0.01 * generator.normal())
    noise = np.convolve(generator.normal(size=50), [1, 0.5, 0.25], "same")
    u = 50 - 9 * np.log(c + g) + 0.05 * noise.cumsum()
    return {"year": np.arange(1901, 1951), "c": c, "g": g, "y": c + g, "u": u}


DATA = draw_data()


@pytest.fixture(scope="module")
def system():
    return simeq_cli.loads(MODEL, DATA)


def naive_path(b, g=DATA["g"], shocks=None, held_c=False, target_u=None):
    """Periods × (c, u, y, g)."""
    c, u, y, g = DATA["c"].copy(), DATA["u"].copy(), DATA["y"].copy(), g.copy()
    shocks = np.zeros((PERIODS, 2)) if shocks is None else shocks

    def error(t):
        return u[t] - u[t - 1] - b[3] - b[4] * np.log(y[t] / y[t - 1])

    def gaps(x, t):
        c[t], u[t], y[t], spending = x
        consumption = np.log(c[t]) - b[:3] @ [1, np.log(y[t]), np.log(c[t - 1])] - shocks[t - FIRST, 0]
        return [
            c[t] - DATA["c"][t] if held_c else consumption,
            error(t) - b[5] * error(t - 1) - shocks[t - FIRST, 1],
            y[t] - c[t] - spending,
            spending - g[t] if target_u is None else u[t] - target_u,
        ]

    path = []
    for t in range(FIRST, FIRST + PERIODS):
        path.append(fsolve(gaps, [c[t], u[t], y[t], g[t]], t, xtol=1e-13, full_output=True)[0])
        gaps(path[-1], t)
    return np.array(path)


def forecast(system, **options):
    return system.forecast("ols", **{"last": 1944, "endogenous": "c,u,y"} | options)


@pytest.mark.parametrize(
    ("scenario", "changes"),
    [
        ((), {}),
        ("g = g + 2", {"g": DATA["g"] + 2}),
        ("g = g(-1)*1.1", {"g": DATA["g"][FIRST - 1] * 1.1 ** (np.arange(50) - FIRST + 1)}),
        ("adjust c = 0.01 to 1942", {"shocks": np.array([[0.01, 0]] * 2 + [[0, 0]] * 2)}),
        ("hold c", {"held_c": True}),
        ("target u = 8 by g", {"target_u": 8}),
    ],
)
def test_experiments_agree_with_a_general_solver(system, scenario, changes):
    result = forecast(system, scenarios=scenario)
    expected = naive_path(result.estimate.fitted.coefficients, **changes)
    np.testing.assert_allclose(result.values, expected[:, : len(result.variables)], rtol=1e-10)


def test_errors_are_those_of_the_linearised_model(system):
    result = forecast(system)
    b, steps = result.estimate.fitted.coefficients, 1e-5 * np.eye(2 * PERIODS).reshape(-1, PERIODS, 2)
    slopes = np.array([(naive_path(b, shocks=h) - naive_path(b, shocks=-h)) / 2e-5 for h in steps])
    covariance = np.kron(np.eye(PERIODS), result.estimate.residual_covariance)
    expected = np.sqrt(np.einsum("itv,ij,jtv->tv", slopes, covariance, slopes))
    np.testing.assert_allclose(result.std_errors, expected[:, :3], rtol=1e-6)


def test_multipliers_are_derivatives_along_the_baseline(system):
    result = system.multipliers("ols", first=1941, horizon=PERIODS - 1, endogenous="c,u,y")
    b = result.estimate.fitted.coefficients

    def slopes(b, change):
        return (naive_path(b, DATA["g"] + change) - naive_path(b, DATA["g"] - change))[:, :3] / 2e-2

    once = 1e-2 * (np.arange(50) == FIRST)
    np.testing.assert_allclose(result.interim["g"].estimates, slopes(b, once), rtol=1e-5)
    np.testing.assert_allclose(result.cumulative["g"].estimates, slopes(b, 1e-2), rtol=1e-5)
    root = np.linalg.cholesky(result.estimate.vcov)
    spread = [(slopes(b + 1e-3 * f, 1e-2) - slopes(b - 1e-3 * f, 1e-2)) / 2e-3 for f in root.T]
    np.testing.assert_allclose(result.cumulative["g"].std_errors, np.linalg.norm(spread, axis=0), rtol=1e-4)


def test_a_tracked_baseline_is_the_data_and_effects_can_be_percentages(system):
    result = forecast(system, track=True, scenarios="g = g + 1 from 1943", percent=True)
    np.testing.assert_allclose(result.baseline, result.actual)
    last = simeq_cli.to_dict(result)["forecast"]["y"][-1]
    assert last["effect_percent"] == pytest.approx(100 * (last["value"] / DATA["y"][43] - 1))
    assert not result.effects[:2].any()


def test_a_scenario_reaches_past_the_data_where_the_baseline_stops(system):
    result = forecast(system, first=1950, last=1952, scenarios="g = 25 from 1951")
    assert result.dates == ["1950", "1951", "1952"]
    np.testing.assert_allclose(result.values[1:, 2] - result.values[1:, 0], 25)
    assert np.isnan(result.baseline[:, 0]).tolist() == [False, True, True]


def test_a_scenario_block_is_its_lines(system):
    scripted = simeq_cli.loads(MODEL + "scenario both\ng = g + 1\nhold u to 1942\nend scenario", DATA)
    lines = forecast(system, scenarios=["g = g + 1", "hold u to 1942"])
    np.testing.assert_array_equal(forecast(scripted, scenarios="both").values, lines.values)


def test_the_blocks_are_in_an_order_of_solution(system):
    assert block_order(system.model) == [["y", "c"], ["ratio"], ["u"]]


@pytest.mark.parametrize(
    ("scenarios", "message"),
    [
        ("g = -500", r"no solution was found for 1941.*identity y.*log of a negative number"),
        (["hold c", "g = -500"], r"for 1941: in equation u, log\(y\) takes the log of a negative number"),
        (["hold y", "target c = 70 by g"], "g cannot move c within the period"),
        (["target c = 70 by g", "target u = 7 by g"], "g is the instrument of two targets"),
        (["hold c", "target c = 70 by g"], "c is already held"),
        ("target g = 1 by g", "g is not endogenous"),
        ("target u = 1 by c", "c is determined by the model"),
        ("hold g", "no relation goes by the name g"),
    ],
)
def test_an_impossible_request_is_explained(system, scenarios, message):
    with pytest.raises(SimeqError, match=message):
        forecast(system, scenarios=scenarios)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("identity c = c^2 + g", "no solution was found|singular"),
        ("identity c = 1/(g - g(0))", "divides by zero"),
        ("equation c const c(+1) g", "model-consistent expectations"),
    ],
)
def test_a_model_with_no_solution_never_gives_a_path(text, message):
    with pytest.raises(SimeqError, match=message):
        simeq_cli.loads(text, DATA).forecast()


@pytest.mark.parametrize("command", [lambda s: s.estimate("fiml"), lambda s: s.reduced_form()])
def test_what_needs_linearity_is_refused_by_name(command):
    with pytest.raises(SimeqError, match="needs a model that is linear"):
        command(simeq_cli.loads("equation log(c) const y\nidentity y = c + g", DATA))


@pytest.mark.parametrize("size", [5, DENSE_LIMIT + 1])
def test_a_ring_of_identities_alone_is_solved(size):
    text = "\n".join(f"identity x{n} = sqrt(x{(n + 1) % size}) + g" for n in range(size))
    data = {f"x{n}": [1.0, 1.0] for n in range(size)} | {"g": [2.0, 6.0], "year": [2001, 2002]}
    result = simeq_cli.loads(text, data).forecast()
    np.testing.assert_allclose(result.values, np.tile([[4], [9]], size), rtol=1e-12)
    assert simeq_cli.to_dict(result)["forecast"]["x0"][0]["std_error"] is None


@pytest.mark.parametrize("instrumented", [False, True])
def test_ar_errors_are_least_squares_on_the_quasi_differences(instrumented):
    estimate = simeq_cli.loads("equation c const y --ar=2\nidentity y = c + g", DATA).estimate(
        "2sls" if instrumented else "ols"
    )
    c, y = DATA["c"], DATA["y"]
    basis = np.linalg.qr(np.column_stack([np.ones(48), DATA["g"][2:], c[1:-1], y[1:-1], c[:-2], y[:-2]]))[0]

    def innovations(b):
        u = c - b[0] - b[1] * y
        return u[2:] - b[2] * u[1:-1] - b[3] * u[:-2]

    weighted = (lambda b: basis.T @ innovations(b)) if instrumented else innovations
    best = least_squares(weighted, [40, 0.3, 0.5, 0], "3-point", xtol=1e-15, ftol=1e-15, gtol=1e-15)
    assert [c.name for c in estimate.equations[0].coefficients] == ["const", "y", "rho_1", "rho_2"]
    np.testing.assert_allclose(estimate.fitted.coefficients, best.x, rtol=1e-5)
    variance = np.sum(innovations(best.x) ** 2) / 44
    np.testing.assert_allclose(estimate.vcov, variance * np.linalg.inv(best.jac.T @ best.jac), rtol=1e-4)


def test_normal_draws_give_a_regression_its_textbook_interval_of_prediction():
    system = simeq_cli.loads("smpl 1901 1912\nequation c const g", DATA)
    result = system.forecast(last=1913, draws=100_000, disturbances="normal", seed=3)
    x = np.array([1, DATA["g"][12]])
    error = np.sqrt(result.estimate.equations[0].std_error ** 2 + x @ result.estimate.vcov @ x)
    assert (result.high - result.low)[0, 0] == pytest.approx(2 * 2.228139 * error, rel=0.015)  # t(10)


def test_draws_follow_their_seed_and_leave_the_path_alone(system):
    one, same, other = (forecast(system, draws=50, seed=seed) for seed in (1, 1, 2))
    np.testing.assert_array_equal(one.low, same.low)
    assert not np.array_equal(one.low, other.low)
    np.testing.assert_array_equal(one.values, forecast(system).values)
    assert {"mean", "median"} <= simeq_cli.to_dict(one)["forecast"]["c"][0].keys()


def test_draws_that_fail_are_counted():
    data = {"x": np.abs(np.random.default_rng(0).normal(size=40)), "year": np.arange(1961, 2001)}
    result = simeq_cli.loads("equation x const\nidentity z = log(x)", data).forecast(
        first=2000, draws=200, disturbances="normal"
    )
    assert 5 < result.simulated.failed < 50
    assert f"{result.simulated.failed} of 200" in result.warnings[-1].message


def test_only_a_short_sample_without_draws_is_pointed_to_them():
    klein = simeq_cli.load(KLEIN)
    assert "--draws" in simeq_cli.render(klein.forecast())
    assert "--draws" not in simeq_cli.render(klein.forecast(draws=20))


def test_the_instruments_that_meet_two_targets_give_them_as_a_scenario():
    klein, dates = simeq_cli.load(KLEIN), {"first": 1940, "last": 1940}
    result = klein.forecast(scenarios=["target C = 66 by Wg", "target X = 77 by G"], **dates)
    settings = [f"{name} = {result.values[0, result.variables.index(name)]:.17g}" for name in ("Wg", "G")]
    np.testing.assert_allclose(
        klein.forecast(scenarios=settings, endogenous="C,X", **dates).values, [[66, 77]]
    )


def test_a_variable_cannot_be_held_where_it_has_no_data(system):
    with pytest.raises(SimeqError, match="needs u in 1951, which is missing"):
        forecast(system, first=1951, last=1951, scenarios=["g = 25", "hold u"])


@pytest.mark.parametrize(
    ("formula", "function"),
    [
        ("xmax(0.3, x)", lambda x: max(0.3, x)),
        ("xmin(x, 0.3)", lambda x: min(0.3, x)),
        ("logistic(x)", special.expit),
        ("cnorm(x)", special.ndtr),
        ("dnorm(x)", lambda x: np.exp(-(x**2) / 2) / np.sqrt(2 * np.pi)),
        ("tanh(x) + atan(x)/2", lambda x: np.tanh(x) + np.arctan(x) / 2),
        ("asinh(x) + tan(x/4) + sgn(x)", lambda x: np.arcsinh(x) + np.tan(x / 4) + np.sign(x)),
    ],
)
def test_bounds_and_smooth_functions_are_solved_and_differentiated(formula, function):
    def solution(g):
        return brentq(lambda x: x - g - function(x) / 2, 0.01, 4, xtol=1e-14)

    data = {"year": [2001, 2002], "g": [0.1, 0.6], "x": [0.5, 0.5], "z": [1.0, 1.0]}
    bounded = simeq_cli.loads(f"identity x = g + z/2\nidentity z = {formula}", data)
    np.testing.assert_allclose(bounded.forecast().values[:, 0], [solution(0.1), solution(0.6)])
    for year, g in zip(data["year"], data["g"], strict=True):
        found = bounded.multipliers(first=year, horizon=0).interim["g"].estimates[0, 0]
        assert found == pytest.approx((solution(g + 1e-6) - solution(g - 1e-6)) / 2e-6)


@pytest.mark.parametrize(
    ("term", "operation"),
    [
        ("log(g - 100)", f"log(g-100) takes the log of a negative number, {DATA['g'][40] - 100:.4g}"),
        ("sqrt(u(-1) - 2*g(-1))", "sqrt(u(-1)-(2*g(-1))) takes the square root of a negative number"),
        ("(g > 99 ? log(g - 99) : sqrt(-g))", "sqrt(-g) takes the square root of a negative number"),
        ("g/(year - 1941)", "g/(year-1941) divides by zero"),
    ],
)
def test_an_operation_on_the_data_that_has_no_value_is_named(term, operation):
    system = simeq_cli.loads(f"identity c = y/2 + {term}\nidentity y = c + g", DATA)
    with pytest.raises(SimeqError) as caught:
        system.forecast(first=1941, last=1942)
    assert f"cannot be solved for 1941: in identity c, {operation}" in str(caught.value)
