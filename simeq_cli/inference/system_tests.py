"""Tests of the system as a whole."""

from __future__ import annotations

import numpy as np

from simeq_cli import linalg
from simeq_cli.arrays import Floats
from simeq_cli.errors import SimeqError
from simeq_cli.estimators.fit import RawEstimate, gaussian_log_likelihood
from simeq_cli.estimators.problem import EstimationProblem
from simeq_cli.inference.statistic import NotApplicable, Statistic, chi_square

_ENDOGENOUS_CAVEAT = (
    "with endogenous regressors it rejects too often; `simeq test` gives a form that is valid"
)
_SUR_CAVEAT = "it is not valid after SUR with endogenous regressors; use --method 3sls"


def need_several(problem: EstimationProblem) -> None:
    if len(problem.designs) < 2:
        raise NotApplicable("it needs at least two equations")


def breusch_pagan(problem: EstimationProblem, fit: RawEstimate) -> Statistic:
    correlations = _correlations(problem, problem.residuals(fit.free))
    pairs = correlations[np.triu_indices(len(correlations), 1)]
    test = chi_square(problem.sample.nobs * linalg.sum_of_squares(pairs), len(pairs))
    return (
        test._replace(details={"caveat": _ENDOGENOUS_CAVEAT}) if problem.has_endogenous_regressors else test
    )


def breusch_pagan_iv(problem: EstimationProblem, fit: RawEstimate) -> Statistic:
    """The 2SLS residuals' correlations r, against a variance that allows for the error in the coefficients.

    That variance is I/T + G V G', with G = ∂r/∂θ. Woodbury's identity keeps the matrices the size of V.
    """
    residuals, nobs, owner = problem.residuals(fit.free), problem.sample.nobs, problem.owner
    correlations, lengths = _correlations(problem, residuals), linalg.norms(residuals)
    regressors = np.hstack([design.regressors for design in problem.designs]) / lengths[owner]
    slopes = regressors.T @ (
        residuals / lengths
    )  # of each coefficient, on its equation's pair with each other
    slopes[np.arange(len(owner)), owner] = 0
    gram = slopes[:, owner] * slopes[:, owner].T + np.equal.outer(owner, owner) * (slopes @ slopes.T)
    root = fit.classical * np.sqrt(nobs)
    along = root.T @ (slopes * correlations[owner]).sum(axis=1)
    excused = along @ np.linalg.solve(np.eye(len(along)) + root.T @ gram @ root, along)
    pairs = correlations[np.triu_indices(len(correlations), 1)]
    return chi_square(nobs * (linalg.sum_of_squares(pairs) - float(excused)), len(pairs))


def moment_criterion(problem: EstimationProblem, fit: RawEstimate) -> Statistic:
    """Hansen-Sargan after SUR or 3SLS, with the Σ that weighted them; Hansen's J after GMM."""
    surplus = _surplus(problem)
    if fit.criterion is not None:
        return chi_square(fit.criterion, surplus)
    if not problem.shares_instruments:
        raise NotApplicable("the equations have different instruments")
    assert fit.sigma is not None
    explained = problem.instruments(problem.designs[0]).inside(problem.residuals(fit.free))
    scales = np.sqrt(np.diag(fit.sigma))
    whitened = np.linalg.solve(
        np.linalg.cholesky(fit.sigma / np.outer(scales, scales)), (explained / scales).T
    )
    test = chi_square(linalg.sum_of_squares(whitened), surplus)
    is_inconsistent = problem.options.method == "sur" and problem.has_endogenous_regressors
    return test._replace(details={"caveat": _SUR_CAVEAT}) if is_inconsistent else test


def lr_overid(problem: EstimationProblem, fit: RawEstimate) -> Statistic:
    """FIML's reduced form against the unrestricted one. B's Jacobian is common to both, and cancels."""
    count, diagonal = len(problem.designs), problem.options.sigma == "diagonal"
    surplus = _surplus(problem, diagonal * count * (count - 1) // 2)
    residuals = problem.residuals(fit.free)
    unexplained = problem.instruments(problem.designs[0]).outside(residuals)
    if linalg.first_dependence(unexplained, linalg.norms(residuals), linalg.COVARIANCE_RANK):
        raise NotApplicable("the unrestricted reduced form has too few rows, or fits exactly")
    nobs = problem.sample.nobs
    gap = gaussian_log_likelihood(unexplained, nobs, False) - gaussian_log_likelihood(
        residuals, nobs, diagonal
    )
    test = chi_square(2 * gap, surplus)
    return test._replace(null="valid instruments, uncorrelated errors") if diagonal and count > 1 else test


def hausman(problem: EstimationProblem, limited: RawEstimate, full: RawEstimate) -> Statistic:
    """2SLS against 3SLS. Both covariances rest on the same Σ, so their difference is semi-definite."""
    surplus = _surplus(problem)
    constraints = problem.model.constraints
    stacked = [c for design in problem.designs for c in constraints.free_within(design.number)]
    free = [row for row, coefficient in enumerate(stacked) if constraints.is_free(coefficient)]
    whitener = linalg.triangle(limited.classical[free].T).T
    contrast = np.linalg.solve(whitener, (limited.free - full.free)[free])
    relative = np.linalg.solve(whitener, full.classical[free])
    gains, directions = np.linalg.eigh(np.eye(len(free)) - relative @ relative.T)
    rounding = 100 * np.finfo(float).eps * linalg.condition_number(whitener.T)
    counted = np.flatnonzero(gains > max(linalg.CONTRAST_RANK, rounding))[-surplus:]
    if not len(counted):
        raise NotApplicable("2SLS and 3SLS coincide")
    test = chi_square(np.sum((directions[:, counted].T @ contrast) ** 2 / gains[counted]), len(counted))
    return test._replace(null="3SLS is consistent")


def _correlations(problem: EstimationProblem, residuals: Floats) -> Floats:
    need_several(problem)
    if fault := problem.singular_residuals(residuals, diagonal=True):
        raise SimeqError(*fault)
    standard = residuals / linalg.norms(residuals)
    return standard.T @ standard


def _surplus(problem: EstimationProblem, further: int = 0) -> int:
    surplus = (
        sum(problem.instruments(design).rank for design in problem.designs) - problem.free_count + further
    )
    if surplus < 1:
        raise NotApplicable("the system has no over-identifying restriction")
    return surplus
