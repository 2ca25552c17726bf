"""Linear algebra modulo a prime, on matrices both small and large, against Python's whole numbers."""

import numpy as np
import pytest

from simeq_cli.model import modular
from simeq_cli.model.modular import PRIME


def times(left, right):
    return (left.astype(object) @ right.astype(object) % PRIME).astype(np.int64)


@pytest.mark.parametrize(("rows", "columns", "rank"), [(3, 5, 2), (6, 4, 4), (4, 4, 3), (20, 30, 11)])
def test_the_null_space_of_a_product_of_known_rank(rows, columns, rank):
    generator = np.random.default_rng(rows)
    matrix = times(
        generator.integers(PRIME, size=(rows, rank)), generator.integers(PRIME, size=(rank, columns))
    )
    matrix = np.insert(matrix, 0, 0, axis=0)  # the first pivot is not in the first row
    basis = modular.null_space(matrix)
    assert basis.shape == (columns, columns - rank)
    assert modular.rank(basis) == columns - rank
    assert not times(matrix, basis).any()


@pytest.mark.parametrize("size", [1, 5, 25])
def test_only_a_square_matrix_of_full_rank_has_an_inverse(size):
    matrix = np.random.default_rng(size).integers(PRIME, size=(size, size))
    np.testing.assert_array_equal(times(matrix, modular.inverse(matrix)), np.eye(size))
    assert modular.inverse(np.vstack([matrix, matrix])) is None
    assert modular.inverse(np.tile(matrix, (2, 2))) is None
