"""`setobs` and `smpl`, which set the dates and the sample."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING

import numpy as np

from simeq_cli.arrays import Flags
from simeq_cli.data.dataset import Computed
from simeq_cli.data.setobs import declare_timeline, panel_timeline
from simeq_cli.data.timeline import Timeline
from simeq_cli.errors import SimeqError, Span
from simeq_cli.expressions.series import ONE, Clock, Column, Constant, Dating, Series, Window, walk
from simeq_cli.messages import Message, _
from simeq_cli.script import lists
from simeq_cli.script.command_options import check_options
from simeq_cli.script.commands.table import Entry
from simeq_cli.script.expressions import applied, compile_series, whole_number
from simeq_cli.script.scope import NotYetKnown, Scope
from simeq_cli.syntax import tree
from simeq_cli.syntax.parser import parse_word

if TYPE_CHECKING:
    from simeq_cli.script.session import Session

_STRUCTURES = (
    "time-series",
    "cross-section",
    "special-time-series",
    "stacked-time-series",
    "stacked-cross-section",
)
_CONDITIONS = ("restrict", "dummy", "no-missing", "no-all-missing", "contiguous")
_DATE_OR_MOVE = re.compile(r"[-+]?[0-9][\w:./-]*|;")


def _set_dates(session: Session, command: tree.Command) -> None:
    scope = session.scope
    is_panel, words = "panel-vars" in command.options, command.words
    if len(words) != 2 or not (
        is_panel or re.fullmatch(r"[0-9]{1,9}", frequency := date_or_row(session, words[0]))
    ):
        message = Message("setobs-form", "setobs takes a frequency and a first date")
        raise SimeqError(
            message,
            hint=_("write it as: setobs 4 1950:1 --time-series, or as: setobs unit year --panel-vars"),
        )
    source, before, conditions = scope.source, scope.dating, scope.conditions
    if source is None:
        return
    columns = [scope.get(word) for word in words] if is_panel else []
    if any(isinstance(node, Column) and node.name not in source.names for node in walk(columns)):
        return  # the unknown name has been noted
    structure = next((name for name in command.options if name in _STRUCTURES), None)

    def build() -> Timeline:
        data = source.rows("setobs")
        if is_panel:
            table, (unit, time) = data.with_columns(columns)
            return panel_timeline(table, unit, time, source.options, lambda: data.flags(conditions))
        return declare_timeline(before.timeline, int(frequency), words[1].text, structure)

    scope.dating = Dating(build, command.span)
    if conditions is ONE or not session.is_cut_from_long_file():
        scope.full_dating = scope.dating


def _set_range(session: Session, command: tree.Command) -> None:
    scope, options, words = session.scope, command.options, command.words
    if "replace" in options or "full" in options or [word.text for word in words] == ["full"]:
        _restore(scope)
    if "random" in options and len(words) == 1:
        _restrict(session, _drawn(session, words[0]), command.span)
    elif len(words) == 2 and ("unit" in options or "time" in options):
        _restrict_panel(session, command)
    elif len(words) == 2:
        first, last = (date_or_row(session, word) for word in words)
        is_relative = any(end[0] in ";+-" or end == "0" for end in (first, last))
        current = scope.sample if is_relative else scope.conditions
        scope.sample = Window(scope.conditions, current, first, last, scope.dating, command.span)
    elif words and [word.text for word in words] != ["full"]:
        raise _wrong_form()
    if "permanent" in options:
        _make_permanent(session)


def _wrong_form() -> SimeqError:
    message = Message("smpl-form", "smpl takes two dates, or a condition and --restrict")
    return SimeqError(
        message, hint=_("write it as: smpl 1921 1941, as: smpl x > 0 --restrict, or as: smpl full")
    )


def date_or_row(session: Session, word: tree.Word) -> str:
    """A date as it is written, or the value of an expression such as `n`, `i+14` or `-k`."""
    text = word.text
    is_arithmetic = re.fullmatch(r"[0-9]{1,3}[-+*].*|[0-9]+[+*].*", text)
    if _DATE_OR_MOVE.fullmatch(text) and not is_arithmetic:
        return text
    if isinstance(date := session.scope.values.get(text), str):
        return date
    if text.isidentifier() and session.lookup(text) is None:
        return text  # the name of a row
    try:
        expression = parse_word(word)
    except SimeqError:
        raise _wrong_form() from None
    if session.is_checking and not isinstance(compile_series(expression, session.scope), Constant):
        raise NotYetKnown
    number = session.number(word)
    return f"{number:+.15g}" if text[0] in "+-" else f"{number:.15g}"


def set_condition(session: Session, statement: tree.SampleCondition) -> None:
    """Carry out `smpl` with --restrict, --dummy, --no-missing and the like."""
    scope, options = session.scope, statement.options
    check_options("smpl", options, [*_CONDITIONS, "replace", "permanent"])
    if "replace" in options:
        _restore(scope)
    if "restrict" in options or "dummy" in options:
        _restrict(session, compile_series(statement.terms[0], scope), statement.span)
    else:
        listed = [scope.resolve(member) for member in lists.members_of(session, statement.terms)]
        if not listed:  # every series but the constant and the columns of text
            every = [scope.series[name] for name in scope.numbered[1:] if name in scope.series]
            listed = [series for series in every if not scope.is_text(series)]
        if "no-all-missing" in options:
            condition = applied(
                ">", applied("+", *(applied("ok", series) for series in listed), Constant(0)), Constant(0)
            )
        else:
            condition = applied("ok", applied("+", ONE, *listed))
        if "contiguous" in options:
            _trim(session, condition, statement.span)
        else:
            _restrict(session, condition, statement.span)
    if "permanent" in options:
        _make_permanent(session)


def _restore(scope: Scope) -> None:
    scope.sample = scope.conditions = ONE
    scope.dating = scope.full_dating


def _restrict(session: Session, condition: Series, span: Span) -> None:
    scope = session.scope
    scope.sample = scope.conditions = kept = applied("&&", scope.sample, condition)
    kept.span = span
    source, before = scope.source, scope.dating
    if source is not None and session.is_cut_from_long_file():

        def rows_kept() -> Flags:
            return source.rows("smpl").flags(kept)

        scope.dating = Dating(lambda: source.dated_on(before.timeline, rows_kept), span)


def _restrict_panel(session: Session, command: tree.Command) -> None:
    """`smpl 1 5 --unit` counts the units of a panel from 1, and `--time` its periods."""
    scope = session.scope
    counter = Clock("unit" if "unit" in command.options else "time", scope.dating, span=command.span)
    first, last = (Constant(whole_number(parse_word(word), scope)) for word in command.words)
    if counter.reading == "time" and first.value > 1500:
        counter = Clock("period", scope.dating, span=command.span)
    _restrict(
        session, applied("&&", applied(">=", counter, first), applied("<=", counter, last)), command.span
    )


def _drawn(session: Session, size: tree.Word) -> Series:
    rows, count = session.rows, session.number(size)
    if not 1 <= count <= len(rows):
        raise SimeqError(
            Message("random-size", "a random sample has from 1 to {rows} rows here", rows=len(rows)),
            size.span,
        )
    chosen = np.zeros(session.timeline.size)
    chosen[session.random.choice(rows, int(count), replace=False)] = 1
    return Computed(chosen)


def _trim(session: Session, complete: Series, span: Span) -> None:
    """--contiguous: leave out the incomplete rows at both ends, and refuse any between."""
    rows = session.rows
    present = np.flatnonzero(session.data.flags(complete)[rows])
    if not len(present) or present[-1] - present[0] >= len(present):
        raise SimeqError(Message("not-contiguous", "the complete rows do not form one unbroken run"))
    session.scope.sample = applied("&&", session.sample, complete)
    session.scope.sample.span = span


def _make_permanent(session: Session) -> None:
    from simeq_cli.script.rearranging import keep_rows

    keep_rows(session, session.rows)


COMMANDS = {
    "setobs": Entry(_set_dates, (*_STRUCTURES, "panel-vars"), is_declarative=True),
    "smpl": Entry(
        _set_range, ("full", "random", "replace", "permanent", "unit", "time"), is_declarative=True
    ),
}
