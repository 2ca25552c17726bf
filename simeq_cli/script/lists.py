"""Lists of variables: wildcards, ranges, set operations, and the names and numbers of their members."""

from __future__ import annotations

from collections.abc import Iterable
from fnmatch import fnmatchcase
from typing import TYPE_CHECKING

from simeq_cli.errors import SimeqError, Span
from simeq_cli.expressions.series import ONE, Clock, Lag, Series
from simeq_cli.messages import Message, _, did_you_mean
from simeq_cli.model.specification import CONST
from simeq_cli.script.expressions import is_outside_graph
from simeq_cli.script.library.values import SeriesList, converted
from simeq_cli.script.scope import NotYetKnown, Reference, Scope
from simeq_cli.script.terms import check_length, references
from simeq_cli.syntax.tree import Call, Expression, Literal, Operation, Terms, Word

if TYPE_CHECKING:
    from simeq_cli.script.session import Session

_SET_OPERATORS = ("neg", "&&", "||", "^")


def members_of(session: Session, terms: Terms) -> list[Reference]:
    """The variables that some terms stand for. A set operation acts on all that stands before it."""
    members: list[Reference] = []
    for term in terms:
        if isinstance(term, Operation) and term.operator in _SET_OPERATORS:
            members = _operated(session, members, term)
        else:
            members += _term(session, term)
        check_length(len(members), term)
    return members


def expansion(session: Session, term: Expression) -> list[Reference] | None:
    """The variables of a wildcard, a range, or an expression whose value is a list; else None."""
    from simeq_cli.script.evaluation import evaluate
    from simeq_cli.script.factors import text_column

    scope = session.scope
    if isinstance(term, Literal) and term.kind == "wildcard":
        return _matching(scope, term)
    if isinstance(term, Operation) and term.operator == "..":
        return _between(scope, term)
    name = term.callee.text if isinstance(term, Call) else term[0]
    if name in scope.lists or not is_outside_graph(term, scope):
        return None
    if isinstance(term, Call) and name == "dummify" and len(term.arguments) == 1:
        factor = term.arguments[0]
        if isinstance(factor, Word) and text_column(scope, Reference(factor)):
            return [Reference(factor)]  # in a model, it stands for its dummies
    value = evaluate(term, session)
    if isinstance(value, Series):
        return [
            reference_to(session, value, term.span) or Reference(Word(term.span.text, term.span), 0, value)
        ]
    members = converted(value, "list", session)
    assert isinstance(members, SeriesList)
    return list(references_to(session, members.members, term.span))


def _term(session: Session, term: Expression) -> list[Reference]:
    scope = session.scope
    if isinstance(term, Word) and term.text == "null" and "null" not in scope.series:
        return []
    if isinstance(term, Word) and term.text == "dataset" and session.lookup("dataset") is None:
        return [Reference(Word(name, term.span)) for name in scope.numbered[1:]]
    found = expansion(session, term)
    if found is None:
        found = references(term, scope)
    if found is None:
        found = _transformed(session, term)
    return found


def _transformed(session: Session, term: Expression) -> list[Reference]:
    """As in gretl, `log(x)` in a list makes the series l_x."""
    from simeq_cli.script import transforms

    if isinstance(term, Call) and (keyword := transforms.COMMAND_OF_FUNCTION.get(term.callee.text)):
        return transforms.make(session, keyword, members_of(session, term.arguments), term.span)
    message = Message("not-a-list-term", "only variables and lags can stand here")
    raise SimeqError(message, term.span, _("define it with `series` first"))


def _operated(session: Session, members: list[Reference], term: Operation) -> list[Reference]:
    others = _term(session, term.operands[0])
    for other in others:
        session.scope.resolve(other)
    names = [other.name for other in others]
    if term.operator == "&&":
        return [member for member in members if member.name in names]
    if term.operator == "||":
        return list({member.name: member for member in (*members, *others)}.values())
    if term.operator == "^":
        from simeq_cli.script.library.operators import BINARY

        left, right = (SeriesList(list(map(session.scope.resolve, side))) for side in (members, others))
        products = BINARY["^"](session, left, right)
        assert isinstance(products, SeriesList)
        return list(references_to(session, products.members, term.span))
    kept = []
    for member in members:  # as in gretl, `- x` takes out one x
        if member.name in names:
            names.remove(member.name)
        else:
            kept.append(member)
    return kept


def _matching(scope: Scope, pattern: Literal) -> list[Reference]:
    if scope.source is None or scope.pending:
        raise _needs_names(scope, pattern.span)
    return [
        Reference(Word(name, pattern.span)) for name in scope.numbered[1:] if fnmatchcase(name, pattern.text)
    ]


def _between(scope: Scope, ends: Operation) -> list[Reference]:
    if scope.source is None or scope.pending:
        raise _needs_names(scope, ends.span)
    positions = []
    for end in ends.operands:
        assert isinstance(end, Word)
        if (name := scope.spelling(end.text)) not in scope.numbered:
            raise SimeqError(*scope.unknown(end))
        positions.append(scope.numbered.index(name or ""))
    first, last = positions
    if first > last:
        raise SimeqError(
            Message("backward-range", "this range of variables ends before it starts"), ends.span
        )
    return [Reference(Word(name, ends.span)) for name in scope.numbered[first : last + 1]]


def _needs_names(scope: Scope, span: Span) -> Exception:
    if scope.pending:
        return NotYetKnown()
    message = Message("pattern-without-data", "a wildcard or a range of variables needs the data's names")
    return SimeqError(message, span, _("open the data before this line, or name each variable"))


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
