"""The differences from gretl that docs/other-packages.md lists, and the options that remove them."""

import numpy as np
import pytest
from places import EXAMPLES
from scipy import stats

from simeq_cli import loads
from simeq_cli.api.output import to_dict


def column(result, key):
    return [row[key] for row in to_dict(result)["equations"][0]["coefficients"]]


@pytest.mark.parametrize(
    ("script", "options", "printed_by_gretl"),
    [
        ("equation C 0 P T\nequation I 0 P G", {"method": "sur"}, [2.78e-06, 1.08e-07, 1.13e-06]),
        ("equation C 0 P ; 0 T G", {"cov": "hac", "df_corr": False}, [0.0119, 0.0082]),
    ],
)
def test_the_t_distribution_gives_gretls_p_values(script, options, printed_by_gretl):
    result = loads(script, EXAMPLES / "klein.csv").estimate(dist="t", **options)
    assert column(result, "p_value") == pytest.approx(printed_by_gretl, rel=1e-2)


def test_robust_tsls_in_a_panel_keeps_every_unit_when_a_lag_drops_the_first_row():
    units, periods = 6, 8
    y, x, z = np.random.default_rng(0).normal(size=(3, units, periods))
    x[:, 1:] += z[:, :-1]
    unit, period = np.indices(y.shape) + 1
    data = {"unit": unit, "period": period, "y": y, "x": x, "z": z}
    script = "setobs unit period --panel-vars\ntsls y 0 x ; 0 z(-1) --robust"
    result = loads(script, {name: values.ravel() for name, values in data.items()}).estimate()

    regressors, instruments = (np.column_stack([np.ones(v.size), v.ravel()]) for v in (x[:, 1:], z[:, :-1]))
    weights = np.linalg.solve(instruments.T @ regressors, instruments.T)
    estimates = weights @ y[:, 1:].ravel()
    scores = weights * (y[:, 1:].ravel() - regressors @ estimates)
    errors = np.linalg.norm(scores.reshape(2, units, -1).sum(axis=2), axis=1)
    assert column(result, "std_error") == pytest.approx(errors)
    assert column(result, "p_value") == pytest.approx(2 * stats.t.sf(abs(estimates / errors), units - 1))
