"""A script's text to its statements' lines, with every character left at its offset."""

from __future__ import annotations

import re
from collections.abc import Iterator

from simeq_cli.errors import SimeqError, Source, Span
from simeq_cli.messages import Message, _

_QUOTE_COMMENT_OR_CONTINUATION = re.compile(
    r"""(?P<quoted>"(?:\\[^\n]|[^"\\\n])*"|"[^"\n]*"|`[^`\n]*`)|\#[^\n]*|/\*.*?\*/|(?P<unclosed>/\*)"""
    r"""|\\[ \t]*(?:\#[^\n]*)?(?:\n|\Z)""",
    re.DOTALL,
)
# As in gretl, such a line goes on in the next, unless its comma is the value of --delimiter.
_UNFINISHED = re.compile(r"(?<!--delimiter=)[,(][ \t]*\n")
# What word processors and PDF files put in place of the plain characters.
_LOOKALIKES = str.maketrans({"−": "-", "–": "-", "“": '"', "”": '"', "×": "*"})


def logical_lines(source: Source) -> Iterator[tuple[int, str]]:
    """Each statement's offset and text, with comments blanked and continued lines joined."""

    def blank(match: re.Match[str]) -> str:
        if match["unclosed"]:
            message = Message("unclosed-comment", "this comment is never closed")
            raise SimeqError(message, Span(source, *match.span()), _("end it with */"))
        if match["quoted"]:
            return match[0]
        if match[0].startswith("/*"):
            return re.sub(r"[^\n]", " ", match[0])
        return " " * len(match[0])

    code = _QUOTE_COMMENT_OR_CONTINUATION.sub(blank, source.text)
    code = _UNFINISHED.sub(lambda match: match[0].replace("\n", " "), code)
    offset = 0
    for line in code.split("\n"):
        if text := line.strip():
            yield offset + len(line) - len(line.lstrip()), plain_symbols(text)
        offset += len(line) + 1


def plain_symbols(text: str) -> str:
    """`text` with typographic signs made plain, except in backquoted names."""
    if text.isascii():
        return text
    return "`".join(part if i % 2 else part.translate(_LOOKALIKES) for i, part in enumerate(text.split("`")))
