"""A page that stands alone: no scripts, and nothing fetched from elsewhere."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from html import escape

from simeq_cli.messages import Words
from simeq_cli.report.document import Block, Facts, Grid, Heading, Lines, Preformatted
from simeq_cli.report.writers.columns import Column, Figure, fact_columns, grid_columns

_LONGEST_UNWRAPPED = 40
# Figures are monospaced and flush right, so `--pad` characters of space line up their decimal points.
_STYLE = """\
:root { color-scheme: light dark; --ink: #1c2430; --soft: #5a6575; --paper: #fff; --line: #d8dde4;
  --tint: #f1f5fa; --accent: #0b5394 }
@media screen and (prefers-color-scheme: dark) { :root { --ink: #e3e8ef; --soft: #9ba7b7; --paper: #14181e;
  --line: #353d49; --tint: #1e252e; --accent: #8fc1f2 } }
body { max-width: 60rem; margin: 2.5rem auto; padding: 0 1.25rem; color: var(--ink); background: var(--paper);
  font: 16px/1.5 system-ui, "Segoe UI", Helvetica, Arial, sans-serif; overflow-wrap: break-word }
h1, h2 { line-height: 1.25; break-after: avoid }
h1 { margin: 2.5rem 0 .5rem; font-size: 1.6rem }
h2 { margin: 2.25rem 0 .5rem; font-size: 1.15rem; color: var(--accent) }
p { margin: .5rem 0 1rem }
pre { overflow-x: auto; font-size: .9rem }
figure { margin: 1.25rem 0 }
figcaption { margin-bottom: .4rem; font-weight: 600 }
figure p { margin: .4rem 0 0; font-size: .875rem; color: var(--soft) }
figure div { overflow-x: auto }
table { border-collapse: collapse; font-size: .94rem; border-block: 2px solid var(--ink) }
th, td { padding: .22rem .8rem; text-align: left; vertical-align: baseline; white-space: nowrap }
thead th { border-bottom: 1px solid var(--ink); font-weight: 600; vertical-align: bottom;
  white-space: normal }
thead th.number { text-align: center }
tbody th { font-weight: 400 }
tbody th:first-child { position: sticky; left: 0; background: var(--paper) }
tbody tr:hover > * { background: var(--tint) }
tr.group > * { border-top: 1px solid var(--line) }
tbody .number { padding-right: calc(.8rem + var(--pad, 0) * 1ch); text-align: right; white-space: pre;
  font-family: ui-monospace, Menlo, Consolas, "DejaVu Sans Mono", monospace; font-size: .9rem }
tbody .prose { min-width: 14rem; white-space: normal }
.facts table { border: 0 }
.facts th { color: var(--soft) }
@media print { body { max-width: none; margin: 0 } figure div { overflow: visible } }
"""


def write(title: str, blocks: Sequence[Block], digits: int) -> str:
    body = "\n".join(_block(block, digits) for block in blocks)
    return (
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f"<title>{escape(title)}</title>\n<style>\n{_STYLE}</style>\n</head>\n<body>\n{body}\n</body>\n</html>\n"
    )


def _block(block: Block, digits: int) -> str:
    if isinstance(block, Heading):
        return f"<h{block.level}>{escape(str(block.text))}</h{block.level}>"
    if isinstance(block, Lines):
        return _paragraph(block.lines)
    if isinstance(block, Preformatted):
        return f"<pre>\n{escape(str(block.text))}</pre>"
    if isinstance(block, Facts):
        columns = fact_columns(block, digits, across=2)
        return f'<figure class="facts">{_table(columns, stubs=(0, 2), breaks=())}</figure>'
    return _figure(block, digits)


def _paragraph(lines: Iterable[Words]) -> str:
    text = "<br>\n".join(escape(str(line)) for line in lines)
    return text and f"<p>{text}</p>"


def _figure(grid: Grid, digits: int) -> str:
    caption = grid.title and f"<figcaption>{escape(str(grid.title))}</figcaption>\n"
    table = _table(grid_columns(grid, digits), range(grid.stubs), set(grid.breaks) - {0})
    return f"<figure>{caption}{table}{_paragraph(grid.notes)}</figure>"


def _table(columns: Sequence[Column], stubs: Collection[int], breaks: Collection[int]) -> str:
    lines = ["<div><table>"]
    if any(column.header for column in columns):
        lines.append(f"<thead><tr>{''.join(map(_header, columns))}</tr></thead>")
    lines.append("<tbody>")
    drawn = [[_cell(cell, column, at in stubs) for cell in column.cells] for at, column in enumerate(columns)]
    for number, row in enumerate(zip(*drawn, strict=True)):
        start = '<tr class="group">' if number in breaks else "<tr>"
        lines.append(f"{start}{''.join(row)}</tr>")
    return "\n".join([*lines, "</tbody></table></div>"])


def _header(column: Column) -> str:
    kind = ' class="number"' if column.numeric else ""
    return f'<th scope="col"{kind}>{escape(column.header)}</th>'


def _cell(cell: str | Figure, column: Column, is_stub: bool) -> str:
    if isinstance(cell, str) and column.numeric and 0 < len(cell) <= column.whole:
        cell = cell, ""
    if isinstance(cell, str):
        text, attributes = cell, ' class="prose"' if len(cell) > _LONGEST_UNWRAPPED else ""
    else:
        text, missing = "".join(cell), column.tail - len(cell[1])
        attributes = ' class="number"' + (f' style="--pad:{missing}"' if missing else "")
    if is_stub:
        return f'<th scope="row"{attributes}>{escape(text)}</th>'
    return f"<td{attributes}>{escape(text)}</td>"
