"""What is often written by mistake: lines that the grammar takes, but that are unlikely to be meant."""

from __future__ import annotations

from contextlib import suppress
from typing import TYPE_CHECKING

from simeq_cli.errors import SimeqError
from simeq_cli.expressions.series import Constant
from simeq_cli.messages import Message, _
from simeq_cli.script.expressions import is_function, is_year_beside_counter
from simeq_cli.script.scope import NotYetKnown, Scope
from simeq_cli.syntax import tree
from simeq_cli.syntax.mistakes import equation_line

if TYPE_CHECKING:
    from simeq_cli.script.session import Session

_OTHER_CONSTANTS = ("c", "cons", "_cons", "constant", "constante", "intercept", "cte")


def check(session: Session, statement: tree.Statement) -> None:
    """Refuse a statement that can only be a slip, and warn of one that probably is."""
    scope = session.scope
    if isinstance(statement, tree.Regression):
        statement = statement.equation._replace(terms=statement.equation.terms[statement.keyword == "wls" :])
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
    for part in (part for term in terms for part in tree.parts_of(term)):
        with suppress(NotYetKnown):
            if isinstance(part, tree.Operation) and part.operator == "+":
                _check_trend(scope, part)
            elif isinstance(part, tree.Call) and not isinstance(statement, tree.Assignment):
                _check_lag(
                    scope,
                    part,
                    isinstance(statement, tree.Roles) and statement.keyword == "endog" and part in terms,
                )


def _check_textbook_equation(session: Session, statement: tree.Assignment) -> None:
    """`C = a0 + a1*P + u`, in which the coefficients are not defined."""
    scope, value = session.scope, statement.value
    if (
        statement.keyword
        or statement.path
        or not (isinstance(value, tree.Operation) and value.operator == "+")
    ):
        return
    if scope.source is None and session.has_equations:
        return  # without data, the coefficients cannot be told from variables
    products = [term for term in value.operands if isinstance(term, tree.Operation) and term.operator == "*"]
    factors = [product.operands[0] for product in products]
    known = (scope.series, scope.scalars, scope.values, scope.lists, scope.pending)
    is_unknown = [
        isinstance(factor, tree.Word) and not any(factor.text in names for names in known)
        for factor in factors
    ]
    if (
        not factors
        or not all(is_unknown)
        or (scope.source and all(scope.find(f) for f in factors if isinstance(f, tree.Word)))
    ):
        return
    if form := equation_line(statement.span.text):
        message = Message(
            "textbook-equation",
            "an equation to estimate lists its variables, without coefficients or an error term",
        )
        raise SimeqError(message, statement.span, _("write it as: {form}", form=form))


def _check_constant(scope: Scope, equation: tree.Equation) -> None:
    """`1` or `c` for the constant, in an equation that has none."""
    dependent, *regressors = equation.terms or (None,)
    if any(term[0] == "const" or term[:2] == ("number", "0") for term in regressors):
        return
    hint = _("the constant is written const, or 0")
    numbers = [term for term in equation.terms if isinstance(term, tree.Literal)]
    for term in regressors:
        if numbers == [term] and term[1] == "1":
            first = scope.numbered[1] if scope.numbered[1:] else None
            if first is None or (dependent is not None and dependent[0] == first):
                raise SimeqError(
                    Message("one-as-constant", "1 stands for variable number 1, not for the constant"),
                    term.span,
                    hint,
                )
            message = Message(
                "one-as-constant", "1 stands for variable number 1, which is {name}", name=first
            )
            scope.warn(message, term.span, hint)
        elif isinstance(term, tree.Word) and term.text in _OTHER_CONSTANTS and scope.source:
            if any(term.text in names for names in (scope.series, scope.lists, scope.pending)):
                continue
            if (column := scope.spelling(term.text)) is None:
                raise SimeqError(
                    Message("unknown-variable", "unknown variable '{name}'", name=term.text), term.span, hint
                )
            if all(
                each.text in scope.series
                for each in equation.terms
                if isinstance(each, tree.Word) and each is not term
            ):
                message = Message(
                    "c-as-constant", "{name} is taken as the column {column}", name=term.text, column=column
                )
                scope.warn(message, term.span, hint)


def _check_lag(scope: Scope, call: tree.Call, is_in_endog: bool) -> None:
    argument = call.arguments[0] if len(call.arguments) == 1 else None
    is_lead = isinstance(argument, tree.Literal) and argument.text.isdecimal() and int(argument.text[:9]) > 0
    is_lag = isinstance(argument, tree.Operation) and argument.operator == "neg"
    if not (is_lead or (is_lag and is_in_endog)) or is_function(call, scope):
        return
    name = call.callee.text
    if is_lead and isinstance(argument, tree.Literal):
        message = Message(
            "unsigned-lead", "{term} is a lead: a future value of {name}", term=call.span.text, name=name
        )
        hint = _(
            "write {lag} for the lag, or {lead} if the lead is meant",
            lag=f"{name}(-{argument.text})",
            lead=f"{name}(+{argument.text})",
        )
        scope.warn(message, call.span, hint)
    else:
        message = Message(
            "lag-in-endog", "{term} is a lag, which is predetermined, but endog lists it", term=call.span.text
        )
        scope.warn(message, call.span, _("list only {name}: its lags need no listing", name=name))


def _check_trend(scope: Scope, total: tree.Operation) -> None:
    """`t - 1931`, where t counts the rows."""
    counter, subtracted = total.operands[0], total.operands[-1]
    if (
        counter[0] not in ("t", "time", "obs", "index")
        or not isinstance(counter, tree.Word)
        or counter.text in scope.scalars
    ):
        return
    if not (
        isinstance(subtracted, tree.Operation)
        and subtracted.operator == "neg"
        and subtracted.operands[0][0] == "number"
    ):
        return
    year = Constant(float(str(subtracted.operands[0][1])))
    if (clock := scope.find(counter)) is not None and is_year_beside_counter(clock, year, scope):
        message = Message(
            "counter-and-year", "{name} counts the rows from 1, and is not the year", name=counter.text
        )
        hint = _(
            "for a trend that is 0 in {year:g}, write {name} - obsnum({year:g})",
            name=counter.text,
            year=year.value,
        )
        scope.warn(message, total.span, hint)
