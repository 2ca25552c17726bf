"""A data file by itself, without a script."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from simeq_cli.data.description import DataDescription, describe
from simeq_cli.data.files import find_data_file, open_table
from simeq_cli.data.source import DataSource
from simeq_cli.readers.table import ReadOptions
from simeq_cli.script.opening import Guard


def describe_data(
    data: Any,
    *,
    names: Iterable[str] = (),
    data_dirs: Sequence[str | os.PathLike[str]] = (),
    guard: Guard | None = None,
    **reading: str | int | None,
) -> DataDescription:
    """How simeq reads some data, and each column's type, missing count and summary statistics.

    `data` is a path, which is looked for as `open` does, or a DataFrame or a mapping of columns. `names` are
    those that a script would use, which choose the sheet, the header and the orientation. `guard` is shown
    the file before it is read. `reading` takes the options of `open`: sheet, encoding, delimiter, decimal,
    missing, header_row, data_rows, transpose, totals, date_column and date_order.
    """
    options = ReadOptions(**{name: str(value) for name, value in reading.items() if value is not None})
    if isinstance(data, str | os.PathLike):
        data = Path(data)
        if not os.path.exists(data):
            data = find_data_file(str(data), Path(), list(map(Path, data_dirs)))
        if guard is not None:
            guard([data])
    return describe(DataSource(open_table(data, options, names), options))
