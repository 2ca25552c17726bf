import random
import re
import subprocess
import sys
from pathlib import Path

import pytest
from rich.console import Console

from simeq_cli.report.characters import cell_width
from simeq_cli.report.document import Document, Facts, Grid, Heading, Lines, Number
from simeq_cli.report.writers import render

COEFFICIENTS = Grid(
    ["", "coefficient", "p-value"],
    [
        ["const", Number(16.44079), Number(2.04e-36, "p", stars=3)],
        ["P_1", Number(-0.12489), Number(0.08, "p", stars=1)],
    ],
)
FIT = Facts([("Mean dependent var", Number(53.99524)), ("S.D.", Number(6.860866)), ("R²", Number(0.98))])


def text(*blocks, **options):
    return render(Document("", blocks, COEFFICIENTS), "text", **options)


def test_an_equation():
    assert text(Heading("Equation 1"), Lines(["Dependent variable: C"]), COEFFICIENTS, FIT) == (
        "Equation 1\n"
        "Dependent variable: C\n"
        "\n"
        "          coefficient    p-value\n"
        "  ----------------------------------\n"
        "  const    16.4408      2.04e-36 ***\n"
        "  P_1      -0.124890    0.0800   *\n"
        "\n"
        "Mean dependent var   53.9952     S.D.   6.86087\n"
        "R²                    0.980000\n"
    )


def test_points_align_past_brackets_stars_and_wide_letters():
    rows = [["消费", Number(-123.4, stars=2)], ["e\u0301", Number(0.5, brackets="()")], ["x", Number(1e-9)]]
    lines = text(Grid(["", "OLS"], rows)).splitlines()[2:]
    assert len({cell_width(line.partition(".")[0]) for line in lines}) == 1


@pytest.mark.parametrize("width", [None, 30, 61, 80, 200])
def test_a_wide_grid_is_split_with_every_number_whole(width):
    draw = random.Random(1)
    values = [[draw.gauss(0, 1) * 10 ** draw.randint(-6, 4) for _ in range(23)] for _ in range(3)]
    grid = Grid(
        ["", *(f"y{j}" for j in range(23))], [[f"x{i}", *map(Number, row)] for i, row in enumerate(values)]
    )
    lines = text(grid, width=width).splitlines()
    assert max(map(len, lines)) <= (width or 120)
    for i, row in enumerate(values):
        shown = [float(word) for line in lines if line.startswith(f"  x{i}") for word in line.split()[1:]]
        assert shown == pytest.approx(row, rel=5e-6)


@pytest.mark.parametrize("width", [None, 50])
def test_prose_wraps_before_a_grid_is_split(width):
    shown = text(Grid(["test", "null", "value"], [["Sargan", "word " * 40, Number(8.7715)]]), width=width)
    assert max(map(len, shown.splitlines())) <= (width or 80)
    assert (shown.count("Sargan"), shown.count("word"), shown.count("8.77150")) == (1, 40, 1)


def test_sentences_hang_and_keep_long_words_whole():
    assert text(Lines(["one two -1.234567890123 three"]), width=10) == "one two\n  -1.234567890123\n  three\n"


def test_facts_fall_back_to_one_column():
    assert len(text(FIT, width=30).splitlines()) == 3


def test_titles_groups_and_notes():
    grid = Grid(["a"], [["x"], ["y"]], "Title", ["Note."], breaks=[0, 1])
    assert text(grid) == "Title\n\n  a\n  -\n  x\n\n  y\n\n  Note.\n"


def test_control_characters_are_spelt_out():
    assert text(Lines(["a\x1b[2J\x9b\u202e\nb"])) == "a\\x1b[2J\\x9b\\u202e\\nb\n"


def test_rich_prints_a_document_with_only_styles_added():
    blocks = Heading("[red]C[/red]", 1), COEFFICIENTS
    console = Console(force_terminal=True, color_system="standard", width=80)
    with console.capture() as capture:
        console.print(Document("", blocks, COEFFICIENTS))
    coloured = capture.get()
    assert coloured != text(*blocks) == re.sub(r"\x1b\[[\d;]*m", "", coloured)
    assert "[red]C[/red]" in coloured


def test_ascii_only():
    shown = text(Lines(["χ²(2), λ ≥ 1, Π = −B⁻¹Γ, Σ × Ω ·"]), ascii_only=True)
    assert shown == "Chi-square(2), lambda >= 1, Pi = -B^-1Gamma, Sigma x Omega .\n"


def test_plain_output_needs_no_heavy_import():
    program = (
        "import sys\n"
        "from simeq_cli.report import charts, diagnostics, document, plotting, progress_bar, writers\n"
        "grid = document.Grid(['χ²'], [[document.Number(1.0)]])\n"
        "writers.render(document.Document('', [grid], grid), 'text')\n"
        "assert not {'numpy', 'rich.console', 'matplotlib'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-X", "utf8", "-c", program], check=True, cwd=Path(__file__).parents[2])
