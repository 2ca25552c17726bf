"""Degenerate data end in an error, a warning or a reason that names the cause, and never in NaN."""

import math

import numpy as np
import pytest
from simulated import EXACT, OVER, UNRELATED, draw, estimates, load, truth, warned

import simeq_cli
from simeq_cli import SimeqError

METHODS = ["ols", "ils", "2sls", "liml", "fuller", "kclass", "sur", "3sls", "fiml", "gmm", "auto"]
DATA = draw(OVER, 40)
SAMPLES = {
    "no errors": draw(OVER, 40, shape=lambda u, _: 0 * u),
    "one exact equation": draw(OVER, 40, shape=lambda u, _: u * [0, 1, 1]),
    "one error for all": draw(OVER, 40, shape=lambda u, _: u[:, [0, 0, 0]]),
    "constant y": DATA | {"y3": np.full(40, 2.5)},
    "zero y": DATA | {"y3": np.zeros(40)},
    "y is an instrument": DATA | {"y2": DATA["x5"]},
    "a dummy for one row": DATA | {"x6": np.eye(40)[0]},
    **{f"{rows} rows": draw(OVER, rows) for rows in (1, 5, 6, 8, 9)},
}


def numbers(value):
    if isinstance(value, float):
        yield value
    elif isinstance(value, dict | tuple | list):
        for item in value.values() if isinstance(value, dict) else value:
            yield from numbers(item)


@pytest.mark.parametrize("sample", SAMPLES)
@pytest.mark.parametrize("options", [{}, {"cluster": "half"}], ids=str)
def test_no_method_gives_nan_or_a_traceback(sample, options):
    data = SAMPLES[sample]
    system = load(OVER, data | {"half": np.arange(len(data["y1"])) % 2})
    for method in METHODS:
        try:
            result = system.test(method, k=0.5, **options)
        except SimeqError as error:
            assert "too near singular" not in str(error)
        else:
            assert not any(map(math.isnan, numbers([result.equations, result.tests, result.vcov.tolist()])))


@pytest.mark.parametrize("method", ["ols", "2sls"])
def test_a_perfect_fit_gets_no_figures_made_of_rounding_errors(method):
    result = load(OVER, {"year": np.arange(1951, 1991)} | SAMPLES["one exact equation"]).test(method)
    exact, other, _ = result.equations
    assert estimates(result)[:4] == pytest.approx(truth(OVER)[:4], rel=1e-12)
    assert warned(result, "equation y1 fits exactly")
    assert not exact.tests and set(exact.not_applicable.values()) == {"the equation fits exactly"}
    assert exact.durbin_watson is None and other.durbin_watson
    assert all(c.statistic is None and c.p_value is None for c in exact.coefficients)


def test_a_constant_y_has_no_r_squared():
    result = simeq_cli.loads("equation y3 const x1", data=SAMPLES["constant y"]).estimate()
    assert result.equations[0].r_squared is None and warned(result, "fits exactly")


@pytest.mark.parametrize(
    ("sample", "methods", "words"),
    [
        ("one exact equation", "liml fuller", "root is not defined: equation y1"),
        ("one exact equation", "sur 3sls fiml gmm", "singular: equation y1 fits exactly"),
        ("5 rows", "ols 2sls fiml", "equation y2 has 5 coefficients, and the sample has only 5 rows"),
        ("6 rows", "2sls liml 3sls fiml gmm", "7 instruments .* only 6 rows"),
        ("9 rows", "gmm", "cannot weight 21 moment conditions .* with 9 rows"),
        ("constant y", "ols 3sls", "y3 does not vary in the sample"),
    ],
)
def test_errors_name_their_cause(sample, methods, words):
    for method in methods.split():
        with pytest.raises(SimeqError, match=words):
            load(OVER, SAMPLES[sample]).estimate(method)


def test_shares_that_add_up():
    model = {name: {"const": 1, "x1": 1} for name in UNRELATED}
    data = draw(model)
    system = load(model, data | {"y3": 1 - data["y1"] - data["y2"]})
    assert warned(system.estimate("ols"), "singular") and system.estimate("ols").log_determinant is None
    assert not warned(system.estimate("sur", sigma="diagonal"), "fits exactly")
    for method in ("sur", "3sls", "fiml", "gmm"):
        with pytest.raises(SimeqError, match="equations y1, y2 and y3 are linearly dependent"):
            system.estimate(method)


def test_too_few_clusters():
    system = load(OVER, DATA | {"one": np.ones(40), "three": np.arange(40) % 3})
    with pytest.raises(SimeqError, match="only one cluster"):
        system.estimate(cluster="one")
    result = system.test("2sls", cluster="three")
    assert warned(result, "only 3 clusters")
    assert "more clusters" in result.equations[0].not_applicable["hansen_j"]
    assert "too few clusters" in result.equations[0].not_applicable["first_stage_f"]


@pytest.mark.parametrize(("size", "options"), [(1, {"cov": "robust"}), (2, {"cluster": "pair"})])
def test_a_coefficient_that_rests_on_one_row_or_cluster(size, options):
    data = DATA | {"rest": 1.0 * (np.arange(40) >= size), "pair": np.arange(40) // 2}
    result = simeq_cli.loads("equation y1 const rest", data=data).estimate(**options)
    assert warned(result, "means nothing, for const in y1")
    assert [c.p_value is None for c in result.equations[0].coefficients] == [True, False]


def test_no_instruments():
    system = simeq_cli.loads("equation y1 y2\nequation y2 y1", data=DATA)
    assert warned(system.test("ols"), "not identified")
    for method in ("2sls", "liml", "3sls", "fiml", "gmm"):
        with pytest.raises(SimeqError, match="not identified"):
            system.estimate(method)


@pytest.mark.parametrize("method", ["ils", "2sls", "liml", "3sls", "fiml", "gmm"])
def test_an_instrument_that_explains_nothing_in_this_sample(method):
    data = draw(EXACT)
    known = np.column_stack([np.ones(60), data["x1"], data["y2"]])
    data["x2"] = data["x2"] - known @ np.linalg.lstsq(known, data["x2"], rcond=None)[0]
    with pytest.raises(SimeqError, match="y1 is not identified in this sample"):
        load(EXACT, data).estimate(method)


def test_a_k_past_the_limit():
    with pytest.raises(SimeqError, match="k = 50 is too large"):
        load(OVER, DATA).estimate("kclass", k=50)


def test_the_covariance_of_more_equations_than_rows():
    rows, count = 30, 90
    ys, xs = np.random.default_rng(0).normal(size=(2, count, rows))
    data = {f"y{n}": ys[n] for n in range(count)} | {f"x{n}": xs[n] for n in range(count)}
    script = "\n".join(f"equation y{n} const x{n}" for n in range(count))
    designs = [np.column_stack([np.ones(rows), x]) for x in xs]
    solvers = [np.linalg.pinv(design) for design in designs]
    residuals = np.array([y - z @ solver @ y for y, z, solver in zip(ys, designs, solvers, strict=True)])
    sigma = np.kron(residuals @ residuals.T / (rows - 2), np.ones((2, 2)))
    expected = sigma * (np.vstack(solvers) @ np.vstack(solvers).T)
    np.testing.assert_allclose(simeq_cli.loads(script, data=data).estimate("ols").vcov, expected, atol=1e-12)


def test_many_redundant_instruments_share_a_warning():
    z, noise = np.random.default_rng(0).normal(size=(2, 50))
    copies = {f"z{n}": n * z for n in range(1, 9)}
    data = {"y": z + noise, "x": 3 * z + noise**2} | copies
    warnings = (
        simeq_cli.loads(f"equation y const x ; const {' '.join(copies)}", data=data).estimate().warnings
    )
    assert len(warnings) == 4 and "z5, z6, z7 and z8 are redundant too" in warnings[-1].message
