"""Goes through a script before it runs, and gathers all the faults that can be known then.

It carries out whatever needs no data and no estimate, which in a plain script is everything: so
`identify` needs no data. The rest is only surveyed, and the names that it defines become pending.
"""

from __future__ import annotations

from simeq_cli import limits
from simeq_cli.errors import Diagnostic, Faults, SimeqError
from simeq_cli.messages import Message, did_you_mean
from simeq_cli.script import gretl, likely_mistakes
from simeq_cli.script.commands.systems import system_being_written
from simeq_cli.script.commands.table import find_command
from simeq_cli.script.executor import Executor
from simeq_cli.script.jumps import JUMPS
from simeq_cli.script.plan import NO_DATA_FAULT
from simeq_cli.script.scope import NotYetKnown, Pending
from simeq_cli.script.session import Session
from simeq_cli.script.substitution import resolved
from simeq_cli.script.survey import Survey
from simeq_cli.syntax import tree
from simeq_cli.syntax.tree import keyword_of

_OF_SYSTEMS = (tree.Equation, tree.Identity, tree.Roles)
_MODEL_COMMANDS = (
    "system",
    "estimate",
    "restrict",
    "equations",
    "omit",
    "add",
    "ols",
    "tsls",
    "wls",
    *gretl.MODEL_KEYWORDS,
)


class Checker(Executor):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.faults = Faults()
        self.is_exact = True  # whether it has carried out all that can affect a model
        self._survey = Survey(session, self.faults)

    def execute(self, statement: tree.Statement) -> None:
        """Carry out or survey a statement, and keep its failure from causing others."""
        self.session.line = statement.span
        try:
            statement = resolved(self.session, statement)
            if not self._can_carry_out(statement):
                raise NotYetKnown
            likely_mistakes.check(self.session, statement)
            self.carry_out(statement)
        except NotYetKnown:
            self._survey.statement(statement)
            self._pass_over(statement, is_faulty=False)
        except SimeqError as error:
            self.faults.found += error.diagnostics
            self._survey.note_names(statement)
            self._pass_over(statement, is_faulty=True)
        if len(self.faults.found) + len(self.session.scope.notes.data_faults) > limits.ERRORS:
            raise self.failure()

    def failure(self) -> SimeqError:
        """The error that reports all the faults."""
        about_data = [fault for fault in self.session.scope.notes.data_faults if fault.cause != NO_DATA_FAULT]
        error = SimeqError.of([*self.faults.found, *about_data])
        if len(error.diagnostics) > limits.ERRORS:
            message = Message("errors-limit", "simeq stops at {limit} errors", limit=limits.ERRORS)
            error.diagnostics[limits.ERRORS :] = [Diagnostic(message, error.diagnostics[limits.ERRORS].span)]
        return error

    def _can_carry_out(self, statement: tree.Statement) -> bool:
        if not self._survey.knows_data or isinstance(
            statement, tree.Loop | tree.Conditional | tree.Function | tree.Caught
        ):
            return False
        if isinstance(statement, tree.Block):
            return statement.keyword != "outfile"
        if not isinstance(statement, tree.Command):
            return True
        entry = find_command(statement.keyword.text)
        if entry is None:
            return statement.keyword.text not in (*JUMPS, "return") and bool(statement.words)
        return entry.is_declarative

    def _pass_over(self, statement: tree.Statement, is_faulty: bool) -> None:
        """Allow for all that a statement might have done."""
        if isinstance(statement, tree.Function):
            return
        for inner in tree.statements_in((statement,)):
            keyword = keyword_of(inner)
            entry = find_command(keyword) if isinstance(inner, tree.Command) else None
            if not ((entry and entry.only_reports) or keyword in gretl.SKIPPED):
                self.is_exact = False
            self.session.may_have_stored |= keyword in ("store", "outfile")
            self._mark_models(inner, keyword, is_faulty, is_nested=inner is not statement)
            self._settle_names(inner)

    def _mark_models(self, statement: tree.Statement, keyword: str, is_faulty: bool, is_nested: bool) -> None:
        session = self.session
        blocks = session.frame.blocks
        is_misspelt = is_faulty and isinstance(statement, tree.Command) and _is_misspelt_model_line(keyword)
        if keyword in (*gretl.MODEL_KEYWORDS, "equations") or is_misspelt:
            if is_faulty:
                system_being_written(session, statement.span).damaged = True
                if (
                    is_misspelt
                    and keyword.startswith("id")
                    and isinstance(statement, tree.Command)
                    and statement.words
                ):
                    session.scope.pending.add(statement.words[0].text)
            elif blocks or not is_nested or not session.models.systems:
                session.models.incomplete.add(system_being_written(session, statement.span))
        elif blocks and not is_faulty and keyword != "end":
            blocks[-1].is_complete = False
        if keyword in (*_MODEL_COMMANDS, "end", *gretl.REFUSED) and keyword not in gretl.MODEL_KEYWORDS:
            if is_faulty:
                session.models.is_uncertain = True
            else:
                session.models.lose_track()

    def _settle_names(self, statement: tree.Statement) -> None:
        """A pending name loses its old value. One that is sure to be a series can still stand in a model."""
        scope = self.session.scope
        is_series = isinstance(statement, tree.Assignment | tree.Unreadable) and statement.keyword == "series"
        target = (
            statement.target
            if is_series and isinstance(statement, tree.Assignment | tree.Unreadable)
            else None
        )
        name = target.text if isinstance(target, tree.Word) else target
        if (
            name
            and name != "const"
            and not any(name in known for known in (scope.scalars, scope.lists, scope.values))
        ):
            scope.add(name, Pending(name))
        for name in list(scope.pending):
            for known in (scope.scalars, scope.lists, scope.values):
                known.pop(name, None)
            if name in scope.series:
                scope.pending.discard(name)


def is_about_models(statement: tree.Statement) -> bool:
    """Whether a statement, or one inside it, writes, restricts or estimates a model."""
    return any(
        keyword_of(inner) in (*_MODEL_COMMANDS, "scenario") for inner in tree.statements_in((statement,))
    )


def _is_misspelt_model_line(keyword: str) -> bool:
    is_known = find_command(keyword) is not None or keyword in (*gretl.SKIPPED, *gretl.REFUSED)
    return not is_known and did_you_mean(keyword, gretl.MODEL_KEYWORDS) is not None
