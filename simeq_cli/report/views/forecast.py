"""Forecasts and scenarios."""

from __future__ import annotations

from typing import Any

import numpy as np

from simeq_cli.arrays import Floats
from simeq_cli.dynamics.forecast import Forecast
from simeq_cli.report.document import Block, Cell, Document, Grid, Heading, Lines, Number
from simeq_cli.report.views import common


def heading(result: Forecast) -> str:
    kind = "Scenario" if result.scenarios else "Forecast"
    return f"{kind}, {result.mode}, {result.dates[0]} to {result.dates[-1]}"


def document(result: Forecast) -> Document:
    lines = [
        common.provenance(result.estimate)[0],
        "Standard errors: from the disturbances alone, with divisor T; normal intervals",
    ]
    blocks: list[Block] = [
        Heading(heading(result), 1),
        Lines(lines + [f"Scenario: {text}" for text in result.scenarios]),
    ]
    figures = _figures(result)
    level = common.percent(result.estimate.options.coverage)
    shown = {
        "actual": "actual",
        "value": "forecast",
        "std_error": "std. error",
        "ci_low": f"{level} from",
        "ci_high": "to",
    }
    if result.scenarios:
        shown = {
            "actual": "actual",
            "baseline": "baseline",
            "value": "scenario",
            "effect": "effect",
            "std_error": "std. error",
        }
    tidy: list[list[Cell]] = []
    for column, variable in enumerate(result.variables):
        own = {key: [Number(x) for x in values[:, column].tolist()] for key, values in figures.items()}
        keys = [key for key in shown if key != "actual" or variable in result.accuracy]
        rows = list(zip(result.dates, *(own[key] for key in keys), strict=True))
        blocks.append(Grid(["obs", *(shown[key] for key in keys)], rows, variable))
        tidy += [[variable, *row] for row in zip(result.dates, *own.values(), strict=True)]
    if result.accuracy:
        scores: list[list[Cell]] = [
            [name, Number(a.nobs, "plain"), *map(Number, a[1:])] for name, a in result.accuracy.items()
        ]
        title = "Accuracy of the baseline" if result.scenarios else "Accuracy"
        note = "Theil's U is under 1 where the model beats a forecast of no change."
        blocks.append(Grid(["", "dates", "mean error", "RMSE", "MAE", "Theil's U"], scores, title, [note]))
    return Document(heading(result), blocks, Grid(["variable", "obs", *figures], tidy))


def record(result: Forecast) -> dict[str, Any]:
    figures = _figures(result)
    paths = {}
    for column, variable in enumerate(result.variables):
        rows = zip(result.dates, *(values[:, column].tolist() for values in figures.values()), strict=True)
        paths[variable] = [dict(zip(("obs", *figures), row, strict=True)) for row in rows]
    return {
        "method": result.estimate.method,
        "mode": result.mode,
        "level": result.estimate.options.coverage,
        "scenarios": result.scenarios,
        "forecast": paths,
        "accuracy": {name: accuracy._asdict() for name, accuracy in result.accuracy.items()},
    }


def _figures(result: Forecast) -> dict[str, Floats]:
    baseline = np.full(result.values.shape, np.nan) if result.baseline is None else result.baseline
    with np.errstate(invalid="ignore"):
        effect = result.values - baseline
    return {
        "value": result.values,
        "std_error": result.std_errors,
        "ci_low": result.low,
        "ci_high": result.high,
        "actual": result.actual,
        "baseline": baseline,
        "effect": effect,
    }
