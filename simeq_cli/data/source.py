"""The data that a script works on."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from simeq_cli.arrays import Flags
from simeq_cli.data.dataset import Dataset
from simeq_cli.data.dating import detect_timeline, timeline_of_rows
from simeq_cli.data.timeline import Timeline
from simeq_cli.data.totals import kept_summaries, summary_warning
from simeq_cli.errors import Diagnostic, SimeqError
from simeq_cli.messages import Message, Text
from simeq_cli.readers.table import Moments, ReadOptions, Table
from simeq_cli.readers.wide import transposing_hint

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

    def rows(self, needed_by: Message | str) -> Dataset:
        """The rows of data. `needed_by` is the name of a command or a flag, or else the whole refusal."""
        if not isinstance(self.content, CrossProducts):
            return self.content
        if isinstance(needed_by, Message):
            raise SimeqError(needed_by)
        raise SimeqError(
            Message(
                "needs-rows",
                "{command} needs rows of data, and {source} holds only cross-products",
                command=needed_by,
                source=self.name,
            )
        )

    @cached_property
    def timeline(self) -> Timeline:
        """The dates that the file has of itself."""
        refusal = Message(
            "needs-rows",
            "a lag or a date needs rows of data, and {source} holds only cross-products",
            source=self.name,
        )
        return detect_timeline(self.rows(refusal).table, self.options)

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
        return [*table.warnings, *timeline.warnings, *summaries]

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
