"""Builds statements as the parser reduces. Each public method is a rule of the grammar."""

from __future__ import annotations

from simeq_cli.errors import SimeqError
from simeq_cli.messages import Message, _
from simeq_cli.syntax import tree
from simeq_cli.syntax.expression_builder import Children, ExpressionBuilder, unquoted
from simeq_cli.syntax.lalr import Token
from simeq_cli.syntax.tree import Expression, Literal, Operation, Word

__all__ = ["TreeBuilder", "unquoted"]

_SHORT_OPTIONS = {"-q": "--quiet", "-r": "--robust", "-o": "--vcv"}


class TreeBuilder(ExpressionBuilder):
    def _assigned(self, target: Expression, operator: str, value: Expression) -> Expression:
        """`x += 1` as `x + 1`."""
        return value if operator == "=" else self.binary([target, operator[0], value])

    def _need_equals_sign(self, operator: Token) -> None:
        if operator != "=":
            raise SimeqError(Message("plain-equals", "a plain '=' is needed here"), self._span(operator))

    def _saved_name(self, token: Token | None) -> Word | None:
        return None if token is None else self._word(token, "<-")

    def options(self, children: Children) -> dict[str, Word]:
        found = {}
        for token in children:
            name, _sign, value = (_SHORT_OPTIONS.get(token) or str(token)).partition("=")
            found[name.removeprefix("--")] = Word(unquoted(value), self._span(token))
        return found

    def _words_and_options(self, tokens: Children) -> tuple[tuple[Word, ...], dict[str, Word]]:
        words = tuple(self._word(token) for token in tokens if not token.type.endswith("OPTION"))
        return words, self.options([token for token in tokens if token.type.endswith("OPTION")])

    def equation(self, children: Children) -> tree.Equation:
        label, terms, instruments, options = children
        return tree.Equation(label and self._word(label, ":").text, terms, instruments, self.line, options)

    def identity(self, children: Children) -> tree.Identity:
        left, operator, right = children
        self._need_equals_sign(operator)
        return tree.Identity(left, right, self.line)

    def endog(self, children: Children) -> tree.Roles:
        return tree.Roles("endog", children[0], self.line)

    def instr(self, children: Children) -> tree.Roles:
        return tree.Roles("instr", children[0], self.line)

    def regression(self, children: Children) -> tree.Regression:
        saved_as, keyword, before, terms, instruments, after = children
        equation = tree.Equation(saved_as and self._word(saved_as, "<-").text, terms, instruments, self.line)
        return tree.Regression(str(keyword), equation, before | after, self.line)

    def restriction(self, children: Children) -> tree.Restriction:
        left, operator, right = children
        self._need_equals_sign(operator)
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
        if operator != "+=":
            self._need_equals_sign(operator)
        return tree.ScenarioLine("adjust", self._word(name), value, None, first, last, self.line)

    def scenario_hold(self, children: Children) -> tree.ScenarioLine:
        name, (first, last) = children
        return tree.ScenarioLine("hold", self._word(name), None, None, first, last, self.line)

    def scenario_target(self, children: Children) -> tree.ScenarioLine:
        name, operator, value, instrument, (first, last) = children
        target = self._word(name)
        value = self._assigned(target, operator, value)
        return tree.ScenarioLine("target", target, value, self._word(instrument), first, last, self.line)

    def place(self, children: Children) -> tuple[Word, tuple[tree.Terms, ...], Expression]:
        """A name, the indices of its subscripts, and the whole as an expression."""
        path = tuple(subscript.operands for subscript in children[1:])
        return self._word(children[0]), path, self.selected(children)

    def assignment(self, children: Children) -> tree.Assignment:
        keyword, (target, path, whole), operator, value = children
        value = self._assigned(whole, operator, value)
        called = frozenset(part.callee.text for part in tree.parts_of(value) if isinstance(part, tree.Call))
        return tree.Assignment(str(keyword or ""), target, value, self.line, path, called)

    def step(self, children: Children) -> tree.Assignment:
        keyword, place, sign = children
        return self.assignment([keyword, place, sign, Literal("number", "1", self._span(sign))])

    def declaration(self, children: Children) -> tree.Declaration:
        return tree.Declaration(str(children[0]), tuple(map(self._word, children[1:])), self.line)

    def named_list(self, children: Children) -> tree.NamedList:
        return tree.NamedList(self._word(children[0]), str(children[1]), children[2], self.line)

    def list_formula(self, children: Children) -> tree.Assignment:
        name, operator, value = children
        return self.assignment(["list", self.place([name]), operator, value])

    def transform(self, children: Children) -> tree.Transform:
        keyword, before, first, second, after = children
        order = first if second else ()
        options = before | after
        if keyword == "square" and "vcv" in options:  # written -o
            options["cross"] = options.pop("vcv")
        return tree.Transform(str(keyword), order, second or first, options, self.line)

    def sample_condition(self, children: Children) -> tree.SampleCondition:
        before, condition, after = children
        return tree.SampleCondition((condition,), before | after, self.line)

    def sample_complete(self, children: Children) -> tree.SampleCondition:
        before, terms, after = children
        return tree.SampleCondition(terms or (), before | (after or {}), self.line)

    def command(self, children: Children) -> tree.Command:
        saved_as, keyword, *rest = children
        words, options = self._words_and_options(rest)
        return tree.Command(self._word(keyword), self._saved_name(saved_as), words, options, self.line)

    def with_terms(self, children: Children) -> tree.Command:
        saved_as, keyword, before, terms, after, braces, last = children
        options = before | (after or {})
        if keyword == "print" and "vcv" in options:  # written -o
            options["byobs"] = options.pop("vcv")
        if braces is not None:
            options |= {"literal": Word(braces[1:-1], self._span(braces))} | last
        return tree.Command(
            self._word(keyword), self._saved_name(saved_as), (), options, self.line, terms or ()
        )

    def store(self, children: Children) -> tree.Command:
        keyword, before, file, terms, after = children
        return tree.Command(
            self._word(keyword), None, (self._word(file),), before | after, self.line, terms or ()
        )

    def print_text(self, children: Children) -> tree.Command:
        return self._with_arguments(self._word(children[0]), (self.text(children[1:]),))

    def with_arguments(self, children: Children) -> tree.Command:
        return self._with_arguments(self._word(children[0], "("), children[1][0])

    def _with_arguments(self, keyword: Word, arguments: tree.Terms) -> tree.Command:
        return tree.Command(keyword, None, (), {}, self.line, arguments=arguments)

    def sprintf(self, children: Children) -> tree.Assignment:
        name, arguments = children
        call = tree.Call(Word("sprintf", self.line), arguments.operands, False, self.line)
        return tree.Assignment("string", self._word(name), call, self.line)

    def call_statement(self, children: Children) -> tree.Command:
        return self._with_arguments(Word("eval", self.line), (self.call(children),))

    def evaluation(self, children: Children) -> tree.Command:
        _name, _path, whole = children[0]
        return self._with_arguments(Word("eval", self.line), (whole,))

    def caught(self, children: Children) -> tree.Caught:
        return tree.Caught(children[0], self.line)

    def loop_count(self, children: Children) -> tree.LoopHeader:
        return tree.LoopHeader("count", None, (children[0],), children[1], self.line)

    def loop_index(self, children: Children) -> tree.LoopHeader:
        name, _sign, ends, options = children
        if not isinstance(ends, Operation) or ends.operator != "..":
            message = Message("loop-range", "an index runs from one number to another")
            raise SimeqError(message, ends.span, _("write it as: {form}", form="loop i = 1..10"))
        return tree.LoopHeader("index", self._word(name).text, ends.operands, options, self.line)

    def loop_while(self, children: Children) -> tree.LoopHeader:
        return tree.LoopHeader("while", None, (children[0],), children[1], self.line)

    def loop_foreach(self, children: Children) -> tree.LoopHeader:
        words, options = self._words_and_options(children[1:])
        return tree.LoopHeader("foreach", self._word(children[0]).text, words, options, self.line)

    def loop_for(self, children: Children) -> tree.LoopHeader:
        start, condition, step, _close, options = children
        values = () if condition is None else (condition,)
        return tree.LoopHeader("for", start and start.target.text, values, options, self.line, start, step)

    def function(self, children: Children) -> tree.Signature:
        returns, name, _open, parameters, _close = children
        return tree.Signature(str(returns), self._word(name), parameters or (), self.line)

    def parameters(self, children: Children) -> tuple[tree.Parameter, ...]:
        return tuple(children)

    def parameter(self, children: Children) -> tree.Parameter:
        kind, star, name, bounds = children[:4]
        parts = () if bounds is None else tuple(part.strip() for part in bounds[1:-1].split(":"))
        return tree.Parameter(str(kind), self._word(name), star is not None, parts)
