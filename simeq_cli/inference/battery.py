"""Which tests go with an estimate, and their running. One that does not apply leaves its reason."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import cache, partial
from typing import Any, TypeVar

import numpy as np

from simeq_cli.errors import SimeqError
from simeq_cli.estimators.fitting import FittedSystem, SampledModel
from simeq_cli.estimators.problem import EquationDesign, EstimationProblem
from simeq_cli.inference import (
    confidence_sets,
    endogeneity,
    hypotheses,
    overidentification,
    residual_tests,
    system_tests,
    weak_instruments,
)
from simeq_cli.inference.canonical import Canonical
from simeq_cli.inference.statistic import NotApplicable, Statistic, chi_square
from simeq_cli.model.specification import Restriction
from simeq_cli.options import Options

Value = TypeVar("Value")

_OF_AN_EQUATION: dict[str, Callable[[Canonical], Statistic | dict[str, Statistic]]] = {
    "hansen_j": overidentification.hansen_j,
    "sargan": overidentification.sargan,
    "basmann": overidentification.basmann,
    "lr_overid": overidentification.lr_overid,
    "anderson_rubin_overid": overidentification.anderson_rubin_overid,
    "hausman": endogeneity.hausman,
    "wu_hausman": endogeneity.wu_hausman,
    "hausman_ols_variance": endogeneity.hausman_ols_variance,
    "hausman_iv_variance": endogeneity.hausman_iv_variance,
    "hausman_separate_variances": endogeneity.hausman_separate_variances,
    "first_stage_f": weak_instruments.first_stage_f,
    "sanderson_windmeijer": weak_instruments.sanderson_windmeijer,
    "cragg_donald": weak_instruments.cragg_donald,
    "kleibergen_paap": weak_instruments.kleibergen_paap,
    "effective_f": weak_instruments.effective_f,
}
_OF_RESIDUALS = (residual_tests.autocorrelation, residual_tests.heteroskedasticity, residual_tests.normality)
_ONLY_ROBUST = ("hansen_j", "kleibergen_paap", "effective_f")
_WALD = ("wald", "wald_f", "restrictions", "restrictions_f")
_ROBUST = (*_ONLY_ROBUST, *_WALD, "wu_hausman", "first_stage_f", "sanderson_windmeijer")


class Battery:
    def __init__(self, problem: EstimationProblem) -> None:
        self.is_robust = problem.robustness is not None
        self._robust_keys: Sequence[str] = _ROBUST
        if problem.robustness and not (problem.robustness.lags or problem.robustness.groups):
            self._robust_keys = (*_ROBUST, "heteroskedasticity")  # it needs only independent rows
        self.found: dict[str, Any] = {}
        self.skipped: dict[str, str] = {}

    def run(self, key: str, test: Callable[[], Statistic | Mapping[str, Statistic]]) -> None:
        result = self.attempt(key, test)
        if isinstance(result, Statistic) and self.is_robust and key not in self._robust_keys:
            result = result._replace(not_robust=True)
        if result is not None:
            self.found[key] = result

    def attempt(self, key: str, work: Callable[[], Value]) -> Value | None:
        try:
            with np.errstate(divide="raise", invalid="raise"):
                return work()
        except SimeqError as error:
            self.skipped[key] = error.diagnostics[0].message
        except (np.linalg.LinAlgError, FloatingPointError):
            self.skipped[key] = "a matrix that it needs is singular"
        return None


class EquationBattery(Battery):
    def __init__(self, problem: EstimationProblem, design: EquationDesign) -> None:
        super().__init__(problem)
        self.form = cache(partial(Canonical, problem, design))
        self._residuals = cache(partial(residual_tests.Residuals, problem, design))
        self._is_instrumented = bool(problem.model.instrumented(design.number))
        self.sets: dict[str, Mapping[str, confidence_sets.Intervals]] = {}

    def run_main(self, method: str) -> None:
        """What a plain estimate shows."""
        keys: Sequence[str] = ["lr_overid"] if method in ("liml", "fuller") else []
        if method in ("2sls", "ils") and self._is_instrumented:
            keys = ["hansen_j", "wu_hausman"] if self.is_robust else ["sargan", "hausman"]
            keys = [*keys, "first_stage_f"]
        for key in keys:
            self._run_on_form(key)
        if len(self.found.get("first_stage_f", ())) > 1:
            self._run_on_form("kleibergen_paap" if self.is_robust else "cragg_donald")
        self.skipped.clear()

    def run_every(self) -> None:
        for key in _OF_AN_EQUATION:
            if self.is_robust or key not in _ONLY_ROBUST:
                self._run_on_form(key)
        for test in _OF_RESIDUALS:
            self._run_on_residuals(test)
        for invert in (confidence_sets.anderson_rubin, confidence_sets.clr):
            self._find_set(invert)

    def weakness(self) -> tuple[str, float] | None:
        """The measure of the instruments' strength, if it is under the rule of thumb."""
        if not self._is_instrumented:
            return None
        found = self.attempt("", lambda: weak_instruments.strength(self.form()))
        self.skipped.pop("", None)
        return found if found and found[1] < weak_instruments.RULE_OF_THUMB else None

    def _run_on_form(self, key: str) -> None:
        self.run(key, lambda: _OF_AN_EQUATION[key](self.form()))

    def _run_on_residuals(self, test: Callable[[residual_tests.Residuals], Statistic]) -> None:
        self.run(test.__name__, lambda: test(self._residuals()))

    def _find_set(self, invert: Callable[[Canonical], Mapping[str, confidence_sets.Intervals]]) -> None:
        if found := self.attempt(invert.__name__, lambda: invert(self.form())):
            self.sets[invert.__name__] = found


class SystemBattery(Battery):
    def __init__(self, study: SampledModel, fitted: FittedSystem) -> None:
        super().__init__(fitted.problem)
        self.study, self.fitted, self.problem = study, fitted, fitted.problem
        self.method = self.problem.options.method
        self._fit_by = cache(self._fit_afresh)

    def run_main(self) -> None:
        self._run_own()
        self.skipped.clear()

    def run_every(self) -> None:
        """Each test takes the estimator that its distribution rests on, whichever is printed."""
        self._run_own()
        if self.problem.has_endogenous_regressors:
            self.run("breusch_pagan_iv", lambda: system_tests.breusch_pagan_iv(*self._of_system("2sls")[:2]))
        if self.method not in ("sur", "3sls"):
            self.run("hansen_sargan", lambda: system_tests.moment_criterion(*self._of_system("3sls")[:2]))
        if self.is_robust and self.method != "gmm":
            self.run("hansen_j", lambda: system_tests.moment_criterion(*self._of_system("gmm")[:2]))
        if self.method != "fiml":
            self.run("lr_overid", lambda: system_tests.lr_overid(*self._likelihood()[:2]))
        self.run("hausman", self._hausman)

    def run_hypotheses(self, stated: Sequence[Restriction]) -> None:
        """A hypothesis that cannot be tested is the user's error, not a test that does not apply."""
        problem, _, estimates, root = self.fitted
        testable = problem.model.constraints.testable(stated, problem.warnings)
        try:
            self.found["wald"] = hypotheses.wald(problem, estimates, root, testable)
        except NotApplicable as reason:
            raise SimeqError(f"the hypotheses cannot be tested: {reason}") from None
        self.run("wald_f", lambda: hypotheses.as_f(problem, self.found["wald"], testable))

    def run_restrictions(self, imposed: Sequence[Restriction]) -> FittedSystem | None:
        """Test them against the unrestricted estimate, which is returned if there is one."""
        free = self.attempt("restrictions", lambda: self._unrestricted(imposed))
        if free is None:
            return None
        self.run("restrictions", lambda: hypotheses.wald(free.problem, free.coefficients, free.root, imposed))
        if "restrictions" in self.found:
            wald = self.found["restrictions"]
            self.run("restrictions_f", lambda: hypotheses.as_f(free.problem, wald, imposed))
        higher, lower = free.fit.log_likelihood, self.fitted.fit.log_likelihood
        if higher is not None and lower is not None:
            self.run("restrictions_lr", lambda: likelihood_ratio(2 * (higher - lower), len(imposed)))
        return free

    def _run_own(self) -> None:
        problem, fit = self.fitted[:2]
        self.run("breusch_pagan", lambda: system_tests.breusch_pagan(problem, fit))
        if self.method in ("sur", "3sls", "gmm"):
            key = "hansen_j" if self.method == "gmm" else "hansen_sargan"
            self.run(key, lambda: system_tests.moment_criterion(problem, fit))
        if self.method == "fiml":
            self.run("lr_overid", lambda: system_tests.lr_overid(problem, fit))

    def _unrestricted(self, imposed: Sequence[Restriction]) -> FittedSystem:
        model = self.study.model.unrestricted()
        numbers = [design.number for design in self.problem.designs]
        verdicts = self.study.identify(model, self.problem.options.sigma == "diagonal").equations
        touched = {
            number for restriction in imposed for number in model.constraints.equations_in(restriction)
        }
        before = self.problem.eligibility.identification.equations
        if self.method not in ("ols", "sur"):
            for number in sorted(touched):
                if verdicts[number].status == "under" and before[number].status != "under":
                    raise NotApplicable(f"without them equation {verdicts[number].name} is not identified")
        options = self.problem.options._replace(equations=[number + 1 for number in numbers])
        return self.study._replace(model=model).fit(options)

    def _hausman(self) -> Statistic:
        if self.problem.options.sigma == "diagonal":
            raise NotApplicable("it measures what 3SLS gains from correlated errors")
        return system_tests.hausman(*self._of_system("2sls")[:2], self._of_system("3sls").fit)

    def _of_system(self, method: str) -> FittedSystem:
        system_tests.need_several(self.problem)
        return self._fit_by(method)

    def _likelihood(self) -> FittedSystem:
        if len(self.problem.designs) < len(self.problem.model.equations):
            raise NotApplicable("it needs FIML estimates of the whole system")
        if not self.problem.eligibility.identification.complete:
            raise NotApplicable("it needs a complete system")
        return self._of_system("fiml")

    def _fit_afresh(self, method: str) -> FittedSystem:
        options = Options(equations=[design.number + 1 for design in self.problem.designs], df_corr=False)
        if method == "gmm":
            own = self.problem.options
            options = options._replace(cov=own.cov, lags=own.lags, cluster=own.cluster)
        if method == "fiml":
            options = options._replace(sigma=self.problem.options.sigma)
        return self.study._replace(model=self.problem.model).fit(options.for_method(method))


def likelihood_ratio(value: float, df: int) -> Statistic:
    if value < -1e-6:
        raise NotApplicable("the unrestricted estimate is only a local maximum")
    return chi_square(value, df)
