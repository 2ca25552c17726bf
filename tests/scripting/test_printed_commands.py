"""What the commands that describe and test print. The figures are gretl's, on Kmenta's data."""

import pytest


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        ("pvalue X 2 3.5", "χ²(2): the area to the right of 3.5 is 0.173774, and to the left 0.826226"),
        ("scalar df = 10\npvalue t df 2.1", "The two-sided p-value is 0.0620772"),
        ("corr Q P", "t(18) = 0.418202, two-sided p-value 0.6807"),
        ("corr Q P D", "critical value is 0.4438, for 20 rows"),
        ("corr Q P --spearman", "P 0.0391 1.0000"),
        ("summary Q --simple", "Q 100.898 100.927 3.75650 92.4240 106.232"),
        ("ols Q const P D F A --quiet\nomit F A --quiet", "the coefficients of F and A are zero"),
        ("ols Q const P D --quiet\nadd F A --lm", "11.4266 χ²(2)"),
        ("series w = cos(t)\nols Q const P D w --quiet\nomit --auto", "Dropping w"),
        ("loop i = 1..4 --progressive\nscalar j = i\nprint j\nendloop", "j 2.50000 1.11803"),
        ("loop 3 --progressive\nols Q const P D\nendloop", "P -0.316299"),
        ("ols Q const P D --quiet\nmodeltab add\nadd F --silent\nmodeltab add\nmodeltab show", "(1) (2)"),
    ],
)
def test_a_command_prints(run, lines, expected):
    assert expected in " ".join(run("open kmenta.csv\n" + lines).out.split())


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        ("omit P", "needs an estimate"),
        ("ols Q const P\nomit D", "D is not a regressor"),
        ("ols Q const P\nadd P", "P is already a regressor"),
        ("series z = t > 3 ? D : NA\nols Q const P\nadd z", "z is missing in some rows"),
        ("tsls Q const P ; const F\nadd D --lm", "by OLS"),
        ("ols Q const P\nmodtest --white --normality", "modtest takes one of"),
        ("ols Q const P\nmodtest --autocorr", "time series"),
        ("modeltab show", "is empty"),
        ("loop 2 --progressive\nstore kept.csv Q\nendloop", "only scalars"),
    ],
)
def test_a_command_that_cannot_apply_says_why(run, lines, cause):
    outcome = run("open kmenta.csv\n" + lines)
    assert outcome.status == 1 and cause in " ".join(outcome.err.split())


@pytest.mark.parametrize("definition", ["series S = cum(I)", "series S = 0\nS = 0.9*S(-1) + I"])
def test_what_a_function_makes_from_an_endogenous_variable_is_no_instrument(simeq, folder, definition):
    system = "equation C const X S\nequation I const X K(-1)\nidentity X = C + I + G\n"
    (folder / "model.sys").write_text(f"open klein.csv\n{definition}\n{system}")
    assert "S" in simeq("identify", "model.sys", "--format", "json").json["endogenous"]


def test_a_function_of_a_series_own_lag_is_refused(run):
    outcome = run("nulldata 9\nsetobs 1 1 --time-series\nseries y = 0\ny = lngamma(y(-1) + normal())")
    assert outcome.status == 1 and "its own lag" in outcome.err


def test_a_bounded_recursion_goes_row_after_row(run):
    start = "nulldata 5\nsetobs 1 1 --time-series\nseries y = 10\n"
    outcome = run(start + 'y = xmax(y(-1) - 3, 2)\nprintf "%g", sum(y)')
    assert outcome.out.strip() == str(10 + 7 + 4 + 2 + 2)
