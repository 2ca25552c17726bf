"""Puts together a system's multipliers: from its matrices if it is linear, and otherwise along a baseline."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from simeq_cli import limits
from simeq_cli.arrays import Floats
from simeq_cli.data.dataset import Dataset
from simeq_cli.dynamics.disguised_lags import disguised_lags
from simeq_cli.dynamics.forecast_rows import ForecastRows, choose_rows, units_of
from simeq_cli.dynamics.impulses import baseline_variables, exogenous_lags
from simeq_cli.dynamics.inputs import Inputs
from simeq_cli.dynamics.linear_dynamics import LinearDynamics, is_stable
from simeq_cli.dynamics.multipliers import (
    Baseline,
    Impulse,
    Multipliers,
    Response,
    interim_effects,
    long_run,
    paths,
)
from simeq_cli.dynamics.relations import Relations
from simeq_cli.errors import OptionError, SimeqError
from simeq_cli.expressions.series import Series, sources
from simeq_cli.messages import Message, _
from simeq_cli.script.analysis.estimation import SystemAnalysis, as_list, distinct
from simeq_cli.script.analysis.experiments import (
    Solvable,
    default_variables,
    endogenous_named,
    instruments,
    names_hint,
    split_names,
)
from simeq_cli.script.analysis.scenario_lines import read_scenarios

if TYPE_CHECKING:
    from simeq_cli.dynamics.scenarios import Change


class _Request(NamedTuple):
    horizon: int
    exogenous: list[str]
    endogenous: list[str]
    first: str | None
    changes: Sequence[Change]
    track: bool
    percent: bool


def multipliers(
    analysis: SystemAnalysis,
    method: str | None,
    *,
    horizon: int = 10,
    exogenous: Sequence[str] | str = (),
    endogenous: Sequence[str] | str = (),
    first: int | str | None = None,
    scenarios: Sequence[str] | str = (),
    track: bool = False,
    percent: bool = False,
    **given: Any,
) -> Multipliers:
    """The keywords are the flags of `simeq multipliers`; those in `given` are the estimate's."""
    if not 0 <= horizon <= limits.HORIZON:
        raise OptionError(
            Message("bad-horizon", "--horizon must lie between 0 and {limit}", limit=limits.HORIZON)
        )
    analysis.source()
    analysis.model.check_no_leads(_("a multiplier"))
    changes = read_scenarios(as_list(scenarios), analysis)
    start = None if first is None else str(first)
    request = _Request(horizon, as_list(exogenous), as_list(endogenous), start, changes, track, percent)
    solvable = Solvable.of(analysis, method, given)
    model, content = solvable.model, analysis.source().content
    data = content if isinstance(content, Dataset) else None
    if data is not None and solvable.estimate is not None:
        solvable.warnings.extend(disguised_lags(model, data, solvable.scope.dating.timeline))
    if not (model.nonlinear or start or changes or track or percent):
        known = default_variables(model, levels=False)
        shown = endogenous_named(request.endogenous, known, model, solvable.scope) or known
        system = solvable.relations(shown, (), {})
        if system.is_linear:
            return _linear(
                solvable, system, shown, request, lambda scalar: data.values(scalar)[0] if data else np.nan
            )
    return _along_baseline(solvable, request)


def _linear(
    solvable: Solvable,
    system: Relations,
    shown: dict[str, Series],
    request: _Request,
    value_of: Callable[[Series], float],
) -> Multipliers:
    estimate = solvable.estimate
    dynamics = LinearDynamics(system, solvable.coefficients[:, 0], value_of)
    root = np.full((0, 1), np.nan) if estimate is None else estimate.fitted.root
    inputs, closed = system.arguments.inputs.values(), solvable.model.roles.closed
    impulses = exogenous_lags(inputs, closed, _namer(solvable), value_of, solvable.warnings)
    columns, roots = [system.number[series] for series in shown.values()], dynamics.roots()
    found: dict[str, dict[str, Response]] = {"interim": {}, "cumulative": {}, "long_run": {}}
    for name in _chosen(request.exogenous, list(impulses)):
        if min(impulses[name], default=0) < 0:
            raise _lead_fault(name)
        responses = [*paths(dynamics, impulses[name], request.horizon, root)]
        if is_stable(roots):
            responses.append(long_run(dynamics, impulses[name], root))
        for kind, response in zip(found, responses, strict=False):
            errors = response.std_errors if estimate else np.full(response.estimates.shape, np.nan)
            found[kind][name] = Response(response.estimates, errors).of(columns)
    intervals = _bootstrapped(solvable, dynamics, impulses, found, columns, value_of)
    return Multipliers(
        estimate,
        list(shown),
        roots,
        is_stable(roots),
        found["interim"],
        found["cumulative"],
        found["long_run"] if is_stable(roots) else None,
        not system.lags and all(lags.keys() == {0} for lags in impulses.values()),
        distinct(solvable.warnings),
        intervals=intervals,
    )


def _bootstrapped(
    solvable: Solvable,
    dynamics: LinearDynamics,
    impulses: dict[str, dict[int, Floats]],
    found: dict[str, dict[str, Response]],
    columns: list[int],
    value_of: Callable[[Series], float],
) -> dict[tuple[str, str], tuple[Floats, Floats]]:
    """Under --bootstrap, the percentile intervals. Its errors take the place of those in `found`."""
    estimate, intervals = solvable.estimate, {}
    if estimate is None or estimate.bootstrap is None:
        return {}
    replicas = [LinearDynamics(dynamics.system, row, value_of) for row in estimate.bootstrap.coefficients]
    for name, interim in found["interim"].items():
        impulse: Impulse = impulses[name]
        each = np.array(
            [interim_effects(one, impulse, len(interim.estimates) - 1)[:, columns] for one in replicas]
        )
        drawn = {"interim": each, "cumulative": each.cumsum(axis=1)}
        if name in found["long_run"]:
            no_errors = estimate.fitted.root[:, :0]
            drawn["long_run"] = np.array(
                [long_run(one, impulse, no_errors).estimates[columns] for one in replicas]
            )
        for kind, values in drawn.items():
            estimates = found[kind][name].estimates
            errors, low, high = estimate.bootstrap.spread(values, estimates, estimate.options.coverage)
            found[kind][name], intervals[kind, name] = Response(estimates, errors), (low, high)
    return intervals


def _along_baseline(solvable: Solvable, request: _Request) -> Multipliers:
    from simeq_cli.dynamics.baseline_multipliers import BaselineMultipliers

    model, estimate = solvable.model, solvable.estimate
    known = default_variables(model) | instruments(request.changes)
    shown = endogenous_named(request.endogenous, known, model, solvable.scope) or known
    unknowns = {name: series for name, series in shown.items() if name not in instruments(request.changes)}
    controls = _controls(solvable, solvable.relations(unknowns, request.changes, {}), request)
    system = solvable.relations(unknowns, request.changes, controls)
    inputs = solvable.inputs(system, [request.first], more=request.horizon)
    forecast_rows = _baseline_rows(solvable, system, inputs, request)
    simulator = solvable.baseline(system, inputs, forecast_rows, request.track)
    if request.changes:
        simulator = solvable.scenario(simulator, request.changes, None)[0]
    numbers = [[system.number[series] for series in named.values()] for named in (controls, shown)]
    found = BaselineMultipliers(simulator, solvable.coefficients, numbers[0], numbers[1], request.percent)
    errors, ends = np.full(found.estimates.shape, np.nan), None
    if estimate is not None and estimate.bootstrap is not None:
        drawn = found.at(estimate.bootstrap.coefficients.T)
        errors, *ends = estimate.bootstrap.spread(drawn, found.estimates, estimate.options.coverage)
    elif estimate is not None:
        errors = found.std_errors(estimate.fitted.root)
    responses: dict[str, dict[str, Response]] = {"interim": {}, "cumulative": {}}
    intervals = {}
    for row, kind in enumerate(responses):
        for column, name in enumerate(controls):
            responses[kind][name] = Response(found.estimates[row, column], errors[row, column])
            if ends is not None:
                intervals[kind, name] = ends[0][row, column], ends[1][row, column]
    dates = [inputs.timeline.label(row) for row in forecast_rows.rows.tolist()]
    texts = [" ".join(change.span.text.split()) for change in request.changes]
    baseline = Baseline(dates, texts, request.track, request.percent)
    interim, cumulative, warnings = responses["interim"], responses["cumulative"], distinct(solvable.warnings)
    return Multipliers(
        estimate, list(shown), [], None, interim, cumulative, None, False, warnings, baseline, intervals
    )


def _controls(solvable: Solvable, system: Relations, request: _Request) -> dict[str, Series]:
    """The exogenous variables to differentiate by. Any series behind the model's inputs will do."""
    closed, name_of = solvable.model.roles.closed, _namer(solvable)
    inputs = [series for series, lag in system.arguments.inputs.values()]
    usual = {name_of(series) or "": series for series in baseline_variables(inputs, closed)}
    entering = {node for series in inputs for node in sources(series, closed)}
    possible = {name: series for name, series in solvable.scope.series.items() if series in entering} | usual
    controls = usual
    if request.exogenous:
        controls = {name: possible[name] for name in _chosen(request.exogenous, list(possible))}
    for name, series in controls.items():
        if inner := [
            other for other in controls if other != name and controls[other] in sources(series, closed)
        ]:
            message = Message("nested-exogenous", "{name} is made from {source}", name=name, source=inner[0])
            raise SimeqError(message, hint=_("ask for their multipliers one at a time"))
    for series, lag in system.arguments.inputs.values():
        for name, control in controls.items():
            if lag < 0 and control in sources(series, closed):
                raise _lead_fault(name)
    return controls


def _baseline_rows(solvable: Solvable, system: Relations, inputs: Inputs, request: _Request) -> ForecastRows:
    """By default the baseline starts after the sample, or as late as leaves the horizon within the data."""
    timeline, sample = inputs.timeline, solvable.sample(system, inputs)
    units = 0 if timeline.units is None else len(np.unique(timeline.units[sample]))
    # One country of a wide file is a time series, though the file is a panel.
    if timeline.kind == "panel" and not (timeline.is_turned and units == 1):
        message = Message("panel-baseline", "multipliers along a baseline need one time series, not a panel")
        raise SimeqError(message, hint=_("use `simeq forecast --scenario`, which solves each unit"))
    periods = timeline.periods[sample]
    start = max(min(periods.max() + 1, timeline.last_period - request.horizon), periods.min())
    first = request.first or timeline.period_label(int(start))
    last = timeline.period_label(timeline.period_of(first) + request.horizon)
    no_outcomes = np.zeros(timeline.size, dtype=bool)
    rows = choose_rows(timeline, sample, no_outcomes, first, last, units_of(timeline, sample))
    if len(rows) <= request.horizon:
        message = Message(
            "short-baseline", "the data lack some of the rows from {first} to {last}", first=first, last=last
        )
        raise SimeqError(message, hint=_("choose another --from, or a shorter --horizon"))
    return ForecastRows.of(rows, dynamic=True)


def _namer(solvable: Solvable) -> Callable[[Series], str | None]:
    known, scope = (
        {series: name for name, series in solvable.model.specification.series.items()},
        solvable.scope,
    )

    def name_of(series: Series) -> str | None:
        name = known.get(series) or scope.name_of(series)
        is_superseded = series not in known and scope.series.get(name or "", series) is not series
        return f"original {name}" if is_superseded else name

    return name_of


def _chosen(wanted: Sequence[str], known: Sequence[str]) -> list[str]:
    names = split_names(wanted, known)
    for name in names:
        if name not in known:
            message = Message(
                "not-exogenous", "'{name}' is not among the model's exogenous variables", name=name
            )
            raise SimeqError(message, hint=names_hint(name, known))
    return names or list(known)


def _lead_fault(name: str) -> SimeqError:
    message = Message(
        "exogenous-lead",
        "the model holds a lead of {name}, so its effects start before it changes",
        name=name,
    )
    return SimeqError(
        message, hint=_("choose other variables with --exogenous, or use `simeq forecast --scenario`")
    )
