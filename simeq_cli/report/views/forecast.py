"""Forecasts and scenarios."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from simeq_cli.arrays import Floats
from simeq_cli.dynamics.forecast import DYNAMIC, MIXED, STATIC, Forecast
from simeq_cli.messages import Text, Words, _, joined, pgettext
from simeq_cli.report.document import Block, Cell, Document, Grid, Heading, Lines, Number
from simeq_cli.report.views import common

if TYPE_CHECKING:
    from simeq_cli.report.charts import Chart, PathPanel

_MODES = {
    STATIC: pgettext("kind of forecast", "static"),
    DYNAMIC: pgettext("kind of forecast", "dynamic"),
    MIXED: pgettext("kind of forecast", "static in the sample, then dynamic"),
}
_COLUMNS = {
    "actual": pgettext("column of a forecast", "actual"),
    "value": pgettext("column of a forecast", "forecast"),
    "baseline": pgettext("column of a forecast", "baseline"),
    "effect": pgettext("column of a forecast", "effect"),
    "effect_percent": pgettext("column of a forecast", "effect, %"),
    "mean": pgettext("column of a forecast", "mean"),
    "median": pgettext("column of a forecast", "median"),
    "std_error": _("std. error"),
}
_SCENARIO, _TO = pgettext("column of a forecast", "scenario"), pgettext("column of a forecast", "to")
# With fewer rows than this for each coefficient, the estimates add some 5% or more to a forecast's variance.
_ROWS_PER_COEFFICIENT = 20


def heading(result: Forecast) -> Text:
    parts = {"mode": _MODES[result.mode], "first": result.dates[0], "last": result.dates[-1]}
    if result.scenarios:
        return _("Scenario, {mode}, {first} to {last}", **parts)
    return _("Forecast, {mode}, {first} to {last}", **parts)


def document(result: Forecast) -> Document:
    blocks: list[Block] = [Heading(heading(result), 1), Lines(_preamble(result))]
    figures, tidy = _figures(result), []
    shown = _shown(result, figures)
    for column, variable in enumerate(result.variables):
        own = {key: [Number(x) for x in values[:, column].tolist()] for key, values in figures.items()}
        has_actual = not np.isnan(result.actual[:, column]).all()
        labels = {key: label for key, label in shown.items() if key != "actual" or has_actual}
        rows = [_cells(row) for row in zip(result.dates, *(own[key] for key in labels), strict=True)]
        blocks.append(Grid([_("obs"), *labels.values()], rows, variable))
        tidy += [_cells((variable, *row)) for row in zip(result.dates, *own.values(), strict=True)]
    if result.accuracy:
        blocks.append(_accuracy(result))
    return Document(heading(result), blocks, Grid(["variable", "obs", *figures], tidy))


def record(result: Forecast) -> dict[str, Any]:
    figures, paths, estimate = _figures(result), {}, result.estimate
    for column, variable in enumerate(result.variables):
        rows = zip(result.dates, *(values[:, column].tolist() for values in figures.values()), strict=True)
        paths[variable] = [dict(zip(("obs", *figures), row, strict=True)) for row in rows]
    simulation = None
    if result.simulated is not None:
        simulation = result.simulated.sampling._asdict() | {"failed": result.simulated.failed}
    return {
        "method": estimate and estimate.method,
        "mode": result.mode,
        "level": estimate and estimate.options.coverage,
        "scenarios": result.scenarios,
        "track": result.is_tracked,
        "simulation": simulation,
        "forecast": paths,
        "accuracy": {name: accuracy._asdict() for name, accuracy in result.accuracy.items()},
    }


def chart(result: Forecast) -> Chart:
    """Each path after its history; under --percent, each effect."""
    from simeq_cli.report.charts import Chart

    draw = _effect_panel if result.percent else _path_panel
    panels = [draw(result, column) for column in range(len(result.variables))]
    parts: list[Words] = list(result.scenarios)
    if result.estimate is not None:
        method, level = common.short_title(result.estimate), common.percent(result.estimate.options.coverage)
        if result.simulated is not None:
            draws = result.simulated.sampling.draws
            parts.insert(0, _("{method}, with bands from {draws} draws", method=method, draws=draws))
        elif result.percent:
            parts.insert(0, method)
        else:
            parts.insert(0, _("{method}, with {level} bands", method=method, level=level))
    return Chart(
        heading(result), joined(parts, "; "), panels, narrowing=_("choose what to draw with --endogenous")
    )


def _path_panel(result: Forecast, column: int) -> PathPanel:
    from simeq_cli.report.charts import Band, Line, PathPanel

    past = result.history.values[:, column]

    def continued(figures: Floats) -> Floats:
        """A dynamic path starts from the last actual value."""
        before = np.full(len(past), np.nan)
        if result.mode == DYNAMIC:
            before[-1:] = past[-1:]
        return np.concatenate([before, figures[:, column]])

    actual = np.concatenate([past, result.actual[:, column]])
    lines = [] if np.isnan(actual).all() else [Line(_COLUMNS["actual"], actual, "actual")]
    label = _SCENARIO if result.scenarios else _COLUMNS["value"]
    line = Line(label, continued(result.values), "estimate")
    if result.simulated is not None:
        fan = result.simulated.fan
        line = line._replace(
            fan=[Band(common.percent(c), continued(low), continued(high)) for c, low, high in fan]
        )
    elif result.estimate is not None:
        line = line._replace(low=continued(result.low), high=continued(result.high))
    lines.append(line)
    if result.baseline is not None and not np.isnan(result.baseline).all():
        lines.append(Line(_COLUMNS["baseline"], continued(result.baseline), "alternative"))
    ticks = [*result.history.dates, *result.dates]
    return PathPanel(result.variables[column], ticks, lines, joined=result.is_dated)


def _effect_panel(result: Forecast, column: int) -> PathPanel:
    from simeq_cli.report.charts import Band, Line, PathPanel

    line = Line(_("effect, % of the baseline"), result.as_percentages(result.effects)[:, column], "estimate")
    if result.simulated is not None and result.simulated.effect is not None:
        coverage, *ends = result.simulated.effect
        low, high = (result.as_percentages(end)[:, column] for end in ends)
        line = line._replace(fan=[Band(common.percent(coverage), low, high)])
    return PathPanel(result.variables[column], result.dates, [line], zero_line=True, joined=result.is_dated)


def _preamble(result: Forecast) -> list[Words]:
    estimate, lines = result.estimate, []
    if estimate is None:
        lines.append(_("The model has only identities, so it has no standard errors."))
    else:
        lines += [common.provenance(estimate)[0], _about_errors(result)]
        largest = max(len(equation.coefficients) for equation in estimate.equations)
        if result.simulated is None and estimate.nobs < _ROWS_PER_COEFFICIENT * largest:
            lines.append(
                _("In so short a sample these errors are too small: --draws 1000 adds the coefficients' own.")
            )
    if result.is_tracked:
        lines.append(_("Add-factors make the baseline equal the data."))
    lines += [_("Scenario: {line}", line=text) for text in result.scenarios]
    if result.baseline is not None and np.isnan(result.baseline).any():
        date = result.dates[int(np.argmax(np.isnan(result.baseline).any(axis=1)))]
        lines.append(
            _("There is no baseline from {date}: without the scenario it has no solution.", date=date)
        )
    return list(lines)


def _about_errors(result: Forecast) -> Text:
    if result.simulated is None:
        if result.is_linear:
            return _("Standard errors: from the disturbances alone, with divisor T; normal intervals")
        return _("Standard errors: from the disturbances alone, linearised; normal intervals")
    draws, seed, disturbances = result.simulated.sampling
    if disturbances == "normal":
        return _(
            "Standard errors and intervals: {draws} draws of coefficients and normal errors, seed {seed}",
            draws=draws,
            seed=seed,
        )
    return _(
        "Standard errors and intervals: {draws} draws of coefficients and residuals, seed {seed}",
        draws=draws,
        seed=seed,
    )


def _figures(result: Forecast) -> dict[str, Floats]:
    """By their keys in JSON and CSV. Those that a flag adds come last."""
    figures = {
        "value": result.values,
        "std_error": result.std_errors,
        "ci_low": result.low,
        "ci_high": result.high,
        "actual": result.actual,
        "baseline": np.full(result.values.shape, np.nan) if result.baseline is None else result.baseline,
        "effect": result.effects,
    }
    if result.percent:
        figures["effect_percent"] = result.as_percentages(result.effects)
    if result.simulated is not None:
        figures |= {"mean": result.simulated.mean, "median": result.simulated.median}
    if result.simulated is not None and result.simulated.effect is not None:
        low, high = result.simulated.effect[1:]
        figures |= {"effect_low": low, "effect_high": high}
        if result.percent:
            figures |= {
                "effect_percent_low": result.as_percentages(low),
                "effect_percent_high": result.as_percentages(high),
            }
    return figures


def _shown(result: Forecast, figures: dict[str, Floats]) -> dict[str, Words]:
    """The columns of each variable's table, with their headings."""
    labels: dict[str, Words] = dict(_COLUMNS)
    effect = "effect_percent" if result.percent else "effect"
    errors = [] if result.estimate is None else ["std_error"]
    if result.estimate is not None:
        level = common.percent(result.estimate.options.coverage)
        labels |= {"ci_low": _("{level} from", level=level), "ci_high": _TO}
        labels |= {f"{effect}_low": _("{level} from", level=level), f"{effect}_high": _TO}
    if result.scenarios:
        labels["value"] = _SCENARIO
    if result.baseline is None or np.isnan(result.baseline).all():
        keys = ["actual", "value", "mean", "median", *errors, "ci_low", "ci_high"]
    else:
        spread = errors if result.simulated is None else [f"{effect}_low", f"{effect}_high"]
        keys = ["actual", "baseline", "value", effect, *spread]
    return {key: labels[key] for key in keys if key in figures and key in labels}


def _accuracy(result: Forecast) -> Grid:
    rows = [
        _cells((name, Number(scores.nobs, "plain"), *map(Number, scores[1:])))
        for name, scores in result.accuracy.items()
    ]
    header: list[Words] = ["", _("dates"), _("mean error"), _("RMSE"), _("MAE"), _("Theil's U")]
    title = _("Accuracy of the baseline") if result.scenarios else _("Accuracy")
    return Grid(
        header, rows, title, [_("Theil's U is under 1 where the model beats a forecast of no change.")]
    )


def _cells(row: tuple[Any, ...]) -> list[Cell]:
    return list(row)
