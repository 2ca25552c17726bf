"""Computes series from a table."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, MutableMapping, Sequence
from functools import cached_property
from weakref import WeakKeyDictionary

import numpy as np

from simeq_cli.arrays import Flags, Floats
from simeq_cli.data import clock
from simeq_cli.errors import Diagnostic, Faults, SimeqError, located
from simeq_cli.expressions.functions import SUMMARIES, apply
from simeq_cli.expressions.series import (
    ONE,
    Applied,
    Clock,
    Column,
    Constant,
    Lag,
    Match,
    Named,
    Series,
    Summary,
    Window,
    walk,
)
from simeq_cli.messages import Message, did_you_mean
from simeq_cli.readers.table import Table


class Computed(Series):
    """A series that holds its values and has no formula, such as residuals or a running sum.

    `made_from` are the series that it was computed from, so that a model can tell whether it is
    endogenous. It `is_simulated` if it owes its values to random draws, to an estimate or to a matrix.
    Then it is plain data, and `mixed_with` only remembers the columns that went into the same row of it.
    """

    mixed_with: frozenset[Series] = frozenset()

    def __init__(
        self, values: Floats, made_from: tuple[Series, ...] = (), is_simulated: bool = False
    ) -> None:
        self.values, self.ingredients, self.is_simulated = values, made_from, is_simulated
        self.depth = 0  # how many definitions lie one on another beneath it

    @property
    def made_from(self) -> tuple[Series, ...]:
        return self.ingredients


_NOT_KEPT = (Applied, Constant, Computed)


class Dataset:
    """The values of series, in the file's order. Columns and named series are computed once."""

    def __init__(self, table: Table, known: Mapping[Series, Floats] | None = None) -> None:
        self.table = table
        self.warnings: list[Diagnostic] = []
        # The keys are weak, so that a loop does not keep every series that it has replaced.
        self._known: MutableMapping[Series, Floats] = WeakKeyDictionary(known or {})

    def load(self, roots: Iterable[Series], labels: Iterable[Series] = ()) -> None:
        """Read in one pass the columns that both need, and report the faults in those of `roots`."""
        columns = [node for node in walk(roots, self._known) if isinstance(node, Column)]
        self.table.load([node.name for node in (*columns, *walk(labels)) if isinstance(node, Column)])
        faults = Faults()
        for column in columns:
            with faults.gather(), located(column.span):
                self._known[column] = self.table.numbers(column.name)
        faults.raise_any()

    def values(self, series: Series) -> Floats:
        """The values in every row. They are shared, so the caller must not change them."""
        if series is ONE:
            return self._ones
        if type(series) is Computed:
            return self._known.get(series, series.values)
        if (found := self._known.get(series)) is None:
            with np.errstate(all="ignore"):
                found = self._evaluate(series)
        return self._spread(found)

    @cached_property
    def _ones(self) -> Floats:
        return self._spread(np.array(1.0))

    def _evaluate(self, series: Series) -> Floats:
        """Compute a node after all beneath it. An expression's intermediate results are not kept."""
        known = self._known
        passing: dict[Series, Floats] = {}
        for node in walk([series], known):
            inputs = [passing[part] if part in passing else known[part] for part in node.inputs]
            try:
                passing[node] = self._compute(node, inputs)
            except SimeqError:
                with located(node.span):
                    raise
            if not isinstance(node, _NOT_KEPT):
                known[node] = passing[node]
        return passing[series]

    def flags(self, condition: Series) -> Flags:
        """Where a condition holds. It does not where it is missing."""
        return _holds(self.values(condition))

    def changed(self, changes: Mapping[Series, Floats]) -> Dataset:
        """The data with some series replaced, and those made from them to be computed anew."""
        kept: dict[Series, Floats] = {
            node: values for node, values in self._known.items() if isinstance(node, Column | Summary)
        }
        return Dataset(self.table, {**kept, **changes})

    def with_columns(self, wanted: Sequence[Series]) -> tuple[Table, list[str]]:
        """A table that holds these series as columns, and their names in it."""
        names = [series.name or str(number) for number, series in enumerate(wanted)]
        if all(isinstance(series, Column) for series in wanted):
            return self.table, names
        from simeq_cli.readers.memory import MemoryTable

        columns = (self.table.texts(s.name) if isinstance(s, Column) else self.values(s) for s in wanted)
        return MemoryTable(self.table.source, dict(zip(names, columns, strict=True))), names

    def _spread(self, values: Floats) -> Floats:
        return values if values.ndim else np.broadcast_to(values, self.table.size)

    def _compute(self, node: Series, inputs: list[Floats]) -> Floats:
        if isinstance(node, Applied):
            return apply(node.operator, *inputs)
        if isinstance(node, Computed):
            return node.values
        if isinstance(node, Constant):
            return np.array(node.value)
        if isinstance(node, Column):
            return self.table.numbers(node.name)
        if isinstance(node, Match):
            return self._matches(node)
        if isinstance(node, Named):
            return inputs[0] if len(inputs) == 1 else np.where(_holds(inputs[1]), inputs[0], inputs[2])
        if isinstance(node, Clock):
            fault = node.dating.timeline.fault
            if node.reading == "time" and fault and fault not in self.warnings:
                self.warnings.append(fault)
            return clock.read(node)
        first, *rest = map(self._spread, inputs)
        if isinstance(node, Lag):
            timeline = node.dating.timeline
            lagged = timeline.lagged(first, node.lag)
            self.warnings += [warning for warning in timeline.lag_warnings if warning not in self.warnings]
            return lagged
        if isinstance(node, Window):
            return clock.window(node, _holds(first), _holds(rest[0]), self.warnings).astype(float)
        assert isinstance(node, Summary)
        present = first[_holds(rest[0]) & ~np.isnan(first)]
        return apply("+", float(SUMMARIES[node.function](present)) if len(present) else np.nan)

    def _matches(self, match: Match) -> Floats:
        levels, codes = self.table.labels(match.column)
        if match.text not in levels:
            message = Message(
                "unknown-label", "no row has '{label}' as its {column}", label=match.text, column=match.column
            )
            raise SimeqError(message, hint=did_you_mean(match.text, levels))
        return np.where(codes < 0, np.nan, codes == levels.index(match.text))


def _holds(condition: Floats) -> Flags:
    """Where it is neither zero nor missing. `abs` would make a copy of a long column."""
    return np.asarray((condition > 0) | (condition < 0))
