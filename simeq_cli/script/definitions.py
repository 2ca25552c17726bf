"""The statements that make series, scalars and lists, and those that set the dates and the sample."""

from __future__ import annotations

import re
from collections.abc import Iterable
from itertools import combinations

from simeq_cli import limits
from simeq_cli.data.dating import declare_timeline, panel_timeline
from simeq_cli.data.functions import FUNCTIONS
from simeq_cli.data.series import ONE, Clock, Dating, Window, is_scalar
from simeq_cli.data.timeline import Timeline
from simeq_cli.errors import SimeqError, Span
from simeq_cli.model.specification import CONST
from simeq_cli.phrases import did_you_mean
from simeq_cli.script.expressions import applied, compile_series, difference, whole_number
from simeq_cli.script.scope import Reference, Scope
from simeq_cli.script.terms import all_references, check_length
from simeq_cli.syntax import tree

_STRUCTURES = (
    "time-series",
    "cross-section",
    "special-time-series",
    "stacked-time-series",
    "stacked-cross-section",
)
_PREFIXES = {"logs": "l_", "diff": "d_", "ldiff": "ld_", "sdiff": "sd_", "square": "sq_"}


def check_options(command: str, options: tree.Options, allowed: Iterable[str] = ()) -> None:
    allowed = (*allowed, "quiet")
    for name, value in options.items():
        if name not in allowed:
            hint = did_you_mean(f"--{name}", (f"--{known}" for known in allowed))
            raise SimeqError(f"simeq has no option --{name} for {command}", value.span, hint)


def assign(statement: tree.Assignment, scope: Scope) -> None:
    name = statement.target.text
    if statement.value is None:
        if name not in ("time", "index"):
            hint = f"write `{statement.keyword} {name} = …`; only time and index need no formula"
            raise SimeqError(f"{name} is given no value", statement.target.span, hint)
        scope.define(name, Clock(name, scope.dating, span=statement.span), whole_range=True)
        return
    _check_target(statement.target)
    check_not_recursive(name, statement.value, statement.span)
    value = compile_series(statement.value, scope)
    keyword = statement.keyword
    if keyword == "scalar" or (keyword != "series" and name not in scope.series and is_scalar(value)):
        if not is_scalar(value) or name in scope.series:
            raise SimeqError(f"{name} is a series, not a scalar", statement.span, "define it with `series`")
        scope.scalars[name] = value
    elif name in scope.scalars or name in scope.lists:
        raise SimeqError(
            f"{name} is already a scalar or a list", statement.target.span, "choose another name"
        )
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
    is_null = isinstance(first, tree.Word) and first.text == "null"
    members = [] if is_null else all_references(statement.terms, scope)
    for member in members:
        scope.resolve(member)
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
        scope.define(_PREFIXES[keyword] + member.name, value)
    if "cross" in statement.options:
        check_length(len(members) * (len(members) - 1) // 2, statement.terms[0])
        for a, b in combinations(members, 2):
            scope.define(f"{a.name}_{b.name}", applied("*", scope.resolve(a), scope.resolve(b)))


def rename(command: tree.Command, scope: Scope) -> None:
    check_options("rename", command.options)
    if len(command.words) != 2:
        raise SimeqError("rename takes two names", command.span, "write it as: rename old new")
    old, new = command.words
    if re.fullmatch(r"[0-9]{1,9}", old.text):
        old = all_references((tree.Literal("number", *old),), scope)[0].word
    _check_target(new)
    if new.text in scope.series and new.text != old.text:
        raise SimeqError(f"there is already a series named {new.text}", new.span)
    series, known = scope.get(old), scope.spelling(old.text)
    scope.series.pop(known or old.text, None)
    scope.series[new.text] = series
    scope.numbered = [new.text if name == known else name for name in scope.numbered]
    for name, members in scope.lists.items():
        renamed = (m._replace(word=new) if m.word.text == old.text else m for m in members)
        scope.lists[name] = tuple(renamed)


def set_dates(command: tree.Command, scope: Scope) -> None:
    check_options("setobs", command.options, [*_STRUCTURES, "panel-vars"])
    is_panel, words = "panel-vars" in command.options, command.words
    if len(words) != 2 or not (is_panel or re.fullmatch(r"[0-9]{1,9}", words[0].text)):
        hint = "write it as: setobs 4 1950:1 --time-series, or as: setobs unit year --panel-vars"
        raise SimeqError("setobs takes a frequency and a first date", command.span, hint)
    source, before = scope.source, scope.dating
    if source is None:
        return
    columns = [scope.get(word) for word in words] if is_panel else []
    structure = next((name for name in command.options if name in _STRUCTURES), None)

    def build() -> Timeline:
        data = source.rows("setobs")
        if not is_panel:
            return declare_timeline(before.timeline, int(words[0].text), words[1].text, structure)
        table, (unit, time) = data.with_columns(columns)
        return panel_timeline(table, unit, time, source.options)

    scope.dating = Dating(build, command.span)


def set_range(command: tree.Command, scope: Scope) -> None:
    check_options("smpl", command.options, ["full"])
    words = [word.text for word in command.words]
    if words == ["full"] or (not words and "full" in command.options):
        scope.sample = scope.conditions = ONE
    elif len(words) == 2 and all(re.fullmatch(r"[-+\w:./]+|;", word) for word in words):
        scope.sample = Window(scope.conditions, scope.sample, words[0], words[1], scope.dating, command.span)
    elif words:
        hint = "write it as: smpl 1921 1941, as: smpl x > 0 --restrict, or as: smpl full"
        raise SimeqError("smpl takes two dates, or a condition and --restrict", command.span, hint)


def set_condition(statement: tree.SampleCondition, scope: Scope) -> None:
    check_options("smpl", statement.options, ["restrict", "dummy", "no-missing", "replace"])
    if "no-missing" in statement.options:
        listed = [scope.resolve(member) for member in all_references(statement.terms, scope)]
        every = [scope.series[name] for name in scope.numbered[1:]]
        condition = applied("ok", applied("+", ONE, *(listed or every)))
    else:
        condition = compile_series(statement.terms[0], scope)
    if "replace" not in statement.options:
        condition = applied("&&", scope.sample, condition)
    scope.sample = scope.conditions = applied("+", condition)
    scope.sample.span = statement.span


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
            scope.add(lagged.name, scope.resolve(lagged))


def _check_target(target: tree.Word) -> None:
    if target.text == CONST:
        raise SimeqError("const is the constant, and cannot be defined", target.span)


def _lags_itself(expression: tree.Expression, name: str) -> bool:
    if isinstance(expression, tree.Call):
        is_lag = expression.callee.text == name and name not in FUNCTIONS
        return is_lag or any(_lags_itself(part, name) for part in expression.arguments)
    return isinstance(expression, tree.Operation) and any(_lags_itself(p, name) for p in expression.operands)
