"""An estimate as users see it. Its attributes carry the names of the JSON keys."""

from __future__ import annotations

import copy
import math
from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from simeq_cli import linalg
from simeq_cli.arrays import Floats
from simeq_cli.errors import Diagnostic
from simeq_cli.estimators.fitting import FittedSystem, SampledModel
from simeq_cli.inference.cautions import cautions
from simeq_cli.inference.coefficients import Coefficient
from simeq_cli.inference.equation_estimate import (
    EquationEstimate,
    FittedEquation,
    SampleRange,
    named,
    sample_range,
)
from simeq_cli.inference.quantities import derived_quantities
from simeq_cli.inference.requests import Requests
from simeq_cli.inference.statistic import Tests
from simeq_cli.inference.system_figures import SystemFigures
from simeq_cli.messages import Message, Words
from simeq_cli.notebook import displayed

if TYPE_CHECKING:
    from simeq_cli.estimators.bootstrap_draws import BootstrapDraws

__all__ = [
    "Coefficient",
    "Comparison",
    "EquationEstimate",
    "Estimate",
    "SampleRange",
    "Tests",
    "sample_range",
]

_USUAL = Requests()


@displayed
class Estimate:
    """A fitted system, with its tables, tests and warnings. Each is computed when it is first read.

    `requests` says what is wanted beyond the usual. `notices` are warnings that arose before the fit, from
    the script or the data. With a `bootstrap`, standard errors and intervals come from its draws.
    """

    def __init__(
        self,
        sampled: SampledModel,
        fitted: FittedSystem,
        requests: Requests = _USUAL,
        notices: Iterable[Diagnostic] = (),
        bootstrap: BootstrapDraws | None = None,
    ) -> None:
        problem = fitted.problem
        self.name, self.method = problem.model.specification.name, problem.options.method or ""
        self.endogenous, self.instruments = problem.model.endogenous, problem.model.instruments
        self.nobs, self.options = problem.sample.nobs, problem.options
        self.log_likelihood, self.iterations = fitted.fit.log_likelihood, fitted.fit.iterations
        # The rest is not part of the public interface.
        self.fitted, self.requests, self.bootstrap = fitted, requests, bootstrap
        self.every_test = requests.every_test
        self.working: Any = None  # what --steps shows
        self._notices = tuple(notices)
        self._figures = SystemFigures(sampled, fitted, requests, bootstrap)
        # A hypothesis or a formula that cannot be evaluated is an error, which must not wait to be read.
        self.quantities = derived_quantities(self._figures) if requests.derived else ()
        if requests.hypotheses:
            self._figures.battery  # noqa: B018

    def __repr__(self) -> str:
        return f"Estimate(method={self.method!r}, nobs={self.nobs}, equations={self.equations})"

    def equation(self, name: str) -> EquationEstimate:
        by_name = {equation.name: equation for equation in self.equations}
        return named(
            by_name, name, Message("unknown-equation", "there is no equation named '{name}'", name=name)
        )

    def quantity(self, name: str) -> Coefficient:
        """One of those that `derive` asked for."""
        by_name = {quantity.name: quantity for quantity in self.quantities}
        return named(
            by_name, name, Message("unknown-quantity", "there is no quantity named '{name}'", name=name)
        )

    @cached_property
    def estimated(self) -> tuple[FittedEquation, ...]:
        """The equations that have estimates."""
        return tuple(
            FittedEquation(self._figures, index) for index in range(len(self.fitted.problem.designs))
        )

    @cached_property
    def equations(self) -> tuple[EquationEstimate, ...]:
        """Those that were asked for, with any that is not identified."""
        problem = self.fitted.problem
        estimated = {equation.design.number: equation for equation in self.estimated}
        return tuple(
            estimated.get(index) or EquationEstimate(problem, index, self.method)
            for index in problem.eligibility.chosen
        )

    @property
    def sample(self) -> SampleRange:
        return sample_range(self.fitted.problem.sample)

    @property
    def std_errors(self) -> Floats:
        """Of the estimated equations' coefficients, in order."""
        return self._figures.std_errors

    @property
    def vcov(self) -> Floats:
        """Of the estimated equations' coefficients, in order."""
        return self.fitted.root @ self.fitted.root.T

    @cached_property
    def residual_covariance(self) -> Floats:
        return self.fitted.problem.residual_covariance(self._figures.residuals)

    @cached_property
    def log_determinant(self) -> float | None:
        """Of `residual_covariance`, unless that is singular."""
        if self._singularity is not None:
            return None
        problem = self.fitted.problem
        if problem.has_own_samples:  # covariances from different rows need not make a definite matrix
            eigenvalues = np.linalg.eigvalsh(self.residual_covariance)
            return float(np.log(eigenvalues).sum()) if eigenvalues.min() > 0 else None
        return linalg.log_determinant(self._figures.residuals / math.sqrt(problem.sample.effective_nobs))

    @property
    def restrictions(self) -> tuple[str, ...]:
        return tuple(restriction.text for restriction in self._figures.imposed)

    @property
    def tests(self) -> Tests:
        return self._figures.battery.found

    @property
    def reasons(self) -> Mapping[str, Words]:
        """`not_applicable`, before it is worded."""
        return self._figures.battery.reasons

    @property
    def not_applicable(self) -> dict[str, str]:
        return {key: str(reason) for key, reason in self.reasons.items()}

    @cached_property
    def warnings(self) -> tuple[Diagnostic, ...]:
        # A test may be the first to use the instruments, and so to find that one of them is redundant.
        self._figures.battery  # noqa: B018
        for equation in self.estimated:
            if self.every_test:
                equation.tests  # noqa: B018
        singular = [] if self._singularity is None else [self._singularity]
        own = cautions(self._figures, self.estimated)
        return tuple(dict.fromkeys([*self._notices, *self.fitted.problem.warnings, *singular, *own]))

    def with_resampling(self, bootstrap: BootstrapDraws, warnings: Iterable[Diagnostic] = ()) -> Estimate:
        """The same estimate, with its covariance, Wald tests and intervals taken from a bootstrap's draws."""
        draws = bootstrap.coefficients
        deviations = (draws - draws.mean(axis=0)) / math.sqrt(len(draws) - 1)
        deviations[:, np.ptp(draws, axis=0) == 0] = 0  # a coefficient that a restriction fixes
        fitted = self.fitted._replace(root=linalg.triangle(deviations).T)
        resampled = Estimate(
            self._figures.sampled, fitted, self.requests, [*self._notices, *warnings], bootstrap
        )
        resampled.working = self.working
        return resampled

    def with_working(self, working: object, warnings: Iterable[Diagnostic] = ()) -> Estimate:
        """The same estimate, whose printout also shows the `working` behind it."""
        changed = copy.copy(self)
        changed.working, changed._notices = working, (*self._notices, *warnings)
        vars(changed).pop("warnings", None)  # they are gathered again when next read
        return changed

    @cached_property
    def _singularity(self) -> Diagnostic | None:
        return self.fitted.problem.singular_residuals(self._figures.residuals)


@displayed
class Comparison(NamedTuple):
    results: tuple[Estimate, ...]
    methods: tuple[str, ...]  # as asked for, with those that failed
    failures: Mapping[str, str]
    warnings: tuple[Diagnostic, ...]
