"""Lines that the grammar takes, but that are unlikely to be meant."""

from __future__ import annotations

import re
from contextlib import suppress
from typing import TYPE_CHECKING

from simeq_cli.errors import SimeqError
from simeq_cli.expressions.series import Clock, Named
from simeq_cli.messages import Message, _
from simeq_cli.model.specification import CONST
from simeq_cli.script.expressions import is_function, is_year_beyond_counter
from simeq_cli.script.scope import ANY_NAME, NotYetKnown, Scope
from simeq_cli.syntax import tree

if TYPE_CHECKING:
    from simeq_cli.script.session import Session

_OTHER_CONSTANTS = ("c", "cons", "_cons", "constant", "constante", "intercept", "cte")
_CONSTANT_HINT = _("the constant is written const, or 0")
_COUNTERS = ("t", "time", "obs", "index")
_TEXTBOOK_COEFFICIENT = r"[abc]\d+|(alpha|beta|gamma|[αβγ])\d*"
_TEXTBOOK_ERROR = r"[uveε]\d?(_?t)?"


def check(session: Session, statement: tree.Statement) -> None:
    """Refuse a statement that can only be a mistake, and warn of one that probably is."""
    scope = session.scope
    if isinstance(statement, tree.Regression):
        first = 1 if statement.keyword == "wls" else 0  # its weights come before the dependent variable
        statement = statement.equation._replace(terms=statement.equation.terms[first:])
    terms: tree.Terms = ()
    if isinstance(statement, tree.Assignment):
        _check_textbook_equation(session, statement)
        terms = (statement.value,)
    elif isinstance(statement, tree.Equation):
        _check_constant(scope, statement)
        terms = (*statement.terms, *(statement.instruments or ()))
    elif isinstance(statement, tree.Identity):
        terms = (statement.value,)
    elif isinstance(statement, tree.Roles):
        terms = statement.terms
    is_endog = isinstance(statement, tree.Roles) and statement.keyword == "endog"
    for term in terms:
        for part in tree.parts_of(term):
            with suppress(NotYetKnown):
                if summands := _operands(part, "+"):
                    _check_trend(scope, part, summands)
                elif subscripted := _operands(part, "[]"):
                    _check_foreign_lag(scope, part, subscripted)
                elif isinstance(part, tree.Call) and not isinstance(statement, tree.Assignment):
                    _check_lag(scope, part, is_in_endog=is_endog and part is term)


def _operands(expression: tree.Expression, operator: str) -> tuple[tree.Expression, ...]:
    """Those of an operation with this operator, and none for any other expression."""
    if isinstance(expression, tree.Operation) and expression.operator == operator:
        return expression.operands
    return ()


def _unsigned(expression: tree.Expression) -> tree.Expression:
    negated = _operands(expression, "neg")
    return negated[0] if negated else expression


def _number(expression: tree.Expression) -> str | None:
    """A number as it is written, and None for any other expression."""
    return expression.text if isinstance(expression, tree.Literal) and expression.kind == "number" else None


def _is_defined(scope: Scope, name: str) -> bool:
    return any(
        name in names for names in (scope.series, scope.scalars, scope.values, scope.lists, scope.pending)
    )


def _check_textbook_equation(session: Session, statement: tree.Assignment) -> None:
    """`C = a0 + a1*P + u`, in which the coefficients are not defined."""
    scope = session.scope
    if statement.keyword or statement.path:
        return
    summands = [_unsigned(summand) for summand in _operands(statement.value, "+")]
    factors = [_unsigned(product[0]) for summand in summands if (product := _operands(summand, "*"))]
    unknown = [word for word in factors if isinstance(word, tree.Word) and not _is_defined(scope, word.text)]
    if not factors or len(unknown) < len(factors):
        return
    if scope.source and all(scope.find(word) for word in unknown):
        return  # they are columns in another letter case, or lags such as P_1
    if scope.source is None and session.has_equations:
        # Any name may be a variable, so only the books' own letters tell.
        has_coefficients = all(re.fullmatch(_TEXTBOOK_COEFFICIENT, word.text) for word in unknown)
        if not has_coefficients and not re.fullmatch(_TEXTBOOK_ERROR, summands[-1].span.text):
            return
    from simeq_cli.syntax.mistakes import equation_line

    if form := equation_line(statement.span.text):
        message = Message(
            "textbook-equation",
            "an equation to estimate lists its variables, without coefficients or an error term",
        )
        raise SimeqError(message, statement.span, _("write it as: {form}", form=form))


def _check_constant(scope: Scope, equation: tree.Equation) -> None:
    """`1` or `c` for the constant, in an equation that has none."""
    regressors = equation.terms[1:]
    if any(term.span.text in (CONST, "0") for term in regressors):
        return
    for term in regressors:
        if _number(term) == "1":
            _check_one(scope, equation, term)
        elif isinstance(term, tree.Word) and term.text in _OTHER_CONSTANTS:
            _check_letter(scope, equation, term)


def _check_one(scope: Scope, equation: tree.Equation, one: tree.Expression) -> None:
    if any(isinstance(term, tree.Literal) and term is not one for term in equation.terms):
        return  # the equation goes by the variables' numbers, as gretl allows
    first = scope.numbered[1] if len(scope.numbered) > 1 else None
    if first in (None, equation.terms[0].span.text):
        message = Message("one-as-constant", "1 stands for variable number 1, not for the constant")
        raise SimeqError(message, one.span, _CONSTANT_HINT)
    message = Message("one-as-constant", "1 stands for variable number 1, which is {name}", name=first)
    scope.warn(message, one.span, _CONSTANT_HINT)


def _check_letter(scope: Scope, equation: tree.Equation, word: tree.Word) -> None:
    """A name that another package gives the constant."""
    if _is_defined(scope, word.text):
        return
    if scope.source is None:
        if word is equation.terms[1]:  # where a constant would stand
            message = Message("c-as-constant", "{name} is taken as a variable", name=word.text)
            scope.warn(message, word.span, _CONSTANT_HINT)
        return
    column = scope.spelling(word.text)
    if column is None:
        message = Message("unknown-variable", "unknown variable '{name}'", name=word.text)
        raise SimeqError(message, word.span, _CONSTANT_HINT)
    others = [term.text for term in equation.terms if isinstance(term, tree.Word) and term is not word]
    if all(name in scope.series for name in others):  # so the script does heed letter case
        message = Message(
            "c-as-constant", "{name} is taken as the column {column}", name=word.text, column=column
        )
        scope.warn(message, word.span, _CONSTANT_HINT)


def _check_foreign_lag(scope: Scope, term: tree.Expression, subscripted: tree.Terms) -> None:
    """A lag, a lead or a difference in another package's notation."""
    if form := _in_simeq_notation(scope, subscripted):
        message = Message("foreign-lag", "{term} is another package's notation", term=term.span.text)
        raise SimeqError(message, term.span, _("write it as: {form}", form=form))


def _in_simeq_notation(scope: Scope, subscripted: tree.Terms) -> str | None:
    """simeq's form of `P[-1]`, and of Stata's `L2.P`, `F.P` and `D.P`, which parse as subscripts."""
    if len(subscripted) != 2 or not isinstance(subscripted[0], tree.Word) or ANY_NAME in scope.pending:
        return None
    name, index = subscripted[0].text, subscripted[1]
    if _operands(index, "neg") and name in scope.series and name not in scope.pending:
        return f"{name}({index.span.text})"
    if not (isinstance(index, tree.Literal) and index.kind == "string") or _is_defined(scope, name):
        return None
    if operator := re.fullmatch(r"([LF])([0-9]*)", name.upper()):
        sign = "-" if operator[1] == "L" else "+"
        return f"{index.text}({sign}{operator[2] or 1})"
    return f"diff({index.text})" if name.upper() == "D" else None


def _check_lag(scope: Scope, call: tree.Call, is_in_endog: bool) -> None:
    """`P(1)` meant as a lag, and a lag that `endog` lists."""
    if len(call.arguments) != 1:
        return
    name, (argument,) = call.callee.text, call.arguments
    periods = _number(argument) or ""
    if periods.isdecimal() and periods.strip("0") and not is_function(call, scope):
        message = Message(
            "unsigned-lead", "{term} is a lead: a future value of {name}", term=call.span.text, name=name
        )
        hint = _(
            "write {lag} for the lag, or {lead} if the lead is meant",
            lag=f"{name}(-{periods})",
            lead=f"{name}(+{periods})",
        )
        scope.warn(message, call.span, hint)
    elif is_in_endog and _operands(argument, "neg") and not is_function(call, scope):
        message = Message(
            "lag-in-endog", "{term} is a lag, which is predetermined, but endog lists it", term=call.span.text
        )
        scope.warn(message, call.span, _("list only {name}: its lags need no listing", name=name))


def _check_trend(scope: Scope, total: tree.Expression, summands: tuple[tree.Expression, ...]) -> None:
    """`t - 1931`, where t counts the rows."""
    counter, subtracted = summands[0], _operands(summands[-1], "neg")
    if not isinstance(counter, tree.Word) or counter.text not in _COUNTERS or counter.text in scope.scalars:
        return
    if not subtracted or (written := _number(subtracted[0])) is None:
        return
    clock, year = scope.find(counter), float(written)
    if isinstance(clock, Named):  # as after `genr time`
        clock = clock.definition
    if isinstance(clock, Clock) and is_year_beyond_counter(year, counter.text, scope):
        message = Message(
            "counter-and-year", "{name} counts the rows from 1, and is not the year", name=counter.text
        )
        hint = _(
            "for a trend that is 0 in {year:g}, write {name} - obsnum({year:g})",
            name=counter.text,
            year=year,
        )
        scope.warn(message, total.span, hint)
