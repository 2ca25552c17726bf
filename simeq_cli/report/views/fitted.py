"""Fitted values and residuals, row by row."""

from __future__ import annotations

from typing import Any

import numpy as np

from simeq_cli.inference.results import Estimate
from simeq_cli.report.document import Document, Grid, Number


def fitted_columns(estimate: Estimate) -> dict[str, Any]:
    problem = estimate.fitted.problem
    sample = problem.sample
    columns, index, timeline, _ = sample.need_rows("a fitted value")
    residuals = sample.as_rows(problem.residuals(estimate.fitted.fit.free))
    found: dict[str, Any] = {"obs": [timeline.label(row) for row in index.tolist()]}
    for design, residual in zip(problem.designs, residuals.T, strict=True):
        actual, name = (
            np.array(columns[sample.names.index(design.equation.dependent)][index]),
            design.equation.name,
        )
        found |= {f"{name}_actual": actual, f"{name}_fitted": actual - residual, f"{name}_residual": residual}
    return found


def document(estimate: Estimate) -> Document:
    columns = fitted_columns(estimate)
    dates, *figures = columns.values()
    rows = list(zip(dates, *(map(Number, column.tolist()) for column in figures), strict=True))
    grid = Grid(list(columns), rows, "Fitted values and residuals")
    return Document(grid.title, [grid], grid)
