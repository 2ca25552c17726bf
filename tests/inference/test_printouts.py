"""What `estimate` and `test` print beyond the coefficients, and what they leave uncomputed."""

import numpy as np
import pytest
from places import EXAMPLES, KLEIN
from pytest import approx
from scipy import stats

import simeq_cli
from simeq_cli.inference import partialled

KMENTA = EXAMPLES / "kmenta.sys"


def words(text):
    return " ".join(text.split())


def test_no_test_is_computed_until_it_is_read(monkeypatch):
    built, build = [], partialled.PartialledEquation.__init__
    monkeypatch.setattr(partialled.PartialledEquation, "__init__", lambda *given: built.append(build(*given)))
    estimate = simeq_cli.load(KLEIN).estimate("2sls")
    assert estimate.equation("C").coefficient("W").estimate == approx(0.810183)
    assert estimate.equation("C").r_squared and not built
    assert estimate.equation("C").tests["sargan"].statistic == approx(8.77151) and len(built) == 1


def test_an_ols_printout_has_gretls_figures(simeq):
    printed = words(simeq("estimate", KMENTA, "-m", "ols", "--equation", "demand").out)
    assert "F(2, 17) 27.4847 P-value(F) 4.71e-06 Log-likelihood -39.9053 Akaike criterion 85.8106" in printed
    assert "Schwarz criterion 88.7978 Hannan-Quinn 86.3937" in printed


def test_each_test_has_its_five_percent_critical_value(simeq):
    tests = simeq("test", KLEIN, "--format", "json").json["equations"][0]["tests"]
    assert tests["sargan"]["critical_value"] == approx(stats.chi2.isf(0.05, 4))
    assert tests["wu_hausman"]["critical_value"] == approx(stats.f.isf(0.05, 2, 15))
    assert tests["cragg_donald"]["critical_value"] is None


def test_one_hausman_test_leads_and_plain_sentences_end_the_equation(simeq):
    printed = words(simeq("test", KLEIN, "--equation", "C").out)
    leading, _, rest = printed.partition("Other forms of Hausman's test")
    assert leading.count("Hausman") == 1 and "Wu-Hausman 5.60327 F(2, 15) 3.682 0.0152" in leading
    assert "The instruments are weak (Cragg-Donald F 2.89)" in rest
    assert "restrictions are not rejected (Sargan, p = 0.0671)" in rest
    assert "The exogeneity of P and W is rejected (Wu-Hausman, p = 0.0152)" in rest


def test_an_exactly_identified_equation_says_what_cannot_be_tested(simeq):
    printed = words(simeq("test", KMENTA, "--equation", "supply").out)
    assert "the validity of its instruments cannot be tested" in printed
    assert "The instruments are not weak (first-stage F 256)" in printed


def test_vcv_prints_the_lower_triangle(simeq):
    printed = words(simeq("estimate", KMENTA, "--equation", "demand", "--vcv", "--digits", "4").out)
    assert "const 62.74 P -0.6734 0.009309 D 0.04930 -0.002642 0.002204" in printed  # gretl 2022c's


def test_a_first_stage_is_the_ols_regression_on_the_instruments(simeq):
    (stage,) = simeq("estimate", KMENTA, "--first-stage", "--format", "json").json["equations"][0][
        "first_stage"
    ]
    ols = simeq_cli.loads("equation P const D F A", data=EXAMPLES / "kmenta.csv").estimate().equations[0]
    assert (stage["name"], stage["r_squared"], stage["ssr"]) == ("P", approx(ols.r_squared), approx(ols.ssr))
    figures = np.array([list(row.values())[1:] for row in stage["coefficients"]])
    assert figures == approx(np.array([row[1:] for row in ols.coefficients]))


@pytest.mark.parametrize("form", ["text", "csv", "markdown", "latex", "html"])
def test_quantities_and_first_stages_reach_every_format(simeq, form):
    printed = simeq("test", KMENTA, "--derive", "twice = 2*b[1,D]", "--first-stage", "--format", form).out
    assert "twice" in printed and "62798" in printed and "66321" in printed
