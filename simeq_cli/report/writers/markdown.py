"""GitHub's Markdown, padded so that the source reads as a table too."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence

from simeq_cli.messages import Words
from simeq_cli.report.blocks import Block, Facts, Formulas, Grid, Heading, Lines, Preformatted
from simeq_cli.report.characters import cell_width, pad
from simeq_cli.report.writers.columns import Figure, TableColumn, fact_columns, grid_columns

# An underscore inside a word, as in P_1, is never emphasis.
_MARKUP = re.compile(r"[\\`*\[\]<>|&~$#]|(?<![^\W_])_|_(?![^\W_])")
_BLOCK_START = re.compile(r"^(\d+(?=[.)](?: |$))|(?=[-+=]))")


def write(blocks: Sequence[Block], digits: int) -> str:
    """The blocks, with a blank line between any two paragraphs or tables."""
    return "\n\n".join(part for block in blocks for part in _parts(block, digits) if part) + "\n"


def _parts(block: Block, digits: int) -> list[str]:
    if isinstance(block, Heading):
        return [f"{'#' * block.level} {_escaped(str(block.text))}"]
    if isinstance(block, Lines):
        return [_paragraph(block.lines)]
    if isinstance(block, Formulas):
        return [_paragraph(formula.text for formula in block.lines)]
    if isinstance(block, Preformatted):
        # A fence ends only at a run of backticks as long as its own.
        fence = "`" * max([3, *(len(run) + 1 for run in re.findall("`+", str(block.text)))])
        return [f"{fence}text\n{block.text}\n{fence}"]
    if isinstance(block, Facts):
        facts = zip(*(column.cells for column in fact_columns(block, digits, across=1)), strict=True)
        return ["\n".join(f"- {_line(str(label))}: {_cell(value)}" for label, value in facts)]
    title = str(block.title).strip()
    return [title and f"**{_escaped(title)}**", _table(block, digits), _paragraph(block.notes)]


def _table(grid: Grid, digits: int) -> str:
    rows = zip(*map(_column, grid_columns(grid, digits)), strict=True)
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


def _column(column: TableColumn) -> list[str]:
    texts = [_escaped(column.header), *map(_cell, column.cells)]
    width = max(3, *map(cell_width, texts))
    if column.numeric:
        header, *cells = (" " * (width - cell_width(text)) + text for text in texts)
        return [header, "-" * (width - 1) + ":", *cells]
    header, *cells = (pad(text, width) for text in texts)
    return [header, ":" + "-" * (width - 1), *cells]


def _cell(cell: str | Figure) -> str:
    return _escaped(cell if isinstance(cell, str) else " ".join("".join(cell).split()))


def _paragraph(lines: Iterable[Words]) -> str:
    return "  \n".join(_line(str(line)) for line in lines)


def _line(text: str) -> str:
    """Text at the start of a line, where it could also open a list or underline a heading."""
    return _BLOCK_START.sub(r"\1\\", _escaped(text.strip()))


def _escaped(text: str) -> str:
    return _MARKUP.sub(r"\\\g<0>", text)
