"""Fitted values and residuals, row by row."""

from __future__ import annotations

from typing import Any

import numpy as np

from simeq_cli.estimators import row_values
from simeq_cli.inference.results import Estimate
from simeq_cli.messages import _
from simeq_cli.report.document import Cell, Document, Grid, Number


def fitted_columns(estimate: Estimate, past_sample: bool = True) -> dict[str, Any]:
    """`obs`, and each equation's actual value, fitted value and residual.

    Where the data go on past the estimation sample their rows follow, and `in_sample` tells them apart.
    """
    problem = estimate.fitted.problem
    parts = [row_values.in_sample(estimate.fitted)]
    if past_sample:
        parts.append(row_values.past_sample(estimate.fitted))
    positions, actuals, residuals = (np.concatenate(arrays) for arrays in zip(*parts, strict=True))
    timeline = problem.sample.need_rows().timeline
    columns: dict[str, Any] = {"obs": [timeline.label(row) for row in positions.tolist()]}
    for design, actual, residual in zip(problem.designs, actuals.T, residuals.T, strict=True):
        name = design.equation.name
        columns |= {
            f"{name}_actual": actual,
            f"{name}_fitted": actual - residual,
            f"{name}_residual": residual,
        }
    if len(positions) > problem.sample.nobs:
        columns["in_sample"] = (np.arange(len(positions)) < problem.sample.nobs).astype(int)
    return columns


def document(estimate: Estimate) -> Document:
    columns = fitted_columns(estimate)
    cells: list[list[Cell]] = [columns["obs"]]
    for column in list(columns.values())[1:]:
        is_count = column.dtype.kind == "i"
        cells.append([Number(value, "plain" if is_count else "value") for value in column.tolist()])
    grid = Grid(list(columns), list(zip(*cells, strict=True)), _("Fitted values and residuals"))
    return Document(grid.title, [grid], grid)
