"""Puts together a system's forecasts and scenarios."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from simeq_cli.arrays import Floats, Ints
from simeq_cli.dynamics.disguised_lags import disguised_lags
from simeq_cli.dynamics.draws import Sampling
from simeq_cli.dynamics.forecast import DYNAMIC, MIXED, STATIC, Accuracy, Forecast, History, accuracy
from simeq_cli.dynamics.forecast_rows import ForecastRows, bridged, choose_rows, units_of
from simeq_cli.dynamics.inputs import Inputs
from simeq_cli.dynamics.linear_dynamics import is_explosive
from simeq_cli.dynamics.relations import Relations
from simeq_cli.dynamics.simulation import Simulator
from simeq_cli.dynamics.solution import error_root
from simeq_cli.errors import Diagnostic, OptionError, SimeqError
from simeq_cli.expressions.series import Series, lacks_formula, sources, walk
from simeq_cli.messages import Message, _
from simeq_cli.model.resolver import Model, resolve
from simeq_cli.script.analysis.estimation import SystemAnalysis, as_list, distinct
from simeq_cli.script.analysis.experiments import (
    Solvable,
    default_variables,
    endogenous_named,
    instruments,
)
from simeq_cli.script.analysis.scenario_lines import read_scenarios
from simeq_cli.script.analysis.uncertainty import normal_intervals, read_sampling, simulate
from simeq_cli.script.plan import ForecastStep
from simeq_cli.script.scope import Scope

if TYPE_CHECKING:
    from simeq_cli.dynamics.scenarios import Change

_HISTORY = 12, 60  # the fewest and the most periods that a picture shows before the forecast


class _Request(NamedTuple):
    shown: Mapping[str, Series]
    changes: Sequence[Change] = ()
    track: bool = False
    percent: bool = False
    sampling: Sampling | None = None


def forecast(
    analysis: SystemAnalysis,
    method: str | None,
    *,
    first: int | str | None = None,
    last: int | str | None = None,
    dynamic: bool = True,
    scenarios: Sequence[str] | str = (),
    endogenous: Sequence[str] | str = (),
    track: bool = False,
    percent: bool = False,
    draws: int | None = None,
    seed: int | None = None,
    disturbances: str | None = None,
    **given: Any,
) -> Forecast:
    """The keywords are the flags of `simeq forecast`; those in `given` are the estimate's."""
    first, last = (None if date is None else str(date) for date in (first, last))
    analysis.source().rows("forecast")
    sampling = read_sampling(analysis.model, draws, seed, disturbances)
    changes = read_scenarios(as_list(scenarios), analysis)
    if percent and not changes:
        message = Message("percent-alone", "--percent needs a scenario, whose effects it shows")
        raise OptionError(message, hint=_("add --scenario, or leave it out"))
    if dynamic:
        analysis.model.check_no_leads(_("a dynamic forecast"))
    solvable = Solvable.of(analysis, method, given)
    known = default_variables(solvable.model) | instruments(changes)
    shown = endogenous_named(as_list(endogenous), known, solvable.model, solvable.scope) or known
    unknowns = {name: series for name, series in shown.items() if name not in instruments(changes)}
    system = solvable.relations(unknowns, changes, {})
    inputs = solvable.inputs(system, [first, last] if last else [first, *(change.last for change in changes)])
    has_outcome = ~np.isnan(inputs.values(system.series[system.relations[0].unknown or 0]))
    timeline, sample = inputs.timeline, solvable.sample(system, inputs)
    among = units_of(timeline, np.flatnonzero(inputs.data.flags(solvable.scope.sample)))
    rows = choose_rows(timeline, sample, has_outcome, first, last, among)
    request = _Request(shown | instruments(changes), changes, track, percent, sampling)
    return _forecast(solvable, system, inputs, ForecastRows.of(rows, dynamic), request)


def scripted_forecast(analysis: SystemAnalysis, step: ForecastStep) -> Forecast:
    """gretl's `fcast`, which takes the current values of a lone equation's regressors as given."""
    model, scope = analysis.model, analysis.case.scope
    is_lone = len(model.equations) == 1 and all(identity.is_definition for identity in model.identities)
    if is_lone:
        estimate = analysis.estimate()
        model = _with_regressors_given(model)
        solvable = Solvable(model, estimate, scope, list(estimate.warnings))
    else:
        if step.dynamic is not False:
            model.check_no_leads(_("a dynamic forecast"))
        solvable = Solvable.of(analysis, None, {})
    known = default_variables(model, levels=bool(model.nonlinear))
    shown = endogenous_named(step.variables, known, model, scope) or known
    system = solvable.relations(shown, (), {})
    inputs = _as_redefined(solvable.inputs(system, [step.first, step.last]), model, scope, step.scope)
    forecast_rows = _scripted_rows(step, solvable, system, inputs, is_lone)
    result = _forecast(solvable, system, inputs, forecast_rows, _Request(shown))
    if is_lone and not system.lags and len(system.relations) == 1 and system.is_linear:
        errors = _prediction_errors(
            solvable, solvable.baseline(system, inputs, forecast_rows, track=False), result.values
        )
        return result._replace(prediction_errors=errors)
    return result


def _prediction_errors(solvable: Solvable, simulator: Simulator, values: Floats) -> Floats:
    """Dates × 1. The regressors x are the relation's derivatives in its coefficients."""
    estimate, system = solvable.estimate, simulator.system
    assert estimate is not None
    arguments = simulator.arguments(np.arange(len(values)), values[:, :, None], solvable.coefficients)
    entries, numbers = simulator.dynamics(solvable.coefficients[:, 0]).coefficient_entries
    spread = system.tape.differentiate(arguments)[1][entries].T @ estimate.fitted.root[numbers]
    problem = estimate.fitted.problem
    sigma = error_root(estimate.fitted)[0, 0] * np.sqrt(problem.sample.effective_nobs / problem.divisors()[0])
    errors: Floats = np.hypot(sigma, np.linalg.norm(spread, axis=1))
    return errors[:, None]


def _as_redefined(inputs: Inputs, model: Model, then: Scope, now: Scope) -> Inputs:
    """A gretl script tries a policy by changing a series between `estimate` and `fcast`."""
    used = set(walk(model.specification.series.values()))
    current = {old: now.series.get(name, old) for name, old in then.series.items() if old in used}
    if all(old is new for old, new in current.items()):
        return inputs
    return inputs.changed(
        {old: inputs.values(new) for old, new in current.items() if old.name or old is not new}
    )


def _with_regressors_given(model: Model) -> Model:
    (equation,), series = model.equations, model.specification.series
    alone = model.specification._replace(
        equations=(equation._replace(instruments=None),), identities=(), endog=None, instr=None
    )
    regressors = [series[name] for name in equation.regressors if name != equation.dependent]
    given = [node for node in regressors if model.roles.is_endogenous(node)]
    in_dependent = sources(series[equation.dependent])
    given += [node for node in walk(regressors) if lacks_formula(node) and node not in in_dependent]
    return resolve(alone, given)


def _scripted_rows(
    step: ForecastStep, solvable: Solvable, system: Relations, inputs: Inputs, is_lone: bool
) -> ForecastRows:
    """As in gretl, a lone equation is solved on from the end of its sample, whatever the first date, and a
    system that crosses that end carries on from its last static forecast."""
    timeline, sample = inputs.timeline, solvable.sample(system, inputs)
    periods, estimated = timeline.periods, timeline.periods[sample]
    is_later = periods > estimated.max()
    is_current = inputs.data.flags(step.scope.sample)
    among = units_of(timeline, np.flatnonzero(is_current))
    if step.first is not None:
        chosen = choose_rows(timeline, sample, is_later, step.first, step.last, among)
        wanted = np.isin(np.arange(timeline.size), chosen)
    else:
        wanted = is_later & among if step.out_of_sample else is_current
        if (wanted & (periods >= estimated.min())).any():
            wanted = wanted & (periods >= estimated.min())  # earlier rows lack their lags
    if not wanted.any():
        message = Message("empty-forecast", "there are no rows to forecast")
        raise SimeqError(message, hint=_("shorten the estimation sample with smpl"))
    solved = wanted
    if is_lone and step.dynamic is not False and system.lags:
        solved = wanted | (is_later & among & (periods < periods[wanted].min()))
    rows = timeline.in_order(solved)
    dynamic = is_later[rows] if step.dynamic is None else np.full(len(rows), step.dynamic)
    return ForecastRows(rows, dynamic, dynamic | (not is_lone), wanted[rows])


def _forecast(
    solvable: Solvable, system: Relations, inputs: Inputs, forecast_rows: ForecastRows, request: _Request
) -> Forecast:
    timeline = inputs.timeline
    forecast_rows = bridged(forecast_rows, system, inputs, solvable.warnings)
    unchanged = solvable.baseline(system, inputs, forecast_rows, request.track)
    simulator, path, baseline = _solved(solvable, unchanged, request)
    columns = [system.number[series] for series in request.shown.values()]
    cells = np.ix_(np.flatnonzero(forecast_rows.shown), np.array(columns))
    values, rows, dynamic = (
        path[cells][:, :, 0],
        forecast_rows.rows[forecast_rows.shown],
        forecast_rows.dynamic[forecast_rows.shown],
    )
    simulated = None
    if request.sampling is not None:
        paths = [(simulator, path), (unchanged, baseline)] if request.changes else [(simulator, path)]
        simulated = simulate(solvable, request.sampling, paths, columns)
        errors, (_, low, high) = simulated.std_errors, simulated.fan[0]
    else:
        errors, low, high = (figures[cells] for figures in normal_intervals(solvable, simulator, path))
    filed = unchanged.history[:, columns]
    return Forecast(
        estimate=solvable.estimate,
        variables=list(request.shown),
        dates=[timeline.label(row) for row in rows.tolist()],
        mode=DYNAMIC if dynamic.all() else MIXED if dynamic.any() else STATIC,
        values=values,
        std_errors=errors,
        low=low,
        high=high,
        actual=filed[rows],
        baseline=baseline[cells][:, :, 0] if request.changes else None,
        scenarios=[" ".join(change.span.text.split()) for change in request.changes],
        accuracy=_accuracies(unchanged, baseline, request),
        is_dated=timeline.kind == "time series",
        warnings=distinct([*solvable.warnings, *inputs.data.warnings]),
        rows=rows,
        history=_history(inputs, filed, rows),
        is_linear=system.is_linear,
        is_tracked=request.track,
        percent=request.percent,
        simulated=simulated,
    )


def _solved(solvable: Solvable, unchanged: Simulator, request: _Request) -> tuple[Simulator, Floats, Floats]:
    """The model under the scenario, its path, and the baseline. Without a scenario the two paths are one."""
    start = unchanged.conditions.fixed if request.track else None
    if request.changes:
        simulator, baseline = solvable.scenario(unchanged, request.changes, start)
        path = simulator.solve(solvable.coefficients, start=baseline[:, :, 0])
    else:
        simulator = unchanged
        path = baseline = simulator.solve(solvable.coefficients, start=start)
    if unchanged.schedule.forecast_rows.dynamic.any():
        solvable.warnings.extend(_doubts(solvable, unchanged))
    return simulator, path, baseline


def _doubts(solvable: Solvable, simulator: Simulator) -> list[Diagnostic]:
    """What makes a dynamic solution doubtful."""
    warnings = []
    if solvable.estimate is not None:
        warnings += disguised_lags(
            solvable.model, simulator.conditions.inputs.data, solvable.scope.dating.timeline
        )
    if simulator.is_plainly_linear:
        roots = simulator.dynamics(solvable.coefficients[:, 0]).roots()
        if is_explosive(roots):
            message = Message(
                "unstable", "the model is not stable: a root has modulus {modulus:.4g}", modulus=abs(roots[0])
            )
            warnings.append(Diagnostic(message))
    return warnings


def _accuracies(simulator: Simulator, baseline: Floats, request: _Request) -> dict[str, Accuracy]:
    """Of the baseline. One that tracks the data has none to speak of, nor has an instrument."""
    schedule, system, found = simulator.schedule, simulator.system, {}
    shown, is_dated = schedule.forecast_rows.shown, schedule.timeline.kind != "undated"
    before = schedule.previous[shown] if is_dated else np.full(shown.sum(), -1)
    for name, series in request.shown.items():
        column = system.number[series]
        filed = simulator.history[:, column]
        scores = accuracy(baseline[shown, column, 0], filed[schedule.rows[shown]], filed[before])
        if scores and column < system.unknown_count and not request.track:
            found[name] = scores
    return found


def _history(inputs: Inputs, filed: Floats, rows: Ints) -> History:
    timeline = inputs.timeline
    earlier = timeline.order[timeline.periods[timeline.order] < timeline.periods[rows[0]]]
    length = int(np.clip(len(rows), *_HISTORY))
    earlier = earlier[-length:] if timeline.kind == "time series" else earlier[:0]
    return History([timeline.label(row) for row in earlier.tolist()], filed[earlier])
