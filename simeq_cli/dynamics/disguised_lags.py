"""Finds columns that were lagged in the spreadsheet. They look like variables in their own right."""

from __future__ import annotations

from collections.abc import Container

import numpy as np

from simeq_cli.data.dataset import Dataset
from simeq_cli.data.series import Series, columns_behind
from simeq_cli.data.timeline import Timeline
from simeq_cli.errors import Diagnostic
from simeq_cli.model.resolver import Model

_ROWS, _FEWEST_ROWS = 40, 5
_ROUNDING = 0.1  # the gap allowed, as a share of the series' change from one period to the next


def disguised_lags(
    model: Model, data: Dataset, timeline: Timeline, driven: Container[Series]
) -> list[Diagnostic]:
    if timeline.fault:
        return []
    series = model.specification.series
    suspects = {column for name in model.predetermined for column in columns_behind(series[name], driven)}
    originals = {series[name]: name for name in model.endogenous}
    for name in model.variables:
        originals |= {c: c.name for c in sorted(columns_behind(series[name]), key=lambda c: c.name)}
    nodes = list(originals)
    found: dict[Series, Diagnostic] = {}
    for lag in sorted({1, 2, 3, 4, timeline.frequency}):
        earlier = timeline.source_rows(lag)
        rows = np.flatnonzero(earlier >= 0)[:_ROWS]
        now, past = (np.array([data.values(node)[at] for node in nodes]) for at in (rows, earlier[rows]))
        for node, values in zip(nodes, now, strict=True):
            # One dummy is often the lag of another, and is meant to stand alone.
            if node not in suspects or node in driven or len(np.unique(values[~np.isnan(values)])) < 3:
                continue
            with np.errstate(over="ignore"):
                gaps, changes = np.abs(values - past), np.abs(np.diff(past, prepend=np.nan))
                known = ~np.isnan(gaps + changes)
                gap, change = (np.sum(sizes, axis=1, where=known) for sizes in (gaps, changes))
            for row in np.flatnonzero((gap < _ROUNDING * change) & (known.sum(axis=1) >= _FEWEST_ROWS)):
                if nodes[row] is not node:
                    found.setdefault(node, _warning(originals[node], f"{originals[nodes[row]]}(-{lag})"))
    return list(found.values())


def _warning(name: str, lag: str) -> Diagnostic:
    message = f"{name} equals {lag} in the data, but is taken as an exogenous variable of its own"
    return Diagnostic(message, hint=f"write {lag} in its place, so that the two move together")
