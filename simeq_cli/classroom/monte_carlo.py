"""The sampling distribution of each method's estimates, where the estimated model is the true one."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from simeq_cli import linalg
from simeq_cli.arrays import Floats
from simeq_cli.classroom.replications import (
    Batch,
    FactorBatch,
    Reestimator,
    RowBatch,
    check_draws,
    random_generator,
)
from simeq_cli.classroom.true_model import LinearModel, TrueModel
from simeq_cli.data.sample import Sample
from simeq_cli.errors import Diagnostic, SimeqError
from simeq_cli.estimators.fitting import SampledModel
from simeq_cli.inference.results import Estimate
from simeq_cli.messages import Message, PluralMessage, _
from simeq_cli.notebook import displayed
from simeq_cli.options import Options, method_label


class SimulatedCoefficient(NamedTuple):
    """Over the draws that did not fail. `coverage` is the share of intervals that held the truth.

    A coefficient that a restriction fixes has no interval, and so no coverage.
    """

    name: str
    truth: float
    mean: float
    bias: float
    median: float
    sd: float
    rmse: float
    coverage: float | None
    draws: Floats


class SimulatedEquation(NamedTuple):
    name: str
    coefficients: tuple[SimulatedCoefficient, ...]
    heavy_tails: bool  # in theory its estimates have no variance, so `sd` and `rmse` never settle


class SimulatedMethod(NamedTuple):
    method: str
    failed: int
    equations: tuple[SimulatedEquation, ...]
    options: Options


@displayed
class MonteCarlo(NamedTuple):
    """`truth` is the estimate that was taken as true."""

    truth: Estimate
    draws: int
    seed: int
    supplied: tuple[str, ...]  # endogenous variables with no equation, drawn from their reduced form by OLS
    is_dynamic: bool  # lagged endogenous variables were drawn too
    results: tuple[SimulatedMethod, ...]
    warnings: tuple[Diagnostic, ...]


def monte_carlo(
    sampled: SampledModel,
    truth: Estimate,
    true_model: TrueModel,
    estimates: Mapping[str, Estimate],
    draws: int,
    seed: int,
) -> MonteCarlo:
    """Draw normal disturbances with the residuals' covariance, solve `true_model`, and estimate again.

    `estimates` are those on the real data, by method. They say what is estimated, and how intervals are made.
    Every method sees the same samples.
    """
    fits = [estimate.fitted for estimate in estimates.values()]
    check_draws("--draws", draws, sum(len(fitted.coefficients) for fitted in fits))
    generator, reestimator = random_generator(seed), Reestimator(sampled, fits, std_errors=True)
    tallies = [_Tally(estimate, truth, draws) for estimate in estimates.values()]
    if not any(tally.has_truth for tally in tallies):
        message = Message("no-true-values", "an equation that is not identified has no true values to aim at")
        raise SimeqError(message, hint=_("choose another with --equation"))
    for batch in _batches(true_model, sampled.sample, reestimator, generator, draws):
        for tally, found in zip(tallies, reestimator.estimate(batch), strict=True):
            tally.add(*found)
    results = tuple(tally.summary(method) for method, tally in zip(estimates, tallies, strict=True))
    warnings = tuple(_failures(result, draws) for result in results if result.failed)
    return MonteCarlo(truth, draws, seed, true_model.supplied, true_model.is_dynamic, results, warnings)


def _batches(
    true_model: TrueModel,
    sample: Sample,
    reestimator: Reestimator,
    generator: np.random.Generator,
    draws: int,
) -> Iterator[Batch]:
    """The samples: as their cross-products if that will do, since it is much quicker, and else row by row."""
    if isinstance(true_model, LinearModel) and true_model.can_draw_factors and not reestimator.needs_rows:
        for size in reestimator.batch_sizes(draws, 2 * len(sample.names)):
            yield FactorBatch(true_model.draw_factors(generator, size))
        return
    sample.need_rows("montecarlo")
    root = linalg.root(true_model.error_covariance)
    for size in reestimator.batch_sizes(draws, sample.nobs):
        yield RowBatch(true_model.draw(root @ generator.standard_normal((size, len(root), sample.nobs))))


class _Tally:
    """One method's estimates so far, and how often its intervals held the truth."""

    def __init__(self, estimate: Estimate, truth: Estimate, draws: int) -> None:
        self._estimate = estimate
        true_values = {
            (equation.name, coefficient.name): coefficient.estimate
            for equation in truth.estimated
            for coefficient in equation.coefficients
        }
        own = [(equation.name, c) for equation in estimate.estimated for c in equation.coefficients]
        # OLS also estimates an equation that is not identified, which has no true values.
        self._truth = np.array([true_values.get((name, c.name), np.nan) for name, c in own])
        self._critical = np.array([(c.ci_high - c.estimate) / (c.std_error or np.nan) for _name, c in own])
        self._values = np.empty((len(own), draws))
        self._covered = np.zeros(len(own), dtype=np.int64)
        self._kept = 0

    @property
    def has_truth(self) -> bool:
        return not np.isnan(self._truth).all()

    def add(self, coefficients: Floats, std_errors: Floats) -> None:
        """Both are draws × coefficients, with NaN in a draw that failed."""
        worked = ~np.isnan(coefficients).any(axis=1)
        coefficients, std_errors = coefficients[worked], std_errors[worked]
        self._values[:, self._kept : self._kept + len(coefficients)] = coefficients.T
        self._covered += (np.abs(coefficients - self._truth) <= self._critical * std_errors).sum(axis=0)
        self._kept += len(coefficients)

    def summary(self, method: str) -> SimulatedMethod:
        estimate, equations, start = self._estimate, [], 0
        verdicts = estimate.fitted.problem.eligibility.identification.equations
        for equation in estimate.estimated:
            coefficients = tuple(
                self._coefficient(c.name, place) for place, c in enumerate(equation.coefficients, start)
            )
            if not np.isnan(self._truth[start]):
                surplus = verdicts[equation.number - 1].overidentifying_restrictions or 0
                heavy_tails = bool(equation.instrumented) and _lacks_variance(equation.method, surplus)
                equations.append(SimulatedEquation(equation.name, coefficients, heavy_tails))
            start += len(coefficients)
        failed = self._values.shape[1] - self._kept
        return SimulatedMethod(method, failed, tuple(equations), estimate.options)

    def _coefficient(self, name: str, place: int) -> SimulatedCoefficient:
        truth, values = float(self._truth[place]), self._values[place, : self._kept]
        if len(values) < 2:
            return SimulatedCoefficient(name, truth, np.nan, np.nan, np.nan, np.nan, np.nan, None, values)
        if np.isnan(self._critical[place]):
            return SimulatedCoefficient(name, truth, truth, 0.0, truth, 0.0, 0.0, None, values)
        errors = values - truth
        return SimulatedCoefficient(
            name=name,
            truth=truth,
            mean=float(values.mean()),
            bias=float(errors.mean()),
            median=float(np.median(values)),
            sd=float(values.std(ddof=1)),
            rmse=float(np.sqrt(np.mean(errors**2))),
            coverage=float(self._covered[place] / len(values)),
            draws=values,
        )


def _lacks_variance(method: str, overidentification: int) -> bool:
    """2SLS has moments up to its degree of over-identification (Kinal, 1980); LIML and FIML have none."""
    if method in ("ils", "2sls", "3sls", "gmm"):
        return overidentification < 2
    return method in ("liml", "fiml")


def _failures(result: SimulatedMethod, draws: int) -> Diagnostic:
    message = PluralMessage(
        "failed-draws",
        "{method} has no estimate in {count} of the {draws} draws, which is left out of its figures",
        "{method} has no estimate in {count} of the {draws} draws, which are left out of its figures",
        result.failed,
        method=method_label(result.method),
        draws=draws,
    )
    return Diagnostic(
        message, hint=_("a draw fails if the model cannot be solved, or the method does not converge")
    )
