"""Open a data file as a table. The format is told from the content, then from the name."""

from __future__ import annotations

import re
from pathlib import Path
from typing import TYPE_CHECKING

from simeq_cli.errors import SimeqError
from simeq_cli.readers.cells import stated_notation
from simeq_cli.readers.content import Content
from simeq_cli.readers.table import Moments, ReadOptions, Table

if TYPE_CHECKING:
    from simeq_cli.readers.grid import Grid

_SIGNATURES = {
    "xlsx": rb"PK\x03\x04",
    "parquet": rb"PAR1[\x00-\x1f]",
    "stata": rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01[\x00-\x1f]",
    "gdt": rb"(?s:\W*<.*gretldata)",
}
_SUFFIXES = {".xlsx": "xlsx", ".xlsm": "xlsx", ".parquet": "parquet", ".dta": "stata", ".gdt": "gdt"}
_UNREAD_FORMATS = {
    rb"\xd0\xcf\x11\xe0": "an old .xls workbook, or one with a password",
    rb"%PDF-": "a PDF document",
    rb"\$FL[23]@": "an SPSS file",
    rb"RD[XA][23]\n|X\n\x00\x00\x00": "an R data file",
    rb"BZh\d1AY|\xfd7zXZ|\x28\xb5\x2f\xfd|7z\xbc\xaf|Rar!\x1a|\x1f\x8b": "an archive other than plain gzip",
    rb"(?i:\W*<(\?xml|!doctype|html|table))": "a web page or an XML document",
}


def open_table(path: Path, options: ReadOptions) -> Table:
    return _table(Content(path, str(path)), options)


def table_from_bytes(raw: bytes, source: str, options: ReadOptions) -> Table:
    return _table(Content(raw, source), options)


def open_moments(path: Path, options: ReadOptions) -> Moments:
    return _moments(Content(path, str(path)), options)


def moments_from_bytes(raw: bytes, source: str, options: ReadOptions) -> Moments:
    return _moments(Content(raw, source), options)


def _table(content: Content, options: ReadOptions) -> Table:
    form = _format(content, options)
    if form == "gdt":
        from simeq_cli.readers.gdt import read_gdt

        return read_gdt(content.whole(), content.source)
    if form == "stata":
        from simeq_cli.readers.stata import read_stata

        return read_stata(content.whole(), content.source, options.decimal)
    if form == "parquet":
        from simeq_cli.readers.parquet import read_parquet

        return read_parquet(content.path_or_bytes(), content.source, options.decimal)
    from simeq_cli.readers.grid import GridTable

    return GridTable(_grid(content, form, options), stated_notation(options.decimal))


def _moments(content: Content, options: ReadOptions) -> Moments:
    from simeq_cli.readers.moments import read_moments

    form = _format(content, options)
    if form not in ("text", "xlsx"):
        message = (
            f"a table of cross-products is read from text or a workbook, and {content.source} is neither"
        )
        raise SimeqError(message, hint="save it as CSV; or, if it holds observations, leave out --moments")
    return read_moments(_grid(content, form, options), stated_notation(options.decimal))


def _grid(content: Content, form: str, options: ReadOptions) -> Grid:
    if form == "xlsx":
        from simeq_cli.readers.xlsx import Sheet

        return Sheet(content.whole(), content.source, options.sheet)
    from simeq_cli.readers.delimited import DelimitedText

    return DelimitedText(content, options)


def _format(content: Content, options: ReadOptions) -> str:
    form = next((form for form, mark in _SIGNATURES.items() if re.match(mark, content.head)), None)
    form = form or _format_by_name(content)
    if options.sheet is not None and form != "xlsx":
        raise SimeqError(f"{content.source} is not a workbook, so it has no sheets", hint="leave out --sheet")
    return form


def _format_by_name(content: Content) -> str:
    """Text is text under any name; the name says whose damaged file anything else is."""
    named = _SUFFIXES.get(Path(content.source.lower().removesuffix(".gz")).suffix, "text")
    if named == "gdt" and b"<" in content.head[:8]:
        return named
    for mark, what in _UNREAD_FORMATS.items():
        if re.match(mark, content.head):
            message = f"{content.source} is {what}, which simeq does not read"
            raise SimeqError(message, hint="save the data as CSV or .xlsx")
    return named if b"\0" in content.head else "text"
