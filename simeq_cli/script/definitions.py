"""The statements that make series, scalars and lists."""

from __future__ import annotations

import re
from collections.abc import Iterable
from itertools import combinations

from simeq_cli import limits
from simeq_cli.errors import SimeqError, Span
from simeq_cli.expressions.functions import FUNCTIONS
from simeq_cli.expressions.series import Clock, Constant, Series, is_scalar
from simeq_cli.model.specification import CONST
from simeq_cli.phrases import did_you_mean
from simeq_cli.script.expressions import applied, compile_series, difference, whole_number
from simeq_cli.script.scope import Reference, Scope
from simeq_cli.script.terms import all_references, check_length
from simeq_cli.syntax import tree
from simeq_cli.syntax.unsupported import unsupported

_TAKING_VALUES = (
    "ar",
    "cluster",
    "cov",
    "lags",
    "sigma",
    "dist",
    "k",
    "alpha",
    "nobs",
    "sheet",
    "encoding",
    "delimiter",
    "decimal",
    "date-order",
)
_PREFIXES = {"logs": "l_", "diff": "d_", "ldiff": "ld_", "sdiff": "sd_", "square": "sq_"}


def check_options(command: str, options: tree.Options, allowed: Iterable[str] = ()) -> None:
    allowed = (*allowed, "quiet")
    for name, value in options.items():
        if name not in allowed:
            hint = did_you_mean(f"--{name}", (f"--{known}" for known in allowed))
            raise SimeqError(f"simeq has no option --{name} for {command}", value.span, hint)
        if value.text and name not in _TAKING_VALUES:
            raise SimeqError(f"--{name} takes no value", value.span, f"write --{name}, or leave it out")


def assign(statement: tree.Assignment, scope: Scope) -> None:
    name = statement.target.text
    if statement.value is None:
        _generate(statement, scope)
        return
    _check_target(statement.target)
    check_not_recursive(name, statement.value, statement.span)
    value = compile_series(statement.value, scope)
    keyword = statement.keyword
    if keyword == "scalar" or (keyword != "series" and name not in scope.series and is_scalar(value)):
        if name in scope.series or name in scope.lists:
            raise SimeqError(
                f"{name} is already a series or a list", statement.target.span, "choose another name"
            )
        if not is_scalar(value):
            message = "a scalar is one number, and this has a value for each row"
            raise SimeqError(message, statement.value.span, "define it with `series`")
        scope.scalars[name] = value
    elif name in scope.scalars or name in scope.lists:
        kind = "list" if name in scope.lists else "scalar"
        hint = f"choose another name, or define {name} with `series` from the start"
        raise SimeqError(f"{name} is a {kind}, and cannot become a series", statement.target.span, hint)
    else:
        scope.define(name, value)


def check_not_recursive(name: str, value: tree.Expression, span: Span) -> None:
    if _lags_itself(value, name):
        message = f"{name} is set from its own lag, which gretl computes recursively and simeq does not"
        raise SimeqError(message, span, "write a formula without that lag, such as x = 100 * 1.03^t")


def define_list(statement: tree.NamedList, scope: Scope) -> None:
    name, first = statement.target.text, statement.terms[0]
    _check_target(statement.target)
    if name in scope.series or name in scope.scalars:
        raise SimeqError(f"{name} is already a variable", statement.target.span, "choose another name")
    is_null = isinstance(first, tree.Word) and first.text == "null" and "null" not in scope.series
    members = _members(statement.terms[is_null:], scope)
    if statement.operator != "=" and (name not in scope.lists or statement.operator not in ("+=", "-=")):
        raise SimeqError("a list that exists can be changed with += or -=", statement.span)
    named = {member.name for member in members}
    if statement.operator == "-=":
        members = [member for member in scope.lists[name] if member.name not in named]
    elif statement.operator == "+=":
        members = [*scope.lists[name], *members]
    check_length(len(members), first)
    scope.lists[name] = tuple({member.name: member for member in members}.values())


def transform(statement: tree.Transform, scope: Scope) -> None:
    keyword = statement.keyword
    check_options(keyword, statement.options, ["cross"] if keyword == "square" else [])
    members = [member for member in all_references(statement.terms, scope) if member.name != CONST]
    if keyword == "lags":
        _make_lags(statement, members, scope)
        return
    if keyword == "square":
        scope.stop_numbering()  # gretl makes no square of a dummy
    if statement.order:
        raise SimeqError(f"{keyword} takes only a list of variables", statement.span)
    for member in members:
        series = scope.resolve(member)
        if keyword == "logs":
            value = applied("log", series)
        elif keyword == "square":
            value = applied("*", series, series)
        else:
            value = difference(keyword, series, scope, member.word)
        if _may_make(name := _PREFIXES[keyword] + member.name, statement, scope):
            scope.define(name, value)
    if "cross" in statement.options:
        check_length(len(members) * (len(members) - 1) // 2, statement.terms[0])
        for a, b in combinations(members, 2):
            if _may_make(name := f"{a.name}_{b.name}", statement, scope):
                scope.define(name, applied("*", scope.resolve(a), scope.resolve(b)))


def rename(command: tree.Command, scope: Scope) -> None:
    check_options("rename", command.options)
    if len(command.words) != 2:
        raise SimeqError("rename takes two names", command.span, "write it as: rename old new")
    old, new = command.words
    if re.fullmatch(r"[0-9]{1,9}", old.text):
        old = all_references((tree.Literal("number", *old),), scope)[0].word
    _check_target(new)
    if new.text in scope.series and new.text != old.text:
        raise SimeqError(f"there is already a series named {new.text}", new.span, "choose another name")
    series, known = scope.get(old), scope.spelling(old.text)
    scope.series.pop(known or old.text, None)
    scope.series[new.text] = series
    scope.numbered = [new.text if name == known else name for name in scope.numbered]
    for name, members in scope.lists.items():
        renamed = (m._replace(word=new) if m.word.text == old.text else m for m in members)
        scope.lists[name] = tuple(renamed)


def _members(terms: tree.Terms, scope: Scope) -> list[Reference]:
    """As in gretl, `- x` takes one x out of all that stands before it."""
    members: list[Reference] = []
    for term in terms:
        removed = term.operands if isinstance(term, tree.Operation) and term.operator == "neg" else ()
        for member in all_references(removed or (term,), scope):
            scope.resolve(member)
            if not removed:
                members.append(member)
            elif same := next((known for known in members if known.name == member.name), None):
                members.remove(same)
        check_length(len(members), term)
    return members


def _make_lags(statement: tree.Transform, members: list[Reference], scope: Scope) -> None:
    if len(statement.order) > 1:
        raise SimeqError("lags takes one number before the ';'", statement.span, "write it as: lags 2 ; x y")
    order = whole_number(statement.order[0], scope, "the order") if statement.order else None
    order = scope.dating.timeline.frequency if order is None else order
    if not 1 <= order <= limits.LAG:
        raise SimeqError(f"the order of the lags must lie between 1 and {limits.LAG}", statement.span)
    check_length(order * len(members), statement.terms[0])
    for member in members:
        for lag in range(1, order + 1):
            lagged = member._replace(lag=member.lag + lag)
            if _may_make(lagged.name, statement, scope):
                scope.lag_bases.pop(member.word.text, None)
                scope.add(lagged.name, scope.resolve(lagged))


def _may_make(name: str, statement: tree.Transform, scope: Scope) -> bool:
    """As in gretl, `logs` and the like renew their own series, and overwrite no other."""
    if name in scope.series and name not in scope.transformed:
        message = f"there is already a series named {name}, and {statement.keyword} leaves it as it is"
        scope.warn(message, statement.span, "to replace it, define it with `series`")
        scope.stop_numbering()
        return False
    scope.transformed.add(name)
    return True


def _generate(statement: tree.Assignment, scope: Scope) -> None:
    """`genr time`, `genr index`, and the seasonal dummies of `genr dummy`."""
    name, span = statement.target.text, statement.span
    made: dict[str, Series]
    if name in ("time", "index"):
        made = {name: scope.counting_rows(Clock(name, scope.dating, span=span), span)}
    elif name == "dummy":
        frequency = scope.dating.timeline.frequency if scope.source else 4
        if frequency not in (4, 12):
            raise SimeqError("seasonal dummies need quarterly or monthly data", span, "date them with setobs")
        season = applied("%", Clock("period", scope.dating, span=span), Constant(frequency))
        prefix = "dq" if frequency == 4 else "dm"
        made = {f"{prefix}{n + 1}": applied("==", season, Constant(n)) for n in range(frequency)}
    elif name in ("unit", "unitdum", "timedum", "weekday", "markers"):
        raise unsupported(f"'genr {name}'", statement.target.span)
    else:
        hint = f"write it as: {statement.keyword} {name} = expression"
        raise SimeqError(f"{name} is given no value", statement.target.span, hint)
    for name, series in made.items():
        scope.define(name, series, whole_range=True)


def _check_target(target: tree.Word) -> None:
    if target.text == CONST:
        raise SimeqError("const is the constant, and cannot be defined", target.span)


def _lags_itself(expression: tree.Expression, name: str) -> bool:
    if isinstance(expression, tree.Call):
        is_lag = expression.callee.text == name and name not in FUNCTIONS
        return is_lag or any(_lags_itself(part, name) for part in expression.arguments)
    return isinstance(expression, tree.Operation) and any(_lags_itself(p, name) for p in expression.operands)
