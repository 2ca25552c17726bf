"""A covariance that is zero between blocks of equations."""

import naive
import numpy as np
import pytest
from numpy.testing import assert_allclose
from places import EXAMPLES
from simulated import OVER, draw, estimates, load, std_errors

import simeq_cli
from simeq_cli import SimeqError

DATA = draw(OVER, 80)


@pytest.mark.parametrize("method", ["sur", "3sls"])
def test_each_block_is_a_system_by_itself(method):
    system = load(OVER, DATA)
    result = system.estimate(method, blocks=["y1,y2"])
    parts = [system.estimate(method, equations=numbers) for numbers in ([1, 2], [3])]
    assert_allclose(estimates(result), np.concatenate([estimates(part) for part in parts]))
    assert_allclose(std_errors(result), np.concatenate([std_errors(part) for part in parts]))


def test_fiml_is_at_the_maximum_with_the_inverse_hessian_as_covariance():
    result, stacked = load(OVER, DATA).estimate("fiml", blocks=[["y1", "y3"]]), naive.Stacked(OVER, DATA)
    root = np.linalg.cholesky(result.vcov)

    def height(move):
        values = estimates(result) + root @ move
        sigma = stacked.sigma(values)
        blocked = np.linalg.det(sigma[np.ix_([0, 2], [0, 2])]) * sigma[1, 1]
        return stacked.log_likelihood(values, False) + 40 * np.log(np.linalg.det(sigma) / blocked)

    origin = np.zeros(len(root))
    assert result.log_likelihood == pytest.approx(height(origin))
    assert np.abs(naive.derivative(height, origin)).max() < 1e-5
    for move in np.random.default_rng(0).normal(size=(5, len(root))) / 1000:
        assert height(move) + height(-move) - 2 * height(origin) == pytest.approx(-move @ move, rel=1e-3)


def test_blocks_of_one_are_a_diagonal_covariance():
    system = load(OVER, DATA)
    assert_allclose(
        system.estimate("fiml", blocks="1;2;3").vcov, system.estimate("fiml", sigma="diagonal").vcov
    )


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"blocks": ["1,2", "2,3"]}, "y2 is in two blocks"),
        ({"blocks": ["1,y9"]}, "no equation named 'y9'"),
        ({"blocks": ["1,2"], "sigma": "diagonal"}, "--block cannot go with --sigma diagonal"),
    ],
)
def test_refusals(options, words):
    with pytest.raises(SimeqError, match=words):
        load(OVER, DATA).estimate("3sls", **options)


RECURSIVE = "equation C const G\nequation I const C G"


def test_uncorrelated_errors_make_ols_of_a_triangular_system_consistent():
    system = simeq_cli.loads(RECURSIVE, data=EXAMPLES / "klein.csv")
    plain, diagonal = (system.estimate("ols", sigma=sigma) for sigma in ("full", "diagonal"))
    assert [warning.kind for warning in plain.warnings] == ["inconsistent"]
    assert not diagonal.warnings
    assert_allclose(diagonal.vcov, plain.vcov)
    for sigma, is_said in (("full", True), ("diagonal", False)):
        text = simeq_cli.render(system.compare(["ols", "2sls"], sigma=sigma))
        assert ("no consistent estimate" in text) == is_said


def test_ols_stays_inconsistent_where_uncorrelated_errors_identify_a_simultaneous_system():
    system = simeq_cli.loads("equation C const I G\nequation I const C G T", data=EXAMPLES / "klein.csv")
    assert system.identify(sigma="diagonal").status == "exact"
    warnings = system.estimate("ols", sigma="diagonal").warnings
    assert {warning.kind for warning in warnings} == {"inconsistent", "unused-option"}
