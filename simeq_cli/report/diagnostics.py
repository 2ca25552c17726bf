"""An error or a warning, drawn with the line at fault and carets under the place."""

from __future__ import annotations

from typing import Literal

from simeq_cli.errors import Diagnostic, Span
from simeq_cli.report.characters import cell_width, styled, visible, wrap

_STYLES = {"error": "bold red", "warning": "bold yellow"}
_PIPE_SOURCE_WIDTH = 160
_NARROWEST_SOURCE = 24
_MOST_SOURCE_LINES = 4
_CUT = "..."


def draw(
    diagnostic: Diagnostic,
    severity: Literal["error", "warning"],
    *,
    colour: bool = False,
    width: int | None = 80,
) -> str:
    """The lines to print, with no final newline. Without a `width` the message stays on one line."""
    style = _STYLES[severity]
    lines = _labelled(severity, diagnostic.message, style, colour, width)
    if span := diagnostic.span:
        lines.append(f"  {visible(span.source.name)}:{span.line}:{span.column}")
        lines += _excerpt(span, style, colour, width or _PIPE_SOURCE_WIDTH)
    if diagnostic.hint:
        lines += _labelled("hint", diagnostic.hint, "bold cyan", colour, width)
    return "\n".join(lines)


def _labelled(label: str, text: str, style: str, colour: bool, width: int | None) -> list[str]:
    whole = f"{label}: {visible(text)}"
    first, *rest = wrap(whole, width, hang=2) if width else [whole]
    return [styled(f"{label}:", style, colour) + first[len(label) + 1 :], *rest]


def _excerpt(span: Span, style: str, colour: bool, width: int) -> list[str]:
    text = span.source.text
    start = min(span.start, len(text))
    marked = text[start : span.end].rstrip("\n")
    rows = marked.split("\n")
    lead = text[text.rfind("\n", 0, start) + 1 : start]
    trail = text[start + len(marked) :].partition("\n")[0]
    first_number, last = span.line, len(rows) - 1
    digits = len(str(first_number + last))
    margin = styled(f"  {'':{digits}} |", "dim", colour)
    room = max(width - digits - 5, _NARROWEST_SOURCE)
    lines = []
    for index, row in enumerate(rows):
        if len(rows) > _MOST_SOURCE_LINES and _MOST_SOURCE_LINES - 2 <= index < last:
            if index == last - 1:
                lines.append(f"{margin} {_CUT}")
            continue
        inside = row.lstrip() if index else row
        before = row.removesuffix(inside) if index else lead
        before, inside, after = _window(before, inside, trail if index == last else "", room)
        number = styled(f"  {first_number + index:{digits}} |", "dim", colour)
        lines.append(f"{number} {before}{inside}{after}".rstrip())
        if inside or not index:
            carets = styled("^" * max(cell_width(inside), 1), style, colour)
            lines.append(f"{margin} {' ' * cell_width(before)}{carets}")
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
