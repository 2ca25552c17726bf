"""The kernels for one equation at a time: OLS, ILS, 2SLS, LIML and the rest of the k-class.

Z holds the regressors, P projects on the instruments, and M = I − P.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from simeq_cli import linalg
from simeq_cli.arrays import Floats
from simeq_cli.estimators.failures import KappaTooLarge, UndefinedRoot
from simeq_cli.estimators.fit import RawEstimate, classical_root
from simeq_cli.estimators.regression import regress
from simeq_cli.estimators.system import EquationArrays, Scores, SystemArrays


class EquationFit(NamedTuple):
    kappa: float
    free: Floats  # θ, of length k
    bread: Floats  # C, k × k, where C C' = (Z'(I − κM)Z)⁻¹
    instruments: Floats  # (I − κM) Z C, n × k
    directions: Floats  # n × k and orthonormal, for the covariance with other equations


def fit_kclass(equation: EquationArrays, kappa: float) -> EquationFit:
    """θ = (Z'(I − κM)Z)⁻¹ Z'(I − κM)y (Theil, 1961). κ = 1 is 2SLS; κ = 0 is OLS, and ignores M."""
    augmented = np.column_stack([equation.regressors, equation.target])
    if kappa == 1 and equation.size:
        inside = equation.projection.inside(augmented)
        fit, basis = regress(inside), equation.projection.embed(np.linalg.qr(inside[:, :-1])[0])
    else:
        fit, basis = regress(augmented), np.linalg.qr(equation.regressors)[0]
    found = EquationFit(kappa, fit.coefficients, fit.inverse, basis, basis)
    return found if kappa in (0, 1) or not equation.size else _corrected(equation, found)


def fit_indirect(equation: EquationArrays) -> EquationFit:
    """ILS, with as many instruments as coefficients: solves Π_Z θ = π_y. Its covariance is that of 2SLS."""
    # The reduced form is taken on orthonormalised instruments, which does not change the solution.
    inside = equation.projection.inside
    free = np.linalg.solve(inside(equation.regressors), inside(equation.target))
    return fit_kclass(equation, 1.0)._replace(free=free)


def liml_root(equation: EquationArrays) -> float:
    """LIML's κ: the least v'v / v'Mv among combinations v of y and Z (Anderson and Rubin, 1949)."""
    vectors = np.column_stack([equation.regressors, equation.target])
    ratio = np.inf if linalg.first_dependence(vectors) else smallest_ratio(vectors, equation.projection)[0]
    if ratio == np.inf:
        raise UndefinedRoot
    return 1 + ratio


def smallest_ratio(vectors: Floats, instruments: linalg.Projection) -> tuple[float, Floats]:
    """The least v'Pv / v'Mv among combinations v of `vectors`, n × k, and that v, of unit length."""
    basis = np.linalg.qr(vectors)[0]
    inside = linalg.triangle(instruments.inside(basis))
    _, cosines, rotation = np.linalg.svd(inside)
    direction = basis @ rotation[-1]
    outside = float(np.linalg.norm(instruments.outside(direction)))
    return (float(cosines[-1]) / outside) ** 2 if outside > linalg.RANK else np.inf, direction


def stacked(system: SystemArrays, fits: Sequence[EquationFit]) -> RawEstimate:
    """The fits of a system's equations as one estimate, with the covariances between them."""
    free = np.concatenate([fit.free for fit in fits])
    bread = linalg.block_diagonal([fit.bread for fit in fits])
    scores = Scores(np.hstack([fit.instruments for fit in fits]), system.residuals(free), system.owner)
    root = classical_root(system, scores._replace(left=np.hstack([fit.directions for fit in fits])))
    breads = zip(fits, system.split(root), strict=True)
    classical = np.vstack([fit.bread @ rows for fit, rows in breads])
    return RawEstimate(free, classical, scores, bread, kappas=[fit.kappa for fit in fits])


def fit_liml(system: SystemArrays) -> RawEstimate:
    """LIML of each equation."""
    return stacked(system, [fit_kclass(equation, liml_root(equation)) for equation in system.equations])


def _corrected(equation: EquationArrays, ols: EquationFit) -> EquationFit:
    """From OLS to any κ, along the canonical directions between the regressors and the instruments."""
    kappa, basis, instruments = ols.kappa, ols.directions, equation.projection
    inside, cosines, rotation = np.linalg.svd(instruments.inside(basis), full_matrices=False)
    explained = instruments.embed(inside * cosines)
    unexplained = instruments.outside(basis @ rotation.T)
    sines = linalg.norms(unexplained)
    curvature = cosines**2 + (1 - kappa) * sines**2
    if (curvature <= linalg.RANK * cosines**2).any():
        raise KappaTooLarge(kappa, float(np.min(1 + cosines**2 / np.maximum(sines**2, linalg.RANK))))
    bread = ols.bread @ (rotation.T / np.sqrt(curvature))
    weighted = (explained + (1 - kappa) * unexplained) / np.sqrt(curvature)
    residual = equation.target - basis @ (basis.T @ equation.target)
    directions = explained + np.sqrt(max(1 - kappa, 0)) * unexplained
    free = ols.free + bread @ (weighted.T @ residual)
    return EquationFit(kappa, free, bread, weighted, directions / linalg.norms(directions))
