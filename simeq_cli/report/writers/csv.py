"""The tidy table at full precision, for other programs."""

from __future__ import annotations

import csv
import io
import re

from simeq_cli.report.blocks import Cell, Grid, Number
from simeq_cli.report.writers.numbers import is_count

# A label such as -3 is only a number, and a spreadsheet runs nothing for it.
_FORMULA = re.compile(r"\s*(?![+-]\d+(\.\d+)?$)[=+\-@]")


def write(tidy: Grid) -> str:
    """The header and the rows. Text that a spreadsheet would run as a formula gets a leading quote."""
    sheet = io.StringIO()
    csv.writer(sheet, lineterminator="\n").writerows(map(_field, row) for row in [tidy.header, *tidy.rows])
    return sheet.getvalue()


def _field(cell: Cell) -> str:
    if not isinstance(cell, Number):
        return f"'{cell}" if _FORMULA.match(str(cell)) else str(cell)
    if cell.value is None or cell.value != cell.value:
        return ""
    return str(int(cell.value)) if is_count(cell) else repr(float(cell.value) + 0.0)
