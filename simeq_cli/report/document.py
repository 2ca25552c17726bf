"""What a view makes of a result: a document of blocks, which any format can be written from."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

from simeq_cli.messages import Words
from simeq_cli.report import writers
from simeq_cli.report.blocks import (
    Block,
    Cell,
    Facts,
    Formula,
    Formulas,
    Grid,
    Heading,
    Lines,
    Number,
    Preformatted,
    reworded,
)
from simeq_cli.report.labels import Labels

if TYPE_CHECKING:
    from rich.console import Console, ConsoleOptions, RenderResult

__all__ = [
    "Block",
    "Cell",
    "Document",
    "Facts",
    "Formula",
    "Formulas",
    "Grid",
    "Heading",
    "Lines",
    "Number",
    "Preformatted",
]


class Document(NamedTuple):
    """What a command prints. `tidy` is the same result as one long table for CSV, always in English.

    rich can print it, at the width of its console, and a notebook shows it as HTML.
    """

    title: Words
    blocks: Sequence[Block]
    tidy: Grid

    def presented(self, decimals: int | None, labels: Labels | None) -> Document:
        """With the user's decimal places and labels. `tidy` and a script's own text stay as they are."""
        if decimals is None and labels is None:
            return self
        reword = labels or Labels({})
        blocks = [
            block if isinstance(block, Preformatted) else reworded(block, reword, decimals)
            for block in self.blocks
        ]
        return self._replace(blocks=blocks)

    def __str__(self) -> str:
        return writers.render(self, "text")

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        yield writers.styled_text(self.blocks, width=options.max_width, ascii_only=options.ascii_only)

    def _repr_html_(self) -> str:
        return writers.html_fragment(self.blocks)
