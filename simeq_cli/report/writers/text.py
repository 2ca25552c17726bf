"""Plain text, laid out as gretl prints it.

The layout is done here because rich's tables take seconds over a system of a hundred equations.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import zip_longest

from simeq_cli.messages import Words
from simeq_cli.report.characters import cell_width, pad, styled, wrap
from simeq_cli.report.document import Block, Facts, Grid, Heading, Lines, Preformatted
from simeq_cli.report.writers.columns import (
    Column,
    Figure,
    column_groups,
    fact_columns,
    fitted_widths,
    grid_columns,
    natural_width,
    table_parts,
)

_PIPE_PROSE_WIDTH = 80
_PIPE_GRID_WIDTH = 120
_INDENT = "  "
_GAP = 3
_TIGHT_GAP = 2
_TIGHTEST_GAP = 1


def write(blocks: Sequence[Block], digits: int, width: int | None, colour: bool) -> str:
    prose_width, grid_width = width or _PIPE_PROSE_WIDTH, width or _PIPE_GRID_WIDTH
    page: list[str] = []
    under_heading = False
    for block in blocks:
        if isinstance(block, Heading):
            style = "bold underline" if block.level == 1 else "bold"
            lines = [styled(line, style, colour) for line in wrap(str(block.text), prose_width)]
            if page and block.level == 1:
                page.append("")
        elif isinstance(block, Lines):
            lines = _sentences(block.lines, prose_width)
        elif isinstance(block, Preformatted):
            lines = str(block.text).split("\n")
        elif isinstance(block, Facts):
            lines = _facts(block, digits, prose_width)
        else:
            lines = _grid(block, digits, prose_width, grid_width, colour)
        if page and lines and not (under_heading and isinstance(block, Lines)):
            page.append("")
        page += lines
        under_heading = isinstance(block, Heading)
    return "\n".join([*page, ""])


def _sentences(sentences: Iterable[Words], width: int) -> list[str]:
    return [line for sentence in sentences for line in wrap(str(sentence), width, hang=2)]


def _facts(facts: Facts, digits: int, width: int) -> list[str]:
    columns = fact_columns(facts, digits, across=2)
    widths = [natural_width(column, cell_width) for column in columns]
    if sum(widths) + _GAP * (len(widths) - 1) > width:
        columns = fact_columns(facts, digits, across=1)
        widths = fitted_widths(columns, width - _GAP, cell_width)
    bodies = [_body(column, width) for column, width in zip(columns, widths, strict=True)]
    return [line for row in zip(*bodies, strict=True) for line in _row(row, widths, _GAP, "")]


def _grid(grid: Grid, digits: int, prose_width: int, grid_width: int, colour: bool) -> list[str]:
    columns = grid_columns(grid, digits)
    widths, gap, indent = _layout(columns, grid.stubs, prose_width, grid_width)
    bodies = [_body(column, width) for column, width in zip(columns, widths, strict=True)]
    parts = (
        [[styled(line, "bold", colour) for line in wrap(str(grid.title), prose_width)]] if grid.title else []
    )
    groups = column_groups(widths, grid.stubs, grid_width - len(indent), gap)
    for group, rows, breaks in table_parts(columns, groups, grid):
        shown = [widths[index] for index in group]
        lines = _header([columns[index] for index in group], shown, gap, indent, colour)
        cells = list(zip(*(bodies[index] for index in group), strict=True))
        for row in rows:
            if row in breaks:
                lines.append("")
            lines += _row(cells[row], shown, gap, indent)
        parts.append(lines)
    parts.append(_sentences([f"{_INDENT}{note}" for note in grid.notes], prose_width))
    return [line for part in parts if part for line in ["", *part]][1:]


def _layout(
    columns: Sequence[Column], stubs: int, prose_width: int, grid_width: int
) -> tuple[list[int], int, str]:
    """The widths, the gap and the indent. A table of figures is squeezed if that spares it a split."""
    gaps = len(columns) - 1
    room = prose_width - len(_INDENT)
    widths = fitted_widths(columns, room - _TIGHT_GAP * gaps, cell_width)
    is_too_wide = len(_INDENT) + sum(widths) + _TIGHT_GAP * gaps > grid_width
    if is_too_wide and all(column.numeric for column in columns[stubs:]):
        for indent in (_INDENT, ""):
            if len(indent) + sum(widths) + _TIGHTEST_GAP * gaps <= grid_width:
                return widths, _TIGHTEST_GAP, indent
    return widths, _GAP if sum(widths) + _GAP * gaps <= room else _TIGHT_GAP, _INDENT


def _header(
    columns: Sequence[Column], widths: Sequence[int], gap: int, indent: str, colour: bool
) -> list[str]:
    if not any(column.header for column in columns):
        return []
    names = []
    for column, width in zip(columns, widths, strict=True):
        room = width - column.star_room
        pieces = wrap(column.header, room)
        names.append([pad(_centred(piece, room) if column.numeric else piece, width) for piece in pieces])
    height = max(map(len, names))
    # A wrapped header grows upwards, so that every name rests on the rule.
    cells = [
        "\n".join([" " * width] * (height - len(name)) + name)
        for name, width in zip(names, widths, strict=True)
    ]
    rule = "-" * (sum(widths) + gap * (len(widths) - 1))
    return [*_row(cells, widths, gap, indent), indent + styled(rule, "dim", colour)]


def _body(column: Column, width: int) -> list[str]:
    """Each cell padded to `width`; the lines of a wrapped one are joined by newlines."""
    point = (width - column.whole - column.tail) // 2 + column.whole

    def drawn(cell: str | Figure) -> str:
        if not isinstance(cell, str):
            return cell[0].rjust(point) + cell[1].ljust(width - point)
        size = cell_width(cell)
        if size > width:
            return "\n".join(pad(line, width) for line in wrap(cell, width))
        if column.numeric:
            cell = " " * (point - size) + cell if size <= column.whole else _centred(cell, width)
        return pad(cell, width)

    return [drawn(cell) for cell in column.cells]


def _row(cells: Sequence[str], widths: Sequence[int], gap: int, indent: str) -> list[str]:
    between = " " * gap
    line = indent + between.join(cells)
    if "\n" not in line:
        return [line.rstrip()]
    levels = zip_longest(*(cell.split("\n") for cell in cells), fillvalue="")
    return [(indent + between.join(map(pad, level, widths))).rstrip() for level in levels]


def _centred(text: str, width: int) -> str:
    return " " * ((width - cell_width(text) + 1) // 2) + text
