"""A test's result, and what each test is called."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

from simeq_cli import linalg
from simeq_cli.arrays import Floats
from simeq_cli.errors import SimeqError
from simeq_cli.inference.distributions import chi_square_tail, f_tail

_VALID = "valid instruments"
_EXOGENOUS = "OLS is consistent"
_RESTRICTED = "restrictions hold"
# Each key's title and null hypothesis.
CATALOGUE = {
    "sargan": ("Sargan", _VALID),
    "basmann": ("Basmann", _VALID),
    "lr_overid": ("LR over-identification", _VALID),
    "anderson_rubin_overid": ("Anderson-Rubin", _VALID),
    "hansen_j": ("Hansen's J", _VALID),
    "hansen_sargan": ("Hansen-Sargan", _VALID),
    "hausman": ("Hausman", _EXOGENOUS),
    "wu_hausman": ("Wu-Hausman", _EXOGENOUS),
    "hausman_ols_variance": ("Hausman, OLS variance", _EXOGENOUS),
    "hausman_iv_variance": ("Hausman, IV variance", _EXOGENOUS),
    "hausman_separate_variances": ("Hausman, own variances", _EXOGENOUS),
    "first_stage_f": ("First-stage F", "no first stage"),
    "sanderson_windmeijer": ("Sanderson-Windmeijer", "not identified"),
    "cragg_donald": ("Cragg-Donald", "weak instruments"),
    "kleibergen_paap": ("Kleibergen-Paap", "weak instruments"),
    "effective_f": ("Effective F", "weak instruments"),
    "autocorrelation": ("Godfrey", "no autocorrelation"),
    "heteroskedasticity": ("Pagan-Hall", "constant variance"),
    "normality": ("Doornik-Hansen", "normal errors"),
    "breusch_pagan": ("Breusch-Pagan", "uncorrelated errors"),
    "breusch_pagan_iv": ("Breusch-Pagan, for IV", "uncorrelated errors"),
    "wald": ("Wald", "hypotheses hold"),
    "wald_f": ("Wald, as an F", "hypotheses hold"),
    "restrictions": ("Restrictions, Wald", _RESTRICTED),
    "restrictions_f": ("Restrictions, F", _RESTRICTED),
    "restrictions_lr": ("Restrictions, LR", _RESTRICTED),
}


class Statistic(NamedTuple):
    """`distribution` is chi2 or F; or None where the figure is read against critical values."""

    statistic: float
    distribution: str | None
    df: tuple[int, ...]
    p_value: float | None
    not_robust: bool = False  # it assumes classical errors, though the covariance asked for does not
    null: str | None = None  # where it is not the catalogue's
    details: Mapping[str, Any] = {}


class NotApplicable(SimeqError):
    """The message says why a test does not apply."""


def chi_square(value: float, df: int) -> Statistic:
    value = max(float(value), 0.0)  # every statistic here is a sum of squares but for rounding
    return Statistic(value, "chi2", (df,), chi_square_tail(value, df))


def fisher(value: float, numerator: int, denominator: int) -> Statistic:
    if denominator < 1:
        raise NotApplicable("there are too few rows")
    value = max(float(value), 0.0)
    return Statistic(value, "F", (numerator, denominator), f_tail(value, numerator, denominator))


def quadratic_form(deviations: Floats, root: Floats) -> float:
    if (value := linalg.wald(deviations, root)) is None:
        raise NotApplicable("the covariance that it needs is singular, as with too few clusters or rows")
    return value


def ratio(part: Floats, error: Floats) -> float:
    """Of two vectors' sums of squares."""
    numerator, denominator = linalg.sum_of_squares(part), linalg.sum_of_squares(error)
    if denominator <= numerator * linalg.RANK**2:
        raise NotApplicable("the regression behind it fits exactly")
    return numerator / denominator
