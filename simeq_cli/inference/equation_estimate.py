"""One equation of an estimate, as users see it. Its attributes carry the names of the JSON keys."""

from __future__ import annotations

import math
from collections.abc import Mapping
from functools import cached_property
from typing import NamedTuple, TypeVar

import numpy as np

from simeq_cli.data.sample import Sample
from simeq_cli.errors import SimeqError
from simeq_cli.estimators.problem import EstimationProblem
from simeq_cli.inference import goodness_of_fit, hypotheses
from simeq_cli.inference.battery import Battery
from simeq_cli.inference.coefficients import Coefficient, coefficient_table, with_intervals
from simeq_cli.inference.equation_battery import ConfidenceSets, EquationBattery
from simeq_cli.inference.first_stage import FirstStage, first_stages
from simeq_cli.inference.goodness_of_fit import Likelihood, Persistence, Variation
from simeq_cli.inference.partialled import denominator_df
from simeq_cli.inference.statistic import Intervals, Statistic, Tests
from simeq_cli.inference.system_figures import SystemFigures
from simeq_cli.inference.system_tests import likelihood_ratio
from simeq_cli.inference.weak_instruments import Strength
from simeq_cli.messages import Message, Words, _, listing
from simeq_cli.model.specification import CONST

_Item = TypeVar("_Item")


class SampleRange(NamedTuple):
    first: str
    last: str
    dropped: int


def sample_range(sample: Sample) -> SampleRange:
    if sample.rows is None:
        return SampleRange("1", str(sample.nobs), 0)
    positions, timeline = sample.rows.positions, sample.rows.timeline
    return SampleRange(
        timeline.label(int(positions[0])), timeline.label(int(positions[-1])), sample.rows.dropped
    )


class EquationEstimate:
    """An equation, estimated or not. A figure that it does not have is None.

    This class alone stands for one that is not identified; `FittedEquation` supplies the figures.
    """

    status = "not identified"

    def __init__(self, problem: EstimationProblem, index: int, method: str) -> None:
        model, identification = problem.model, problem.eligibility.identification
        self.number = index + 1
        self.name, self.dependent = model.equations[index].name, model.equations[index].dependent
        self.method = method
        self.identification = identification.equations[index].status  # under, exact or over
        self.instrumented, self.instruments = tuple(model.instrumented(index)), model.instruments_of[index]
        self.nobs = problem.sample.nobs
        self._sample = problem.sample
        is_recursive = identification.diagonal and identification.triangular
        ignores_endogeneity = method in ("ols", "sur") or (method == "kclass" and problem.options.k != 1)
        self.consistent = not (self.instrumented and ignores_endogeneity and not is_recursive)
        self.kappa: float | None = None

    def __repr__(self) -> str:
        return (
            f"EquationEstimate(name={self.name!r}, method={self.method!r}, coefficients={self.coefficients})"
        )

    def coefficient(self, name: str) -> Coefficient:
        by_name = {coefficient.name: coefficient for coefficient in self.coefficients}
        return named(
            by_name, name, Message("unknown-coefficient", "there is no coefficient named '{name}'", name=name)
        )

    @property
    def sample(self) -> SampleRange:
        return sample_range(self._sample)

    @property
    def ssr(self) -> float | None:
        return self.variation.ssr

    @property
    def std_error(self) -> float | None:
        return self.variation.std_error

    @property
    def r_squared(self) -> float | None:
        return self.variation.r_squared

    @property
    def adjusted_r_squared(self) -> float | None:
        return self.variation.adjusted_r_squared

    @property
    def within_r_squared(self) -> float | None:
        return self.variation.within_r_squared

    @property
    def dependent_mean(self) -> float | None:
        return self.variation.dependent_mean

    @property
    def dependent_sd(self) -> float | None:
        return self.variation.dependent_sd

    @property
    def log_likelihood(self) -> float | None:
        return self.likelihood.log_likelihood

    @property
    def aic(self) -> float | None:
        return self.likelihood.aic

    @property
    def bic(self) -> float | None:
        return self.likelihood.bic

    @property
    def hqc(self) -> float | None:
        return self.likelihood.hqc

    @property
    def durbin_watson(self) -> float | None:
        return self.persistence.durbin_watson

    @property
    def rho(self) -> float | None:
        return self.persistence.rho

    @property
    def not_applicable(self) -> dict[str, str]:
        return {key: str(reason) for key, reason in self.reasons.items()}

    @property
    def coefficients(self) -> tuple[Coefficient, ...]:
        return ()

    @property
    def variation(self) -> Variation:
        return Variation()

    @property
    def likelihood(self) -> Likelihood:
        return Likelihood()

    @property
    def persistence(self) -> Persistence:
        return Persistence()

    @property
    def regression_test(self) -> Statistic | None:
        """That every coefficient but the constant is zero: an F if the ratios are t, and otherwise a χ²."""
        return None

    @property
    def tests(self) -> Tests:
        return {}

    @property
    def reasons(self) -> Mapping[str, Words]:
        """`not_applicable`, before it is worded."""
        return {}

    @property
    def confidence_sets(self) -> Mapping[str, Mapping[str, Intervals]]:
        return {}

    @property
    def first_stage(self) -> tuple[FirstStage, ...]:
        return ()

    @property
    def strength(self) -> Strength | None:
        """The measure that its instruments are judged by."""
        return None


class FittedEquation(EquationEstimate):
    """The equation at `position` among those that were estimated. Each figure is computed when it is read.

    `problem` and `design` are those in which it has a sample of just its own rows.
    """

    status = "estimated"

    def __init__(self, figures: SystemFigures, position: int) -> None:
        self._figures, self._position = figures, position
        self.problem, self.design = figures.problem.alone(figures.problem.designs[position])
        fit = figures.fitted.fit
        method = fit.methods[position] if fit.methods else self.problem.options.method or ""
        super().__init__(self.problem, self.design.number, method)
        if method in ("liml", "fuller", "kclass"):
            self.kappa = fit.kappas[position]
        self.residual = figures.own_residual(position)

    @cached_property
    def fits_exactly(self) -> bool:
        """If so, any ratio would be one of rounding errors."""
        return self.problem.fits_exactly(self.design, self.residual)

    @property
    def df(self) -> int:
        """The degrees of freedom of its t ratios."""
        return denominator_df(self.problem, self.problem.residual_df(self.design))

    @cached_property
    def coefficients(self) -> tuple[Coefficient, ...]:
        figures, own = self._figures, self._figures.slices[self._position]
        names = [term.name for term in self.design.equation.terms]
        estimates, std_errors = figures.fitted.coefficients[own], figures.std_errors[own]
        rows = coefficient_table(names, estimates, std_errors, self.df, self.problem.options)
        if figures.bootstrap_spread is not None:
            rows = with_intervals(rows, figures.bootstrap_spread.low[own], figures.bootstrap_spread.high[own])
        for index in np.flatnonzero(figures.has_vanishing_error[own] | self.fits_exactly):
            rows[index] = rows[index].without_test()
        return tuple(rows)

    @cached_property
    def variation(self) -> Variation:
        return goodness_of_fit.variation(self.problem, self.design, self.method, self.residual)

    @cached_property
    def likelihood(self) -> Likelihood:
        if self.fits_exactly or not hypotheses.is_equation_by_equation(self._figures.problem):
            return Likelihood()
        if self.method == "ols" or not self.instrumented:
            return goodness_of_fit.least_squares_likelihood(self.problem, self.design, self.residual)
        if self.design.equation.offset:  # AR errors
            return Likelihood()
        is_exactly_identified = self.problem.instruments(self.design).rank == self.design.size
        if self.method == "liml" or (self.method in ("2sls", "ils") and is_exactly_identified):
            found = Battery(self.problem).attempt(
                "likelihood", lambda: goodness_of_fit.limited_information_likelihood(self.battery.form)
            )
            return found or Likelihood()
        return Likelihood()

    @property
    def persistence(self) -> Persistence:
        return Persistence() if self.fits_exactly else self._figures.persistence[self._position]

    @cached_property
    def regression_test(self) -> Statistic | None:
        terms, fitted = self.design.equation.terms, self._figures.fitted
        is_alone = len(fitted.problem.designs) == 1 or hypotheses.is_equation_by_equation(fitted.problem)
        is_restricted = self.design.size < len(terms)
        start = self._figures.slices[self._position].start
        structural = self._figures.sampled.model.equations[self.design.number].structural_terms  # not AR's
        slopes = [start + index for index, term in enumerate(structural) if term.name != CONST]
        if self.fits_exactly or is_restricted or not is_alone or not slopes:
            return None
        df = self.df if self.problem.options.dist == "t" else None
        return Battery(self.problem).attempt("regression", lambda: hypotheses.all_zero(fitted, slopes, df))

    @cached_property
    def battery(self) -> EquationBattery:
        """It holds no result until `tests` is read."""
        return EquationBattery(self.problem, self.design, self.method)

    @cached_property
    def _tested(self) -> EquationBattery:
        if self._figures.requests.every_test:
            self.battery.run_every()
        else:
            self.battery.run_main()
        count = len(self.design.equation.terms) - self.design.size
        unrestricted = self._figures.battery.unrestricted if count and self.method == "liml" else None
        if unrestricted is not None and self.kappa is not None:
            gain = (
                self.problem.sample.effective_nobs
                / 2
                * math.log(self.kappa / unrestricted.fit.kappas[self._position])
            )
            self.battery.run("restrictions_lr", lambda: likelihood_ratio(gain, count))
        return self.battery

    @property
    def tests(self) -> Tests:
        return self._tested.found

    @property
    def reasons(self) -> Mapping[str, Words]:
        return {**self._tested.reasons, **self._sets.reasons}

    @property
    def confidence_sets(self) -> Mapping[str, Mapping[str, Intervals]]:
        return self._sets.found

    @property
    def _sets(self) -> ConfidenceSets:
        return self.battery.sets if self._figures.requests.every_test else ConfidenceSets()

    @cached_property
    def first_stage(self) -> tuple[FirstStage, ...]:
        if self.method in ("ols", "sur"):
            return ()
        return first_stages(self.problem, self.design)

    @property
    def strength(self) -> Strength | None:
        return self.battery.strength


def named(items: Mapping[str, _Item], name: str, unknown: Message) -> _Item:
    """The item of that name, or else the error `unknown`, with a hint that lists the names."""
    if name in items:
        return items[name]
    hint = _("there are {names}", names=listing(items)) if items else _("there are none")
    raise SimeqError(unknown, hint=hint)
