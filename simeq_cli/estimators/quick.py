"""OLS and 2SLS of one equation straight from its columns, for a script's quiet estimates in a loop.

This route only estimates, and only where the data are plainly sound. It leaves any other case to the
full route, which checks the data and says what is wrong with them. On a small sample a call to NumPy
costs more than its arithmetic, so the calls are few.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from simeq_cli import linalg
from simeq_cli.arrays import Floats

_MOST_ROWS = 20_000  # past this, the full route's factoring in blocks is as quick and takes less memory
# With each column at least this far, relative to its length, from the span of those before it, the
# two routes agree to about ten digits.
_CLEAR_MARGIN = 1e-4


class QuickFit(NamedTuple):
    coefficients: Floats  # k, in the order of the regressors
    factored: Floats  # from `_factor`, of the regressors or, for 2SLS, of their projections
    ssr: float  # of the structural residuals
    nobs: int

    def covariance_root(self, df_corr: bool = True) -> Floats:
        """F, k × k, where F F' is the classical covariance, with the divisor T − k or T."""
        size = len(self.coefficients)
        divisor = self.nobs - size if df_corr else self.nobs
        inverse = linalg.invert_triangle(np.triu(self.factored[:size, :size]))
        root: Floats = inverse * (self.ssr / divisor) ** 0.5
        return root


def fit_quickly(columns: Floats, instrument_count: int = 0) -> QuickFit | None:
    """OLS or, given instruments, 2SLS, by Householder's QR (Golub, 1965).

    Each row of `columns` holds a variable's T values: the instruments, if there are any, then the k
    regressors, then the dependent variable. The result is None if a value is missing, T is too small or
    too large, the variables are anywhere near collinear, or the fit is anywhere near exact.
    """
    count, nobs = instrument_count, columns.shape[1]
    size = len(columns) - count - 1
    if not max(size, count) < nobs <= _MOST_ROWS or 0 < count < size or not size:
        return None
    whole = _factor(columns.T)
    # A column of R is as long as its variable.
    lengths = [math.hypot(*column[:end]) for end, column in enumerate(whole[: len(columns)].T.tolist(), 1)]
    if not (min(lengths) > linalg.SMALLEST and sum(lengths) < linalg.LARGEST):
        return None
    if count and not _are_clear(whole.diagonal()[:count].tolist(), lengths[:count]):
        return None
    factored = _factor(whole[:count, count:]) if count else whole
    if not _are_clear(factored.diagonal()[:size].tolist(), lengths[count:-1]):
        return None
    coefficients = np.array(_back_substitute(factored[:size].tolist()))
    residuals = columns[-1] - coefficients.dot(columns[count:-1])
    ssr = float(residuals.dot(residuals))
    return QuickFit(coefficients, factored, ssr, nobs) if _are_clear([ssr**0.5], lengths[-1:]) else None


def _factor(matrix: Floats) -> Floats:
    """R of a QR factorisation, on and above the diagonal. What lies below the diagonal is not R's."""
    return np.linalg.qr(matrix, mode="raw")[0].T


def _are_clear(distances: list[float], lengths: list[float]) -> bool:
    """Whether each column's distance from a span is well above zero, relative to its length."""
    for distance, length in zip(distances, lengths, strict=True):
        if not abs(distance) > _CLEAR_MARGIN * length:
            return False
    return True


def _back_substitute(rows: list[list[float]]) -> list[float]:
    """The b that solves R b = c, from the k `rows` of [R c], where R is upper triangular."""
    size = len(rows)
    solution = [row[size] for row in rows]
    for i in reversed(range(size)):
        for j in range(i + 1, size):
            solution[i] -= rows[i][j] * solution[j]
        solution[i] /= rows[i][i]
    return solution
