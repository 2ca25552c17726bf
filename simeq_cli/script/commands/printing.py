"""`print`, `printf` and `eval`."""

from __future__ import annotations

from typing import TYPE_CHECKING

from simeq_cli.errors import SimeqError
from simeq_cli.expressions.series import Series
from simeq_cli.messages import Message, _
from simeq_cli.script.commands.table import Entry
from simeq_cli.script.evaluation import evaluate
from simeq_cli.script.library.formats import formatted
from simeq_cli.script.library.printing import shown, shown_series
from simeq_cli.script.library.values import SeriesList, Value
from simeq_cli.syntax import tree

if TYPE_CHECKING:
    from simeq_cli.script.session import Session

# These functions are called for their effect, so a line of one alone prints nothing.
_PROCEDURES = ("cnameset", "rnameset", "errorif", "assert")


def _print(session: Session, command: tree.Command) -> None:
    if command.arguments:
        session.print(shown(session, None, evaluate(command.arguments[0], session)))
        return
    series: list[Series] = []
    others: dict[str, Value] = {}
    for term in command.terms or (tree.Word("dataset", command.span),):
        value = _printable(session, term)
        if isinstance(value, SeriesList):
            series += value.members
        elif isinstance(value, Series):
            series.append(value)
        else:
            others[term.span.text] = value
    if session.progressive is not None:
        session.progressive.add_print(session.line, others | {session.name_of(each): each for each in series})
        return
    if series:
        session.print(shown_series(session, series, "byobs" in command.options))
    for name, value in others.items():
        session.print(shown(session, name, value))


def _printable(session: Session, term: tree.Expression) -> Value:
    if isinstance(term, tree.Literal) or (term[0] == "dataset" and session.lookup("dataset") is None):
        return SeriesList(session.series_of((term,)))
    return evaluate(term, session)


def _printf(session: Session, command: tree.Command) -> None:
    template, *arguments = [evaluate(argument, session) for argument in command.arguments] or [0.0]
    if not isinstance(template, str):
        message = Message("printf-form", "printf takes a format in double quotes, then its values")
        raise SimeqError(message, hint=_("write it as: {form}", form='printf "%g\\n", x'))
    session.print(formatted(session, template, arguments))


def _eval(session: Session, command: tree.Command) -> None:
    """Also a line that holds only a call of a function, or a subscript."""
    if len(command.arguments) != 1:
        raise SimeqError(Message("eval-form", "eval takes one expression"))
    expression = command.arguments[0]
    name = expression.callee.text if isinstance(expression, tree.Call) else None
    if isinstance(expression, tree.Call) and name in session.functions:
        value = session.functions[expression.callee.text].call(session, expression)
        if value is None or command.keyword.span == command.span:
            return
    else:
        value = evaluate(expression, session)
    if name not in _PROCEDURES:
        session.print(shown(session, None, value))


def show_variable(session: Session, name: tree.Word) -> None:
    """A line that holds only the name of a variable prints it."""
    if not session.is_quiet:
        session.print(shown(session, name.text, evaluate(name, session)))


COMMANDS = {
    "print": Entry(_print, ("byobs", "no-dates"), only_reports=True),
    "printf": Entry(_printf, only_reports=True),
    "eval": Entry(_eval),
}
