from decimal import Decimal

import pytest

from simeq_cli.textbook.printed import Tolerance, agreement


@pytest.mark.parametrize(
    ("printed", "computed", "agrees", "digits"),
    [
        ("0.790081", 0.7900809, True, 6),
        ("-17,407", -17.4078, True, 5),
        ("−17.408", -17.4078, True, 5),
        ("-17.409", -17.4082, False, 4),
        ("0.13", 0.125, True, 2),
        ("0.12", 0.13, False, 1),
        ("2", 2.9, False, 0),
        ("21", 22, False, 1),
        ("0.0000", 0.00004, True, 1),
        ("0.0000", 0.00007, False, 0),
        ("0.00029", -0.00029, False, 0),
        ("2.92e+08", 292143210.0, True, 3),
        ("1.50", 1.52, False, 1),
        ("<0.00001", 1e-9, True, None),
        ("<0.00001", 1e-4, False, None),
        ("Not identified", "not identified", True, None),
        ("yes", True, True, None),
        ("1", True, False, None),
        ("0", None, False, None),
        ("NA", None, True, None),
        ("over", 3.0, False, None),
    ],
)
def test_agreement_to_the_printed_digits(printed, computed, agrees, digits):
    assert agreement(printed, computed) == (agrees, digits)


@pytest.mark.parametrize(
    ("size", "is_percent", "agrees"),
    [("0.3", False, True), ("0.1", False, False), ("1", True, True), ("0.5", True, False)],
)
def test_a_tolerance_is_absolute_or_in_per_cent(size, is_percent, agrees):
    assert agreement("-25.00", -25.2, Tolerance(Decimal(size), is_percent)).agrees is agrees
