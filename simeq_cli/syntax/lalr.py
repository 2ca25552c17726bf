"""Runs the LALR tables that lark makes from a grammar.

Importing lark and setting up its lexers takes a fifth of a small estimate's time. So, as with yacc, lark
is needed only to make the tables. A test holds this loop to the trees and the faults of lark's own parser.
"""

import re
from collections.abc import Callable
from typing import Any, TypedDict

END = "$END"


class Rule(TypedDict):
    """One alternative of a rule, which takes `size` symbols off the stack and leaves a `symbol`.

    `children` has the position of each symbol that the builder gets, or None for an absent `[option]`.
    The values at the `spliced` positions are lists, whose members are children each. `node` names what
    to build, or is None for such a list. With `passes_single`, a lone child stands for the whole.
    """

    symbol: str
    size: int
    children: list[int | None]
    spliced: list[int]
    node: str | None
    passes_single: bool
    only_renames: bool  # its one symbol's value is its own, as in most steps through an expression


class State(TypedDict):
    """The terminals to try, in order; the state that a symbol leads to; the rule that a terminal ends."""

    terminals: list[str]
    shifts: dict[str, int]
    reductions: dict[str, Rule]


class Tables(TypedDict):
    """Plain data, which can be stored. `starts` has the first and the last state of each start rule."""

    patterns: dict[str, str]
    blanks: str  # the pattern of what may stand between tokens
    states: list[State]
    starts: dict[str, tuple[int, int]]


class Token(str):
    """A terminal's text, with its name and its place in the line."""

    type: str
    start: int
    end: int


class UnexpectedText(Exception):
    """The grammar cannot go on at `position`, which may be the end of the text."""

    def __init__(self, position: int) -> None:
        self.position = position


class Parser:
    """`build(node, children)` makes the value of each rule as it ends."""

    def __init__(self, tables: Tables, build: Callable[[str, list[Any]], Any]) -> None:
        self._tables, self._build = tables, build
        self._blanks = re.compile(tables["blanks"])
        self._patterns: dict[str, re.Pattern[str]] = {}

    def parse(self, text: str, start: str) -> Any:
        """The value of the start rule, which must take the whole text."""
        states = self._tables["states"]
        first, last = self._tables["starts"][start]
        stack = [first]
        values: list[Any] = []
        position = 0
        while True:
            token = self._next_token(text, position, states[stack[-1]])
            while rule := states[stack[-1]]["reductions"].get(token.type):
                kept = len(values) - rule["size"]
                if not rule["only_renames"]:
                    values[kept:] = [self._reduce(rule, values[kept:])]
                stack[kept + 1 :] = [states[stack[kept]]["shifts"][rule["symbol"]]]
                if token.type == END and stack[-1] == last:
                    return values[0]
            following = states[stack[-1]]["shifts"].get(token.type)
            if following is None:
                raise UnexpectedText(token.start)
            stack.append(following)
            values.append(token)
            position = token.end

    def _next_token(self, text: str, position: int, state: State) -> Token:
        """The first terminal that fits after any blanks. A pattern is compiled when it is first tried."""
        if blanks := self._blanks.match(text, position):
            position = blanks.end()
        if position == len(text):
            return _token(END, text, position, position)
        for terminal in state["terminals"]:
            pattern = self._patterns.get(terminal)
            if pattern is None:
                pattern = self._patterns[terminal] = re.compile(self._tables["patterns"][terminal])
            if match := pattern.match(text, position):
                return _token(terminal, text, position, match.end())
        raise UnexpectedText(position)

    def _reduce(self, rule: Rule, values: list[Any]) -> Any:
        children: list[Any] = []
        for position in rule["children"]:
            if position is None:
                children.append(None)
            elif position not in rule["spliced"]:
                children.append(values[position])
            elif children:
                children += values[position]
            else:
                children = values[position]  # copying a repetition at each step would take quadratic time
        if rule["node"] is None:
            return children
        if rule["passes_single"] and len(children) == 1:
            return children[0]
        return self._build(rule["node"], children)


def _token(terminal: str, text: str, start: int, end: int) -> Token:
    token = Token(text[start:end])
    token.type, token.start, token.end = terminal, start, end
    return token
