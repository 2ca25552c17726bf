"""Least squares from arrays to arrays: the kernel of OLS and of 2SLS's second stage."""

from __future__ import annotations

from typing import NamedTuple

from simeq_cli import linalg
from simeq_cli.arrays import Floats


class Regression(NamedTuple):
    coefficients: Floats  # k
    inverse: Floats  # k × k: R⁻¹, so that its product with its transpose is (X'X)⁻¹
    unexplained: float  # the residuals' sum of squares


def regress(augmented: Floats) -> Regression:
    """Least squares of the last column of `augmented`, n × (k + 1), on the k independent ones before it.

    Its rows may be rows of data, or any coordinates with the same inner products. Coordinates in the
    span of the instruments give 2SLS. The method is Householder's QR of [X y] (Golub, 1965).
    """
    upper = linalg.triangle(augmented)
    inverse = linalg.invert_triangle(upper[:-1, :-1])
    return Regression(inverse @ upper[:-1, -1], inverse, float(upper[-1, -1]) ** 2)
