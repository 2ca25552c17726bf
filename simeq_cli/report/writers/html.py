"""A page that stands alone, or a fragment for a notebook: no scripts, and nothing fetched from elsewhere."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from html import escape

from simeq_cli.languages import language_in_force
from simeq_cli.messages import Words
from simeq_cli.report.blocks import Block, Facts, Formulas, Grid, Heading, Lines, Preformatted
from simeq_cli.report.writers.columns import Figure, TableColumn, fact_columns, grid_columns

_LONGEST_UNWRAPPED = 40
_PAGE_STYLE = """\
:root { color-scheme: light dark; --ink: #1c2430; --paper: #fff; --accent: #0b5394 }
@media screen and (prefers-color-scheme: dark) {
  :root { --ink: #e3e8ef; --paper: #14181e; --accent: #8fc1f2 } }
body { max-width: 60rem; margin: 2.5rem auto; padding: 0 1.25rem; color: var(--ink); background: var(--paper);
  font: 16px/1.5 system-ui, "Segoe UI", Helvetica, Arial, sans-serif; overflow-wrap: break-word }
.simeq h2 { color: var(--accent) }
.simeq tbody th:first-child { position: sticky; left: 0; background: var(--paper) }
@media print { body { max-width: none; margin: 0 } .simeq figure div { overflow: visible } }
"""
# These rules reach nothing outside simeq's own element, and take their colours from the page around it.
# Figures are monospaced and flush right, so `--pad` characters of space line up their decimal points.
_STYLE = """\
.simeq h1, .simeq h2 { line-height: 1.25; break-after: avoid }
.simeq h1 { margin: 1.5em 0 .3em; font-size: 1.6em }
.simeq h2 { margin: 2em 0 .45em; font-size: 1.15em }
.simeq p { margin: .5em 0 1em }
.simeq p.formula { margin: .25em 0 .25em 3em; text-indent: -2em; font-family: Cambria, Georgia, serif }
.simeq pre { overflow-x: auto; font-size: .9em }
.simeq figure { margin: 1.25em 0 }
.simeq figcaption { margin-bottom: .4em; font-weight: 600 }
.simeq figure p { margin: .45em 0 0; font-size: .875em; opacity: .75 }
.simeq figure div { overflow-x: auto }
.simeq table { margin: 0; border-collapse: collapse; font-size: .94em; border-block: 2px solid }
.simeq table tr { background: none }
.simeq table th, .simeq table td { padding: .23em .8rem; text-align: left; vertical-align: baseline;
  white-space: nowrap }
.simeq thead { border-bottom: 1px solid }
.simeq table thead th { font-weight: 600; vertical-align: bottom; white-space: normal }
.simeq table thead tr + tr th, .simeq table tbody th { font-weight: 400 }
.simeq table thead .number, .simeq table .centred { text-align: center }
.simeq tbody tr:hover > td { background: #8882 }
.simeq tr.group > * { border-top: 1px solid #8886 }
.simeq table tbody .number { padding-right: calc(.8rem + var(--pad, 0) * 1ch); text-align: right;
  white-space: pre; font-family: ui-monospace, Menlo, Consolas, "DejaVu Sans Mono", monospace;
  font-size: .96em }
.simeq table tbody .prose { min-width: 14em; white-space: normal }
.simeq table tbody .indented { padding-left: 1.8rem }
.simeq .facts table { border: 0 }
.simeq .paper { width: fit-content; max-width: 100% }
.simeq .paper p { width: 0; min-width: 100% }
.simeq .paper tr.group > * { border-top-color: currentcolor }
"""


def write(title: str, blocks: Sequence[Block], digits: int) -> str:
    """A whole page."""
    return (
        f'<!DOCTYPE html>\n<html lang="{language_in_force().code}">\n<head>\n<meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f"<title>{escape(title)}</title>\n<style>\n{_PAGE_STYLE}{_STYLE}</style>\n</head>\n"
        f"<body>\n{_content(blocks, digits)}</body>\n</html>\n"
    )


def fragment(blocks: Sequence[Block], digits: int) -> str:
    """The same tables, to stand inside another page."""
    return f"<style>\n{_STYLE}</style>\n{_content(blocks, digits)}"


def _content(blocks: Sequence[Block], digits: int) -> str:
    # The other classes keep a notebook's MathJax from reading a name such as $coeff as mathematics.
    body = "\n".join(_block(block, digits) for block in blocks)
    return f'<div class="simeq tex2jax_ignore mathjax_ignore">\n{body}\n</div>\n'


def _block(block: Block, digits: int) -> str:
    if isinstance(block, Heading):
        return f"<h{block.level}>{escape(str(block.text))}</h{block.level}>"
    if isinstance(block, Lines):
        return _paragraph(block.lines)
    if isinstance(block, Preformatted):
        return f"<pre>\n{escape(str(block.text))}</pre>"
    if isinstance(block, Formulas):
        return "\n".join(f'<p class="formula">{escape(formula.text)}</p>' for formula in block.lines)
    if isinstance(block, Facts):
        columns = fact_columns(block, digits, across=2)
        return f'<figure class="facts">{_table(columns, stubs=(0, 2), breaks=())}</figure>'
    return _figure(block, digits)


def _paragraph(lines: Iterable[Words]) -> str:
    text = "<br>\n".join(escape(str(line)) for line in lines)
    return text and f"<p>{text}</p>"


def _figure(grid: Grid, digits: int) -> str:
    caption = grid.title and f"<figcaption>{escape(str(grid.title))}</figcaption>\n"
    table = _table(grid_columns(grid, digits), range(grid.stubs), set(grid.breaks) - {0}, grid.header_rows)
    kind = ' class="paper"' if grid.for_paper else ""
    return f"<figure{kind}>{caption}{table}{_paragraph(grid.notes)}</figure>"


def _table(
    columns: Sequence[TableColumn], stubs: Collection[int], breaks: Collection[int], header_rows: int = 0
) -> str:
    lines = ["<div><table>"]
    if any(column.header for column in columns):
        names = [[column.header, *column.texts[:header_rows]] for column in columns]
        rows = ("".join(map(_header, row, columns)) for row in zip(*names, strict=True))
        lines.append(f"<thead>{''.join(f'<tr>{row}</tr>' for row in rows)}</thead>")
    lines.append("<tbody>")
    for row in range(header_rows, len(columns[0].cells) if columns else 0):
        start = '<tr class="group">' if row in breaks else "<tr>"
        cells = (_cell(column.cells[row], column, at in stubs) for at, column in enumerate(columns))
        lines.append(f"{start}{''.join(cells)}</tr>")
    return "\n".join([*lines, "</tbody></table></div>"])


def _header(name: str, column: TableColumn) -> str:
    kind = ' class="number"' if column.numeric else ""
    return f'<th scope="col"{kind}>{escape(name)}</th>'


def _cell(cell: str | Figure, column: TableColumn, is_stub: bool) -> str:
    if isinstance(cell, str) and column.is_set_as_figure(cell):
        cell = cell, ""
    if isinstance(cell, str):
        text, attributes = cell, ""
        if len(cell) > _LONGEST_UNWRAPPED:
            attributes = ' class="prose"'
        elif cell.startswith(" "):
            attributes = ' class="indented"'
        elif cell and column.numeric and not is_stub:
            attributes = ' class="centred"'
    else:
        text, missing = "".join(cell), column.tail - len(cell[1])
        attributes = ' class="number"' + (f' style="--pad:{missing}"' if missing else "")
    if is_stub:
        return f'<th scope="row"{attributes}>{escape(text)}</th>'
    return f"<td{attributes}>{escape(text)}</td>"
