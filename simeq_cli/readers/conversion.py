"""A column's cells as numbers, in any format."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from simeq_cli.arrays import Floats, Ints
from simeq_cli.messages import Message, _
from simeq_cli.readers.cells import UNITS, Notation, to_numbers
from simeq_cli.readers.table import Table


def from_text(
    table: Table, name: str, column: Sequence[str], rows: Ints | slice, notation: Notation
) -> Floats:
    """Some `rows` of the cells of the column `name`. The bad cells of other rows are overlooked."""
    chosen = np.arange(len(column))[rows].tolist()
    cells = [column[row] for row in chosen]
    values = to_numbers(cells, notation, lambda at: table.cell_place(name, chosen[at]))
    joined = "".join(cells)
    signs = [sign for sign in UNITS if sign in joined]
    if signs and (len(signs) > 1 or joined.count(signs[0]) < np.count_nonzero(np.nan_to_num(values))):
        place = table.column_place(name)
        message = Message("mixed-units", "{place}: only some cells have {sign}", place=place, sign=signs[0])
        table.warn(
            message, _("the sign is dropped, so that 5% is read as 5; see that all cells are in one unit")
        )
    return values
