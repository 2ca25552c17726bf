"""Which tests go with an equation, and their running."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import cached_property, partial
from typing import TYPE_CHECKING, NamedTuple

from simeq_cli.estimators.problem import EquationDesign, EstimationProblem
from simeq_cli.inference import endogeneity, overidentification, residual_tests, weak_instruments
from simeq_cli.inference.battery import Battery
from simeq_cli.inference.partialled import PartialledEquation
from simeq_cli.inference.statistic import Intervals, NotApplicable, Outcome, Statistic
from simeq_cli.inference.weak_instruments import Strength
from simeq_cli.messages import Message, Words

if TYPE_CHECKING:
    from simeq_cli.inference.robust_sets import RobustSets

# In the order in which they are printed.
_OF_INSTRUMENTS: dict[str, Callable[[PartialledEquation], Outcome]] = {
    "hansen_j": overidentification.hansen_j,
    "sargan": overidentification.sargan,
    "basmann": overidentification.basmann,
    "lr_overid": overidentification.lr_overid,
    "anderson_rubin_overid": overidentification.anderson_rubin_overid,
    "wu_hausman": endogeneity.wu_hausman,
    "hausman": endogeneity.hausman,
    "hausman_ols_variance": endogeneity.hausman_ols_variance,
    "hausman_iv_variance": endogeneity.hausman_iv_variance,
    "hausman_separate_variances": endogeneity.hausman_separate_variances,
    "first_stage_f": weak_instruments.first_stage_f,
    "sanderson_windmeijer": weak_instruments.sanderson_windmeijer,
    "cragg_donald": weak_instruments.cragg_donald,
    "kleibergen_paap": weak_instruments.kleibergen_paap,
    "effective_f": weak_instruments.effective_f,
}
_OF_RESIDUALS: dict[str, Callable[[residual_tests.Residuals], Statistic]] = {
    "autocorrelation": residual_tests.autocorrelation,
    "heteroskedasticity": residual_tests.heteroskedasticity,
    "normality": residual_tests.normality,
}
_ONLY_ROBUST = ("hansen_j", "kleibergen_paap", "effective_f")
_SETS = ("anderson_rubin", "clr")


class ConfidenceSets(NamedTuple):
    found: Mapping[str, Mapping[str, Intervals]] = {}  # by key, then by regressor
    reasons: Mapping[str, Words] = {}  # why each other one does not apply


class EquationBattery(Battery):
    """The tests of one equation, which is estimated by `method`."""

    def __init__(self, problem: EstimationProblem, design: EquationDesign, method: str) -> None:
        super().__init__(problem)
        self._problem, self._design, self._method = problem, design, method
        self._is_robust = problem.robustness is not None
        self._is_instrumented = bool(problem.model.instrumented(design.number))

    @cached_property
    def form(self) -> PartialledEquation:
        return PartialledEquation(self._problem, self._design)

    def run_main(self) -> None:
        """The tests that a plain estimate shows. It gives no reason for those that it lacks."""
        if self._method in ("liml", "fuller"):
            self.run_named("lr_overid")
        elif self._method in ("2sls", "ils") and self._is_instrumented:
            self.run_named("hansen_j" if self._is_robust else "sargan")
            self.run_named("wu_hausman" if self._is_robust else "hausman")
            self.run_named("first_stage_f")
            if "first_stage_f" in self.found and len(self.form.instrumented) > 1:
                self.run_named("kleibergen_paap" if self._is_robust else "cragg_donald")
        self.reasons.clear()

    def run_every(self) -> None:
        """Every test that applies."""
        for key in _OF_INSTRUMENTS:
            if self._is_robust or key not in _ONLY_ROBUST:
                self.run_named(key)
        for key in _OF_RESIDUALS:
            self.run_named(key)

    @cached_property
    def sets(self) -> ConfidenceSets:
        attempts, found = Battery(self._problem), {}
        for key in _SETS:
            if intervals := attempts.attempt(key, partial(self._confidence_set, key)):
                found[key] = intervals
        return ConfidenceSets(found, attempts.reasons)

    def run_named(self, key: str) -> None:
        if key in _OF_RESIDUALS:
            self.run(key, lambda: _OF_RESIDUALS[key](self._residuals))
        else:
            self.run(key, lambda: _OF_INSTRUMENTS[key](self.form))

    @cached_property
    def strength(self) -> Strength | None:
        """That of the instruments, where there are endogenous regressors and it can be measured."""
        if not self._is_instrumented:
            return None
        # A battery of its own keeps any reason out of this one's.
        unreported = Battery(self._problem)
        return unreported.attempt("strength", lambda: weak_instruments.strength(self.form, self._method))

    def _confidence_set(self, key: str) -> dict[str, Intervals]:
        from simeq_cli.inference import confidence_sets

        if self._design.equation.offset:  # the linear expansion holds only near the estimate
            raise NotApplicable(Message("set-ar-errors", "it is not defined with --ar"))
        form = self.form
        form.need_one_endogenous(len(form.instrumented))
        form.least_ratio(form.partialled)  # refuses a reduced form that fits exactly
        if self._is_robust:
            intervals = self._robust_sets.clr() if key == "clr" else self._robust_sets.anderson_rubin()
        else:
            intervals = confidence_sets.clr(form) if key == "clr" else confidence_sets.anderson_rubin(form)
        return {form.design.names[form.columns[0]]: intervals}

    @cached_property
    def _residuals(self) -> residual_tests.Residuals:
        return residual_tests.Residuals(self._problem, self._design)

    @cached_property
    def _robust_sets(self) -> RobustSets:
        from simeq_cli.inference.robust_sets import RobustSets

        return RobustSets(self.form)
