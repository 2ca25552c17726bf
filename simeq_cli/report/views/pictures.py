"""Results to charts."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from simeq_cli.dynamics.forecast import Forecast
from simeq_cli.dynamics.multipliers import Multipliers, Response
from simeq_cli.errors import SimeqError
from simeq_cli.inference.distributions import two_sided_critical
from simeq_cli.inference.results import Comparison, Estimate
from simeq_cli.report.charts import Chart, IntervalPanel, Line, PathPanel
from simeq_cli.report.views import common, forecast
from simeq_cli.report.views.fitted import fitted_columns

_MOST_PANELS = 60


def chart_of(result: Any) -> Chart:
    if isinstance(result, Estimate):
        chart, option = _fit(result), "--equation"
    elif isinstance(result, Comparison):
        chart, option = _intervals(result), "--equation"
    elif isinstance(result, Multipliers):
        chart, option = _multipliers(result), "--exogenous and --endogenous"
    else:
        chart, option = _forecast(result), "--endogenous"
    if not 0 < len(chart.panels) <= _MOST_PANELS:
        message = f"the picture would have {len(chart.panels)} panels, and can hold 1 to {_MOST_PANELS}"
        raise SimeqError(message, hint=f"choose what to draw with {option}")
    return chart


def _fit(estimate: Estimate) -> Chart:
    columns, panels = fitted_columns(estimate), []
    joined = estimate.fitted.problem.sample.need_rows("a picture").timeline.kind == "time series"
    label = "" if joined else "observation"
    for name in (equation.name for equation in estimate.equations if equation.coefficients):
        fit = [
            Line("actual", columns[f"{name}_actual"], "actual"),
            Line("fitted", columns[f"{name}_fitted"], "estimate"),
        ]
        residual = [Line("residual", columns[f"{name}_residual"], "alternative")]
        panels.append(PathPanel(name, columns["obs"], fit, False, label, joined))
        panels.append(PathPanel(f"{name}: residuals", columns["obs"], residual, True, label, joined))
    subtitle = f"{common.short_title(estimate)}, {common.observations(estimate.sample, estimate.nobs)}"
    return Chart("Fit and residuals", subtitle, panels, columns=2 if len(panels) <= 8 else 4)


def _intervals(comparison: Comparison) -> Chart:
    results, panels = comparison.results, []
    labels = [common.short_title(result) for result in results]
    for equations in zip(*(result.equations for result in results), strict=True):
        for position, term in enumerate(max((equation.coefficients for equation in equations), key=len)):
            found = [
                equation.coefficients[position] if equation.coefficients else None for equation in equations
            ]
            figures = np.array([(c.estimate, c.ci_low, c.ci_high) if c else (np.nan,) * 3 for c in found])
            panels.append(IntervalPanel(f"{equations[0].name}: {term.name}", labels, *figures.T))
    level = common.percent(results[0].options.coverage)
    return Chart("Estimates by method", f"With {level} confidence intervals", panels)


def _multipliers(result: Multipliers) -> Chart:
    coverage = result.estimate.options.coverage
    critical, panels = two_sided_critical(coverage, None), []

    def lines(responses: Sequence[Response], column: int) -> list[Line]:
        (each, each_margin), (summed, margin) = (
            (b[:, column], critical * se[:, column]) for b, se in responses
        )
        return [
            Line("lasting change (cumulative)", summed, "estimate", summed - margin, summed + margin),
            Line("one-period change (interim)", each, "alternative", each - each_margin, each + each_margin),
        ]

    for column, variable in enumerate(result.endogenous):
        for name, interim in result.interim.items():
            horizons = [str(horizon) for horizon in range(len(interim.estimates))]
            drawn = lines([interim, result.cumulative[name]], column)
            panels.append(
                PathPanel(f"{name} → {variable}", horizons, drawn, True, "periods after the change")
            )
    subtitle = f"{common.short_title(result.estimate)}, with {common.percent(coverage)} confidence bands"
    is_grid = len(result.endogenous) > 1 and len(result.interim) > 1
    return Chart("Multipliers", subtitle, panels, columns=len(result.interim) if is_grid else None)


def _forecast(result: Forecast) -> Chart:
    panels = []
    for column, variable in enumerate(result.variables):
        values, low, high = (figures[:, column] for figures in (result.values, result.low, result.high))
        lines = [Line("actual", result.actual[:, column], "actual")] * (variable in result.accuracy)
        if result.baseline is None:
            lines.append(Line("forecast", values, "estimate", low, high))
        else:
            baseline = result.baseline[:, column]
            lines.append(
                Line("baseline", baseline, "estimate", baseline + low - values, baseline + high - values)
            )
            lines.append(Line("scenario", values, "alternative"))
        panels.append(PathPanel(variable, result.dates, lines, joined=result.is_dated))
    level = common.percent(result.estimate.options.coverage)
    band = f"{common.short_title(result.estimate)}, with {level} bands"
    return Chart(forecast.heading(result), "; ".join([band, *result.scenarios]), panels)
