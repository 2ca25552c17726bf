"""An estimate as users see it. The fields carry the names of the JSON keys."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple, TypeAlias, TypeVar

from simeq_cli.arrays import Floats
from simeq_cli.errors import Diagnostic, SimeqError
from simeq_cli.estimators.fitting import FittedSystem
from simeq_cli.inference.confidence_sets import Intervals
from simeq_cli.inference.statistic import Statistic
from simeq_cli.options import Options
from simeq_cli.phrases import listing

Tests: TypeAlias = "Mapping[str, Statistic | Mapping[str, Statistic]]"
_Item = TypeVar("_Item")


class Coefficient(NamedTuple):
    """One that the restrictions fix has a standard error of zero, and no statistic."""

    name: str
    estimate: float
    std_error: float
    statistic: float | None
    p_value: float | None
    ci_low: float
    ci_high: float


class EquationEstimate(NamedTuple):
    number: int  # from 1
    name: str
    dependent: str
    method: str
    status: str  # "estimated" or "not identified"
    identification: str  # under, exact or over
    instrumented: tuple[str, ...]
    instruments: tuple[str, ...]
    coefficients: tuple[Coefficient, ...] = ()
    consistent: bool = True
    ssr: float | None = None
    std_error: float | None = None
    r_squared: float | None = None
    adjusted_r_squared: float | None = None
    durbin_watson: float | None = None
    kappa: float | None = None
    dependent_mean: float | None = None
    dependent_sd: float | None = None
    tests: Mapping[str, Statistic | Mapping[str, Statistic]] = {}
    not_applicable: Mapping[str, str] = {}
    confidence_sets: Mapping[str, Mapping[str, Intervals]] = {}

    def coefficient(self, name: str) -> Coefficient:
        return _named({found.name: found for found in self.coefficients}, name, "coefficient")


class SampleRange(NamedTuple):
    first: str
    last: str
    dropped: int


class Estimate(NamedTuple):
    name: str | None
    method: str
    nobs: int
    sample: SampleRange
    endogenous: tuple[str, ...]
    instruments: tuple[str, ...]
    equations: tuple[EquationEstimate, ...]
    residual_covariance: Floats
    log_determinant: float | None
    log_likelihood: float | None
    iterations: int | None
    restrictions: tuple[str, ...]
    tests: Tests
    not_applicable: Mapping[str, str]
    options: Options
    warnings: tuple[Diagnostic, ...]
    every_test: bool
    fitted: FittedSystem  # the working behind it; not part of the public interface

    @property
    def vcov(self) -> Floats:
        """Of the estimated equations' coefficients, in order."""
        return self.fitted.root @ self.fitted.root.T

    def equation(self, name: str) -> EquationEstimate:
        return _named({found.name: found for found in self.equations}, name, "equation")


class Comparison(NamedTuple):
    results: tuple[Estimate, ...]
    methods: tuple[str, ...]  # as asked for, with those that failed
    failures: Mapping[str, str]
    warnings: tuple[Diagnostic, ...]


def _named(items: Mapping[str, _Item], name: str, kind: str) -> _Item:
    if name not in items:
        raise SimeqError(f"there is no {kind} named '{name}'", hint=f"there are {listing(items) or 'none'}")
    return items[name]
