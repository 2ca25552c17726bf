"""What forecasts and multipliers share: the model to solve, and the variables to show."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from simeq_cli.arrays import Floats, Ints
from simeq_cli.dynamics.blocks import check_complete
from simeq_cli.dynamics.forecast_rows import ForecastRows, Schedule, complete_rows, extended_to
from simeq_cli.dynamics.inputs import Inputs
from simeq_cli.dynamics.relations import Relations
from simeq_cli.dynamics.solution import check_estimated, check_solvable
from simeq_cli.errors import Diagnostic, SimeqError
from simeq_cli.expressions.series import Column, Series
from simeq_cli.inference.results import Estimate
from simeq_cli.messages import Message, Text, _, did_you_mean, listing
from simeq_cli.model.resolver import Model
from simeq_cli.script.analysis.estimation import SystemAnalysis
from simeq_cli.script.scope import Scope

if TYPE_CHECKING:
    from simeq_cli.dynamics.scenarios import Change
    from simeq_cli.dynamics.simulation import Simulator


class Solvable(NamedTuple):
    """A model with its estimate, if it has anything to estimate, and the data in force."""

    model: Model
    estimate: Estimate | None
    scope: Scope
    warnings: list[Diagnostic]

    @classmethod
    def of(cls, analysis: SystemAnalysis, method: str | None, given: dict[str, Any]) -> Solvable:
        model, scope = analysis.model, analysis.case.scope
        if not model.equations:
            analysis.source()
            warnings = [*analysis.plan.warnings, *model.warnings]
            if method:
                message = Message(
                    "unused-option", "--method has no effect: the model has nothing to estimate"
                )
                warnings.append(Diagnostic(message))
            return cls(model, None, scope, warnings)
        if not model.nonlinear:
            check_solvable(analysis.identification(model, False))
        estimate = analysis.estimate(method, **given)
        check_estimated(estimate.fitted)
        estimate.options.refuse_for_solving()
        if estimate.options.absorb:
            model = estimate.fitted.problem.model  # without the terms that the effects swallow
        return cls(model, estimate, scope, list(estimate.warnings))

    @property
    def coefficients(self) -> Floats:
        """As one column."""
        return np.zeros((0, 1)) if self.estimate is None else self.estimate.fitted.coefficients[:, None]

    def relations(
        self, shown: Mapping[str, Series], changes: Sequence[Change], controls: Mapping[str, Series]
    ) -> Relations:
        """The relations with every variable that is shown, fixed or solved for."""
        roles, wanted, controls = self.model.roles, dict(shown), dict(controls)
        for change in changes:
            if change.kind != "adjust" and change.series and roles.is_endogenous(change.series):
                wanted.setdefault(change.name, change.series)
        controls |= instruments(changes)
        system = Relations(self.model, wanted, controls)
        check_complete(system)
        return system

    def inputs(self, system: Relations, dates: Sequence[str | None] = (), more: int = 0) -> Inputs:
        """The data, made long enough for the latest of these dates and `more` periods after it."""
        assert self.scope.source is not None
        data, timeline = self.scope.source.rows("forecast"), self.scope.dating.timeline
        data.load([*system.series, *(series for series, lag in system.arguments.inputs.values())])
        if self.estimate is None:
            self.warnings.extend([*data.table.warnings, *timeline.warnings])
            self.warnings.extend(timeline.lag_warnings if system.lags else [])
        else:
            self.estimate.options.refuse_for_forecast()
        if timeline.fault and any(dates):
            raise SimeqError(*timeline.fault)
        periods = [timeline.period_of(date) + more for date in dates if date is not None]
        return Inputs(data, extended_to(timeline, max(periods)) if periods else timeline, self.model.roles)

    def sample(self, system: Relations, inputs: Inputs) -> Ints:
        """The rows of the estimate or, if there is none, those that `smpl` leaves and that lack nothing."""
        if self.estimate is not None:
            return self.estimate.fitted.problem.sample.need_rows(_("a forecast")).positions
        among = inputs.data.flags(self.scope.sample)
        if not among.any():
            raise SimeqError(
                Message("empty-sample", "the sample is empty: no row meets the conditions of smpl")
            )
        return complete_rows(system, inputs, np.pad(among, (0, inputs.timeline.size - len(among))))

    def baseline(
        self, system: Relations, inputs: Inputs, forecast_rows: ForecastRows, track: bool
    ) -> Simulator:
        from simeq_cli.dynamics.simulation import Conditions, Simulator

        schedule = Schedule(forecast_rows, system.lags, inputs.timeline)
        simulator = Simulator(system, schedule, Conditions.of_data(system, schedule, inputs))
        if not track:
            return simulator
        from simeq_cli.dynamics.scenarios import tracking

        return simulator.under(tracking(simulator, self.coefficients, self.warnings))

    def scenario(
        self, baseline: Simulator, changes: Sequence[Change], start: Floats | None
    ) -> tuple[Simulator, Floats]:
        """The model under the changes, and the baseline's path, which is NaN where it has no solution."""
        from simeq_cli.dynamics.scenarios import Experiment

        try:
            path = baseline.solve(self.coefficients, start=start)
        except SimeqError as error:
            from simeq_cli.dynamics.failures import MISSING_VALUE

            path = baseline.solve(self.coefficients, start=start, strict=False)
            fault = error.diagnostics[0]
            if fault.kind != MISSING_VALUE:  # a scenario is often there to supply what is missing
                message = Message("no-baseline", "the baseline is incomplete: {cause}", cause=fault.cause)
                self.warnings.append(Diagnostic(message, fault.span))
        return baseline.under(Experiment(baseline, path[:, :, 0], self.warnings).conditions(changes)), path


def default_variables(model: Model, levels: bool = True) -> dict[str, Series]:
    """The endogenous variables that have names. With `levels`, C comes in beside a term such as log(C).

    Terms written in place are shown only where the model is linear in them. A non-linear model also shows
    the C behind a named `l_C`.
    """
    series, roles, found = model.specification.series, model.roles, {}
    listed = [name for name in model.specification.endog or () if name in roles.declared]
    endogenous = set(model.endogenous)
    for name in (*listed, *model.endogenous):
        if levels and (level := roles.level(name)):
            found[roles.name(name)] = level
        if series[name].name:
            is_shown = levels or name in endogenous
        else:
            is_shown = name in roles.behind and name in endogenous and not model.nonlinear
        if is_shown:
            found[name] = series[name]
    if levels and model.nonlinear:
        for name in model.endogenous:
            column = roles.behind.get(name)
            if series[name].name and isinstance(column, Column) and column not in found.values():
                found.setdefault(column.name, column)
    return found


def endogenous_named(
    names: Sequence[str], known: Mapping[str, Series], model: Model, scope: Scope
) -> dict[str, Series]:
    """What `--endogenous` asks for: any of `known`, a term, or a series made from endogenous ones."""
    terms = {name: model.specification.series[name] for name in model.endogenous}
    found = {}
    for name in split_names(names, [*known, *terms]):
        series = known.get(name) or terms.get(name) or scope.series.get(name)
        if series is None or (name not in known and model.roles.delay(series) != 0):
            message = Message(
                "not-endogenous", "'{name}' is not among the model's endogenous variables", name=name
            )
            raise SimeqError(message, hint=names_hint(name, list(known)))
        found[name] = series
    return found


def split_names(given: Sequence[str], known: Sequence[str]) -> list[str]:
    """The names in options that may each hold several, with commas between them."""
    names = []
    for text in given:
        names += [text] if text in known else [name.strip() for name in text.split(",")]
    return list(dict.fromkeys(names))


def names_hint(name: str, known: Sequence[str]) -> Text | None:
    if not known:
        return None
    return did_you_mean(name, known) or _("they are {names}", names=listing(known, most=30))


def instruments(changes: Sequence[Change]) -> dict[str, Series]:
    """The exogenous variables that targets are met by."""
    return {change.instrument[0]: change.instrument[1] for change in changes if change.instrument}
