"""The two parsers that turn plain rows of text into columns: the standard library's, and polars."""

from __future__ import annotations

import csv
import math
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import chain, compress
from typing import Any, NamedTuple

import numpy as np

from simeq_cli.readers.table import Labels


class ColumnRequest(NamedTuple):
    """How rows are split, and the positions that are wanted, in rising order."""

    delimiter: str
    width: int
    numeric: Sequence[int]
    textual: Sequence[int]
    missing: Collection[str] = ()  # looking for these marks slows every cell


def parse_with_python(rows: bytes, request: ColumnRequest) -> dict[int, Any] | None:
    """An array for each numeric column and a list for each textual; None if a row or a cell does not fit."""
    lines, delimiter = rows.decode().split("\n")[:-1], request.delimiter
    records: Iterable[list[str]] = (line.split(delimiter) for line in lines)
    if b'"' in rows:
        records = csv.reader(lines, delimiter=delimiter)
    is_numeric = np.isin(range(request.width), request.numeric).tolist()
    texts: dict[int, Any] = {position: [] for position in request.textual}
    missing = {"", *request.missing}

    def numeric_rows() -> Iterator[Iterable[str]]:
        """Each row's numeric cells. It fills `texts` as it goes, so that no row is kept whole."""
        for cells in records:
            if len(cells) != request.width:
                raise ValueError(cells)
            for position, column in texts.items():
                column.append(cells[position])
            yield cells if len(request.numeric) == len(cells) else compress(cells, is_numeric)

    def careful_float(cell: str) -> float:
        if cell in missing:
            return math.nan
        if "_" in cell or not cell.isascii():  # Python would take 1_0, and the digits of other scripts
            raise ValueError(cell)
        return float(cell)

    number = careful_float if request.missing or b"_" in rows or not rows.isascii() else float
    try:
        values = np.fromiter(map(number, chain.from_iterable(numeric_rows())), float)
    except (ValueError, csv.Error):
        return None
    table = values.reshape(len(lines), len(request.numeric))
    return texts | dict(zip(request.numeric, table.T, strict=True))


def parse_with_polars(rows: bytes, request: ColumnRequest) -> dict[int, Any] | None:
    """The same, with a column of polars for each textual. It refuses a long row, but fills a short one."""
    import polars as pl

    numeric = set(request.numeric)
    try:
        columns = pl.read_csv(
            rows,
            has_header=False,
            schema={str(at): pl.Float64 if at in numeric else pl.String for at in range(request.width)},
            separator=request.delimiter,
            quote_char='"' if b'"' in rows else None,
            null_values=list(request.missing) or None,
        ).get_columns()
    except (pl.exceptions.PolarsError, OSError):
        return None
    # As categories, labels take a fraction of the memory.
    texts: dict[int, Any] = {at: columns[at].fill_null("").cast(pl.Categorical) for at in request.textual}
    return texts | {position: columns[position].to_numpy() for position in numeric}


def with_marks_swapped(cells: Any) -> Any:
    """A column of text from either parser, with its points and commas changing places."""
    if isinstance(cells, list):
        swap = str.maketrans(".,", ",.")
        return [cell.translate(swap) for cell in cells]
    return cells.cast(str).str.replace_many([".", ","], [",", "."]).cast(cells.dtype)


def labels_by_polars(parts: Sequence[Any]) -> Labels:
    """The codes of a column that came in batches, without a string for each row."""
    import polars as pl

    column = pl.concat([pl.Series("cells", part, pl.Categorical) for part in parts])
    levels = column.unique(maintain_order=True)
    numbers = levels.to_physical().to_numpy()  # polars numbers the categories of all columns together
    codes = np.zeros(numbers.max(initial=0) + 1, np.int64)
    codes[numbers] = np.arange(len(numbers))
    return Labels(levels.to_list(), codes[column.to_physical().to_numpy()])
