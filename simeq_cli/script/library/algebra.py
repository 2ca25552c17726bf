"""Linear algebra: inverses, decompositions and least squares."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from simeq_cli.arrays import Floats
from simeq_cli.errors import SimeqError
from simeq_cli.messages import Message, _
from simeq_cli.script.library.matrix_operators import (
    check_complete,
    check_square,
    check_symmetric,
    inverse,
    not_conformable,
    product,
    solved,
)
from simeq_cli.script.library.table import Vector, function
from simeq_cli.script.library.values import Matrix, Pointer, check_shape


def _give(pointer: Pointer | None, values: Floats) -> None:
    if pointer is not None:
        pointer.value = Matrix(values)


@function("inv")
def general_inverse(matrix: Floats) -> Floats:
    return inverse("inv", matrix)


def _cholesky(name: str, matrix: Floats) -> Floats:
    check_symmetric(name, matrix)
    try:
        return np.linalg.cholesky(matrix)
    except np.linalg.LinAlgError:
        message = Message("not-positive-definite", "{name} needs a positive definite matrix", name=name)
        raise SimeqError(message) from None


@function("cholesky")
def cholesky_factor(matrix: Floats) -> Floats:
    return _cholesky("cholesky", matrix)


@function("invpd")
def positive_definite_inverse(matrix: Floats) -> Floats:
    _cholesky("invpd", matrix)
    result = inverse("invpd", matrix)
    return (result + result.T) / 2


@function("ginv")
def moore_penrose_inverse(matrix: Floats, tolerance: float | None = None) -> Floats:
    check_complete("ginv", matrix)
    left, spectrum, right = np.linalg.svd(matrix, full_matrices=False)
    kept = spectrum > _negligible(matrix, spectrum, tolerance)
    result: Floats = (right[kept].T / spectrum[kept]) @ left[:, kept].T
    return result


def _negligible(matrix: Floats, spectrum: Vector, tolerance: float | None = None) -> float:
    """The singular value at or below which a direction is taken for rounding."""
    if tolerance is not None:
        return tolerance
    return float(max(matrix.shape) * np.finfo(float).eps * spectrum.max(initial=0))


@function("rank")
def rank(matrix: Floats, tolerance: float | None = None) -> int:
    check_complete("rank", matrix)
    spectrum = np.linalg.svd(matrix, compute_uv=False)
    return int((spectrum > _negligible(matrix, spectrum, tolerance)).sum())


@function("nullspace")
def null_space(matrix: Floats) -> Floats:
    """An orthonormal basis of the vectors v with Av = 0, in its columns."""
    check_complete("nullspace", matrix)
    check_shape(matrix.shape[1], matrix.shape[1])
    right = np.linalg.svd(matrix, full_matrices=matrix.shape[0] < matrix.shape[1])[2]
    return _with_positive_lead(right[rank(matrix) :].T)


def _with_positive_lead(vectors: Floats) -> Floats:
    """The columns with the sign that makes the largest element of each positive."""
    if not vectors.size:
        return vectors
    signs: Floats = np.sign(vectors[np.abs(vectors).argmax(axis=0), np.arange(vectors.shape[1])])
    return vectors * signs


@function("det")
def determinant(matrix: Floats) -> float:
    check_square("det", matrix)
    return float(np.linalg.det(matrix))


@function("ldet")
def log_determinant(matrix: Floats) -> float:
    check_square("ldet", matrix)
    sign, logarithm = np.linalg.slogdet(matrix)
    return float(logarithm) if sign > 0 else math.nan


@function("tr")
def trace(matrix: Floats) -> float:
    check_square("tr", matrix)
    return float(np.trace(matrix))


@function("rcond")
def reciprocal_condition(matrix: Floats) -> float:
    """In the 1-norm."""
    check_square("rcond", matrix)
    check_complete("rcond", matrix)
    return float(1 / np.linalg.cond(matrix, 1))


@function("cnumber")
def condition_number(matrix: Floats) -> float:
    """Of the columns scaled to unit length, as in Belsley, Kuh and Welsch (1980)."""
    check_complete("cnumber", matrix)
    return float(np.linalg.cond(matrix / np.linalg.norm(matrix, axis=0)))


@function("qform")
def quadratic_form(outer: Floats, inner: Floats) -> Floats:
    check_square("qform", inner)
    if outer.shape[1] != len(inner):
        raise not_conformable("qform", outer, inner)
    return product(outer @ inner, outer.T)


@function("eigensym")
def symmetric_eigenvalues(matrix: Floats, vectors: Pointer | None = None) -> Floats:
    """In ascending order."""
    check_symmetric("eigensym", matrix)
    roots, columns = np.linalg.eigh(matrix)
    _give(vectors, columns)
    return roots


def _real_and_imaginary(numbers: np.ndarray[Any, Any]) -> Floats:
    """One column if all are real; else the real parts beside the imaginary parts."""
    if not np.iscomplex(numbers).any():
        return numbers.real[:, None]
    return np.column_stack([numbers.real, numbers.imag])


@function("eigengen")
def general_eigenvalues(matrix: Floats, vectors: Pointer | None = None) -> Floats:
    """The vectors of a conjugate pair take two columns: the real part and the imaginary part of the first."""
    check_square("eigengen", matrix)
    check_complete("eigengen", matrix)
    roots, columns = np.linalg.eig(matrix)
    _give(vectors, np.where(roots.imag < 0, -columns.imag, columns.real))
    return _real_and_imaginary(roots)


@function("eigen")
def real_eigenvalues(matrix: Floats, vectors: Pointer | None = None) -> Floats:
    roots = general_eigenvalues(matrix, vectors)
    if roots.shape[1] > 1:
        message = Message(
            "complex-roots", "this matrix has complex eigenvalues, and simeq has no complex matrices"
        )
        raise SimeqError(
            message,
            hint=_(
                "eigengen gives their real and imaginary parts, and sqrt(sumr(eigengen(A).^2)) their moduli"
            ),
        )
    return roots


@function("eigsolve")
def generalised_eigenvalues(matrix: Floats, metric: Floats, vectors: Pointer | None = None) -> Floats:
    """The roots λ of |A − λB| = 0 in ascending order, for symmetric A and positive definite B."""
    check_symmetric("eigsolve", matrix)
    if matrix.shape != metric.shape:
        raise not_conformable("eigsolve", matrix, metric)
    whitener = np.linalg.inv(_cholesky("eigsolve", metric))
    roots, columns = np.linalg.eigh(whitener @ matrix @ whitener.T)
    _give(vectors, whitener.T @ columns)
    return roots


@function("svd")
def singular_values(matrix: Floats, left: Pointer | None = None, right: Pointer | None = None) -> Floats:
    check_complete("svd", matrix)
    left_vectors, spectrum, right_vectors = np.linalg.svd(matrix, full_matrices=False)
    _give(left, left_vectors)
    _give(right, right_vectors)
    return spectrum[None, :]


@function("qrdecomp")
def orthogonal_factor(matrix: Floats, triangle: Pointer | None = None) -> Floats:
    check_complete("qrdecomp", matrix)
    orthogonal, upper = np.linalg.qr(matrix)
    _give(triangle, upper)
    return orthogonal


@function("psdroot")
def semidefinite_root(matrix: Floats) -> Floats:
    """A lower triangle L with LL' = A: Cholesky's, with a column of zeros for each zero pivot."""
    check_symmetric("psdroot", matrix)
    root, rest = np.zeros_like(matrix), matrix.copy()
    for column in range(len(matrix)):
        if rest[column, column] > 1e-12 * abs(matrix[column, column]):
            root[column:, column] = rest[column:, column] / math.sqrt(rest[column, column])
            rest -= np.outer(root[:, column], root[:, column])
    if not np.allclose(root @ root.T, matrix, atol=1e-8 * np.abs(matrix).max(initial=0)):
        raise SimeqError(Message("not-semidefinite", "psdroot needs a positive semidefinite matrix"))
    return root


@function("mexp")
def matrix_exponential(matrix: Floats) -> Floats:
    from scipy.linalg import expm

    check_square("mexp", matrix)
    check_complete("mexp", matrix)
    return np.asarray(expm(matrix))


def _inverse_moments(name: str, regressors: Floats) -> Floats:
    """(X'X)⁻¹, from the triangle of X = QR."""
    root = inverse(name, np.linalg.qr(regressors)[1])
    return root @ root.T


@function("mols")
def least_squares(
    outcomes: Floats, regressors: Floats, residuals: Pointer | None = None, covariance: Pointer | None = None
) -> Floats:
    """The coefficients (k × n) of Y (T × n) on X (T × k). With several outcomes `covariance` is (X'X)⁻¹."""
    check_complete("mols", outcomes)
    coefficients = solved("mols", regressors, outcomes)
    errors = outcomes - regressors @ coefficients
    _give(residuals, errors)
    if covariance is not None:
        rows, columns = regressors.shape
        variance = (errors**2).sum() / (rows - columns) if outcomes.shape[1] == 1 else 1
        _give(covariance, variance * _inverse_moments("mols", regressors))
    return coefficients


@function("mrls")
def restricted_least_squares(
    outcomes: Floats,
    regressors: Floats,
    weights: Floats,
    targets: Floats,
    residuals: Pointer | None = None,
    covariance: Pointer | None = None,
) -> Floats:
    """As `mols`, subject to R vec(B) = q. `covariance` is the restricted counterpart of I ⊗ (X'X)⁻¹."""
    free = least_squares(outcomes, regressors)
    stacked = free.reshape((-1, 1), order="F")
    if weights.shape[1] != free.size:
        raise not_conformable("mrls", weights, stacked)
    if targets.shape != (len(weights), 1):
        raise not_conformable("mrls", weights, targets)
    check_shape(free.size, free.size)
    moments = np.kron(np.eye(free.shape[1]), _inverse_moments("mrls", regressors))
    gain = solved("mrls", weights @ moments @ weights.T, weights @ moments).T
    coefficients: Floats = (stacked - gain @ (weights @ stacked - targets)).reshape(free.shape, order="F")
    _give(residuals, outcomes - regressors @ coefficients)
    _give(covariance, moments - gain @ weights @ moments)
    return coefficients


@function("princomp")
def principal_components(matrix: Floats, count: int, of_covariances: bool = False) -> Floats:
    """The first `count` components of the standardised columns, or of the centred ones."""
    check_complete("princomp", matrix)
    if not 1 <= count <= min(matrix.shape):
        raise SimeqError(
            Message("component-count", "princomp gives from one component to as many as columns")
        )
    centred = matrix - matrix.mean(axis=0)
    if not of_covariances:
        centred = centred / np.sqrt((centred**2).sum(axis=0) / (len(matrix) - 1))
    loadings = np.linalg.svd(centred, full_matrices=False)[2][:count].T
    components: Floats = centred @ _with_positive_lead(loadings)
    return components
