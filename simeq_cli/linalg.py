"""The linear algebra that the estimators share, and every tolerance that they judge by."""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import suppress
from functools import lru_cache

import numpy as np

from simeq_cli.arrays import Flags, Floats

# A unit-length column is a combination of others if it lies this close to their span, relative to
# the weights of the combination. Exact relations in double precision come to about 1e-15.
RANK = 1e-12
# The same for residuals and moments, whose covariance matrix has to be inverted.
COVARIANCE_RANK = 1e-7
# Cholesky's method can turn an exact dependence into a pivot of 1e-8. Under this, eigenvalues decide.
DOUBTFUL_PIVOT = 1e-6
# Past this condition number of the unit-length regressors, the sixth digit may be wrong.
ILL_CONDITIONED = 1e9
# An eigenvalue of a difference of covariances, relative to the larger one, that counts as zero.
CONTRAST_RANK = 1e-9
# An identity holds if its gap is within this share of its terms; data saved in single precision pass.
IDENTITY_GAP = 1e-6
# An iteration has converged when its step is this small, in standard errors.
CONVERGED = 1e-9
# Under this, a step that no longer shrinks is rounding error.
STALLED = 1e-6
# Log-likelihoods that differ by less than this are the same.
HIGHER = 1e-6
# Sweeping out fixed effects stops when their normal equations hold to this share of a variable's spread.
SWEPT = 1e-12
# RANK for variables that have been swept, which leaves more than rounding error in them.
SWEPT_RANK = 1e-8
# Instruments span a regressor if they leave this share of what the exogenous regressors leave of it.
SPANNED = 1e-3
# The sizes of data whose fourth powers stay within double precision.
SMALLEST, LARGEST = 1e-70, 1e70
_PANEL = 128  # a matrix of more columns is worked through in blocks


def norms(matrix: Floats) -> Floats:
    """The length of each column."""
    lengths: Floats = np.sqrt(np.einsum("ij,ij->j", matrix, matrix))
    return lengths


def sum_of_squares(values: Floats) -> float:
    return float(np.vdot(values, values))


def triangle(matrix: Floats) -> Floats:
    """The square R, k × k, of a QR factorisation of `matrix`, n × k."""
    rows, columns = matrix.shape
    upper = np.zeros((columns, columns))
    if matrix.size:
        # The raw form holds R above its reflectors, and takes half the time of mode "r" on small matrices.
        raw = np.linalg.qr(matrix, mode="raw")[0].T
        np.copyto(upper[:rows], raw[:columns], where=_upper_cells(columns)[:rows])
    return upper


@lru_cache(maxsize=16)
def _upper_cells(size: int) -> Flags:
    return np.tri(size, dtype=bool).T


def invert_triangle(upper: Floats) -> Floats:
    """The inverse of an upper triangle, k × k."""
    if len(upper) <= _PANEL:
        # LU with partial pivoting leaves a triangle as it is, so this is back-substitution.
        return np.linalg.inv(upper)
    # Back-substitution by blocks of rows, which passes over most of the zeros.
    inverse, height = np.zeros_like(upper), _PANEL // 2
    for end in range(len(upper), 0, -height):
        start = max(end - height, 0)
        known = upper[start:end, end:] @ inverse[end:, end:]
        sides = np.hstack([np.eye(end - start), -known])
        inverse[start:end, start:] = np.linalg.solve(upper[start:end, start:end], sides)
    return inverse


def block_diagonal(blocks: Sequence[Floats]) -> Floats:
    matrix = np.zeros((sum(len(block) for block in blocks), sum(block.shape[1] for block in blocks)))
    row = column = 0
    for block in blocks:
        matrix[row : row + len(block), column : column + block.shape[1]] = block
        row, column = row + len(block), column + block.shape[1]
    return matrix


def first_dependence(matrix: Floats, scale: Floats | None = None, tolerance: float = RANK) -> list[int]:
    """The first column that is a combination of earlier ones, listed after those; empty if there is none.

    Each column is measured against its `scale`, by default its own length.
    """
    scale = norms(matrix) if scale is None else scale
    most = len(matrix) + 1  # so many columns cannot be independent
    return triangle_dependence(triangle(matrix[:, :most]), scale[:most], tolerance)


def triangle_dependence(upper: Floats, scale: Floats, tolerance: float) -> list[int]:
    """`first_dependence`, where the matrix's R is at hand."""
    upper = upper / np.where(scale > 0, scale, np.inf)
    last = _first_true(np.abs(upper.diagonal()) <= tolerance)
    # R's diagonal can hide a dependence with large weights, which a long column of R⁻¹ gives away.
    with np.errstate(over="ignore", invalid="ignore"):
        inverse = invert_triangle(upper[:last, :last])
        last = _first_true(~(norms(inverse) < 1 / tolerance))
    if last == len(upper):
        return []
    return [*_taking_part(inverse[:last, :last] @ upper[:last, last], tolerance), last]


def _first_true(flags: Flags) -> int:
    """Its position, or the length of `flags` if there is none."""
    return int(flags.argmax()) if flags.any() else len(flags)


def independent_columns(
    matrix: Floats, scale: Floats | None = None, tolerance: float = RANK
) -> tuple[list[int], list[list[int]]]:
    """The columns that add to the span of those before them, and the dependence of each of the others.

    Dependences are judged and listed as by `first_dependence`. They are all found in one pass of
    Gram-Schmidt, with each column orthogonalised twice (Giraud, Langou and Rozložník, 2005).
    """
    scale = norms(matrix) if scale is None else scale
    if len(matrix) >= len(scale):
        matrix = triangle(matrix)
        if not triangle_dependence(matrix, scale, tolerance):
            return list(range(len(scale))), []
    kept: list[int] = []
    dependences = []
    basis, inverse = np.zeros((2, len(matrix), len(matrix)))  # Q' and R⁻¹ of the columns that are kept
    for number, column in enumerate(matrix.T / np.where(scale > 0, scale, np.inf)[:, None]):
        rank = len(kept)
        along = basis[:rank] @ column
        rest = column - along @ basis[:rank]
        rest -= (basis[:rank] @ rest) @ basis[:rank]
        weights, distance = inverse[:rank, :rank] @ along, math.sqrt(rest @ rest)
        if distance > tolerance * math.sqrt(1 + weights @ weights):
            basis[rank] = rest / distance
            inverse[:rank, rank], inverse[rank, rank] = -weights / distance, 1 / distance
            kept.append(number)
        else:
            dependences.append([*(kept[place] for place in _taking_part(weights, tolerance)), number])
    return kept, dependences


def _taking_part(weights: Floats, tolerance: float) -> list[int]:
    """The positions of a combination's weights that are more than rounding error."""
    sizes = np.abs(weights)
    positions: list[int] = np.flatnonzero(sizes > np.sqrt(tolerance) * sizes.max(initial=0) / 100).tolist()
    return positions


def condition_number(upper: Floats) -> float:
    """The condition number of a triangle with its columns scaled to unit length, to within a small factor."""
    return float(norms(invert_triangle(upper / norms(upper))).max(initial=1))


def residuals(targets: Floats, regressors: Floats) -> Floats:
    """What least squares on independent `regressors`, n × k, leaves of `targets`, n or n × m."""
    basis = np.linalg.qr(regressors)[0]
    left: Floats = targets - basis @ (basis.T @ targets)
    return left


def least_squares(regressors: Floats, targets: Floats) -> Floats:
    """The coefficients, k or k × m, of `targets`, n or n × m, on independent `regressors`, n × k."""
    basis, upper = np.linalg.qr(regressors)
    return np.linalg.solve(upper, basis.T @ targets)


def root(covariance: Floats) -> Floats:
    """A square F with F F' = `covariance`, which is positive semi-definite but for rounding."""
    scale = np.sqrt(np.abs(np.diag(covariance)))
    with suppress(np.linalg.LinAlgError):
        lower = np.linalg.cholesky(covariance)
        if (np.diag(lower) > DOUBTFUL_PIVOT * scale).all():
            return lower
    divisors = np.where(scale > 0, scale, 1)
    values, vectors = np.linalg.eigh(covariance / np.outer(divisors, divisors))
    values[values < values.max() * len(values) * np.finfo(float).eps] = 0
    factor: Floats = scale[:, None] * vectors * np.sqrt(values)
    return factor


def pivoted_root(covariance: Floats) -> Floats:
    """As `root`, with a column for each unit of rank, and far quicker for a large matrix that is singular.

    It is Cholesky's method with complete pivoting, by panels (Lucas, 2004, LAPACK working note 161).
    """
    scale = np.sqrt(np.diag(covariance))
    divisors = np.where(scale > 0, scale, 1)
    rest, rows = covariance / np.outer(divisors, divisors), np.arange(len(scale))
    columns, rank = np.zeros_like(rest), 0
    noise = len(scale) * np.finfo(float).eps
    while len(rows):
        panel, variances = np.zeros((_PANEL, len(rows))), np.diag(rest).copy()
        for step in range(_PANEL):
            pivot = int(variances.argmax())
            if not variances[pivot] > noise:
                break
            panel[step] = (rest[pivot] - panel[:step, pivot] @ panel[:step]) / np.sqrt(variances[pivot])
            variances -= panel[step] ** 2
            variances[pivot] = 0
            columns[rank, rows] = panel[step]
            rank += 1
        kept = np.flatnonzero(variances > noise)
        rest, rows = rest[np.ix_(kept, kept)] - panel[:, kept].T @ panel[:, kept], rows[kept]
    return np.asarray(columns[:rank].T * scale[:, None])


def mended_root(covariance: Floats) -> tuple[Floats, bool]:
    """As `root` for an estimate that may be indefinite, and whether it was.

    Negative eigenvalues become zero (Cameron, Gelbach and Miller, 2011). Each positive variance is then
    restored, so that it does not depend on which other rows the matrix has.
    """
    factor, variances = root(covariance), np.diag(covariance)
    clipped = norms(factor.T) ** 2
    is_indefinite = bool((np.abs(clipped - variances) > COVARIANCE_RANK * np.abs(variances)).any())
    ratios = np.divide(variances, clipped, out=np.ones(len(clipped)), where=(variances > 0) & (clipped > 0))
    return factor * np.sqrt(ratios)[:, None], is_indefinite


def wald(deviations: Floats, factor: Floats) -> float | None:
    """d'(F F')⁻¹d, for d of length q and F of q rows; None if F F' is singular."""
    upper = triangle(factor.T)
    if triangle_dependence(upper, norms(factor.T), COVARIANCE_RANK):
        return None
    return sum_of_squares(np.linalg.solve(upper.T, deviations))


def log_determinant(columns: Floats) -> float:
    """ln det(A'A), where A holds the `columns`."""
    return float(2 * np.log(np.abs(np.diag(triangle(columns)))).sum())


class Projection:
    """The projection on the span of independent `vectors`, n × rank, with an orthonormal `basis` of it.

    Where the vectors fill only the leading coordinates, as in a triangle, projecting is slicing.
    """

    def __init__(self, vectors: Floats) -> None:
        self.vectors, self.rank = vectors, vectors.shape[1]
        self._leading = not vectors[self.rank :].any()
        self.basis = np.eye(*vectors.shape) if self._leading else np.linalg.qr(vectors)[0]

    def inside(self, vectors: Floats) -> Floats:
        """The projections, as `rank` coordinates."""
        return vectors[: self.rank] if self._leading else self.basis.T @ vectors

    def embed(self, inside: Floats) -> Floats:
        """Such coordinates as full vectors."""
        if not self._leading:
            return self.basis @ inside
        vectors = np.zeros((len(self.basis), *inside.shape[1:]))
        vectors[: self.rank] = inside
        return vectors

    def outside(self, vectors: Floats) -> Floats:
        """What the projections leave, as full vectors."""
        return vectors - self.embed(self.inside(vectors))
