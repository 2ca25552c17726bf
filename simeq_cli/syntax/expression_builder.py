"""Builds expressions as the parser reduces. Each public method is a rule of the grammar."""

from __future__ import annotations

import math
from contextvars import ContextVar
from typing import Any

from simeq_cli.errors import SimeqError, Span
from simeq_cli.messages import Message
from simeq_cli.syntax import tree
from simeq_cli.syntax.lalr import Token
from simeq_cli.syntax.tree import Expression, Literal, Operation, Word

Children = list[Any]

# On numbers and series, these operators are the plain ones.
_PLAIN = {"**": "^", ".^": "^", ".*": "*", "./": "/", ".+": "+", ".=": "==", ".!=": "!="}
_PLAIN |= {".<": "<", ".<=": "<=", ".>": ">", ".>=": ">="}

# The statement being parsed, from whose start tokens count their positions. Each thread has its own.
current_line: ContextVar[Span] = ContextVar("current_line")


class ExpressionBuilder:
    @property
    def line(self) -> Span:
        return current_line.get()

    def _span(self, first: Any, last: Any = None) -> Span:
        """From the start of one token or node to the end of another."""
        last = first if last is None else last
        start = self.line.start + first.start if isinstance(first, Token) else first.span.start
        end = self.line.start + last.end if isinstance(last, Token) else last.span.end
        return Span(self.line.source, start, end)

    def _word(self, token: Token, suffix: str = "") -> Word:
        text = token.removesuffix(suffix).rstrip()
        start = self._span(token).start
        return Word(unquoted(text), Span(self.line.source, start, start + len(text)))

    def _or_omitted(self, parts: Children) -> tree.Terms:
        return tuple(Literal("omitted", "", self.line) if part is None else part for part in parts)

    def name(self, children: Children) -> Word:
        return self._word(children[0])

    def number(self, children: Children) -> Literal:
        token = children[0]
        if len(token) > 400 or math.isinf(float(token)):
            raise SimeqError(Message("number-too-large", "this number is too large"), self._span(token))
        return Literal("number", str(token), self._span(token))

    def text(self, children: Children) -> Literal:
        return Literal("string", children[0][1:-1].replace('\\"', '"'), self._span(children[0]))

    def date(self, children: Children) -> Literal:
        return Literal("date", *self._word(children[0]))

    def wildcard(self, children: Children) -> Literal:
        return Literal("wildcard", *self._word(children[0]))

    def obsnum(self, children: Children) -> Literal:
        return Literal("obsnum", unquoted(children[0].partition("(")[2][:-1]), self._span(children[0]))

    def coefficient(self, children: Children) -> Literal:
        return Literal("coefficient", children[0].partition("[")[2][:-1], self._span(children[0]))

    def name_range(self, children: Children) -> Operation:
        span = self._span(children[0])
        first, last = children[0].split("..")
        first_span, last_span = (
            span._replace(end=span.start + len(first)),
            span._replace(start=span.end - len(last)),
        )
        return Operation("..", (Word(first, first_span), Word(last, last_span)), span)

    def arguments(self, children: Children) -> tuple[tree.Terms, bool]:
        return () if children == [None] else self._or_omitted(children), False

    def lag_range(self, children: Children) -> tuple[tree.Terms, bool]:
        return tuple(children), True

    def call(self, children: Children) -> tree.Call:
        callee, (arguments, is_range), close = children[0], children[-2], children[-1]
        return tree.Call(self._word(callee, "("), arguments, is_range, self._span(callee, close))

    def group(self, children: Children) -> Operation:
        return Operation("()", (children[1],), self._span(children[0], children[2]))

    def row(self, children: Children) -> Operation:
        return Operation(",", tuple(children), self._span(children[0], children[-1]))

    def matrix(self, children: Children) -> Operation:
        rows = tuple(row for row in children[1:-1] if row is not None)
        return Operation("{}", rows, self._span(children[0], children[-1]))

    def index(self, children: Children) -> Expression:
        return self._or_omitted(children)[0]

    def slice(self, children: Children) -> Operation:
        first, last = self._or_omitted(children)
        return Operation(":", (first, last), self._span(first, last))

    def indices(self, children: Children) -> Operation:
        """A subscript that still lacks its value."""
        return Operation("[]", tuple(children[:-1]), self._span(children[-1]))

    def member(self, children: Children) -> Operation:
        """`.key`, which is `["key"]`."""
        span = self._span(children[0])
        return Operation("[]", (Literal("string", children[0][1:], span),), span)

    def selected(self, children: Children) -> Expression:
        first, *subscripts = children
        value: Expression = self._word(first) if isinstance(first, Token) else first
        for subscript in subscripts:
            value = Operation("[]", (value, *subscript.operands), self._span(value, subscript))
        return value

    def prefix(self, children: Children) -> Operation:
        sign, operand = children
        return Operation("neg" if sign == "-" else str(sign), (operand,), self._span(sign, operand))

    def suffix(self, children: Children) -> Operation:
        operand, sign = children
        return Operation("transpose" if sign == "'" else str(sign), (operand,), self._span(operand, sign))

    def binary(self, children: Children) -> Operation:
        left, operator, right = children
        operator, span = str(operator), self._span(left, right)
        if operator == "-":
            return Operation("+", (left, _negated(right)), span)
        if operator in _PLAIN:
            return Operation(_PLAIN[operator], (left, right), span, operator)
        return Operation(operator, (left, right), span)

    def sum(self, children: Children) -> Expression:
        """A run of `+` and `-` is one node, so that a long sum is not a deep tree."""
        run: list[Expression] = [children[0]]
        for sign, term in zip(children[1::2], children[2::2], strict=True):
            if sign in ("+", "-"):
                run.append(term if sign == "+" else _negated(term))
            else:
                run = [self.binary([self._added(run), sign, term])]
        return self._added(run)

    def _added(self, terms: list[Expression]) -> Expression:
        return terms[0] if len(terms) == 1 else Operation("+", tuple(terms), self._span(terms[0], terms[-1]))

    def choice(self, children: Children) -> Operation:
        return Operation("?", tuple(children), self._span(children[0], children[-1]))

    def terms(self, children: Children) -> tree.Terms:
        return tuple(children)


def unquoted(text: str) -> str:
    """The text without the quotes or backquotes round it."""
    text = text.strip()
    return text[1:-1] if len(text) > 1 and text[0] == text[-1] and text[0] in '"`' else text


def _negated(term: Expression) -> Operation:
    return Operation("neg", (term,), term.span)
