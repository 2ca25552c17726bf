"""The k-class, SUR and 3SLS on many samples at once. Every array has the samples along its first axis.

A sample is its triangular factor R, as it is for one estimate. The formulas are those of Davidson and
MacKinnon (2004), Econometric Theory and Methods, chapter 12, in coordinates that make each equation's
regressors orthonormal. Nothing is decided here about a sample that is near singular: it gets NaN, and the
caller hands it to the ordinary estimator.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from simeq_cli import linalg
from simeq_cli.arrays import Flags, Floats
from simeq_cli.classroom.equation_weights import EquationWeights

_DOUBTFUL = 1e-7  # a pivot or an eigenvalue, relative to 1, under which a sample is handed back


class StackedEquation(NamedTuple):
    weights: EquationWeights
    instruments: tuple[int, ...]  # independent columns of the samples; none for OLS and SUR
    kappa: float | None  # the k of the k-class, or None for LIML's root
    alpha: float = 0.0  # Fuller's constant


class StackedMethod(NamedTuple):
    equations: Sequence[StackedEquation]
    df_corr: bool
    absorbed: int  # the parameters that were swept out of the data, such as the mean
    correlated: Flags | None = None  # for SUR and 3SLS, the cells of Σ that need not be zero


class Estimates(NamedTuple):
    """Both are samples × coefficients."""

    coefficients: Floats
    std_errors: Floats


class _Fit(NamedTuple):
    """One equation in every sample. The columns of `basis` span its k regressors, then its left side too."""

    basis: Floats  # coordinates × (k + 1), orthonormal
    projected: Floats  # the same, as coordinates in the instruments' span
    dependent: Floats  # the left side's k + 1 weights on `basis`
    to_coefficients: Floats  # coefficients × k: from weights on `basis` to the coefficients, less `offset`
    solution: Floats  # the fit's k weights on `basis`
    inverse: Floats  # k × k: the covariance of `solution`, for errors of unit variance
    is_doubtful: Flags

    @property
    def residuals(self) -> Floats:
        """Their k + 1 weights on `basis`."""
        return self.dependent - np.pad(self.solution, ((0, 0), (0, 1)))


def estimate(method: StackedMethod, factors: Floats, nobs: Floats) -> Estimates:
    """`factors` is samples × coordinates × variables, and `nobs` is each sample's number of rows."""
    spare_rows = nobs - method.absorbed
    spans = {
        columns: _orthonormalised(factors[:, :, list(columns)])
        for columns in {equation.instruments for equation in method.equations}
        if columns
    }
    fits = [
        _k_class(equation, factors, spans.get(equation.instruments), spare_rows)
        for equation in method.equations
    ]
    # Without the correction, the divisor is still net of any fixed effects beyond a constant.
    uncorrected = spare_rows + min(method.absorbed, 1)
    divisors = [spare_rows - fit.solution.shape[1] if method.df_corr else uncorrected for fit in fits]
    if method.correlated is None:
        variances = [(fit.residuals**2).sum(axis=1) / n for fit, n in zip(fits, divisors, strict=True)]
        covariances = [fit.inverse * v[:, None, None] for fit, v in zip(fits, variances, strict=True)]
    else:
        fits, covariances = _weighted(fits, np.column_stack(divisors), method.correlated)

    coefficients, errors = [], []
    for equation, fit, covariance in zip(method.equations, fits, covariances, strict=True):
        coefficients.append(equation.weights.offset + _times(fit.to_coefficients, fit.solution))
        errors.append(np.sqrt(np.abs((fit.to_coefficients @ covariance * fit.to_coefficients).sum(axis=2))))
    found = Estimates(np.hstack(coefficients), np.hstack(errors))
    found.coefficients[np.any([fit.is_doubtful for fit in fits], axis=0)] = np.nan
    return found


class _Span(NamedTuple):
    basis: Floats
    upper: Floats
    is_dependent: Flags  # samples × columns: the column is nearly a combination of those before it


def _orthonormalised(vectors: Floats) -> _Span:
    basis, upper = np.linalg.qr(vectors)
    pivots = np.abs(np.diagonal(upper, axis1=1, axis2=2))
    return _Span(basis, upper, pivots <= _DOUBTFUL * np.sqrt(np.einsum("sij,sij->sj", upper, upper)))


def _k_class(
    equation: StackedEquation, factors: Floats, instruments: _Span | None, spare_rows: Floats
) -> _Fit:
    """b = (Z'(I − κM)Z)⁻¹ Z'(I − κM)y, where M takes out the instruments."""
    weights = equation.weights
    size = weights.regressors.shape[1]
    columns = np.tensordot(factors, np.column_stack([weights.regressors, weights.dependent]), axes=1)
    basis, upper, is_dependent = _orthonormalised(columns)
    is_doubtful, dependent = np.asarray(is_dependent.any(axis=1)), upper[:, :, size]
    triangles = np.where(is_doubtful[:, None, None], np.eye(size), upper[:, :size, :size])
    to_coefficients = weights.basis @ np.linalg.inv(triangles)
    if instruments is None:
        identity = np.broadcast_to(np.eye(size), triangles.shape)
        return _Fit(basis, basis, dependent, to_coefficients, dependent[:, :size], identity, is_doubtful)

    projected = _transposed(instruments.basis) @ basis
    overlap = _transposed(projected) @ projected  # the projection on the instruments, within `basis`
    if equation.kappa is None:
        unexplained = np.maximum(1 - np.linalg.eigvalsh(overlap)[:, 0], _DOUBTFUL)
        is_doubtful |= unexplained == _DOUBTFUL
        kappa = 1 / unexplained - equation.alpha / (spare_rows - len(equation.instruments))
    else:
        kappa = np.full(len(factors), equation.kappa)
    normal = kappa[:, None, None] * overlap + (1 - kappa[:, None, None]) * np.eye(size + 1)
    inverse, is_singular = _inverse(normal[:, :size, :size])
    solution = _times(inverse, _times(normal[:, :size], dependent))
    is_doubtful |= is_singular | instruments.is_dependent.any(axis=1)
    return _Fit(basis, projected, dependent, to_coefficients, solution, inverse, is_doubtful)


def _weighted(fits: list[_Fit], divisors: Floats, correlated: Flags) -> tuple[list[_Fit], list[Floats]]:
    """One step of GLS from the separate fits, which share their instruments, and each fit's covariance."""
    residuals = np.stack([_times(fit.basis, fit.residuals) for fit in fits], axis=2)
    lengths = np.maximum(np.sqrt((residuals**2).sum(axis=1)), np.finfo(float).tiny)
    residuals /= lengths[:, None, :]
    precision, is_singular = _inverse(_transposed(residuals) @ residuals * correlated)
    deviations = lengths / np.sqrt(divisors)

    # In units of each equation's standard deviation, Σ is the residuals' correlation matrix.
    owner = np.repeat(np.arange(len(fits)), [fit.solution.shape[1] for fit in fits])
    regressors = np.concatenate([fit.projected[:, :, :-1] for fit in fits], axis=2)
    errors = np.stack([_times(fit.projected, fit.residuals) for fit in fits], axis=2) / deviations[:, None, :]
    normal = _transposed(regressors) @ regressors * precision[:, owner[:, None], owner]
    gradient = (regressors * (errors @ precision)[:, :, owner]).sum(axis=1)
    inverse, is_unidentified = _inverse(normal)
    step = _times(inverse, gradient) * deviations[:, owner]

    weighted, covariances = [], []
    for number, fit in enumerate(fits):
        own = np.flatnonzero(owner == number)
        is_doubtful = fit.is_doubtful | is_singular | is_unidentified
        weighted.append(fit._replace(solution=fit.solution + step[:, own], is_doubtful=is_doubtful))
        covariances.append(inverse[:, own[:, None], own] * deviations[:, number, None, None] ** 2)
    return weighted, covariances


def _inverse(matrices: Floats) -> tuple[Floats, Flags]:
    """Of symmetric matrices with cells of the order of 1, and which are not safely positive definite."""
    values, vectors = np.linalg.eigh(matrices)
    is_singular = values[:, 0] < _DOUBTFUL
    return vectors / np.maximum(values, linalg.RANK)[:, None, :] @ _transposed(vectors), is_singular


def _times(matrices: Floats, vectors: Floats) -> Floats:
    products: Floats = np.einsum("sij,sj->si", matrices, vectors)
    return products


def _transposed(matrices: Floats) -> Floats:
    return matrices.swapaxes(1, 2)
