"""An estimate's left-hand values and residuals row by row, in the data's own units."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from simeq_cli.arrays import Floats, Ints
from simeq_cli.data.sample import Rows
from simeq_cli.estimators.fitting import FittedSystem
from simeq_cli.messages import _
from simeq_cli.model.specification import Weights


class RowValues(NamedTuple):
    positions: Ints  # of the rows in the table, in date order
    actual: Floats  # rows × estimated equations
    residuals: Floats  # the same, and NaN where an equation has none


def in_sample(fitted: FittedSystem) -> RowValues:
    """The rows of the estimation sample."""
    problem, sample = fitted.problem, fitted.problem.sample
    positions = sample.need_rows(_("a fitted value")).positions
    actual = np.column_stack([sample.raw_column(design.equation.dependent) for design in problem.designs])
    return RowValues(positions, actual, residual_rows(fitted))


def residual_rows(fitted: FittedSystem) -> Floats:
    """Rows × estimated equations: unweighted, net of any fixed effects, and NaN where there is none."""
    problem, sample = fitted.problem, fitted.problem.sample
    residuals = sample.as_rows(problem.residuals(fitted.fit.free))
    if sample.weights is not None:
        residuals /= np.sqrt(sample.weights)[:, None]
    if problem.arrays.present is not None:
        residuals[~problem.arrays.present] = np.nan
    return residuals


def past_sample(fitted: FittedSystem) -> RowValues:
    """The later dates at which the data give some equation a residual. Fixed effects leave none."""
    problem, sample = fitted.problem, fitted.problem.sample
    rows = sample.need_rows(_("a fitted value"))
    positions = rows.positions[:0] if sample.effects else _later_rows(rows)
    columns = {name: column[positions] for name, column in zip(sample.names, rows.columns, strict=True)}
    actual = np.column_stack([columns[design.equation.dependent] for design in problem.designs])

    def total(weights: Weights) -> Floats | float:
        return sum(float(weight) * columns[name] for name, weight in weights.items())

    residuals, coefficients = actual.copy(), iter(fitted.coefficients)
    for design, residual in zip(problem.designs, residuals.T, strict=True):
        residual -= total(design.equation.offset)
        for term in design.equation.terms:
            residual -= next(coefficients) * total(term.weights)
    kept = ~np.isnan(residuals).all(axis=1)
    return RowValues(positions[kept], actual[kept], residuals[kept])


def _later_rows(rows: Rows) -> Ints:
    """Those after the sample's last date; in a panel, of the units that it has."""
    timeline = rows.timeline
    if timeline.kind == "undated" or timeline.fault:
        return rows.positions[:0]
    is_later = timeline.periods > timeline.periods[rows.positions].max()
    if timeline.units is not None:
        is_later &= np.isin(timeline.units, timeline.units[rows.positions])
    return timeline.in_order(is_later)
