"""One writer for each format, all from the same blocks. A writer loads only when it is needed."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from importlib import import_module
from typing import Protocol

from simeq_cli.messages import Words, in_english
from simeq_cli.report.blocks import Block, Grid, reworded
from simeq_cli.report.characters import spell_symbols, visible
from simeq_cli.report.styling import StyledText

DIGITS = 6


class _Document(Protocol):
    @property
    def title(self) -> Words: ...
    @property
    def blocks(self) -> Sequence[Block]: ...
    @property
    def tidy(self) -> Grid: ...


def render(
    document: _Document,
    format: str,
    *,
    digits: int = DIGITS,
    width: int | None = None,
    ascii_only: bool = False,
) -> str:
    """`document` as text, csv, markdown, latex or html.

    Args:
        digits: The significant digits of a figure that has no decimals of its own.
        width: The terminal's, for text; None in a pipe or a file.
        ascii_only: Spell simeq's own symbols in ASCII, for a stream that cannot carry them.
    """
    if format == "text":
        return str(styled_text(document.blocks, digits=digits, width=width, ascii_only=ascii_only))
    write = import_module(f"{__name__}.{format}").write
    # LaTeX and HTML have ASCII spellings of their own, which lose nothing.
    clean = _cleaner(ascii_only and format not in ("latex", "html"))
    if format == "csv":
        with in_english():
            return str(write(reworded(document.tidy, clean)))
    blocks = [reworded(block, clean) for block in document.blocks]
    if format == "html":
        page = str(write(clean(document.title), blocks, digits))
        return page.encode("ascii", "xmlcharrefreplace").decode() if ascii_only else page
    return str(write(blocks, digits))


def styled_text(
    blocks: Sequence[Block], *, digits: int = DIGITS, width: int | None = None, ascii_only: bool = False
) -> StyledText:
    """The text format with its styles, for rich's console. The arguments are those of `render`."""
    from simeq_cli.report.writers import text

    clean = partial(reworded, reword=_cleaner(ascii_only))
    return text.write(list(map(clean, blocks)), digits, width)


def html_fragment(blocks: Sequence[Block]) -> str:
    """HTML to stand inside another page, such as a notebook."""
    from simeq_cli.report.writers import html

    return html.fragment([reworded(block, visible) for block in blocks], DIGITS)


def _cleaner(ascii_only: bool) -> Callable[[Words], str]:
    if ascii_only:
        return lambda words: spell_symbols(visible(words))
    return visible
