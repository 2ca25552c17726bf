import csv
import html
import io
import math
import re

import numpy as np
import pytest
from markdown_it import MarkdownIt  # comes with rich

from simeq_cli.report.document import Document, Facts, Grid, Heading, Lines, Number
from simeq_cli.report.writers import render
from simeq_cli.report.writers.latex_text import escaped

NAMES = ["a_b&c", "<b>", "[red]", "x|y", "=1+1", "*a*", "_a_", "`a`", "1. a", "- a", "# a", "a\\|b", "&lt;"]


def written(format, *blocks, **options):
    return render(Document("<title>", blocks, blocks[-1]), format, **options)


def everywhere(name):
    """Blocks that show `name` nine times."""
    grid = Grid([name, "b"], [[name, Number(1.0)]], name, [name])
    return Heading(name), Lines([name, name]), Facts([(name, name)]), grid


def seen_in(page):
    return html.unescape(re.sub("<[^>]*>", "", page))


@pytest.mark.parametrize("name", NAMES)
def test_names_stay_text_in_markdown(name):
    page = MarkdownIt().enable("table").render(written("markdown", *everywhere(name)))
    assert seen_in(page).count(name) == 9


@pytest.mark.parametrize("name", NAMES)
def test_names_stay_text_in_html(name):
    assert seen_in(written("html", *everywhere(name)).partition("<body>")[2]).count(name) == 9


@pytest.mark.parametrize("format", ["text", "csv", "markdown", "latex", "html"])
def test_empty_and_ragged_blocks(format):
    blocks = (
        Lines([]),
        Facts([]),
        Grid([], []),
        Grid(["a"], []),
        Grid(["a", "χ²"], [["x"], ["y", Number(2.5)]]),
    )
    shown = written(format, *blocks, ascii_only=True)
    assert "2.5" in shown
    assert shown.isascii()


def test_html_stands_alone_and_pads_to_the_point():
    page = written("html", Grid(["", "b"], [["x", Number(16.4408)], ["y", Number(0.12489)]]))
    assert "<title>&lt;title&gt;</title>" in page
    assert not re.search(r"src=|href=|url\(|<script", page)
    assert 'style="--pad:2">16.4408<' in page


def test_csv_keeps_every_digit():
    numbers = [
        Number(np.float64(0.1) + 0.2, stars=3),
        Number(-1e-300, "p"),
        Number(3.0, "plain"),
        Number(math.nan),
    ]
    assert written("csv", Grid(list("abcd"), [numbers])) == "a,b,c,d\n0.30000000000000004,-1e-300,3,\n"


def test_csv_holds_no_formula():
    sheet = written("csv", Grid(["@a"], [["=1+1", " +a", "-1+a", "-3", 'a,"b"']]))
    assert list(csv.reader(io.StringIO(sheet))) == [["'@a"], ["'=1+1", "' +a", "'-1+a", "-3", 'a,"b"']]


@pytest.mark.parametrize(
    ("plain", "latex"),
    [
        ("a_b&c", r"a\_b\&c"),
        ("<b>", "$<$b$>$"),
        ("[red]", "{[}red{]}"),
        ("$|", r"\$$|$"),
        (r"\input{x}%", r"$\backslash$input\{x\}\%"),
        ("a--b", "a-{}-b"),
        ("t-ratio -2", "t-ratio $-$2"),
        ("año ß", r"a\~{n}o \ss{}"),
        ("λΣχ²", r"$\lambda$$\Sigma$$\chi$${}^{2}$"),
        ("消", "{[U+6D88]}"),
    ],
)
def test_latex_spellings(plain, latex):
    assert escaped(plain) == latex


def test_latex_figures():
    rows = [[Number(-1.5, stars=2)], [Number(2e-7, brackets="[]")], [Number(123.0, stars=1)], [Number(None)]]
    fragment = written("latex", Grid(["b"], rows, stubs=0), digits=3)
    assert fragment.startswith("% Needs \\usepackage{booktabs,")
    for figure in "-1.50{}^{**}", r"\lbrack 2.00{\times}10^{-7}]", r"123\rlap{${}^{*}$}", r"\mathrm{NA}":
        assert figure in fragment


def test_latex_splits_a_wide_table_and_wraps_prose():
    wide = written("latex", Grid(["", *"abcdefghijkl"], [["stub", *[Number(-0.123456)] * 12]], "Wide"))
    assert wide.count("0.123456") == 12
    assert wide.count("stub") == wide.count(r"\begin{tabular}") == wide.count("(continued)") + 1 > 1
    assert r"\arraybackslash}p{" in written("latex", Grid(["a", "b"], [["x", "word " * 40]]))


@pytest.mark.parametrize(("format", "gap"), [("text", "\n\n  low"), ("latex", "\\addlinespace\nlow")])
def test_each_part_of_a_split_table_leaves_out_its_empty_rows(format, gap):
    full, blank = [Number(-0.123456)] * 4, [""] * 4
    rows = [["both", *full, *full], ["left", *full, *blank], ["low", *blank, *full], ["none", *blank, *blank]]
    shown = written(format, Grid(["", *"abcdefgh"], rows, breaks=[1]), width=80)
    assert [shown.count(name) for name in ("both", "left", "low", "none")] == [2, 1, 1, 1]
    assert shown.count("0.123456") == 16
    assert gap in shown
