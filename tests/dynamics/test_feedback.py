"""Series made from other series move with them; and what cannot be solved is refused by name."""

import numpy as np
import pytest
from places import KLEIN

import simeq_cli
from simeq_cli import SimeqError

TEXT = KLEIN.read_text(encoding="utf-8")
DATA = np.genfromtxt(KLEIN.with_suffix(".csv"), delimiter=",", names=True)
COLUMNS = {name: DATA[name] for name in DATA.dtype.names}


def klein(definitions="", replacements=(), **columns):
    text = TEXT.replace("open klein.csv", "open klein.csv\n" + definitions)
    for old, new in replacements:
        assert old in text
        text = text.replace(old, new)
    return simeq_cli.loads(text, COLUMNS | columns)


def paths(system, **options):
    return system.forecast("3sls", first=1930, **options).values


@pytest.mark.parametrize(
    ("definitions", "replacements"),
    [
        ("series K1 = K(-1)", [("K(-1)", "K1")]),
        ("lags 1 ; K P", [("K(-1)", "K_1"), ("P(-1)", "P_1")]),
        ("series half = X/2\nseries past = 3 + half(-1)", [("X(-1)", "past")]),
        ("series past = X(-1) - mean(X)", [("X(-1)", "past")]),
        ("smpl 1920 1941\nseries past = X(-1) + A0\nsmpl full", [("X(-1)", "past")]),
    ],
)
def test_a_series_linear_in_endogenous_lags_feeds_back(definitions, replacements):
    text = TEXT
    for old, new in replacements:
        text = text.replace(old, new)
    text = text.replace("open klein.csv", "open klein.csv\nscalar A0 = 2\n" + definitions)
    system = simeq_cli.loads(text, COLUMNS)
    np.testing.assert_allclose(paths(system), paths(klein()), rtol=1e-9)
    found, expected = (s.multipliers("3sls") for s in (system, klein()))
    assert found.interim.keys() == expected.interim.keys()
    np.testing.assert_allclose(found.long_run["G"], expected.long_run["G"], rtol=1e-8, atol=1e-12)


def test_the_lag_of_a_column_behind_a_rescaled_variable_feeds_back():
    columns = {name: values for name, values in COLUMNS.items() if name != "X"} | {
        "output": 1000 * COLUMNS["X"]
    }
    text = TEXT.replace("X(-1)", "output(-1)").replace("series A", "series X = output/1000\nseries A")
    np.testing.assert_allclose(paths(simeq_cli.loads(text, columns)), paths(klein()), rtol=1e-9)


@pytest.mark.parametrize(
    ("formula", "function"),
    [
        ("log(C(-1))", lambda c, row: np.log(c)),
        ("C(-1)^2", lambda c, row: c**2),
        ("C(-1) * G", lambda c, row: c * COLUMNS["G"][row]),
        ("year > 1932 ? C(-1) : 0", lambda c, row: c * (COLUMNS["year"][row] > 1932)),
    ],
)
def test_any_function_of_the_past_feeds_back(formula, function):
    result = simeq_cli.loads(f"series past = {formula}\nequation C const past", COLUMNS).forecast(first=1930)
    level, slope = result.estimate.fitted.coefficients
    path = [COLUMNS["C"][10]]
    for row in range(11, 23):
        path.append(level + slope * function(path[-1], row))
    np.testing.assert_allclose(result.values[:, 0], path[1:], rtol=1e-11)


def test_a_static_forecast_takes_any_function_of_the_past_from_the_data():
    derived = klein("series past = log(X(-1))", [("X X(-1)", "X past")])
    given = klein("", [("X X(-1)", "X past")], past=np.r_[np.nan, np.log(COLUMNS["X"][:-1])])
    np.testing.assert_allclose(paths(derived, dynamic=False), paths(given, dynamic=False))


@pytest.mark.parametrize(
    ("formula", "level"),
    [
        ("diff(C)", lambda c, before, row: before + c),
        ("log(C)", lambda c, before, row: np.exp(c)),
        ("C/Wg", lambda c, before, row: c * COLUMNS["Wg"][row]),
        ("log(C) - log(Wg)", lambda c, before, row: np.exp(c) * COLUMNS["Wg"][row]),
    ],
)
def test_the_past_of_what_lies_behind_an_endogenous_variable_feeds_back(formula, level):
    system = simeq_cli.loads(f"series c = {formula}\nequation c const C(-1) G", COLUMNS)
    result = system.forecast(first=1930, last=1935, endogenous="C")
    path = [COLUMNS["C"][10]]
    for row in range(11, 17):
        value = result.estimate.fitted.coefficients @ [1, path[-1], COLUMNS["G"][row]]
        path.append(level(value, path[-1], row))
    np.testing.assert_allclose(result.values[:, 0], path[1:], rtol=1e-11)


@pytest.mark.parametrize("terms", ["g g(-1)", "g(-1)", "Wg(-1)"])
@pytest.mark.parametrize("deflated", ["{}/Wg", "log({}/Wg)", "log({}) - log(Wg)"])
def test_a_deflator_shared_with_an_endogenous_variable_is_exogenous(deflated, terms):
    text = f"c = {deflated.format('C')}\ng = {deflated.format('G')}\nequation c const {terms} c(-1)"
    assert not simeq_cli.loads(text, COLUMNS).multipliers().warnings


@pytest.mark.parametrize(
    ("formula", "name", "weight"),
    [
        ("C - T", "T", -1),
        ("C - 0.5*T", "T", -0.5),
        ("C - log(T)", "log(T)", -1),
        ("C + T*(G + 1)", "T*(G+1)", 1),
    ],
)
def test_a_variable_that_enters_only_through_a_lagged_definition_has_its_multiplier(formula, name, weight):
    result = simeq_cli.loads(f"d = {formula}\nequation C const d(-1)", COLUMNS).multipliers(horizon=1)
    slope = result.estimate.fitted.coefficients[1]
    np.testing.assert_allclose(result.interim[name].estimates[:, 0], [0, weight * slope])


@pytest.mark.parametrize(
    ("term", "source", "lag", "decimals"),
    [("old", "X", 1, 9), ("old", "X", 2, 9), ("old", "X", 1, 0), ("log(old)", "X", 1, 9), ("old", "G", 1, 9)],
)
def test_a_column_lagged_in_the_spreadsheet_is_pointed_out(term, source, lag, decimals):
    old = np.r_[[np.nan] * lag, COLUMNS[source][:-lag].round(decimals)]
    system = klein("", [("X X(-1)", f"X {term}")], old=old)
    assert f"old equals {source}(-{lag}) in the data" in system.forecast("3sls").warnings[-1].message


def test_a_lagged_column_is_found_however_late_the_series_start():
    y, x = np.random.default_rng(0).normal(size=(2, 400))
    y[:300] = np.nan
    result = simeq_cli.loads("equation y const old x", {"y": y, "x": x, "old": np.roll(y, 1)}).multipliers()
    assert "old equals y(-1) in the data" in result.warnings[0].message


def test_the_gaps_between_units_do_not_make_similar_columns_into_lags():
    rng = np.random.default_rng(0)
    g = np.tile(100.0 * np.arange(1, 21), 10) + rng.normal(size=200)
    data = {"unit": np.tile(np.arange(20), 10), "year": np.repeat(np.arange(2001, 2011), 20), "g": g}
    data |= {"tax": g + rng.normal(size=200), "y": rng.normal(size=200)}
    system = simeq_cli.loads("setobs unit year --panel-vars\nequation y const y(-1) g tax", data)
    assert not system.multipliers().warnings


def test_a_dummy_is_not_taken_for_the_lag_of_another():
    dummies = {f"d{number}": (np.arange(len(DATA)) % 3 == number) * 1.0 for number in (1, 2)}
    assert not simeq_cli.loads("equation C const C(-1) d1 d2", COLUMNS | dummies).multipliers().warnings


@pytest.mark.parametrize("definition", ["", "series X = C + I + G"])
def test_a_static_scenario_leaves_the_past_of_a_defined_variable_alone(definition):
    text = TEXT.replace("series A", f"{definition}\nseries A")
    system = simeq_cli.loads(text, {name: values for name, values in COLUMNS.items() if name != "X"})
    result = system.forecast("3sls", first=1930, dynamic=False, scenarios="G += 1")
    impact = klein().multipliers("3sls").interim["G"].estimates[0]
    np.testing.assert_allclose(result.values - result.baseline, np.tile(impact, (12, 1)))


def test_a_scenario_moves_the_lags_of_its_variable_and_every_series_made_from_it():
    system = simeq_cli.loads("series lG = log(G)\nseries dG = diff(G)\nequation C const G(-1) lG dG", COLUMNS)
    result = system.forecast(first=1930, last=1933, scenarios="G = 2*G from 1931 to 1932")
    _, lag, log, change = result.estimate.fitted.coefficients
    more = np.r_[0, COLUMNS["G"][12:14], 0]
    before = np.r_[0, more[:-1]]
    expected = lag * before + log * np.log(2) * (more > 0) + change * (more - before)
    np.testing.assert_allclose((result.values - result.baseline)[:, 0], expected, atol=1e-12)


def test_a_multiplier_takes_in_the_series_that_are_linear_in_its_variable():
    result = simeq_cli.loads("series dG = diff(G)\nequation C const G dG", COLUMNS).multipliers(horizon=2)
    _, level, change = result.estimate.fitted.coefficients
    assert list(result.interim) == ["G"]
    np.testing.assert_allclose(result.interim["G"].estimates[:, 0], [level + change, -change, 0])


@pytest.mark.parametrize("terms", ["G G2", "both G2"])
def test_a_multiplier_says_so_where_a_series_is_not_linear_in_its_variable(terms):
    result = simeq_cli.loads(f"G2 = G^2\nboth = G + G2\nequation C const {terms}", COLUMNS).multipliers()
    assert list(result.interim) == ["G", "G2"]
    assert "G2 is made from G, but multipliers treat them as unrelated" in result.warnings[-1].message


@pytest.mark.parametrize(
    ("definitions", "name", "weights"),
    [
        ("a = G/100; b = G(-1)/100", "a", [[1, 0], [0, 1]]),
        ("a = G/100; b = 3 + 2*G(-2)", "a", [[1, 0], [0, 0], [0, 200]]),
        ("a = log(G); b = log(G(-1))", "a", [[1, 0], [0, 1]]),
        ("b = log(G(-1)/T(-1)); a = log(G/T)", "a", [[1, 0], [0, 1]]),
        ("a = log(G) - log(G(-1)); b = log(G)", "b", [[1, 1], [-1, 0]]),
        ("a = diff(G); b = G(-1)", "G", [[1, 0], [-1, 1]]),
        ("a = G(-1); b = G(-2)", "G", [[0, 0], [1, 0], [0, 1]]),
        ("b = G(-1); G = G/100; a = G", "a", [[1, 0], [0, 100]]),
        ("a = diff(G); b = G(-1); G = G/100", "original G", [[1, 0], [-1, 1]]),
        ("a = G - T; b = G(-1) - T(-1)", "T", [[-1, 0], [0, -1]]),
    ],
)
def test_series_that_are_lags_of_one_source_share_a_multiplier(definitions, name, weights):
    text = definitions.replace("; ", "\n") + "\nequation C const a b"
    result = simeq_cli.loads(text, COLUMNS).multipliers(horizon=len(weights) - 1)
    expected = np.array(weights) @ result.estimate.fitted.coefficients[1:]
    np.testing.assert_allclose(result.interim[name].estimates[:, 0], expected)
    assert not result.warnings


def test_series_that_can_move_apart_keep_their_own_multipliers():
    text = "a = log(G) - log(Wg)\nb = log(T) - log(Wg)\nequation C const a b b(-1)"
    result = simeq_cli.loads(text, COLUMNS).multipliers()
    assert list(result.interim) == ["a", "b"]
    assert not result.warnings


def test_a_multiplier_says_so_where_a_lag_has_no_linear_link_to_its_source():
    result = simeq_cli.loads("a = log(G)\nb = G(-1)\nequation C const a b", COLUMNS).multipliers()
    assert [warning.message[:28] for warning in result.warnings] == ["a and b are both made from G"]


def test_the_nameless_parts_of_a_series_are_kept_apart():
    result = simeq_cli.loads("s = G + log(T) + 2*log(Wg)\nequation C const G s", COLUMNS).multipliers()
    slope = result.estimate.fitted.coefficients[2]
    found = [result.interim[name].estimates[0, 0] for name in ("log(T)", "log(Wg)")]
    np.testing.assert_allclose(found, [slope, 2 * slope])


@pytest.mark.parametrize(("scenario", "is_partial"), [("a = a + 1", True), ("G = G + 1", False)])
def test_a_scenario_says_so_where_it_leaves_a_twin_unchanged(scenario, is_partial):
    system = simeq_cli.loads("a = G/100\nb = G(-1)/100\nequation C const a b", COLUMNS)
    messages = [warning.message for warning in system.forecast(scenarios=scenario).warnings]
    assert messages == ["a is made from G, which also enters as b; that is left unchanged"] * is_partial


def test_scenarios_add_up():
    def effect(*scenarios):
        return paths(klein(), scenarios=scenarios) - paths(klein())

    np.testing.assert_allclose(
        effect("G = G + 1", "T += 2 from 1935"), effect("G += 1") + effect("T = T + 2 from 1935")
    )


@pytest.mark.parametrize(
    ("scenario", "message"),
    [
        ("C = C + 1", "C is determined by the model"),
        ("T = 0.2*X", "cannot be made from an endogenous variable"),
        ("Gx = 1", "unknown variable 'Gx'"),
        ("unused = 1", "unused does not enter the model"),
        ("G = 1 from 1950", "covers none of the forecast"),
        ("boom", "no scenario named 'boom'"),
        ("G = log(-G)", "needs G in 1930"),
        ("G + 1", r"unexpected '\+'"),
    ],
)
def test_a_scenario_that_makes_no_sense_is_refused(scenario, message):
    with pytest.raises(SimeqError, match=message):
        paths(klein(unused=COLUMNS["G"]), scenarios=scenario)


def with_future(**changes):
    future = {"year": [1942, 1943], "G": [14, 15], "T": [12, 12], "Wg": [9, 9]} | changes
    return klein(**{name: np.r_[values, future.get(name, [np.nan] * 2)] for name, values in COLUMNS.items()})


def test_future_exogenous_values_come_from_rows_without_outcomes():
    result = with_future().forecast("3sls")
    assert (result.dates, result.estimate.nobs, result.accuracy) == (["1942", "1943"], 21, {})
    y = dict(zip(result.variables, result.values.T, strict=True))
    np.testing.assert_allclose(y["X"] - y["C"] - y["I"], [14, 15])
    assert (result.std_errors[1] > result.std_errors[0]).all()


@pytest.mark.parametrize(
    ("changes", "options", "message"),
    [
        ({"T": [12, np.nan]}, {}, "the forecast for 1943 needs T in 1943"),
        ({}, {"dynamic": False}, "the forecast for 1943 needs [PXK] in 1942"),
        ({}, {"last": 1945}, "the forecast for 1944 needs T in 1944"),
        ({}, {"first": 1920}, "the forecast for 1920 needs [PX] in 1919"),
        ({}, {"first": 1935, "last": 1930}, "ends before it starts"),
    ],
)
def test_a_missing_value_is_named_with_its_date(changes, options, message):
    with pytest.raises(SimeqError, match=message):
        with_future(**changes).forecast("3sls", **options)


def test_a_series_defined_under_smpl_is_blamed_for_its_own_gap():
    system = simeq_cli.loads("smpl 1921 1935\nseries g2 = 2*G\nequation C const g2", COLUMNS)
    with pytest.raises(SimeqError, match=r"needs g2 in 1936.*define g2 before smpl"):
        system.forecast()


def test_fcast_uses_a_series_that_was_changed_after_the_estimate(tmp_path):
    script = tmp_path / "policy.inp"
    script.write_text(
        TEXT + "estimate method=3sls\nseries G = G + 1\nfcast 1930 1941 --dynamic\n", encoding="utf-8"
    )
    _, result = simeq_cli.run(script, COLUMNS)
    np.testing.assert_allclose(result.values, paths(klein(), scenarios="G = G + 1"))


SYSTEM = "system method=ols\nequation C const P C(-1)\nequation Wp const G C(-1)\nendog C Wp\nend system"


@pytest.mark.parametrize(
    ("model", "dates", "from_gretl_2022c"),
    [
        (SYSTEM, "1934 1938", [46.818, 49.010, 50.967, 52.028, 51.702]),
        (SYSTEM, "1937 1939", [56.185, 54.269, 54.900]),
        ("ols C const P C(-1)", "1934 1938", [46.818, 49.010, 52.380, 52.900, 52.241]),
        ("ols C const P C(-1)", "1937 1939", [52.900, 52.241, 53.648]),
        ("ols C const P C(-1)", "1937 1939 --dynamic", [52.900, 52.241, 53.648]),
    ],
)
def test_fcast_crosses_the_end_of_the_sample_as_gretl_does(model, dates, from_gretl_2022c, tmp_path):
    script = tmp_path / "ahead.inp"
    script.write_text(f"smpl 1921 1935\n{model}\nfcast {dates}\n")
    _, result = simeq_cli.run(script, COLUMNS)
    np.testing.assert_allclose(result.values[:, 0], from_gretl_2022c, atol=5e-4)


@pytest.mark.parametrize("scenario", ["G = G + 1", "target C = 50 by G"])
def test_a_scenario_is_refused_where_a_running_sum_would_not_follow_it(scenario):
    system = simeq_cli.loads("series total = cum(G)\nequation C const G total", COLUMNS)
    with pytest.raises(SimeqError, match="computed from G in a way that the solver cannot follow"):
        system.forecast(scenarios=scenario)


@pytest.mark.parametrize("terms", ["X", "X rest(-1) G(-1)"])
def test_a_series_that_closes_the_accounts_does_not_offset_a_multiplier(terms):
    text = f"equation C const {terms}\nidentity X = C + G + rest"
    defined = simeq_cli.loads("series rest = X - C - G\n" + text, COLUMNS).multipliers("ols")
    filed = simeq_cli.loads(text, COLUMNS | {"rest": DATA["X"] - DATA["C"] - DATA["G"]}).multipliers("ols")
    assert not defined.warnings
    for name in ("G", "rest"):
        np.testing.assert_allclose(defined.cumulative[name], filed.cumulative[name], atol=1e-9)


def test_a_scenario_block_has_the_names_in_force_where_it_stands():
    block = "scenario {}\nG = G + size*late\nend scenario\n"
    after = f"series late = year > 1935\nscalar size = 1\n{block.format('a')}size = 2\n{block.format('b')}"
    system = simeq_cli.loads(f"{TEXT}\n{after}", COLUMNS)
    for name, line in (("a", "G = G + 1 from 1936"), ("b", "G = G + 2 from 1936")):
        np.testing.assert_allclose(paths(system, scenarios=name), paths(system, scenarios=line))


@pytest.mark.parametrize("formula", ["cum(G)", "normal()"])
def test_a_scenario_refuses_what_has_no_formula(formula):
    with pytest.raises(SimeqError, match="a scenario cannot compute"):
        paths(klein(), scenarios=f"G = G + {formula}")
