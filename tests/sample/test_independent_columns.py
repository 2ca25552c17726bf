"""Every dependence among columns is found in one pass."""

import numpy as np
import pytest
from scipy.linalg import solve_triangular

from simeq_cli import linalg


def test_each_dependence_names_the_columns_in_it():
    a, b, c = np.random.default_rng(0).normal(size=(3, 10))
    kept, dependences = linalg.independent_columns(np.column_stack([a, 2 * a, 0 * a, b, c, 1e9 * (a - c)]))
    assert (kept, dependences) == ([0, 3, 4], [[0, 1], [2], [0, 4, 5]])


def test_more_columns_than_rows():
    kept, dependences = linalg.independent_columns(np.random.default_rng(0).normal(size=(5, 40)))
    assert kept == list(range(5)) and [found[-1] for found in dependences] == list(range(5, 40))


@pytest.mark.parametrize("size", [128, 129, 300])
def test_a_large_triangle_is_inverted_as_lapack_inverts_it(size):
    generator = np.random.default_rng(size)
    upper = np.linalg.qr(generator.normal(size=(size + 5, size)) * np.logspace(-6, 6, size), mode="r")
    expected = solve_triangular(upper, np.eye(size))
    errors = np.abs(linalg.invert_triangle(upper) - expected).max(axis=1)
    assert (errors <= 1e-13 * np.abs(expected).max(axis=1)).all()
