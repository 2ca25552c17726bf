"""Policy experiments: other exogenous values, add-factors, variables held at their data, and targets."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from simeq_cli.arrays import Flags, Floats
from simeq_cli.dynamics.failures import held_without_data
from simeq_cli.dynamics.inputs import Inputs
from simeq_cli.dynamics.simulation import Conditions, Simulator
from simeq_cli.errors import Diagnostic, SimeqError, Span, located
from simeq_cli.expressions.formulas import formula
from simeq_cli.expressions.programs import cannot_follow
from simeq_cli.expressions.series import Lag, Series, columns_behind, ingredients, lacks_formula, sources
from simeq_cli.messages import Message, _, did_you_mean, listing


class Change(NamedTuple):
    """A line of a scenario. `kind` is set, adjust, hold or target."""

    kind: str
    name: str
    series: Series | None  # what the name stands for; None for the label of an equation
    value: Series | None
    instrument: tuple[str, Series] | None  # of a target, with its name
    first: str | None
    last: str | None
    span: Span


def tracking(simulator: Simulator, coefficients: Floats, warnings: list[Diagnostic]) -> Conditions:
    """The conditions with the add-factors that make the data solve every relation."""
    conditions, schedule = simulator.conditions, simulator.schedule
    add_factors = simulator.residuals(conditions.fixed[:, :, None], coefficients)
    is_unknown = ~np.isfinite(add_factors)
    if is_unknown.all():
        message = Message(
            "nothing-to-track", "--track needs the endogenous variables' data, and these dates have none"
        )
        raise SimeqError(message, hint=_("leave out --track, or choose dates that the data cover"))
    if is_unknown.any():
        position = int(np.argmax(is_unknown.any(axis=1)))
        relations = (
            simulator.system.relations[number].label for number in np.flatnonzero(is_unknown[position])
        )
        message = Message(
            "partly-tracked",
            "--track lacks data for {relations}, first in {date}; there the add-factors are zero",
            relations=listing(relations, most=4),
            date=schedule.timeline.label(int(schedule.rows[position])),
        )
        warnings.append(Diagnostic(message))
    return conditions._replace(add_factors=np.where(is_unknown, 0.0, add_factors))


class Experiment:
    """Turns a baseline's conditions into a scenario's. `baseline` is its path, positions × variables."""

    def __init__(self, simulator: Simulator, baseline: Floats, warnings: list[Diagnostic]) -> None:
        self._system, self._schedule, self._warnings = simulator.system, simulator.schedule, warnings
        self._timeline, self._roles = simulator.schedule.timeline, simulator.system.model.roles
        self._before, self._baseline = simulator.conditions, baseline
        self._periods = self._timeline.periods[self._schedule.rows]
        shown = self._periods[self._schedule.forecast_rows.shown]
        self._start, self._end = int(shown.min()), int(shown.max())

    def conditions(self, changes: Sequence[Change]) -> Conditions:
        """The changes apply in order. Without dates, one lasts for the whole forecast."""
        system, before = self._system, self._before
        # The past of an endogenous variable stays as it was, even where a formula defines it.
        unknowns = system.series[: system.unknown_count]
        inputs = before.inputs.changed({series: before.inputs.values(series) for series in unknowns})
        for change in changes:
            if change.kind == "set":
                with located(change.span):
                    inputs = self._set(change, changes, inputs)
        after = Conditions.of_data(system, self._schedule, inputs)._replace(
            add_factors=before.add_factors.copy()
        )
        actions = {"adjust": self._adjust, "hold": self._hold, "target": self._target}
        for change in changes:
            if change.kind != "set":
                with located(change.span):
                    actions[change.kind](change, self._during(change), after)
        return after

    def _during(self, change: Change, quiet: bool = False) -> Flags:
        """The rows of the timeline that a change covers."""
        timeline = self._timeline
        first = self._start if change.first is None else timeline.period_of(change.first)
        last = max(self._end, first) if change.last is None else timeline.period_of(change.last)
        if first > last or first > self._end or (last < self._start and change.kind != "set"):
            message = Message(
                "scenario-outside",
                "this scenario covers none of the forecast, which runs from {first} to {last}",
                first=timeline.period_label(self._start),
                last=timeline.period_label(self._end),
            )
            raise SimeqError(message)
        if first < self._start and not quiet:
            message = Message(
                "scenario-starts-early",
                "this scenario starts before the forecast, so its first effects are left out",
            )
            self._warnings.append(
                Diagnostic(message, change.span, _("start the forecast earlier, with --from"))
            )
        return (timeline.periods >= first) & (timeline.periods <= last)

    def _set(self, change: Change, changes: Sequence[Change], inputs: Inputs) -> Inputs:
        assert change.series is not None
        assert change.value is not None
        during = self._during(change)
        if self._roles.is_exogenous(change.series):
            self._check_exogenous(change, change.series, changes)
            if not self._roles.is_exogenous(change.value):
                message = Message(
                    "scenario-from-endogenous", "a scenario cannot be made from an endogenous variable"
                )
                raise SimeqError(
                    message, hint=_("a rule that responds to the model belongs in it, as an identity")
                )
        else:
            is_free = during & np.isin(self._timeline.periods, self._periods)
            for other in changes:
                if other.kind == "hold" and other.series is change.series:
                    is_free &= ~self._during(other, quiet=True)
            if is_free.any() or not any(other.kind == "hold" for other in changes):
                message = Message(
                    "scenario-on-endogenous",
                    "{name} is determined by the model, so a scenario cannot set it",
                    name=change.name,
                )
                hint = _(
                    "set an exogenous variable, or add `hold {name}` for the same dates", name=change.name
                )
                raise SimeqError(message, hint=hint)
        return _assigned(inputs, change.series, change.value, during)

    def _check_exogenous(self, change: Change, series: Series, changes: Sequence[Change]) -> None:
        system, closed = self._system, self._roles.closed
        entering = [series for series, lag in system.arguments.inputs.values()] + system.series[
            system.unknown_count :
        ]
        in_formulas = [other.value for other in changes if other.value is not None and other is not change]
        if not any(series in sources(part, closed) for part in (*entering, *in_formulas)):
            message = Message(
                "scenario-without-effect",
                "{name} does not enter the model, so this scenario would change nothing",
                name=change.name,
            )
            raise SimeqError(message)
        changed = {other.series for other in changes if other.kind == "set" and other.series}
        for node in ingredients([*entering, *in_formulas], closed | changed):
            if lacks_formula(node) and series in sources(node, closed):
                raise cannot_follow(node)
        # An earlier change to a series made from this one would hide this change from it.
        for other in changes[: changes.index(change)]:
            if (
                other.kind == "set"
                and other.series
                and series in sources(other.series, closed) - {other.series}
            ):
                message = Message(
                    "scenario-order",
                    "{derived} is made from {name}, so its scenario must come second",
                    derived=other.name,
                    name=change.name,
                )
                raise SimeqError(message)
        if series not in closed:
            self._warnings += _left_behind(change, series, entering, closed | changed)

    def _adjust(self, change: Change, during: Flags, after: Conditions) -> None:
        assert change.value is not None
        rows = self._schedule.rows
        amounts = self._with_baseline(after.inputs).values(change.value)[rows]
        self._check_known(amounts, during[rows])
        after.add_factors[during[rows], self._relation(change)] += amounts[during[rows]]

    def _hold(self, change: Change, during: Flags, after: Conditions) -> None:
        relation, positions = self._relation(change), during[self._schedule.rows]
        variable = self._system.number.get(
            change.series or Series(), self._system.relations[relation].unknown
        )
        assert variable is not None
        is_repeated = after.is_dropped[:, relation]
        self._check_free(variable, positions & ~is_repeated, after)
        if (gaps := positions & np.isnan(after.fixed[:, variable])).any():
            raise held_without_data(self._system.names[variable], self._date(gaps))
        after.is_dropped[positions, relation] = after.is_fixed[positions, variable] = True

    def _target(self, change: Change, during: Flags, after: Conditions) -> None:
        system, rows = self._system, self._schedule.rows
        assert change.series is not None
        assert change.value is not None
        assert change.instrument is not None
        variable, instrument = system.number[change.series], system.number[change.instrument[1]]
        if any(number == instrument and lag < 0 for number, lag in system.arguments.lagged.values()):
            message = Message(
                "instrument-with-lead",
                "the model holds a lead of {name}, so it cannot be solved for date by date",
                name=system.names[instrument],
            )
            raise SimeqError(message, hint=_("choose another instrument"))
        positions = during[rows]
        self._check_free(variable, positions, after)
        if not after.is_fixed[positions, instrument].all():
            message = Message(
                "instrument-twice",
                "{name} is the instrument of two targets at once, and can meet only one",
                name=system.names[instrument],
            )
            raise SimeqError(
                message, hint=_("give each target an instrument of its own, or dates of its own")
            )
        values = _assigned(self._with_baseline(after.inputs), change.series, change.value, during).values(
            change.series
        )
        self._check_known(values[rows], positions)
        after.fixed[positions, variable] = values[rows][positions]
        after.is_fixed[positions, variable], after.is_fixed[positions, instrument] = True, False

    def _relation(self, change: Change) -> int:
        """The relation that goes by a name: its own, or that of the variable behind its left side."""
        system = self._system
        written = [(n, r) for n, r in enumerate(system.relations) if r.kind != "definition"]
        found = [number for number, relation in written if relation.name == change.name]
        if not found and change.series is not None:
            found = [number for number, relation in written if change.series in relation.determines]
        if not found:
            found = [n for n, relation in enumerate(system.relations) if change.series in relation.determines]
        if len(found) == 1:
            return found[0]
        names = [system.relations[number].name for number in found] or [r.name for r in system.relations]
        if found:
            message = Message(
                "ambiguous-relation", "several relations have {name} on the left", name=change.name
            )
            raise SimeqError(
                message, hint=_("label the equations, as in `equation demand: …`, and use the label")
            )
        message = Message("unknown-relation", "no relation goes by the name {name}", name=change.name)
        hint = _("the relations are {names}", names=listing(names))
        raise SimeqError(message, hint=did_you_mean(change.name, names) or hint)

    def _with_baseline(self, inputs: Inputs) -> Inputs:
        """In a formula for an add-factor or a target, an endogenous variable stands for its baseline."""
        solved = {}
        for number, series in enumerate(self._system.series[: self._system.unknown_count]):
            solved[series] = inputs.values(series).copy()
            solved[series][self._schedule.rows] = self._baseline[:, number]
        return inputs.changed(solved)

    def _check_free(self, variable: int, positions: Flags, after: Conditions) -> None:
        if (clashes := positions & after.is_fixed[:, variable]).any():
            message = Message(
                "fixed-twice",
                "{name} is already held or has a target in {date}",
                name=self._system.names[variable],
                date=self._date(clashes),
            )
            raise SimeqError(message, hint=_("give the two lines different dates, with from and to"))

    def _check_known(self, values: Floats, positions: Flags) -> None:
        if (gaps := positions & np.isnan(values)).any():
            raise SimeqError(
                Message("scenario-missing", "this formula has no value in {date}", date=self._date(gaps))
            )

    def _date(self, positions: Flags) -> str:
        return self._timeline.label(int(self._schedule.rows[np.argmax(positions)]))


def _assigned(inputs: Inputs, series: Series, value: Series, during: Flags) -> Inputs:
    """The inputs with a series set by a formula. One that holds the series' own past goes date by date."""
    periods = inputs.timeline.periods
    lags = (node for node in sources(value) if isinstance(node, Lag))
    is_recursive = any(series in sources(lag) for lag in lags)
    steps = (
        (during & (periods == period) for period in np.unique(periods[during])) if is_recursive else [during]
    )
    for rows in steps:
        inputs = inputs.changed({series: np.where(rows, inputs.values(value), inputs.values(series))})
    return inputs


def _left_behind(
    change: Change, series: Series, entering: Sequence[Series], stop: set[Series]
) -> list[Diagnostic]:
    """A scenario on r = R/100 moves neither R nor what else is made from R."""
    behind = columns_behind(series) - stop
    twins = [other for other in entering if behind and behind <= columns_behind(other, stop)]
    if not twins:
        return []
    source = listing(sorted(column.name for column in behind))
    message = Message(
        "scenario-leaves-twin",
        "{name} is made from {source}, which also enters as {others}; that is left unchanged",
        name=change.name,
        source=source,
        others=listing(dict.fromkeys(formula(twin, lambda node: node.name) for twin in twins)),
    )
    hint = _("set {source} instead, or define the rest from {name}", source=source, name=change.name)
    return [Diagnostic(message, change.span, hint)]
