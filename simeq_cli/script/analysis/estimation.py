"""One system of a script with its data: its identification, its sample and its estimates."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from simeq_cli import progress
from simeq_cli.data.source import DataSource
from simeq_cli.errors import Diagnostic, Faults, OptionError, SimeqError
from simeq_cli.estimators.eligibility import default_method, eligible_equations
from simeq_cli.estimators.fitting import FittedSystem, SampledModel
from simeq_cli.estimators.problem import EstimationProblem
from simeq_cli.inference.requests import Requests
from simeq_cli.inference.results import Comparison, Estimate
from simeq_cli.messages import Message, PluralMessage, Text, _, joined, listing
from simeq_cli.model.identification import Identification, identify
from simeq_cli.model.resolver import Model
from simeq_cli.options import SIGMA_METHODS, Options, method_label, method_named
from simeq_cli.script.analysis.preparation import gretl_robust, prepare
from simeq_cli.script.plan import Plan, ScriptedSystem

COMPARED_METHODS = ("ols", "2sls", "liml", "3sls", "fiml")
# The script's options that describe the data or the printout, and so hold under any method.
_FOR_ANY_METHOD = {"cov", "cluster", "lags", "kernel", "weights", "absorb", "own_samples"}
_FOR_ANY_METHOD |= {"derive", "vcv", "first_stage", "steps", "bootstrap", "seed"}
_COVARIANCE = {"cov", "cluster"}


class SystemAnalysis:
    """The keyword `options` of its methods are the fields of `Options`, named as on the command line."""

    def __init__(self, case: ScriptedSystem, plan: Plan) -> None:
        self.case, self.plan, self.model = case, plan, case.model
        self._identified: dict[tuple[Any, ...], Identification] = {}
        self._sampled: dict[tuple[Any, ...], SampledModel] = {}

    def identify(self, sigma: str | None = None) -> Identification:
        """The order and rank conditions. What is wrong with the data is only a warning here."""
        from simeq_cli.dynamics.blocks import block_order

        options = Options(sigma=sigma or self.case.options.get("sigma", "full")).checked()
        found = self.identification(self.model, options.sigma == "diagonal")
        warnings = distinct([*self.plan.warnings, *self._data_faults, *found.warnings])
        return found._replace(warnings=warnings, blocks=block_order(self.model))

    def fit(self, method: str | None = None, **options: Any) -> FittedSystem:
        """The coefficients and their covariance alone, with no tests or description."""
        chosen = self.options(method, options)
        chosen = chosen.for_method(chosen.method or "")
        self._check(chosen, ())
        return self.sampled(chosen).fit(chosen)

    def estimate(self, method: str | None = None, **options: Any) -> Estimate:
        chosen = self.options(method, options)
        return self._estimate(chosen, self._unused(chosen, [chosen.method or ""]))

    def test(
        self, method: str | None = None, hypotheses: Sequence[str] | str = (), **options: Any
    ) -> Estimate:
        """The estimate with every test that applies, and a joint Wald test of the `hypotheses`."""
        chosen = self.options(method, options)
        return self._estimate(chosen, self._unused(chosen, [chosen.method or ""]), True, as_list(hypotheses))

    def compare(self, methods: Sequence[str] | str = COMPARED_METHODS, **options: Any) -> Comparison:
        """A method that cannot run leaves its reason in `failures`."""
        names = [name for given in as_list(methods) for name in given.split(",") if name.strip()]
        chosen = tuple(dict.fromkeys(map(method_named, names or COMPARED_METHODS)))
        results, reasons, errors = [], {}, []
        for done, method in enumerate(chosen):
            progress.advance(_("comparing"), done, len(chosen))
            try:
                results.append(self._estimate(self.options(method, options), ()))
            except OptionError:
                raise
            except SimeqError as error:
                reasons[method] = joined((diagnostic.cause for diagnostic in error.diagnostics), "; ")
                errors += error.diagnostics
        if not results:
            raise SimeqError.of(errors)
        unused = self._unused(self.options(chosen[0], options), chosen)
        warnings = [*_said_once(results), *map(Diagnostic, [*_left_out(reasons), *unused])]
        failures = {method: str(reason) for method, reason in reasons.items()}
        return Comparison(tuple(results), chosen, failures, distinct(warnings))

    def options(self, method: str | None, given: dict[str, Any]) -> Options:
        """The user's options over the script's own."""
        scripted = {name: value for name, value in self.case.options.items() if name != "robust_settings"}
        method = method and method_named(method)
        if method and method != (scripted.get("method") or method):
            scripted = {name: value for name, value in scripted.items() if name in _FOR_ANY_METHOD}
        method = method or scripted.get("method") or default_method(self.model)
        given = {name: value for name, value in given.items() if _is_given(value)}
        if given.keys() & _COVARIANCE:
            scripted = {name: value for name, value in scripted.items() if name not in _COVARIANCE}
        elif self.case.gretl_robust and not scripted.keys() & _COVARIANCE:
            scripted |= gretl_robust(self.case, self.source(), method)
        return Options(**(scripted | given))._replace(method=method).checked()

    def without_bootstrap(self) -> SystemAnalysis:
        """For a command that takes no --bootstrap, --seed or --steps: the system without the script's."""
        dropped = ("bootstrap", "seed", "steps")
        kept = {name: value for name, value in self.case.options.items() if name not in dropped}
        return SystemAnalysis(self.case._replace(options=kept), self.plan)

    def identification(self, model: Model, diagonal: bool) -> Identification:
        key = (model.constraints, model.instruments_of, diagonal)
        if key not in self._identified:
            self._identified[key] = identify(model, diagonal)
        return self._identified[key]

    def source(self) -> DataSource:
        if self.plan.data_faults or self.case.scope.source is None:
            raise SimeqError.of(self.plan.data_faults)
        return self.case.scope.source

    def sampled(self, options: Options) -> SampledModel:
        """The model with its sample. The data are read and checked once for all the methods."""
        key = (options.cluster, options.weights, options.absorb, options.own_samples)
        if key not in self._sampled:
            model, (sample, warnings) = self.model, prepare(self.case, self.source(), options)
            if sample.effects:
                from simeq_cli.estimators.absorbing import within_model

                model, swallowed = within_model(model, sample)
                warnings += swallowed
            self._sampled[key] = SampledModel(model, sample, self.identification, tuple(warnings))
        return self._sampled[key]

    @property
    def _data_faults(self) -> list[Diagnostic]:
        """What is wrong with the data, their absence aside."""
        return [fault for fault in self.plan.data_faults if fault.kind != "no-data"]

    def _is_recursive(self, options: Options) -> bool:
        """Whether the system is triangular and its errors are taken to be uncorrelated."""
        return options.sigma == "diagonal" and self.identification(self.model, True).triangular

    def _unused(self, options: Options, methods: Sequence[str]) -> list[Message]:
        return options.unused_by(methods, self._is_recursive(options))

    def _estimate(
        self,
        given: Options,
        unused: Sequence[Message],
        every_test: bool = False,
        hypotheses: Sequence[str] = (),
    ) -> Estimate:
        options = given.for_method(given.method or "", self._is_recursive(given))
        self._check(options, hypotheses)
        sampled = self.sampled(options)
        fitted = sampled.fit(options)
        requests = self._requests(hypotheses, options, fitted.problem)._replace(every_test=every_test)
        unused = [*unused, *_without_effect(options, every_test)]
        notices = [*self.plan.warnings, *sampled.warnings, *map(Diagnostic, unused)]
        estimate = Estimate(sampled, fitted, requests, notices)
        if options.steps:
            from simeq_cli.script.analysis.steps import working

            estimate = estimate.with_working(working(self, options))
        if options.bootstrap is not None:
            from simeq_cli.script.analysis.simulating import with_bootstrap

            estimate = with_bootstrap(self, estimate)
        return estimate

    def _check(self, options: Options, hypotheses: Sequence[str]) -> None:
        """Reports at once all that can be known before any data are read, such as an unidentified model."""
        faults = Faults()
        with faults.gather():
            self._requests(hypotheses, options)
        if not self._data_faults:
            with faults.gather():
                eligible_equations(self.model, options, self.identification)
        faults.found += self.plan.data_faults
        faults.raise_any()

    def _requests(
        self, hypotheses: Sequence[str], options: Options, problem: EstimationProblem | None = None
    ) -> Requests:
        if not hypotheses and not options.derive:
            return Requests()
        from simeq_cli.script.requests import resolve_requests

        return resolve_requests(hypotheses, options.derive, self.model, self.case.scope, problem)


def as_list(given: Sequence[str] | str) -> list[str]:
    return [given] if isinstance(given, str) else list(given)


def distinct(warnings: Iterable[Diagnostic]) -> tuple[Diagnostic, ...]:
    return tuple(dict.fromkeys(warnings))


def _is_given(value: object) -> bool:
    """A flag that is left out comes as None or, if it may be repeated, as an empty tuple."""
    return bool(value) if isinstance(value, tuple | list) else value is not None


def _without_effect(options: Options, every_test: bool) -> list[Message]:
    """The options that neither the estimate nor its tests take."""
    found = []
    if options.lags is not None and options.cov != "hac" and not every_test:
        found.append(Message("unused-option", "{option} has no effect without --cov hac", option="--lags"))
    if options.kernel is not None and options.cov != "hac":
        found.append(Message("unused-option", "{option} has no effect without --cov hac", option="--kernel"))
    if options.seed is not None and options.bootstrap is None:
        found.append(Message("unused-option", "--seed has no effect without --bootstrap"))
    if options.blocks and options.method not in SIGMA_METHODS and not every_test:
        found.append(
            Message("unused-option", "--block has an effect only on SUR, 3SLS and FIML, and on tests")
        )
    return found


def _said_once(results: Sequence[Estimate]) -> list[Diagnostic]:
    """The results' warnings. What several methods say of one place, with one hint, is said once."""
    said: dict[object, Diagnostic] = {}
    for result in results:
        for warning in result.warnings:
            has_place = warning.span and warning.advice
            said.setdefault((warning.span, warning.advice) if has_place else warning, warning)
    return list(said.values())


def _left_out(reasons: Mapping[str, Text]) -> list[Message]:
    by_reason: dict[Text, list[Text]] = {}
    for method, reason in reasons.items():
        by_reason.setdefault(reason, []).append(method_label(method))
    return [
        PluralMessage(
            "method-left-out",
            "{methods} is left out: {reason}",
            "{methods} are left out: {reason}",
            len(names),
            methods=listing(names),
            reason=reason,
        )
        for reason, names in by_reason.items()
    ]
