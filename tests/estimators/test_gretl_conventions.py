"""The estimators and covariances that gretl's options and settings choose, against gretl 2022c."""

import pytest
from places import EXAMPLES

import simeq_cli
from simeq_cli import SimeqError
from simeq_cli.script.analysis.robust_settings import RobustSettings


def on_kmenta(script="equation Q const P D ; const D F A"):
    return simeq_cli.loads(script, data=EXAMPLES / "kmenta.csv")


@pytest.mark.parametrize(
    ("name", "value", "is_time_series", "errors"),
    [
        ("hc_version", "0", False, (0.07463221737, 0.07589901329)),
        ("hc_version", "1", False, (0.08095000541, 0.08232403851)),
        ("hc_version", "2", False, (0.0855546271, 0.0829214987)),
        ("hc_version", "3", False, (0.1001442136, 0.09112504858)),
        ("hc_version", "3a", False, (0.09757634915, 0.08878889634)),
        ("force_hc", "on", True, (0.07463221737, 0.07589901329)),
        ("hac_lag", "nw2", True, (0.0770739948, 0.07798753605)),
        ("hac_lag", "3", True, (0.08012183232, 0.07930515596)),
        ("hac_kernel", "parzen", True, (0.07576780533, 0.07565123814)),
        ("hac_kernel", "qs", True, (0.07608646956, 0.07698709053)),
    ],
)
def test_robust_errors(name, value, is_time_series, errors):
    for method, error in zip(("ols", "2sls"), errors, strict=True):
        options = RobustSettings().changed(name, value).options(is_time_series, method)
        price = on_kmenta().estimate(method, **options).equations[0].coefficient("P")
        assert price.std_error == pytest.approx(error, rel=1e-9)


@pytest.mark.parametrize(("name", "value"), [("hac_lag", "nw3"), ("hc_version", "4"), ("force_hc", "maybe")])
def test_a_value_that_simeq_lacks_is_refused(name, value):
    with pytest.raises(SimeqError, match=f"cannot set {name} to '{value}'"):
        RobustSettings().changed(name, value)


@pytest.mark.parametrize(
    ("options", "figures"),
    [
        ({"one_step": True}, (0.0470904, 0.309384)),
        ({}, (-0.156014, 0.0884513)),
        ({"iterate": True}, (-0.228893, 0.0769901)),
        ({"cov": "hac"}, (-0.144498, 0.0693604)),
    ],
    ids=str,
)
def test_gmm_from_unit_weights(options, figures):
    price = on_kmenta().estimate("gmm", gmm_start="identity", **options).equations[0].coefficient("P")
    assert (price.estimate, price.std_error) == pytest.approx(figures, rel=3e-6)


def test_a_system_by_wls():
    result = on_kmenta("equation Q const D\nequation P const F A").estimate("wls")
    assert result.equations[1].coefficient("F")[1:3] == pytest.approx((-0.0937462, 0.106810), rel=5e-6)
