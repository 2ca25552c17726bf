"""Short ways to read data given in a test."""

import io
import math

from simeq_cli.readers import bulk, delimited, table_from_bytes
from simeq_cli.readers.table import ReadOptions


def read(data, source="data.csv", **options):
    return table_from_bytes(data.encode() if isinstance(data, str) else data, source, ReadOptions(**options))


def column(table, name):
    """A column as a list, with None where missing, so that lists compare equal."""
    return [None if math.isnan(value) else value for value in table.numbers(name).tolist()]


def columns(table, names=None):
    return {name: column(table, name) for name in names or table.names}


def use_parser(monkeypatch, parser, piece_bytes):
    monkeypatch.setattr(delimited, "PIECE_BYTES", piece_bytes)
    monkeypatch.setattr(delimited, "BULK_FROM_BYTES", 10**9 if parser == "splitter" else 0)
    monkeypatch.setattr(bulk, "_PART_BYTES", 30)
    monkeypatch.setattr(bulk, "POLARS_FROM_BYTES", 0 if parser == "polars" else 10**9)
    monkeypatch.setattr(bulk, "POLARS_AS_SECOND_FROM_BYTES", 0 if parser == "polars" else 10**9)


def workbook(edit=lambda book: None, **sheets):
    import openpyxl

    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    edit(book)
    book.save(saved := io.BytesIO())
    return saved.getvalue()
