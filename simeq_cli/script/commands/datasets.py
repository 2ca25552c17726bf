"""The commands that open a data set, make one, or change its rows and names."""

from __future__ import annotations

import re
from pathlib import Path
from typing import TYPE_CHECKING

from simeq_cli import limits
from simeq_cli.data.source import DataSource
from simeq_cli.errors import SimeqError, Source
from simeq_cli.expressions.series import Clock
from simeq_cli.messages import Message, _
from simeq_cli.script import lists, variables
from simeq_cli.script.commands.table import Entry
from simeq_cli.script.expressions import whole_number
from simeq_cli.script.opening import Piped, check_open
from simeq_cli.script.scope import NotYetKnown, Scope
from simeq_cli.syntax import tree
from simeq_cli.syntax.parser import parse_word
from simeq_cli.syntax.unsupported import unsupported

if TYPE_CHECKING:
    from simeq_cli.script.session import Session


def open_data(session: Session, command: tree.Command | None) -> None:
    """Carry out `open`, or open the data that the user gives to a script without one."""
    _check_outside_functions(session)
    preserves = command is not None and "preserve" in command.options
    source = None
    try:
        if command is not None:
            check_open(command)
        try:
            source = read_source(session, command, is_appended=False)
        except SimeqError as error:
            if session.scope.notes.is_strict:
                raise
            session.scope.notes.data_faults.extend(error.diagnostics)
    finally:
        if source is not None or not session.is_catching:
            _switch_to(session, source, preserves)


def read_source(session: Session, command: tree.Command | None, is_appended: bool) -> DataSource:
    """The file that a command names. It is read once, unless the script has stored it."""
    opener, names = session.opener, session.script.words
    words = [word.text for word in command.words] if command else []
    if words and (session.stored or session.may_have_stored) and (opener.data is None or is_appended):
        if session.is_checking:
            raise NotYetKnown
        if (raw := session.stored.get(Path(words[0]).resolve())) is not None:
            return opener._replace(data=Piped(raw)).open(command, names)
    if command is not None:
        session.files_read += opener.files_named(Source("", command.span.text))
    options = [f"{name}={word.text}" for name, word in command.options.items()] if command else []
    key = (str(is_appended), *words, *options)
    if key not in session.sources:
        read = (
            opener.open_appended(command, names) if is_appended and command else opener.open(command, names)
        )
        session.sources[key] = read
    return session.sources[key]


def _switch_to(session: Session, source: DataSource | None, preserves: bool) -> None:
    before, models = session.scope, session.models
    scope = session.scope = Scope(source, before.notes)
    if before.source is None or preserves or session.frame.loop_depth:
        scope.scalars, scope.values, scope.pending = before.scalars, before.values, before.pending
    else:  # as in gretl, strings outlast the data
        scope.values = {name: value for name, value in before.values.items() if isinstance(value, str)}
    for text in models.systems.values():
        if text.scope.source is None:
            text.scope = scope
    if before.source is not None:
        models.bare = None


def _check_outside_functions(session: Session) -> None:
    if session.callers:
        raise SimeqError(Message("data-in-function", "a function cannot change the data set"))


def _nulldata(session: Session, command: tree.Command) -> None:
    from simeq_cli.readers.memory import MemoryTable

    _check_outside_functions(session)
    if len(command.words) != 1:
        message = Message("nulldata-form", "nulldata takes a number of rows")
        raise SimeqError(message, hint=_("write it as: {form}", form="nulldata 100"))
    size = _row_count(session, command.words[0], 0)
    source = DataSource(MemoryTable("nulldata", {}, size), session.opener.options)
    _switch_to(session, source, "preserve" in command.options)
    session.scope.define("index", Clock("index", session.dating), whole_range=True)


def _row_count(session: Session, word: tree.Word, present: int) -> int:
    count = whole_number(parse_word(word), session.scope)
    if not 1 <= count <= max(limits.MADE_ROWS - present, limits.HORIZON):
        message = Message("rows-limit", "a script makes from 1 to {limit:,} rows", limit=limits.MADE_ROWS)
        raise SimeqError(message, word.span)
    return count


def _append(session: Session, command: tree.Command) -> None:
    from simeq_cli.script.appending import append

    _check_outside_functions(session)
    check_open(command._replace(options={k: v for k, v in command.options.items() if k != "update-overlap"}))
    append(session, read_source(session, command, is_appended=True), "update-overlap" in command.options)


def _dataset(session: Session, command: tree.Command) -> None:
    from simeq_cli.script import rearranging

    _check_outside_functions(session)
    action, *words = [word.text for word in command.words] or [""]
    if action == "addobs" and len(words) == 1:
        rearranging.add_rows(session, _row_count(session, command.words[1], session.timeline.size))
    elif action in ("sortby", "dsortby") and words:
        rearranging.sort_rows(session, session.series_of(command.words[1:]), action == "dsortby")
    elif action == "clear" and not words:
        _switch_to(session, None, preserves=True)
    elif action in ("addobs", "sortby", "dsortby", "clear", ""):
        message = Message("dataset-form", "dataset takes addobs and a number, sortby and variables, or clear")
        raise SimeqError(message)
    else:
        raise unsupported(f"dataset {action[:40]}", command.span)


def _rename(session: Session, command: tree.Command) -> None:
    scope = session.scope
    if len(command.words) != 2:
        message = Message("rename-form", "rename takes two names")
        raise SimeqError(message, hint=_("write it as: {form}", form="rename x1 x"))
    old, new = command.words
    if re.fullmatch(r"[0-9]{1,9}", old.text):
        old = lists.members_of(session, (tree.Literal("number", *old),))[0].word
    if variables.checked_kind(scope, new, None) and new.text != old.text:
        message = Message("declared-twice", "there is already a variable named {name}", name=new.text)
        raise SimeqError(message, new.span, _("choose another name"))
    series, known = scope.get(old), scope.spelling(old.text)
    scope.series.pop(known or old.text, None)
    scope.series[new.text] = series
    scope.numbered = [new.text if name == known else name for name in scope.numbered]
    for name, members in scope.lists.items():
        scope.lists[name] = tuple(m._replace(word=new) if m.word.text == old.text else m for m in members)


def _delete(session: Session, command: tree.Command) -> None:
    """As in gretl, deleting a list deletes its series; `list L delete` deletes only the list."""
    scope = session.scope
    for term in command.terms:
        name = term.text if isinstance(term, tree.Word) else ""
        if name in scope.scalars or name in scope.values:
            scope.scalars.pop(name, None)
            scope.values.pop(name, None)
            continue
        for member in lists.members_of(session, (term,)):
            scope.resolve(member)
            _delete_series(scope, scope.spelling(member.name) or member.name)


def _delete_series(scope: Scope, name: str) -> None:
    if scope.series.pop(name, None) is not None and name in scope.numbered:
        scope.numbered.remove(name)
    for listed, members in scope.lists.items():
        scope.lists[listed] = tuple(
            member for member in members if name not in (member.name, member.word.text)
        )


def _list(session: Session, command: tree.Command) -> None:
    """`list L`, `list L print` and `list L delete`."""
    scope, words = session.scope, [word.text for word in command.words]
    names = [word for word in command.words if word.text not in ("print", "delete")]
    if not words:
        session.print("".join(f"{number:>4}) {name}\n" for number, name in enumerate(scope.numbered)))
        return
    if len(names) != 1:
        message = Message("list-form", "list takes a name, then '=' and its members")
        raise SimeqError(message, hint=_("write it as: {form}", form="list L = x1 x2 x3"))
    name = names[0].text
    if len(words) == 1 and session.lookup(name) is None:
        variables.assign(session, names[0], None, "list")
    elif name not in scope.lists and session.lookup(name) is None:
        raise SimeqError(Message("unknown-list", "there is no list named {name}", name=name), names[0].span)
    elif "delete" in words:
        scope.lists.pop(name, None)
    else:
        session.print(" ".join(member.name for member in scope.lists.get(name, ())) + "\n")


def _dummify(session: Session, command: tree.Command) -> None:
    from simeq_cli.script.evaluation import library_function
    from simeq_cli.script.library.table import Argument

    for series in session.series_of(command.terms):
        levels = sorted(set(filter(lambda x: x == x, session.values(series)[session.rows].tolist())))
        omitted: Argument = float("nan")
        if levels and ("drop-first" in command.options or "drop-last" in command.options):
            omitted = levels[0] if "drop-first" in command.options else levels[-1]
        library_function(command.keyword).call(session, [series, omitted])


def _accept(_session: Session, _command: tree.Command) -> None:
    """simeq takes any series as discrete where it is used so."""


COMMANDS = {
    "open": Entry(open_data, None, is_declarative=True),
    "nulldata": Entry(_nulldata, ("preserve",), is_declarative=True),
    "append": Entry(_append, None),
    "dataset": Entry(_dataset),
    "rename": Entry(_rename, is_declarative=True),
    "delete": Entry(_delete, ("force",), is_declarative=True),
    "list": Entry(_list, is_declarative=True),
    "dummify": Entry(_dummify, ("drop-first", "drop-last")),
    "discrete": Entry(_accept, ("reverse",), is_declarative=True),
}
