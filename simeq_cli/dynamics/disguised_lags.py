"""Finds columns that were lagged in the spreadsheet. They look like variables in their own right."""

from __future__ import annotations

import numpy as np

from simeq_cli.arrays import Flags, Floats
from simeq_cli.data.dataset import Dataset
from simeq_cli.data.timeline import Timeline
from simeq_cli.errors import Diagnostic
from simeq_cli.expressions.series import Series, columns_behind
from simeq_cli.messages import Message, _
from simeq_cli.model.resolver import Model

_ROWS, _FEWEST_ROWS = 100, 5
_ROUNDING = 0.1  # the gap allowed, as a share of the series' change from one period to the next


def disguised_lags(model: Model, data: Dataset, timeline: Timeline) -> list[Diagnostic]:
    """A warning for each exogenous column that equals, but for rounding, a lag of another variable."""
    if timeline.fault:
        return []
    series, roles = model.specification.series, model.roles
    behind = {column for name in model.predetermined for column in columns_behind(series[name], roles.closed)}
    exogenous = set(filter(roles.is_exogenous, behind))
    originals = {series[name]: name for name in model.endogenous}
    for name in model.variables:
        originals |= {c: c.name for c in sorted(columns_behind(series[name]), key=lambda c: c.name)}
    nodes = list(originals)
    found: dict[Series, Diagnostic] = {}
    is_complete = np.ones(timeline.size, dtype=bool)
    for name in model.variables:
        is_complete &= ~np.isnan(data.values(series[name]))
    rows = timeline.in_order(is_complete)
    rows = rows[:: len(rows) // _ROWS + 1]

    def lagged(lag: int) -> Floats:
        at = timeline.source_rows(lag)[rows]
        return np.where(at >= 0, [data.values(node)[at] for node in nodes], np.nan)

    now, previous = lagged(0), lagged(1)
    for lag in sorted({1, 2, 3, 4, timeline.frequency}):
        for copy, original in np.argwhere(_are_alike(now, lagged(lag), previous)):
            node, values = nodes[copy], now[copy]
            # One dummy is often the lag of another, and is meant to stand alone.
            is_dummy = len(np.unique(values[~np.isnan(values)])) < 3
            if node in exogenous and copy != original and not is_dummy:
                found.setdefault(node, _warning(originals[node], f"{originals[nodes[original]]}(-{lag})"))
    return list(found.values())


def _are_alike(now: Floats, past: Floats, previous: Floats) -> Flags:
    """For each row of `now` and each of `past`, over the dates that both have."""
    with np.errstate(over="ignore", invalid="ignore"):
        changes = now - previous
        has_now, has_past = 1.0 - np.isnan(now), 1.0 - np.isnan(past)
        now, past, changes = np.nan_to_num(now), np.nan_to_num(past), np.nan_to_num(changes)
        gaps = now**2 @ has_past.T + has_now @ past.T**2 - 2 * now @ past.T
        return (gaps < _ROUNDING**2 * has_now @ changes.T**2) & (has_now @ has_past.T >= _FEWEST_ROWS)


def _warning(name: str, lag: str) -> Diagnostic:
    message = Message(
        "disguised-lag",
        "{name} equals {lag} in the data, but is taken as an exogenous variable of its own",
        name=name,
        lag=lag,
    )
    return Diagnostic(message, hint=_("write {lag} in its place, so that the two move together", lag=lag))
