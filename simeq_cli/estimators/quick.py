"""OLS and 2SLS of one equation straight from its columns, for a script's quiet estimates in a loop.

This route only estimates, and only where the data are plainly sound. It leaves any other case to the
full route, which checks the data and says what is wrong with them.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from simeq_cli import linalg
from simeq_cli.arrays import Floats
from simeq_cli.estimators.regression import regress

_MOST_ROWS = 20_000  # past this, the full route's factoring in blocks is as quick and takes less memory
# With each column at least this far, relative to its length, from the span of those before it, the
# two routes agree to about ten digits.
_CLEAR_MARGIN = 1e-4


class QuickFit(NamedTuple):
    coefficients: Floats  # k, in the order of the regressors
    inverse: Floats  # k × k: the classical covariance is σ² times its product with its transpose
    ssr: float  # of the structural residuals
    nobs: int

    def covariance_root(self, df_corr: bool = True) -> Floats:
        """F, k × k, where F F' is the classical covariance, with the divisor T − k or T."""
        divisor = self.nobs - len(self.coefficients) if df_corr else self.nobs
        root: Floats = self.inverse * (self.ssr / divisor) ** 0.5
        return root


def fit_quickly(
    dependent: Floats, regressors: Sequence[Floats], instruments: Sequence[Floats] = ()
) -> QuickFit | None:
    """OLS or, given `instruments`, 2SLS. Each column holds the sample's T rows, the constant's too.

    The result is None if a value is missing, the rows are too few or too many, the columns are
    anywhere near collinear, or the fit is anywhere near exact.
    """
    nobs, size, count = len(dependent), len(regressors), len(instruments)
    if not max(size, count) < nobs <= _MOST_ROWS or 0 < count < size or not size:
        return None
    columns = np.array([*instruments, *regressors, dependent])
    squares = np.einsum("ij,ij->i", columns, columns).tolist()
    if not all(linalg.SMALLEST**2 < square < linalg.LARGEST**2 for square in squares):
        return None
    try:
        if instruments:
            upper = linalg.triangle(columns.T)
            fit = regress(upper[:count, count:])
            residual = upper[:, -1] - upper[:, count:-1] @ fit.coefficients
            ssr, distances = float(residual @ residual), upper.diagonal()[:count].tolist()
        else:
            fit = regress(columns.T)
            ssr, distances = fit.unexplained, []
    except np.linalg.LinAlgError:
        return None
    distances += [1 / entry for entry in fit.inverse.diagonal().tolist()]
    distances.append(ssr**0.5)
    for distance, square in zip(distances, squares, strict=True):
        if not abs(distance) > _CLEAR_MARGIN * square**0.5:
            return None
    return QuickFit(fit.coefficients, fit.inverse, ssr, nobs)
