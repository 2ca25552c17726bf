"""Lists of variables: wildcards, ranges and set operations."""

from __future__ import annotations

from fnmatch import fnmatchcase
from typing import TYPE_CHECKING

from simeq_cli.errors import SimeqError, Span
from simeq_cli.expressions.series import Series
from simeq_cli.messages import Message, _
from simeq_cli.script import derived_series
from simeq_cli.script.expressions import is_outside_graph
from simeq_cli.script.library.values import SeriesList, converted
from simeq_cli.script.naming import reference_to, references_to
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
    value = session.evaluate(term)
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
    if isinstance(term, Call) and (keyword := derived_series.COMMAND_OF_FUNCTION.get(term.callee.text)):
        return derived_series.make(session, keyword, members_of(session, term.arguments), term.span)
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
