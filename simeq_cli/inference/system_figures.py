"""The figures that the equations of an estimate share. Each is computed once, when it is first read."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from simeq_cli import linalg
from simeq_cli.arrays import Flags, Floats
from simeq_cli.estimators.fitting import FittedSystem, SampledModel
from simeq_cli.inference.goodness_of_fit import Persistence, persistence
from simeq_cli.inference.requests import Requests
from simeq_cli.inference.system_battery import SystemBattery
from simeq_cli.model.specification import Restriction

if TYPE_CHECKING:
    from simeq_cli.estimators.bootstrap_draws import BootstrapDraws, Spread


class SystemFigures:
    """Vectors have an entry for each estimated coefficient, and lists one for each estimated equation."""

    def __init__(
        self,
        sampled: SampledModel,
        fitted: FittedSystem,
        requests: Requests,
        bootstrap: BootstrapDraws | None,
    ) -> None:
        self.sampled, self.fitted, self.problem = sampled, fitted, fitted.problem
        self.requests, self.bootstrap = requests, bootstrap

    @cached_property
    def slices(self) -> list[slice]:
        """Where each equation's coefficients lie among all those estimated."""
        slices, start = [], 0
        for design in self.problem.designs:
            slices.append(slice(start, start + len(design.equation.terms)))
            start = slices[-1].stop
        return slices

    @cached_property
    def residuals(self) -> Floats:
        """A column for each equation, as a vector of the sample's factor."""
        return self.problem.residuals(self.fitted.fit.free)

    @cached_property
    def std_errors(self) -> Floats:
        return linalg.norms(self.fitted.root.T)

    @cached_property
    def bootstrap_spread(self) -> Spread | None:
        if self.bootstrap is None:
            return None
        coverage = self.problem.options.coverage
        return self.bootstrap.spread(self.bootstrap.coefficients, self.fitted.coefficients, coverage)

    @cached_property
    def has_vanishing_error(self) -> Flags:
        """Where a robust error is zero but for rounding, as when a dummy picks out one row or cluster."""
        if self.problem.robustness is None:
            return np.zeros(len(self.std_errors), dtype=bool)
        classical = linalg.norms(self.problem.for_every_coefficient(self.fitted.fit.classical).T)
        return self.std_errors < linalg.COVARIANCE_RANK * classical

    @cached_property
    def persistence(self) -> list[Persistence]:
        """For all the equations at once, as it takes a pass over the rows."""
        if not self.problem.has_own_samples:
            return persistence(self.problem.sample, self.residuals)
        samples = [self.problem.alone(design)[0].sample for design in self.problem.designs]
        return [
            persistence(sample, self.own_residual(index)[:, None])[0] for index, sample in enumerate(samples)
        ]

    def own_residual(self, position: int) -> Floats:
        """An equation's residual, as a vector of the factor of its own sample."""
        if not self.problem.has_own_samples:
            return self.residuals[:, position]
        design = self.problem.alone(self.problem.designs[position])[1]
        return design.target - design.regressors @ self.problem.split(self.fitted.fit.free)[position]

    @cached_property
    def imposed(self) -> list[Restriction]:
        """The script's restrictions on the equations that were estimated."""
        constraints, estimated = self.problem.model.constraints, set(self.problem.eligibility.estimated)
        return [kept for kept in constraints.kept_in_order if constraints.equations_in(kept) <= estimated]

    @cached_property
    def battery(self) -> SystemBattery:
        battery = SystemBattery(self.sampled, self.fitted)
        if self.requests.every_test:
            battery.run_every()
        else:
            battery.run_main()
        if self.imposed:
            battery.run_restrictions(self.imposed)
        if self.requests.hypotheses:
            battery.run_hypotheses(self.requests.hypotheses)
        return battery
