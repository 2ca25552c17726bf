"""The sets hold exactly the values that their tests accept, whatever their shape."""

import math

import naive
import numpy as np
import pytest
from scipy import integrate, linalg, stats

import simeq_cli
from simeq_cli.inference.confidence_sets import clr_p_value

ROWS = 100


def sample(seed, strength, invalid=0.0):
    z1, z2, z3, u, v = np.random.default_rng(seed).normal(size=(5, ROWS))
    w = strength * (z1 + z2 + z3) + 0.8 * u + 0.6 * v
    return {"z1": z1, "z2": z2, "z3": z3, "w": w, "y": 1 + 2 * w + invalid * (z1 - z2) + u}


def sets_of(data, instruments="z1 z2 z3", **options):
    result = simeq_cli.loads(f"equation y const w ; const {instruments}", data=data).test(**options)
    return result, {key: found["w"] for key, found in result.equations[0].confidence_sets.items()}


def conditional_tail(statistic, strength, instruments):
    """LR exceeds m where χ²(1) + χ²(k − 1)·m/(m + strength) does."""
    share = statistic / (statistic + strength)

    def given_normal(z):
        return 2 * stats.norm.pdf(z) * stats.chi2.cdf((statistic - z * z) / share, instruments - 1)

    edge = math.sqrt(statistic)
    steep = math.sqrt(max(statistic - share * (60 + 3 * instruments), 0))
    return 1 - integrate.quad(given_normal, 0, edge, points=[steep], epsabs=1e-11)[0]


def p_values(data, slope):
    w, one = naive.columns(data, ["y", "w"]), naive.projector(np.ones((ROWS, 1)))
    p = naive.projector(naive.columns(data, ["const", "z1", "z2", "z3"]))
    explained, omega = w.T @ (p - one) @ w, w.T @ (np.eye(ROWS) - p) @ w / (ROWS - 4)
    b, a = np.array([1, -slope]), np.linalg.solve(omega, [slope, 1])
    score, strength = (v @ explained @ v / (v @ omega @ v) for v in (b, a))
    ratio = score - linalg.eigvalsh(explained, omega).min()
    return {"anderson_rubin": stats.f.sf(score / 3, 3, ROWS - 4), "clr": conditional_tail(ratio, strength, 3)}


def shape(intervals):
    if intervals == [(-math.inf, math.inf)]:
        return "whole line"
    return ["empty", "bounded", "two pieces"][len(intervals)]


@pytest.mark.parametrize(
    ("data", "shapes"),
    [
        (sample(0, 0.5), ["bounded", "bounded"]),
        (sample(0, 0.0), ["whole line", "whole line"]),
        (sample(0, 0.1), ["two pieces", "two pieces"]),
        (sample(0, 0.5, invalid=1), ["empty", "bounded"]),
    ],
)
def test_every_shape(data, shapes):
    result, sets = sets_of(data, level=0.9)
    assert [shape(intervals) for intervals in sets.values()] == shapes
    for slope in (-300, -3, 0, 1.5, 2, 2.5, 3, 6, 300):
        for key, p in p_values(data, slope).items():
            assert any(low <= slope <= high for low, high in sets[key]) == (p >= 0.1)
    record = simeq_cli.to_dict(result)["equations"][0]["confidence_sets"]
    for key, intervals in sets.items():
        ends = [end for interval in intervals for end in interval]
        assert all(p_values(data, end)[key] == pytest.approx(0.1) for end in filter(math.isfinite, ends))
        assert [end is None for pair in record[key]["w"] for end in pair] == list(map(math.isinf, ends))


@pytest.mark.parametrize("instruments", [2, 3, 10, 200])
@pytest.mark.parametrize(("statistic", "strength"), [(0.5, 0.01), (4, 1), (6, 30), (4, 1e6), (30, 500)])
def test_the_conditional_p_value(statistic, strength, instruments):
    expected = conditional_tail(statistic, strength, instruments)
    assert clr_p_value(statistic, strength, instruments) == pytest.approx(expected, abs=1e-8)


def test_one_instrument_makes_the_sets_differ_only_in_their_critical_values():
    data = sample(0, 0.8)
    level = stats.chi2.cdf(stats.f.ppf(0.95, 1, ROWS - 2), 1)
    assert sets_of(data, "z1", level=level)[1]["clr"][0] == pytest.approx(
        sets_of(data, "z1")[1]["anderson_rubin"][0]
    )


def test_two_endogenous_regressors_get_a_reason():
    result = simeq_cli.loads("equation y const w z1 ; const z2 z3", data=sample(0, 1)).test()
    assert "one endogenous regressor" in result.equations[0].not_applicable["clr"]


def test_an_identity_that_makes_the_reduced_form_singular_leaves_the_sets_defined():
    z1, z2, z3, u, dust = np.random.default_rng(3).normal(size=(5, ROWS))
    w = (1 + z1 + z2 + z3 + u) / 0.4
    data = {"z1": z1, "z2": z2, "z3": z3, "w": w, "y": w - z1 - z2 - z3}
    sets = sets_of(data)[1]
    nearly = data | {"y": data["y"] + 1e-5 * dust}
    for key in ("anderson_rubin", "clr"):
        ((low, high),) = sets[key]
        assert [p_values(nearly, end)[key] for end in (low, high)] == pytest.approx([0.05] * 2, abs=1e-4)
