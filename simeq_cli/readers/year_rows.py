"""A first column that states each year once, above its quarters or months: 2017, I, II, III, IV, 2018…"""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from simeq_cli.errors import Diagnostic
from simeq_cli.messages import Message, _
from simeq_cli.readers.body import rows_place
from simeq_cli.readers.memory import SelectedRows
from simeq_cli.readers.spellings import LIKELY_YEAR, may_be_date, spelling
from simeq_cli.readers.table import PREVIEW_ROWS, Labels, SetAside, Table

_YEAR = re.compile(rf"{LIKELY_YEAR}\b")


def with_years_carried(table: Table) -> Table:
    """The table with whole dates in its first column, if that is how it is written."""
    if not table.names or not table.is_text(table.names[0]):
        return table
    cells = table.preview(table.names[0])
    are_dates = all(spelling(date) for date in _whole_dates(cells) if date)
    lack_years = are_dates and 2 * sum(not may_be_date(cell) for cell in cells) > len(cells)
    return _YearsCarried(table) if lack_years else table


def _whole_dates(cells: Sequence[str]) -> list[str]:
    """Each cell after the last year that was stated; "" for a year alone."""
    dates, year = [], ""
    for cell in cells:
        stated = _YEAR.match(cell)
        year = stated[0] if stated else year
        part = cell.removeprefix(year).strip(" .:-")
        dates.append("" if stated and not part else f"{year} {part}")
    return dates


class _YearsCarried(SelectedRows):
    """The rows of the years themselves are left out."""

    def __init__(self, table: Table) -> None:
        dates = Labels.of(_whole_dates(table.texts(table.names[0])))
        rows, years = np.flatnonzero(dates.codes >= 0), np.flatnonzero(dates.codes < 0).tolist()
        super().__init__(table, rows)
        self._dates = dates.of_rows(rows)
        if not years:
            return
        self.reading.set_aside.append(SetAside("title", table.place(years[0]), len(years)))
        if any(table.labels(name).codes[years].max() >= 0 for name in table.names[1:]):
            place = rows_place(table.source, table.place(years[0]), len(years))
            message = Message("annual-rows", "{place}: taken for a whole year and left out", place=place)
            self.warnings.append(Diagnostic(message, hint=_("--date-column=none reads it as data")))

    def labels(self, name: str) -> Labels:
        return self._dates if name == self.names[0] else super().labels(name)

    def preview(self, name: str, rows: int = PREVIEW_ROWS) -> Sequence[str]:
        return self._dates.cells()[:rows] if name == self.names[0] else super().preview(name, rows)
