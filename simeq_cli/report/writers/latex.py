"""A LaTeX fragment for \\input. Long tables run over pages, and wide ones are set smaller or split."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from math import ceil
from typing import NamedTuple

from simeq_cli.messages import Words, _
from simeq_cli.report.blocks import Block, Facts, Formulas, Grid, Heading, Lines, Preformatted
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
from simeq_cli.report.writers.latex_text import escaped, typewritten


class _Size(NamedTuple):
    """Widths are counted in digits, half an em each. `line` of them fit the article class's line."""

    font: str
    line: int
    gap: int


class _TableSource(NamedTuple):
    """The specification of a table's columns, and its rows without their line ends."""

    layout: str
    header: list[str]
    body: list[str]


_PACKAGES = r"% Needs \usepackage{booktabs,dcolumn,longtable}"
_USUAL = _Size("small", 72, 2)
_SIZES = (_USUAL, _Size("footnotesize", 77, 2), _Size("scriptsize", 84, 2), _Size("scriptsize", 84, 1))
_ROWS_KEPT_TOGETHER = 25
_ROWS_ON_A_PAGE = 48


def write(blocks: Sequence[Block], digits: int) -> str:
    """The blocks, under a comment that names the packages they need."""
    return "\n\n".join([_PACKAGES, *filter(None, (_block(block, digits) for block in blocks))]) + "\n"


def _block(block: Block, digits: int) -> str:
    if isinstance(block, Heading):
        return f"\\{'sub' * (block.level - 1)}section*{{{escaped(str(block.text))}}}"
    if isinstance(block, Lines):
        return _paragraph(block.lines)
    if isinstance(block, Preformatted):
        return _typewritten(str(block.text))
    if isinstance(block, Formulas):
        lines = (
            f"\\hangindent2em$\\displaystyle {formula.latex}$\\par\\smallskip" for formula in block.lines
        )
        return "\n".join([r"{\raggedright\leftskip1em\lineskip3pt\lineskiplimit3pt", *lines, "}"])
    if isinstance(block, Facts):
        columns = _as_set(fact_columns(block, digits, across=2))
        if sum(natural_width(column, _measure) + _USUAL.gap for column in columns) > _USUAL.line:
            columns = _as_set(fact_columns(block, digits, across=1))
        return _tables(columns, Grid((), (), stubs=len(columns)))
    return _tables(_as_set(grid_columns(block, digits)), block)


def _as_set(columns: Iterable[TableColumn]) -> list[TableColumn]:
    """The columns measured again: in mathematics a minus sign and a power of ten take more room."""

    def measured(column: TableColumn) -> TableColumn:
        figures = [cell for cell in column.cells if not isinstance(cell, str)]
        whole = max((_whole_width(before) for before, _after in figures), default=0)
        tail = max((_tail_width(after) for _before, after in figures), default=0)
        return column._replace(whole=whole, tail=tail, star_room=0)

    return [measured(column) for column in columns]


def _whole_width(whole: str) -> int:
    if "<" in whole:
        return len(whole) + 2
    return len(whole) + 1 if "-" in whole or "NA" in whole else len(whole)


def _tail_width(tail: str) -> int:
    width = len(tail.replace(" ", ""))
    return width + 3 if "e" in tail else width


def _paragraph(lines: Iterable[Words], size: str = "") -> str:
    text = "\\par\n".join(escaped(str(line).strip()) for line in lines)
    return text and f"{{\\raggedright{size}\n{text}\\par}}"


def _typewritten(text: str) -> str:
    """Not the verbatim environment, which the text itself could end."""
    lines = (typewritten(line) for line in text.split("\n"))
    body = "\n".join(f"\\mbox{{{line}}}\\par" for line in lines)
    return f"{{\\raggedright\\ttfamily\\footnotesize\\setlength{{\\parskip}}{{0pt}}\n{body}}}"


def _tables(columns: Sequence[TableColumn], grid: Grid) -> str:
    if not columns:
        return ""
    size, widths = _fitted(columns)
    settings = f"\\{size.font}\\setlength{{\\tabcolsep}}{{{size.gap / 4:g}em}}"
    groups = column_groups(widths, grid.stubs, size.line - size.gap, size.gap)
    parts = table_parts(columns, groups, grid)
    if grid.for_paper and len(parts) == 1 and len(grid.rows) <= _ROWS_ON_A_PAGE:
        return _boxed_table(_source(grid, columns, widths, parts[0]), grid, settings)
    lines = ["{" + settings + r"\setlength{\LTpre}{\medskipamount}\setlength{\LTpost}{\LTpre}"]
    for number, part in enumerate(parts):
        title = _("{title} (continued)", title=grid.title) if number and grid.title else grid.title
        table = _source(grid, columns, widths, part)
        if len(table.body) <= _ROWS_KEPT_TOGETHER:
            lines.append(_short_table(table, str(title)))
        else:
            lines.append(_long_table(table, len(part.columns), str(title)))
    if grid.notes:
        lines.append(_paragraph(grid.notes, r"\footnotesize") + r"\medskip")
    return "\n".join([*lines, "}"])


def _fitted(columns: Sequence[TableColumn]) -> tuple[_Size, list[int]]:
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


def _source(grid: Grid, columns: Sequence[TableColumn], widths: Sequence[int], part: Part) -> _TableSource:
    columns, widths = [columns[at] for at in part.columns], [widths[at] for at in part.columns]

    def row_at(row: int) -> str:
        return " & ".join(
            f"${column.latex[row]}$"
            if row in column.latex and not column.numeric
            else _cell(column.cells[row], column, width)
            for column, width in zip(columns, widths, strict=True)
        )

    header = []
    if any(column.header for column in columns):
        header = [" & ".join(map(_header, columns, widths)), *map(row_at, part.rows[: grid.header_rows])]
    divider = "\\midrule\n" if grid.for_paper else "\\addlinespace\n"
    body = [
        divider + row_at(row) if row in part.breaks else row_at(row) for row in part.rows[grid.header_rows :]
    ]
    return _TableSource("".join(map(_layout, columns, widths)), header, body)


def _tabular(table: _TableSource) -> str:
    rows = [row + r" \\" for row in table.body]
    if table.header:
        rows = [r"\toprule", *(row + r" \\" for row in table.header), r"\midrule", *rows, r"\bottomrule"]
    return "\n".join([f"\\begin{{tabular}}{{{table.layout}}}", *rows, r"\end{tabular}"])


def _short_table(table: _TableSource, title: str) -> str:
    """It stays on one page with its title, and is right on LaTeX's first run."""
    heading = _paragraph([title], r"\bfseries") + "\\smallskip\n" if title else ""
    box = f"\\begin{{minipage}}{{\\linewidth}}\n{heading}{_tabular(table)}\n\\end{{minipage}}"
    return f"\\par\\medskip\\noindent{box}\\par\\medskip"


def _long_table(table: _TableSource, columns: int, title: str) -> str:
    """It repeats its header on each page. The two line up from LaTeX's second run."""
    lines = [f"\\begin{{longtable}}[l]{{{table.layout}}}"]
    if title:
        # With no width of its own, a long title cannot stretch the last column.
        box = f"\\rlap{{\\parbox[b]{{\\linewidth}}{{\\raggedright\\bfseries\\strut {escaped(title)}}}}}"
        lines.append(f"\\multicolumn{{{columns}}}{{@{{}}l}}{{{box}}} \\\\")
    if table.header:
        lines += [r"\toprule", *(row + r" \\" for row in table.header), r"\midrule", r"\endhead"]
        lines += [r"\bottomrule", r"\endfoot"]
    lines += [row + r" \\" for row in table.body]
    return "\n".join([*lines, r"\end{longtable}"])


def _boxed_table(table: _TableSource, grid: Grid, settings: str) -> str:
    """One box, which a float can hold and centre. The notes are as wide as the table."""
    lines = [f"{{{settings}\\sbox0{{{_tabular(table)}}}%", r"\noindent\begin{minipage}{\wd0}"]
    if grid.title:
        lines.append(_paragraph([grid.title], r"\bfseries") + r"\smallskip")
    lines += [r"\usebox0\par\smallskip", _paragraph(grid.notes, r"\footnotesize"), r"\end{minipage}}"]
    return "\n".join(filter(None, lines))


def _layout(column: TableColumn, width: int) -> str:
    if column.numeric:
        return f"D{{.}}{{.}}{{{column.whole}.{max(column.tail - 1, 0)}}}"
    return _wrapping(width, "raggedright") if natural_width(column, _measure) > width else "l"


def _wrapping(width: int, alignment: str, anchor: str = "p") -> str:
    return f">{{\\{alignment}\\arraybackslash}}{anchor}{{{width / 2:g}em}}"


def _header(column: TableColumn, width: int) -> str:
    if _measure(column.header) <= width:
        return _cell(column.header, column, width)
    layout = _wrapping(width, "centering" if column.numeric else "raggedright", anchor="b")
    return f"\\multicolumn{{1}}{{{layout}}}{{{escaped(column.header)}}}"


def _cell(cell: str | Figure, column: TableColumn, width: int) -> str:
    if not isinstance(cell, str):
        return _figure(*cell)
    if not (cell and column.numeric):
        words = cell.lstrip(" ")
        return "~" * (len(cell) - len(words)) + escaped(words)  # plain spaces would not indent it
    layout = "c" if _measure(cell) <= width else _wrapping(width, "raggedright")
    return f"\\multicolumn{{1}}{{{layout}}}{{{escaped(cell)}}}"


def _figure(whole: str, tail: str) -> str:
    """Mathematics for a D column, which lines it up at the point, or else at its end."""
    whole = whole.replace("inf", r"\infty").replace("NA", r"\mathrm{NA}").replace("[", r"\lbrack ")
    whole = whole.replace("<", "{<}")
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
    if char.isupper() or char in "mw%&=+<>":
        return 1.6
    return 0.7 if char in " fijlrt.,:()" else 1.05
