"""One series cut from a long file behaves as it would in a file of its own."""

import numpy as np
import pytest

import simeq_cli

Y = np.array([101.5, 99.25, 104.75, 108.5, 103.25, 110.75, 109.5, 115.25, 112.5, 118.75, 121.5, 119.25])
DATES = [f"{year}Q{quarter}" for year in (2017, 2018, 2019) for quarter in (1, 2, 3, 4)]
# Newest first, and after another country.
LONG = {"country": ["FR"] * 12 + ["ES"] * 12, "date": DATES[::-1] * 2, "y": [*Y**2, *Y[::-1]]}
SPAIN = 'smpl country == "ES" --restrict\n'


def coefficients(script, data=LONG):
    result = simeq_cli.loads(script, data).estimate()
    return [coefficient.estimate for coefficient in result.equations[0].coefficients]


@pytest.mark.parametrize(
    "lines",
    [
        "setobs 4 2017:1 --time-series",
        "setobs 1 1 --time-series",
        "setobs 1 1 --time-series\nsetobs 4 1980:1 --time-series",
        "dataset addobs 2\nsetobs 4 2017:1 --time-series",
        "smpl --contiguous",
    ],
)
def test_time_still_runs_forwards(lines):
    found = coefficients(f"{SPAIN}{lines}\nequation y const y(-1)")
    assert found == pytest.approx(np.polyfit(Y[:-1], Y[1:], 1)[::-1])


def test_setobs_after_addobs_keeps_a_file_that_is_newest_first_in_order():
    script = "dataset addobs 2\nsetobs 4 2017:1 --time-series\nequation y const y(-1)"
    found = coefficients(script, {"date": DATES[::-1], "y": Y[::-1]})
    assert found == pytest.approx(np.polyfit(Y[:-1], Y[1:], 1)[::-1])


@pytest.mark.parametrize(
    ("formula", "value"),
    [("y[2017:1]", Y[0]), ("y[3]", Y[2]), ("y[end]", Y[-1]), ("$t1", 1), ("$tmax", 12), ("lastobs(y)", 12)],
)
def test_dates_and_positions_are_the_series_own(formula, value):
    assert coefficients(f"{SPAIN}series z = y + {formula}\nequation z const") == pytest.approx(
        [Y.mean() + value]
    )


def test_a_column_of_years_goes_on_into_a_forecast():
    data = {"country": LONG["country"], "year": [*range(2008, 2020)] * 2, "y": [*Y**2, *Y]}
    forecast = simeq_cli.loads(f"{SPAIN}equation y const year", data).forecast(last=2020)
    line = np.polyfit(range(2008, 2020), Y, 1)
    assert forecast.values.ravel().tolist() == pytest.approx([np.polyval(line, 2020)])


def test_a_script_that_estimates_nothing_still_says_how_its_data_were_read(tmp_path):
    (script := tmp_path / "s.sys").write_text(
        "open d.csv --delimiter=,\nsummary y\nseries z = y(-1)\nprint z\n"
    )
    (tmp_path / "d.csv").write_text("year,y\n1990,1.5\n1991,2.5\n1993,4.5\nTotal,8.5\n")
    run = simeq_cli.run(script)
    assert (list(run), [warning.kind for warning in run.warnings]) == ([], ["note-rows", "skipped-dates"])


def test_a_static_model_of_one_series_predicts_the_others():
    data = LONG | {"x": [*range(24)]}
    script = f"{SPAIN}ols y const x\nsmpl full\nfcast fitted\nequation fitted const x"
    assert coefficients(script, data) == pytest.approx(np.polyfit(range(12, 24), Y[::-1], 1)[::-1])
    assert simeq_cli.loads(script, data).estimate().nobs == 24
