"""Has lark compile a grammar, and copies out its tables as plain data."""

from __future__ import annotations

from collections.abc import Sequence

import lark
from lark.grammar import Rule as LarkRule

from simeq_cli.syntax.lalr import Rule, State, Tables


def compile_grammar(grammar: str, starts: Sequence[str]) -> Tables:
    """The tables of lark's LALR parser and contextual lexer, for the start rules named."""
    parser = lark.Lark(grammar, parser="lalr", start=list(starts))
    table = parser.parse_interactive("", starts[0]).parser_state.parse_conf.parse_table
    rules = {rule: _plain_rule(rule) for rule in parser.rules}
    # The order in which lark's own lexer tries them.
    terminals = sorted(
        parser.terminals,
        key=lambda each: (-each.priority, -each.pattern.max_width, -len(each.pattern.value), each.name),
    )
    patterns = {str(each.name): each.pattern.to_regexp() for each in terminals}
    states = []
    for number in range(len(table.states)):
        targets = {str(symbol): target for symbol, (_action, target) in table.states[number].items()}
        state = State(
            terminals=[name for name in patterns if name in targets],
            shifts={symbol: target for symbol, target in targets.items() if target not in rules},
            reductions={symbol: rules[target] for symbol, target in targets.items() if target in rules},
        )
        states.append(state)
    ends = {start: (table.start_states[start], table.end_states[start]) for start in starts}
    blanks = "|".join(patterns[name] for name in parser.ignore_tokens)
    return Tables(patterns=patterns, blanks=f"(?:{blanks})+", states=states, starts=ends)


def _plain_rule(rule: LarkRule) -> Rule:
    """As lark shapes a tree: it drops unnamed tokens, and splices in a rule whose name starts with _."""
    symbols = iter(enumerate(rule.expansion))
    children: list[int | None] = []
    spliced = []
    for is_absent in rule.options.empty_indices or [False] * len(rule.expansion):
        if is_absent:
            children.append(None)
            continue
        position, symbol = next(symbols)
        if not getattr(symbol, "filter_out", False):
            children.append(position)
        if not symbol.is_term and symbol.name.startswith("_"):
            spliced.append(position)
    name = str(rule.origin.name)
    passes_single = rule.options.expand1 and not rule.alias
    return Rule(
        symbol=name,
        size=len(rule.expansion),
        children=children,
        spliced=spliced,
        node=None if name.startswith("_") else str(rule.alias or name),
        passes_single=passes_single,
        only_renames=passes_single and len(rule.expansion) == 1 and children == [0] and not spliced,
    )
