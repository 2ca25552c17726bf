"""Policy scenarios: other values for exogenous series, and so for every series made from them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from simeq_cli.arrays import Ints
from simeq_cli.data.dataset import Dataset
from simeq_cli.data.timeline import Timeline
from simeq_cli.dynamics.feedback import Feedback
from simeq_cli.errors import Diagnostic, SimeqError, Span, located
from simeq_cli.expressions.series import Lag, Series, columns_behind, sources
from simeq_cli.phrases import listing


class Change(NamedTuple):
    name: str
    target: Series
    value: Series
    first: str | None
    last: str | None
    span: Span


def changed_data(
    data: Dataset,
    changes: Sequence[Change],
    feedback: Feedback,
    timeline: Timeline,
    rows: Ints,
    warnings: list[Diagnostic],
) -> Dataset:
    """The data after each change in turn. Without dates, a change lasts for the whole forecast."""
    start, end = int(timeline.periods[rows].min()), int(timeline.periods[rows].max())
    entering = list(dict.fromkeys(series for form in feedback.exogenous for series, _ in form))
    reaching = set().union(*(sources(series, feedback.driven) for series in entering))
    # The past of an endogenous variable stays as it was, even where a formula defines it.
    replaced = {series: data.values(series) for series in feedback.driven & reaching}
    for change in changes:
        with located(change.span):
            _check(change, feedback, reaching)
            first = start if change.first is None else timeline.period_of(change.first)
            last = max(end, first) if change.last is None else timeline.period_of(change.last)
            if first > last or first > end:
                span = f"{timeline.period_label(start)} to {timeline.period_label(end)}"
                raise SimeqError(f"this scenario covers none of the forecast, which runs from {span}")
        if first < start:
            message = "this scenario starts before the forecast, so its first effects are left out"
            warnings.append(Diagnostic(message, change.span, "start the forecast earlier, with --from"))
        warnings += _left_behind(change, entering, {*feedback.driven, *(c.target for c in changes)})
        during = (timeline.periods >= first) & (timeline.periods <= last)
        values = np.where(during, data.values(change.value), data.values(change.target))
        # An earlier change to a series made from this one would hide this change from it.
        if clash := next(
            (c for c in changes if c.target in replaced and change.target in sources(c.target) - {c.target}),
            None,
        ):
            message = f"{clash.name} is made from {change.name}, so its scenario must come second"
            raise SimeqError(message, change.span)
        replaced[change.target] = values
        data = data.changed(replaced)
    return data


def _left_behind(change: Change, entering: Sequence[Series], stop: set[Series]) -> list[Diagnostic]:
    """A scenario on r = R/100 moves neither R nor what else is made from R."""
    behind = columns_behind(change.target) - stop
    twins = [series for series in entering if behind and behind <= columns_behind(series, stop)]
    if not twins:
        return []
    names = listing(dict.fromkeys((s.inputs[0] if isinstance(s, Lag) else s).name or "a term" for s in twins))
    source = listing(sorted(column.name for column in behind))
    message = f"{change.name} is made from {source}, which also enters as {names}; that is left unchanged"
    return [Diagnostic(message, change.span, f"set {source} instead, or define the rest from {change.name}")]


def _check(change: Change, feedback: Feedback, reaching: set[Series]) -> None:
    if not feedback.driven.isdisjoint(sources(change.target)):
        raise SimeqError(
            f"{change.name} is determined by the model, so a scenario cannot set it",
            hint="set an exogenous variable",
        )
    if not feedback.driven.isdisjoint(sources(change.value)):
        hint = "a rule that responds to the model belongs in it, as an identity"
        raise SimeqError("a scenario cannot be made from an endogenous variable", hint=hint)
    if change.target not in reaching:
        raise SimeqError(f"{change.name} does not enter the model, so this scenario would change nothing")
