"""Weak-instrument inference under a robust covariance, against dense formulas and Stata's figures."""

import math

import naive
import numpy as np
import pytest
from numpy.linalg import inv
from places import EXAMPLES
from pytest import approx
from scipy import stats
from simulated import warned

import simeq_cli
from simeq_cli.inference.confidence_sets import clr_p_value

ROWS, CLUSTERS = 200, 40
GROUP = np.arange(ROWS) % CLUSTERS
DISTANCE = np.abs(np.subtract.outer(np.arange(ROWS), np.arange(ROWS)))
# The options, the weight of each pair of rows, and the number of independent units.
COVARIANCES = {
    "robust": ({"cov": "robust"}, np.eye(ROWS) * ROWS / (ROWS - 1), ROWS - 1),
    "hac": ({"cov": "hac", "lags": 2}, np.maximum(1 - DISTANCE / 3, 0) * ROWS / (ROWS - 1), ROWS - 1),
    "cluster": ({"cluster": "g"}, np.equal.outer(GROUP, GROUP) * CLUSTERS / (CLUSTERS - 1), CLUSTERS - 1),
}
MROZ = "equation lwage const educ exper expersq ; const exper expersq age kidslt6 kidsge6"


def sample(strength, invalid=0.0, seed=0):
    generator = np.random.default_rng(seed)
    z1, z2, z3, u, v = generator.normal(size=(5, ROWS)) + generator.normal(size=(5, CLUSTERS))[:, GROUP]
    w = strength * (z1 + z2 + z3) + 0.8 * u + 0.6 * v
    return {"z1": z1, "z2": z2, "z3": z3, "w": w, "y": 1 + 2 * w + invalid * (z1 - z2) + u, "g": GROUP}


def equation_of(data, instruments="z1 z2 z3", **options):
    return (
        simeq_cli.loads(f"equation y const w ; const {instruments}", data=data).test(**options).equations[0]
    )


def p_values(data, slope, kernel, units):
    """The score form's, or 500 times the Wald form's if that is less."""
    score, wald = (form_p_values(data, slope, kernel, units, is_wald) for is_wald in (False, True))
    return {key: min(score[key], 500 * wald[key]) for key in score}


def form_p_values(data, slope, kernel, units, is_wald):
    """Stock and Wright's S, and Kleibergen's CLR, in β itself."""
    columns = naive.columns(data, ["y", "w", "z1", "z2", "z3"])
    columns = columns - columns.mean(axis=0)
    variables, z = np.column_stack([columns[:, 0] - slope * columns[:, 1], columns[:, 1]]), columns[:, 2:]
    g, d = variables.T @ z
    if is_wald:
        variables = variables - z @ inv(z.T @ z) @ z.T @ variables
        kernel = kernel * (ROWS - 1) / (ROWS - 4)
    errors, slopes = z * variables[:, :1], z * variables[:, 1:]
    precision, cross = inv(errors.T @ kernel @ errors), slopes.T @ kernel @ errors
    d = d - cross @ precision @ g
    s, k = g @ precision @ g, (g @ precision @ d) ** 2 / (d @ precision @ d)
    r = d @ inv(slopes.T @ kernel @ slopes - cross @ precision @ cross.T) @ d
    rest = units if is_wald else units - s
    anderson_rubin = stats.beta.sf(s / (s + rest), 3 / 2, (units - 3) / 2)
    s, k = ((units - 2.5) * math.log(1 + value / rest) for value in (s, k))
    ratio = (s - r + math.sqrt((s + r) ** 2 - 4 * (s - k) * r)) / 2
    return {"anderson_rubin": anderson_rubin, "clr": clr_p_value(ratio, r, 3)}


@pytest.mark.parametrize("covariance", COVARIANCES)
@pytest.mark.parametrize(("strength", "invalid"), [(0.6, 0), (0.12, 0), (0, 0), (0.6, 1)])
def test_each_set_holds_what_its_test_accepts(covariance, strength, invalid):
    data, (options, kernel, units) = sample(strength, invalid), COVARIANCES[covariance]
    sets = equation_of(data, **options).confidence_sets
    assert list(sets) == ["anderson_rubin", "clr"]
    for key, found in sets.items():
        for end in filter(math.isfinite, np.ravel(found["w"])):
            assert p_values(data, end, kernel, units)[key] == approx(0.05, abs=1e-6)
        for slope in (-300, -3, 0, 1.5, 2, 2.2, 2.5, 3, 6, 300):
            is_inside = any(low <= slope <= high for low, high in found["w"])
            assert is_inside == (p_values(data, slope, kernel, units)[key] >= 0.05)


def test_strong_instruments_that_a_few_clusters_dominate_give_a_bounded_set():
    data, (options, kernel, units) = sample(2), COVARIANCES["cluster"]
    for name in ("z1", "z2", "z3"):
        more = 5 * (GROUP < 5) * data[name]
        data |= {name: data[name] + more, "w": data["w"] + 2 * more, "y": data["y"] + 4 * more}
    for key, found in equation_of(data, **options).confidence_sets.items():
        ((low, high),) = found["w"]
        assert form_p_values(data, 1e6, kernel, units, is_wald=False)[key] > 0.05
        assert 1.8 < low < 2 < high < 2.2
        assert [p_values(data, end, kernel, units)[key] for end in (low, high)] == approx(
            [0.05] * 2, abs=1e-6
        )


def test_a_set_that_is_nearly_empty_is_found():
    data, (options, kernel, units) = sample(0.6, 0.2), COVARIANCES["robust"]
    best = max(p_values(data, slope, kernel, units)["anderson_rubin"] for slope in np.linspace(1.5, 2.5, 101))
    ((low, high),) = equation_of(data, level=1 - 0.999 * best, **options).confidence_sets["anderson_rubin"][
        "w"
    ]
    assert 0 < high - low < 0.02


def test_the_sets_follow_the_units_of_the_data():
    data = sample(0.6)
    plain = equation_of(data, cluster="g").confidence_sets
    scaled = equation_of(data | {"y": 1e9 * data["y"], "w": 1e-3 * data["w"]}, cluster="g").confidence_sets
    for key in plain:
        assert np.ravel(scaled[key]["w"]) == approx(1e12 * np.ravel(plain[key]["w"]))


@pytest.mark.parametrize(
    ("options", "name"), [({}, "classical"), ({"cov": "hac"}, "hac"), ({"cluster": "g"}, "cluster")]
)
def test_json_names_the_covariance_of_the_sets(options, name):
    estimate = simeq_cli.loads("equation y const w ; const z1", data=sample(1)).test(**options)
    assert simeq_cli.to_dict(estimate)["equations"][0]["confidence_sets_covariance"] == name


@pytest.mark.parametrize(("clusters", "shown"), [(4, []), (5, ["anderson_rubin"])])
def test_too_few_clusters_leave_a_reason_in_place_of_a_set(clusters, shown):
    equation = equation_of(sample(1) | {"g": GROUP % clusters}, cluster="g")
    assert list(equation.confidence_sets) == shown
    assert "clusters" in equation.not_applicable["clr"]


def test_the_effective_f_has_weakivtests_critical_values():
    estimate = simeq_cli.loads(MROZ, data=EXAMPLES / "mroz.csv").test(cov="robust")
    test = estimate.equations[0].tests["effective_f"]
    assert test.statistic == approx(4.552, abs=5e-4)
    expected = {0.05: 15.711, 0.1: 9.957, 0.2: 6.749, 0.3: 5.560}
    assert test.details["critical_values"]["tsls_nagar_bias"] == approx(expected, abs=5e-4)
    assert warned(estimate, "effective F 4.55 against 9.96")


def test_with_one_instrument_an_f_over_ten_can_be_weak():
    estimate = simeq_cli.loads("equation y const w ; const z1", data=sample(0.33)).test(cov="robust")
    test = estimate.equations[0].tests["effective_f"]
    expected = {
        bias: stats.ncx2.isf(0.05, 1, x) for bias, x in ((0.05, 20), (0.1, 10), (0.2, 5), (0.3, 3.33))
    }
    assert test.details["critical_values"]["tsls_nagar_bias"] == approx(expected)
    assert 10 < test.statistic < 23 and warned(estimate, "against 23.1")


@pytest.mark.parametrize(
    ("method", "clusters", "words"),
    [("2sls", 20, "only 20 clusters"), ("2sls", 40, None), ("gmm", 40, "to weight 4 moment conditions")],
)
def test_few_clusters_get_a_warning(method, clusters, words):
    system = simeq_cli.loads("equation y const w ; const z1 z2 z3", data=sample(2) | {"g": GROUP % clusters})
    estimate = system.estimate(method, cluster="g")
    assert warned(estimate, words) if words else not estimate.warnings


@pytest.mark.parametrize(("treated", "is_warned"), [(2, True), (3, True), (4, False), (20, False)])
def test_an_instrument_that_varies_in_a_few_clusters_gets_a_warning(treated, is_warned):
    data = sample(1) | {"policy": 1.0 * (treated > GROUP)}
    system = simeq_cli.loads("equation y const w ; const z1 policy", data=data)
    deviations = data["policy"] - data["policy"].mean()
    shares = np.bincount(GROUP, deviations**2) / (deviations @ deviations)
    assert (1 / (shares @ shares) < 4) == is_warned
    estimate = system.test(cluster="g")
    assert bool(warned(estimate, "nearly all the variation of policy lies in a few clusters")) == is_warned


@pytest.mark.parametrize(
    ("equation", "shift", "is_warned"),
    [
        ("y const w z2 ; const z1 policy", 0, True),
        ("y const w ; const z1 policy", 1e7, True),
        ("y const w (z2 + policy) ; const z1 z2 policy", 0, False),
    ],
)
def test_that_warning_is_about_the_excluded_instruments(equation, shift, is_warned):
    data = sample(1) | {"policy": shift + (GROUP < 2)}
    estimate = simeq_cli.loads(f"equation {equation}", data=data).test(cluster="g")
    assert bool(warned(estimate, "lies in a few clusters")) == is_warned
