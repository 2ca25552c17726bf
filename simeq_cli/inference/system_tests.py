"""Tests of the system as a whole. Each takes a system that is already fitted by the method it rests on."""

from __future__ import annotations

from collections.abc import Sequence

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
    "with endogenous regressors it rejects too often; go by the form for IV, in `simeq test`"
)
_SUR_CAVEAT = _("it is not valid after SUR with endogenous regressors; use --method 3sls")


def need_several(problem: EstimationProblem) -> None:
    if len(problem.designs) < 2:
        raise NotApplicable(Message("test-one-equation", "it needs at least two equations"))


def need_one_sample(problem: EstimationProblem) -> None:
    if problem.has_own_samples:
        raise NotApplicable(
            Message("test-own-samples", "it needs one sample, and --own-samples gives each equation its own")
        )


def breusch_pagan(fitted: FittedSystem) -> Statistic:
    """Breusch and Pagan's (1980) test of a diagonal Σ: T times the sum of the squared correlations."""
    problem = fitted.problem
    test = uncorrelated_blocks(fitted, one_block_each(problem), allows_for_iv=False)
    if problem.has_endogenous_regressors:
        return test._replace(details={"caveat": _ENDOGENOUS_CAVEAT})
    return test


def one_block_each(problem: EstimationProblem) -> list[list[int]]:
    return [[position] for position in range(len(problem.designs))]


def uncorrelated_blocks(
    fitted: FittedSystem, blocks: Sequence[Sequence[int]], allows_for_iv: bool
) -> Statistic:
    """The LM test that Σ is zero between `blocks`, which list the equations' positions.

    The residuals of each block are made orthonormal, and r holds their correlations across blocks. The
    statistic is T r′r. With `allows_for_iv`, r's variance is I/T + J V J′ instead, where J = ∂r/∂θ and V is
    the classical covariance of θ: an endogenous regressor is correlated with the other equations' errors,
    so the error in its coefficient adds to that of r.
    """
    problem = fitted.problem
    need_several(problem)
    need_one_sample(problem)
    residuals, count = problem.residuals(fitted.fit.free), len(problem.designs)
    has_larger_blocks = len(blocks) < count
    if fault := problem.singular_residuals(residuals, diagonal=not has_larger_blocks):
        raise SimeqError.of([fault])
    whitener, is_within = np.zeros((count, count)), np.zeros((count, count), dtype=bool)
    for block in blocks:
        cells = np.ix_(block, block)
        whitener[cells], is_within[cells] = linalg.invert_triangle(linalg.triangle(residuals[:, block])), True
    if is_within.all():
        raise NotApplicable(Message("test-one-block", "it needs at least two blocks"))
    standard = residuals @ whitener
    correlations = np.where(is_within, 0, standard.T @ standard)
    squares = linalg.sum_of_squares(correlations) / 2
    if allows_for_iv:
        regressors = np.hstack([design.regressors for design in problem.designs])
        # A coefficient moves the residuals of its own block by `moves`, and `slopes` are with the others'.
        moves, slopes = (
            whitener[problem.owner],
            np.where(is_within[problem.owner], 0, regressors.T @ standard),
        )
        root = fitted.fit.classical * np.sqrt(problem.sample.effective_nobs)
        squares -= _excused_by_coefficients(correlations, moves, slopes, root)
    return chi_square(problem.sample.effective_nobs * squares, int((~is_within).sum()) // 2)


def _excused_by_coefficients(correlations: Floats, moves: Floats, slopes: Floats, root: Floats) -> float:
    """r′r less r′(I + J F F′ J′)⁻¹r, with F the `root`. By Woodbury's identity, no matrix outgrows V."""
    crossed = moves @ slopes.T
    gram = (moves @ moves.T) * (slopes @ slopes.T) + crossed * crossed.T  # J′J
    along = root.T @ np.sum((moves @ correlations) * slopes, axis=1)  # F′J′r
    return float(along @ np.linalg.solve(np.eye(len(along)) + root.T @ gram @ root, along))


def lr_zero_covariances(full: FittedSystem, zeroed: FittedSystem) -> Statistic:
    """The likelihood ratio of iterated SUR or FIML against the same with some cells of Σ set to zero."""
    higher, lower = full.fit.log_likelihood, zeroed.fit.log_likelihood
    assert higher is not None and lower is not None
    if not _zero_covariances(zeroed.problem):
        raise NotApplicable(Message("test-one-block", "it needs at least two blocks"))
    test = likelihood_ratio(higher - lower, _zero_covariances(zeroed.problem))
    if full.problem.options.method == "sur" and full.problem.has_endogenous_regressors:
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
    need_one_sample(problem)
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
    nobs, zero_covariances = problem.sample.effective_nobs, _zero_covariances(problem)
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
    unrestricted = gaussian_log_likelihood(unexplained, nobs, np.ones_like(problem.correlated))
    test = chi_square(2 * (unrestricted - gaussian_log_likelihood(residuals, nobs, problem.correlated)), df)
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


def _zero_covariances(problem: EstimationProblem) -> int:
    return int((~problem.correlated).sum()) // 2


def _overidentification(problem: EstimationProblem, further: int = 0) -> int:
    """The number of moment conditions, with some `further` restrictions, less that of free coefficients."""
    count = sum(problem.instruments(design).rank for design in problem.designs) - problem.free_count + further
    if count < 1:
        raise NotApplicable(
            Message("test-exactly-identified-system", "the system has no over-identifying restriction")
        )
    return count
