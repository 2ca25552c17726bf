"""The loop that runs lark's tables gives the trees and the faults of lark's own parser."""

import random
import re

import lark
import pytest
from places import EXAMPLES, ROOT

from simeq_cli.syntax.lalr import Parser, Token, UnexpectedText
from simeq_cli.syntax.lark_tables import compile_grammar
from simeq_cli.syntax.parser import START_RULES

GRAMMAR = (ROOT / "grammar" / "simeq.lark").read_text(encoding="utf-8")
RARE_LINES = {
    "statement": [
        'function matrix f (const series y "the outcome", scalar k[1:3:2], matrix *m[null], int n {"a"})',
        "loop for (i = 1; i <= 4; i++) --quiet",
        "loop foreach i a b x* --progressive",
        "catch m[1:, ].key = {1, -2; 3e2, a'b}' ~ x .^ -2 | !z && &p",
        'g <- gnuplot y x --output="a b.png" { set key off; }',
        'sprintf s "%d", obsnum(1950:2) + $T',
        "smpl obs >= 1950:2 || d != 2001-01-02 --restrict",
        'store "out.csv" x1..x3 L[2] -q',
        "list L = a(-1 to -3) - b ^ c",
    ],
    "restriction": ["\ue000[1,2] - 2*\ue000[I,`a b`] = 0"],
    "scenario": ["G += 1 from 1930 to 1935", "adjust cn = 0.01", "hold r to 2001:1", "target u = 5.5 by gov"],
    "expr": ["z > 0 ? movavg(z, 4) : (a - b)/c**2", "f(, 1)[2]"],
    "list_change": ["L += x z"],
    "list_formula": ["list L = c ? A : B"],
}


def plain(value):
    if isinstance(value, lark.Tree):
        return str(value.data), [plain(child) for child in value.children]
    if isinstance(value, lark.Token):
        return value.type, str(value), value.start_pos, value.end_pos
    if isinstance(value, Token):
        return value.type, str(value), value.start, value.end
    return value


def by_lark(parser, text, rule):
    try:
        return plain(parser.parse(text, start=rule))
    except lark.UnexpectedToken as error:
        return len(text) if error.token.type == "$END" else error.pos_in_stream
    except lark.UnexpectedCharacters as error:
        return error.pos_in_stream


def by_tables(parser, text, rule):
    try:
        return plain(parser.parse(text, rule))
    except UnexpectedText as error:
        return error.position


def with_slip(rng, line, stock):
    """The line with one of its words or signs dropped, or with one from `stock` put in."""
    parts = re.findall(r"\w+|\s+|\S", line)
    at = rng.randrange(len(parts))
    parts[at : at + rng.randrange(2)] = rng.sample(stock, rng.randrange(2))
    return "".join(parts)


@pytest.fixture(scope="module")
def parsers():
    ours = Parser(compile_grammar(GRAMMAR, START_RULES), lark.Tree)
    return ours, lark.Lark(GRAMMAR, parser="lalr", start=START_RULES)


@pytest.mark.parametrize("rule", START_RULES)
def test_lines_and_their_slips_are_read_as_lark_reads_them(parsers, rule):
    ours, larks = parsers
    rng = random.Random(rule)
    stock = re.findall(r"\w+|\s|\S", " ".join(line for lines in RARE_LINES.values() for line in lines))
    lines = RARE_LINES[rule] * 100
    if rule == "statement":
        scripts = [path.read_text(encoding="utf-8") for path in EXAMPLES.glob("*.sys")]
        lines += sorted({line.strip() for script in scripts for line in script.splitlines()} - {""})
    faults = 0
    for text in [*lines, *(with_slip(rng, line, stock) for line in lines * 3)]:
        expected = by_lark(larks, text, rule)
        assert by_tables(ours, text, rule) == expected, text
        faults += isinstance(expected, int)
    assert len(lines) / 10 < faults < 3 * len(lines)
