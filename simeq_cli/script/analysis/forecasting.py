"""Puts together a system's forecasts and scenarios."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from simeq_cli.arrays import Floats, Ints
from simeq_cli.dynamics.disguised_lags import disguised_lags
from simeq_cli.dynamics.draws import Sampling, Simulated, draw, summarised
from simeq_cli.dynamics.forecast import DYNAMIC, MIXED, STATIC, Accuracy, Forecast, History, accuracy
from simeq_cli.dynamics.inputs import Inputs
from simeq_cli.dynamics.linear_dynamics import is_explosive
from simeq_cli.dynamics.linearisation import forecast_errors
from simeq_cli.dynamics.reach import ForecastRows, bridged, choose_rows
from simeq_cli.dynamics.relations import Relations
from simeq_cli.dynamics.scenarios import Change
from simeq_cli.dynamics.simulation import Simulator
from simeq_cli.dynamics.solution import error_root
from simeq_cli.errors import Diagnostic, OptionError, SimeqError
from simeq_cli.expressions.series import Series, walk
from simeq_cli.inference.distributions import two_sided_critical
from simeq_cli.messages import Message, _
from simeq_cli.model.resolver import Model, resolve
from simeq_cli.script.analysis.estimation import SystemAnalysis, as_list, distinct
from simeq_cli.script.analysis.experiments import (
    Solvable,
    default_variables,
    endogenous_named,
    instruments,
    read_scenarios,
)
from simeq_cli.script.plan import ForecastStep
from simeq_cli.script.scope import Scope

_MOST_DRAWS = 1_000_000
_MOST_CELLS = 100_000_000  # dates × variables × draws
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
    sampling = _sampling(analysis.model, draws, seed, disturbances)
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
    rows = choose_rows(inputs.timeline, solvable.sample(system, inputs), has_outcome, first, last)
    request = _Request(shown | instruments(changes), changes, track, percent, sampling)
    return _forecast(solvable, system, inputs, ForecastRows.of(rows, dynamic), request)


def _sampling(model: Model, draws: int | None, seed: int | None, disturbances: str | None) -> Sampling | None:
    if disturbances not in (None, "resampled", "normal"):
        raise OptionError(Message("bad-disturbances", "--disturbances must be resampled or normal"))
    if draws is None:
        if seed is not None or disturbances is not None:
            message = Message("needs-draws", "--seed and --disturbances go with --draws")
            raise OptionError(message, hint=_("add, for example, --draws 1000"))
        return None
    if not 2 <= draws <= _MOST_DRAWS:
        raise OptionError(Message("bad-draws", "--draws must lie between 2 and {limit}", limit=_MOST_DRAWS))
    if seed is not None and seed < 0:
        raise OptionError(Message("bad-seed", "--seed must not be negative"))
    if not model.equations:
        message = Message(
            "nothing-to-draw", "a model of identities alone has no disturbances or estimates to draw"
        )
        raise SimeqError(message, hint=_("leave out --draws"))
    return Sampling(draws, seed or 0, disturbances or "resampled")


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
    reach = _scripted_reach(step, solvable, system, inputs, is_lone)
    result = _forecast(solvable, system, inputs, reach, _Request(shown))
    if is_lone and not system.lags and len(system.relations) == 1 and system.is_linear:
        errors = _prediction_errors(
            solvable, solvable.baseline(system, inputs, reach, track=False), result.values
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
    errors: Floats = np.hypot(estimate.equations[0].std_error or 0.0, np.linalg.norm(spread, axis=1))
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
    regressors = [name for name in equation.regressors if name != equation.dependent]
    return resolve(
        alone, given=[series[name] for name in regressors if model.roles.is_endogenous(series[name])]
    )


def _scripted_reach(
    step: ForecastStep, solvable: Solvable, system: Relations, inputs: Inputs, is_lone: bool
) -> ForecastRows:
    """As in gretl, a lone equation is solved on from the end of its sample, whatever the first date, and a
    system that crosses that end carries on from its last static forecast."""
    timeline, sample = inputs.timeline, solvable.sample(system, inputs)
    periods, estimated = timeline.periods, timeline.periods[sample]
    is_later = periods > estimated.max()
    if step.first is not None:
        wanted = np.isin(
            np.arange(timeline.size), choose_rows(timeline, sample, is_later, step.first, step.last)
        )
    else:
        wanted = is_later if step.out_of_sample else inputs.data.flags(step.scope.sample)
        if (wanted & (periods >= estimated.min())).any():
            wanted = wanted & (periods >= estimated.min())  # earlier rows lack their lags
    if not wanted.any():
        message = Message("empty-forecast", "there are no rows to forecast")
        raise SimeqError(message, hint=_("shorten the estimation sample with smpl"))
    solved = wanted
    if is_lone and step.dynamic is not False and system.lags:
        solved = wanted | (is_later & (periods < periods[wanted].min()))
    rows = timeline.order[solved[timeline.order]]
    dynamic = is_later[rows] if step.dynamic is None else np.full(len(rows), step.dynamic)
    return ForecastRows(rows, dynamic, dynamic | (not is_lone), wanted[rows])


def _forecast(
    solvable: Solvable, system: Relations, inputs: Inputs, reach: ForecastRows, request: _Request
) -> Forecast:
    timeline, coefficients = inputs.timeline, solvable.coefficients
    reach = bridged(reach, system, inputs, solvable.warnings)
    simulator = unchanged = solvable.baseline(system, inputs, reach, request.track)
    start = unchanged.conditions.fixed if request.track else None
    if request.changes:
        simulator, baseline = solvable.scenario(unchanged, request.changes, start)
        path = simulator.solve(coefficients, start=baseline[:, :, 0])
    else:
        path = baseline = simulator.solve(coefficients, start=start)
    if reach.dynamic.any():
        solvable.warnings.extend(_doubts(solvable, unchanged))
    columns = [system.number[series] for series in request.shown.values()]
    cells = np.ix_(np.flatnonzero(reach.shown), np.array(columns))
    values, rows, dynamic = path[cells][:, :, 0], reach.rows[reach.shown], reach.dynamic[reach.shown]
    simulated = None
    if request.sampling is not None:
        paths = [(simulator, path), (unchanged, baseline)] if request.changes else [(simulator, path)]
        simulated = _simulated(solvable, request.sampling, paths, columns)
        errors, (_, low, high) = simulated.std_errors, simulated.fan[0]
    else:
        errors, low, high = (figures[cells] for figures in _normal_intervals(solvable, simulator, path))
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


def _normal_intervals(
    solvable: Solvable, simulator: Simulator, path: Floats
) -> tuple[Floats, Floats, Floats]:
    """The standard errors from the disturbances alone, and the ends of the intervals."""
    values, estimate = path[:, :, 0], solvable.estimate
    if estimate is None:
        unknown = np.full(values.shape, np.nan)
        return unknown, unknown, unknown
    errors = forecast_errors(simulator, path, solvable.coefficients, error_root(estimate.fitted))
    margins = two_sided_critical(estimate.options.coverage, None) * errors
    with np.errstate(invalid="ignore"):
        return errors, values - margins, values + margins


def _simulated(
    solvable: Solvable, sampling: Sampling, paths: list[tuple[Simulator, Floats]], columns: list[int]
) -> Simulated:
    """`paths` holds the forecast and then, under a scenario, the baseline. Both get the same draws."""
    estimate, (simulator, path) = solvable.estimate, paths[0]
    assert estimate is not None
    if path.size * sampling.draws > _MOST_CELLS:
        message = Message(
            "limit", "the draws would fill more than {limit:,} cells, the limit", limit=_MOST_CELLS
        )
        raise SimeqError(message, hint=_("ask for fewer draws or fewer dates"))
    coefficients, disturbances = draw(estimate.fitted, sampling, len(path))
    drawn, is_solved = [], np.ones(sampling.draws, dtype=bool)
    for solver, central in paths:
        solved = solver.solve(coefficients, disturbances, central[:, :, 0], strict=False)
        is_solved &= (np.isfinite(solved) | np.isnan(central)).all(axis=(0, 1))
        drawn.append(solved[np.ix_(np.flatnonzero(simulator.schedule.reach.shown), np.array(columns))])
    failed = int((~is_solved).sum())
    if sampling.draws - failed < 2:
        message = Message(
            "failed-draws",
            "{failed} of the {draws} draws have no solution",
            failed=failed,
            draws=sampling.draws,
        )
        raise SimeqError(message, hint=_("shorten the forecast, or leave out --draws"))
    if failed:
        message = Message(
            "failed-draws",
            "draws with no solution are left out: {failed} of {draws}; the bands may be too narrow",
            failed=failed,
            draws=sampling.draws,
        )
        hint = _("a draw fails where, say, a variable under a logarithm falls below zero")
        solvable.warnings.append(Diagnostic(message, hint=hint))
    scenario, *baseline = (values[:, :, is_solved] for values in drawn)
    return summarised(sampling, scenario, baseline[0] if baseline else None, estimate.options.coverage)


def _accuracies(simulator: Simulator, baseline: Floats, request: _Request) -> dict[str, Accuracy]:
    """Of the baseline. One that tracks the data has none to speak of, nor has an instrument."""
    schedule, system, found = simulator.schedule, simulator.system, {}
    shown, is_dated = schedule.reach.shown, schedule.timeline.kind != "undated"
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
    if timeline.covered is not None:
        earlier = earlier[timeline.covered[earlier]]
    length = int(np.clip(len(rows), *_HISTORY))
    earlier = earlier[-length:] if timeline.kind == "time series" else earlier[:0]
    return History([timeline.label(row) for row in earlier.tolist()], filed[earlier])
