"""Tests of the system as a whole. Each takes a system that is already fitted by the method it rests on."""

from __future__ import annotations

import numpy as np

from simeq_cli import linalg
from simeq_cli.arrays import Floats
from simeq_cli.errors import SimeqError
from simeq_cli.estimators.fit import gaussian_log_likelihood
from simeq_cli.estimators.fitting import FittedSystem
from simeq_cli.estimators.problem import EstimationProblem
from simeq_cli.inference.statistic import NotApplicable, Statistic, chi_square
from simeq_cli.messages import Message, _

_ENDOGENOUS_CAVEAT = _(
    "with endogenous regressors it rejects too often; `simeq test` gives a form that is valid"
)
_SUR_CAVEAT = _("it is not valid after SUR with endogenous regressors; use --method 3sls")


def need_several(problem: EstimationProblem) -> None:
    if len(problem.designs) < 2:
        raise NotApplicable(Message("test-one-equation", "it needs at least two equations"))


def breusch_pagan(fitted: FittedSystem) -> Statistic:
    """Breusch and Pagan's (1980) test of a diagonal Σ: T times the sum of the squared correlations."""
    problem = fitted.problem
    correlations = _correlations(problem, problem.residuals(fitted.fit.free))
    pairs = correlations[np.triu_indices(len(correlations), 1)]
    test = chi_square(problem.sample.nobs * linalg.sum_of_squares(pairs), len(pairs))
    if problem.has_endogenous_regressors:
        return test._replace(details={"caveat": _ENDOGENOUS_CAVEAT})
    return test


def breusch_pagan_iv(fitted: FittedSystem) -> Statistic:
    """The 2SLS residuals' correlations r, against a variance that allows for the error in the coefficients.

    That variance is I/T + G V G', with G = ∂r/∂θ. Woodbury's identity keeps the matrices the size of V.
    """
    problem, fit = fitted.problem, fitted.fit
    residuals, nobs, owner = problem.residuals(fit.free), problem.sample.nobs, problem.owner
    correlations, lengths = _correlations(problem, residuals), linalg.norms(residuals)
    regressors = np.hstack([design.regressors for design in problem.designs]) / lengths[owner]
    # The effect of each coefficient on its own equation's correlation with each other equation.
    slopes = regressors.T @ (residuals / lengths)
    slopes[np.arange(len(owner)), owner] = 0
    gram = slopes[:, owner] * slopes[:, owner].T + np.equal.outer(owner, owner) * (slopes @ slopes.T)
    root = fit.classical * np.sqrt(nobs)
    along = root.T @ (slopes * correlations[owner]).sum(axis=1)
    excused = along @ np.linalg.solve(np.eye(len(along)) + root.T @ gram @ root, along)
    pairs = correlations[np.triu_indices(len(correlations), 1)]
    return chi_square(nobs * (linalg.sum_of_squares(pairs) - float(excused)), len(pairs))


def lr_diagonal(full: FittedSystem, diagonal: FittedSystem) -> Statistic:
    """The likelihood ratio of iterated SUR against the same with a diagonal Σ (Greene, section 10.2)."""
    count = len(full.problem.designs)
    test = likelihood_ratio(_log_likelihood(full) - _log_likelihood(diagonal), count * (count - 1) // 2)
    if full.problem.has_endogenous_regressors:
        return test._replace(details={"caveat": _SUR_CAVEAT})
    return test


def likelihood_ratio(gain: float, df: int) -> Statistic:
    """The test of restrictions whose removal raises the log-likelihood by `gain`."""
    if gain < -linalg.HIGHER:
        raise NotApplicable(
            Message("test-local-maximum", "the unrestricted estimate is only a local maximum")
        )
    return chi_square(2 * gain, df)


def moment_criterion(fitted: FittedSystem) -> Statistic:
    """Hansen-Sargan after SUR or 3SLS, with the Σ that weighted them; Hansen's (1982) J after GMM."""
    problem, fit = fitted.problem, fitted.fit
    df = _overidentification(problem)
    if fit.criterion is not None:
        return chi_square(fit.criterion, df)
    if not problem.shares_instruments:
        raise NotApplicable(Message("test-own-instruments", "the equations have different instruments"))
    assert fit.sigma is not None
    explained = problem.instruments(problem.designs[0]).inside(problem.residuals(fit.free))
    scales = np.sqrt(np.diag(fit.sigma))
    lower = np.linalg.cholesky(fit.sigma / np.outer(scales, scales))
    test = chi_square(linalg.sum_of_squares(np.linalg.solve(lower, (explained / scales).T)), df)
    if problem.options.method == "sur" and problem.has_endogenous_regressors:
        return test._replace(details={"caveat": _SUR_CAVEAT})
    return test


def lr_overid(fitted: FittedSystem) -> Statistic:
    """FIML's reduced form against the unrestricted one. B's Jacobian is common to both, and cancels."""
    problem = fitted.problem
    count, diagonal = len(problem.designs), problem.options.sigma == "diagonal"
    zero_covariances = count * (count - 1) // 2 if diagonal else 0
    df = _overidentification(problem, zero_covariances)
    residuals = problem.residuals(fitted.fit.free)
    unexplained = problem.instruments(problem.designs[0]).outside(residuals)
    if linalg.first_dependence(unexplained, linalg.norms(residuals), linalg.COVARIANCE_RANK):
        raise NotApplicable(
            Message(
                "test-singular-reduced-form",
                "the unrestricted reduced form has too few rows, or fits exactly",
            )
        )
    unrestricted = gaussian_log_likelihood(unexplained, problem.sample.nobs, False)
    test = chi_square(2 * (unrestricted - _log_likelihood(fitted)), df)
    return test._replace(own_null=_("valid instruments, uncorrelated errors")) if zero_covariances else test


def hausman(limited: FittedSystem, full: FittedSystem) -> Statistic:
    """Hausman's (1978) test of 2SLS, which is `limited`, against 3SLS.

    Both covariances rest on the same Σ, so their difference is semi-definite. Its rank gives the
    degrees of freedom.
    """
    problem = limited.problem
    most = _overidentification(problem)
    constraints = problem.model.constraints
    stacked = [c for design in problem.designs for c in constraints.free_within(design.number)]
    free = [row for row, coefficient in enumerate(stacked) if constraints.is_free(coefficient)]
    whitener = linalg.triangle(limited.fit.classical[free].T).T
    contrast = np.linalg.solve(whitener, (limited.fit.free - full.fit.free)[free])
    relative = np.linalg.solve(whitener, full.fit.classical[free])
    gains, directions = np.linalg.eigh(np.eye(len(free)) - relative @ relative.T)
    rounding = 100 * np.finfo(float).eps * linalg.condition_number(whitener.T)
    counted = np.flatnonzero(gains > max(linalg.CONTRAST_RANK, rounding))[-most:]
    if not len(counted):
        raise NotApplicable(Message("test-no-contrast", "2SLS and 3SLS coincide"))
    test = chi_square(np.sum((directions[:, counted].T @ contrast) ** 2 / gains[counted]), len(counted))
    return test._replace(own_null=_("3SLS is consistent"))


def _log_likelihood(fitted: FittedSystem) -> float:
    """Without the Jacobians of B and of the weights, which cancel in every ratio here."""
    problem = fitted.problem
    diagonal = problem.options.sigma == "diagonal"
    return gaussian_log_likelihood(problem.residuals(fitted.fit.free), problem.sample.nobs, diagonal)


def _correlations(problem: EstimationProblem, residuals: Floats) -> Floats:
    need_several(problem)
    if fault := problem.singular_residuals(residuals, diagonal=True):
        raise SimeqError(*fault)
    standard = residuals / linalg.norms(residuals)
    return standard.T @ standard


def _overidentification(problem: EstimationProblem, further: int = 0) -> int:
    """The number of moment conditions, with some `further` restrictions, less that of free coefficients."""
    count = sum(problem.instruments(design).rank for design in problem.designs) - problem.free_count + further
    if count < 1:
        raise NotApplicable(
            Message("test-exactly-identified-system", "the system has no over-identifying restriction")
        )
    return count
