"""`system` and its lines, `estimate`, and the blocks of restrictions and of scenarios."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import TYPE_CHECKING

from simeq_cli.errors import SimeqError, Span
from simeq_cli.messages import Message, _
from simeq_cli.script import gretl, lists
from simeq_cli.script.analysis.robust_settings import RobustSettings
from simeq_cli.script.command_options import check_options
from simeq_cli.script.commands.table import Entry
from simeq_cli.script.estimated import Estimated, Request
from simeq_cli.script.plan import PANEL_UNIT, ScenarioBlock, no_data
from simeq_cli.script.scope import NotYetKnown, Reference, Scope
from simeq_cli.script.systems import SystemText, specify
from simeq_cli.syntax import tree

if TYPE_CHECKING:
    from simeq_cli.script.session import Session

RESTRICT_OPTIONS = ("verbose", "silent", "wald", "full")


def add_line(session: Session, statement: tree.Equation | tree.Identity | tree.Roles) -> None:
    """Add an equation, an identity, `endog` or `instr` to the system that is being written."""
    models = session.models
    is_astray = models.bare is None and not _open_system(session)
    is_astray = is_astray and any(text.scope is session.scope for text in models.systems.values())
    text = system_being_written(session, statement.span)
    text.lists.update(session.scope.lists)
    if isinstance(statement, tree.Equation):
        check_options("equation", statement.options, ["ar="])
        statement = expanded_equation(session, text, statement)
    elif isinstance(statement, tree.Roles):
        statement = statement._replace(terms=_expanded(session, text, statement.terms))
    else:
        session.scope.note_terms([statement.value])
    text.statements.append(statement)
    if is_astray:
        message = Message("outside-system", "this line is outside the system block")
        raise SimeqError(message, hint=_("move it above `end system`"))


def system_being_written(session: Session, span: Span) -> SystemText:
    """The system of the open block or, outside one, the system of bare lines."""
    models = session.models
    if (text := _open_system(session)) is not None:
        return text
    if models.bare is None:
        models.bare = SystemText(None, span, session.scope)
        models.enter(models.bare, span, is_regression=False)
    return models.bare


def _open_system(session: Session) -> SystemText | None:
    return next((block.system for block in session.frame.blocks if block.system), None)


def expanded_equation(session: Session, text: SystemText, equation: tree.Equation) -> tree.Equation:
    """The equation with each wildcard, range or list-valued term replaced by a list that `text` keeps."""
    terms = _expanded(session, text, equation.terms)
    instruments = equation.instruments and _expanded(session, text, equation.instruments)
    return tree.Equation(equation.label, terms, instruments, equation.span, equation.options)


def _expanded(session: Session, text: SystemText, terms: tree.Terms) -> tree.Terms:
    found: list[tree.Expression] = []
    for term in terms:
        members = lists.expansion(session, term)
        if members is not None and not members and isinstance(term, tree.Literal):
            message = Message("no-match", "no variable's name matches {pattern}", pattern=term.text)
            raise SimeqError(message, term.span, _("a product of two variables goes in brackets: (P*G)"))
        found.append(term if members is None else listed(text, members, term.span))
    session.scope.note_terms(terms)
    return tuple(found)


def listed(text: SystemText, members: Iterable[Reference], span: Span) -> tree.Word:
    """A term that stands for these variables in one system."""
    name = f" {len(text.lists)}"  # no name of the script's has a leading space
    text.lists[name] = tuple(members)
    return tree.Word(name, span)


def _begin_system(session: Session, command: tree.Command) -> None:
    text = system_being_written(session, command.span)
    text.name = command.saved_as.text if command.saved_as else None
    text.options = dict(command.options)
    try:
        text.method, words = gretl.method_in(command.words)
        if len(words) == 1 and words[0].text.startswith("name="):
            text.name = words.pop().text.removeprefix("name=").strip('"')
    finally:
        session.models.enter(text, session.line, is_regression=False)
    if words:
        message = Message("unexpected", "unexpected '{text}'", text=words[0].text)
        raise SimeqError(message, words[0].span, _("write it as: {form}", form="Name <- system method=3sls"))


def _begin_scenario(session: Session, command: tree.Command) -> None:
    if len(command.words) != 1:
        message = Message("scenario-name", "a scenario takes one name")
        raise SimeqError(message, hint=_("write it as: {form}", form="scenario boom"))
    session.scenarios[command.words[0].text] = ScenarioBlock(
        session.frame.blocks[-1].lines, session.scope.copy()
    )


def _begin_other_block(_session: Session, _command: tree.Command) -> None:
    """Its work is done at its `end`."""


def _estimate(session: Session, command: tree.Command) -> None:
    method, words = gretl.method_in(command.words)
    text = session.models.named(words)
    if method is None and text in session.models.estimated:
        method = session.models.estimated[text].request.choices["method"]
    given = {**text.options, **command.options}
    estimate(session, text, request_for(session, "estimate", method or text.method, given, command.span))
    if command.saved_as and session.models.last:
        session.saved_models[command.saved_as.text] = session.models.last


def request_for(
    session: Session, command: str, method: str | None, given: tree.Options, span: Span
) -> Request:
    """How `command` asks for a model to be estimated."""
    given = gretl.estimation_options(command, given)
    choices = gretl.estimation_choices(command, method, given)
    for option in ("cluster", "weights", "absorb"):
        if option in given and session.scope.spelling(given[option].text) is None:
            for name in re.split("[,^]", given[option].text):
                if name != PANEL_UNIT:  # an unknown name is noted at its place
                    session.scope.get(tree.Word(name.strip("` "), given[option].span), in_model=True)
    request = Request("system" if command == "estimate" else command, given, choices, span)
    if request.is_robust and session.settings.robust != RobustSettings():
        choices["robust_settings"] = session.settings.robust
    return request


def estimate(session: Session, text: SystemText, request: Request) -> None:
    """Estimate a model on the present data and sample, and make it the last one."""
    session.models.latest = text
    model = prepared(session, text, session.scope, request)
    session.adopt(model, "quiet" in request.options or "silent" in request.options)
    if model.restrictions:
        from simeq_cli.script.tested_restrictions import set_test

        set_test(session, model)


def prepared(session: Session, text: SystemText, scope: Scope, request: Request) -> Estimated:
    """A model that is ready to be estimated. One with faulty lines is checked as far as it goes."""
    if text in session.models.incomplete:
        raise NotYetKnown
    if text.damaged:
        if has_equations(text):
            specify(text, scope.copy())
        raise NotYetKnown
    faults = scope.notes.data_faults
    if scope.source is None and scope.notes.is_strict:
        raise SimeqError(*no_data())
    if scope.source is None and not faults:
        faults.append(no_data())
    return Estimated(session, text, scope, request)


def has_equations(text: SystemText) -> bool:
    """Whether a system has anything to estimate."""
    return any(isinstance(statement, tree.Equation) for statement in text.statements)


def final_model(session: Session, text: SystemText) -> Estimated:
    """A system as of its last `estimate`, or of the script's end, under its last restrictions."""
    models = session.models
    last = models.estimated.get(text)
    if last is None:
        return prepared(
            session, text, text.scope, request_for(session, "system", text.method, text.options, text.span)
        )
    return last if models.is_current(text) else prepared(session, text, last.scope, last.request)


COMMANDS = {
    "system": Entry(_begin_system, None, is_declarative=True),
    "restrict": Entry(_begin_other_block, RESTRICT_OPTIONS, is_declarative=True),
    "scenario": Entry(_begin_scenario, is_declarative=True),
    "estimate": Entry(_estimate, None, is_declarative=True),
}
