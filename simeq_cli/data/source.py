"""The data that a script works on."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from simeq_cli.arrays import Flags, Ints
from simeq_cli.data.dataset import Dataset
from simeq_cli.data.dating import detect_timeline, timeline_of_rows
from simeq_cli.data.marks import mark_warnings
from simeq_cli.data.sample import rows_needed
from simeq_cli.data.timeline import Timeline
from simeq_cli.data.totals import kept_summaries, summary_warning
from simeq_cli.errors import Diagnostic, SimeqError
from simeq_cli.expressions.series import Series
from simeq_cli.messages import Text, Words, _
from simeq_cli.readers.table import Moments, ReadOptions, Table
from simeq_cli.readers.wide import pooling_warning, transposing_hint

_LABEL_COLUMNS = ("obs", "date", "year", "period", "observation_date")


class CrossProducts(NamedTuple):
    moments: Moments
    nobs: int
    centered: bool


class DataSource:
    """Rows, or a table of cross-products. What is found out about them is found once, and kept."""

    def __init__(self, content: Table | CrossProducts, options: ReadOptions) -> None:
        self.content = Dataset(content) if isinstance(content, Table) else content
        self.options = options
        described = content if isinstance(content, Table) else content.moments
        self.name = described.source
        self.names = described.names
        self._summaries: dict[tuple[str, ...], list[tuple[list[int], str | None]]] = {}

    @property
    def numbered_names(self) -> tuple[str, ...]:
        """The variables as gretl numbers them from 1: it takes a first column of dates as labels."""
        labels = self.names[:1] and self.names[0].lower() in _LABEL_COLUMNS
        return (
            self.names[1:]
            if labels and not self.name.lower().endswith((".gdt", ".gdtb", ".dta"))
            else self.names
        )

    def rows(self, purpose: Words) -> Dataset:
        """The rows of data, or a refusal that names their `purpose`, such as a command or a flag."""
        if isinstance(self.content, CrossProducts):
            raise SimeqError(rows_needed(purpose, self.name))
        return self.content

    @cached_property
    def timeline(self) -> Timeline:
        """The dates that the file has of itself."""
        return detect_timeline(self.rows(_("a lag or a date")).table, self.options)

    def dated_on(self, timeline: Timeline, kept: Callable[[], Flags]) -> Timeline:
        """The dates after `smpl --restrict`: `timeline` itself, unless only the rows `kept` can be dated."""
        return timeline_of_rows(timeline, self.rows("smpl").table, self.options, kept)

    def warnings(self, columns: Iterable[str], chosen: Flags, timeline: Timeline) -> list[Diagnostic]:
        """What the user must know of the data, given the columns and the rows that a model uses."""
        if isinstance(self.content, CrossProducts):
            return list(self.content.moments.warnings)
        table = self.content.table
        names = tuple(name for name in columns if name in table and not table.is_text(name))
        summaries = self._summary_warnings(table, names, chosen) if names else []
        found = [*table.warnings, *timeline.warnings, *summaries]
        if table.reading.joined and timeline.is_turned:
            is_complete = ~np.isnan([table.numbers(name) for name in names]).any(axis=0)
            if pooling := pooling_warning(table, np.flatnonzero(chosen & is_complete)):
                found.append(pooling)
        return found

    def mark_warnings(self, variables: Iterable[Series], rows: Ints) -> list[Diagnostic]:
        """Of values such as -999 in these `rows`, unless the user has said that there are no such marks."""
        if isinstance(self.content, CrossProducts) or self.options.missing == "none":
            return []
        return list(mark_warnings(self.content, variables, rows))

    def hint_for_unknown_name(self) -> Text | None:
        """How else the file might be read, if that may be why a name is not among its columns."""
        return None if isinstance(self.content, CrossProducts) else transposing_hint(self.content.table)

    def _summary_warnings(self, table: Table, names: tuple[str, ...], chosen: Flags) -> list[Diagnostic]:
        if self.options.totals == "keep":
            return []
        columns = {name: table.numbers(name) for name in names}
        if names not in self._summaries:
            self._summaries[names] = kept_summaries(table, columns)
        found, told = [], set[int]()
        for rows, labelled_by in self._summaries[names]:
            used = np.array([row for row in rows if chosen[row] and row not in told], np.int64)
            for values in columns.values():
                used = used[~np.isnan(values[used])]
            # A sample of nothing but totals, such as the nation's year by year, mixes nothing.
            if len(used) and np.delete(chosen, rows).any():
                told.update(used.tolist())
                found.append(summary_warning(table, columns, used.tolist(), labelled_by))
        return found
