"""Chooses one table among the sheets of a workbook, or the parts of a text file."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import islice

from simeq_cli import limits
from simeq_cli.errors import SimeqError
from simeq_cli.messages import Message, _
from simeq_cli.readers.cells import is_number, is_word
from simeq_cli.readers.grid import LAYOUT_HINT, Grid, GridTable
from simeq_cli.readers.layout import Layout, find_layouts, first_records
from simeq_cli.readers.table import ReadOptions, SetAside, Table, other_sheets

_SEARCHED_ROWS, _SEARCHED_CELLS = 2000, 6000  # --header-row reaches a table that starts further down
_TITLE_ROWS = 10


def find_table(grids: Sequence[Grid], options: ReadOptions, wanted: frozenset[str]) -> Table:
    """The first table of those that have the most of the `wanted` names."""
    found = [(grid, layout) for grid in grids for layout in _layouts(grid, options, wanted)]
    if not found:
        source = grids[0].source
        if not any(any(cells) for _line, cells in grids[0].records()):
            message = Message("no-rows", "{source} is empty", source=source)
            raise SimeqError(message, hint=_("it needs a row of column names, then rows of data"))
        message = Message("no-header", "{source} has no row of column names above its numbers", source=source)
        raise SimeqError(message, hint=LAYOUT_HINT)
    grid, layout = max(found, key=lambda pair: pair[1].fit)
    _refuse_cross_products(grid, layout)
    table = GridTable(grid, layout, options, wanted)
    earlier = [other.header for sheet, other in found if sheet is grid and other.header < layout.header]
    table.reading.set_aside += [SetAside("table", grid.place(line), None) for line in earlier]
    rivals = {other.facts.get("sheet"): None for other, its in found if its.numeric and its.fit == layout.fit}
    if len(rivals) > 1:
        table.warnings.append(other_sheets(grid.source, rivals))
    return table


def _layouts(grid: Grid, options: ReadOptions, wanted: frozenset[str]) -> list[Layout]:
    records = grid.records(int(options.header_row or 1))
    rows = list(islice(first_records(records, _SEARCHED_CELLS), _SEARCHED_ROWS))
    if any(len(cells) > limits.DATA_COLUMNS for _line, cells in rows):
        message = Message(
            "too-large",
            "{source} has more than {limit:,} columns, which is the limit",
            source=grid.source,
            limit=limits.DATA_COLUMNS,
        )
        raise SimeqError(message)
    return find_layouts(rows, wanted, options._replace(delimiter=grid.delimiter))


def _refuse_cross_products(grid: Grid, layout: Layout) -> None:
    """Such a table has a row for each of its columns: by their labels, or else by its symmetry."""
    first = (cells for _line, cells in islice(grid.records(layout.header), 2 * _TITLE_ROWS) if any(cells))
    header, *below = ([cell.casefold() for cell in cells if cell] for cells in first)
    rows = [cells for cells in below if any(map(is_number, cells))]
    labels = [cells[0] for cells in rows]
    # The corner may hold a word, and only the first rows of a wide table are at hand.
    is_labelled = any(
        labels == names[: len(labels)] and len(labels) >= max(2, min(len(names), _TITLE_ROWS))
        for names in (header, header[1:])
    )
    is_symmetric = len(rows) == len(header) > 2 and rows == list(map(list, zip(*rows, strict=False)))
    if all(map(is_word, header)) and (is_labelled or is_symmetric):
        message = Message(
            "cross-products",
            "{source} is a table of cross-products: it has a row for each of its columns",
            source=grid.source,
        )
        hint = _("open it with --moments --nobs=N, and --centered if the means are taken out")
        raise SimeqError(message, hint=hint)
