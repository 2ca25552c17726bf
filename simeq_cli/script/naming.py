"""The names and ID numbers by which lists know their members."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

from simeq_cli.errors import SimeqError, Span
from simeq_cli.expressions.series import ONE, Clock, Lag, Series
from simeq_cli.messages import Message, _, did_you_mean
from simeq_cli.model.specification import CONST
from simeq_cli.script.library.values import SeriesList
from simeq_cli.script.scope import Reference, Scope
from simeq_cli.syntax.tree import Word

if TYPE_CHECKING:
    from simeq_cli.script.session import Session


def reference_to(session: Session, series: Series, span: Span) -> Reference | None:
    """How a list refers to a series; None if it has no name."""
    scope = session.scope
    if series is ONE:
        return Reference(Word(CONST, span))
    if series.name is not None and scope.series.get(series.name) is series:
        return Reference(Word(series.name, span))
    if isinstance(series, Lag) and (base := reference_to(session, series.inputs[0], span)):
        lagged = base._replace(lag=series.lag)
        return Reference(Word(lagged.name, span)) if scope.series.get(lagged.name) is series else lagged
    name = scope.name_of(series)
    if name is None:
        return None
    if scope.series.get(name) is series or isinstance(series, Clock):
        return Reference(Word(name, span))
    if name in scope.series and not session.callers:  # an earlier version, kept in an array or a bundle
        return Reference(Word(name, span))
    return Reference(Word(name, span), 0, series)


def references_to(session: Session, members: Iterable[Series], span: Span) -> tuple[Reference, ...]:
    """The members of a list, each once."""
    found = {}
    for series in members:
        reference = reference_to(session, series, span)
        if reference is None:
            message = Message("not-a-list-term", "only variables and lags can stand here")
            raise SimeqError(message, span, _("define it with `series` first"))
        found[reference.name, reference.series] = reference
    return tuple(found.values())


def passed_in_list(scope: Scope, name: str) -> Series | None:
    """A caller's series that is in a list of the function's, unless the function has one of that name."""
    if name in scope.series:
        return None
    for members in scope.lists.values():
        for member in members:
            if member.series is not None and member.name == name:
                return scope.resolve(member)
    return None


def member_named(session: Session, members: SeriesList, name: str) -> Series:
    """`L.x`."""
    named = {name_of(session, series): series for series in members.members}
    if name not in named:
        message = Message("unknown-member", "this list has no member '{name}'", name=name)
        raise SimeqError(message, hint=did_you_mean(name, named))
    return named[name]


def name_of(session: Session, series: Series) -> str:
    """The name of a series, or nothing if it has none."""
    reference = reference_to(session, series, session.line)
    return reference.name if reference else ""


def _numbering(session: Session) -> list[tuple[str, Scope]]:
    """The series of the script, then those of each function that is running."""
    scopes = [*session.callers, session.scope]
    return [(CONST, scopes[0]), *((name, scope) for scope in scopes for name in scope.numbered[1:])]


def number_of(session: Session, series: Series) -> int:
    """gretl's ID number of a series. A lag gets one when it is first asked for."""
    for number, (name, scope) in enumerate(_numbering(session)):
        if scope.series.get(name, ONE) is series:
            return number
    name = name_of(session, series)
    if not name or name in session.scope.series:
        raise SimeqError(Message("no-number", "this series has no ID number"))
    session.scope.add(name, series)
    return len(_numbering(session)) - 1


def numbered(session: Session, number: int) -> Series:
    """The series that has this ID number."""
    numbering = _numbering(session)
    if not 0 <= number < len(numbering):
        raise SimeqError(Message("unknown-number", "there is no variable number {number}", number=number))
    name, scope = numbering[number]
    return scope.series.get(name, ONE)
