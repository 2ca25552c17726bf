"""A forecast as users see it, and its accuracy."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from simeq_cli import linalg
from simeq_cli.arrays import Floats, Ints
from simeq_cli.dynamics.draws import Simulated
from simeq_cli.errors import Diagnostic
from simeq_cli.inference.results import Estimate
from simeq_cli.notebook import displayed

STATIC, DYNAMIC, MIXED = "static", "dynamic", "static in the sample, then dynamic"


class Accuracy(NamedTuple):
    """Over the dates that have an actual value. Theil's U is relative to a forecast of no change."""

    nobs: int
    mean_error: float
    rmse: float
    mae: float
    theil_u: float | None


class History(NamedTuple):
    """The data just before a forecast, for its picture. `values` is dates × variables."""

    dates: Sequence[str]
    values: Floats


@displayed
class Forecast(NamedTuple):
    """The arrays are dates × variables. Under a scenario, `values` is the scenario's path."""

    estimate: Estimate | None  # None for a model of identities alone, whose errors are NaN
    variables: Sequence[str]
    dates: Sequence[str]
    mode: str  # STATIC, DYNAMIC or MIXED
    values: Floats
    std_errors: Floats
    low: Floats
    high: Floats
    actual: Floats
    baseline: Floats | None  # NaN where the data do not let it be solved
    scenarios: Sequence[str]
    accuracy: Mapping[str, Accuracy]
    is_dated: bool
    warnings: tuple[Diagnostic, ...]
    rows: Ints  # of the data; they go on past its end
    history: History
    is_linear: bool
    is_tracked: bool = False
    percent: bool = False  # tables and pictures give effects as percentages of the baseline
    simulated: Simulated | None = None  # under `draws`
    # For `fcast` after one regression with no lags: √(s² + x'Vx), which gretl's $fcse holds.
    prediction_errors: Floats | None = None

    @property
    def effects(self) -> Floats:
        """The scenario less the baseline; NaN without a scenario."""
        with np.errstate(invalid="ignore"):
            return self.values - (np.nan if self.baseline is None else self.baseline)

    def as_percentages(self, effects: Floats) -> Floats:
        """Of the baseline's absolute value, so that a rise is positive. NaN where that is zero."""
        sizes = np.abs(np.nan if self.baseline is None else self.baseline)
        with np.errstate(invalid="ignore"):
            return 100 * effects / np.where(sizes > 0, sizes, np.nan)


def accuracy(values: Floats, actual: Floats, before: Floats) -> Accuracy | None:
    """Of one variable, where `before` holds the actual value one period earlier. None if nothing is known.

    Theil's U is the U₂ of Theil (1966), Applied Economic Forecasting.
    """
    is_known = ~np.isnan(actual) & ~np.isnan(values)
    if not is_known.any():
        return None
    with np.errstate(over="ignore", invalid="ignore"):
        errors, usable = (actual - values)[is_known], is_known & (np.abs(before) > 0)
        relative = linalg.norms(
            np.column_stack([values - actual, actual - before])[usable] / before[usable, None]
        )
        theil = float(relative[0] / relative[1]) if relative[1] else None
        rmse = float(np.sqrt(np.mean(errors**2)))
        return Accuracy(len(errors), float(errors.mean()), rmse, float(np.abs(errors).mean()), theil)
