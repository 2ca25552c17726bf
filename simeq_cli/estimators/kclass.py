"""One equation at a time: OLS, ILS, 2SLS, LIML, Fuller and the rest of the k-class."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from simeq_cli import linalg
from simeq_cli.arrays import Floats
from simeq_cli.errors import Faults, SimeqError
from simeq_cli.estimators.fit import RawEstimate, classical_root
from simeq_cli.estimators.problem import EquationDesign, EstimationProblem
from simeq_cli.estimators.robust import Scores
from simeq_cli.phrases import counted


class Solution(NamedTuple):
    free: Floats
    bread: Floats  # C, where C C' = (Z'(I − kM)Z)⁻¹
    instruments: Floats  # (I − kM) Z C
    directions: Floats  # orthonormal, for the covariance with other equations


def fit_each(problem: EstimationProblem, method: str) -> RawEstimate:
    solutions, methods, kappas, faults = [], [], [], Faults()
    for design in problem.designs:
        with faults.gather():
            own = _textbook_method(problem, design) if method == "auto" else method
            kappas.append(_kappa(problem, design, own))
            solution = _indirect(problem, design) if own == "ils" else _solve(problem, design, kappas[-1])
            solutions.append(solution)
            methods.append(own)
    faults.raise_any()
    free = np.concatenate([solution.free for solution in solutions])
    bread = linalg.block_diagonal([solution.bread for solution in solutions])
    scores = Scores(np.hstack([s.instruments for s in solutions]), problem.residuals(free), problem.owner)
    root = classical_root(problem, scores._replace(left=np.hstack([s.directions for s in solutions])))
    return RawEstimate(free, bread @ root, scores, bread, methods, kappas)


def smallest_ratio(vectors: Floats, instruments: linalg.Projection) -> tuple[float, Floats]:
    """The least v'Pv / v'Mv among combinations of `vectors`, which is LIML's root less one, and that v."""
    basis = np.linalg.qr(vectors)[0]
    inside = linalg.triangle(instruments.inside(basis))
    _, cosines, rotation = np.linalg.svd(inside)
    direction = basis @ rotation[-1]
    outside = float(np.linalg.norm(instruments.outside(direction)))
    return (float(cosines[-1]) / outside) ** 2 if outside > linalg.RANK else np.inf, direction


def _textbook_method(problem: EstimationProblem, design: EquationDesign) -> str:
    if problem.eligibility.identification.equations[design.number].status == "under":
        return "ols"
    return "ils" if problem.instruments(design).rank == design.size else "2sls"


def _kappa(problem: EstimationProblem, design: EquationDesign, method: str) -> float:
    if method not in ("liml", "fuller"):
        return {"ols": 0.0, "kclass": problem.options.k or 0.0}.get(method, 1.0)
    instruments = problem.instruments(design)
    problem.projected(design)
    vectors = np.column_stack([design.regressors, design.target])
    ratio = np.inf if linalg.first_dependence(vectors) else smallest_ratio(vectors, instruments)[0]
    if ratio == np.inf:
        message = (
            f"LIML's root is not defined: equation {design.equation.name}, or its reduced form, fits exactly"
        )
        raise SimeqError(message, design.equation.span, "if it is a definition, write it as an identity")
    spare_rows = problem.sample.nobs - problem.sample.absorbed - instruments.rank
    return float(1 + ratio - (problem.options.alpha or 0.0) / spare_rows)


def _solve(problem: EstimationProblem, design: EquationDesign, k: float) -> Solution:
    """OLS, then a correction along the angles between the regressors and the instruments."""
    basis, upper = np.linalg.qr(design.regressors)
    inverse, along = linalg.invert_triangle(upper), basis.T @ design.target
    if k == 0 or not design.size:
        return Solution(np.linalg.solve(upper, along), inverse, basis, basis)
    instruments = problem.instruments(design)
    problem.projected(design)
    inside, cosines, rotation = np.linalg.svd(instruments.inside(basis), full_matrices=False)
    explained = instruments.embed(inside * cosines)
    unexplained = instruments.outside(basis @ rotation.T)
    sines = linalg.norms(unexplained)
    curvature = cosines**2 + (1 - k) * sines**2
    if (curvature <= linalg.RANK * cosines**2).any():
        limit = float(np.min(1 + cosines**2 / np.maximum(sines**2, linalg.RANK)))
        message = (
            f"k = {k:.6g} is too large for equation {design.equation.name}:"
            " Z'(I − kM)Z is not positive definite"
        )
        raise SimeqError(message, design.equation.span, f"k must be less than {limit:.6g}")
    turned = rotation.T / np.sqrt(curvature)
    weighted = (explained + (1 - k) * unexplained) / np.sqrt(curvature)
    correction = turned @ (weighted.T @ (design.target - basis @ along))
    directions = explained + np.sqrt(max(1 - k, 0)) * unexplained
    free = np.linalg.solve(upper, along + correction)
    return Solution(free, inverse @ turned, weighted, directions / linalg.norms(directions))


def _indirect(problem: EstimationProblem, design: EquationDesign) -> Solution:
    """Solve the square system that ties the reduced form of the target to those of the regressors."""
    instruments = problem.instruments(design)
    if surplus := max(instruments.rank - design.size, 0):
        message = (
            f"equation {design.equation.name} is over-identified, by {counted(surplus, 'restriction')},"
            " so ILS has no unique solution"
        )
        raise SimeqError(
            message, design.equation.span, "use --method 2sls, or --method auto to choose for each equation"
        )
    # The reduced form is taken on orthonormalised instruments, which changes neither system's solution.
    free = np.linalg.solve(problem.projected(design), instruments.inside(design.target))
    return _solve(problem, design, 1.0)._replace(free=free)
