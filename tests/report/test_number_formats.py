import math

import pytest

from simeq_cli.report.document import Number
from simeq_cli.report.writers.numbers import rounded, split_at_point


@pytest.mark.parametrize(
    ("number", "shown"),
    [
        (Number(0.12489), "0.124890"),
        (Number(-16.44079), "-16.4408"),
        (Number(123456.7), "123457"),
        (Number(999999.7), "1.00000e+06"),
        (Number(-1e-17), "-1.00000e-17"),
        (Number(-0.0), "0.00000"),
        (Number(None), "NA"),
        (Number(math.nan, "plain"), "NA"),
        (Number(-math.inf, "plain"), "-inf"),
        (Number(12.6031, "ratio"), "12.60"),
        (Number(0.04951, "p"), "0.0495"),
        (Number(0.00004, "p"), "4.00e-05"),
        (Number(0.5, "plain"), "0.5"),
        (Number(-0.0, "plain"), "0"),
        (Number(12345678, "plain"), "12345678"),
    ],
)
def test_rounding(number, shown):
    assert rounded(number, 6) == shown


@pytest.mark.parametrize("digits", [1, 3, 6, 17])
def test_every_digit_shown_is_right_at_any_scale(digits):
    for power in range(-30, 30):
        value = -math.pi * 10.0**power
        assert float(rounded(Number(value), digits)) == pytest.approx(value, rel=5 * 10.0**-digits, abs=0)


def test_brackets_hang_outside_the_point():
    assert split_at_point(Number(1.5, brackets="()"), 3) == ("(1", ".50)")
    assert split_at_point(Number(3e9, brackets="[]"), 1) == ("[3", "e+09]")
