"""A LaTeX fragment for \\input. Long tables run over pages, and wide ones are set smaller or split."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from math import ceil
from typing import NamedTuple

from simeq_cli.messages import Words, _
from simeq_cli.report.document import Block, Facts, Grid, Heading, Lines, Preformatted
from simeq_cli.report.writers.columns import (
    Column,
    Figure,
    Part,
    column_groups,
    fact_columns,
    fitted_widths,
    grid_columns,
    natural_width,
    table_parts,
)
from simeq_cli.report.writers.latex_text import escaped, typewritten


class _Size(NamedTuple):
    """Widths are counted in digits, half an em each. `line` of them fit the article class's line."""

    font: str
    line: int
    gap: int


_PACKAGES = r"% Needs \usepackage{booktabs,dcolumn,longtable}"
_USUAL = _Size("small", 72, 2)
_SIZES = (_USUAL, _Size("footnotesize", 77, 2), _Size("scriptsize", 84, 2), _Size("scriptsize", 84, 1))
_ROWS_KEPT_TOGETHER = 25


def write(blocks: Sequence[Block], digits: int) -> str:
    return "\n\n".join([_PACKAGES, *filter(None, (_block(block, digits) for block in blocks))]) + "\n"


def _block(block: Block, digits: int) -> str:
    if isinstance(block, Heading):
        return f"\\{'sub' * (block.level - 1)}section*{{{escaped(str(block.text))}}}"
    if isinstance(block, Lines):
        return _paragraph(block.lines)
    if isinstance(block, Preformatted):
        return _typewritten(str(block.text))
    if isinstance(block, Facts):
        columns = _as_set(fact_columns(block, digits, across=2))
        if sum(natural_width(column, _measure) + _USUAL.gap for column in columns) > _USUAL.line:
            columns = _as_set(fact_columns(block, digits, across=1))
        return _tables(columns, Grid((), (), stubs=len(columns)))
    return _tables(_as_set(grid_columns(block, digits)), block)


def _as_set(columns: Iterable[Column]) -> list[Column]:
    """The columns measured again: in mathematics a minus sign and a power of ten take more room."""

    def measured(column: Column) -> Column:
        figures = [cell for cell in column.cells if not isinstance(cell, str)]
        whole = max((len(whole) + ("-" in whole or "NA" in whole) for whole, _tail in figures), default=0)
        tail = max((len(tail.replace(" ", "")) + 3 * ("e" in tail) for _whole, tail in figures), default=0)
        return column._replace(whole=whole, tail=tail, star_room=0)

    return [measured(column) for column in columns]


def _paragraph(lines: Iterable[Words], size: str = "") -> str:
    text = "\\par\n".join(escaped(str(line).strip()) for line in lines)
    return text and f"{{\\raggedright{size}\n{text}\\par}}"


def _typewritten(text: str) -> str:
    """Not the verbatim environment, which the text itself could end."""
    lines = (typewritten(line) for line in text.split("\n"))
    body = "\n".join(f"\\mbox{{{line}}}\\par" for line in lines)
    return f"{{\\raggedright\\ttfamily\\footnotesize\\setlength{{\\parskip}}{{0pt}}\n{body}}}"


def _tables(columns: Sequence[Column], grid: Grid) -> str:
    if not columns:
        return ""
    size, widths = _fitted(columns)
    parts = [
        f"{{\\{size.font}\\setlength{{\\tabcolsep}}{{{size.gap / 4:g}em}}"
        r"\setlength{\LTpre}{\medskipamount}\setlength{\LTpost}{\LTpre}"
    ]
    groups = column_groups(widths, grid.stubs, size.line - size.gap, size.gap)
    for number, part in enumerate(table_parts(columns, groups, grid)):
        title = _("{title} (continued)", title=grid.title) if number and grid.title else grid.title
        parts.append(_table(columns, widths, part, str(title)))
    notes = _paragraph(grid.notes, r"\footnotesize")
    return "\n".join(filter(None, [*parts, notes and notes + r"\medskip", "}"]))


def _fitted(columns: Sequence[Column]) -> tuple[_Size, list[int]]:
    """The largest size that keeps the table whole; if none does, the usual one, to be split."""
    tried = []
    for size in _SIZES:
        room = size.line - size.gap * len(columns)
        tried.append(fitted_widths(columns, room, _measure))
        if sum(tried[-1]) <= room:
            return size, tried[-1]
        if sum(column.whole + column.tail for column in columns) > _SIZES[-1].line:
            break
    return _USUAL, tried[0]


def _table(columns: Sequence[Column], widths: Sequence[int], part: Part, title: str) -> str:
    columns, widths = [columns[at] for at in part.columns], [widths[at] for at in part.columns]
    layout = "".join(map(_layout, columns, widths))
    lines = [f"\\begin{{longtable}}[l]{{{layout}}}"]
    if title:
        # With no width of its own, a long title cannot stretch the last column.
        box = f"\\rlap{{\\parbox[b]{{\\linewidth}}{{\\raggedright\\bfseries\\strut {escaped(title)}}}}}"
        lines.append(f"\\multicolumn{{{len(columns)}}}{{@{{}}l}}{{{box}}} \\\\")
    ruled = any(column.header for column in columns)
    if ruled:
        header = " & ".join(map(_header, columns, widths))
        lines += [r"\toprule", header + r" \\", r"\midrule", r"\endhead", r"\bottomrule", r"\endfoot"]
    end = r" \\*" if len(part.rows) <= _ROWS_KEPT_TOGETHER else r" \\"
    drawn = [
        [_cell(column.cells[row], column, width) for row in part.rows]
        for column, width in zip(columns, widths, strict=True)
    ]
    for row, cells in zip(part.rows, zip(*drawn, strict=True), strict=True):
        if row in part.breaks:
            lines.append(r"\addlinespace")
        lines.append(" & ".join(cells) + (r" \\" if row == part.rows[-1] else end))
    return "\n".join([*lines, r"\end{longtable}"])


def _layout(column: Column, width: int) -> str:
    if column.numeric:
        return f"D{{.}}{{.}}{{{column.whole}.{max(column.tail - 1, 0)}}}"
    return _wrapping(width, "raggedright") if natural_width(column, _measure) > width else "l"


def _wrapping(width: int, alignment: str, anchor: str = "p") -> str:
    return f">{{\\{alignment}\\arraybackslash}}{anchor}{{{width / 2:g}em}}"


def _header(column: Column, width: int) -> str:
    if _measure(column.header) <= width:
        return _cell(column.header, column, width)
    layout = _wrapping(width, "centering" if column.numeric else "raggedright", anchor="b")
    return f"\\multicolumn{{1}}{{{layout}}}{{{escaped(column.header)}}}"


def _cell(cell: str | Figure, column: Column, width: int) -> str:
    if not isinstance(cell, str):
        return _figure(*cell)
    if not (cell and column.numeric):
        return escaped(cell)
    layout = "c" if _measure(cell) <= width else _wrapping(width, "raggedright")
    return f"\\multicolumn{{1}}{{{layout}}}{{{escaped(cell)}}}"


def _figure(whole: str, tail: str) -> str:
    """Mathematics for a D column, which lines it up at the point, or else at its end."""
    whole = whole.replace("inf", r"\infty").replace("NA", r"\mathrm{NA}").replace("[", r"\lbrack ")
    tail = re.sub(r"e([-+]\d+)", lambda match: f"{{\\times}}10^{{{int(match[1])}}}", tail)
    gap = r"\," if "times" in tail else ""  # or the stars would read as part of the exponent
    tail = re.sub(r" *(\*+)", lambda match: f"{gap}{{}}^{{{match[1]}}}", tail)
    return whole + (tail if tail[:1] in ("", ".") else f"\\rlap{{${tail}$}}")


def _measure(text: str) -> int:
    """About how many digits wide `text` is when set."""
    return ceil(sum(map(_character_width, text)))


def _character_width(char: str) -> float:
    if not char.isascii() and escaped(char).startswith("{[U+"):
        return 9.5
    return 1.6 if char.isupper() or char in "mw%&=+<>" else 0.7 if char in " fijlrt.,:()" else 1.05
