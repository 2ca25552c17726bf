"""An iteration reports success only at a solution."""

import naive
import numpy as np
import pytest
from simulated import OVER, draw, estimates, load, random_system, std_errors, warned

from simeq_cli import SimeqError
from simeq_cli.estimators import fiml, iteration


def assert_at_a_maximum(model, data, result, diagonal):
    stacked, values = naive.Stacked(model, data), estimates(result)
    root = np.linalg.cholesky(result.vcov)

    def height(move):
        return stacked.log_likelihood(values + root @ move, diagonal)

    origin = np.zeros(len(values))
    assert result.log_likelihood == pytest.approx(height(origin), rel=1e-9)
    assert np.abs(naive.derivative(height, origin)).max() < 1e-5
    assert all(height(move) < height(origin) for move in 1e-2 * np.eye(len(values)))


@pytest.mark.parametrize("sigma", ["full", "diagonal"])
@pytest.mark.parametrize("strength", [1, 0.15])
@pytest.mark.parametrize("seed", range(6))
def test_fiml_converges_on_random_systems(seed, strength, sigma):
    model, diagonal = random_system(seed, strength), sigma == "diagonal"
    data = draw(model, seed=seed, correlation=0 if diagonal else 0.5)
    assert_at_a_maximum(model, data, load(model, data).estimate("fiml", sigma=sigma), diagonal)


def test_fiml_finds_a_maximum_beyond_a_ridge():
    model = random_system(329, 0.1)
    data = draw(model, 40, 329)
    result = load(model, data).estimate("fiml")
    assert_at_a_maximum(model, data, result, False)
    assert warned(result, "weak instruments")


def test_diagonal_fiml_takes_the_higher_of_two_maxima():
    model = random_system(26, 0.1)
    data = draw(model, 60, 26, correlation=0)
    system, stacked = load(model, data), naive.Stacked(model, data)
    starts = [estimates(system.estimate(method)) for method in ("3sls", "liml", "ols")]
    heights = [stacked.log_likelihood(stacked.fiml(start, True), True) for start in starts]
    assert max(heights) > min(heights) + 1
    assert system.estimate("fiml", sigma="diagonal").log_likelihood > max(heights) - 1e-6


def test_fiml_out_of_steps_is_an_error(monkeypatch):
    monkeypatch.setattr(fiml, "_MOST_ITERATIONS", 2)
    with pytest.raises(SimeqError, match="FIML did not converge"):
        load(OVER, draw(OVER)).estimate("fiml")


@pytest.mark.parametrize("seed", range(3))
def test_fiml_on_too_few_rows_is_never_silent(seed):
    try:
        result = load(OVER, draw(OVER, 9, seed)).estimate("fiml")
    except SimeqError as error:
        assert "fewer than 10 rows" in str(error)
    else:
        assert warned(result, "only a local maximum")


@pytest.mark.parametrize("method", ["3sls", "gmm"])
def test_iteration_out_of_steps_is_an_error(method, monkeypatch):
    monkeypatch.setattr(iteration, "_MOST_ITERATIONS", 3)
    with pytest.raises(SimeqError, match="did not converge in 3 steps"):
        load(OVER, draw(OVER)).estimate(method, iterate=True)


def test_iteration_towards_a_singular_covariance_is_an_error():
    with pytest.raises(SimeqError, match=r"iterated SUR did not converge.*singular"):
        load(OVER, draw(OVER)).estimate("sur", iterate=True)


@pytest.mark.parametrize("seed", range(6))
def test_iterated_3sls_stops_at_a_fixed_point(seed):
    model = random_system(seed)
    data = draw(model, seed=seed)
    result, stacked = load(model, data).estimate("3sls", iterate=True), naive.Stacked(model, data)
    weight = np.kron(np.linalg.inv(stacked.sigma(estimates(result))), naive.projector(stacked.xs[0]))
    assert np.abs((stacked.solve(weight)[0] - estimates(result)) / std_errors(result)).max() < 1e-8
