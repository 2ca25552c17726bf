"""Read SPSS's .sav and SAS's .sas7bdat and .xpt files, through pyreadstat."""

from __future__ import annotations

import tempfile
from pathlib import Path

from simeq_cli.readers.content import Content, damaged, optional_library
from simeq_cli.readers.frame import table_from_frame
from simeq_cli.readers.memory import value_labels
from simeq_cli.readers.table import ReadOptions, Table

# By the file's first byte.
_FORMATS = {b"$": ("SPSS", "read_sav"), b"H": ("SAS", "read_xport"), b"\0": ("SAS", "read_sas7bdat")}


def read(content: Content, options: ReadOptions) -> Table:
    format, function = _FORMATS[content.head[:1]]
    library = optional_library("pyreadstat", content.source)
    with tempfile.TemporaryDirectory() as folder:
        file = content.path_or_bytes()
        if isinstance(file, bytes):  # the library takes only a path
            Path(folder, "data").write_bytes(file)
            file = Path(folder, "data")
        try:
            frame, about = getattr(library, function)(str(file), encoding=options.encoding)
        except Exception:  # the library has several kinds of error, and lets others through
            raise damaged(content.source, format) from None
    table = table_from_frame(frame, content.source, options)
    table.reading.facts["format"] = format
    table.meanings = {name: value_labels(labels) for name, labels in about.variable_value_labels.items()}
    return table
