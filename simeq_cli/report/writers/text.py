"""Plain text, laid out as gretl prints it.

The layout is done here because rich's tables take seconds over a system of a hundred equations.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import zip_longest
from typing import NamedTuple, TypeAlias

from simeq_cli.messages import Words
from simeq_cli.report.blocks import Block, Facts, Formulas, Grid, Heading, Lines, Preformatted
from simeq_cli.report.characters import cell_width, pad, wrap
from simeq_cli.report.styling import Piece, StyledText
from simeq_cli.report.writers.columns import (
    Figure,
    Part,
    TableColumn,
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


_Line: TypeAlias = "str | Piece"  # plain, or all in one style


class _Layout(NamedTuple):
    """The width of each column, the spaces between two of them, and what stands before the first."""

    widths: Sequence[int]
    gap: int
    indent: str

    @property
    def rule(self) -> Piece:
        return Piece(self.indent + "-" * (sum(self.widths) + self.gap * (len(self.widths) - 1)), "dim")


def write(blocks: Sequence[Block], digits: int, width: int | None) -> StyledText:
    """The blocks one under another, in `width` columns or, without it, at the widths that suit a file."""
    page: list[_Line] = []
    is_under_heading = False
    for block in blocks:
        lines = _block(block, digits, width or _PIPE_PROSE_WIDTH, width or _PIPE_GRID_WIDTH)
        if page and isinstance(block, Heading) and block.level == 1:
            page.append("")
        if page and lines and not (is_under_heading and isinstance(block, Lines)):
            page.append("")
        page += lines
        is_under_heading = isinstance(block, Heading)
    return StyledText([line if isinstance(line, Piece) else Piece(line)] for line in page)


def _block(block: Block, digits: int, prose_width: int, grid_width: int) -> Sequence[_Line]:
    if isinstance(block, Heading):
        style = "bold underline" if block.level == 1 else "bold"
        return [Piece(line, style) for line in wrap(str(block.text), prose_width)]
    if isinstance(block, Lines):
        return _sentences(block.lines, prose_width)
    if isinstance(block, Preformatted):
        return str(block.text).split("\n")
    if isinstance(block, Formulas):
        return [line for formula in block.lines for line in wrap(_INDENT + formula.text, prose_width, hang=4)]
    if isinstance(block, Facts):
        return _facts(block, digits, prose_width)
    return _grid(block, digits, prose_width, grid_width)


def _sentences(sentences: Iterable[Words], width: int) -> list[str]:
    return [line for sentence in sentences for line in wrap(str(sentence), width, hang=2)]


def _facts(facts: Facts, digits: int, width: int) -> list[str]:
    columns = fact_columns(facts, digits, across=2)
    widths = [natural_width(column, cell_width) for column in columns]
    if sum(widths) + _GAP * (len(widths) - 1) > width:
        columns = fact_columns(facts, digits, across=1)
        widths = fitted_widths(columns, width - _GAP, cell_width)
    bodies = [_body(column, width) for column, width in zip(columns, widths, strict=True)]
    layout = _Layout(widths, _GAP, "")
    return [line for row in zip(*bodies, strict=True) for line in _row(row, layout)]


def _grid(grid: Grid, digits: int, prose_width: int, grid_width: int) -> list[_Line]:
    columns = grid_columns(grid, digits)
    layout = _layout(columns, grid.stubs, prose_width, grid_width)
    groups = column_groups(layout.widths, grid.stubs, grid_width - len(layout.indent), layout.gap)
    paragraphs: list[Sequence[_Line]] = []
    if grid.title:
        paragraphs.append([Piece(line, "bold") for line in wrap(str(grid.title), prose_width)])
    paragraphs += [_table(grid, columns, layout, part) for part in table_parts(columns, groups, grid)]
    paragraphs.append(_sentences([f"{_INDENT}{note}" for note in grid.notes], prose_width))
    lines: list[_Line] = []
    for paragraph in paragraphs:
        if lines and paragraph:
            lines.append("")
        lines += paragraph
    return lines


def _table(grid: Grid, columns: Sequence[TableColumn], layout: _Layout, part: Part) -> list[_Line]:
    columns = [columns[index] for index in part.columns]
    layout = layout._replace(widths=[layout.widths[index] for index in part.columns])
    cells = list(zip(*map(_body, columns, layout.widths), strict=True))
    lines: list[_Line] = []
    if any(column.header for column in columns):
        lines += _header(columns, layout)
        for row in part.rows[: grid.header_rows]:
            lines += _row(cells[row], layout)
        lines.append(layout.rule)
    for row in part.rows[grid.header_rows :]:
        if row in part.breaks:
            lines.append(layout.rule if grid.for_paper else "")
        lines += _row(cells[row], layout)
    return lines


def _layout(columns: Sequence[TableColumn], stubs: int, prose_width: int, grid_width: int) -> _Layout:
    """A table of figures is squeezed if that spares it a split."""
    gaps = len(columns) - 1
    room = prose_width - len(_INDENT)
    widths = fitted_widths(columns, room - _TIGHT_GAP * gaps, cell_width)
    is_too_wide = len(_INDENT) + sum(widths) + _TIGHT_GAP * gaps > grid_width
    if is_too_wide and all(column.numeric for column in columns[stubs:]):
        for indent in (_INDENT, ""):
            if len(indent) + sum(widths) + _TIGHTEST_GAP * gaps <= grid_width:
                return _Layout(widths, _TIGHTEST_GAP, indent)
    return _Layout(widths, _GAP if sum(widths) + _GAP * gaps <= room else _TIGHT_GAP, _INDENT)


def _header(columns: Sequence[TableColumn], layout: _Layout) -> list[str]:
    names = []
    for column, width in zip(columns, layout.widths, strict=True):
        room = width - column.star_room
        names.append([_centred(line, room) if column.numeric else line for line in wrap(column.header, room)])
    height = max(map(len, names))
    cells = []
    for name, width in zip(names, layout.widths, strict=True):
        # A wrapped header grows upwards, so that every name rests on the rule.
        blank_lines = [""] * (height - len(name))
        cells.append("\n".join(pad(line, width) for line in blank_lines + name))
    return _row(cells, layout)


def _body(column: TableColumn, width: int) -> list[str]:
    """Each cell padded to `width`; the lines of a wrapped one are joined by newlines."""
    point = (width - column.whole - column.tail) // 2 + column.whole

    def drawn(cell: str | Figure) -> str:
        if not isinstance(cell, str):
            return cell[0].rjust(point) + cell[1].ljust(width - point)
        size = cell_width(cell)
        if size > width:
            return "\n".join(pad(line, width) for line in wrap(cell, width))
        if column.numeric:
            cell = " " * (point - size) + cell if column.is_set_as_figure(cell) else _centred(cell, width)
        return pad(cell, width)

    return [drawn(cell) for cell in column.cells]


def _row(cells: Sequence[str], layout: _Layout) -> list[str]:
    widths, gap, indent = layout
    between = " " * gap
    line = indent + between.join(cells)
    if "\n" not in line:
        return [line.rstrip()]
    levels = zip_longest(*(cell.split("\n") for cell in cells), fillvalue="")
    return [(indent + between.join(map(pad, level, widths))).rstrip() for level in levels]


def _centred(text: str, width: int) -> str:
    return " " * ((width - cell_width(text) + 1) // 2) + text
