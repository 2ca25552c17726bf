"""Open a data file as a table. The format is told from the content, then from the name.

The module of a format is imported only when a file needs it.
"""

from __future__ import annotations

import re
from collections.abc import Iterable
from importlib import import_module
from pathlib import Path

from simeq_cli.decoding import detect_encoding
from simeq_cli.errors import SimeqError
from simeq_cli.messages import Message, _
from simeq_cli.readers.content import Content
from simeq_cli.readers.grid import Grid
from simeq_cli.readers.search import find_table
from simeq_cli.readers.table import Moments, ReadOptions, Table
from simeq_cli.readers.wide import oriented

# How a file starts, and the module of this package whose `read(content, options)` takes it.
_SIGNATURES = {
    rb"gretl-purebin|PK\x03\x04(?s:.{26})data\.(xml|bin)": "gdtb",
    rb"PK\x03\x04|\xd0\xcf\x11\xe0": "workbook",
    rb"PAR1[\x00-\x1f]": "parquet",
    rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01[\x00-\x1f]": "stata",
    rb"\$FL[23]@|\x00{12}\xc2\xea\x81\x60|HEADER RECORD\*{7}LIB": "spss_sas",
    rb"RD[XA][23]\n|X\n\x00\x00\x00": "r",
    rb"(?s:\W*<.*gretldata)": "gdt",
}
# Text is text under any name; the name says whose damaged file anything else is.
_SUFFIXES = {".xlsx": "workbook", ".xls": "workbook", ".parquet": "parquet", ".dta": "stata", ".gdt": "gdt"}
_UNREAD_FORMATS = {
    rb"%PDF-": "PDF",
    rb"New MicroTSP Workfile|EViews File": "EViews",
    rb"\x28\xb5\x2f\xfd": "Zstandard",
    rb"7z\xbc\xaf": "7-Zip",
    rb"Rar!\x1a": "RAR",
    rb"(?i:\W*<(!doctype|html|table|meta|head))": "HTML",
    rb"\W*<\?xml": "XML",
}


def read_table(origin: Path | bytes, source: str, options: ReadOptions, names: Iterable[str] = ()) -> Table:
    """The table in a file, or in its bytes. `source` is what messages call it.

    The `names` that a script uses choose the sheet, the header and the orientation.
    """
    content, wanted = Content(origin, source), frozenset(names)
    reader = _reader(content, options)
    if reader in ("text", "workbook"):
        table = find_table(_grids(content, reader, options), options, wanted)
    elif reader == "r":
        table = import_module(f"{__name__}.r").read(content, options, wanted)
    else:
        table = import_module(f"{__name__}.{reader}").read(content, options)
    return oriented(table, options, wanted)


def read_moments(origin: Path | bytes, source: str, options: ReadOptions) -> Moments:
    """The table of cross-products in a file, or in its bytes."""
    from simeq_cli.readers.moments import find_moments

    content = Content(origin, source)
    reader = _reader(content, options)
    if reader not in ("text", "workbook"):
        message = Message(
            "wrong-format",
            "a table of cross-products is read from text or a workbook, and {source} is neither",
            source=source,
        )
        raise SimeqError(message, hint=_("save it as CSV; or, if it holds observations, leave out --moments"))
    return find_moments(_grids(content, reader, options), options)


def _grids(content: Content, reader: str, options: ReadOptions) -> list[Grid]:
    if reader == "workbook":
        from simeq_cli.readers.workbook import read_sheets

        return read_sheets(content, options.sheet)
    from simeq_cli.readers.delimited import DelimitedText

    return [DelimitedText(content, options)]


def _reader(content: Content, options: ReadOptions) -> str:
    reader = next((name for mark, name in _SIGNATURES.items() if re.match(mark, content.head)), None)
    reader = reader or _reader_by_name(content)
    has_lines = reader in ("text", "workbook")
    for option, value, applies in (
        ("--sheet", options.sheet, reader in ("workbook", "r")),
        ("--header-row", options.header_row, has_lines),
        ("--data-rows", options.data_rows, has_lines),
    ):
        if value is not None and not applies:
            message = Message(
                "needless-option",
                "{option} does not apply to the format of {source}",
                option=option,
                source=content.source,
            )
            raise SimeqError(message, hint=_("leave out {option}", option=option))
    return reader


def _reader_by_name(content: Content) -> str:
    suffix = Path(content.source.lower().removesuffix(".gz")).suffix
    if suffix == ".gdt" and b"<" in content.head[:8]:
        return "gdt"
    unread = next((name for mark, name in _UNREAD_FORMATS.items() if re.match(mark, content.head)), None)
    if unread or suffix in (".wf1", ".wf2"):
        message = Message(
            "wrong-format",
            "{source} is in the {format} format, which simeq does not read",
            source=content.source,
            format=unread or "EViews",
        )
        raise SimeqError(message, hint=_("save the data as CSV or .xlsx"))
    is_binary = b"\0" in content.head and detect_encoding(content.head) is None
    return _SUFFIXES.get(suffix, "text") if is_binary else "text"
