"""Linear algebra modulo a prime. A rank found this way needs no tolerance."""

from __future__ import annotations

from fractions import Fraction
from random import Random
from typing import NamedTuple

import numpy as np

from simeq_cli.arrays import Ints

PRIME = 2**31 - 1  # the product of two residues fits in 64 bits


class Echelon(NamedTuple):
    """A reduced row echelon form, and the column of each row's leading 1."""

    matrix: Ints
    pivots: list[int]


def residue(number: Fraction) -> int:
    """A fraction modulo the prime. By Fermat's little theorem, d to the power p − 2 is the inverse of d."""
    if number.denominator == 1:
        return number.numerator % PRIME
    return number.numerator * pow(number.denominator, PRIME - 2, PRIME) % PRIME


def random_residues(generator: Random, *shape: int) -> Ints:
    """An array of the given shape, with no zero in it."""
    raw = np.frombuffer(generator.randbytes(4 * int(np.prod(shape))), dtype="<u4")
    return (raw.astype(np.int64) % (PRIME - 1) + 1).reshape(shape)


def product(left: Ints, right: Ints) -> Ints:
    """The matrix product. `left` is split into halves of 16 bits, so that no sum overflows."""
    high, low = np.divmod(left, 2**16)
    result: Ints = ((high @ right % PRIME) * 2**16 + low @ right % PRIME) % PRIME
    return result


def row_reduce(matrix: Ints, columns: int | None = None) -> Echelon:
    """Gauss-Jordan elimination, with pivots sought among the first `columns`. It skips zero cells."""
    reduced = matrix.copy()
    pivots: list[int] = []
    for column in range(matrix.shape[1] if columns is None else columns):
        row = len(pivots)
        if row == len(reduced):
            break
        holding = reduced[:, column].nonzero()[0]
        if not len(holding) or holding[-1] < row:
            continue
        chosen = holding[holding >= row][0]
        pivot_row = reduced[chosen] * pow(int(reduced[chosen, column]), -1, PRIME) % PRIME
        others, filled = holding[holding != chosen, None], pivot_row.nonzero()[0]
        reduced[others, filled] = (
            reduced[others, filled] - reduced[others, column] * pivot_row[filled]
        ) % PRIME
        reduced[chosen] = reduced[row]
        reduced[row] = pivot_row
        pivots.append(column)
    return Echelon(reduced, pivots)


def null_space(matrix: Ints) -> Ints:
    """Columns that span the solutions of matrix · x = 0."""
    reduced, pivots = row_reduce(matrix)
    free = sorted(set(range(matrix.shape[1])) - set(pivots))
    basis = np.zeros((matrix.shape[1], len(free)), dtype=np.int64)
    basis[free, range(len(free))] = 1
    basis[pivots] = -reduced[: len(pivots), free] % PRIME
    return basis


def rank(matrix: Ints) -> int:
    return len(row_reduce(matrix).pivots)
