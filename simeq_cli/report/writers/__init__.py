"""One writer for each format, all from the same `Document`."""

from __future__ import annotations

from collections.abc import Callable
from importlib import import_module

from simeq_cli.messages import Words, in_english
from simeq_cli.report.characters import spell_symbols, visible
from simeq_cli.report.document import Block, Cell, Document, Facts, Grid, Heading, Lines, Number, Preformatted


def render(
    document: Document,
    format: str,
    *,
    digits: int = 6,
    width: int | None = None,
    colour: bool = False,
    ascii_only: bool = False,
) -> str:
    """`document` as text, csv, markdown, latex or html. `width` is the terminal's, or None in a pipe."""
    # LaTeX and HTML have ASCII spellings of their own, which lose nothing.
    spell = ascii_only and format not in ("latex", "html")
    clean = (lambda text: spell_symbols(visible(text))) if spell else visible
    write = import_module(f"{__name__}.{format}").write
    if format == "csv":
        with in_english():
            return str(write(_cleaned(document.tidy, clean)))
    blocks = [_cleaned(block, clean) for block in document.blocks]
    if format == "text":
        return str(write(blocks, digits, width, colour))
    if format == "html":
        page = str(write(clean(document.title), blocks, digits))
        return page.encode("ascii", "xmlcharrefreplace").decode() if ascii_only else page
    return str(write(blocks, digits))


def _cleaned(block: Block, clean: Callable[[Words], str]) -> Block:
    def cell(content: Cell) -> Cell:
        return content if isinstance(content, Number) else clean(content)

    if isinstance(block, Heading):
        return block._replace(text=clean(block.text))
    if isinstance(block, Lines):
        return Lines([clean(line) for line in block.lines])
    if isinstance(block, Preformatted):
        lines = str(block.text).removesuffix("\n").expandtabs().split("\n")
        return Preformatted("\n".join(map(clean, lines)))
    if isinstance(block, Facts):
        return Facts([(clean(label), cell(value)) for label, value in block.items])
    return Grid(
        [clean(name) for name in block.header],
        [[cell(content) for content in row] for row in block.rows],
        clean(block.title),
        [clean(note) for note in block.notes],
        block.stubs,
        block.breaks,
    )
