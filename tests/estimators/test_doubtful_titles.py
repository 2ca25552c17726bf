"""A warning says so where an estimate is not what its title claims."""

import numpy as np
import pytest
from simulated import OVER, UNRELATED, draw, load
from simulated_panel import PANEL, kinds, on_panel

import simeq_cli


@pytest.mark.parametrize("decimals", [15, 4])
def test_instruments_that_span_a_regressor(decimals):
    system = on_panel(
        "equation y const x w ; const w copy", copy=(2 * PANEL["x"] + PANEL["w"]).round(decimals)
    )
    assert "fit x exactly, so its estimate is OLS" in system.estimate().warnings[0].message
    assert not system.estimate("ols").warnings


def test_a_strong_instrument_is_not_taken_for_a_copy():
    system = on_panel("equation y const x w ; const w near", near=PANEL["x"] + PANEL["z3"] / 20)
    assert not system.estimate().warnings


def shares(total, decimals, names="abc"):
    random = np.random.default_rng(0)
    x = random.normal(size=80)
    first, second, other = 0.3 + 0.02 * x + 0.02 * random.normal(size=(3, 80))
    columns = {"a": first, "b": second, "c": 1 - first - second, "d": other}
    data = {name: (total * column).round(decimals) for name, column in columns.items()}
    return simeq_cli.loads("\n".join(f"equation {name} const x" for name in names), data=data | {"x": x})


@pytest.mark.parametrize(("total", "decimals"), [(1, 2), (1, 5), (100, 1)])
def test_shares_that_add_up_but_for_rounding(total, decimals):
    (warning,) = shares(total, decimals, "adbc").estimate("sur").warnings
    assert f"equations a, b and c sum to {total} but for rounding" in warning.message
    assert "drop one" in warning.hint


def test_shares_are_fine_with_one_dropped_or_under_ols():
    assert not shares(1, 3, "abd").estimate("sur").warnings
    assert not shares(1, 3).estimate("ols").warnings


@pytest.mark.parametrize(("method", "model"), [("sur", UNRELATED), ("3sls", OVER), ("gmm", OVER)])
def test_part_of_a_system(method, model):
    system = load(model, draw(model))
    assert "y2 and y3 took no part" in system.estimate(method, equations="y1").warnings[0].message
    assert "partial-system" in kinds(system.estimate(method, equations=[1, 2]))
    assert "partial-system" not in kinds(system.estimate(method, equations=[1, 2, 3]))
    assert "partial-system" not in kinds(system.estimate("2sls", equations="y1"))
