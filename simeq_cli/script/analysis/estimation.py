"""One system of a script with its data: its identification, its sample and its estimates."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from simeq_cli import progress
from simeq_cli.data.source import DataSource
from simeq_cli.errors import Diagnostic, Faults, OptionError, SimeqError, Source
from simeq_cli.estimators.eligibility import default_method, eligible_equations
from simeq_cli.estimators.fitting import SampledModel
from simeq_cli.inference.results import Comparison, Estimate
from simeq_cli.inference.summary import summarise
from simeq_cli.messages import Message
from simeq_cli.model.identification import Identification, identify
from simeq_cli.model.resolver import Model
from simeq_cli.options import Options, method_named, short_name
from simeq_cli.phrases import listing
from simeq_cli.script.analysis.preparation import gretl_robust, prepare
from simeq_cli.script.plan import NO_DATA, Plan, ScriptedSystem
from simeq_cli.script.restrictions import resolve_restriction
from simeq_cli.syntax.parser import parse_restriction

COMPARED_METHODS = ("ols", "2sls", "liml", "3sls", "fiml")


class SystemAnalysis:
    """The keyword `options` of its methods are the fields of `Options`, named as on the command line."""

    def __init__(self, case: ScriptedSystem, plan: Plan) -> None:
        self.case, self.plan, self.model = case, plan, case.model
        self._identified: dict[tuple[Any, ...], Identification] = {}
        self._studies: dict[str | None, tuple[SampledModel, list[Diagnostic]]] = {}

    def identify(self, sigma: str | None = None) -> Identification:
        """The order and rank conditions. What is wrong with the data is only a warning here."""
        options = Options(sigma=sigma or self.case.options.get("sigma", "full")).checked()
        found = self.identification(self.model, options.sigma == "diagonal")
        about_data = [fault for fault in self.plan.data_faults if fault.message != NO_DATA]
        return found._replace(warnings=distinct([*self.plan.warnings, *about_data, *found.warnings]))

    def estimate(self, method: str | None = None, **options: Any) -> Estimate:
        return self._estimate(self.options(method, options), False, ())

    def test(
        self, method: str | None = None, hypotheses: Sequence[str] | str = (), **options: Any
    ) -> Estimate:
        """The estimate with every test that applies, and a joint Wald test of the `hypotheses`."""
        return self._estimate(self.options(method, options), True, as_list(hypotheses))

    def compare(self, methods: Sequence[str] | str = COMPARED_METHODS, **options: Any) -> Comparison:
        """A method that cannot run leaves its reason in `failures`."""
        names = [
            name for given in as_list(methods) for name in given.split(",") if name.strip()
        ] or COMPARED_METHODS
        chosen = tuple(dict.fromkeys(map(method_named, names)))
        results, failures, errors = [], {}, []
        for done, method in enumerate(chosen):
            progress.advance("comparing", done, len(chosen))
            try:
                results.append(self._estimate(self.options(method, options), False, (), report_unused=False))
            except OptionError:
                raise
            except SimeqError as error:
                failures[method] = "; ".join(diagnostic.message for diagnostic in error.diagnostics)
                errors += error.diagnostics
        if not results:
            raise SimeqError.of(errors)
        said: dict[object, Diagnostic] = {}  # what several methods say of one place is said once
        for warning in (warning for result in results for warning in result.warnings):
            said.setdefault(
                (warning.span, warning.hint) if warning.span and warning.hint else warning, warning
            )
        warnings = [*said.values(), *map(Diagnostic, left_out(failures))]
        warnings += map(Diagnostic, self.options(chosen[0], options).unused_by(chosen))
        return Comparison(tuple(results), chosen, failures, distinct(warnings))

    def options(self, method: str | None, given: dict[str, Any]) -> Options:
        """The user's options over the script's own. Another method keeps only the script's covariance."""
        scripted = dict(self.case.options)
        method = method and method_named(method)
        if method and method != (scripted.get("method") or method):
            scripted = {name: scripted[name] for name in scripted.keys() & {"cov", "cluster", "lags"}}
        given = {name: value for name, value in given.items() if value is not None}
        if given.keys() & {"cov", "cluster"}:
            scripted = {name: value for name, value in scripted.items() if name not in ("cov", "cluster")}
        elif self.case.gretl_robust and not scripted.keys() & {"cov", "cluster"}:
            scripted |= gretl_robust(self.case, self.source())
        method = method or scripted.get("method") or default_method(self.model)
        return Options(**(scripted | given))._replace(method=method).checked()

    def identification(self, model: Model, diagonal: bool) -> Identification:
        key = (model.constraints, model.instruments_of, diagonal)
        if key not in self._identified:
            self._identified[key] = identify(model, diagonal)
        return self._identified[key]

    def source(self) -> DataSource:
        if self.plan.data_faults or self.case.scope.source is None:
            raise SimeqError.of(self.plan.data_faults)
        return self.case.scope.source

    def study(self, cluster: str | None) -> tuple[SampledModel, list[Diagnostic]]:
        if cluster not in self._studies:
            sample, clusters, warnings = prepare(self.case, self.source(), cluster)
            self._studies[cluster] = SampledModel(self.model, sample, clusters, self.identification), warnings
        return self._studies[cluster]

    def _estimate(
        self, given: Options, every_test: bool, hypotheses: Sequence[str], report_unused: bool = True
    ) -> Estimate:
        method = given.method or ""
        options, faults = given.for_method(method), Faults()
        stated = []
        for text in hypotheses:
            with faults.gather():
                parsed = parse_restriction(Source("--hypothesis", text))
                stated.append(resolve_restriction(parsed, self.model.equations, self.case.scope))
        if all(fault.message == NO_DATA for fault in self.plan.data_faults):
            with faults.gather():  # an unidentified model is refused before any data are read
                eligible_equations(self.model, options, self.identification)
        faults.found += self.plan.data_faults
        faults.raise_any()
        study, data_warnings = self.study(options.cluster)
        estimate = summarise(study, study.fit(options), every_test, stated)
        unused = given.unused_by([method]) if report_unused else []
        if options.lags is not None and options.cov != "hac" and not every_test:
            unused.append(Message("unused-lags", "--lags has no effect without --cov hac"))
        warnings = [*self.plan.warnings, *data_warnings, *estimate.warnings, *map(Diagnostic, unused)]
        return estimate._replace(warnings=distinct(warnings))


def left_out(failures: Mapping[str, str]) -> list[str]:
    by_reason: dict[str, list[str]] = {}
    for method, reason in failures.items():
        by_reason.setdefault(reason, []).append(short_name(method))
    return [
        f"{listing(names)} {'are' if names[1:] else 'is'} left out: {why}" for why, names in by_reason.items()
    ]


def as_list(given: Sequence[str] | str) -> list[str]:
    return [given] if isinstance(given, str) else list(given)


def distinct(warnings: Iterable[Diagnostic]) -> tuple[Diagnostic, ...]:
    return tuple(dict.fromkeys(warnings))
