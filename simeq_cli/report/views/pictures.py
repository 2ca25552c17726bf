"""Estimates as charts: the fit of one, and the intervals of several."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from simeq_cli.inference.results import EquationEstimate, Estimate
from simeq_cli.messages import Words, _, joined, pgettext
from simeq_cli.report.charts import Chart, IntervalPanel, Line, Panel, PathPanel, Points, ScatterPanel
from simeq_cli.report.views import common
from simeq_cli.report.views.fitted import fitted_columns

_ACTUAL = pgettext("values in a picture", "actual")
_FITTED = pgettext("values in a picture", "fitted")
_RESIDUAL = pgettext("values in a picture", "residual")
_BY_EQUATION = _("choose what to draw with --equation")
_MOST_PANELS_IN_TWO_COLUMNS = 8


def fit_chart(estimate: Estimate) -> Chart:
    """Each equation's fit and residuals: over time for a time series, and otherwise as scatter plots."""
    columns = fitted_columns(estimate, past_sample=False)
    rows = estimate.fitted.problem.sample.rows
    is_time_series = rows is not None and rows.timeline.kind == "time series"
    panels: list[Panel] = []
    for name in (equation.name for equation in estimate.equations if equation.coefficients):
        actual, fitted, residual = (columns[f"{name}_{kind}"] for kind in ("actual", "fitted", "residual"))
        title = _("{equation}: residuals", equation=name)
        if is_time_series:
            lines = [Line(_ACTUAL, actual, "actual"), Line(_FITTED, fitted, "estimate")]
            panels.append(PathPanel(name, columns["obs"], lines))
            panels.append(PathPanel(title, columns["obs"], [Line(_RESIDUAL, residual, "alternative")], True))
        else:
            panels.append(ScatterPanel(name, [Points("", actual, fitted)], _ACTUAL, _FITTED, "diagonal"))
            panels.append(ScatterPanel(title, [Points("", fitted, residual)], _FITTED, _RESIDUAL, "zero"))
    subtitle = joined([common.short_title(estimate), common.observations(estimate.sample, estimate.nobs)])
    across = 2 if len(panels) <= _MOST_PANELS_IN_TWO_COLUMNS else 4
    return Chart(_("Fit and residuals"), subtitle, panels, across, _BY_EQUATION)


def interval_chart(
    title: Words,
    labels: Sequence[Words],
    equations: Sequence[Sequence[EquationEstimate | None]],
    coverage: float,
) -> Chart:
    """A panel for each coefficient, with a row for each of the `labels`.

    Each item of `equations` is one equation as it was estimated under each label, or None.
    """
    panels = []
    for versions in equations:
        name = next(equation.name for equation in versions if equation)
        by_term = [{c.name: c for c in equation.coefficients} if equation else {} for equation in versions]
        for term in dict.fromkeys(term for coefficients in by_term for term in coefficients):
            figures = np.full((3, len(labels)), np.nan)
            for row, coefficients in enumerate(by_term):
                if found := coefficients.get(term):
                    figures[:, row] = found.estimate, found.ci_low, found.ci_high
            heading = _("{equation}: {term}", equation=name, term=term) if len(equations) > 1 else term
            panels.append(IntervalPanel(heading, labels, *figures))
    subtitle = _("With {level} confidence intervals", level=common.percent(coverage))
    return Chart(title, subtitle, panels, narrowing=_BY_EQUATION)
