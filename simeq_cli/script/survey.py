"""Finds the faults of statements that cannot be carried out before the script runs.

That is, of those in loops, branches and functions, and of those that use results. It looks at their
syntax, commands, options, functions and accessors, and at their names as far as those can be known.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from functools import partial

from simeq_cli.errors import Faults, SimeqError, located
from simeq_cli.messages import Message
from simeq_cli.script import gretl
from simeq_cli.script.command_options import check_options, outfile_options
from simeq_cli.script.commands.table import find_command
from simeq_cli.script.executor import is_bare_name, skip
from simeq_cli.script.expressions import is_function
from simeq_cli.script.scope import ANY_NAME, NotYetKnown, is_built_in
from simeq_cli.script.session import Session
from simeq_cli.syntax import tree
from simeq_cli.syntax.templates import filled
from simeq_cli.syntax.tree import keyword_of

_RESERVED = ("null", "end", "diag", "dataset")
_LOOP_OPTIONS = ("progressive", "verbose")
# After one of these, the names of the series cannot be known without running the script.
_CHANGING_NAMES = ("open", "append", "nulldata", "rename", "dummify", "dataset", "outfile")
_CHANGING_DATA = ("open", "nulldata", "setobs", "dataset")
_MAKING_NAMES = ("dummify", "lags", "square", "log", "ln", "diff", "ldiff", "sdiff", "mat2list", "seasonals")


class Survey:
    def __init__(self, session: Session, faults: Faults) -> None:
        self._session, self._faults = session, faults
        self.knows_data = True  # False once other data may have been opened
        self._signatures = {
            each.header.name.text: each.header
            for each in session.script.body
            if isinstance(each, tree.Function) and isinstance(each.header, tree.Signature)
        }
        self._loops = 0
        self._in_function = False

    @property
    def knows_names(self) -> bool:
        """Whether a name that is neither defined nor pending is sure to be a fault."""
        return ANY_NAME not in self._session.scope.pending

    @knows_names.setter
    def knows_names(self, knows: bool) -> None:
        if knows:
            self._session.scope.pending.discard(ANY_NAME)
        else:
            self._session.scope.pending.add(ANY_NAME)

    def statement(self, statement: tree.Statement) -> None:
        """Note the faults of a statement, and the names that it defines, which are then pending."""
        if isinstance(statement, tree.Loop):
            self._loop(statement)
        elif isinstance(statement, tree.Conditional):
            self._conditional(statement)
        elif isinstance(statement, tree.Function):
            self._function(statement)
        elif isinstance(statement, tree.Block):
            self._body((statement.opening, *statement.body, statement.closing))
        elif isinstance(statement, tree.Caught):
            self._without_names((statement.statement,))
        else:
            with self._faults.gather(), located(statement.span):
                self._line(statement)
            self.note_names(statement)

    def note_names(self, statement: tree.Statement) -> None:
        """Make pending the names that a statement defines."""
        self._session.scope.pending.update(_targets(statement))
        if self._may_make_other_names(statement):
            self.knows_names = False
        if keyword_of(statement) in _CHANGING_DATA and not self._in_function:
            self.knows_data = False

    def _may_make_other_names(self, statement: tree.Statement) -> bool:
        if isinstance(statement, tree.Template):
            return statement.keyword not in (
                "ols",
                "tsls",
                "printf",
                "print",
                "if",
                "elif",
                "smpl",
                "estimate",
            ) and (statement.target is None or statement.keyword == "list")
        if isinstance(statement, tree.Unreadable):
            return statement.target is None and statement.keyword not in (
                *gretl.MODEL_KEYWORDS,
                "ols",
                "tsls",
                "smpl",
                "end",
            )
        if isinstance(statement, tree.Command) and statement.keyword.text in (
            *_CHANGING_NAMES,
            *gretl.REFUSED,
        ):
            return True
        if isinstance(statement, tree.Transform) or (
            isinstance(statement, tree.Declaration) and statement.keyword == "genr"
        ):
            return True
        if isinstance(statement, tree.Assignment) and statement.keyword in (
            "series",
            "scalar",
            "matrix",
            "string",
        ):
            return False
        for part in (part for expression in _expressions(statement) for part in tree.parts_of(expression)):
            name = part.callee.text if isinstance(part, tree.Call) else None
            returns_list = name in self._signatures and self._signatures[name].returns == "list"
            if (
                name in _MAKING_NAMES
                or returns_list
                or (isinstance(statement, tree.NamedList) and part[0] == "^")
            ):
                return True
        return False

    def _body(self, body: tree.Body) -> None:
        for statement in body:
            self.statement(statement)

    def _without_names(self, body: tree.Body) -> None:
        """Under `catch`, or after a test of whether a name exists, an unknown name is no fault."""
        knew, self.knows_names = self.knows_names, False
        self._body(body)
        self.knows_names = knew and not any(map(self._may_make_other_names, tree.statements_in(body)))

    def _loop(self, loop: tree.Loop) -> None:
        pending = self._session.scope.pending
        is_own = loop.variable is not None and self._session.scope.spelling(loop.variable, True) is None
        is_own = is_own and loop.variable not in pending and loop.variable not in self._session.scope.scalars
        pending.update([loop.variable] if loop.variable else [])
        self.statement(loop.header)
        for inner in tree.statements_in(loop.body):  # a later pass can use what an earlier one defined
            self.note_names(inner)
        self._loops += 1
        self._body(loop.body)
        self._loops -= 1
        if is_own and isinstance(loop.header, tree.LoopHeader) and loop.header.kind != "for":
            pending.discard(loop.variable or "")

    def _conditional(self, conditional: tree.Conditional) -> None:
        lines = tuple(line for header, body in conditional.branches for line in (header, *body))
        conditions = (each for header, _body in conditional.branches for each in _expressions(header))
        calls = {
            part.callee.text
            for each in conditions
            for part in tree.parts_of(each)
            if isinstance(part, tree.Call)
        }
        if calls & {"exists", "typeof", "isnull", "inlist"}:
            self._without_names(lines)
        else:
            self._body(lines)

    def _function(self, function: tree.Function) -> None:
        session, header = self._session, function.header
        if not isinstance(header, tree.Signature):
            self.statement(header)
        outer = session.scope
        session.scope = outer.for_function()
        parameters = header.parameters if isinstance(header, tree.Signature) else ()
        session.scope.pending.update(parameter.name.text for parameter in parameters)
        self.knows_names, self._in_function = isinstance(header, tree.Signature), True
        self._body(function.body)
        session.scope, self._in_function = outer, False

    def _line(self, statement: tree.Statement) -> None:
        if isinstance(statement, tree.Unreadable):
            raise SimeqError(*statement.fault)
        if isinstance(statement, tree.Template):
            self._template(statement)
            return
        if isinstance(statement, tree.Command):
            self._command(statement)
        elif isinstance(statement, tree.Regression):
            gretl.estimation_options(statement.keyword, statement.options)
        elif isinstance(statement, tree.LoopHeader):
            check_options("loop", statement.options, _LOOP_OPTIONS)
        elif (
            isinstance(statement, tree.NamedList)
            and statement.fault
            and not self._may_be_list(statement.target.text)
        ):
            raise SimeqError(*statement.fault)
        for expression in _expressions(statement):
            self._expression(expression)

    def _may_be_list(self, name: str) -> bool:
        scope = self._session.scope
        return name in scope.lists or name in scope.pending or not self.knows_names

    def _template(self, template: tree.Template) -> None:
        """Only a fault that the line has whatever its gaps hold is reported before it runs."""
        if "@" in template.text:
            return
        errors = []
        for filling in ("1", "x", "ols", "--quiet", "x+1"):
            try:
                filled(template, partial(_trial_filling, filling))
                return
            except SimeqError as error:
                errors.append(error.diagnostics[0])
        raise SimeqError(errors[0].cause, template.span, errors[0].advice)

    def _command(self, command: tree.Command) -> None:
        name = command.keyword.text
        if name in ("break", "continue") and not self._loops:
            raise SimeqError(Message("outside-loop", "{command} can stand only in a loop", command=name))
        if name == "return" and not self._in_function:
            raise SimeqError(Message("outside-function", "return can stand only in a function"))
        if name in ("if", "elif", "else", "return"):
            wanted = {"else": (0,), "return": (0, 1)}.get(name, (1,))
            if len(command.arguments) not in wanted or command.words:
                raise SimeqError(
                    Message("condition-form", "this is not a complete `{command}` line", command=name)
                )
            return
        if name == "outfile":
            outfile_options(command)
            return
        if name in ("break", "continue", "quit") or is_bare_name(self._session, command):
            return
        if (entry := find_command(name)) is not None:
            if entry.options is not None:
                check_options(name, command.options, entry.options)
        elif self.knows_names or command.words or name in gretl.REFUSED or name in gretl.SKIPPED:
            skip(self._session, command)
        if name == "printf" and command.arguments and command.arguments[0][0] == "string":
            from simeq_cli.script.library.formats import check_format

            check_format(str(command.arguments[0][1]), len(command.arguments) - 1)

    def _expression(self, expression: tree.Expression) -> None:
        if isinstance(expression, tree.Word):
            self._name(expression)
        elif isinstance(expression, tree.Operation):
            for operand in expression.operands:
                self._expression(operand)
        elif isinstance(expression, tree.Call):
            with self._faults.gather(), located(expression.span):
                for argument in self._arguments_to_check(expression):
                    self._expression(argument)

    def _arguments_to_check(self, call: tree.Call) -> tree.Terms:
        """Check what is called, and return those of its arguments that are expressions."""
        from simeq_cli.script.evaluation import library_function

        name, scope = call.callee.text, self._session.scope
        if "$" in name:
            self._name(call.callee)
            return ()
        if name in self._signatures:
            from simeq_cli.script.user_functions import check_count

            check_count(self._signatures[name], call)
            return call.arguments
        if name == "_" or name in scope.pending:
            return call.arguments
        may_be_lag = len(call.arguments) == 1 or call.is_range
        is_lag = may_be_lag
        with suppress(NotYetKnown):
            is_lag = not is_function(call, scope)
        from simeq_cli.script.library.table import find_function

        if find_function(name) is None and may_be_lag and (is_lag or not self.knows_names):
            self._name(call.callee)
            return call.arguments
        if is_lag and (name in scope.series or name in scope.lists):
            return call.arguments
        function = library_function(call.callee)
        function.check_count(len(call.arguments))
        return call.arguments[1:] if function.takes_word or function.takes_name else call.arguments

    def _name(self, word: tree.Word) -> None:
        name, scope = word.text, self._session.scope
        if "$" in name and name not in scope.series:
            from simeq_cli.script.accessors.table import check_accessor

            with self._faults.gather():
                check_accessor(word)
            return
        is_known = any(
            name in known for known in (scope.scalars, scope.values, scope.lists, scope.pending, _RESERVED)
        )
        if is_known or is_built_in(name) or not self.knows_names:
            return
        with suppress(NotYetKnown):
            if not self._in_function and (scope.source or self._session.has_data_statement):
                scope.get(word)
            elif scope.series.get(name) is None and name.rpartition("_")[0] not in scope.pending:
                if self._in_function and any(
                    kind.kind == "list" for each in self._signatures.values() for kind in each.parameters
                ):
                    return  # it may be a member of a list that was passed
                self._faults.found.append(scope.unknown(word))


def _trial_filling(text: str, _sign: str, _word: str) -> str:
    return text


def _expressions(statement: tree.Statement) -> Iterator[tree.Expression]:
    """The expressions and terms of a statement, as far as their names must exist when it is reached."""
    if isinstance(statement, tree.Assignment):
        yield statement.value
        if statement.path:
            yield statement.target
            yield from (index for indices in statement.path for index in indices)
    elif isinstance(statement, tree.Regression):
        yield from (*statement.equation.terms, *(statement.equation.instruments or ()))
    elif isinstance(statement, tree.NamedList | tree.Transform | tree.SampleCondition):
        yield from statement.terms
    elif isinstance(statement, tree.Command):
        yield from (*statement.terms, *statement.arguments)
    elif isinstance(statement, tree.LoopHeader) and statement.kind != "foreach":
        yield from statement.values


def _targets(statement: tree.Statement) -> list[str]:
    if isinstance(statement, tree.Assignment | tree.NamedList):
        return [statement.target.text]
    if isinstance(statement, tree.Declaration):
        return [name.text for name in statement.names]
    if isinstance(statement, tree.Unreadable | tree.Template) and statement.target:
        return [statement.target]
    if isinstance(statement, tree.LoopHeader) and statement.variable:
        return [statement.variable]
    if (
        isinstance(statement, tree.Command)
        and statement.keyword.text == "fcast"
        and len(statement.words) in (1, 3)
    ):
        return [statement.words[-1].text]
    if isinstance(statement, tree.Command) and statement.keyword.text == "outfile":
        return [value.text for name, value in statement.options.items() if "buffer".startswith(name)]
    return []
