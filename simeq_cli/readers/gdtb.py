"""Read gretl's binary data files: the plain kind written since 2021, and the zipped kind before it."""

from __future__ import annotations

import io
import struct
from typing import Any

import numpy as np

from simeq_cli.arrays import Floats
from simeq_cli.errors import SimeqError
from simeq_cli.readers.content import Content, damaged
from simeq_cli.readers.gdt import Document, GretlTable, numbered_date
from simeq_cli.readers.table import ReadOptions, Table
from simeq_cli.readers.xlsx_archive import checked_zip

_SPECIAL_TIME_SERIES = 5
_KINDS = {0: "cross-section", 1: "time-series", 2: "stacked-time-series", _SPECIAL_TIME_SERIES: "time-series"}
_DESCRIPTOR_BYTES = 112  # for each variable; nothing in them bears on its values


def read(content: Content, options: ReadOptions) -> Table:
    raw, document = content.whole(), Document(content.source)
    try:
        values = _read_zipped(raw, document) if raw.startswith(b"PK") else _PlainFile(raw).read_into(document)
    except SimeqError:
        raise
    except Exception:  # struct, zipfile, zlib and NumPy each have their own
        raise damaged(content.source, "gretl") from None
    # Older versions mark a missing value by the largest number.
    return GretlTable(document, np.where(values == np.finfo(float).max, np.nan, values), options)


def _read_zipped(raw: bytes, document: Document) -> Floats:
    archive = checked_zip(raw, document.source)
    document.parse(archive.read("data.xml"))
    values, mark_bytes = archive.read("data.bin"), 24
    kind = ">f8" if b"big" in values[:mark_bytes] else "<f8"
    return np.frombuffer(values, kind, offset=mark_bytes).reshape(len(document.names), -1)


class _PlainFile(io.BytesIO):
    """A header, the names, their descriptors, the values variable by variable, and then all the text."""

    def read_into(self, document: Document) -> Floats:
        version, is_big_endian, series, rows, has_labels, kind, frequency, start = self._numbers("14x7i4xd")
        string_series, descriptions, has_notes, time_frequency, time_start, has_groups = self._numbers("4ifi")
        document.names = [self._text() for _variable in range(series - 1)]  # the constant is not stored
        self.read(_DESCRIPTOR_BYTES * len(document.names))
        values = np.frombuffer(self.read(8 * rows * len(document.names)), "<f8").reshape(-1, rows)
        if has_labels:
            document.labels = [self._text() for _row in range(rows)]
        for _variable in range(descriptions):
            self._text(skipped=8)
        for _variable in range(string_series):
            number, count = self._numbers("2i")
            document.strings[document.names[number - 1]] = [self._text(skipped=4) for _ in range(count)]
        if has_notes:
            self._text(skipped=4)
        stated = document.attributes
        stated["group-names"] = self._text(skipped=4) if has_groups else ""
        stated["type"], stated["startobs"] = _KINDS[kind], numbered_date(frequency, f"{start:.9g}")
        stated["frequency"] = f"special:{frequency}" if kind == _SPECIAL_TIME_SERIES else str(frequency)
        if time_frequency and time_start:
            stated["time-frequency"], stated["time-start"] = str(time_frequency), f"{time_start:.6g}"
        # A file that ends just here has the layout assumed.
        if self.read(1) or version != 1 or is_big_endian or len(values) != len(document.names):
            raise ValueError
        return values

    def _numbers(self, layout: str) -> tuple[Any, ...]:
        return struct.unpack(f"<{layout}", self.read(struct.calcsize(f"<{layout}")))

    def _text(self, skipped: int = 0) -> str:
        """Text that ends in a zero byte, after some bytes that say whose it is or how long."""
        start, raw = self.tell() + skipped, self.getvalue()
        self.seek(raw.index(b"\0", start) + 1)
        return raw[start : self.tell() - 1].decode(errors="replace")
