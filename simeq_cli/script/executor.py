"""Carries out a script's statements, in order."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from simeq_cli.errors import SimeqError, located
from simeq_cli.messages import Message, _, did_you_mean
from simeq_cli.script import definitions, gretl
from simeq_cli.script.command_options import check_options
from simeq_cli.script.commands import systems
from simeq_cli.script.commands.table import command_names, find_command
from simeq_cli.script.jumps import JUMPS, Return
from simeq_cli.script.library.values import Value, is_true
from simeq_cli.script.session import OpenBlock, Session
from simeq_cli.script.substitution import resolved
from simeq_cli.script.systems import SystemText
from simeq_cli.syntax import tree
from simeq_cli.syntax.unsupported import unsupported

# The keywords that the grammar knows, and that are therefore in no table of commands.
_OF_GRAMMAR = """
    equation identity endog instr ols tsls wls series genr scalar matrix string bundle logs lags diff
    ldiff sdiff square loop endloop if elif else endif break continue function return catch quit sprintf
    """


class Executor:
    def __init__(self, session: Session) -> None:
        self.session = session
        self._by_node: dict[type, Callable[[Any], None]] = {
            tree.Command: self._command,
            tree.Regression: self._regression,
            tree.Transform: self._transform,
            tree.SampleCondition: self._sample_condition,
            tree.Loop: self._loop,
            tree.Conditional: self._conditional,
            tree.Function: self._function,
            tree.Block: self._block,
            tree.Caught: self._caught,
            tree.Template: lambda template: self.carry_out(resolved(session, template)),
            tree.Restriction: self._gather,
            tree.ScenarioLine: self._gather,
            tree.Unreadable: _refuse,
        }

    def run(self, body: tree.Body) -> None:
        for statement in body:
            self.execute(statement)

    def execute(self, statement: tree.Statement) -> None:
        """Carry out one statement of the script."""
        self.session.line = statement.span
        self.carry_out(statement)

    def carry_out(self, statement: tree.Statement) -> None:
        """As `execute`, also for a statement that is part of another. An error gets its place."""
        try:
            if (handler := _HANDLERS.get(type(statement))) is not None:
                handler(self.session, statement)
            else:
                self._by_node[type(statement)](statement)
        except SimeqError:
            with located(statement.span):
                raise

    def _command(self, command: tree.Command) -> None:
        session, name = self.session, command.keyword.text
        if name in JUMPS:
            raise JUMPS[name]
        if name == "return":
            from simeq_cli.script.evaluation import evaluate_or_null

            raise Return(evaluate_or_null(command.arguments[0], session) if command.arguments else None)
        if is_bare_name(session, command):
            from simeq_cli.script.commands.printing import show_variable

            show_variable(session, command.keyword)
        elif (entry := find_command(name)) is None:
            skip(session, command)
        else:
            if entry.options is not None:
                command = command._replace(options=check_options(name, command.options, entry.options))
            if not (entry.only_reports and session.is_quiet):
                entry.run(session, command)
            if session.frame.blocks and name == session.frame.blocks[-1].keyword:
                session.frame.blocks[-1].opening = command

    def _regression(self, statement: tree.Regression) -> None:
        from simeq_cli.script.commands.regressions import regression

        regression(self.session, statement)

    def _transform(self, statement: tree.Transform) -> None:
        from simeq_cli.script.transforms import transform

        transform(self.session, statement)

    def _sample_condition(self, statement: tree.SampleCondition) -> None:
        from simeq_cli.script.commands.samples import set_condition

        set_condition(self.session, statement)

    def _gather(self, line: tree.Restriction | tree.ScenarioLine) -> None:
        self.session.frame.blocks[-1].lines.append(line)

    def _block(self, statement: tree.Block) -> None:
        session = self.session
        block = OpenBlock(statement.keyword, statement.span)
        if statement.keyword == "system":
            block.system = SystemText(None, statement.span, session.scope)
        if statement.keyword == "outfile" and not session.is_checking:
            self._capture(statement)
            return
        session.frame.blocks.append(block)
        try:
            self.run((statement.opening, *statement.body, statement.closing))
        finally:
            session.frame.blocks.pop()

    def _capture(self, statement: tree.Block) -> None:
        from simeq_cli.script.capturing import capture

        capture(self, statement)

    def _loop(self, loop: tree.Loop) -> None:
        from simeq_cli.script.loops import run_loop

        run_loop(self, loop)

    def _conditional(self, conditional: tree.Conditional) -> None:
        for line, body in conditional.branches:
            with located(line.span):
                header = resolved(self.session, line)
                assert isinstance(header, tree.Command)
                holds = not header.arguments or is_true(self.session.evaluate(header.arguments[0]))
            if holds:
                self.run(body)
                return

    def _function(self, function: tree.Function) -> None:
        from simeq_cli.script.user_functions import UserFunction

        signature = resolved(self.session, function.header)
        assert isinstance(signature, tree.Signature)
        self.session.functions[signature.name.text] = UserFunction(signature, function.body, self.run)

    def _caught(self, caught: tree.Caught) -> None:
        session = self.session
        was_catching, session.is_catching = session.is_catching, True
        try:
            self.carry_out(caught.statement)
            session.error_code = 0
        except SimeqError as error:
            if (error.diagnostics[0].kind or "").endswith("-limit"):
                raise
            session.error_code = 1
        finally:
            session.is_catching = was_catching


def is_bare_name(session: Session, command: tree.Command) -> bool:
    """Whether a line holds only the name of a variable."""
    name, scope = command.keyword.text, session.scope
    if command.words or command.options or command.terms or command.arguments:
        return False
    return any(
        name in known for known in (scope.scalars, scope.values, scope.lists, scope.series, scope.pending)
    )


def skip(session: Session, command: tree.Command) -> None:
    """Warn of one of gretl's commands that simeq can leave out. Any other is an error."""
    name, span = command.keyword
    if name in gretl.SKIPPED:
        session.warn(
            Message("skipped", "simeq skips gretl's '{command}', which changes no estimate", command=name),
            span,
        )
        if name not in ("setinfo", "labels", "flush", "textplot", "scatters", "boxplot", "help", "info"):
            session.test = lambda: _no_test(name)
    elif name == "!":
        raise SimeqError(Message("shell", "a script cannot run shell commands"), span)
    elif name == "nls":
        message = Message(
            "non-linear-coefficients", "equations must be linear in their coefficients, so simeq has no nls"
        )
        raise SimeqError(
            message, span, _("their terms may be any expression, as in: equation log(y) const log(x)")
        )
    elif name in gretl.REFUSED:
        raise unsupported(name, span)
    else:
        hint = did_you_mean(name, [*_OF_GRAMMAR.split(), *command_names()])
        message = Message("unknown-command", "unknown command '{command}'", command=name[:40])
        raise SimeqError(
            message, span, hint or _("a system is made of equation, identity, endog and instr lines")
        )


def _no_test(command: str) -> tuple[Value, Value]:
    raise SimeqError(
        Message("skipped-test", "simeq skips gretl's '{command}', so it has no result", command=command)
    )


def _refuse(line: tree.Unreadable) -> None:
    raise SimeqError(*line.fault)


_HANDLERS: dict[type, Callable[[Session, Any], None]] = {
    tree.Assignment: definitions.assign,
    tree.Declaration: definitions.declare,
    tree.NamedList: definitions.define_list,
    tree.Equation: systems.add_line,
    tree.Identity: systems.add_line,
    tree.Roles: systems.add_line,
}
