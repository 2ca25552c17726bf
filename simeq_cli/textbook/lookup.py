"""Find a figure in a command's JSON by its short path."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from simeq_cli.errors import SimeqError, Span
from simeq_cli.messages import Message, Text, _, did_you_mean, listing
from simeq_cli.textbook.expected import DISTRIBUTION, MAIN, Figure
from simeq_cli.textbook.printed import Computed

_OPTIONAL_KEYS = ("equations", "coefficients", "tests", "forecast", "results", "quantities")
_MAIN_KEYS = ("estimate", "statistic", "value", "status")


def look_up(record: dict[str, Any], figure: Figure) -> Computed:
    """The value in `record` that `figure` names. Keys such as `equations` may be left out of its path."""
    node: Any = record
    for word in figure.path:
        node = _enter(node, word)
    place = figure.path[0]._replace(end=figure.path[-1].end)
    if figure.column == DISTRIBUTION and isinstance(node, dict) and "df" in node:
        return f"{node['distribution']}({','.join(map(str, node['df']))})"
    if figure.column != MAIN:
        if not isinstance(node, dict) or figure.column not in node:
            message = Message("no-such-figure", "'{path}' has no {key}", path=place.text, key=figure.column)
            raise SimeqError(message, figure.span, _contents(node))
        node = node[figure.column]
    elif isinstance(node, dict):
        node = next((node[key] for key in _MAIN_KEYS if key in node), node)
    if isinstance(node, list) and all(isinstance(item, str) for item in node):
        return ", ".join(node)
    if isinstance(node, dict | list):
        message = Message("no-such-figure", "'{path}' is not a single figure", path=place.text)
        raise SimeqError(message, place, _contents(node))
    return node  # type: ignore[no-any-return]


def _enter(node: Any, word: Span) -> Any:
    name = _squeezed(word.text.strip("`"))
    for entries in _levels(node):
        found = [value for key, value in entries if _squeezed(key) == name]
        if len(found) > 1:
            message = Message("ambiguous-figure", "several items are called '{name}'", name=word.text)
            raise SimeqError(message, word, _("give its position, from 1"))
        if found:
            return found[0]
    if isinstance(node, dict) and name in node.get("not_applicable", {}):
        reason = node["not_applicable"][name]
        message = Message(
            "no-such-figure", "the test '{test}' does not apply: {reason}", test=name, reason=reason
        )
        raise SimeqError(message, word)
    message = Message("no-such-figure", "the result has no '{name}' here", name=word.text)
    raise SimeqError(message, word, did_you_mean(name, _names(node)) or _contents(node))


def _levels(node: Any) -> Iterator[list[tuple[str, Any]]]:
    """The ways into `node`, by name. An earlier level wins over a later one."""
    if isinstance(node, dict):
        yield list(node.items())
        for key in _OPTIONAL_KEYS:
            yield from _levels(node.get(key))
    elif isinstance(node, list):
        items = [item for item in node if isinstance(item, dict)]
        # A date or a horizon must never be taken for a position.
        if dated := [(str(item[key]), item) for item in items for key in ("obs", "horizon") if key in item]:
            yield dated
        else:
            yield [(item["name"], item) for item in items if item.get("name")]
            yield [(item["method"], item) for item in items if "equations" in item]
            yield [(str(position), item) for position, item in enumerate(node, 1)]
        yield [("count", len(node))]


def _names(node: Any) -> list[str]:
    """The user's own names first."""
    first, *others = [[key for key, _value in entries] for entries in _levels(node)] or [[]]
    if not isinstance(node, dict):
        return list(dict.fromkeys(key for keys in (first, *others) for key in keys))
    return [key for keys in (*others, first) for key in keys if not key.isdecimal() and key != "count"]


def _contents(node: Any) -> Text:
    names = _names(node)
    return _("it holds {names}", names=listing(names, most=20)) if names else _("nothing lies under it")


def _squeezed(name: str) -> str:
    """`(Z-w)` names the term `Z - w`."""
    return "".join(name.split()).removeprefix("(").removesuffix(")")
