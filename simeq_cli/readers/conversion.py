"""A column's cells as numbers, in any format, with a warning where they may not mean what they say."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from simeq_cli.arrays import Floats, Ints
from simeq_cli.messages import Message, _
from simeq_cli.readers.cells import UNITS, Notation, plain_number, to_numbers
from simeq_cli.readers.table import Table

NO_MARKS = "none"  # given as --missing, it says that every number is a value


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


def without_missing(table: Table, values: Floats, notation: Notation) -> Floats:
    """The values with NaN for each of the user's marks that is a number.

    One such as -999 that the user has not given stays a number, with a warning if it is far below the rest.
    """
    if marks := [float(plain) for mark in notation.missing if (plain := plain_number(mark, "."))]:
        values = np.where(np.isin(values, marks), np.nan, values)
    lowest = float(np.fmin.reduce(values, initial=0))
    mark = repr(lowest).removesuffix(".0")
    is_all_nines = mark.startswith("-99") and set(mark) <= set("-9.")
    is_far_out = is_all_nines and not (values[values > lowest] < lowest / 2).any()
    if is_far_out and NO_MARKS not in notation.missing:
        message = Message(
            "possible-missing",
            "{source}: {mark} is read as a number, but looks like a mark for a missing value",
            source=table.source,
            mark=mark,
        )
        table.warn(
            message, _("--missing={mark} reads it as missing, and --missing=none confirms it", mark=mark)
        )
    return values
