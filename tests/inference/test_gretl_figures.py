"""The statistics behind a script's accessors and tests. Every expected value is gretl 2022c's."""

import pytest
from places import EXAMPLES
from pytest import approx

import simeq_cli
from simeq_cli.inference import gretl_tests
from simeq_cli.inference.gretl_statistics import statistic

IV = "equation Q const P D ; const D F A"
KLEIN_OLS = "series W = Wp + Wg\nequation C const P W"
KLEIN_IV = KLEIN_OLS + " ; const G T Wg P(-1)"
HAC = {"cov": "hac", "df_corr": False, "dist": "t"}


def kmenta(text, method, **options):
    return simeq_cli.loads(text, data=EXAMPLES / "kmenta.csv").estimate(method, **options)


def klein(text, method, **options):
    return simeq_cli.loads(text, data=EXAMPLES / "klein.csv").estimate(method, **options)


def figures(estimate, names):
    return {name: statistic(estimate, name) for name in names}


@pytest.mark.parametrize(
    ("text", "method", "options", "expected"),
    [
        (
            "equation Q const P D",
            "ols",
            {},
            {"ess": 63.33165, "sigma": 1.9301272, "trsq": 15.275772, "lnl": -39.9053, "aic": 85.8106}
            | {"bic": 88.797797, "hqc": 86.393732, "Fstat": 27.484718, "df": 17},
        ),
        ("equation Q P D", "ols", {}, {"rsq": 0.99646434, "Fstat": 2536.4945, "lnl": -64.225615}),
        (
            "equation Q const P D",
            "ols",
            {"weights": "F"},
            {"lnl": -85.942681, "aic": 177.88536, "rsq": 0.71854895},
        ),
        (IV, "2sls", {}, {"rsq": 0.75613655, "Fstat": 23.806515}),
        (IV, "2sls", {"cov": "robust", "df_corr": False, "dist": "t"}, {"Fstat": 34.410797}),
        (IV, "liml", {}, {"lnl": -89.30397, "aic": 184.60794, "hqc": 185.19107}),
        (IV, "2sls", {"df_corr": False}, {"chisq": 56.01533, "sigma": 1.8128581}),
        ("equation Q const P F ; const D F", "2sls", {}, {"lnl": -115.14441, "bic": 239.27602}),
    ],
)
def test_accessors_on_kmenta(text, method, options, expected):
    assert figures(kmenta(text, method, **options), expected) == approx(expected, rel=1e-7)


def test_accessors_on_a_time_series():
    expected = {"rho": 0.30539039, "dw": 1.2774153, "Fstat": 366.6305}
    assert figures(klein(KLEIN_IV, "2sls", **HAC), expected) == approx(expected, rel=1e-7)


@pytest.mark.parametrize(
    ("text", "options", "sargan", "hausman"),
    [
        (IV, {"cov": "robust"}, [2.9831192, 1, 0.084136982], 14.277511),
        ("equation Q P D ; const D F A", {}, [15.516199, 2, 0.0004272679], 4.4831856),
        ("equation Q P D ; D F A", {}, [12.677633, 1, 0.00037005568], 0.21426501),
    ],
)
def test_sargan_and_hausman_are_classical_under_any_covariance(text, options, sargan, hausman):
    estimate = kmenta(text, "2sls", **options)
    assert statistic(estimate, "sargan").tolist() == [approx(sargan, rel=1e-6)]
    assert statistic(estimate, "hausman")[0, 0] == approx(hausman, rel=1e-7)


@pytest.mark.parametrize(("name", "reason"), [("lnl", "no such figure"), ("diagtest", "two equations")])
def test_a_figure_that_the_estimate_lacks_is_refused_with_its_cause(name, reason):
    with pytest.raises(simeq_cli.SimeqError, match=rf"\${name} is not available: .*{reason}"):
        statistic(kmenta(IV, "2sls"), name)


@pytest.mark.parametrize("df_corr", [False, True])
def test_the_likelihood_ratio_of_a_diagonal_covariance_after_iterated_sur(df_corr):
    estimate = simeq_cli.load(EXAMPLES / "grunfeld.sys").estimate("sur", iterate=True, df_corr=df_corr)
    assert estimate.tests["lr_diagonal"].df == (10,)
    assert statistic(estimate, "diagtest") == approx(44.7595919, rel=1e-6)


def test_that_likelihood_ratio_for_general_electric_and_westinghouse():
    system = simeq_cli.load(EXAMPLES / "grunfeld.sys")
    estimate = system.estimate("sur", iterate=True, equations=["I_GE", "I_WE"])
    assert estimate.tests["lr_diagonal"].statistic == approx(16.4753, abs=5e-5)


@pytest.mark.parametrize(
    ("text", "method", "test", "arguments", "expected"),
    [
        (KLEIN_OLS, "ols", "autocorrelation", (2, True), (0.34465515, 0.71330157)),
        (KLEIN_OLS, "ols", "arch", (2,), (0.068388279, 0.96638387)),
        (KLEIN_OLS, "ols", "white", (), (6.6356939, 0.24917415)),
        (KLEIN_OLS, "ols", "white", (True,), (5.4269992, 0.24622122)),
        (KLEIN_OLS, "ols", "breusch_pagan", (), (0.077143842, 0.9621625)),
        (KLEIN_OLS, "ols", "breusch_pagan", (True,), (0.033449074, 0.98341454)),
        (KLEIN_OLS, "ols", "zero_coefficients", ([1],), (7.1216287, 0.015180801)),
        (KLEIN_IV, "2sls", "autocorrelation", (2, True), (1.050236, 0.3758599)),
        (KLEIN_IV, "2sls", "white", (), (1.6854929, 0.091893505)),
        (KLEIN_IV, "liml", "normality", (), (6.8254991, 0.032950477)),
        (KLEIN_IV, "liml", "white", (), (1.3022899, 0.19281731)),
    ],
)
def test_the_tests_that_follow_an_estimate(text, method, test, arguments, expected):
    found = getattr(gretl_tests, test)(klein(text, method), *arguments)
    assert (found.statistic, found.p_value) == approx(expected, rel=1e-6)
