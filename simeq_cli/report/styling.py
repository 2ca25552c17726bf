"""Text that is already laid out, with the style of each piece. rich turns the styles into colour."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from rich.console import Console, ConsoleOptions, RenderResult


class Piece(NamedTuple):
    """Characters in one of rich's styles, such as `bold red`. They are never read as markup."""

    text: str
    style: str = ""


class StyledText:
    """Whole lines, each a list of pieces. `str` gives them plain, and does not import rich."""

    def __init__(self, lines: Iterable[list[Piece]]) -> None:
        self.lines = list(lines)

    def __str__(self) -> str:
        return "".join("".join(piece.text for piece in line) + "\n" for line in self.lines)

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        from rich.segment import Segment

        for line in self.lines:
            for text, style in line:
                yield Segment(text, console.get_style(style) if style else None)
            yield Segment.line()
