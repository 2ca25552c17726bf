"""What simeq adds to gretl's language, and where it differs on purpose. NumPy gives the figures."""

import numpy as np
import pytest
from places import EXAMPLES

from simeq_cli import loads
from simeq_cli.api.output import to_dict
from simeq_cli.errors import SimeqError

Y, X, Z = np.random.default_rng(0).normal(size=(3, 30))
DATA = {"y": Y, "x": X, "z": Z}
KLEIN = f'open "{EXAMPLES / "klein.csv"}"\n'


def least_squares(y, *regressors):
    table = np.column_stack([y, np.ones(len(y)), *regressors])
    table = table[~np.isnan(table).any(axis=1)]
    return pytest.approx(np.linalg.lstsq(table[:, 1:], table[:, 0], rcond=None)[0])


def lag(values, periods=1):
    return np.concatenate([np.full(periods, np.nan), values[:-periods]])


def coefficients(script, data):
    return loads(script, data).estimate("ols").fitted.coefficients


def estimates(result):
    return [row["estimate"] for row in result["equations"][0]["coefficients"]]


NAMES = "open inf I T t i n pi b P_1 log to from end equation smpl NA obs time null quit if inflación"


@pytest.mark.parametrize("name", [*NAMES.split(), "`GDP (real)`", "`2nd`", "`a#b`", "`x - y`", "`a,b`"])
def test_any_column_can_be_used_anywhere(name):
    data = {"y": Y, name.strip("`"): X, "z": Z}
    script = f"{name} *= 2\nseries q = z - {name}\nlist L = {name} q\nequation y const L {name}(-1 to -2)"
    assert coefficients(script, data) == least_squares(Y, 2 * X, Z - 2 * X, lag(2 * X), lag(2 * X, 2))
    script = (
        f"smpl {name} > -1 --restrict\nequation y const z {name}\nrestrict\nb[y,{name}] = 1\nend restrict"
    )
    assert coefficients(script, data)[:2] == least_squares((Y - X)[X > -1], Z[X > -1])


def test_a_column_wins_over_the_lag_of_its_name():
    assert coefficients("equation y const x_1 x(-1)", DATA | {"x_1": Z}) == least_squares(Y, Z, lag(X))


def test_a_name_may_differ_from_its_column_in_letter_case():
    assert coefficients("equation y const x x_1", {"Y": Y, "X": X}) == least_squares(Y, X, lag(X))


@pytest.mark.parametrize(
    ("script", "data"),
    [("equation y const x X", {"y": Y, "X": X}), ("equation y const gdp", {"y": Y, "GDP": X, "Gdp": Z})],
)
def test_letter_case_is_not_guessed_where_it_may_matter(script, data):
    with pytest.raises(SimeqError, match="unknown variable"):
        coefficients(script, data)


def test_identities_define_missing_variables_in_any_order():
    script = "equation y const A\nidentity A = B(-1) + 1\nidentity B = 2/3*x - z"
    assert coefficients(script, DATA) == least_squares(Y, lag(2 / 3 * X - Z) + 1)


def test_expressions_as_terms():
    script = "equation y const (x - 2*z) (x*z) log(z) diff(x)"
    logs = np.log(np.where(Z > 0, Z, np.nan))
    assert coefficients(script, DATA) == least_squares(Y, X - 2 * Z, X * Z, logs, X - lag(X))


def test_a_column_of_text_can_be_compared():
    script = 'series south = country != "Perú"\nequation y const south'
    countries = np.where(X > 0, "Chile", "Perú")
    assert coefficients(script, DATA | {"country": countries}) == least_squares(Y, X > 0)


def test_comments_continuations_and_typographic_signs():
    script = "/* one\ntwo */ series q = x − 2 × z  # three\nequation y const \\  # four\n  q\nquit\nprobit y"
    assert coefficients(script, DATA) == least_squares(Y, X - 2 * Z)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_scripts_as_editors_save_them(encoding, ending, simeq, tmp_path):
    rows = "".join(f"{y},{x}\n" for y, x in zip(Y, X, strict=True))
    (tmp_path / "país.csv").write_text("y,inflación\n" + rows, encoding="utf-8")
    script = "# Versión 1\nopen país.csv\nequation y const \\\n  inflación\n".replace("\n", ending)
    (tmp_path / "model.sys").write_bytes(script.encode(encoding))
    assert estimates(simeq("estimate", tmp_path / "model.sys", "--format", "json").json) == least_squares(
        Y, X
    )


def test_lags_follow_the_dates_in_a_file_with_the_newest_first():
    data = {"year": np.arange(1990, 2020)[::-1], "y": Y[::-1], "x": X[::-1]}
    expected = least_squares(Y[5:], lag(X)[5:], np.arange(6, 31))
    assert coefficients("smpl 1995 2019\nequation y const x(-1) t", data) == expected


def test_a_lag_into_a_gap_is_missing():
    kept = np.arange(30) != 10
    data = {"year": np.arange(1990, 2020)[kept], "y": Y[kept], "x": X[kept]}
    estimate = loads("equation y const x(-1)", data).estimate()
    assert estimate.fitted.coefficients == least_squares(Y[kept], lag(np.where(kept, X, np.nan))[kept])
    assert "skip 1 period" in estimate.warnings[0].message


def test_a_shuffled_panel_is_lagged_within_its_units():
    firm, period = np.divmod(np.arange(30), 10)
    order = np.random.default_rng(1).permutation(30)
    data = {"firm": np.array(list("abc"))[firm], "year": 1990 + period, "y": Y, "x": X}
    script = "setobs firm year --panel-vars\nsmpl 1990 1997\nequation y const x(-1) time t"
    found = coefficients(script, {name: column[order] for name, column in data.items()})
    previous = np.where((period > 0) & (period < 8), lag(X), np.nan)
    assert found == least_squares(Y, previous, period + 1, np.arange(1, 31))


@pytest.mark.parametrize(
    ("script", "warning"),
    [
        ("smpl P > 13 --restrict\nols C 0 P(-1)", "gretl would use only those"),
        ("smpl P > 13 --restrict\ngenr time\nols C 0 time", "gretl would use only those"),
        ("list L = P(-1)\nseries P = 2*P\nols C 0 L", "gretl would keep the old"),
        ("smpl year > 1925 --restrict\nsmpl 1921 1941\nols C 0 P", "replaces the condition"),
        ("series l_P = G\nlogs P\nols C 0 l_P", "leaves it as it is"),
        ("tsls C 0 P ; 0 P(-1) X(-1) --liml --robust", "gretl gives classical ones"),
        ("ols C 0 P\nadf 1 C", "skips gretl's 'adf'"),
    ],
)
def test_surprises_for_a_gretl_user_are_warned_of(script, warning, simeq):
    outcome = simeq("run", "-", stdin=KLEIN + script)
    assert outcome.status == 0
    assert warning in outcome.err


@pytest.mark.parametrize(
    "script",
    [
        "series before = P(-1)\nsmpl P > 13 --restrict\nols C 0 before",
        "smpl year > 1925 --restrict\nols C 0 P(-1)",
        "ols C 0 P(-1)\nseries P = 2*P\nols C 0 P(-1)",
        "logs P\nseries P = 2*P\nlogs P\nols C 0 l_P",
    ],
)
def test_there_is_no_warning_where_gretl_agrees(script, simeq):
    assert simeq("run", "-", "--strict", stdin=KLEIN + script).status == 0


@pytest.mark.parametrize("name", ["period", "observation_date", "Year"])
def test_a_first_column_of_labels_has_no_number(name):
    assert coefficients("ols 1 0 2", {name: np.arange(1990, 2020), **DATA}) == least_squares(Y, X)


def test_a_failing_script_does_not_stop_the_batch(simeq, tmp_path):
    scripts = {"late": "ols C 0 P\nols C 0 P (2*P)", "early": "ols C 0 P\nprobit P", "good": "ols C 0 G"}
    for name, text in scripts.items():
        (tmp_path / name).write_text(KLEIN + text)
    outcome = simeq("run", tmp_path / "absent", *(tmp_path / name for name in scripts), "--format", "json")
    record = outcome._replace(status=0).json
    assert outcome.status == 1
    assert [result["script"] for result in record["results"]] == [str(tmp_path / n) for n in ("late", "good")]
    assert list(record["errors"]) == [str(tmp_path / name) for name in ("absent", "late", "early")]


def test_estimate_takes_a_system_as_it_was_last_estimated(simeq):
    script = (
        KLEIN + "S <- system\nequation C 0 P\nend system\nsmpl 1921 1930\nestimate S method=ols\nsmpl full"
    )
    result = simeq("estimate", "-", "--format", "json", stdin=script).json
    assert (result["method"], result["nobs"]) == ("ols", 10)


def test_open_looks_beside_the_script_first_and_among_gretls_data_last(simeq, tmp_path, monkeypatch):
    folders = [tmp_path / name for name in ("script", "working", "extra", "gretl/data/misc")]
    for rows, folder in enumerate(folders, 5):
        folder.mkdir(parents=True)
        (folder / "few.csv").write_text("y,x\n" + "".join(f"{Y[n]},{X[n]}\n" for n in range(rows)))
    script = folders[0] / "model.sys"
    script.write_text("open few.csv\nequation y const x")
    monkeypatch.chdir(folders[1])
    monkeypatch.setenv("GRETL_HOME", str(tmp_path / "gretl"))
    for rows, folder in enumerate(folders, 5):
        assert simeq("estimate", script, "--data-dir", folders[2], "--format", "json").json["nobs"] == rows
        (folder / "few.csv").unlink()


def test_a_variable_may_bear_the_name_of_a_function():
    script = "equation y const sort(-1)"
    assert coefficients(script, {"y": Y, "sort": X}) == least_squares(Y, lag(X))
    assert "sort_1" in to_dict(loads(script).identify())["predetermined"]
