"""One line of text to a statement, through the grammar in grammar/simeq.lark."""

from __future__ import annotations

import re
from functools import cache
from itertools import accumulate
from typing import Any

from simeq_cli import limits
from simeq_cli.errors import SimeqError, Source, Span
from simeq_cli.messages import Message, _
from simeq_cli.resources import bundled
from simeq_cli.syntax import tree
from simeq_cli.syntax.builder import TreeBuilder
from simeq_cli.syntax.expression_builder import current_line
from simeq_cli.syntax.lalr import Parser, UnexpectedText
from simeq_cli.syntax.lines import plain_symbols
from simeq_cli.syntax.parser_cache import cached_tables

START_RULES = ["statement", "restriction", "scenario", "expr", "list_change", "list_formula"]
_COEFFICIENT = re.compile(r"(`[^`]*`)|(?<![\w.$])b(?=\s*\[)")
_COEFFICIENT_MARK = "\ue000"
_SHORT_LOOP_OPTION = re.compile(r"(?<=\s)-q$")


def parse_line(text: str, line: Span, rule: str) -> tree.Statement:
    """The statement in `text`, which stands at `line`, by one of the grammar's start rules."""
    if re.match(r"loop\s", text):
        text = _SHORT_LOOP_OPTION.sub("", text)  # the grammar would take it for a subtraction
    try:
        statement: tree.Statement = _parse(text, line, rule)
    except SimeqError as error:
        if rule != "statement" or (second := _as_list(text, line, error)) is None:
            raise
        return second
    return statement


def parse_restriction(source: Source) -> tree.Restriction:
    """`expression = expression`, in which `b[…]` is a coefficient."""
    restriction: tree.Restriction = _parse_whole(source, "restriction")
    return restriction


def parse_scenario_line(source: Source) -> tree.ScenarioLine:
    """A line as `--scenario` takes it."""
    line: tree.ScenarioLine = _parse_whole(source, "scenario")
    return line


def parse_word(word: tree.Word) -> tree.Expression:
    """A word of a command as an expression, as in `smpl i i+14`."""
    expression: tree.Expression = _parse(word.text, word.span, "expr")
    return expression


def _as_list(text: str, line: Span, error: SimeqError) -> tree.Statement | None:
    """A second reading: `L += x z` has terms without the keyword, and `list L = c ? A : B` a formula."""
    try:
        statement: tree.Statement = _parse(
            text, line, "list_formula" if re.match(r"list\s", text) else "list_change"
        )
    except SimeqError:
        return None
    if isinstance(statement, tree.NamedList):
        return statement._replace(fault=error.diagnostics[0])
    return statement


def _parse_whole(source: Source, rule: str) -> Any:
    return _parse(plain_symbols(source.text), Span(source, 0, len(source.text)), rule)


def _parse(text: str, line: Span, rule: str) -> Any:
    if len(text) > limits.STATEMENT_CHARACTERS:
        message = Message(
            "statement-limit",
            "this statement is longer than {limit:,} characters, the limit",
            limit=limits.STATEMENT_CHARACTERS,
        )
        raise SimeqError(message, line._replace(end=line.start + 1))
    depths = accumulate(1 if bracket == "(" else -1 for bracket in re.findall("[()]", text))
    if any(depth > limits.NESTING for depth in depths):  # spares the parser a long way to the same refusal
        raise _too_deep(line)
    current_line.set(line)
    marked = text
    if rule == "restriction":
        marked = _COEFFICIENT.sub(lambda match: match[1] or _COEFFICIENT_MARK, text)
    try:
        statement = _parser().parse(marked, rule)
    except UnexpectedText as error:
        from simeq_cli.syntax.mistakes import explain_mistake

        raise explain_mistake(text, error.position, line, rule) from None
    _check_nesting(statement, line)
    return statement


def _check_nesting(statement: Any, line: Span) -> None:
    """Later stages recurse over expressions, so their depth is bounded here."""
    level = [statement]
    for _depth in range(2 * limits.NESTING):  # a node and the tuple of its operands are two levels
        level = [
            part for node in level for part in node if isinstance(part, tuple) and type(part) is not Span
        ]
        if not level:
            return
    raise _too_deep(line)


def _too_deep(line: Span) -> SimeqError:
    message = Message(
        "nesting-limit", "this expression is nested more than {limit} deep", limit=limits.NESTING
    )
    return SimeqError(message, line, _("build it in steps, with `series`"))


@cache
def _parser() -> Parser:
    grammar = (bundled("grammar") / "simeq.lark").read_text(encoding="utf-8")
    builder = TreeBuilder()
    return Parser(cached_tables(grammar, START_RULES), lambda node, parts: getattr(builder, node)(parts))
