"""Stochastic simulation: draws of the disturbances and the coefficients, and the bands that they give."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from simeq_cli.arrays import Floats
from simeq_cli.dynamics.solution import error_root
from simeq_cli.estimators.fitting import FittedSystem
from simeq_cli.estimators.row_values import residual_rows
from simeq_cli.estimators.system import blocks_of

_FAN = (0.8, 0.5)  # the bands drawn inside the interval that the user asks for


class Sampling(NamedTuple):
    """What `--draws`, `--seed` and `--disturbances` ask for."""

    draws: int
    seed: int
    disturbances: str  # resampled or normal


class Interval(NamedTuple):
    """Each end is dates × variables."""

    coverage: float
    low: Floats
    high: Floats


class Simulated(NamedTuple):
    """What the draws that have a solution give. The arrays are dates × variables."""

    sampling: Sampling
    failed: int
    mean: Floats
    median: Floats
    std_errors: Floats
    fan: Sequence[Interval]  # the widest first, which is the interval reported
    effect: Interval | None  # of the scenario less the baseline, in the same draws


def draw(fitted: FittedSystem, sampling: Sampling, positions: int) -> tuple[Floats, Floats]:
    """Coefficients × draws, and disturbances as positions × equations × draws.

    Each draw first takes a scale √(ν/χ²), with the ν = T − k of each equation, for the error in the estimated
    variance. Given that, coefficients are normal about the estimates, and disturbances have the residuals'
    covariance with divisor T − k. For one regression with normal errors, this gives exactly the textbook's t
    interval of prediction (Gelman et al. 2013, Bayesian Data Analysis, section 14.2).
    """
    problem, generator = fitted.problem, np.random.default_rng(sampling.seed)
    freedom = np.array([problem.residual_df(design) for design in problem.designs], dtype=float)
    to_unbiased = np.sqrt(problem.sample.nobs / freedom)
    scales = np.sqrt(freedom.min() / generator.chisquare(freedom.min(), sampling.draws))
    errors = fitted.root @ generator.standard_normal((fitted.root.shape[1], sampling.draws))
    if not problem.options.df_corr:
        np.multiply(errors, to_unbiased[problem.model.constraints.owner, None], out=errors)
    shape = positions, len(freedom), sampling.draws
    disturbances: Floats = error_root(fitted) @ generator.standard_normal(shape)
    if sampling.disturbances == "resampled":
        # A few residuals have no tails, so they are smoothed, with their covariance kept: Silverman (1986),
        # Density Estimation for Statistics and Data Analysis, section 6.4.1.
        bandwidth = 1.06 * problem.sample.nobs**-0.2
        disturbances = (_resampled(fitted, shape, generator) + bandwidth * disturbances) / np.hypot(
            1, bandwidth
        )
    return fitted.coefficients[:, None] + errors * scales, disturbances * to_unbiased[:, None] * scales


def _resampled(fitted: FittedSystem, shape: tuple[int, int, int], generator: np.random.Generator) -> Floats:
    """Whole rows of the centred residuals, which keeps their correlation: one row for each block of Σ."""
    problem = fitted.problem
    residuals = residual_rows(fitted)
    residuals -= residuals.mean(axis=0)
    positions, equations, draws = shape
    rows = np.empty(shape, dtype=np.int64)
    for block in blocks_of(problem.correlated):
        rows[:, block] = generator.integers(len(residuals), size=(positions, 1, draws))
    return residuals[rows, np.arange(equations)[:, None]]


def summarised(sampling: Sampling, paths: Floats, baselines: Floats | None, coverage: float) -> Simulated:
    """`paths`, and a scenario's `baselines`, are dates × variables × the draws that have a solution."""
    coverages = [coverage, *(inner for inner in _FAN if inner < coverage)]
    with np.errstate(over="ignore", invalid="ignore"):
        return Simulated(
            sampling,
            sampling.draws - paths.shape[2],
            paths.mean(axis=2),
            np.median(paths, axis=2),
            (paths - paths[:, :, :1]).std(axis=2, ddof=1),  # exactly zero for a variable that is held
            [_interval(paths, share) for share in coverages],
            None if baselines is None else _interval(paths - baselines, coverage),
        )


def _interval(paths: Floats, coverage: float) -> Interval:
    tail = (1 - coverage) / 2
    # By Weibull's rule, a new draw falls inside with just that probability, however few there are.
    low, high = np.quantile(paths, [tail, 1 - tail], axis=2, method="weibull")
    return Interval(coverage, low, high)
