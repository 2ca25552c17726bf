"""A table as measured columns, and how to fit them to a width. Shared by the writers."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Callable, Collection, Sequence
from itertools import zip_longest
from typing import NamedTuple, TypeAlias

from simeq_cli.report.document import Cell, Facts, Grid, Number
from simeq_cli.report.writers.numbers import split_at_point

Figure: TypeAlias = "tuple[str, str]"  # before the decimal point, and from it on

_EASY_PROSE = 20
_NARROWEST_PROSE = 12


class Column(NamedTuple):
    """`whole` and `tail` are the widths of its figures on either side of the decimal point."""

    header: str
    cells: Sequence[str | Figure]
    whole: int
    tail: int
    star_room: int  # the part of `tail` that holds only the stars of p-values

    @property
    def numeric(self) -> bool:
        return self.whole > 0

    @property
    def texts(self) -> list[str]:
        return [cell for cell in self.cells if isinstance(cell, str)]


class Part(NamedTuple):
    """What one part of a table shows, by position in the whole."""

    columns: Sequence[int]
    rows: Sequence[int]
    breaks: Collection[int]


def grid_columns(grid: Grid, digits: int) -> list[Column]:
    transposed = zip_longest(grid.header, *grid.rows, fillvalue="")
    return [_column(str(header), cells, digits) for header, *cells in transposed]


def fact_columns(facts: Facts, digits: int, across: int) -> list[Column]:
    """Labels and values in turn, with `across` facts to a row."""
    items = facts.items
    rows = [
        [cell for item in items[at : at + across] for cell in item] for at in range(0, len(items), across)
    ]
    return grid_columns(Grid((), rows), digits)


def _column(header: str, cells: Sequence[Cell], digits: int) -> Column:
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
    return Column(header, shown, whole, tail, star_room)


def natural_width(column: Column, measure: Callable[[str], int]) -> int:
    """The width at which nothing wraps."""
    header = measure(column.header) + column.star_room
    return max(column.whole + column.tail, header, *map(measure, column.texts))


def fitted_widths(columns: Sequence[Column], room: int, measure: Callable[[str], int]) -> list[int]:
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


def _wrapped_width(column: Column, measure: Callable[[str], int], narrowest: int) -> int:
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
    even = split(-(-(len(widths) - stubs) // len(fullest)))
    return even if len(even) == len(fullest) else fullest


def table_parts(columns: Sequence[Column], groups: Sequence[Sequence[int]], grid: Grid) -> list[Part]:
    """A part leaves out the rows whose cells all lie in other parts."""
    rows = range(len(columns[0].cells) if columns else 0)
    if len(groups) == 1:
        return [Part(groups[0], rows, set(grid.breaks) - {0})]
    bodies = (zip(*(columns[at].cells for at in group[grid.stubs :]), strict=True) for group in groups)
    filled = [{row for row, cells in enumerate(body) if any(cells)} for body in bodies]
    filled[0] |= set(rows).difference(*filled)
    parts = []
    for group, kept in zip(groups, map(sorted, filled), strict=True):
        starts = {kept[at] for row in grid.breaks if 0 < (at := bisect_left(kept, row)) < len(kept)}
        parts.append(Part(group, kept, starts))
    return parts
