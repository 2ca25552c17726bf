"""The table of functions: its page in the manual, and what it says of bad arguments."""

import random
import re

import numpy as np
import pytest
from places import ROOT
from scipy import stats

from simeq_cli.script.library import values
from simeq_cli.script.library.table import find_function, function_names

MANUAL = (ROOT / "docs" / "functions.md").read_text()
LISTED = [
    call
    for cell in re.findall(r"(?m)^\| (.*?) \| ", MANUAL.partition("\n## Functions")[2])
    for call in re.findall(r"`(\w+)\((.*?)\)`", cell)
]


def test_the_manual_lists_each_function_once():
    assert sorted(name for name, _ in LISTED) == function_names()


def test_each_function_takes_the_arguments_that_the_manual_shows():
    for name, arguments in LISTED:
        shown, function = arguments.split(", "), find_function(name)
        if "…" in shown:
            assert function.most is None, name
        else:
            assert function.fewest == sum(not argument.startswith("[") for argument in shown), name
            assert function.most >= len(shown), name


def test_the_manual_states_the_limits():
    for limit in (values.MATRIX_CELLS, values.STRING_CHARACTERS, values.ARRAY_ELEMENTS, values.BUNDLE_DEPTH):
        assert f"| {limit:,} |" in MANUAL


def test_the_manuals_example_is_two_stage_least_squares(run):
    assert "slope -0.2436, 5% critical value 2.110" in run(MANUAL.split("```")[1]).out


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("eval zeros(100000, 100000)", "past the limit of 50,000,000 cells"),
        ("eval ones(10000, 1) * ones(1, 10000)", "past the limit"),
        ("eval ones(10000, 1) .* ones(1, 10000)", "past the limit"),
        ("eval ones(100, 100) ** ones(100, 100)", "past the limit"),
        ("eval seq(1, 1e12)", "past the limit"),
        ('string s = "ab"\nloop 40\ns = s ~ s\nendloop', "limit of 10,000,000 characters"),
        ("bundle b\nloop 60\nb.inner = b\nendloop", "nested more than 50 deep"),
        ("eval inv({1, 2; 2, 4})", "singular"),
        ("eval inv({0.1, 0.2, 0.3; 0.4, 0.5, 0.6; 0.7, 0.8, 0.9})", "singular"),
        ("eval mols({Q}, {P, P})", "singular"),
        ("eval invpd({1, 2; 2, 1})", "positive definite"),
        ("eval eigensym({1, 2; 3, 4})", "symmetric"),
        ("eval eigen({0, 1; -1, 0})", "complex eigenvalues"),
        ("eval {1, 2} * {1, 2}", "1 x 2 and 1 x 2 are not conformable for *"),
        ("eval {1, 2; 3}", "differ in length"),
        ("matrix m = I(2)\neval m[3,1]", "the index 3 lies outside 1 to 2"),
        ("matrix m = I(2)\nm[1,] = {1, 2, 3}", "does not fit"),
        ("eval inv()", "inv takes 1 argument"),
        ('eval inv("a")', "argument 1 of inv must be of kind matrix, but is of kind string"),
        ("eval pvalue(F, 2, 3.5)", "takes 2 parameters, and is given 1"),
        ("eval pvalue(X, -2, 3.5)", "cannot have these parameters"),
        ("eval critical(t, 20, 5)", "probability"),
        ("eval cdf(Y, 1)", "unknown distribution 'Y'"),
        ("series m = pmean(Q)", "needs panel data"),
        ('printf "%g %g\\n", 1', "takes 2 values, and is given 1"),
        ('printf "%s\\n", 1', "cannot print"),
    ],
)
def test_bad_input_is_refused_with_its_cause(run, line, cause):
    outcome = run("open kmenta.csv\n" + line)
    assert outcome.status == 1
    assert cause in " ".join(outcome.err.split())


def test_any_arguments_give_a_value_or_a_plain_error(run):
    arguments = [
        "0",
        "1",
        "-1",
        "2.5",
        "NA",
        "1e18",
        "{}",
        "{1, NA}",
        "{2; 1}",
        "I(2)",
        "zeros(0, 2)",
        "Q",
        "Q/0",
    ]
    arguments += ["L", '"t"', '""', "S", "b", "null", "&m"]
    draw, calls = random.Random(1), []
    for name in function_names():
        function = find_function(name)
        for _ in range(6):
            count = draw.randint(function.fewest, function.most or function.fewest + 2)
            calls.append(f"catch eval {name}({', '.join(draw.choices(arguments, k=count))})")
    start = 'open kmenta.csv\nlist L = P D\nstrings S = defarray("a")\nbundle b\nmatrix m\n'
    assert "finished" in run(start + "\n".join(calls) + '\nprint "finished"').out


def test_a_badly_scaled_matrix_is_not_taken_for_singular(run):
    assert run('printf "%.12g", det(inv({1e-20, 1; 2e-10, 4e10}))').out.strip() == "5000000000"


def test_negative_powers_are_powers_of_the_inverse(run):
    assert run('printf "%4.0f", {1, 2; 3, 5}^-2').out.split() == ["31", "-12", "-18", "7"]


@pytest.mark.parametrize(
    ("given", "distribution"),
    [
        ("N, 1, 2", stats.norm(1, 2)),
        ("u, 2, 5", stats.uniform(2, 3)),
        ("t, 9", stats.t(9)),
        ("X, 3", stats.chi2(3)),
        ("F, 3, 30", stats.f(3, 30)),
        ("G, 2, 3", stats.gamma(2, scale=3)),
        ("W, 2, 3", stats.weibull_min(2, scale=3)),
        ("exp, 2", stats.expon(scale=2)),
        ("L, 1, 2", stats.laplace(1, 2)),
        ("lgt, 1, 2", stats.logistic(1, 2)),
        ("beta, 2, 5", stats.beta(2, 5)),
        ("B, 0.3, 10", stats.binom(10, 0.3)),
        ("P, 4", stats.poisson(4)),
        ("i, 1, 6", stats.randint(1, 7)),
    ],
)
def test_draws_have_their_distributions_moments(run, given, distribution):
    script = f'set seed 3\nmatrix m = mrandgen({given}, 40000, 1)\nprintf "%g %g", mean(m), sd(m)'
    mean, deviation = map(float, run(script).out.split())
    assert mean == pytest.approx(distribution.mean(), abs=4 * distribution.std() / np.sqrt(40000))
    assert deviation == pytest.approx(distribution.std(), rel=0.03)


def test_blocks_are_resampled_whole(run):
    drawn = np.array(run('printf "%3d", resample(seq(1, 9)\', 3)').out.split(), dtype=int)
    assert (np.diff(drawn.reshape(3, 3)) == 1).all()
