"""Builds the syntax tree as the parser reduces. Each public method is a rule of the grammar."""

from __future__ import annotations

import math
import re
from contextvars import ContextVar
from typing import Any

from lark import Token

from simeq_cli.errors import SimeqError, Span
from simeq_cli.messages import Message
from simeq_cli.syntax import tree
from simeq_cli.syntax.tree import Expression, Literal, Operation, Word

Children = list[Any]

_SHORT_OPTIONS = {"-q": "--quiet", "-r": "--robust", "-o": "--vcv"}

# The statement being parsed, from whose start tokens count their positions. Each thread has its own.
current_line: ContextVar[Span] = ContextVar("current_line")


class TreeBuilder:
    @property
    def line(self) -> Span:
        return current_line.get()

    def _span(self, first: Any, last: Any = None) -> Span:
        last = first if last is None else last
        start = self.line.start + (first.start_pos or 0) if isinstance(first, Token) else first.span.start
        end = self.line.start + (last.end_pos or 0) if isinstance(last, Token) else last.span.end
        return Span(self.line.source, start, end)

    def _word(self, token: Token, suffix: str = "") -> Word:
        text = token.removesuffix(suffix).rstrip()
        start = self._span(token).start
        return Word(unquoted(text), Span(self.line.source, start, start + len(text)))

    def _assigned(self, target: Word, operator: Token, value: Expression) -> Expression:
        """`x += 1` as `x + 1`."""
        return value if operator == "=" else self.binary([target, operator[0], value])

    def name(self, children: Children) -> Word:
        return self._word(children[0])

    def number(self, children: Children) -> Literal:
        token = children[0]
        if len(token) > 400 or math.isinf(float(token)):
            raise SimeqError("this number is too large", self._span(token))
        return Literal("number", str(token), self._span(token))

    def date(self, children: Children) -> Literal:
        return Literal("date", *self._word(children[0]))

    def obsnum(self, children: Children) -> Literal:
        return Literal("obsnum", unquoted(children[0].partition("(")[2][:-1]), self._span(children[0]))

    def coefficient(self, children: Children) -> Literal:
        return Literal("coefficient", children[0].partition("[")[2][:-1], self._span(children[0]))

    def arguments(self, children: Children) -> tuple[tree.Terms, bool]:
        return tuple(children), False

    def lag_range(self, children: Children) -> tuple[tree.Terms, bool]:
        return tuple(children), True

    def call(self, children: Children) -> tree.Call:
        callee, *_, (arguments, is_range), close = children
        return tree.Call(self._word(callee, "("), arguments, is_range, self._span(callee, close))

    def group(self, children: Children) -> Operation:
        return Operation("()", (children[1],), self._span(children[0], children[2]))

    def prefix(self, children: Children) -> Operation:
        sign, operand = children
        return Operation("neg" if sign == "-" else str(sign), (operand,), self._span(sign, operand))

    def binary(self, children: Children) -> Operation:
        left, operator, right = children
        if operator == "-":
            operator, right = "+", Operation("neg", (right,), right.span)
        return Operation("^" if operator == "**" else str(operator), (left, right), self._span(left, right))

    def sum(self, children: Children) -> Operation:
        signed = zip(children[1::2], children[2::2], strict=True)
        rest = (term if sign == "+" else Operation("neg", (term,), term.span) for sign, term in signed)
        return Operation("+", (children[0], *rest), self._span(children[0], children[-1]))

    def choice(self, children: Children) -> Operation:
        return Operation("?", tuple(children), self._span(children[0], children[-1]))

    def terms(self, children: Children) -> tree.Terms:
        return tuple(children)

    def options(self, children: Children) -> dict[str, Word]:
        found = {}
        for token in children:
            name, _, value = (_SHORT_OPTIONS.get(token) or str(token)).partition("=")
            found[name.removeprefix("--")] = Word(unquoted(value), self._span(token))
        return found

    def equation(self, children: Children) -> tree.Equation:
        label, terms, instruments, options = children
        return tree.Equation(label and self._word(label, ":").text, terms, instruments, self.line, options)

    def identity(self, children: Children) -> tree.Identity:
        left, operator, right = children
        if operator != "=":
            raise SimeqError(
                Message("identity-operator", "an identity needs a plain '='"), self._span(operator)
            )
        return tree.Identity(left, right, self.line)

    def endog(self, children: Children) -> tree.Roles:
        return tree.Roles("endog", children[0], self.line)

    def instr(self, children: Children) -> tree.Roles:
        return tree.Roles("instr", children[0], self.line)

    def regression(self, children: Children) -> tree.Regression:
        saved_as, keyword, before, terms, instruments, after = children
        equation = tree.Equation(saved_as and self._word(saved_as, "<-").text, terms, instruments, self.line)
        return tree.Regression(str(keyword), equation, before | after, self.line)

    def assignment(self, children: Children) -> tree.Assignment:
        keyword, name, operator, value = children
        target = self._word(name)
        return tree.Assignment(str(keyword or ""), target, self._assigned(target, operator, value), self.line)

    def builtin_series(self, children: Children) -> tree.Assignment:
        return tree.Assignment(str(children[0]), self._word(children[1]), None, self.line)

    def named_list(self, children: Children) -> tree.NamedList:
        return tree.NamedList(self._word(children[0]), str(children[1]), children[2], self.line)

    def removal(self, children: Children) -> Operation:
        return self.prefix(children)

    def transform(self, children: Children) -> tree.Transform:
        keyword, before, first, second, after = children
        return tree.Transform(
            str(keyword), first if second else (), second or first, before | after, self.line
        )

    def sample_condition(self, children: Children) -> tree.SampleCondition:
        before, condition, after = children
        return tree.SampleCondition((condition,), before | after, self.line)

    def sample_complete(self, children: Children) -> tree.SampleCondition:
        before, terms, after = children
        return tree.SampleCondition(terms or (), before | (after or {}), self.line)

    def command(self, children: Children) -> tree.Command:
        saved_as, keyword, *rest = children
        words = tuple(self._word(token) for token in rest if not token.type.endswith("OPTION"))
        options = self.options([token for token in rest if token.type.endswith("OPTION")])
        return tree.Command(
            self._word(keyword), saved_as and self._word(saved_as, "<-"), words, options, self.line
        )

    def other(self, children: Children) -> tree.Command:
        start = self._span(children[1]).start
        keyword, *words = (
            Word(match[0], Span(self.line.source, start + match.start(), start + match.end()))
            for match in re.finditer(r"\w+|\S+", children[1])
        )
        return tree.Command(keyword, None, tuple(words), {}, self.line)

    def restriction(self, children: Children) -> tree.Restriction:
        left, operator, right = children
        if operator != "=":
            raise SimeqError("a restriction needs a plain '='", self._span(operator))
        return tree.Restriction(left, right, self.line)

    def dates(self, children: Children) -> tuple[Word | None, ...]:
        return tuple(end and Word(unquoted(end.split()[1]), self._span(end)) for end in children)

    def scenario_set(self, children: Children) -> tree.ScenarioLine:
        name, operator, value, (first, last) = children
        target = self._word(name)
        value = self._assigned(target, operator, value)
        return tree.ScenarioLine("set", target, value, None, first, last, self.line)

    def scenario_adjust(self, children: Children) -> tree.ScenarioLine:
        name, operator, value, (first, last) = children
        if operator not in ("=", "+="):
            raise SimeqError("adjust needs a plain '='", self._span(operator))
        return tree.ScenarioLine("adjust", self._word(name), value, None, first, last, self.line)

    def scenario_hold(self, children: Children) -> tree.ScenarioLine:
        name, (first, last) = children
        return tree.ScenarioLine("hold", self._word(name), None, None, first, last, self.line)

    def scenario_target(self, children: Children) -> tree.ScenarioLine:
        name, operator, value, instrument, (first, last) = children
        target = self._word(name)
        value = self._assigned(target, operator, value)
        return tree.ScenarioLine("target", target, value, self._word(instrument), first, last, self.line)


def unquoted(text: str) -> str:
    text = text.strip()
    return text[1:-1] if len(text) > 1 and text[0] == text[-1] and text[0] in '"`' else text
