"""A script from its text to its results: it is checked, then run as far as the command needs."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress

from simeq_cli.data.dataset import Dataset
from simeq_cli.errors import Diagnostic, Faults, OptionError, SimeqError, Source, Span, located
from simeq_cli.expressions.series import Constant
from simeq_cli.messages import Message, _
from simeq_cli.script.checker import Checker, is_about_models
from simeq_cli.script.commands.datasets import open_data
from simeq_cli.script.commands.systems import final_model, has_equations
from simeq_cli.script.commands.table import find_command
from simeq_cli.script.executor import Executor
from simeq_cli.script.gretl import SKIPPED
from simeq_cli.script.jumps import Quit
from simeq_cli.script.opening import Opener
from simeq_cli.script.output import Item
from simeq_cli.script.plan import NO_DATA_FAULT, Plan, ScriptedSystem
from simeq_cli.script.scope import NotYetKnown
from simeq_cli.script.session import Mode, Session
from simeq_cli.syntax import tree
from simeq_cli.syntax.blocks import parse_script
from simeq_cli.syntax.tree import keyword_of


class CheckedScript:
    """A script in which the checker has found no fault, but perhaps in its data."""

    def __init__(self, source: Source, opener: Opener) -> None:
        if opener.guard:
            opener.guard(opener.files_named(source))
        self._script, self._opener = parse_script(source), opener
        self._checked = Session(self._script, opener, "check")
        self._running: Session | None = None
        checker = Checker(self._checked)
        self._start(self._checked)
        self._needed = 0  # the statements up to the last one about a model
        self._is_exact = True  # whether the checker could carry out all of those
        for number, statement in enumerate(self._script.body, 1):
            checker.execute(statement)
            if is_about_models(statement):
                self._needed, self._is_exact = number, checker.is_exact
        models = self._checked.models
        if models.is_uncertain or any(text not in models.estimated for text in models.systems.values()):
            self._needed, self._is_exact = len(self._script.body), checker.is_exact
        self._systems = _final_systems(self._checked, checker.faults)
        has_other_work = not checker.is_exact or any(map(_prints, self._script.body))
        if not (self._systems or checker.faults.found or has_other_work):
            checker.faults.found.append(self._no_equation())
        if checker.faults.found:
            raise checker.failure()

    def plan(self) -> Plan:
        """The systems that the script leaves. It runs, quietly, only if they depend on its results."""
        plan = self._checked.plan()._replace(systems=self._systems)
        if not self._is_exact:
            try:
                plan = self._run_quietly()
            except OptionError:
                raise
            except SimeqError as error:
                if not plan.systems:
                    raise SimeqError.of(plan.data_faults or error.diagnostics) from None
                plan = plan._replace(data_faults=plan.data_faults or tuple(error.diagnostics))
        if not plan.systems:
            raise SimeqError(*self._no_equation())
        return plan

    def run(self) -> Iterator[Item]:
        """Run the script, then estimate each system that has not been under its last restrictions."""
        faults = self._checked.scope.notes.data_faults
        if any(fault.cause != NO_DATA_FAULT for fault in faults):
            raise SimeqError.of(faults)
        session = self._running = self._session("run")
        executor = Executor(session)
        try:
            with suppress(Quit):
                for statement in self._script.body:
                    executor.execute(statement)
                    yield from session.output.take(with_text=False)
            _estimate_the_rest(session, self._reusable_systems())
        except SimeqError as error:
            yield from session.output.take()
            raise SimeqError.of(error.diagnostics) from None  # even a wrong option is the script's fault
        yield from session.output.take()

    @property
    def warnings(self) -> list[Diagnostic]:
        """Those of the run so far."""
        if self._running is None:
            return []
        session = self._running
        found = [*session.scope.notes.warnings, *session.output.warnings]
        # An estimate gives these too, but a script may only summarise its data, or print or store them.
        for source in (*session.sources.values(), session.scope.source):
            if source is not None and isinstance(source.content, Dataset):
                found += [*source.content.table.warnings, *source.content.warnings]
        return list(dict.fromkeys(found))

    def _reusable_systems(self) -> tuple[ScriptedSystem, ...]:
        """The systems as the checker resolved them, unless a scalar such as `mean(x)` needs a run."""
        scalars = (scalar for system in self._systems for scalar in system.scope.scalars.values())
        are_numbers = all(isinstance(scalar, Constant) for scalar in scalars)
        return self._systems if self._is_exact and are_numbers else ()

    def _session(self, mode: Mode) -> Session:
        session = Session(self._script, self._opener, mode)
        session.sources = self._checked.sources
        session.scope.notes.warnings.extend(self._checked.scope.notes.warnings)
        self._start(session)
        return session

    def _start(self, session: Session) -> None:
        """Data that the user gives are opened at once, if the script has no `open` for them to override."""
        keywords = map(keyword_of, tree.statements_in(self._script.body))
        if self._opener.data is not None and "open" not in keywords:
            open_data(session, None)

    def _run_quietly(self) -> Plan:
        session, faults = self._session("quiet"), Faults()
        with suppress(Quit):
            Executor(session).run(self._script.body[: self._needed])
        systems = _final_systems(session, faults)
        faults.raise_any()
        return session.plan()._replace(systems=systems)

    def _no_equation(self) -> Diagnostic:
        source = self._script.source
        end = Span(source, len(source.text.rstrip()), len(source.text.rstrip()))
        message = Message("no-equation", "the script has no equation")
        return Diagnostic(message, end, _("add one, such as: equation y const x"))


def _estimate_the_rest(session: Session, resolved: Sequence[ScriptedSystem]) -> None:
    """Estimate the systems that the script has not. Those already `resolved` are taken as they are."""
    by_span = {case.span: case for case in resolved}
    for text in list(session.models.systems.values()):
        if session.models.is_current(text):
            continue
        if has_equations(text):
            with located(text.span):
                model = final_model(session, text)
                if text.span in by_span:
                    model.case = by_span[text.span]
                session.report(model, "quiet" in text.options)
        else:
            message = Message(
                "identities-alone", "this system has only identities, so there is nothing to estimate"
            )
            session.warn(message, text.span, _("solve it with `fcast`, or with `simeq forecast`"))


def _final_systems(session: Session, faults: Faults) -> tuple[ScriptedSystem, ...]:
    """The script's systems or, if it has none, its regressions."""
    found = []
    for text in list((session.models.systems or session.models.regressions).values()):
        is_faulty_regression = not session.models.systems and text not in session.models.estimated
        with suppress(NotYetKnown), faults.gather(), located(text.span):
            if not is_faulty_regression:
                found.append(final_model(session, text).case)
    return tuple(found)


def _prints(statement: tree.Statement) -> bool:
    entry = find_command(keyword_of(statement)) if isinstance(statement, tree.Command) else None
    if entry is None:
        return isinstance(statement, tree.Template) or keyword_of(statement) in SKIPPED
    return entry.only_reports or keyword_of(statement) == "list"
