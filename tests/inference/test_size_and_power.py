"""At the 10% level, each test rejects a true null about one time in ten, and a false one most of the time."""

from functools import cache

import numpy as np
import pytest
from simulated import draw, script

import simeq_cli
from simeq_cli.inference.statistic import Statistic

LEVEL, ROWS, TRUE_DRAWS, FALSE_DRAWS = 0.1, 300, 150, 10
MARKET = {
    "y1": {"const": 1.0, "y2": 0.5, "x1": 1.0},
    "y2": {"const": -1.0, "y1": -0.8, "x2": 1.0, "x3": 1.0, "x4": 1.0},
}


def rejections(tests):
    """Of a test for each regressor, the first regressor's."""
    first = {k: t if isinstance(t, Statistic) else next(iter(t.values())) for k, t in tests.items()}
    return {key: test.p_value < LEVEL for key, test in first.items() if test.p_value is not None}


def equation_rejections(result, keys):
    """Only the tests that are wanted are run, as the others would take most of the time."""
    battery = result.equations[0].battery
    for key in keys:
        battery.run_named(key)
    return rejections(battery.found)


def undated(text, data):
    return simeq_cli.loads(text, data=data, date_column="none")


def specification(seed, false):
    """The false model has a wrong restriction, an invalid instrument, and errors with every flaw."""

    def spoil(errors, x):
        errors = (errors + 0.5 * errors**2) * np.exp(0.6 * x["x1"])[:, None]
        return errors + 0.7 * np.roll(errors, 1, axis=0) + np.outer(x["x2"] - x["x3"], [1, 0])

    text = "setobs 1 1 --time-series\n" + script(MARKET, [f"b[2,x2] - b[2,x4] = {false:d}"])
    result = undated(text, draw(MARKET, ROWS, seed, shape=spoil if false else None)).test("fiml")
    system = {f"system {key}": value for key, value in rejections(result.tests).items()}
    return equation_rejections(result, [*OVER_IDENTIFICATION, *OF_RESIDUALS]) | system


def correlation(seed, false):
    data = draw(MARKET, ROWS, seed, correlation=0.5 * false)
    return rejections(undated(script(MARKET), data).test("2sls").tests)


def unrelated(seed, false):
    model = {"y1": {"const": 1, "x1": 1}, "y2": {"const": 1, "x2": 1}}
    data = draw(model, ROWS, seed, correlation=0.3 * false)
    return rejections(undated(script(model), data).estimate("sur").tests)


def single(seed, errors="classical", endogeneity=0.0, strength=0.5, invalid=0.0, slope=2, distinct=None):
    """One equation under a kind of errors, tested with the covariance that suits them."""
    noise = np.random.default_rng(seed).normal(size=(6, ROWS))
    if errors == "cluster":
        noise = noise + np.repeat(noise[:, ::3], 3, axis=1)
    if errors == "hac":
        noise = noise + 0.4 * np.roll(noise, 1, axis=1)
    z1, z2, z3, u, v, e = noise
    if errors == "robust":
        u, v, e = (column * (0.3 + np.abs(z1)) for column in (u, v, e))
    w = strength * (z1 + z2 + z3) + endogeneity * u + v
    data = {"z1": z1, "z2": z2, "z3": z3, "w": w, "y": 1 + slope * w + invalid * (z1 - z2) + u}
    data |= {"firm": np.arange(ROWS) // 3, "twin": z1 + z2 + z3 + (distinct or 0) * (z1 - z2) + e}
    regressors = "w" if distinct is None else "w twin"
    options = {"cluster": "firm"} if errors == "cluster" else {"cov": errors}
    system = undated(f"equation y const {regressors} ; const z1 z2 z3", data)
    return system.test("2sls", "b[1,w] = 2", level=1 - LEVEL, **options)


def sound(errors, keys):
    def scenario(seed, false):
        result = single(seed, errors, endogeneity=false, invalid=0.6 * false, slope=2 + false)
        return equation_rejections(result, keys) | rejections(result.tests)

    return scenario, [*keys, "wald", "wald_f"]


def irrelevant(seed, false):
    result = single(seed, endogeneity=1, strength=0.5 * false, slope=2 + false)
    sets = result.equations[0].confidence_sets.items()
    missed = {key: not any(low <= 2 <= high for low, high in found["w"]) for key, found in sets}
    return equation_rejections(result, ["first_stage_f"]) | missed


def shared_first_stage(seed, false):
    return equation_rejections(single(seed, "robust", distinct=float(false)), ["sanderson_windmeijer"])


OVER_IDENTIFICATION = ["sargan", "basmann", "lr_overid", "anderson_rubin_overid"]
OF_RESIDUALS = ["autocorrelation", "heteroskedasticity", "normality"]
HAUSMAN = ["hausman", "hausman_ols_variance", "hausman_iv_variance", "hausman_separate_variances"]
ROBUST = ["hansen_j", "wu_hausman"]
SCENARIOS = {
    "specification": (
        specification,
        [*OVER_IDENTIFICATION, *OF_RESIDUALS]
        + [f"system {key}" for key in ("hansen_sargan", "lr_overid", "hausman")]
        + [f"system restrictions{form}" for form in ("", "_f", "_lr")],
    ),
    "correlation": (correlation, ["breusch_pagan_iv"]),
    "unrelated": (unrelated, ["breusch_pagan"]),
    "classical": sound("classical", [*HAUSMAN, "wu_hausman"]),
    "heteroskedastic": sound("robust", ROBUST),
    "clustered": sound("cluster", ROBUST),
    "autocorrelated": sound("hac", ROBUST),
    "irrelevant": (irrelevant, ["first_stage_f", "anderson_rubin", "clr"]),
    "shared": (shared_first_stage, ["sanderson_windmeijer"]),
}


@cache
def rates(scenario, false):
    draws = [SCENARIOS[scenario][0](seed, false) for seed in range(FALSE_DRAWS if false else TRUE_DRAWS)]
    return {key: np.mean([found[key] for found in draws]) for key in draws[0]}


@pytest.mark.parametrize(
    ("scenario", "key"), [(s, key) for s, (_, keys) in SCENARIOS.items() for key in keys]
)
def test_size_and_power(scenario, key):
    assert rates(scenario, False)[key] == pytest.approx(LEVEL, abs=3 * np.sqrt(0.09 / TRUE_DRAWS))
    assert rates(scenario, True)[key] >= 0.7


def test_breusch_pagan_earns_its_caveat_after_2sls():
    assert rates("correlation", False)["breusch_pagan"] > 2 * LEVEL


if __name__ == "__main__":  # a longer run, as a table
    LEVEL, TRUE_DRAWS, FALSE_DRAWS = 0.05, 1000, 50
    for name, (_, keys) in SCENARIOS.items():
        for key in keys + ["breusch_pagan"] * (name == "correlation"):
            print(f"{name:16}{key:28}size {rates(name, False)[key]:.1%}  power {rates(name, True)[key]:.0%}")
