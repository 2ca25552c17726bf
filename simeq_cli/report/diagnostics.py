"""An error or a warning, drawn with the line at fault and carets under the place."""

from __future__ import annotations

from typing import Literal, TypeAlias

from simeq_cli.errors import Diagnostic, Span
from simeq_cli.messages import Text, Words, pgettext
from simeq_cli.report.characters import cell_width, spell_symbols, visible, wrap
from simeq_cli.report.styling import Piece, StyledText

Severity: TypeAlias = Literal["error", "warning"]

_STYLES = {"error": "bold red", "warning": "bold yellow"}
_LABELS = {"error": pgettext("before a message", "error"), "warning": pgettext("before a message", "warning")}
_HINT = pgettext("before a message", "hint")
_PIPE_SOURCE_WIDTH = 160
_NARROWEST_SOURCE = 24
_MOST_SOURCE_LINES = 4
_CUT = "..."


def draw(
    diagnostic: Diagnostic, severity: Severity, *, width: int | None = 80, ascii_only: bool = False
) -> StyledText:
    """The lines to print. Without a `width` the message stays on one line."""
    style = _STYLES[severity]

    def labelled(label: Text, words: Words, label_style: str) -> list[list[Piece]]:
        whole = f"{label}: {spell_symbols(visible(words)) if ascii_only else visible(words)}"
        first, *rest = wrap(whole, width, hang=2) if width else [whole]
        end = len(f"{label}:")
        return [[Piece(first[:end], label_style), Piece(first[end:])], *([Piece(line)] for line in rest)]

    lines = labelled(_LABELS[severity], diagnostic.message, style)
    if span := diagnostic.span:
        lines.append([Piece(f"  {visible(span.source.name)}:{span.line}:{span.column}")])
        lines += _excerpt(span, style, width or _PIPE_SOURCE_WIDTH)
    if diagnostic.hint:
        lines += labelled(_HINT, diagnostic.hint, "bold cyan")
    return StyledText(lines)


def _excerpt(span: Span, style: str, width: int) -> list[list[Piece]]:
    """The lines that `span` touches, each numbered and with carets under it. A long span shows its ends."""
    text = span.source.text
    start = min(span.start, len(text))
    marked = text[start : span.end].rstrip("\n")
    rows = marked.split("\n")
    lead = text[text.rfind("\n", 0, start) + 1 : start]
    trail = text[start + len(marked) :].partition("\n")[0]
    first_number, last = span.line, len(rows) - 1
    digits = len(str(first_number + last))
    margin = Piece(f"  {'':{digits}} |", "dim")
    room = max(width - digits - 5, _NARROWEST_SOURCE)
    lines = []
    for index, row in enumerate(rows):
        if len(rows) > _MOST_SOURCE_LINES and _MOST_SOURCE_LINES - 2 <= index < last:
            if index == last - 1:
                lines.append([margin, Piece(f" {_CUT}")])
            continue
        inside = row.lstrip() if index else row
        before = row.removesuffix(inside) if index else lead
        before, inside, after = _window(before, inside, trail if index == last else "", room)
        number = Piece(f"  {first_number + index:{digits}} |", "dim")
        lines.append([number, Piece(f" {before}{inside}{after}".rstrip())])
        if inside or not index:
            carets = Piece("^" * max(cell_width(inside), 1), style)
            lines.append([margin, Piece(" " * (1 + cell_width(before))), carets])
    return lines


def _window(before: str, inside: str, after: str, room: int) -> tuple[str, str, str]:
    """The three parts of a line as they are shown, cut to `room` cells around the marked one."""
    before, inside, after = (
        visible(part.replace("\t", "    "))
        for part in (before[-2 * room :], inside[: 2 * room], after[: 2 * room])
    )
    context = room // 4
    kept = min(cell_width(before), context) + min(cell_width(after), len(_CUT))
    if cell_width(inside) > room - kept:
        inside, after = _shortened(inside + after, room - min(cell_width(before), context)), ""
    spare = room - cell_width(inside)
    after_room = max(
        spare - cell_width(before), min(spare // 2, cell_width(after)), len(_CUT) if after else 0
    )
    return _shortened(before[::-1], spare - after_room)[::-1], inside, _shortened(after, after_room)


def _shortened(text: str, room: int) -> str:
    if cell_width(text) <= room:
        return text
    while text and cell_width(text) + len(_CUT) > room:
        text = text[:-1]
    return text + _CUT
