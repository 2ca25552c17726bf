"""The data that a solution rests on: longer than the file if need be, and with some series replaced."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

import numpy as np

from simeq_cli.arrays import Floats
from simeq_cli.data import clock
from simeq_cli.data.dataset import Dataset
from simeq_cli.data.timeline import Timeline
from simeq_cli.expressions.functions import apply
from simeq_cli.expressions.series import (
    Applied,
    Clock,
    Column,
    Dating,
    Lag,
    Named,
    Series,
    Where,
    columns_behind,
    ingredients,
    is_scalar,
)
from simeq_cli.model.roles import Roles


class Inputs:
    """The values of series on the rows of `timeline`, which starts with the file's rows.

    Past the file, columns are missing, and the formulas made from them and from the dates go on.
    """

    def __init__(
        self, data: Dataset, timeline: Timeline, roles: Roles, replaced: Mapping[Series, Floats] | None = None
    ) -> None:
        self.data, self.timeline, self._roles = data, timeline, roles
        self.replaced = dict(replaced or {})
        self._known = dict(self.replaced)
        self._is_as_filed = not self.replaced and timeline.size == data.table.size

    def changed(self, changes: Mapping[Series, Floats]) -> Inputs:
        """The same, with these series replaced, and those made from them to be computed anew."""
        return Inputs(self.data, self.timeline, self._roles, self.replaced | dict(changes))

    def values(self, series: Series) -> Floats:
        if self._is_as_filed:
            return self.data.values(series)
        for node in ingredients([series], Where(self._is_ready)):
            self._known[node] = self._compute(node)
        return self._ready(series)

    def table(self, series: Iterable[Series]) -> Floats:
        """Rows × series, with one more row of NaN, which answers for a row of −1."""
        columns = [self.values(one) for one in series]
        table = np.full((self.timeline.size + 1, len(columns)), np.nan)
        for number, column in enumerate(columns):
            table[:-1, number] = column
        return table

    def _is_ready(self, node: Series) -> bool:
        """Whether a node is known already, or is to be read from the data rather than worked out."""
        if node in self._known or not isinstance(node, Applied | Lag | Named):
            return True
        return node in self._roles.closed and bool(columns_behind(node))

    def _ready(self, node: Series) -> Floats:
        if node not in self._known:
            self._known[node] = self._read(node)
        return self._known[node]

    def _compute(self, node: Series) -> Floats:
        parts = [self._ready(part) for part in node.made_from]
        if isinstance(node, Applied):
            return apply(node.operator, *parts)
        if isinstance(node, Lag):
            return parts[0] if is_scalar(node.inputs[0]) else self.timeline.lagged(parts[0], node.lag)
        if len(parts) == 1:
            return parts[0]
        return np.where(np.abs(self._read(node.inputs[1])) > 0, *parts)

    def _read(self, node: Series) -> Floats:
        timeline, filed = self.timeline, self.data.values(node)
        if is_scalar(node):
            return np.full(timeline.size, filed[0])
        if isinstance(node, Clock):
            return clock.read(Clock(node.reading, Dating(lambda: timeline)))
        later = np.full(timeline.size - len(filed), np.nan)
        if isinstance(node, Column) and node.name in timeline.date_columns:
            # A column of years goes on by itself, for a trend such as `year - 1931`.
            rows = timeline.order[timeline.order < len(filed)]
            offsets = np.unique(filed[rows] - timeline.periods[rows])
            if len(offsets) == 1:
                later = timeline.periods[len(filed) :] + offsets[0]
        return np.concatenate([filed, later])
