"""Read Stata's .dta files."""

from __future__ import annotations

import io
import re
import warnings
from collections.abc import Sequence
from datetime import date
from typing import Any

from simeq_cli.data.calendars import Calendar
from simeq_cli.errors import SimeqError
from simeq_cli.readers.frame import FrameTable
from simeq_cli.readers.table import Table

# Stata counts periods from the start of 1960, and the letter after %t says which.
_PARTS_OF_YEAR = {"h": 2, "q": 4, "m": 12, "w": 52}
_FIRST_DAY = date(1960, 1, 1).toordinal() - 1
_MILLISECONDS_IN_DAY = 86_400_000


class _StataTable(FrameTable):
    """A date is Stata's own count when used as a number, and a date when read as text."""

    def __init__(self, source: str, frame: Any, formats: Sequence[str], decimal: str | None) -> None:
        super().__init__(source, [(str(name), values) for name, values in frame.items()], [], decimal)
        self._units = {
            name: (match[1] or "d").lower()
            for name, form in zip(self.names, formats, strict=False)
            if (match := re.match(r"%-?(?:t([yhqmwdcC])|d)", form))
        }
        self.possible_dates = list(self._units)

    def preview(self, name: str, rows: int) -> Sequence[str]:
        cells = super().preview(name, rows)
        if name not in self._units:
            return cells
        dates = {cell: _date(cell, self._units[name]) for cell in set(cells)}
        return [dates[cell] for cell in cells]


def _date(cell: str, unit: str) -> str:
    if unit == "y" or not re.fullmatch(r"-?[0-9]{1,15}", cell):
        return cell
    if unit in _PARTS_OF_YEAR:
        years, part = divmod(int(cell), _PARTS_OF_YEAR[unit])
        return f"{1960 + years}{unit.upper()}{part + 1}"
    days = int(cell) // _MILLISECONDS_IN_DAY if unit == "c" else int(cell)
    return Calendar(7, daily=True).label(_FIRST_DAY + days)


def read_stata(raw: bytes, source: str, decimal: str | None = None) -> Table:
    from pandas.io.stata import StataReader

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about the encoding of text, which changes no number
            reader: Any = StataReader(io.BytesIO(raw), convert_dates=False, convert_categoricals=False)
            with reader:
                frame = reader.read()
                formats = reader._fmtlist  # pandas has no public way to the display formats
    except Exception as error:  # pandas lets errors of every kind out of a damaged file
        message = f"cannot read {source} as a Stata file: it is damaged, or of a version that is too new"
        raise SimeqError(
            message, hint="in Stata, save it again with 'saveold', or export it as CSV"
        ) from error
    return _StataTable(source, frame, formats, decimal)
