"""The formulas, evaluated at numbers, against NumPy's solution of the same system."""

import shutil
import subprocess
import sys

import numpy as np
import pytest
import sympy
from places import EXAMPLES, ROOT

import simeq_cli


def value(formula, symbols):
    return float(sympy.sympify(formula.replace("^", "**")).xreplace(symbols))


def random_system(seed):
    """A script, its [B Γ] at random coefficients, and those coefficients by symbol."""
    rng = np.random.default_rng(seed)
    size, names = 4, ["y1", "y2", "y3", "y4", "x1", "x2", "x3"]
    matrix, symbols, lines = np.eye(size, len(names)), {}, []
    for row in range(size - 1):
        columns = rng.choice([c for c in range(len(names)) if c != row], rng.integers(2, 5), replace=False)
        lines.append(f"equation y{row + 1} " + " ".join(names[c] for c in columns))
        for place, column in enumerate(columns, 1):
            symbols[sympy.Symbol(f"b{row + 1}{place}")] = coefficient = rng.normal()
            matrix[row, column] = -coefficient
    lines += ["identity y4 = 0.77*y1 - 2/3*y2 + x1 + x2 + x3", "endog y1 y2 y3 y4"]
    matrix[3, [0, 1, 4, 5, 6]] = -0.77, 2 / 3, -1, -1, -1
    return "\n".join(lines), names, matrix, symbols


@pytest.mark.parametrize("seed", range(5))
def test_the_reduced_form_in_symbols_solves_the_system(simeq, seed):
    script, names, matrix, symbols = random_system(seed)
    found = simeq("reduced-form", "-", "--format", "json", stdin=script).json
    inverse = np.linalg.inv(matrix[:, :4])
    expected = np.hstack([-inverse @ matrix[:, 4:], inverse[:, :3]])
    for name, row in zip(names[:4], expected, strict=True):
        formulas = found["symbolic"][name] | found["disturbances"][name]
        computed = [value(formulas[term], symbols) for term in [*names[4:], "u1", "u2", "u3"]]
        assert computed == pytest.approx(row, rel=1e-9, abs=1e-12)
    assert value(found["determinant"], symbols) == pytest.approx(np.linalg.det(matrix[:, :4]))


@pytest.mark.parametrize("name", ["klein", "computers3_restricted"])
def test_the_formulas_at_the_estimates_are_the_derived_reduced_form(simeq, name):
    script = EXAMPLES / f"{name}.sys"
    symbols = {
        sympy.Symbol(f"b{row}{column}"): coefficient["estimate"]
        for row, equation in enumerate(simeq("estimate", script, "--format", "json").json["equations"], 1)
        for column, coefficient in enumerate(equation["coefficients"], 1)
    }
    derived = simeq("reduced-form", script, "--format", "json").json["derived"]
    for variable, row in (
        simeq("reduced-form", script, "--symbolic", "--format", "json").json["symbolic"].items()
    ):
        for term, formula in row.items():
            assert value(formula, symbols) == pytest.approx(derived[variable][term]["estimate"], abs=1e-10)


def test_the_formulas_are_those_that_the_slides_print(simeq):
    """Equations 3 and 4 of the slides, where b11, b12, b13 are α1, α2, α3, and b21, b22 are β1, β2."""
    script = "equation P V HD S\nequation V P RAM"
    assert simeq("reduced-form", "-", "--format", "json", stdin=script).json["symbolic"] == {
        "P": {"HD": "b12/(1 - b11*b21)", "S": "b13/(1 - b11*b21)", "RAM": "b11*b22/(1 - b11*b21)"},
        "V": {"HD": "b12*b21/(1 - b11*b21)", "S": "b13*b21/(1 - b11*b21)", "RAM": "b22/(1 - b11*b21)"},
    }


def test_a_factor_that_a_restriction_makes_common_cancels(simeq):
    script = "equation a b x\nequation b a x\nrestrict\nb[1,1] = b[2,1]\nb[1,2] = b[2,2]\nend restrict"
    found = simeq("reduced-form", "-", "--format", "json", stdin=script).json
    assert found["symbolic"]["a"]["x"] == "b12/(1 - b11)"
    assert found["disturbances"]["a"]["u1"] in ("1/((1 - b11)*(1 + b11))", "1/((1 + b11)*(1 - b11))")


def test_a_term_that_is_an_expression_keeps_its_brackets(simeq):
    script = "equation C const (Y - T) log(N) (log(a) - log(b)) C(-1)\nidentity Y = C + G"
    printed = " ".join(simeq("reduced-form", "-", stdin=script).out.split())
    assert "C = b11 + b12*(Y - T) + b13*log(N) + b14*(log(a) - log(b)) + b15*C_1 + u1" in printed
    assert r"\mbox{\textit{C}}_{-1}" in simeq("reduced-form", "-", "--format", "latex", stdin=script).out


@pytest.mark.parametrize(
    ("script", "expected"),
    [
        ("equation y const (year - 1931)", "b11 - 1931*b12"),
        ("equation a const x\nequation b const z\nidentity y = a + 0.77*b", "b11 + 0.77*b21"),
    ],
)
def test_known_numbers_stay_as_the_script_writes_them(simeq, script, expected):
    assert (
        simeq("reduced-form", "-", "--format", "json", stdin=script).json["symbolic"]["y"]["const"]
        == expected
    )


def test_a_dense_model_is_refused(simeq):
    names = [f"y{number}" for number in range(7)]
    script = "\n".join(
        f"equation {y} x{y} " + " ".join(other for other in names if other != y) for y in names
    )
    outcome = simeq("reduced-form", "-", stdin=script)
    assert outcome.status == 1 and "too large" in outcome.err


def test_an_incomplete_system_has_no_formulas(simeq):
    outcome = simeq("reduced-form", "-", stdin="equation q const p ; const z")
    assert outcome.status == 1 and "none determines p" in outcome.err


def test_options_of_an_estimate_are_said_to_be_ignored(simeq):
    outcome = simeq("reduced-form", EXAMPLES / "keynes.sys", "--method", "3sls")
    assert outcome.status == 0 and "ignores --method" in outcome.err


def test_sympy_loads_neither_for_identify_nor_for_a_model_that_is_plainly_too_large():
    code = """if True:
        import contextlib, sys, simeq_cli
        ring = simeq_cli.loads("\\n".join(f"equation y{n} y{(n + 1) % 50} x{n}" for n in range(50)))
        simeq_cli.render(ring.identify())
        with contextlib.suppress(simeq_cli.SimeqError):
            ring.reduced_form()
            sys.exit(2)
        sys.exit("sympy" in sys.modules)"""
    assert subprocess.run([sys.executable, "-c", code], cwd=ROOT, check=False).returncode == 0


@pytest.mark.parametrize("seed", range(8))
def test_each_rank_matrix_is_the_textbook_one(simeq, seed):
    script, names, matrix, symbols = random_system(seed)
    found = simeq("identify", "-", "--steps", "--format", "json", stdin=script).json
    for number, equation in enumerate(found["equations"]):
        steps, others = equation["steps"], np.delete(matrix, number, axis=0)
        assert set(steps["columns"]) == {
            name for name, cell in zip(names, matrix[number], strict=True) if not cell
        }
        expected = others[:, [names.index(name) for name in steps["columns"]]]
        assert [[value(cell, symbols) for cell in row] for row in steps["matrix"]] == pytest.approx(expected)
        assert steps["rank"] == np.linalg.matrix_rank(expected) == equation["rank"]
        if equation["rank_condition"]:
            minor = np.linalg.det(others[:, [names.index(name) for name in steps["minor"]]])
            assert abs(minor) > 1e-9 and value(steps["determinant"], symbols) == pytest.approx(minor)
        else:
            rows = [steps["rows"].index(row) for row in steps["dependent_rows"]]
            assert np.linalg.matrix_rank(expected[rows]) == len(rows) - 1


def test_a_linear_restriction_gives_the_slides_matrix(simeq):
    """The slides have ΦA = (0, β2 − β3), with the opposite sign of A."""
    found = simeq("identify", EXAMPLES / "computers3_restricted.sys", "--steps", "--format", "json").json
    steps = found["equations"][0]["steps"]
    assert (steps["columns"], steps["determinant"]) == (["hd - ram"], "b23 - b22")


@pytest.mark.parametrize(
    ("script", "words"),
    [
        ((EXAMPLES / "rank_fails.sys").read_text("utf-8"), "the row y2 is all zeros"),
        ((EXAMPLES / "market.sys").read_text("utf-8"), "its rank matrix is empty"),
        ("equation y const u v\nidentity u = a + b\nidentity v = 2*a + 2*b", "are linearly dependent"),
        (
            "equation y1 y2 a b c\nequation y2 y1 a b\nrestrict\nb[1,b] = b[2,b]\nend restrict",
            "across equations",
        ),
        ("equation q const p r\nequation q const p c", "cannot all hold"),
        ("equation q const p ; const z", "reduced form of p"),
    ],
)
def test_the_steps_say_why(simeq, script, words):
    assert words in " ".join(simeq("identify", "-", "--steps", stdin=script).out.split())


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs LaTeX")
def test_the_formulas_compile_in_latex_whatever_the_names(simeq, tmp_path):
    script = "equation `a&b` const `c_%` `x^`\nequation `c_%` const `a&b` z\nidentity w = 2/3*z + `a&b`"
    parts = [
        simeq(*words, "-", "--format", "latex", stdin=script).out
        for words in (["reduced-form"], ["identify", "--steps"])
    ]
    assert r"\frac{b_{13}}{1 - b_{12}\,b_{22}}" in parts[0]
    page = (
        "\\documentclass{article}\\usepackage{booktabs,dcolumn,longtable}\\begin{document}\n"
        + "\n".join(parts)
        + "\\end{document}"
    )
    (tmp_path / "page.tex").write_text(page, "utf-8")
    run = subprocess.run(
        ["pdflatex", "-halt-on-error", "page.tex"], cwd=tmp_path, capture_output=True, check=False
    )
    assert run.returncode == 0


def test_identify_shows_the_order_of_solution(simeq):
    """In Klein's model only the capital stock feeds nothing back within the year."""
    first, last = simeq("identify", EXAMPLES / "klein.sys", "--format", "json").json["blocks"]
    assert (set(first), last) == ({"C", "I", "Wp", "P", "W", "X"}, ["K"])
    assert "] K\n" in simeq("identify", EXAMPLES / "klein.sys").out


def test_identify_names_the_non_linear_terms_and_finds_the_system_complete(simeq):
    script = "equation log(C) const log(Y)\nidentity Y = C + G"
    printed = " ".join(simeq("identify", "-", stdin=script).out.split())
    assert "The system is complete" in printed and "variable of its own: log(" in printed
    assert simeq_cli.loads(script).identify().complete
    outcome = simeq("reduced-form", "-", stdin=script)
    assert outcome.status == 1 and "needs a model that is linear" in outcome.err
