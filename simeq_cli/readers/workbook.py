"""The sheets of a workbook: .xlsx, .xlsb, .xls or .ods."""

from __future__ import annotations

import datetime
import io
import re
from collections.abc import Iterator

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from simeq_cli.decoding import composed
from simeq_cli.errors import Diagnostic, SimeqError
from simeq_cli.messages import Message, _
from simeq_cli.readers.cells import Stored, is_number
from simeq_cli.readers.content import Content
from simeq_cli.readers.grid import Grid
from simeq_cli.readers.layout import Record
from simeq_cli.readers.table import chosen_sheet
from simeq_cli.readers.xlsx_archive import Archive

# An error other than #N/A in an .xls file: a BoolErr record, or a Formula record's result ([MS-XLS] 2.4).
_XLS_ERROR = re.compile(
    rb"(?s)\x05\x02\x08\x00.{6}[\x00\x07\x0f\x17\x1d\x24]\x01"
    rb"|\x06\x00.{8}\x02\x00[\x00\x07\x0f\x17\x1d\x24]\x00{3}\xff\xff"
)


class Sheet(Grid):
    def __init__(self, source: str, name: str, rows: list[Record]) -> None:
        self.source, self._rows = source, rows
        self.facts = {"format": "workbook", "sheet": name}

    def records(self, start: int = 1) -> Iterator[Record]:
        return (record for record in self._rows if record[0] >= start)


def read_sheets(content: Content, wanted: str | None) -> list[Grid]:
    """The sheet that is `wanted`, or else all the visible ones."""
    try:
        return _read_sheets(content.whole(), content.source, wanted)
    except (SimeqError, KeyboardInterrupt, MemoryError):
        raise
    except BaseException:  # zipfile, expat and calamine each have their own, and a Rust panic is no Exception
        message = Message(
            "damaged-file", "{source} is a damaged workbook, or has a password", source=content.source
        )
        hint = _("open it in a spreadsheet, and save it again as .xlsx or CSV")
        raise SimeqError(message, hint=hint) from None


def _read_sheets(raw: bytes, source: str, wanted: str | None) -> list[Grid]:
    archive = Archive(raw, source) if raw.startswith(b"PK") else None
    book = CalamineWorkbook.from_filelike(io.BytesIO(raw))
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    visible = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]
    names = (
        (visible or [sheets[0].name]) if wanted is None else [chosen_sheet(wanted, book.sheet_names, source)]
    )
    grids: list[Grid] = []
    for name in names:
        rows = _read_rows(book, name, archive.survey(name) if archive else {})
        place = _("{source}, sheet '{name}'", source=source, name=name)
        grids.append(Sheet(str(place) if len(sheets) > 1 else source, name, rows))
    if archive.has_hidden_errors() if archive else _XLS_ERROR.search(raw):
        message = Message(
            "error-cells", "{source} has errors such as #DIV/0!, which may be misread", source=source
        )
        for grid in grids:
            grid.warnings = [
                Diagnostic(message, hint=_("correct them, or save it as .xlsx to be told where"))
            ]
    return grids


def _read_rows(book: CalamineWorkbook, name: str, unread: dict[tuple[int, int], str]) -> list[Record]:
    """`unread` has, by row and column, the text of the cells that calamine gives as empty."""
    rows = [list(map(_text, row)) for row in book.get_sheet_by_name(name).to_python(skip_empty_area=False)]
    width = max([len(rows[0]) if rows else 0, *(column + 1 for _row, column in unread)])
    for (row, column), text in unread.items():
        rows += [[] for _added in range(len(rows), row + 1)]
        rows[row] += ["" for _added in range(len(rows[row]), column + 1)]
        rows[row][column] = text
    for cells in rows:
        cells += ["" for _added in range(len(cells), width)]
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
