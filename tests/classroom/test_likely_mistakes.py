"""What a student writes by mistake gets a message that shows what was meant."""

import pytest
from places import KLEIN

KLEIN_DATA = KLEIN.with_suffix(".csv")


@pytest.mark.parametrize(
    ("lines", "status", "words"),
    [
        ("C = a0 + a1*P + u", 1, "write it as: equation C const P\n"),
        ("C = a - b*P(-1) + d*(Wp+Wg) + e", 1, "write it as: equation C const P(-1) (Wp+Wg)\n"),
        ("equation C = a0 + a1 P + u", 1, "coefficients: equation C const P\n"),
        ("equation C = const P Wp", 1, "with no '=' or '+'"),
        ("equation C 1 P", 1, "the constant is written const"),
        ("equation I 1 P", 0, "variable number 1, which is C"),
        ("equation C c P", 1, "the constant is written const"),
        ("equation I c P", 0, "c is taken as the column C"),
        ("equation C const Wp+Wg", 1, "as in (Wp + Wg)"),
        ("equation C const P-1", 1, "a lag goes in brackets: P(-1)"),
        ("equation C const P[-1]", 1, "write it as: P(-1)\n"),
        ("equation C const L2.P", 1, "write it as: P(-2)\n"),
        ("equation C const F.P", 1, "write it as: P(+1)\n"),
        ("series z = d.P\nequation C const z", 1, "write it as: diff(P)\n"),
        ("equation C = c(1) + c(2)*P(-1)", 1, "coefficients: equation C const P(-1)\n"),
        ("equation C const P(1)", 0, "write P(-1) for the lag"),
        ("equation C const P\nendog C P(-1)", 0, "but endog lists it"),
        ("series A = t - 1931\nequation C const A", 0, "t - obsnum(1931)"),
        ("genr time\nequation C const (time - 1931)", 0, "time - obsnum(1931)"),
    ],
)
def test_with_data(simeq, lines, status, words):
    outcome = simeq("estimate", "-", "--data", KLEIN_DATA, stdin=lines)
    assert outcome.status == status and words in outcome.err


@pytest.mark.parametrize(
    ("line", "status", "words"),
    [
        ("C = a + b*Y + u", 1, "write it as: equation C const Y\n"),
        ("C = b0 + b1*Y", 1, "write it as: equation C const Y\n"),
        ("equation C c Y", 0, "the constant is written const"),
    ],
)
def test_without_data(simeq, line, status, words):
    outcome = simeq("identify", "-", stdin=f"{line}\nidentity Y = C + G")
    assert outcome.status == status and words in outcome.err


@pytest.mark.parametrize(
    "lines",
    [
        "R = p*q + s\nequation y const R",
        "equation q p c",
        "equation y const x(+1)",
        "equation y const x(-1)\nendog y",
    ],
)
def test_what_may_well_be_meant_passes_in_silence(simeq, lines):
    outcome = simeq("identify", "-", stdin=lines)
    assert (outcome.status, outcome.err) == (0, "")


def test_subscripts_of_matrices_and_bundles_are_not_taken_for_lags(simeq):
    script = 'matrix m = {1, 2, 4}\nbundle L\nL.P = 8\nscalar k = sum(m[-1]) + L.P\nprintf "%g", k'
    assert simeq("run", "-", "--data", KLEIN_DATA, stdin=script).out.strip() == "14"


def test_a_column_of_text_is_not_taken_for_missing_values(simeq, tmp_path):
    (tmp_path / "d.csv").write_text("y,x,g\n1,2,a\n2,3,b\n4,5,a\n3,1,b\n")
    outcome = simeq("estimate", "-", "--data", tmp_path / "d.csv", stdin="ols g const x")
    assert outcome.status == 1 and "holds text" in outcome.err and "--missing" not in outcome.err
