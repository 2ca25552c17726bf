import re

import pytest
from rich.console import Console

from simeq_cli.errors import Diagnostic, Source, Span
from simeq_cli.report import diagnostics
from simeq_cli.report.characters import cell_width


def draw(*arguments, **options):
    return str(diagnostics.draw(*arguments, **options)).removesuffix("\n")


def fault(text, marked, hint=None):
    start = text.rindex(marked)
    return Diagnostic("it is wrong", Span(Source("k.sys", text), start, start + len(marked)), hint)


def test_message_place_carets_and_hint():
    assert draw(fault("open k.csv\nequation C Pp W\n", "Pp", "did you mean 'P'?"), "error").splitlines() == [
        "error: it is wrong",
        "  k.sys:2:12",
        "  2 | equation C Pp W",
        "    |            ^^",
        "hint: did you mean 'P'?",
    ]


@pytest.mark.parametrize("width", [30, 80])
@pytest.mark.parametrize("after", ["", " b", " + b" * 500], ids=len)
@pytest.mark.parametrize(
    "before", ["", "\ta\t", "消费 e\u0301 ", "\x1b[2J", "a + " * 500, "消" * 500], ids=len
)
def test_carets_stand_under_the_fault(before, after, width):
    *_, source, carets = draw(fault(f"{before}BAD{after}", "BAD"), "error", width=width).splitlines()
    assert cell_width(source.partition("BAD")[0]) == carets.index("^^^")
    assert cell_width(source) <= width
    assert source.isprintable()


@pytest.mark.parametrize("size", [60, 70, 74, 75, 500])
def test_a_long_span_stays_inside_the_width(size):
    lines = draw(fault(f"{'a' * 50} {'x' * size} {'b' * 50}", "x" * size), "error").splitlines()
    assert max(map(len, lines)) <= 80


def test_a_span_of_many_lines_shows_its_ends():
    block = "system\n  a\n  b\n  c\nend system\n"
    assert draw(fault(block, block), "error").splitlines()[2:] == [
        "  1 | system",
        "    | ^^^^^^",
        "  2 |   a",
        "    |   ^",
        "    | ...",
        "  5 | end system",
        "    | ^^^^^^^^^^",
    ]


def test_the_end_of_the_text_gets_a_caret():
    assert draw(fault("a =", ""), "error").endswith("  1 | a =\n    |    ^")


def test_the_message_wraps_only_on_a_terminal():
    long = Diagnostic("word " * 40 + "end")
    assert draw(long, "warning", width=None) == f"warning: {long.message}"
    assert max(map(len, draw(long, "warning", width=40).splitlines())) <= 40


def test_colour_adds_only_styles_to_a_diagnostic():
    diagnostic = fault("[red] x", "x", "[bold]")
    console = Console(force_terminal=True, color_system="standard")
    with console.capture() as capture:
        console.print(diagnostics.draw(diagnostic, "error"))
    coloured = capture.get().removesuffix("\n")
    assert coloured != draw(diagnostic, "error") == re.sub(r"\x1b\[[\d;]*m", "", coloured)
