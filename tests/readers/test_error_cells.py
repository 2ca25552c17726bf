"""Calamine does not report the errors in .xls and .ods workbooks."""

import io
import re
import zipfile
from pathlib import Path

import pytest
from readers.reading import read

ODS = "application/vnd.oasis.opendocument.spreadsheet"
OLD = (Path(__file__).parents[1] / "formats" / "files" / "old.xls").read_bytes()


def ods(*rows):
    def cell(value):
        kind = 'string"' if isinstance(value, str) else f'float" office:value="{value}"'
        return f'<table:table-cell office:value-type="{kind}><text:p>{value}</text:p></table:table-cell>'

    body = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
    with zipfile.ZipFile(saved := io.BytesIO(), "w") as archive:
        archive.writestr("mimetype", ODS)
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr("content.xml", f'<book><table:table table:name="S">{body}</table:table></book>')
    return saved.getvalue()


@pytest.mark.parametrize(("cell", "kinds"), [("#DIV/0!", ["error-cells"]), ("#N/A", []), (2.5, [])])
def test_an_error_in_an_ods_workbook_gets_a_warning(cell, kinds):
    table = read(ods(["x", "y"], [1.5, 2], [cell, 3], [4.5, 7]))
    assert [warning.kind for warning in table.warnings] == kinds


def test_an_error_in_an_xls_workbook_gets_a_warning():
    # The record of a row's numbers becomes a BoolErr record for #DIV/0!, and an unknown one to fill the gap.
    row = re.search(rb"(?s)\xbd\x00(.)\x00(\x05\x00.{4})", OLD)
    gap = row[1][0] - 12
    error = b"\x05\x02\x08\x00" + row[2] + b"\x07\x01" + bytes([0xFF, 0x0F, gap, 0]) + bytes(gap)
    edited = OLD[: row.start()] + error + OLD[row.start() + len(error) :]
    assert read(OLD).warnings == []
    assert [warning.kind for warning in read(edited).warnings] == ["error-cells"]
