"""Scripts that run: control flow, functions, changes to the data, and where their errors are placed."""

import io
import json

import numpy as np
import pytest
from places import EXAMPLES

from simeq_cli import limits, loads, run
from simeq_cli.api.output import to_dict
from simeq_cli.errors import SimeqError

KLEIN = f'open "{EXAMPLES / "klein.csv"}"\n'
Y, X, Z = np.random.default_rng(0).normal(size=(3, 30))
DATA = {"y": Y, "x": X, "z": Z}


def printed(script, data=None):
    running = run(io.BytesIO(script.encode()), data)
    list(running)
    return running.printed


def numbers(script, data=None):
    return [float(word.replace("NA", "nan")) for word in printed(script, data).split()]


def least_squares(y, *regressors):
    return np.linalg.lstsq(np.column_stack([np.ones(len(y)), *regressors]), y, rcond=None)[0]


def faults(script, data=None):
    with pytest.raises(SimeqError) as caught:
        printed(script, data)
    return caught.value.diagnostics


@pytest.mark.parametrize(
    ("script", "expected"),
    [
        ('loop 2\nprintf "x"\nendloop', "xx"),
        ('loop i = 2..4\nprintf "%d", i\nendloop', "234"),
        ('loop i = 3..1\nprintf "x"\nendloop\nprintf "none"', "none"),
        ('loop foreach w a b\nloop j=1..2\nprintf "$w$j "\nendloop\nendloop', "a1 a2 b1 b2 "),
        ('loop for (r = 1; r < 9; r *= 2)\nprintf "$r"\nendloop', "1248"),
        (
            "k = 0\nloop while 1\nk++\nif k == 2\ncontinue\nelif k > 3\nbreak\nendif\n"
            'printf "%d", k\nendloop',
            "13",
        ),
        ('strings S = defarray("p", "q")\nloop foreach s S\nscalar v_$s = s\nendloop\nprintf "%d", v_q', "2"),
        ('string how = "1 + 2"\nprintf "%d", @how', "3"),
        ('printf "a@b.c"', "a@b.c"),
        ('bundle b\nb.m = I(2)\nb.m[2,2] += 6\nprintf "%d", 2*b.m[end,end]^2', "98"),
        ('matrix m = {}\nloop i=1..3\nm |= {i}\nendloop\nprintf "%d", m\'m', "14"),
        ('catch eval {1,2}*{1,2}\nprintf "%d%d", $error, $error', "10"),
        ('if exists(nothing)\neval nothing\nelse\nprintf "no"\nendif', "no"),
        ('printf "a"\nif 1\nquit\nendif\nprintf "b"', "a"),
        ('function scalar f(int n)\nreturn n < 2 ? 1 : n*f(n-1)\nend function\nprintf "%d", f(5)', "120"),
        (
            "function void f(matrix *m, scalar k[0:9:3])\nm[1] = k\nend function\n"
            'm = {0}\nf(&m)\nprintf "%d", m[1]',
            "3",
        ),
        ('function void f(matrix m)\nm[1] = 5\nend function\nm = {0}\nf(m)\nprintf "%d", m[1]', "0"),
    ],
)
def test_control_flow(script, expected):
    assert printed(script) == expected


def test_a_function_keeps_its_series_models_and_sample_to_itself():
    script = """function scalar slope(series x, list L)
        smpl 1 10
        series z = 0
        ols x const L --quiet
        return $coeff[2]
    end function
    ols y const z --quiet
    list L = x z
    printf "%.12g %.12g %d %.12g", slope(y, L), $coeff(z), $nobs, mean(z)"""
    expected = [least_squares(Y[:10], X[:10], Z[:10])[1], least_squares(Y, Z)[1], 30, Z.mean()]
    assert numbers(script, DATA) == pytest.approx(expected)


def test_a_series_from_its_own_lag():
    expected = [1.0]
    for shock in X[1:]:
        expected.append(0.5 * expected[-1] + shock)
    script = 'series w = 1\nw = 0.5*w(-1) + x\nprintf "%.12g ", vec({w})'
    assert numbers(script, DATA) == pytest.approx(expected)


def test_every_pass_of_a_loop_gives_the_figures_of_the_full_route():
    script = """loop 3
        tsls y const x y(-1) ; const z x(-1) y(-1) --quiet
        printf "%.12g %.12g %.12g %.12g %d\\n", $coeff(x), $stderr(y_1), $rsq, sd($uhat), $T
    endloop"""
    first, *others = np.reshape(numbers(script, DATA), (3, -1))
    assert np.array(others) == pytest.approx(np.array([first, first]), rel=1e-9)


def test_simulated_series_are_plain_data_in_a_system():
    script = """nulldata 50
    set seed 1
    series spending = normal()
    series income = (spending + normal()) / 0.4
    series cons = income - spending
    equation cons const income
    identity income = cons + spending"""
    estimate = loads(script).estimate("fiml")
    assert (set(estimate.endogenous), estimate.instruments) == ({"cons", "income"}, ("const", "spending"))


def test_a_long_loop_keeps_the_values_of_a_series_that_it_builds_on_itself():
    assert numbers('loop 500\nx = x + 1\nendloop\nprintf "%.12g", mean(x)', DATA) == pytest.approx(
        [X.mean() + 500]
    )


def test_a_text_column_is_a_dummy_for_each_level_but_the_first_that_is_used():
    region = np.array(list("dcb") * 10)
    region[0], y = "a", np.where(np.arange(30) == 0, np.nan, Y)
    estimate = loads("list L = x region\nequation y const L", {"y": y, "x": X, "region": region}).estimate(
        "ols"
    )
    assert [each.name for each in estimate.equations[0].coefficients] == [
        "const",
        "x",
        "region=c",
        "region=d",
    ]
    expected = least_squares(Y[1:], X[1:], region[1:] == "c", region[1:] == "d")
    assert estimate.fitted.coefficients == pytest.approx(expected)


def test_append_matches_dates_and_keeps_earlier_definitions(tmp_path):
    (tmp_path / "more.csv").write_text("year,w\n2003,30\n2002,20\n2001,10\n")
    script = f'series s = 2*x\nappend "{tmp_path / "more.csv"}"\n'
    script += 'printf "%d %g %g %g", $nobs, w[2001], s[2002], s[2003]'
    found = numbers(script, {"year": [2000, 2001, 2002], "x": [1, 2, 3]})
    assert found == pytest.approx([4, 10, 6, np.nan], nan_ok=True)


def test_rows_can_be_sorted_and_dropped_for_good():
    script = "series s = x + 1\ndataset sortby x\nsmpl x > 0 --restrict --permanent\n"
    script += 'smpl full\nprintf "%.12g ", vec({s})'
    assert numbers(script, DATA) == pytest.approx(np.sort(X[X > 0]) + 1)


def test_a_forecast_into_added_rows_has_gretls_error():
    script = """ols y const x --quiet
    dataset addobs 1
    x[31] = 2
    fcast --out-of-sample f
    printf "%.12g %.12g", f[31], $fcse[1]"""
    regressors, b, new = np.column_stack([np.ones(30), X]), least_squares(Y, X), np.array([1, 2])
    variance = (
        np.sum((Y - regressors @ b) ** 2) / 28 * (1 + new @ np.linalg.solve(regressors.T @ regressors, new))
    )
    assert numbers(script, DATA) == pytest.approx([new @ b, variance**0.5])


def test_faults_inside_blocks_are_all_reported_before_anything_runs():
    script = """ols y const x
    function void f(scalar a)
      eval b
    end function
    loop i = 1..2
      series w = xx + $coef
      ols y const x --robsut
      f(1, 2)
    endloop
    eval lg(2)
    break"""
    with pytest.raises(SimeqError) as caught:
        run(io.BytesIO(script.encode()), DATA)
    assert [(fault.span.line, fault.kind) for fault in caught.value.diagnostics] == [
        (3, "unknown-variable"),
        (6, "unknown-variable"),
        (6, "unknown-accessor"),
        (7, "unknown-option"),
        (8, "argument-count"),
        (10, "unknown-function"),
        (11, "outside-loop"),
    ]


def test_an_error_while_running_gives_the_line_the_pass_and_the_call(simeq):
    script = (
        "function scalar f(int k)\nm = {7,8}\nreturn m[k]\nend function\nloop i=1..3\neval f($i)\nendloop"
    )
    outcome = simeq("run", "-", stdin=script)
    assert (outcome.status, outcome.out.split()) == (1, ["7", "8"])
    for words in ("<stdin>:3:", "the function f called at line 6", "pass 3 of the loop at line 5"):
        assert words in " ".join(outcome.err.split())


@pytest.mark.parametrize(
    ("script", "kind"),
    [
        ("set loop_maxiter 50\nloop while 1\nendloop", "loop-limit"),
        ("loop 1e9\nendloop", "loop-limit"),
        ("function scalar f(scalar x)\ncatch x = f(x)\nreturn x\nend function\neval f(1)", "recursion-limit"),
        ("matrix m = zeros(1e5, 1e5)", "matrix-limit"),
        ("nulldata 1e9", "rows-limit"),
        ("if 1\n" * (limits.BLOCK_NESTING + 2), "block-limit"),
        (KLEIN + "ols C 0 P --quiet\nreset\neval $test", "skipped-test"),
        (KLEIN + "C = a0 + a1*P + u", "textbook-equation"),
        (KLEIN + "ols C 0 time --quiet\nfcast 1940 1943 f", "forecast-past-data"),
        (KLEIN + "ols C 1 P", "one-as-constant"),
    ],
)
def test_a_script_is_refused_with_the_cause(script, kind):
    assert faults(script)[0].kind == kind


def test_text_comes_in_order_among_the_tables_and_under_its_own_key(simeq):
    script = (
        KLEIN + 'print "before"\nols C 0 P\nols I 0 P --quiet\nloop 2\nols X 0 G -q\n'
        'adf 1 C\nendloop\nprint "after"'
    )
    text = simeq("run", "-", stdin=script)
    assert text.out.index("before") < text.out.index("Dependent variable: C") < text.out.index("after")
    assert (text.out.count("Dependent variable"), text.err.count("skips")) == (1, 1)
    record = json.loads(simeq("run", "-", "--format", "json", stdin=script).out)
    assert (record["printed"], len(record["results"])) == ("before\nafter\n", 2)


def test_other_commands_run_the_script_quietly_as_far_as_they_need(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    script = (
        'ols x const z\nseries fit = $yhat\nprint "hi"\nstore out.csv\nsecond <- ols y const fit\neval {1}[2]'
    )
    found = loads(script, DATA, system="second").estimate().fitted.coefficients
    assert found == pytest.approx(least_squares(Y, np.polyval(least_squares(X, Z)[::-1], Z)))
    assert (list(tmp_path.iterdir()), capsys.readouterr().out) == ([], "")


def test_identify_follows_a_loop_without_data():
    script = "list X = const a\nloop foreach v p q\nequation $v X z_$v\nendloop"
    assert to_dict(loads(script).identify())["endogenous"] == ["p", "q"]


def test_residuals_are_missing_outside_the_sample_of_their_estimate():
    script = 'smpl 1 20\nols y const x --quiet\nsmpl full\nseries u = $uhat\nprintf "%d %.12g", nobs(u), u[3]'
    residual = Y[2] - least_squares(Y[:20], X[:20]) @ [1, X[2]]
    assert numbers("setobs 1 1 --time-series\n" + script, DATA) == pytest.approx([20, residual])


def test_a_column_of_a_systems_residuals_keeps_its_dates():
    script = (
        "setobs 1 1 --time-series\nsystem\nequation y const y(-1)\nequation x const z\nend system\n"
        "estimate method=ols --quiet\nmatrix U = $uhat\nseries u = U[,2]\n"
        'printf "%g %.12g", u[1], u[2]'
    )
    residual = X[1] - least_squares(X[1:], Z[1:]) @ [1, Z[1]]
    assert numbers(script, DATA) == pytest.approx([np.nan, residual], nan_ok=True)


def test_outfile_fills_a_buffer_even_when_the_script_runs_quietly(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    script = (
        'string s = "y"\noutfile --buffer=s\nprintf "x"\nstore out.csv\nend outfile\n'
        'outfile --buffer=s --append\nprintf " z"\nend outfile\nols y const @s'
    )
    assert loads(script, DATA).estimate().fitted.coefficients == pytest.approx(least_squares(Y, X, Z))
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    ("definition", "is_doubtful"),
    [("x * $uhat", True), ("x + normal()\nm = m + normal()", True), ("z * $uhat", False)],
)
def test_a_mixture_with_an_endogenous_variable_is_no_instrument_in_silence(definition, is_doubtful):
    script = f"ols y const z --quiet\nseries m = {definition}\nequation y const x m\nequation x const z"
    running = run(io.BytesIO(script.encode()), DATA)
    list(running)
    assert ("mixture-as-instrument" in [warning.kind for warning in running.warnings]) == is_doubtful
