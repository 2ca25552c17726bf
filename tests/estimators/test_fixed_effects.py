"""--absorb gives what dummies give, with fixest's degrees of freedom."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from simulated import OVER, draw, estimates, load, std_errors
from simulated_panel import ONE_EQUATION, PANEL, ROWS, dummies, kinds, on_panel

import simeq_cli
from simeq_cli import SimeqError
from simeq_cli.data import sweeping
from simeq_cli.data.factors import Factor, singleton_rows

# feols(y ~ w | EFFECTS | x ~ z1 + z2) in fixest 0.14.2, with G.df = "conventional": x and its error.
FIXEST = [
    ({"absorb": "f,t"}, 1.0697345144, 0.044412750302),
    ({"absorb": "f,t", "cov": "robust"}, 1.0697345144, 0.04378373587),
    ({"absorb": "f,t", "cluster": "f"}, 1.0697345144, 0.038274170285),
    ({"absorb": "f,t", "cluster": "st"}, 1.0697345144, 0.042516372299),
    ({"absorb": "f,t", "cluster": "ind"}, 1.0697345144, 0.044598295491),
    ({"absorb": ["f", "t"], "cluster": ["f", "t"]}, 1.0697345144, 0.039785017935),
    ({"absorb": "f,t,ind", "weights": "wt"}, 1.0780683428, 0.043622094426),
    ({"absorb": "f,t,ind", "weights": "wt", "cluster": "f"}, 1.0780683428, 0.045346340497),
    ({"absorb": "f,t,ind", "weights": "wt", "cluster": "f,t,ind"}, 1.0780683428, 0.048981578998),
    ({"absorb": "f", "cluster": "f"}, 1.0511375555, 0.044358443459),
]


@pytest.mark.parametrize(("options", "estimate", "error"), FIXEST, ids=str)
def test_agrees_with_fixest(options, estimate, error):
    result = on_panel().estimate(**options)
    assert result.nobs == ROWS - 1 and "singletons" in kinds(result)
    assert [coefficient.name for coefficient in result.equations[0].coefficients] == ["x", "w"]
    assert estimates(result)[0] == pytest.approx(estimate, rel=1e-9)
    assert std_errors(result)[0] == pytest.approx(error, rel=1e-8)


@pytest.mark.parametrize("method", ["ols", "2sls", "liml", "fuller", "sur", "3sls", "fiml"])
def test_a_system_has_the_slopes_and_errors_that_dummies_give(method):
    random = np.random.default_rng(0)
    groups = {"g": random.integers(0, 6, 120), "h": random.integers(0, 4, 120)}
    columns = np.hstack([dummies(codes)[:, 1:] for codes in groups.values()])
    named = {f"d{number}": column for number, column in enumerate(columns.T)}
    data = draw(OVER, 120) | groups | named | {"wt": random.uniform(0.5, 2, 120)}
    written = {name: terms | dict.fromkeys(named, 0) for name, terms in OVER.items()}
    restrictions = ["b[y1,x1] - b[y1,x2] = 1.5"]
    expected = load(written, data, restrictions).estimate(method, weights="wt", df_corr=True)
    result = load(OVER, data, restrictions).estimate(method, weights="wt", df_corr=True, absorb="g,h")
    is_slope = [term != "const" and term not in named for terms in written.values() for term in terms]
    assert_allclose(estimates(result), estimates(expected)[is_slope], rtol=1e-8)
    assert_allclose(std_errors(result), std_errors(expected)[is_slope], rtol=1e-7)
    saved, wanted = simeq_cli.fitted_values(result), simeq_cli.fitted_values(expected)
    assert_allclose(saved["y2_fitted"], wanted["y2_fitted"], atol=1e-8)


@pytest.mark.parametrize("options", [{}, {"cov": "robust"}], ids=str)
def test_errors_without_a_correction_still_count_the_effects(options):
    """With two rows to a group, the plain divisor T would halve the variance."""
    system = on_panel(pair=np.arange(ROWS) // 2)
    plain, corrected = (system.estimate(absorb="pair", df_corr=each, **options) for each in (False, True))
    assert_allclose(std_errors(plain), std_errors(corrected), rtol=0.01)


@pytest.mark.parametrize("cells", [10**9, 0], ids=["dense", "sparse"])
def test_sweeping_a_thinly_connected_panel_is_least_squares(cells, monkeypatch):
    monkeypatch.setattr(sweeping, "_DENSE_CELLS", cells)
    random, rows = np.random.default_rng(0), np.arange(400)
    codes = [rows // 4, (rows + 1) // 4, random.integers(0, 3, 400)]  # a chain of workers and firms
    columns, weights = random.normal(size=(2, 400)), random.uniform(0.1, 5, 400)
    every, root = np.hstack([dummies(each) for each in codes]), np.sqrt(weights)[:, None]
    expected = columns.T - every @ np.linalg.lstsq(every * root, columns.T * root, rcond=None)[0]
    sweeping.sweep(columns, [Factor.of("", each) for each in codes], weights)
    assert_allclose(columns.T, expected, atol=1e-9)


def test_dropping_a_singleton_can_make_another():
    first, second = np.array([0, 1, 1, 2, 2, 2]), np.array([0, 0, 1, 1, 2, 2])
    found = singleton_rows([Factor.of("a", first), Factor.of("b", second)])
    assert found.tolist() == [True, True, True, True, False, False]


@pytest.mark.parametrize("term", ["fixed", "age", "(w - shifted)"])
def test_what_the_effects_swallow_is_named_and_dropped(term):
    changes = {"age": PANEL["t"] + 1.1 * PANEL["f"], "shifted": PANEL["w"] + PANEL["fixed"]}
    result = on_panel(f"equation y const {term} x z1", **changes).estimate(absorb="f,t")
    assert any(warning.message.startswith(f"{term.strip('()')} is dropped") for warning in result.warnings)
    assert_allclose(estimates(result), estimates(on_panel("equation y x z1").estimate(absorb="f,t")))


def test_a_factor_may_be_text_with_gaps():
    labels = [f"firm {code}" if code else "" for code in PANEL["f"]]
    result = on_panel(name=labels).estimate(absorb="name", cluster="name")
    expected = on_panel(rows=PANEL["f"] > 0).estimate(absorb="f", cluster="f")
    assert_allclose(std_errors(result), std_errors(expected))


@pytest.mark.parametrize(
    ("script", "options", "words"),
    [
        ("equation fixed const x", {}, "explain fixed wholly"),
        ("equation y const fixed", {}, "swallow every regressor"),
        ("equation y const x ; const fixed", {}, "not identified"),
        ("equation y const x\nrestrict\nb[1] = 0\nend restrict", {}, "that the fixed effects swallow"),
        ("series v = w + t + f\nequation y w v", {}, "v is a linear combination of w and the fixed effects"),
        (ONE_EQUATION, {"absorb": "y"}, "fit every row exactly"),
        (ONE_EQUATION, {"absorb": "f,nothing"}, "nothing"),
        (ONE_EQUATION, {"own_samples": True}, "--own-samples cannot go with --absorb"),
    ],
)
def test_refusals(script, options, words):
    with pytest.raises(SimeqError, match=words):
        on_panel(script).estimate(**{"absorb": "f,t"} | options)


@pytest.mark.parametrize("crossed", ["ind^t", "t # ind"])
def test_crossed_groups_are_those_of_a_column_of_pairs(crossed):
    data = dict(PANEL) | {"t": np.where(np.arange(ROWS) < 3, np.nan, PANEL["t"])}
    pairs = 1000 * np.unique(data["ind"], return_inverse=True)[1] + data["t"]
    system = simeq_cli.loads(ONE_EQUATION, data=data | {"pair": pairs})
    result, expected = (system.estimate(absorb=f"f,{name}", cluster=name) for name in (crossed, "pair"))
    assert result.nobs == expected.nobs
    assert_allclose(estimates(result), estimates(expected))
    assert_allclose(std_errors(result), std_errors(expected))
