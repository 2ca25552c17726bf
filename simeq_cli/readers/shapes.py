"""Tables whose rows are not observations: cross-products, and dates across the columns."""

from __future__ import annotations

import re
from collections.abc import Sequence

from simeq_cli.data.dates import are_successive_dates
from simeq_cli.errors import SimeqError
from simeq_cli.readers.cells import is_number, is_word

TRANSPOSE = "transpose the table, so that each date has a row and each variable a column"
TITLE_ROWS = 10


def refuse_cross_products(rows: Sequence[list[str]], source: str) -> None:
    """`rows` are the first that are not empty."""
    for at, header in enumerate(rows[:TITLE_ROWS]):
        names = [cell.casefold() for cell in header if cell]
        if len(names) > 1 and all(map(is_word, names)) and _is_square(names, rows[at + 1 :]):
            raise SimeqError(
                f"{source} is a table of cross-products: it has a row for each of its columns",
                hint="open it with --moments --nobs=N, and --centered if the means are taken out",
            )


def _is_square(names: list[str], below: Sequence[list[str]]) -> bool:
    rows = [[cell for cell in cells if cell] for cells in below if any(map(is_number, cells))]
    labels = [cells[0].casefold() for cells in rows]
    # The corner may hold a word, and only the first rows of a wide table are at hand.
    for variables in (names, names[1:]):
        if labels == variables[: len(labels)] and len(labels) >= max(2, min(len(variables), 8)):
            return True
    return len(rows) == len(names) > 2 and rows == [list(column) for column in zip(*rows, strict=False)]


def has_dates_across(cells: Sequence[str]) -> bool:
    """Whether a row ends in a run of dates, after any labels."""
    filled = [cell for cell in cells if cell]
    if not filled or not re.search(r"(1[89]|20)\d\d", filled[-1]):
        return False
    return are_successive_dates(filled[-max(3, min(len(filled) // 2, 24)) :])
