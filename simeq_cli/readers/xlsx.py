"""One sheet of an Excel workbook."""

from __future__ import annotations

import datetime
import io
from collections.abc import Iterator

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from simeq_cli.decoding import composed
from simeq_cli.errors import Diagnostic, SimeqError
from simeq_cli.phrases import did_you_mean, listing
from simeq_cli.readers.cells import Stored, is_number
from simeq_cli.readers.dialect import head_of
from simeq_cli.readers.grid import Grid
from simeq_cli.readers.layout import Record
from simeq_cli.readers.xlsx_archive import Archive


class Sheet(Grid):
    """The sheet asked for, or else the first visible one that holds numbers."""

    def __init__(self, raw: bytes, source: str, wanted: str | None) -> None:
        try:
            self._open(raw, source, wanted)
        except (SimeqError, KeyboardInterrupt, MemoryError):
            raise
        except (
            BaseException
        ):  # zipfile, expat and calamine each have their own, and a Rust panic is no Exception
            hint = "open it in a spreadsheet, and save it again as .xlsx or CSV"
            raise SimeqError(f"{source} is a damaged workbook", hint=hint) from None
        self.head = list(head_of(self._rows))

    def records(self, start: int = 1) -> Iterator[Record]:
        return (record for record in self._rows if record[0] >= start)

    def rough_rows(self) -> int:
        return len(self._rows)

    def _open(self, raw: bytes, source: str, wanted: str | None) -> None:
        archive = Archive(raw, source)
        book = CalamineWorkbook.from_filelike(io.BytesIO(raw))
        sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        visible = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]
        candidates = visible if wanted is None else [_chosen(wanted, book.sheet_names, source)]
        for name in candidates:
            self._rows = _read_rows(book, archive, name)
            if wanted is not None or any(is_number(cell) for _, cells in self._rows for cell in cells):
                break
        else:
            raise SimeqError(
                f"{source} has no numbers on any visible sheet", hint=_sheets_hint(book.sheet_names)
            )
        self.source = f"{source}, sheet '{name}'" if len(sheets) > 1 else source
        if others := [
            other for other in candidates[candidates.index(name) + 1 :] if archive.has_numbers(other)
        ]:
            message = f"{source} has numbers on more than one sheet; '{name}' is the one read"
            self.warnings = [Diagnostic(message, hint=_sheets_hint([name, *others]))]


def _sheets_hint(names: list[str]) -> str:
    return "--sheet chooses " + listing((f"'{name}'" for name in names), last="or")


def _chosen(wanted: str, names: list[str], source: str) -> str:
    by_number = {str(number): name for number, name in enumerate(names, 1)}
    by_name = {composed(name).strip().casefold(): name for name in names}
    found = (by_number | by_name).get(composed(wanted).strip().casefold())
    if found is None:
        hint = did_you_mean(wanted, names) or _sheets_hint(names)
        raise SimeqError(f"{source} has no sheet '{wanted}'", hint=hint)
    return found


def _read_rows(book: CalamineWorkbook, archive: Archive, name: str) -> list[Record]:
    unread = archive.survey(name)
    rows = [list(map(_text, row)) for row in book.get_sheet_by_name(name).to_python(skip_empty_area=False)]
    width = max([len(rows[0]) if rows else 0, *(column + 1 for _, column in unread)])
    rows += [[] for _ in range(len(rows), max((row + 1 for row, _ in unread), default=0))]
    for cells in rows:
        cells += [""] * (width - len(cells))
    for (row, column), text in unread.items():
        rows[row][column] = text
    return [(number, cells) for number, cells in enumerate(rows, 1) if any(cells)]


def _text(value: object) -> str:
    if isinstance(value, str):
        return composed(value).replace("\u200b", "").replace("\ufeff", "").strip()
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        text = repr(value).removesuffix(".0")
        return Stored(text) if is_number(text) else text
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        return str(value.date())
    return str(value)
