"""Text to statements, through the grammar in grammar/simeq.lark."""

from __future__ import annotations

import os
import re
import sys
import zlib
from functools import cache
from itertools import accumulate, islice
from pathlib import Path
from typing import Any

import lark

from simeq_cli import limits
from simeq_cli.errors import Diagnostic, SimeqError, Source, Span
from simeq_cli.resources import bundled
from simeq_cli.syntax import tree
from simeq_cli.syntax.builder import TreeBuilder, current_line, unquoted
from simeq_cli.syntax.lines import logical_lines, plain_symbols
from simeq_cli.syntax.mistakes import explain_mistake

_FIRST_WORDS = r"(?:(\w+)\s+)?(\w+|`[^`]+`)\s*[-+*/]?=|(?:.*?<-\s*)?(\w*)"


def parse_script(source: Source) -> list[tree.Statement]:
    """The statements in order. A line that cannot be read is a statement too, and holds its error."""
    lines = list(islice(logical_lines(source), limits.STATEMENTS + 1))
    if len(lines) > limits.STATEMENTS:
        place = Span(source, lines[-1][0], lines[-1][0] + len(lines[-1][1]))
        raise SimeqError(f"the script has more than {limits.STATEMENTS:,} statements, the limit", place)
    statements: list[tree.Statement] = []
    rule = "statement"
    for offset, text in lines:
        line = Span(source, offset, offset + len(text))
        if re.match(r"(end|estimate|equation|restrict|scenario)\b", text):
            rule = "statement"
        try:
            statement = _parse(text, line, rule)
        except SimeqError as error:
            statement = _unreadable(text, error.diagnostics[0], line)
        statements.append(statement)
        rule = {"restrict": "restriction", "scenario": "scenario"}.get(_keyword(statement) or "", rule)
    return statements


def parse_restriction(source: Source) -> tree.Restriction:
    restriction: tree.Restriction = _parse_whole(source, "restriction")
    return restriction


def parse_scenario(source: Source) -> tree.Scenario:
    line = parse_scenario_line(source)
    if line.kind != "set" or line.value is None:
        raise SimeqError(f"simeq does not support '{line.kind}' in a scenario", line.span)
    return tree.Scenario(line.target, line.value, line.first, line.last, line.span)


def parse_scenario_line(source: Source) -> tree.ScenarioLine:
    line: tree.ScenarioLine = _parse_whole(source, "scenario")
    return line


def _keyword(statement: tree.Statement) -> str | None:
    if isinstance(statement, tree.Command):
        return statement.keyword.text
    return statement.keyword if isinstance(statement, tree.Unreadable) else None


def _unreadable(text: str, fault: Diagnostic, line: Span) -> tree.Unreadable:
    match = re.match(_FIRST_WORDS, text[:1000])
    assert match is not None
    return tree.Unreadable(match[1] or match[3] or "", match[2] and unquoted(match[2]), fault, line)


def _parse_whole(source: Source, rule: str) -> Any:
    return _parse(plain_symbols(source.text), Span(source, 0, len(source.text)), rule)


def _parse(text: str, line: Span, rule: str) -> Any:
    if len(text) > limits.STATEMENT_CHARACTERS:
        message = f"this statement is longer than {limits.STATEMENT_CHARACTERS:,} characters, the limit"
        raise SimeqError(message, line._replace(end=line.start + 1))
    depths = accumulate(1 if bracket == "(" else -1 for bracket in re.findall("[()]", text))
    if any(depth > limits.NESTING for depth in depths):  # spares the parser a long way to the same refusal
        raise _too_deep(line)
    current_line.set(line)
    try:
        statement = _parser().parse(text, start=rule)
    except lark.UnexpectedInput as error:
        token = getattr(error, "token", None)
        at_end = token is not None and token.type == "$END"
        raise explain_mistake(text, len(text) if at_end else error.pos_in_stream or 0, line, rule) from None
    _check_nesting(statement, line)
    return statement


def _check_nesting(statement: Any, line: Span) -> None:
    """Later stages recurse over expressions, so their depth is bounded here."""
    level = [statement]
    for _ in range(2 * limits.NESTING):  # a node and the tuple of its operands are two levels
        level = [
            part for node in level for part in node if isinstance(part, tuple) and type(part) is not Span
        ]
        if not level:
            return
    raise _too_deep(line)


def _too_deep(line: Span) -> SimeqError:
    message = f"this expression is nested more than {limits.NESTING} deep"
    return SimeqError(message, line, "build it in steps, with `series`")


@cache
def _parser() -> lark.Lark:
    grammar = (bundled("grammar") / "simeq.lark").read_text(encoding="utf-8")
    return lark.Lark(
        grammar,
        parser="lalr",
        start=["statement", "restriction", "scenario"],
        transformer=TreeBuilder(),
        cache=_cache_file(grammar),
    )


def _cache_file(grammar: str) -> str | bool:
    """Where the parser's tables are kept between runs: a folder of the user's own, as they are a pickle."""
    version = f"{zlib.crc32(grammar.encode()):x}-{lark.__version__}-{sys.implementation.cache_tag}"
    try:
        root = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or Path.home() / ".cache"
        folder = Path(root) / "simeq"
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    except (OSError, RuntimeError):
        return False
    return os.access(folder, os.W_OK) and str(folder / f"grammar-{version}")
