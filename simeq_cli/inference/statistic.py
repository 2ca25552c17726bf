"""A test's result, and the pieces that the tests build theirs from."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple, TypeAlias

from simeq_cli import linalg
from simeq_cli.arrays import Floats
from simeq_cli.errors import SimeqError
from simeq_cli.inference.distributions import chi_square_tail, f_tail, quantile, two_sided_p
from simeq_cli.messages import Message, Text

SIZE = 0.05  # of the tests whose critical values and verdicts are printed

Intervals = list[tuple[float, float]]  # in rising order; an end may be infinite


class Statistic(NamedTuple):
    """`distribution` is chi2, F or normal; or None where the figure is read against a table."""

    statistic: float
    distribution: str | None
    df: tuple[int, ...]
    p_value: float | None
    not_robust: bool = False  # it assumes classical errors, though the covariance asked for does not
    own_null: Text | None = None  # the null hypothesis, where it is not the usual one of the test's key
    details: Mapping[str, Any] = {}

    @property
    def null(self) -> str | None:
        return None if self.own_null is None else str(self.own_null)

    @property
    def critical_value(self) -> float | None:
        """The value past which the test rejects at the 5% level."""
        return None if self.distribution is None else quantile(self.distribution, self.df, SIZE)

    @property
    def rejects(self) -> bool:
        """Whether the test rejects at the 5% level."""
        return self.p_value is not None and self.p_value < SIZE


# Some tests have a result for each endogenous regressor, or for each block of equations.
Outcome: TypeAlias = "Statistic | Mapping[str, Statistic]"
Tests: TypeAlias = "Mapping[str, Outcome]"


class NotApplicable(SimeqError):
    """The message says why a test does not apply."""


def too_few_rows() -> NotApplicable:
    return NotApplicable(Message("test-too-few-rows", "there are too few rows"))


def exact_fit() -> NotApplicable:
    return NotApplicable(Message("test-exact-fit", "the equation fits exactly"))


def chi_square(value: float, df: int) -> Statistic:
    value = max(float(value), 0.0)  # every statistic here is a sum of squares but for rounding
    return Statistic(value, "chi2", (df,), chi_square_tail(value, df))


def fisher(value: float, numerator: int, denominator: int) -> Statistic:
    if denominator < 1:
        raise too_few_rows()
    value = max(float(value), 0.0)
    return Statistic(value, "F", (numerator, denominator), f_tail(value, numerator, denominator))


def standard_normal(value: float) -> Statistic:
    """A two-sided test."""
    return Statistic(abs(float(value)), "normal", (), two_sided_p(value, None))


def quadratic_form(deviations: Floats, root: Floats) -> float:
    """d′V⁻¹d, for q `deviations` whose covariance is V = `root` · `root`′, where `root` is q × any."""
    value = linalg.wald(deviations, root)
    if value is None:
        raise NotApplicable(
            Message(
                "test-singular-covariance",
                "the covariance that it needs is singular, as with too few clusters or rows",
            )
        )
    return value


def ratio_of_squares(part: Floats, error: Floats) -> float:
    """The sum of squares of `part` over that of `error`."""
    numerator, denominator = linalg.sum_of_squares(part), linalg.sum_of_squares(error)
    if denominator <= numerator * linalg.RANK**2:
        raise NotApplicable(Message("test-exact-regression", "the regression behind it fits exactly"))
    return numerator / denominator
