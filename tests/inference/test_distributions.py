"""simeq's own tail probabilities against SciPy's."""

import math
import subprocess
import sys

import pytest
from places import EXAMPLES
from scipy import special

from simeq_cli.inference.distributions import chi_square_tail, f_tail, two_sided_critical, two_sided_p

DFS = [1, 2, 3, 7, 29, 30, 31, 200, 4950, 10**6]
MULTIPLES = [1e-300, 1e-9, 0.01, 0.5, 0.9, 0.999, 1, 1.001, 1.01, 1.1, 2, 5, 40, 1e9]


def close_to(expected):
    return pytest.approx(float(expected), rel=1e-9, abs=1e-250)


def f_tail_by_beta(value, numerator, denominator):
    """Some releases of SciPy have an fdtrc that is right to only eight digits."""
    total = numerator * value + denominator
    if numerator * value < denominator:
        return special.betaincc(numerator / 2, denominator / 2, numerator * value / total)
    return special.betainc(denominator / 2, numerator / 2, denominator / total)


@pytest.mark.parametrize("df", DFS)
def test_tails(df):
    for value in MULTIPLES:
        assert chi_square_tail(value * df, df) == close_to(special.chdtrc(df, value * df))
        assert two_sided_p(-value, df) == close_to(2 * special.stdtr(df, -value))
        assert two_sided_p(value, None) == close_to(2 * special.ndtr(-value))
        for denominator in DFS:
            assert f_tail(value, df, denominator) == close_to(f_tail_by_beta(value, df, denominator))


@pytest.mark.parametrize("coverage", [0.01, 0.5, 0.95, 0.999999])
def test_critical_values(coverage):
    tail = (1 - coverage) / 2
    assert two_sided_critical(coverage, None) == close_to(-special.ndtri(tail))
    for df in DFS:
        assert two_sided_critical(coverage, df) == close_to(-special.stdtrit(df, tail))


@pytest.mark.parametrize("tail", [lambda value: chi_square_tail(value, 3), lambda value: f_tail(value, 3, 9)])
def test_the_ends_of_the_range(tail):
    assert [tail(value) for value in (0.0, 5e-324, 1e307, math.inf)] == [1, 1, 0, 0]
    assert math.isnan(tail(math.nan))


def test_an_estimate_imports_no_scipy():
    command = [sys.executable, "-X", "importtime", "-m", "simeq_cli", "estimate", EXAMPLES / "klein.sys"]
    assert "scipy" not in subprocess.run(command, capture_output=True, text=True, check=True).stderr
