"""A whole script to a tree: its lines are parsed, and nested in their loops, branches and blocks."""

from __future__ import annotations

import re
from itertools import islice
from typing import NamedTuple

from simeq_cli import limits
from simeq_cli.errors import Diagnostic, SimeqError, Source, Span
from simeq_cli.messages import Message, _
from simeq_cli.syntax import tree
from simeq_cli.syntax.expression_builder import unquoted
from simeq_cli.syntax.lines import logical_lines
from simeq_cli.syntax.parser import parse_line
from simeq_cli.syntax.templates import has_gaps
from simeq_cli.syntax.unsupported import GRETL_BLOCKS

# The grammar's rule for the lines inside each kind of block.
_BLOCKS = {"system": "statement", "restrict": "restriction", "scenario": "scenario", "outfile": "statement"}
# The lines that show a block to have been left open.
_NOT_INSIDE = {
    "system": ("system", "restrict", "scenario", "estimate"),
    "restrict": ("system", "restrict", "scenario", "estimate", "equation"),
    "scenario": ("system", "restrict", "scenario", "estimate", "equation"),
}
_ENDINGS = {"loop": ("endloop",), "if": ("endif", "elif", "else"), "function": ("end function",)}
_ENDINGS |= {name: (f"end {name}",) for name in _BLOCKS}
_WORD = re.compile(r'"[^"]*"|`([^`]*)`|(\$?\b[^\W\d]\w*)')  # a name, but not one inside a string
_NAME = r"(\w+|`[^`]+`)"
_ASSIGNMENT = re.compile(rf"(?:(\w+)\s+)?{_NAME}\s*(?:\[[^=]*\]\s*)?[-+*/^%~|]?=(?!=)")
_FIRST_WORDS = re.compile(r'(?:catch\s+)?(?:(?:[\w$@]+|"[^"]*")\s*<-\s*)?(\w*)\s*(\w*)')
_LOOP_VARIABLE = re.compile(r"loop\s+(?:foreach\s+(\w+)|(?:for\b\s*\(?\s*)?(\w+)\s*=(?!=))")


class _Line(NamedTuple):
    """`keyword` is the first word, with the second after `end`. `target` is the name before an `=`."""

    keyword: str
    target: str | None
    text: str
    span: Span


def parse_script(source: Source) -> tree.Script:
    """The statements up to `quit`. A line that cannot be read is a statement too, and holds its error."""
    if len(source.text) > limits.SCRIPT_BYTES:
        message = Message(
            "script-limit",
            "{script} is longer than {limit:,} characters, the limit of a script",
            script=source.name,
            limit=limits.SCRIPT_BYTES,
        )
        raise SimeqError(message)
    found = islice(logical_lines(source), limits.STATEMENTS + 1)
    lines = [_line(text, Span(source, offset, offset + len(text))) for offset, text in found]
    if len(lines) > limits.STATEMENTS:
        message = Message(
            "statements-limit",
            "the script has more than {limit:,} statements, the limit",
            limit=limits.STATEMENTS,
        )
        raise SimeqError(message, lines[-1].span)
    words = frozenset(match[1] or match[2] for line in lines for match in _WORD.finditer(line.text)) - {None}
    return tree.Script(source, _Nester(lines).body("statement"), words)


def _line(text: str, span: Span) -> _Line:
    start = text[:1000]
    if assignment := _ASSIGNMENT.match(start):
        keyword, target = assignment[1] or "", unquoted(assignment[2])
        if keyword not in ("if", "elif", "loop", "system", "estimate"):
            return _Line(keyword, target, text, span)
    words = _FIRST_WORDS.match(start)
    assert words is not None
    first, second = words.groups()
    if first == "end" and second:
        first = f"end{second}" if second in ("loop", "if") else f"end {second}"
    return _Line(first, second if first == "identity" else None, text, span)


class _Nester:
    def __init__(self, lines: list[_Line]) -> None:
        self._lines = lines[::-1]  # the next line is the last
        self._open: list[str] = []  # the keywords of the blocks round the next line
        self._loop_variables: list[str] = []

    def body(self, rule: str) -> tree.Body:
        """The statements up to a line that ends one of the open blocks."""
        if len(self._open) > limits.BLOCK_NESTING:
            message = Message(
                "block-limit", "blocks are nested more than {limit} deep", limit=limits.BLOCK_NESTING
            )
            raise SimeqError(message, self._lines[-1].span if self._lines else None)
        statements = []
        while self._lines and not self._ends_a_block(self._lines[-1].keyword):
            line = self._lines.pop()
            if line.keyword == "quit" and not self._open:
                break
            statements += self._statements(line, rule)
        return tuple(statements)

    def _ends_a_block(self, keyword: str) -> bool:
        if self._open and keyword in _NOT_INSIDE.get(self._open[-1], ()):
            return True
        return any(keyword in _ENDINGS[block] for block in self._open)

    def _statements(self, line: _Line, rule: str) -> list[tree.Statement]:
        """The statement that starts at `line`, and a fault after it if it is a block that is left open."""
        if line.keyword == "loop":
            return self._loop(line, rule)
        if line.keyword == "if":
            return self._conditional(line, rule)
        if line.keyword == "function":
            return self._function(line)
        if line.keyword in _BLOCKS:
            return [self._block(line)]
        if line.keyword in ("end", "endloop", "endif", "elif", "else") or line.keyword.startswith("end "):
            return [_stray(line)]
        if line.keyword in GRETL_BLOCKS:
            while self._lines and self._lines.pop().keyword != f"end {line.keyword}":
                pass
            return [tree.Command(tree.Word(line.keyword, line.span), None, (), {}, line.span)]
        return [self._parsed(line, rule)]

    def _parsed(self, line: _Line, rule: str = "statement") -> tree.Statement:
        if has_gaps(line.text, self._loop_variables):
            return tree.Template(line.keyword, line.target, line.text, rule, line.span)
        try:
            return parse_line(line.text, line.span, rule)
        except SimeqError as error:
            return tree.Unreadable(line.keyword, line.target, error.diagnostics[0], line.span)

    def _inside(self, keyword: str, rule: str) -> tree.Body:
        self._open.append(keyword)
        body = self.body(rule)
        self._open.pop()
        return body

    def _take(self, *keywords: str) -> _Line | None:
        """The next line, if it has one of these keywords."""
        return self._lines.pop() if self._lines and self._lines[-1].keyword in keywords else None

    def _closed(self, block: tree.Statement, ending: str) -> list[tree.Statement]:
        return [block] if self._take(ending) else [block, _left_open(block.span, ending)]

    def _loop(self, line: _Line, rule: str) -> list[tree.Statement]:
        header, named = self._parsed(line), _LOOP_VARIABLE.match(line.text)
        variable = named[1] or named[2] if named else None
        outer = self._loop_variables
        self._loop_variables = [*outer, variable] if variable else outer
        body = self._inside("loop", rule)
        self._loop_variables = outer
        return self._closed(tree.Loop(header, variable, body, line.span), "endloop")

    def _conditional(self, first: _Line, rule: str) -> list[tree.Statement]:
        branches = []
        line: _Line | None = first
        has_else = False
        while line is not None:
            header = _stray(line) if has_else else self._parsed(line)
            branches.append((header, self._inside("if", rule)))
            has_else = has_else or line.keyword == "else"
            line = self._take("elif", "else")
        return self._closed(tree.Conditional(tuple(branches), first.span), "endif")

    def _function(self, line: _Line) -> list[tree.Statement]:
        header = self._parsed(line)
        if self._open:
            message = Message("nested-function", "a function cannot be defined inside another block")
            header = tree.Unreadable("function", None, Diagnostic(message, line.span), line.span)
        body = self._inside("function", "statement")
        return self._closed(tree.Function(header, body, line.span), "end function")

    def _block(self, line: _Line) -> tree.Block:
        opening, ending = self._parsed(line), f"end {line.keyword}"
        body = self._inside(line.keyword, _BLOCKS[line.keyword])
        last = self._take(ending)
        closing = self._parsed(last) if last else _left_open(line.span, ending)
        return tree.Block(line.keyword, opening, body, closing, line.span)


def _left_open(opening: Span, ending: str) -> tree.Unreadable:
    message = Message("unclosed-block", "this block is never closed")
    return tree.Unreadable("end", None, Diagnostic(message, opening, _("add `{line}`", line=ending)), opening)


def _stray(line: _Line) -> tree.Unreadable:
    if line.keyword in ("elif", "else"):
        fault = Diagnostic(
            Message("stray-branch", "this belongs to no `if`, or comes after its `else`"), line.span
        )
    else:
        hint = _("a block ends with `endloop`, `endif`, or `end` and its own keyword, as in `end system`")
        fault = Diagnostic(Message("stray-end", "this closes nothing"), line.span, hint)
    return tree.Unreadable("end", None, fault, line.span)
