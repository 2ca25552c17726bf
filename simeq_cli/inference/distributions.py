"""Upper tails and critical values of the normal, t, χ² and F distributions, to about 13 digits.

Importing scipy.special for these would take as long as all the rest of a small estimate.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from functools import lru_cache
from itertools import count

_SETTLED = 1e-15
_TINY = 1e-300


def two_sided_p(ratio: float, df: int | None) -> float:
    """The two-sided p-value of a ratio under Student's t, or under the normal if `df` is None."""
    return math.erfc(abs(ratio) / math.sqrt(2)) if df is None else f_tail(ratio * ratio, 1, df)


def chi_square_tail(value: float, df: float) -> float:
    """P(χ² > `value`), where `df` is at least 1 and need not be whole."""
    a, x = df / 2, value / 2
    if not 0 < x < math.inf or df < 1:
        return _at_the_edge(x, df)
    front = math.sqrt(a / math.tau) * math.exp(-_deviance(a, x, x - a) - _stirling_error(a))
    if x >= a + 1:  # Legendre's continued fraction
        return front / _continued(x + 1 - a, ((n * (a - n), x + 2 * n + 1 - a) for n in count(1)))
    term = total = 1 / a
    while term > _SETTLED * total / 10:
        a += 1
        term *= x / a
        total += term
    return 1 - front * total


def f_tail(value: float, numerator: int, denominator: int) -> float:
    """P(F > `value`), given the degrees of freedom of its numerator and denominator."""
    odds = numerator * value / denominator if denominator > 0 else math.nan
    if not 0 < odds < math.inf:
        return _at_the_edge(odds, numerator)
    a, b, x, y = denominator / 2, numerator / 2, 1 / (1 + odds), odds / (1 + odds)
    return _incomplete_beta(a, b, x, y) if a * y >= b * x else 1 - _incomplete_beta(b, a, y, x)


@lru_cache
def two_sided_critical(coverage: float, df: int | None) -> float:
    """The multiple of a standard error that gives an interval its `coverage`; normal if `df` is None."""
    return critical_value(lambda ratio: two_sided_p(ratio, df), 1 - coverage)


@lru_cache
def quantile(distribution: str, df: tuple[int, ...], size: float) -> float:
    """The critical value of a test of that `size`, whose `distribution` is chi2, F or (two-sided) normal."""
    if distribution == "chi2":
        return critical_value(lambda value: chi_square_tail(value, *df), size)
    if distribution == "F":
        return critical_value(lambda value: f_tail(value, *df), size)
    return two_sided_critical(1 - size, None)


def critical_value(tail: Callable[[float], float], size: float) -> float:
    """Where an upper tail falls to `size`, by the Illinois form of false position on the tail's log."""

    def excess(value: float) -> float:
        return math.log(max(tail(value), _TINY) / size)

    # The root stays between `older` and `newer`, whose excesses have opposite signs.
    older, at_older, newer, at_newer = 0.0, -math.log(size), 1.0, excess(1.0)
    while at_newer > 0:
        older, at_older, newer, at_newer = newer, at_newer, 2 * newer, excess(2 * newer)
    while at_newer and abs(newer - older) > _SETTLED * newer:
        step = at_newer * (newer - older) / (at_newer - at_older)
        if not abs(step) > _SETTLED * newer:
            break
        at_next = excess(newer - step)
        if (at_next > 0) == (at_newer > 0):
            at_older /= 2
        else:
            older, at_older = newer, at_newer
        newer, at_newer = newer - step, at_next
    return newer


def _at_the_edge(value: float, df: float) -> float:
    """The upper tail at zero or infinity, and NaN where it is not defined."""
    return math.nan if math.isnan(value) or df < 1 else float(value <= 0)


def _incomplete_beta(a: float, b: float, x: float, y: float) -> float:
    """I_x(a, b) for x = 1 − y up to the mean, by Didonato and Morris's fraction, in which nothing cancels."""
    n, gap = a + b, a * y - b * x
    exponent = _stirling_error(n) - _stirling_error(a) - _stirling_error(b)
    exponent -= _deviance(a, n * x, -gap) + _deviance(b, n * y, gap)

    def terms() -> Iterator[tuple[float, float]]:
        for m in count(1):
            share = m * (b - m) * x / (a + 2 * m - 1)
            yield (
                (a + m - 1) * (n + m - 1) * x * share / (a + 2 * m - 1),
                m + share + (a + m) * (gap + 1 + m * (1 + y)) / (a + 2 * m + 1),
            )

    front = math.sqrt(a * b / n / math.tau) * math.exp(exponent)
    return front / _continued(a * (gap + 1) / (a + 1), terms())


def _continued(first: float, terms: Iterator[tuple[float, float]]) -> float:
    """first + a₁/(b₁ + a₂/(b₂ + …)), by Lentz's method."""
    value, upper, lower = first, first, 0.0
    while True:
        a, b = next(terms)
        upper, lower = b + a / upper, 1 / (b + a * lower)
        value *= upper * lower
        if not abs(upper * lower - 1) > _SETTLED:
            return value


def _deviance(a: float, mean: float, excess: float) -> float:
    """a·log(a/mean) + mean − a, where `excess` is mean − a without its cancellation."""
    return excess - a * (math.log1p(excess / a) if excess > -a / 2 else math.log(mean) - math.log(a))


def _stirling_error(a: float) -> float:
    """What log Γ(a) has beyond Stirling's formula."""
    if a < 15:
        return math.lgamma(a) - (a - 0.5) * math.log(a) + a - math.log(math.tau) / 2
    step = 1 / (a * a)
    return (1 / 12 - step * (1 / 360 - step * (1 / 1260 - step * (1 / 1680 - step / 1188)))) / a
