"""Excel's binary workbooks, written here record by record as [MS-XLSB] lays them out."""

import io
import struct
import zipfile

import pytest
from readers.reading import columns, read

DIVISION_BY_ZERO, NOT_AVAILABLE = b"\x07", b"\x2a"
LINKS = '<Relationships><Relationship Id="rId1" Target="worksheets/sheet1.bin"/></Relationships>'


def packed(number):
    return bytes([number]) if number < 128 else bytes([number % 128 + 128, number // 128])


def record(kind, body=b""):
    return packed(kind) + packed(len(body)) + body


def wide(text):
    return struct.pack("<I", len(text)) + text.encode("utf-16-le")


def cell(column, value, error_record):
    place = struct.pack("<II", column, 0)
    if isinstance(value, bytes):
        return record(error_record, place + value + bytes(10 if error_record == 11 else 0))
    return (
        record(6, place + wide(value))
        if isinstance(value, str)
        else record(5, place + struct.pack("<d", value))
    )


def binary_workbook(rows, error_record):
    sheet = record(129) + record(148, struct.pack("<4I", 0, len(rows) - 1, 0, len(rows[0]) - 1)) + record(145)
    for number, row in enumerate(rows):
        sheet += record(0, struct.pack("<I", number) + bytes(13))
        sheet += b"".join(cell(column, value, error_record) for column, value in enumerate(row))
    book = record(156, struct.pack("<II", 0, 1) + wide("rId1") + wide("data")) + record(144) + record(132)
    raw = io.BytesIO()
    with zipfile.ZipFile(raw, "w") as archive:
        archive.writestr("xl/workbook.bin", book)
        archive.writestr("xl/_rels/workbook.bin.rels", LINKS)
        archive.writestr("xl/worksheets/sheet1.bin", sheet + record(146) + record(130))
    return raw.getvalue()


@pytest.mark.parametrize("error_record", [3, 11])
@pytest.mark.parametrize(("error", "warnings"), [(DIVISION_BY_ZERO, ["error-cells"]), (NOT_AVAILABLE, [])])
def test_an_error_cell_is_missing_and_gets_a_warning_unless_it_says_so(error_record, error, warnings):
    long_name = "y" * 100  # its record's size takes two bytes
    table = read(binary_workbook([["x", long_name], [1, 2.5], [3, error], [5, 6.5]], error_record))
    assert columns(table) == {"x": [1, 3, 5], long_name: [2.5, None, 6.5]}
    assert [warning.kind for warning in table.warnings] == warnings
