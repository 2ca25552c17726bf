"""Figures printed by other packages, for the recipes in docs/other-packages.md and the tests beyond them."""

import math

import pytest
from numpy.testing import assert_allclose
from places import EXAMPLES, KLEIN
from pytest import approx
from simulated import estimates, std_errors

import simeq_cli

MARKET = "equation Q const P D\nequation Q const P F A\nendog Q P\n"
TIED = MARKET + "restrict\nb[1,2] + b[2,2] = 0\nend restrict"
FIXED = MARKET + "restrict\nb[1,3] = 0.3\nend restrict"
OWN = "equation Q const P D ; const D F\nequation Q const P F A ; const D F A"
HOURS = "equation hours const educ lwage ; const educ "
INSTRUMENTS = "exper expersq kidslt6"


def kmenta(text=MARKET):
    return simeq_cli.loads(text, data=EXAMPLES / "kmenta.csv")


def mroz(instruments=INSTRUMENTS):
    return simeq_cli.loads(HOURS + instruments, data=EXAMPLES / "mroz.csv")


@pytest.mark.parametrize(
    ("method", "options", "expected"),
    [
        ("ols", {}, [7.519362138, 0.09067740749, 0.04542183314, 11.46290989]),
        ("2sls", {}, [7.920838311, 0.09648429122, 0.04694365746, 12.01052641]),
        ("liml", {}, [7.404440302, 0.09035373006, 0.04373112446, 10.7425414]),
        ("sur", {}, [6.927982873, 0.08160133521, 0.03867170865, 9.910959938]),
        ("3sls", {}, [7.302652095, 0.08895412124, 0.04327991369, 10.63775528]),
        ("2sls", {"cov": "robust", "df_corr": False}, [5.147453221, 0.07589901329, 0.04292534503]),
        ("2sls", {"cluster": "F"}, [5.408728325, 0.0796135849, 0.04618396199]),
    ],
)
def test_gretl_2022c_errors(method, options, expected):
    assert_allclose(std_errors(kmenta().estimate(method, **options))[: len(expected)], expected, rtol=1e-8)


def test_gretl_2022c_fiml_errors_to_the_digits_that_it_converges_to():
    expected = [7.382460714, 0.0900093783, 0.04367389589, 11.40339316]
    assert_allclose(std_errors(kmenta().estimate("fiml"))[:4], expected, rtol=1e-6)


def test_gretl_2022c_on_klein():
    klein = simeq_cli.load(KLEIN)
    tests = klein.test("2sls").equations[0].tests
    assert tests["autocorrelation"].statistic == approx(0.8354083051)
    assert tests["autocorrelation"].p_value == approx(0.3742819913)
    assert tests["normality"].statistic == approx(0.4398384302)
    assert klein.test("2sls", lags=2).equations[0].tests["autocorrelation"].statistic == approx(0.717121)
    hac = std_errors(klein.estimate("2sls", cov="hac", df_corr=False))
    assert_allclose(hac[:4], [1.306309015, 0.1499136553, 0.1240457988, 0.04401177604], rtol=1e-8)


def test_gretl_2022c_breusch_godfrey_after_ols():
    text = "series W = Wp + Wg\nequation C const P P(-1) W"
    result = simeq_cli.loads(text, data=EXAMPLES / "klein.csv").test("ols", lags=2)
    assert result.equations[0].tests["autocorrelation"].statistic == approx(0.6712074924)


@pytest.mark.parametrize(
    ("text", "method", "options", "expected"),
    [
        (MARKET, "sur", {}, [7.514452481, 0.08850907503, 0.04194535731, 11.08079007]),
        (MARKET, "3sls", {}, [7.920838311, 0.09648429122, 0.04694365746, 11.89337196]),
        (MARKET, "3sls", {"iterate": True}, [7.920838311, 0.09648429122, 0.04694365746, 12.80524161]),
        (TIED, "3sls", {}, [2.130700966, 0.04253778278, 0.04577783711, 8.688342094]),
        (OWN, "3sls", {}, [11.143545, 0.1448445348, 0.05640607545, 12.01052641]),  # method3sls = "GMM"
    ],
)
def test_systemfit_1_1_28_errors(text, method, options, expected):
    assert_allclose(
        std_errors(kmenta(text).estimate(method, df_corr=True, **options))[:4], expected, rtol=1e-8
    )


def test_systemfit_1_1_28_hausman_and_t_test():
    result = kmenta().test("3sls", df_corr=True, dist="t")
    assert result.equations[0].coefficient("P").p_value == approx(2.183240e-02)
    assert result.tests["hausman"].statistic * 17 / 20 == approx(2.5357, abs=5e-5)  # its divisor is T − k


@pytest.mark.parametrize(
    ("method", "statistic", "p_value"), [("ols", 0.581455, 0.4562), ("2sls", 0.0888368, 0.7693)]
)
def test_gretl_2022c_f_test_of_a_restriction_on_one_equation(method, statistic, p_value):
    test = kmenta(FIXED).estimate(method).tests["restrictions_f"]
    assert test.df == (1, 17)
    assert test.statistic == approx(statistic, rel=1e-6)
    assert test.p_value == approx(p_value, abs=5e-5)


@pytest.mark.parametrize(("method", "expected"), [("ols", 0.07384690786), ("2sls", 0.07700392384)])
def test_systemfit_1_1_28_error_under_a_restriction_within_an_equation(method, expected):
    assert std_errors(kmenta(FIXED).estimate(method))[1] == approx(expected, rel=1e-8)


def test_r_lm_fit_without_a_constant():
    equation = kmenta("equation Q P D").estimate("ols").equations[0]
    assert (equation.r_squared, equation.adjusted_r_squared) == approx((0.9964643412, 0.9960714903))


def test_tied_2sls_has_the_estimates_of_gretl_2022c_and_systemfit_1_1_28():
    assert_allclose(estimates(kmenta(TIED).estimate("2sls"))[:3], [94.48402763, -0.2414929789, 0.3134061692])


@pytest.mark.parametrize(
    ("method", "options", "expected"),
    [
        ("2sls", {"cov": "robust", "df_corr": False}, [327.6736498, 64.1529877, 565.9723315]),
        ("2sls", {"cov": "robust"}, [328.8281113, 64.37901184, 567.9663682]),
        ("2sls", {"df_corr": False}, [388.0208883, 58.55306658, 466.0084017]),
        ("2sls", {}, [389.3879656, 58.75936105, 467.650245]),
        ("2sls", {"cluster": "age"}, [323.0446061, 63.11302514, 539.7373058]),
        ("2sls", {"cov": "hac", "lags": 4, "df_corr": False}, [334.9431173, 60.85657398, 543.6120963]),
        ("liml", {}, [402.2665065, 61.72447772, 494.153954]),
        ("fuller", {}, [386.9826911, 58.32326625, 463.9689984]),
        ("gmm", {}, [336.3512982, 63.53766593, 551.167032]),
    ],
)
def test_linearmodels_7_1_single_equation_errors(method, options, expected):
    assert_allclose(std_errors(mroz().estimate(method, **options)), expected, rtol=1e-8)


@pytest.mark.parametrize(
    ("method", "expected"),
    [
        ("sur", [5.124739353, 0.06692522691, 0.03854518861, 8.579609783, 0.06834513228]),
        ("3sls", [5.147453221, 0.07589901329, 0.04292534503, 7.301091682, 0.0569837961]),
        ("gmm", [4.963768279, 0.07592964645, 0.04326524345, 7.042998259, 0.05531515674]),
    ],
)
def test_linearmodels_7_1_robust_system_errors(method, expected):
    assert_allclose(std_errors(kmenta().estimate(method, cov="robust"))[:5], expected, rtol=1e-8)


def test_linearmodels_7_1_unadjusted_system_gmm_is_3sls_with_own_instruments():
    text = """series A = year - 1931
    series W = Wp + Wg
    equation C const P P(-1) W ; const P(-1) G T Wg
    equation I const P P(-1) K(-1) ; const P(-1) K(-1) G A X(-1)"""
    result = simeq_cli.loads(text, data=EXAMPLES / "klein.csv").estimate("3sls")
    expected = [16.66276213, -0.00280643, 0.23398426, 0.80875933, 24.86617596, -0.00041148, 0.74520289]
    assert_allclose(estimates(result)[:7], expected, rtol=0, atol=5e-9)
    errors = [1.40632631, 0.22106809, 0.17195658, 0.04475481, 10.48901984, 0.28119922, 0.2523633]
    assert_allclose(std_errors(result)[:7], errors, rtol=0, atol=5e-9)


def test_linearmodels_7_1_diagnostics():
    tests = mroz().test("2sls", cov="robust").equations[0].tests
    first = tests["first_stage_f"]["lwage"]
    assert tests["hansen_j"].statistic == approx(1.04226153)
    assert first.details["partial_r_squared"] == approx(0.04508949810274954)
    assert first.statistic == approx(15.378229844922288 / 3 * 423 / 428)  # its figure is a χ² with HC0
    assert tests["wu_hausman"].statistic == approx(43.21507388 * 424 / 428)  # and so is this one
    assert kmenta().estimate("gmm").tests["hansen_j"].statistic == approx(3.516608019)


@pytest.mark.parametrize(
    ("instruments", "anderson_rubin", "clr"),
    [
        (INSTRUMENTS, [904.7041848, 4828.363726], [1070.91030048, 3493.87401702]),
        (
            "kidslt6 kidsge6",
            [-math.inf, -33890.87445, 872.4431907, math.inf],
            [1050.62368259, 19544.5977072],
        ),
        (
            "age nwifeinc kidslt6",
            [-math.inf, -2727.084377, 742.1605784, math.inf],
            [-math.inf, -2893.96782567, 775.895145967, math.inf],
        ),
    ],
)
def test_ivmodels_0_10_confidence_sets(instruments, anderson_rubin, clr):
    sets = mroz(instruments).test("2sls").equations[0].confidence_sets
    for key, expected in {"anderson_rubin": anderson_rubin, "clr": clr}.items():
        assert [end for interval in sets[key]["lwage"] for end in interval] == approx(expected, rel=1e-6)
