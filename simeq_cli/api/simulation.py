"""Puts together a system's reduced forms, multipliers and forecasts."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from simeq_cli import limits
from simeq_cli.api.system import System, distinct
from simeq_cli.data.dataset import Dataset
from simeq_cli.dynamics import multipliers as responses
from simeq_cli.dynamics import reduced_form as forms
from simeq_cli.dynamics.feedback import Feedback, constants_of, find_feedback
from simeq_cli.dynamics.forecast import Forecast, Simulator, choose_rows
from simeq_cli.dynamics.scenarios import Change, changed_data
from simeq_cli.dynamics.solution import Solution, check_solvable
from simeq_cli.errors import Diagnostic, Faults, OptionError, SimeqError, Source
from simeq_cli.inference.results import Estimate
from simeq_cli.inference.summary import sample_range
from simeq_cli.model.resolver import Model, resolve
from simeq_cli.model.structure import structural_matrix
from simeq_cli.phrases import did_you_mean, listing
from simeq_cli.script.definitions import check_not_recursive
from simeq_cli.script.expressions import compile_series
from simeq_cli.script.plan import ForecastStep
from simeq_cli.script.scope import Scope
from simeq_cli.syntax.parser import parse_scenario


class Request(NamedTuple):
    first: str | None
    last: str | None
    dynamic: bool | None  # None: static in the estimation sample, dynamic after it
    scenarios: Sequence[str] = ()
    endogenous: Sequence[str] = ()


def reduced_form(system: System, method: str | None, given: dict[str, Any]) -> forms.ReducedForm:
    options = system.options(method, given)
    options = options.for_method(options.method or "")
    study, data_warnings = system.study(options.cluster)
    model, warnings = system.model, [*system.plan.warnings, *data_warnings, *system.model.warnings]
    estimate = structural = substituted = derived = unrestricted = None
    lacking = Faults()
    with lacking.gather():
        estimate = system.estimate(method, **given)
        warnings += estimate.warnings
        if all(equation.status == "estimated" for equation in estimate.equations):
            matrix = structural_matrix(model, estimate.fitted.coefficients)
            structural = forms.structural_form(model, matrix)
            substituted = forms.substituted_form(model, matrix) if model.identities else None
        check_solvable(system.identification(model, False))
        derived = forms.derived_form(Solution(model, estimate.fitted))
    warnings += [
        fault._replace(message=f"there is no derived reduced form: {fault.message}")
        for fault in lacking.found
    ]
    try:
        unrestricted = forms.unrestricted_form(model, study.sample, options, study.clusters, warnings)
    except SimeqError as error:
        if structural is None:
            raise SimeqError.of([*lacking.found, *error.diagnostics]) from None
        warnings += error.diagnostics
    sample = study.sample
    return forms.ReducedForm(
        estimate,
        sample.nobs,
        sample_range(sample),
        structural,
        substituted,
        derived,
        unrestricted,
        distinct(warnings),
    )


def multipliers(
    system: System,
    method: str | None,
    given: dict[str, Any],
    horizon: int,
    exogenous: list[str],
    endogenous: list[str],
) -> responses.Multipliers:
    if not 0 <= horizon <= limits.HORIZON:
        raise OptionError(f"--horizon must lie between 0 and {limits.HORIZON}")
    estimate, solution, feedback, data = _solved(system, system.model, method, given)
    model, scope = system.model, system.case.scope
    warnings = [*estimate.warnings, *feedback.warnings]
    known = {series: name for name, series in model.specification.series.items()}
    impulses = responses.exogenous_lags(
        feedback, lambda series: known.get(series) or scope.name_of(series), constants_of(data), warnings
    )
    shown = _chosen(endogenous, model.endogenous, "endogenous")
    columns = [model.endogenous.index(name) for name in shown]
    roots = responses.companion_roots(solution, feedback)
    stable = responses.is_stable(roots)
    interim, cumulative, long_run = {}, {}, {}
    for name in _chosen(exogenous, list(impulses), "exogenous"):
        each, summed = responses.paths(solution, feedback, impulses[name], horizon, name)
        interim[name], cumulative[name] = each.of(columns), summed.of(columns)
        if stable:
            long_run[name] = responses.long_run(solution, feedback, impulses[name]).of(columns)
    is_static = not feedback.lags and all(lags.keys() == {0} for lags in impulses.values())
    return responses.Multipliers(
        estimate,
        shown,
        roots,
        stable,
        interim,
        cumulative,
        long_run if stable else None,
        is_static,
        distinct(warnings),
    )


def forecast(
    system: System, method: str | None, given: dict[str, Any], request: Request, model: Model | None = None
) -> Forecast:
    model, scope = model or system.model, system.case.scope
    data = system.source().rows("a forecast")
    changes = _changes(request.scenarios, scope)
    shown = _chosen(request.endogenous, model.endogenous, "endogenous")
    estimate, solution, feedback, _ = _solved(system, model, method, given)
    timeline, warnings = scope.dating.timeline, [*estimate.warnings, *feedback.warnings]
    rows = choose_rows(solution, data, timeline, request.first, request.last)
    dynamic = np.full(len(rows), bool(request.dynamic))
    if request.dynamic is None:
        sample = estimate.fitted.problem.sample.need_rows("a forecast").positions
        dynamic = timeline.periods[rows] > timeline.periods[sample].max()
    simulator = Simulator(solution, feedback, data, timeline, rows, dynamic)
    baseline = values = simulator.solve(data)
    if changes:
        values = simulator.solve(changed_data(data, changes, feedback, timeline, rows, warnings))
    if dynamic.any() and not responses.is_stable(roots := responses.companion_roots(solution, feedback)):
        message = f"the model is not stable (its largest root has modulus {abs(roots[0]):.4g}), so its paths do not settle"
        warnings.append(Diagnostic(message))
    columns = [model.endogenous.index(name) for name in shown]
    errors = simulator.std_errors()[:, columns]
    values, margins = values[:, columns], special.ndtri(0.5 + estimate.options.coverage / 2) * errors
    accuracy = simulator.accuracy(baseline)
    with np.errstate(invalid="ignore"):
        low, high = values - margins, values + margins
    return Forecast(
        estimate,
        shown,
        [timeline.label(row) for row in rows.tolist()],
        "dynamic" if dynamic.all() else "static in the sample, then dynamic" if dynamic.any() else "static",
        values,
        errors,
        low,
        high,
        simulator.history[rows][:, columns],
        baseline[:, columns] if changes else None,
        request.scenarios,
        {name: found for name, column in zip(shown, columns, strict=True) if (found := accuracy[column])},
        timeline.kind == "time series",
        distinct([*warnings, *data.warnings]),
    )


def scripted_forecast(system: System, step: ForecastStep) -> Forecast:
    """gretl's `fcast`. Without dates it covers the sample now in force; a single equation takes its regressors as given."""
    model = system.model
    if len(model.equations) == 1 and not model.identities:
        equation = model.equations[0]._replace(instruments=None)
        model = resolve(model.specification._replace(equations=(equation,), endog=None, instr=None))
    data, timeline = system.source().rows("a forecast"), system.case.scope.dating.timeline
    first, last = step.first, step.last
    if first is None:
        estimated = system.study(system.options(None, {}).cluster)[0].sample.need_rows("a forecast").positions
        start, end = timeline.periods[estimated].min(), timeline.periods[estimated].max()
        periods = timeline.periods[
            timeline.periods > end if step.out_of_sample else data.flags(step.scope.sample)
        ]
        if not len(periods):
            raise SimeqError("there are no rows to forecast", hint="shorten the estimation sample with smpl")
        skips_lost_rows = step.scope.sample is system.case.scope.sample and not step.out_of_sample
        first, last = (
            timeline.period_label(start if skips_lost_rows else periods.min()),
            timeline.period_label(periods.max()),
        )
    return forecast(system, None, {}, Request(first, last, step.dynamic, (), step.variables), model)


def _solved(
    system: System, model: Model, method: str | None, given: dict[str, Any]
) -> tuple[Estimate, Solution, Feedback, Dataset | None]:
    content = system.source().content
    check_solvable(system.identification(model, False))
    estimate = system.estimate(method, **given)
    data = content if isinstance(content, Dataset) else None
    return (
        estimate,
        Solution(model, estimate.fitted),
        find_feedback(model, data, system.case.scope.dating),
        data,
    )


def _chosen(wanted: Sequence[str], known: Sequence[str], role: str) -> list[str]:
    names = [name.strip() for given in wanted for name in ([given] if given in known else given.split(","))]
    for name in names:
        if name not in known:
            hint = did_you_mean(name, known) or f"they are {listing(known, most=30) or 'none'}"
            raise SimeqError(f"'{name}' is not among the model's {role} variables", hint=hint)
    return list(dict.fromkeys(names or known))


def _changes(scenarios: Sequence[str], scope: Scope) -> list[Change]:
    faults, changes = Faults(), []
    scope = scope.copy(apart=True)
    for text in scenarios:
        with faults.gather():
            target, value, first, last, span = parse_scenario(Source("--scenario", text))
            check_not_recursive(target.text, value, span)
            dates = first and first.text, last and last.text
            changes.append(
                Change(target.text, scope.get(target, True), compile_series(value, scope), *dates, span)
            )
    faults.found += scope.notes.data_faults
    faults.raise_any()
    return changes
