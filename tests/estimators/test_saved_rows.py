"""Fitted values and residuals go on past the estimation sample."""

import numpy as np
from numpy.testing import assert_allclose
from simulated import EXACT, draw, estimates, script

import simeq_cli

DATA = draw(EXACT, 30)


def saved(*lines):
    result = simeq_cli.loads("\n".join([*lines, script(EXACT)]), data=DATA).estimate()
    return result, simeq_cli.fitted_values(result)


def test_later_dates_follow_and_are_marked():
    result, columns = saved("setobs 1 1971 --time-series", "smpl 1973 1995")
    regressors = np.column_stack([np.ones(30), DATA["y2"], DATA["x1"]])
    assert_allclose(columns["y1_residual"], (DATA["y1"] - regressors @ estimates(result)[:3])[2:])
    assert columns["obs"][-1] == "2000" and columns["in_sample"].tolist() == [1] * 23 + [0] * 5


def test_undated_rows_have_no_later_ones():
    _, columns = saved("smpl 1 20")
    assert len(columns["obs"]) == 20 and "in_sample" not in columns


def test_under_ar_errors_the_later_residuals_are_innovations():
    text = "setobs 1 1971 --time-series\nsmpl ; 1995\nequation y1 const x1 --ar=1"
    result = simeq_cli.loads(text, data=DATA).estimate("ols")
    constant, slope, rho = estimates(result)
    errors = DATA["y1"] - constant - slope * DATA["x1"]
    assert_allclose(simeq_cli.fitted_values(result)["y1_residual"], errors[1:] - rho * errors[:-1], atol=1e-8)
