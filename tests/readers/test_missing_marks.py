"""Marks for missing values: the user's own, and numbers such as -999, which get a warning."""

import numpy as np
import pytest
from readers.reading import column, opened

import simeq_cli

X = [3.5, 1.25, 4.0, 1.5, 5.75, 9.0, 2.25, 6.5]


def with_mark(mark, other=2.5):
    return {"year": range(2000, 2008), "x": X, "y": [1.5, other, mark, 4.5, 3.25, 7.0, 5.5, 8.0]}


def hints(script, data, **options):
    return [
        warning.hint.split()[0] for warning in simeq_cli.loads(script, data, **options).estimate().warnings
    ]


@pytest.mark.parametrize("mark", ["-99", "-99.99", "-999", "-9999"])
def test_nines_far_below_the_rest_are_pointed_out(mark):
    data, model = with_mark(float(mark)), "equation y const x"
    assert hints(model, data) == [f"--missing={mark}"]
    assert hints(model, data, missing="none") == []
    [warning] = simeq_cli.describe_data(data).warnings
    assert "column 'y'" in warning.message
    result = simeq_cli.loads(model, data, missing=mark).estimate()
    slope = np.polyfit(np.delete(X, 2), np.delete(data["y"], 2), 1)[0]
    assert (result.equation("y").coefficient("x").estimate, result.warnings) == (pytest.approx(slope), ())


@pytest.mark.parametrize(("mark", "other"), [(-999, -640), (-99, -12), (-9, 2), (-990, 2)])
def test_other_negative_numbers_are_numbers(mark, other):
    assert hints("equation y const x", with_mark(mark, other)) == []


@pytest.mark.parametrize(
    "script",
    [
        "smpl y > 0 --restrict\nequation y const x",
        "smpl 2003 2007\nequation y const x",
        "series z = y == -999 ? 0 : y\nequation z const x",
    ],
)
def test_a_mark_that_the_script_deals_with_needs_no_warning(script):
    assert hints(script, with_mark(-999)) == []


def test_a_lag_may_bring_a_mark_into_the_sample():
    assert hints("smpl 2003 2007\nequation y const y(-1)", with_mark(-999)) == ["--missing=-999"]


def test_marks_for_missing_values_can_be_added():
    table = opened("x;y\n1,5;-99,99\nx;2\n", missing="-99.99, x")
    assert (column(table, "x"), column(table, "y")) == ([1.5, None], [None, 2])
    assert opened("state,x\nND,1\nNC,ND\nSD,2\n").texts("state") == ["ND", "NC", "SD"]
