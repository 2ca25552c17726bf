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
