"""Policy scenarios: other values for exogenous series, and so for every series made from them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from simeq_cli.arrays import Floats, Ints
from simeq_cli.data.dataset import Dataset
from simeq_cli.data.series import Series, sources
from simeq_cli.data.timeline import Timeline
from simeq_cli.dynamics.feedback import Feedback
from simeq_cli.errors import Diagnostic, SimeqError, Span, located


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
    reaching = set().union(*(sources(series) for form in feedback.exogenous for series, _ in form))
    replaced: dict[Series, Floats] = {}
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
