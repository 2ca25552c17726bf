"""Puts together a system's forecasts and scenarios."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from simeq_cli.data.dataset import Dataset
from simeq_cli.dynamics import multipliers as responses
from simeq_cli.dynamics.feedback import find_feedback, without_feedback
from simeq_cli.dynamics.forecast import Forecast, Simulator
from simeq_cli.dynamics.reach import ForecastRows, bridged, choose_rows
from simeq_cli.dynamics.scenarios import Change, changed_data
from simeq_cli.dynamics.solution import Solution
from simeq_cli.errors import Diagnostic, Faults, SimeqError, Source
from simeq_cli.expressions.series import Dating, walk
from simeq_cli.inference.distributions import two_sided_critical
from simeq_cli.inference.results import Estimate
from simeq_cli.model.resolver import Model, resolve
from simeq_cli.script.analysis.estimation import SystemAnalysis, as_list, distinct
from simeq_cli.script.analysis.solving import chosen, solved
from simeq_cli.script.definitions import check_not_recursive
from simeq_cli.script.expressions import compile_series
from simeq_cli.script.plan import ForecastStep
from simeq_cli.script.scope import Scope
from simeq_cli.syntax.parser import parse_scenario


def forecast(
    system: SystemAnalysis,
    method: str | None,
    *,
    first: int | str | None = None,
    last: int | str | None = None,
    dynamic: bool = True,
    scenarios: Sequence[str] | str = (),
    endogenous: Sequence[str] | str = (),
    **given: Any,
) -> Forecast:
    first, last = (None if date is None else str(date) for date in (first, last))
    data, dating = system.source().rows("a forecast"), system.case.scope.dating
    changes = _changes(as_list(scenarios), system.case.scope)
    estimate, solution = solved(system, system.model, method, given)
    rows = choose_rows(solution, data, dating.timeline, first, last)
    return _forecast(
        estimate, solution, data, dating, ForecastRows.of(rows, dynamic), as_list(endogenous), changes
    )


def scripted_forecast(system: SystemAnalysis, step: ForecastStep) -> Forecast:
    """gretl's `fcast`, which takes a lone equation's regressors as given."""
    model, scope = system.model, system.case.scope
    is_lone = len(model.equations) == 1 and not model.identities
    if is_lone:
        equation = model.equations[0]._replace(instruments=None)
        model = resolve(model.specification._replace(equations=(equation,), endog=None, instr=None))
    data = _as_redefined(system.source().rows("a forecast"), model, scope, step.scope)
    estimate, solution = solved(system, model, None, {})
    reach = _scripted_reach(step, solution, data, is_lone)
    return _forecast(estimate, solution, data, scope.dating, reach, step.variables, [])


def _scripted_reach(step: ForecastStep, solution: Solution, data: Dataset, is_lone: bool) -> ForecastRows:
    """As in gretl, a lone equation is solved on from the end of its sample, whatever the first date, and a
    system that crosses that end carries on from its last static forecast."""
    timeline = step.scope.dating.timeline
    periods = timeline.periods
    estimated = periods[solution.fitted.problem.sample.need_rows("a forecast").positions]
    wanted = periods > estimated.max() if step.out_of_sample else data.flags(step.scope.sample)
    if step.first is not None:
        wanted = np.isin(
            np.arange(timeline.size), choose_rows(solution, data, timeline, step.first, step.last)
        )
    elif (wanted & (periods >= estimated.min())).any():
        wanted = wanted & (periods >= estimated.min())  # earlier rows lack their lags
    if not wanted.any():
        raise SimeqError("there are no rows to forecast", hint="shorten the estimation sample with smpl")
    is_later = periods > estimated.max()
    lead_in = is_later & (periods < periods[wanted].min()) & (is_lone and step.dynamic is not False)
    if lead_in.any() and not find_feedback(solution.model, data, step.scope.dating).lags:
        lead_in[:] = False
    rows = timeline.order[(wanted | lead_in)[timeline.order]]
    dynamic = is_later[rows] if step.dynamic is None else np.full(len(rows), step.dynamic)
    return ForecastRows(rows, dynamic, dynamic | (not is_lone), wanted[rows])


def _as_redefined(data: Dataset, model: Model, then: Scope, now: Scope) -> Dataset:
    """A gretl script tries a policy by changing a series between `estimate` and `fcast`."""
    used = set(walk(model.specification.series.values()))
    current = {old: now.series.get(name, old) for name, old in then.series.items() if old in used}
    if all(old is new for old, new in current.items()):
        return data
    return data.changed({old: data.values(new) for old, new in current.items() if old.name or old is not new})


def _forecast(
    estimate: Estimate,
    solution: Solution,
    data: Dataset,
    dating: Dating,
    reach: ForecastRows,
    variables: Sequence[str],
    changes: list[Change],
) -> Forecast:
    model, timeline = solution.model, dating.timeline
    shown = chosen(variables, model.endogenous, "endogenous")
    rows, dynamic = reach.rows[reach.shown], reach.dynamic[reach.shown]
    feedback = find_feedback(model, data, dating) if dynamic.any() else without_feedback(model)
    warnings = [*estimate.warnings, *feedback.warnings]
    if not responses.is_stable(roots := responses.companion_roots(solution, feedback)):
        warnings.append(Diagnostic(f"the model is not stable: a root has modulus {abs(roots[0]):.4g}"))
    reach = bridged(reach, feedback, data, timeline, warnings)
    simulator = Simulator(solution, feedback, data, timeline, reach)
    baseline = values = simulator.solve(data)
    if changes:
        values = simulator.solve(changed_data(data, changes, feedback, timeline, rows, warnings))
    columns = [model.endogenous.index(name) for name in shown]
    errors = simulator.std_errors()[:, columns]
    values, margins = values[:, columns], two_sided_critical(estimate.options.coverage, None) * errors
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
        [change.span.text for change in changes],
        {name: found for name, column in zip(shown, columns, strict=True) if (found := accuracy[column])},
        timeline.kind == "time series",
        distinct([*warnings, *data.warnings]),
    )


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
