"""Estimates a model again on many artificial samples, a batch at a time."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import NamedTuple, TypeAlias

import numpy as np

from simeq_cli import linalg, progress
from simeq_cli.arrays import Flags, Floats, Ints
from simeq_cli.classroom import stacked
from simeq_cli.classroom.equation_weights import equation_weights
from simeq_cli.classroom.stacked import Estimates, StackedEquation, StackedMethod
from simeq_cli.data.sample import Sample
from simeq_cli.errors import OptionError, SimeqError
from simeq_cli.estimators.fitting import FittedSystem, SampledModel
from simeq_cli.messages import Message, _

DEFAULT_SEED = 0
MOST_DRAWS = 10_000_000
_MOST_KEPT = 25_000_000  # estimates, all told: 200 MB. A median or a percentile needs every one of them.
_BATCH_CELLS = 2_000_000  # of the data in one batch: 16 MB
_QUICK_BATCH = 2000  # draws; more would not stay in the processor's cache
_SLOW_BATCH = 20  # draws, where each is estimated alone, so that the progress bar moves
_LARGEST = 1e70  # as for real data; an explosive model can draw values whose squares would overflow


class RowBatch(NamedTuple):
    """Some artificial samples, row by row. Their variables are those of the real sample, in its order."""

    values: Floats  # draws × variables × rows, before any weights or fixed effects
    counts: Ints | None = None  # draws × rows: how often each row is drawn. None is once.


class FactorBatch(NamedTuple):
    """Some artificial samples, each as a short matrix that has the same cross-products as its rows."""

    factors: Floats  # draws × coordinates × variables


Batch: TypeAlias = "RowBatch | FactorBatch"


class Reestimator:
    """Gives each of some fitted methods' estimates for any batch of samples.

    The common methods take a whole batch at once. The others, and any sample that is near singular, go one
    at a time through the ordinary estimator. With `std_errors` off, only the coefficients are right.
    """

    def __init__(self, sampled: SampledModel, fits: Sequence[FittedSystem], *, std_errors: bool) -> None:
        self._sampled, self._fits = sampled, fits
        self._options = [fitted.problem.options for fitted in fits]
        if not std_errors:  # only GMM's estimates depend on the covariance, and the classical one is quickest
            self._options = [
                options if options.method == "gmm" else options._replace(cov="classical", cluster=None)
                for options in self._options
            ]
        has_ar_errors = any(equation.ar_order for equation in sampled.model.equations)
        self._stacked = [
            _stacked(fitted) if options.cov == "classical" and not has_ar_errors else None
            for fitted, options in zip(fits, self._options, strict=True)
        ]

    @property
    def needs_rows(self) -> bool:
        """Whether some method cannot take a `FactorBatch`."""
        return any(options.cov != "classical" for options in self._options)

    def batch_sizes(self, draws: int, height: int) -> Iterator[int]:
        """For samples of `height` rows or coordinates. Progress is reported as the sizes are taken."""
        coefficients = max(len(fitted.coefficients) for fitted in self._fits)
        cells = max(height * len(self._sampled.sample.names), coefficients**2)
        is_slow = bool(self._sampled.sample.effects) or any(method is None for method in self._stacked)
        size = max(1, min(_BATCH_CELLS // cells, _SLOW_BATCH if is_slow else _QUICK_BATCH))
        for done in range(0, draws, size):
            progress.advance(_("drawing samples"), done, draws)
            yield min(size, draws - done)

    def estimate(self, batch: Batch) -> list[Estimates]:
        """For each method. A draw in which it fails has NaN."""
        values = batch.factors if isinstance(batch, FactorBatch) else batch.values
        is_usable = np.abs(values).max(axis=(1, 2)) < _LARGEST
        needs_sweeping = isinstance(batch, RowBatch) and bool(self._sampled.sample.effects)
        factors = None
        results = []
        for fitted, options, method in zip(self._fits, self._options, self._stacked, strict=True):
            if method is None or needs_sweeping:
                found = Estimates(*np.full((2, len(values), len(fitted.coefficients)), np.nan))
            else:
                factors = factors or self._factors(batch, is_usable)
                with np.errstate(all="ignore"):  # a singular sample gets NaN, and is then tried alone
                    found = stacked.estimate(method, *factors)
            for draw in np.flatnonzero(np.isnan(found.coefficients).any(axis=1) & is_usable).tolist():
                with suppress(SimeqError), _without_progress():
                    alone = self._one_sample(batch, draw).fit(options)
                    found.coefficients[draw] = alone.coefficients
                    found.std_errors[draw] = np.linalg.norm(alone.root, axis=1)
            results.append(found)
        return results

    def _factors(self, batch: Batch, is_usable: Flags) -> tuple[Floats, Floats]:
        """Each sample's R, and its number of rows. A row drawn n times is a row times √n."""
        sample = self._sampled.sample
        nobs = np.full(len(is_usable), float(sample.nobs))
        if isinstance(batch, FactorBatch):
            return batch.factors, nobs
        values = batch.values if is_usable.all() else np.where(is_usable[:, None, None], batch.values, 0.0)
        if sample.weights is not None:
            values = values * np.sqrt(sample.weights)
        if batch.counts is not None:
            values, nobs = values * np.sqrt(batch.counts)[:, None, :], batch.counts.sum(axis=1).astype(float)
        return np.asarray(np.linalg.qr(values.swapaxes(1, 2), mode="r")), nobs

    def _one_sample(self, batch: Batch, draw: int) -> SampledModel:
        if isinstance(batch, FactorBatch):
            real, factor = self._sampled.sample, linalg.triangle(batch.factors[draw])
            return self._sampled._replace(sample=Sample(real.names, factor, real.nobs, "", real.absorbed))
        values = batch.values[draw].T
        if batch.counts is None:
            return self._sampled.resampled(values)
        picks = np.repeat(np.arange(len(values)), batch.counts[draw])
        return self._sampled.resampled(values[picks], picks)


def check_draws(flag: str, draws: int, figures: int) -> None:
    """Refuse a number of draws that is too small, or whose `figures` estimates each would not fit."""
    most = min(MOST_DRAWS, _MOST_KEPT // max(figures, 1))
    if not 2 <= draws <= most:
        message = Message(
            "bad-draws", "{option} must lie between 2 and {most} for this model", option=flag, most=most
        )
        raise OptionError(message, hint=_("a few thousand draws are enough for most purposes"))


def random_generator(seed: int) -> np.random.Generator:
    if seed < 0:
        raise OptionError(Message("bad-seed", "--seed must not be negative"))
    return np.random.default_rng(seed)


def _stacked(fitted: FittedSystem) -> StackedMethod | None:
    """The method as `stacked` takes it, if it can."""
    problem = fitted.problem
    options, sample, model = problem.options, problem.sample, problem.model
    is_system = options.method in ("sur", "3sls")
    if options.method in ("fiml", "gmm") or options.iterate or problem.ties is not None:
        return None
    if options.method == "3sls" and not problem.shares_instruments:
        return None
    if any(not design.size for design in problem.designs):
        return None
    equations = []
    for position, design in enumerate(problem.designs):
        method = fitted.fit.methods[position] if options.method == "auto" else options.method
        instruments: tuple[int, ...] = ()
        if method not in ("ols", "sur"):
            names = problem.kept_instruments(model.instruments_of[design.number])
            instruments = tuple(sorted(map(sample.names.index, names)))
        kappa = {"liml": None, "fuller": None, "kclass": options.k}.get(method or "", 1.0)
        weights = equation_weights(model, design.number, sample.names)
        equations.append(StackedEquation(weights, instruments, kappa, options.alpha or 0.0))
    return StackedMethod(
        equations, bool(options.df_corr), sample.absorbed, problem.correlated if is_system else None
    )


@contextmanager
def _without_progress() -> Iterator[None]:
    """The steps of one estimate among thousands would only make the bar flicker."""
    token = progress.listener.set(None)
    try:
        yield
    finally:
        progress.listener.reset(token)
