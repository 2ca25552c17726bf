import numpy as np
import pytest

import simeq_cli
from simeq_cli import SimeqError


def model(text, data=None):
    return simeq_cli.loads(text, data).model


def messages(found):
    return " | ".join(warning.message for warning in found.warnings)


def test_with_endog_everything_else_is_an_instrument():
    found = model("equation C const Y\nidentity Y = C + I + G(-1)\nendog C Y")
    assert found.endogenous == ("C", "Y")
    assert found.instruments == ("const", "I", "G_1")


@pytest.mark.parametrize(
    "text", ["equation y const x w\ninstr const w z", "equation y const x w ; const w z"]
)
def test_a_regressor_that_is_no_instrument_is_endogenous(text):
    found = model(text)
    assert (found.endogenous, found.instruments) == (("y", "x"), ("const", "w", "z"))
    assert not found.warnings


def test_a_regressor_in_neither_list_joins_the_instruments_with_a_warning():
    found = model("equation y const x w\nendog y x\ninstr const z")
    assert set(found.instruments) == {"const", "z", "w"}
    assert "w is neither endogenous nor an instrument" in messages(found)


def test_a_variable_in_both_lists_is_an_error():
    with pytest.raises(SimeqError, match="x is both endogenous and an instrument"):
        model("equation y const x\nendog y x\ninstr const x z")


def test_with_neither_list_the_left_hand_variables_are_endogenous():
    found = model("equation C const Y\nidentity Y = C + G")
    assert (found.endogenous, found.predetermined) == (("C", "Y"), ("const", "G"))


def test_each_variable_of_an_expression_takes_its_own_role():
    found = model("equation C const (Y - T)\nidentity Y = C + G")
    assert found.predetermined == ("const", "T", "G")
    assert found.instrumented(0) == ["Y - T"]


def test_equations_that_share_a_left_hand_variable_are_named_apart():
    found = model("equation q const p r\nequation supply: q const p c\nequation q const p\nendog q p")
    assert [equation.name for equation in found.equations] == ["q.1", "supply", "q.3"]


def test_what_is_made_from_a_current_endogenous_variable_is_endogenous():
    found = model("series p2 = p^2\nequation q const p p2\nequation p const q z\nendog q p")
    assert (found.endogenous, found.nonlinear, found.warnings) == (("q", "p", "p2"), ("p2",), ())
    found = model("series p1 = p(-1)^2\nequation q const p p1\nequation p const q z\nendog q p")
    assert found.instruments == ("const", "p1", "z")


def test_a_left_hand_variable_missing_from_endog_is_endogenous_all_the_same():
    found = model("equation y const x\nequation x const z\nendog x")
    assert set(found.endogenous) == {"x", "y"}
    assert "y is a left-hand variable" in messages(found)


DATA = {"year": range(2001, 2009), "C": [3, 4, 6, 5, 8, 9, 9, 12], "G": [1, 2, 2, 3, 3, 5, 4, 6]}


def test_an_identity_that_fails_in_the_data_gives_its_size_and_row():
    totals = [c + g for c, g in zip(DATA["C"], DATA["G"], strict=True)]
    text = "equation C const Y\nidentity Y = C + G"
    assert "identity" not in messages(simeq_cli.loads(text, DATA | {"Y": totals}).estimate())
    totals[3] += 0.25
    found = messages(simeq_cli.loads(text, DATA | {"Y": totals}).estimate())
    assert "the identity for Y does not hold" in found
    assert "0.25 in 2004" in found


def test_an_identity_defines_a_variable_that_the_data_lack():
    totals = [c + g for c, g in zip(DATA["C"], DATA["G"], strict=True)]
    text = "equation C const Y\nidentity Y = C + G"
    defined, given = (simeq_cli.loads(text, data).estimate() for data in (DATA, DATA | {"Y": totals}))
    assert defined.equations[0].coefficients == given.equations[0].coefficients


def test_a_redundant_restriction_is_dropped_and_a_contradiction_quotes_its_parts():
    start = "equation y const a b c\nrestrict\nb[2] = b[3]\nb[3] = 1\nb[4] = 7\n"
    found = model(start + "2*b[2] = 2\nend restrict")
    assert messages(found) == "'2*b[2] = 2' follows from 'b[2] = b[3]' and 'b[3] = 1', and is dropped"
    with pytest.raises(SimeqError) as caught:
        model(start + "b[2] = 2\nend restrict")
    assert caught.value.diagnostics[0].message == "'b[2] = 2' contradicts 'b[2] = b[3]' and 'b[3] = 1'"


@pytest.mark.parametrize("lists", ["instr const G", "instr const G\nendog C Y"])
def test_a_variable_of_an_identity_with_no_role_is_pointed_out_where_it_is_taken_as_exogenous(lists):
    u, spending, other = np.random.default_rng(0).normal(size=(3, 200))
    investment = u + other
    data = {"C": 2 * u + investment + 5 * spending, "I": investment, "G": 5 * spending}
    system = simeq_cli.loads(f"equation C const Y\nidentity Y = C + I + G + G(-1)\n{lists}", data)
    doubt = "I is neither endogenous nor an instrument, but {} takes it as exogenous"
    assert messages(system.estimate("fiml")) == doubt.format("FIML")
    assert messages(system.reduced_form()) == doubt.format("the reduced form")
    assert not system.estimate("2sls").warnings


@pytest.mark.parametrize("term", ["log(C)", "diff(C)", "(C/N)"])
def test_the_variable_behind_an_endogenous_term_is_no_instrument(term):
    found = model(f"equation {term} const X\nidentity X = C + G")
    assert "C" in found.endogenous
    assert found.instruments == ("const", "G")
    assert found.equations[0].name == "C"


def test_of_several_variables_behind_a_term_it_is_the_one_that_endog_lists():
    text = "equation (N/C) const X\nidentity X = C + N\n"
    assert model(text).instruments == ("const", "C")
    assert model(text + "endog C X").instruments == ("const", "N")


def test_a_term_does_not_determine_a_regressor_of_its_own_equation():
    found = model("series w = p*q/x\nequation w const log(p) log(x)")
    assert (found.endogenous, found.instrumented(0)) == (("w",), [])


def test_a_term_whose_first_variable_has_a_relation_determines_the_next():
    found = model("series spread = long - short\nequation long const short z\nequation spread const w")
    assert found.instruments == ("const", "z", "w")


@pytest.mark.parametrize("lists", ["", "endog C Y"])
def test_a_model_wholly_in_logs_stays_linear(lists):
    found = model(f"equation log(C) const ldiff(Y)\nequation log(Y) const log(C) log(G)\n{lists}")
    assert (found.nonlinear, found.warnings) == ((), ())
    assert found.instruments == ("const", "log(G)")


@pytest.mark.parametrize(
    "text",
    [
        "series G = Y - C - I\nidentity Y = C + I + G",
        "series G = Y - C - I\nidentity Y = A + G\nidentity A = C + I",
        "series G = C/Y\nidentity Y = C/G",
    ],
)
def test_a_definition_that_rearranges_an_identity_only_made_the_data(text):
    assert "G" in model(f"{text}\nequation C const Y G").instruments


def test_a_linear_definition_joins_the_identities():
    found = model("series Yd = Y - T\nequation C const Yd\nidentity Y = C + G")
    assert set(found.instruments) == {"const", "T", "G"}
    assert found.identities[-1].weights == {"Y": 1, "T": -1}


@pytest.mark.parametrize(
    ("instrument", "words"),
    [("C", "lies behind the endogenous log(C)"), ("(X^2)", "moves with the endogenous X")],
)
def test_a_listed_instrument_is_one_but_a_warning_says_if_it_is_endogenous(instrument, words):
    found = model(f"equation log(C) const X\nidentity X = C + G\ninstr const G {instrument}")
    assert len(found.instruments) == 3
    assert words in messages(found)


@pytest.mark.parametrize("definition", ["series K = cum(C)", "series K = 1\nseries K = 0.9*K(-1) + C"])
def test_a_series_computed_from_an_endogenous_one_is_endogenous_and_needs_an_identity(definition):
    system = simeq_cli.loads(f"{definition}\nequation C const K K(-1) G", DATA)
    assert system.model.instruments == ("const", "K_1", "G")
    with pytest.raises(SimeqError, match="that the solver cannot follow"):
        system.forecast("ols")


def test_simulated_series_count_as_columns():
    text = "nulldata 50\nseries G = uniform() + 1\nseries C = uniform() + 1\nseries Y = C + G\n"
    assert model(text + "equation log(C) const log(Y)\nidentity Y = C + G").instruments == ("const", "G")
