"""Linear algebra modulo a prime. A rank found this way needs no tolerance."""

from __future__ import annotations

import math
from fractions import Fraction
from random import Random
from typing import NamedTuple

import numpy as np

from simeq_cli.arrays import Ints

PRIME = 2**31 - 1  # the product of two residues fits in 64 bits
_FEW_CELLS = 150  # a matrix of no more is reduced as Python's lists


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
    raw = np.frombuffer(generator.randbytes(4 * math.prod(shape)), dtype="<u4")
    return (raw.astype(np.int64) % (PRIME - 1) + 1).reshape(shape)


def product(left: Ints, right: Ints) -> Ints:
    """The matrix product. `left` is split into halves of 16 bits, so that no sum overflows."""
    high, low = np.divmod(left, 2**16)
    result: Ints = ((high @ right % PRIME) * 2**16 + low @ right % PRIME) % PRIME
    return result


def row_reduce(matrix: Ints, columns: int | None = None) -> Echelon:
    """Gauss-Jordan elimination, with pivots sought among the first `columns`. It skips zero cells."""
    columns = matrix.shape[1] if columns is None else columns
    if 0 < matrix.size <= _FEW_CELLS:
        return _row_reduce_lists(matrix.tolist(), columns)
    reduced = matrix.copy()
    pivots: list[int] = []
    for column in range(columns):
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


def _row_reduce_lists(rows: list[list[int]], columns: int) -> Echelon:
    """The same for a matrix so small that NumPy's calls would take longer than the arithmetic."""
    pivots: list[int] = []
    for column in range(columns):
        chosen = next((at for at in range(len(pivots), len(rows)) if rows[at][column]), None)
        if chosen is None:
            continue
        inverse = pow(rows[chosen][column], -1, PRIME)
        pivot_row = [cell * inverse % PRIME for cell in rows.pop(chosen)]
        for row in rows:
            if factor := row[column]:
                row[:] = [(cell - factor * pivot) % PRIME for cell, pivot in zip(row, pivot_row, strict=True)]
        rows.insert(len(pivots), pivot_row)
        pivots.append(column)
    return Echelon(np.array(rows, np.int64), pivots)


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


def inverse(matrix: Ints) -> Ints | None:
    """None unless the matrix is square and of full rank."""
    rows, columns = matrix.shape
    if rows != columns:
        return None
    reduced, pivots = row_reduce(np.hstack([matrix, np.eye(rows, dtype=np.int64)]), columns)
    return reduced[:, columns:] if len(pivots) == rows else None
