"""A table as measured columns, and how to fit them to a width. Shared by the writers."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Callable, Collection, Mapping, Sequence
from itertools import chain, zip_longest
from math import ceil
from typing import NamedTuple, TypeAlias

from simeq_cli.report.blocks import Cell, Facts, Formula, Grid, Number
from simeq_cli.report.writers.numbers import split_at_point

Figure: TypeAlias = "tuple[str, str]"  # before the decimal point, and from it on

_EASY_PROSE = 20
_NARROWEST_PROSE = 12


class TableColumn(NamedTuple):
    """`whole` and `tail` are the widths of its figures on either side of the decimal point."""

    header: str
    cells: Sequence[str | Figure]
    whole: int
    tail: int
    star_room: int  # the part of `tail` that holds only the stars of p-values
    latex: Mapping[int, str]  # by row, the source of the cells that are formulas
    centres_words: bool

    @property
    def numeric(self) -> bool:
        return self.whole > 0

    def is_set_as_figure(self, text: str) -> bool:
        """Whether a short word among figures, such as `inf`, ends where their decimal points stand."""
        return not self.centres_words and 0 < len(text) <= self.whole

    @property
    def texts(self) -> list[str]:
        return [cell for cell in self.cells if isinstance(cell, str)]


class Part(NamedTuple):
    """What one part of a table shows, by position in the whole."""

    columns: Sequence[int]
    rows: Sequence[int]
    breaks: Collection[int]


def grid_columns(grid: Grid, digits: int) -> list[TableColumn]:
    """The columns of `grid`, with its figures rounded and measured."""
    transposed = zip_longest(grid.header, *grid.rows, fillvalue="")
    return [_column(str(header), cells, digits, grid.for_paper) for header, *cells in transposed]


def fact_columns(facts: Facts, digits: int, across: int) -> list[TableColumn]:
    """Labels and values in turn, with `across` facts to a row."""
    items = facts.items
    rows = [list(chain(*items[start : start + across])) for start in range(0, len(items), across)]
    return grid_columns(Grid((), rows), digits)


def _column(header: str, cells: Sequence[Cell], digits: int, centres_words: bool) -> TableColumn:
    shown = [split_at_point(cell, digits) if isinstance(cell, Number) else str(cell) for cell in cells]
    bare_tail = max((len(cell[1]) for cell in shown if not isinstance(cell, str)), default=0)
    whole = tail = star_room = 0
    for row, cell in enumerate(cells):
        if not isinstance(cell, Number):
            continue
        before, after = shown[row][0], shown[row][1]
        if cell.stars:
            if cell.kind == "p":
                after = after.ljust(bare_tail + 1)
                star_room = max(star_room, cell.stars + 1)
            after += "*" * cell.stars
            shown[row] = before, after
        whole, tail = max(whole, len(before)), max(tail, len(after))
    latex = {row: cell.latex for row, cell in enumerate(cells) if isinstance(cell, Formula)}
    return TableColumn(header, shown, whole, tail, star_room, latex, centres_words)


def natural_width(column: TableColumn, measure: Callable[[str], int]) -> int:
    """The width at which nothing wraps."""
    header = measure(column.header) + column.star_room
    return max(column.whole + column.tail, header, *map(measure, column.texts))


def fitted_widths(columns: Sequence[TableColumn], room: int, measure: Callable[[str], int]) -> list[int]:
    """Widths that add up to `room` or less, as far as wrapping prose and headers can bring that about."""
    widths = [natural_width(column, measure) for column in columns]
    if sum(widths) <= room:
        return widths
    floors = [_wrapped_width(column, measure, _NARROWEST_PROSE) for column in columns]
    if sum(floors) > room:  # cramped prose would not spare the table a split
        floors = [_wrapped_width(column, measure, _EASY_PROSE) for column in columns]
    for _ in range(sum(widths) - room):
        yielding = [index for index, floor in enumerate(floors) if widths[index] > floor]
        if not yielding:
            break
        widths[max(yielding, key=widths.__getitem__)] -= 1
    return widths


def _wrapped_width(column: TableColumn, measure: Callable[[str], int], narrowest: int) -> int:
    header = max(map(measure, column.header.split(" "))) + column.star_room
    texts = column.texts
    prose = min(narrowest, max(map(measure, texts), default=0))
    words = (measure(word) for text in texts for word in text.split(" "))
    return max(column.whole + column.tail, header, prose, *words)


def column_groups(widths: Sequence[int], stubs: int, room: int, gap: int) -> list[list[int]]:
    """The columns of each part of a table split to fit `room`. Every part starts with the stubs."""
    stubs = min(stubs, len(widths))

    def split(most: int) -> list[list[int]]:
        groups = [list(range(stubs))]
        for index in range(stubs, len(widths)):
            group = groups[-1]
            needed = sum(widths[member] + gap for member in group) + widths[index]
            if len(group) > stubs and (needed > room or len(group) - stubs == most):
                groups.append(list(range(stubs)))
            groups[-1].append(index)
        return groups

    fullest = split(len(widths))
    # Parts of equal size read better than a last part with one stray column.
    even = split(ceil((len(widths) - stubs) / len(fullest)))
    return even if len(even) == len(fullest) else fullest


def table_parts(columns: Sequence[TableColumn], groups: Sequence[Sequence[int]], grid: Grid) -> list[Part]:
    """A part leaves out the rows whose cells all lie in other parts."""
    rows = range(len(columns[0].cells) if columns else 0)
    if len(groups) == 1:
        return [Part(groups[0], rows, set(grid.breaks) - {0})]
    filled = [
        {row for row in rows if any(columns[index].cells[row] for index in group[grid.stubs :])}
        for group in groups
    ]
    filled[0] |= set(rows).difference(*filled)  # a row with no cells at all stands in the first part
    parts = []
    for group, own_rows in zip(groups, filled, strict=True):
        kept = sorted(own_rows.union(range(grid.header_rows)))
        positions = (bisect_left(kept, row) for row in grid.breaks)
        parts.append(Part(group, kept, {kept[at] for at in positions if 0 < at < len(kept)}))
    return parts
