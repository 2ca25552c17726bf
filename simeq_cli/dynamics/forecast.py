"""Static and dynamic solutions of the model over a range of dates."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from simeq_cli import linalg, progress
from simeq_cli.arrays import Floats
from simeq_cli.data.dataset import Dataset
from simeq_cli.data.timeline import Timeline
from simeq_cli.dynamics.feedback import Feedback
from simeq_cli.dynamics.reach import ForecastRows
from simeq_cli.dynamics.solution import Solution
from simeq_cli.errors import Diagnostic, SimeqError
from simeq_cli.expressions.series import Column, Lag, Named, Series, walk
from simeq_cli.inference.results import Estimate

_PAST_HINT = "choose other dates; past the end of the data, use --dynamic"
_START_HINT = "fill it in, or choose with --from a start whose lags are in the data"


class Accuracy(NamedTuple):
    """Over the dates that have an actual value. Theil's U is relative to a forecast of no change."""

    nobs: int
    mean_error: float
    rmse: float
    mae: float
    theil_u: float | None


class Forecast(NamedTuple):
    """The arrays are dates × variables. Under a scenario, `values` is the scenario's path."""

    estimate: Estimate
    variables: Sequence[str]
    dates: Sequence[str]
    mode: str  # static, dynamic, or "static in the sample, then dynamic"
    values: Floats
    std_errors: Floats
    low: Floats
    high: Floats
    actual: Floats
    baseline: Floats | None
    scenarios: Sequence[str]
    accuracy: Mapping[str, Accuracy]
    is_dated: bool
    warnings: tuple[Diagnostic, ...]


class Simulator:
    def __init__(
        self, solution: Solution, feedback: Feedback, data: Dataset, timeline: Timeline, reach: ForecastRows
    ) -> None:
        rows, self._dynamic, feeding, self._shown = reach
        self.solution, self.feedback, self.timeline, self.rows = solution, feedback, timeline, rows
        self.model = model = solution.model
        self.history = np.column_stack(
            [data.values(model.specification.series[name]) for name in model.endogenous]
        )
        position = np.full(timeline.size + 1, -1)  # the extra cell answers for a row of −1
        position[rows[feeding]] = np.flatnonzero(feeding)
        self._solved = {}
        for lag in feedback.lags:
            earlier = timeline.source_rows(lag)[rows]
            # After a break in the rows, every lag starts again from the data.
            is_unbroken = position[earlier] == np.arange(len(rows)) - lag
            self._solved[lag] = np.where(self._dynamic & is_unbroken, position[earlier], -1)
        self._chained = np.flatnonzero(np.any([solved >= 0 for solved in self._solved.values()], axis=0))
        self._carried = {lag: solution.reduced @ weights for lag, weights in feedback.lags.items()}

    def solve(self, data: Dataset, errors: Floats | None = None) -> Floats:
        """With the exogenous values of `data` and, if given, these errors in the equations."""
        values = self._exogenous(data) @ self.solution.reduced.T
        if errors is not None:
            values += errors @ self.solution.shocks.T
        for lag, carried in self._carried.items():
            values += self._actual_lags(lag) @ carried.T
        with np.errstate(over="ignore", invalid="ignore"):
            for position in self._chained.tolist():
                progress.advance("solving", position, len(self.rows))
                for lag, carried in self._carried.items():
                    if (source := self._solved[lag][position]) >= 0:
                        values[position] += carried @ values[source]
        return values[self._shown]

    def std_errors(self) -> Floats:
        """From the disturbances alone, through the moving-average form."""
        periods, starts = self.timeline.periods[self.rows], self.timeline.periods[self.rows].copy()
        for position in self._chained.tolist():
            fed = (s for solved in self._solved.values() if (s := solved[position]) >= 0)
            starts[position] = min((starts[s] for s in fed if self._dynamic[s]), default=starts[position])
        impact = self.solution.shocks @ self.solution.error_root
        weights = {0: impact}
        variances = [np.sum(weights[0] ** 2, axis=1)]
        with np.errstate(over="ignore", invalid="ignore"):
            for step in range(1, int((periods - starts).max()) + 1):
                parts = (
                    carried @ weights[step - lag] for lag, carried in self._carried.items() if lag <= step
                )
                weights[step] = sum(parts, np.zeros_like(weights[step - 1]))
                variances.append(variances[-1] + np.sum(weights[step] ** 2, axis=1))
                weights.pop(step - max(self._carried), None)
            total = np.array(variances)[periods - starts] + self._inherited_variances(impact)
        errors: Floats = np.sqrt(total[self._shown])
        return errors

    def _inherited_variances(self, impact: Floats) -> Floats:
        """What dynamic rows take over from static forecasts that serve as their lags."""
        depth = max(self._carried, default=0)
        variances = np.zeros((len(self.rows), len(impact)))
        loadings: dict[int, Floats] = {}  # variables × the errors of the last static rows
        for position in [] if self._dynamic.all() else self._chained.tolist():
            total = np.zeros((len(impact), depth, impact.shape[1]))
            for lag, carried in self._carried.items():
                if (source := self._solved[lag][position]) in loadings:
                    total += np.tensordot(carried, loadings[source], 1)
                elif source >= 0 and not self._dynamic[source]:
                    total[:, source % depth] += carried @ impact
            loadings[position], variances[position] = total, np.sum(total**2, axis=(1, 2))
            loadings.pop(position - depth, None)
        return variances

    def accuracy(self, values: Floats) -> list[Accuracy | None]:
        rows = self.rows[self._shown]
        actual, before = self.history[rows], np.full(values.shape, np.nan)
        if self.timeline.kind != "undated" and not self.timeline.fault:
            before = self.timeline.lagged(self.history, 1, rows)
        with np.errstate(over="ignore", invalid="ignore"):
            return [_accuracy(*columns) for columns in zip(values.T, actual.T, before.T, strict=True)]

    def _exogenous(self, data: Dataset) -> Floats:
        values = np.zeros((len(self.rows), len(self.feedback.exogenous)))
        for column in np.flatnonzero(self.solution.gamma.any(axis=0)).tolist():
            for (series, lag), weight in self.feedback.exogenous[column].items():
                part = self.timeline.lagged(data.values(series), lag, self.rows)
                if len(gaps := np.flatnonzero(np.isnan(part))):
                    raise self._missing_exogenous(data, column, series, lag, int(gaps[0]))
                values[:, column] += weight * part
        return values

    def _actual_lags(self, lag: int) -> Floats:
        """The lagged endogenous values that come from the data, and zero for the rest."""
        values = self.timeline.lagged(self.history, lag, self.rows)
        values[self._solved[lag] >= 0] = 0
        values[:, ~(self.solution.gamma @ self.feedback.lags[lag]).any(axis=0)] = 0
        for position, column in np.argwhere(np.isnan(values))[:1].tolist():
            hint = _START_HINT if self._dynamic[position] else _PAST_HINT
            raise self._missing(self.model.endogenous[column], lag, position, hint)
        return values

    def _missing_exogenous(
        self, data: Dataset, column: int, series: Series, lag: int, position: int
    ) -> SimeqError:
        """Names the cell of the file that is empty, where one is to blame."""
        name, reach = self.model.predetermined[column], {series: lag}
        for node in reversed(list(walk([series]))):
            for part in node.made_from if node in reach else ():
                reach.setdefault(part, reach[node] + (node.lag if isinstance(node, Lag) else 0))
        lag, hint = 0, "fill it in, or choose other dates"
        for node, back in reach.items():
            row = self.timeline.source_rows(back)[self.rows[position]] if back else self.rows[position]
            if not node.name or (row >= 0 and not np.isnan(data.values(node)[row])):
                continue
            if node in self.feedback.driven:
                return self._missing(node.name, back, position, _PAST_HINT)
            if isinstance(node, Named) and row >= 0 and not np.isnan(data.values(node.inputs[0])[row]):
                return self._missing(
                    node.name, back, position, f"define {node.name} before smpl narrows the rows"
                )
            if isinstance(node, Column):
                name, lag = node.name, back
                break
        return self._missing(name, lag, position, hint)

    def _missing(self, name: str, lag: int, position: int, hint: str) -> SimeqError:
        row = int(self.rows[position])
        wanted = self.timeline.period_label(int(self.timeline.periods[row]) - lag)
        return SimeqError(
            f"the forecast for {self.timeline.label(row)} needs {name} in {wanted}, which is missing",
            hint=hint,
        )


def _accuracy(values: Floats, actual: Floats, before: Floats) -> Accuracy | None:
    errors = (actual - values)[~np.isnan(actual)]
    if not len(errors):
        return None
    usable = ~np.isnan(actual) & (np.abs(before) > 0)
    relative = linalg.norms(
        np.column_stack([values - actual, actual - before])[usable] / before[usable, None]
    )
    theil = float(relative[0] / relative[1]) if relative[1] else None
    rmse = float(np.sqrt(np.mean(errors**2)))
    return Accuracy(len(errors), float(errors.mean()), rmse, float(np.abs(errors).mean()), theil)
