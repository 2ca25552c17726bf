"""The statements that set the dates and the sample."""

from __future__ import annotations

import re

from simeq_cli.data.dating import declare_timeline, panel_timeline
from simeq_cli.data.timeline import Timeline
from simeq_cli.errors import SimeqError
from simeq_cli.expressions.series import ONE, Column, Constant, Dating, Window, walk
from simeq_cli.script.definitions import check_options
from simeq_cli.script.expressions import applied, compile_series
from simeq_cli.script.scope import Scope
from simeq_cli.script.terms import all_references
from simeq_cli.syntax import tree

_STRUCTURES = (
    "time-series",
    "cross-section",
    "special-time-series",
    "stacked-time-series",
    "stacked-cross-section",
)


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
    if any(isinstance(node, Column) and node.name not in source.names for node in walk(columns)):
        return  # the unknown name has been noted
    structure = next((name for name in command.options if name in _STRUCTURES), None)

    def build() -> Timeline:
        data = source.rows("setobs")
        if not is_panel:
            return declare_timeline(before.timeline, int(words[0].text), words[1].text, structure)
        table, (unit, time) = data.with_columns(columns)
        return panel_timeline(table, unit, time, source.options)

    scope.dating = Dating(build, command.span)


def set_range(command: tree.Command, scope: Scope) -> None:
    if name := next((name for name in command.options if name in ("unit", "time")), None):
        hint = "write a condition, such as: smpl year >= 1940 --restrict"
        raise SimeqError(f"simeq has no option --{name} for smpl", command.options[name].span, hint)
    check_options("smpl", command.options, ["full"])
    words = [_end(word, scope) for word in command.words]
    if words == ["full"] or (not words and "full" in command.options):
        scope.sample = scope.conditions = ONE
    elif len(words) == 2 and all(re.fullmatch(r"[-+\w:./]+|;", word) for word in words):
        scope.sample = Window(scope.conditions, scope.sample, words[0], words[1], scope.dating, command.span)
    elif words:
        hint = "write it as: smpl 1921 1941, as: smpl x > 0 --restrict, or as: smpl full"
        raise SimeqError("smpl takes two dates, or a condition and --restrict", command.span, hint)


def set_condition(statement: tree.SampleCondition, scope: Scope) -> None:
    check_options("smpl", statement.options, ["restrict", "dummy", "no-missing", "replace"])
    if "replace" in statement.options:
        scope.sample = scope.conditions = ONE
    if "no-missing" in statement.options:
        listed = [scope.resolve(member) for member in all_references(statement.terms, scope)]
        every = [scope.series[name] for name in scope.numbered[1:] if name in scope.series]
        condition = applied("ok", applied("+", ONE, *(listed or every)))
    else:
        condition = compile_series(statement.terms[0], scope)
    scope.sample = scope.conditions = applied("&&", scope.sample, condition)
    scope.sample.span = statement.span


def _end(word: tree.Word, scope: Scope) -> str:
    """An end of a range, which a scalar may stand for."""
    scalar = scope.scalars.get(word.text)
    return f"{scalar.value:.15g}" if isinstance(scalar, Constant) else word.text
