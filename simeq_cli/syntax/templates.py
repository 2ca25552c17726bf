"""Lines in which `$i` stands for the value of a loop's variable, or `@name` for the text of a string."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from functools import lru_cache

from simeq_cli.errors import Source, Span
from simeq_cli.syntax import tree
from simeq_cli.syntax.parser import parse_line

_GAP = re.compile(r"([$@])([^\W\d]\w*)")


def has_gaps(text: str, loop_variables: Iterable[str]) -> bool:
    """Whether a line may have something to fill in."""
    names = tuple(loop_variables)
    return any(sign == "@" or word.startswith(names) for sign, word in _GAP.findall(text))


def filled(template: tree.Template, filling: Callable[[str, str], str]) -> tree.Statement:
    """The statement after each gap is replaced by `filling(sign, word)`, where `sign` is `$` or `@`.

    As in gretl, loop variables are filled first, so that `@s$i` is the text of `s1`.
    """
    text = template.text
    for sign in "$@":
        if sign in text:
            text = _GAP.sub(_filler(sign, filling), text)
    return _parsed(text.strip(), template.span, template.rule)


def _filler(sign: str, filling: Callable[[str, str], str]) -> Callable[[re.Match[str]], str]:
    return lambda gap: filling(sign, gap[2]) if gap[1] == sign else gap[0]


@lru_cache(maxsize=512)
def _parsed(text: str, place: Span, rule: str) -> tree.Statement:
    """The filled line gets a source of its own, at the same line and column, for errors to quote."""
    before = "\n" * (place.line - 1) + " " * (place.column - 1)
    source = Source(place.source.name, before + text)
    return parse_line(text, Span(source, len(before), len(source.text)), rule)
