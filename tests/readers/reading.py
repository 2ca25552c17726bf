"""Short ways to read data given in a test."""

import io
import math

from simeq_cli.data.files import Piped, open_table
from simeq_cli.readers import bulk, delimited, gdt, parquet, read_table, stata
from simeq_cli.readers.content import Content
from simeq_cli.readers.table import ReadOptions

BULK_PARSERS = ["python", "polars"]


def read(data, source="data.csv", names=(), **options):
    """As the readers give it, totals and all."""
    return read_table(data.encode() if isinstance(data, str) else data, source, ReadOptions(**options), names)


def opened(data, names=(), **options):
    """As a script gets it."""
    return open_table(Piped(data.encode() if isinstance(data, str) else data), ReadOptions(**options), names)


def reader_of(module):
    return lambda origin, source: module.read(Content(origin, source), ReadOptions())


read_gdt, read_parquet, read_stata = map(reader_of, (gdt, parquet, stata))


def column(table, name):
    """A column as a list, with None where missing, so that lists compare equal."""
    return [None if math.isnan(value) else value for value in table.numbers(name).tolist()]


def columns(table, names=None):
    return {name: column(table, name) for name in names or table.names}


def use_parser(monkeypatch, parser, piece_bytes):
    """Any `parser` that is not among BULK_PARSERS leaves the file to be split row by row."""
    monkeypatch.setattr(delimited, "PIECE_BYTES", piece_bytes)
    monkeypatch.setattr(delimited, "LARGE_BYTES", 0 if parser in BULK_PARSERS else 10**9)
    monkeypatch.setattr(delimited, "POLARS_BYTES", 0 if parser == "polars" else 10**9)
    monkeypatch.setattr(bulk, "_PART_BYTES", 30)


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
