"""`genr time`, `genr dummy` and the other series that come from the dates."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from simeq_cli.errors import SimeqError, Span
from simeq_cli.expressions.series import Clock, Constant, Series
from simeq_cli.messages import Message, _
from simeq_cli.script.expressions import applied
from simeq_cli.script.terms import check_length
from simeq_cli.syntax.tree import Word

if TYPE_CHECKING:
    from simeq_cli.script.session import Session


def generate(session: Session, name: Word) -> None:
    """Make the series of `genr NAME`, over the whole range."""
    made = GENERATED[name.text](session, name)
    for each, series in made.items():
        session.scope.define(each, series, whole_range=True)


def _counter(session: Session, name: Word) -> dict[str, Series]:
    scope = session.scope
    return {name.text: scope.counting_rows(Clock(name.text, scope.dating, span=name.span), name.span)}


def _seasons(session: Session, name: Word) -> dict[str, Series]:
    scope = session.scope
    frequency = scope.dating.timeline.frequency if scope.source else 4
    if frequency not in (4, 12):
        message = Message("no-seasons", "seasonal dummies need quarterly or monthly data")
        raise SimeqError(message, hint=_("date them with setobs"))
    season = applied("%", Clock("period", scope.dating, span=name.span), Constant(frequency))
    prefix = "dq" if frequency == 4 else "dm"
    return {f"{prefix}{n + 1}": applied("==", season, Constant(n)) for n in range(frequency)}


def _units(session: Session, name: Word) -> dict[str, Series]:
    return _dummies(session, "du_", Clock("unit", session.dating, span=name.span), name.span)


def _periods(session: Session, name: Word) -> dict[str, Series]:
    return _dummies(session, "dt_", Clock("time", session.dating, span=name.span), name.span)


def _dummies(session: Session, prefix: str, counter: Series, span: Span) -> dict[str, Series]:
    levels = np.unique(session.values(counter)).tolist()
    check_length(len(levels), Word(prefix, span))
    return {f"{prefix}{n}": applied("==", counter, Constant(level)) for n, level in enumerate(levels, 1)}


GENERATED: dict[str, Callable[[Session, Word], dict[str, Series]]] = {
    "time": _counter,
    "index": _counter,
    "unit": _counter,
    "dummy": _seasons,
    "unitdum": _units,
    "timedum": _periods,
}
