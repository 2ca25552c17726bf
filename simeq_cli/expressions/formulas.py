"""Writes out a series that has no name of its own."""

from __future__ import annotations

from collections.abc import Callable

from simeq_cli.expressions.functions import FUNCTIONS, FUNCTIONS_OF_TWO
from simeq_cli.expressions.series import Applied, Clock, Constant, Lag, Match, Series, Summary, walk


def formula(series: Series, name_of: Callable[[Series], str | None]) -> str:
    if name := name_of(series):
        return name
    texts: dict[Series, str] = {}
    operands: dict[Series, str] = {}  # the same, in brackets where they are needed
    for node in walk([series]):
        name = name_of(node)
        is_infix = not name and isinstance(node, Applied | Match) and not _is_call(node)
        parts = [texts[part] if _needs_no_brackets(part, node) else operands[part] for part in node.inputs]
        texts[node] = name or _written(node, parts)
        operands[node] = f"({texts[node]})" if is_infix else texts[node]
    return texts[series]


def _needs_no_brackets(part: Series, whole: Series) -> bool:
    """Whether `part` is a function's argument, or a term that a sum subtracts."""
    is_subtracted = isinstance(part, Applied) and part.operator == "neg"
    return _is_call(whole) or (is_subtracted and isinstance(whole, Applied) and whole.operator == "+")


def _is_call(node: Series) -> bool:
    if isinstance(node, Applied):
        return node.operator in FUNCTIONS or node.operator in FUNCTIONS_OF_TWO
    return isinstance(node, Summary)


def _written(node: Series, parts: list[str]) -> str:
    if isinstance(node, Constant):
        return f"{node.value:.12g}"
    if isinstance(node, Lag):
        return f"{parts[0]}({-node.lag:+})"
    if isinstance(node, Summary):
        return f"{node.function}({parts[0]})"
    if isinstance(node, Clock):
        return node.date or node.reading
    if isinstance(node, Match):
        return f'{node.column}=="{node.text}"'
    if not isinstance(node, Applied):
        return ""  # a sample, which no formula shows
    if _is_call(node):
        return f"{node.operator}({','.join(parts)})"
    if node.operator == "?":
        return "{} ? {} : {}".format(*parts)
    if node.operator == "+":
        return parts[0] + "".join(part if part.startswith("-") else f"+{part}" for part in parts[1:])
    return node.operator.join(parts) if len(parts) > 1 else node.operator.replace("neg", "-") + parts[0]
