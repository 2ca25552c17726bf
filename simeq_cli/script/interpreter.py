"""Goes through a script once, finding all its faults, and returns its plan."""

from __future__ import annotations

import re
from typing import Any

from simeq_cli import limits
from simeq_cli.errors import Diagnostic, Faults, SimeqError, Source, Span, located
from simeq_cli.expressions.series import ONE
from simeq_cli.model.resolver import resolve
from simeq_cli.phrases import did_you_mean
from simeq_cli.script import definitions, gretl, samples
from simeq_cli.script.forecasts import forecast_step
from simeq_cli.script.opening import Opener, check_open
from simeq_cli.script.plan import NO_DATA, PANEL_UNIT, ForecastStep, Plan, ScriptedSystem
from simeq_cli.script.scope import Notes, Scope
from simeq_cli.script.systems import SystemText, specify
from simeq_cli.syntax import tree
from simeq_cli.syntax.lines import logical_lines
from simeq_cli.syntax.parser import parse_script

_WITH_TERMS = (tree.Equation, tree.Identity, tree.Roles, tree.Regression, tree.NamedList, tree.Transform)
_RESTRICT_OPTIONS = ("verbose", "silent", "wald", "full")


def plan_script(source: Source, opener: Opener) -> Plan:
    if len(source.text) > limits.SCRIPT_BYTES:
        raise SimeqError(
            f"{source.name} is longer than {limits.SCRIPT_BYTES:,} characters, the limit of a script"
        )
    if opener.guard:
        opener.guard(opener.files_named(source))
    return _Interpreter(source, opener).run()


class _Interpreter:
    def __init__(self, source: Source, opener: Opener) -> None:
        self.source, self.opener = source, opener
        self.faults = Faults()
        code = " ".join(text for _, text in logical_lines(source))
        self.notes = Notes(frozenset(w.strip("`") for w in re.findall(r"`[^`]*`|\w+", code)), [], [])
        self.scope = Scope(None, self.notes)
        self.systems: list[SystemText] = []
        self.regressions: list[SystemText] = []
        self.steps: list[ScriptedSystem | ForecastStep] = []
        self.estimated: dict[SystemText, ScriptedSystem] = {}  # each system's latest estimate
        self.latest: SystemText | None = None  # the last one written or estimated
        self.block: SystemText | None = None  # between `system` and `end system`
        self.bare: SystemText | None = None
        self.restricting: tree.Command | None = None
        self.restrictions: list[tree.Restriction] = []
        self.scenarios: dict[str, list[tree.ScenarioLine]] = {}
        self.scenario: tree.Command | None = None
        self.undefined: set[str] = set()  # names whose definitions failed
        self.sure_until = len(source.text)  # where a refused command may have made names of its own

    def run(self) -> Plan:
        statements = list(gretl.in_force(parse_script(self.source)))
        opens = any(isinstance(s, tree.Command) and s.keyword.text == "open" for s in statements)
        if self.opener.data is not None and not opens:
            self._open(None)
        for statement in statements:
            self._attempt(statement)
            if len(self.faults.found) + len(self.notes.data_faults) > limits.ERRORS:
                raise self._failure()
        self._check_closed()
        cases = {text: case for text in self.systems or self.regressions if (case := self._final_case(text))}
        if not cases and not self.faults.found:
            end = Span(self.source, len(self.source.text.rstrip()), len(self.source.text.rstrip()))
            self.faults.add("the script has no equation", end, "add one, such as: equation y const x")
        if self.faults.found:
            raise self._failure()
        steps = [*self.steps, *(case for text, case in cases.items() if not self._is_current(text))]
        return Plan(
            tuple(cases.values()),
            tuple(steps),
            tuple(self.notes.warnings),
            tuple(self.notes.data_faults),
            {name: tuple(lines) for name, lines in self.scenarios.items()},
        )

    def _failure(self) -> SimeqError:
        about_data = [
            fault
            for fault in self.notes.data_faults
            if fault.message != NO_DATA  # `identify` needs none
            and (fault.span.start if fault.span else len(self.source.text)) <= self.sure_until
        ]
        error = SimeqError.of([*self.faults.found, *about_data])
        if len(error.diagnostics) > limits.ERRORS:
            rest = error.diagnostics[limits.ERRORS].span
            error.diagnostics[limits.ERRORS :] = [Diagnostic(f"simeq stops at {limits.ERRORS} errors", rest)]
        return error

    def _attempt(self, statement: tree.Statement) -> None:
        """Carry out a statement, and keep its failure from causing others."""
        try:
            with located(statement.span):
                self._carry_out(statement)
        except SimeqError as error:
            if isinstance(statement, tree.Unreadable):
                self._pass_over(statement)
            elif isinstance(statement, tree.Command) and gretl.is_model_line(statement):
                self._damage_system(statement.span)
            elif isinstance(statement, tree.Assignment | tree.NamedList):
                is_consequence = not self.undefined.isdisjoint(re.findall(r"\w+", statement.span.text))
                is_scalar = isinstance(statement, tree.Assignment) and statement.keyword == "scalar"
                self._stand_in(statement.target.text, is_scalar)
                if is_consequence:
                    return
            elif isinstance(statement, tree.Transform) or (
                isinstance(statement, tree.Command) and gretl.may_define_names(statement)
            ):
                self.sure_until = min(self.sure_until, statement.span.end)
            self.faults.found += error.diagnostics
        if isinstance(statement, _WITH_TERMS):
            self.scope.note_terms(statement.span.text)

    def _pass_over(self, line: tree.Unreadable) -> None:
        if line.keyword in gretl.MODEL_KEYWORDS:
            self._damage_system(line.span)
        elif line.target:
            self._stand_in(line.target, line.keyword == "scalar")
        elif line.keyword not in ("ols", "tsls", "smpl"):
            self.sure_until = min(self.sure_until, line.span.end)

    def _damage_system(self, line: Span) -> None:
        self._system_being_written(line).damaged = True
        if identity := re.match(r"i\w+\s+(\w+|`[^`]+`)", line.text):  # it may have defined that name
            name = identity[1].strip("`")
            if not line.text.startswith("ins") and self.scope.spelling(name) is None:
                self._stand_in(name, False)

    def _carry_out(self, statement: tree.Statement) -> None:
        if isinstance(statement, tree.Restriction):
            self.restrictions.append(statement)
        elif isinstance(statement, tree.ScenarioLine):
            if self.scenario:
                self.scenarios[self.scenario.words[0].text].append(statement)
        elif isinstance(statement, tree.Equation | tree.Identity | tree.Roles):
            text = self._system_being_written(statement.span)
            text.statements.append(statement)
            text.lists.update(self.scope.lists)
            if isinstance(statement, tree.Equation):
                definitions.check_options("equation", statement.options, ["ar"])
        elif isinstance(statement, tree.Regression):
            self._regression(statement)
        elif isinstance(statement, tree.Assignment):
            definitions.assign(statement, self.scope)
        elif isinstance(statement, tree.NamedList):
            definitions.define_list(statement, self.scope)
        elif isinstance(statement, tree.Transform):
            definitions.transform(statement, self.scope)
        elif isinstance(statement, tree.SampleCondition):
            samples.set_condition(statement, self.scope)
        elif isinstance(statement, tree.Command):
            self._command(statement)
        else:
            raise SimeqError(*statement.fault)

    def _command(self, command: tree.Command) -> None:
        keyword = command.keyword.text
        own = {
            "open": self._open,
            "system": self._begin_system,
            "restrict": self._begin_restrictions,
            "scenario": self._begin_scenario,
            "end": self._end,
            "estimate": self._estimate,
            "fcast": self._forecast,
        }
        of_data = {
            "setobs": samples.set_dates,
            "smpl": samples.set_range,
            "rename": definitions.rename,
        }
        if keyword in own:
            own[keyword](command)
        elif keyword in of_data:
            of_data[keyword](command, self.scope)
        elif warning := gretl.skipped(command):
            self.scope.warn(*warning)
            self.scope.note_terms(command.span.text)

    def _stand_in(self, name: str, is_scalar: bool) -> None:
        self.undefined.add(name)
        if is_scalar and name not in self.scope.series:
            self.scope.scalars[name] = ONE
        elif not any(name in known for known in (self.scope.series, self.scope.scalars, self.scope.lists)):
            self.scope.define(name, ONE)

    def _open(self, command: tree.Command | None) -> None:
        before = self.scope
        self.scope = Scope(None, self.notes)
        if command is not None:
            check_open(command)
        try:
            self.scope = Scope(self.opener.open(command), self.notes)
        except SimeqError as error:
            self.notes.data_faults.extend(error.diagnostics)
        if before.source is None or (command and "preserve" in command.options):
            self.scope.scalars = before.scalars
        for text in self.systems:
            if text.scope.source is None:
                text.scope = self.scope
        if before.source is not None:
            self.bare = None

    def _system_being_written(self, span: Span) -> SystemText:
        if self.block is None and self.bare is None:
            if self.systems and self.systems[-1].scope is self.scope:
                self.faults.add("this line is outside the system block", span, "move it above `end system`")
            self.bare = self.latest = SystemText(None, span, self.scope)
            self.systems.append(self.bare)
        text = self.block or self.bare
        assert text is not None
        return text

    def _begin_system(self, command: tree.Command) -> None:
        self._check_closed()
        text = self.block = self.latest = SystemText(None, command.span, self.scope)
        self.systems.append(text)
        text.name = command.saved_as.text if command.saved_as else None
        text.method, words = gretl.method_in(command.words)
        if len(words) == 1 and words[0].text.startswith("name="):
            text.name = words.pop().text.removeprefix("name=").strip('"')
        if words:
            hint = "write it as: Name <- system method=3sls"
            raise SimeqError(f"unexpected '{words[0].text}'", words[0].span, hint)
        text.options = dict(command.options)

    def _begin_restrictions(self, command: tree.Command) -> None:
        self._check_closed()
        self.restricting, self.restrictions = command, []
        definitions.check_options("restrict", command.options, _RESTRICT_OPTIONS)

    def _begin_scenario(self, command: tree.Command) -> None:
        if len(command.words) != 1:
            raise SimeqError("a scenario takes one name", command.span, "write it as: scenario boom")
        self.scenario = command
        self.scenarios[command.words[0].text] = []

    def _end(self, command: tree.Command) -> None:
        words = [word.text for word in command.words]
        if words == ["restrict"] and self.restricting:
            opening, self.restricting = self.restricting, None
            definitions.check_options("restrict", command.options, _RESTRICT_OPTIONS)
            self._end_restrictions(opening, {*opening.options, *command.options})
        elif words == ["scenario"] and self.scenario:
            self.scenario = None
        elif words == ["system"] and self.block:
            text, self.block = self.block, None
            text.options.update(command.options)
            if text.method:
                given, text.options = text.options, {}  # they are this estimate's, not later ones'
                self._add_estimate(text, None, given, "system", text.span)
        else:
            hint = "`end system` closes a system, and `end restrict` a block of restrictions"
            raise SimeqError("this closes nothing", command.span, hint)

    def _check_closed(self) -> None:
        if self.restricting:
            self.faults.add("this block is never closed", self.restricting.span, "add `end restrict`")
        if self.block:
            self.faults.add("this system is never closed", self.block.span, "add `end system`")
        if self.scenario:
            self.faults.add("this block is never closed", self.scenario.span, "add `end scenario`")
        self.restricting = self.block = self.scenario = None

    def _end_restrictions(self, opening: tree.Command, options: set[str]) -> None:
        text = self._system_named(opening.words, opening.span)
        if text in self.regressions and text not in self.estimated:
            return  # its own fault has been reported
        if text in self.regressions:
            original = self.estimated[text]
            imposed, text.restrictions = text.restrictions, self.restrictions
            case = self._case(
                text, original.scope, dict(original.options), original.gretl_robust, opening.span
            )
            self.steps.append(case)
            text.restrictions = text.restrictions if "full" in options else imposed
            self.estimated[text] = case if "full" in options else original
        elif opening.words or text in self.estimated:
            if text.restrictions and not self._is_current(text):
                message = "as in gretl, this block replaces the earlier restrictions on the system"
                self.scope.warn(message, opening.span, "put them in one block to impose them all")
            text.restrictions = self.restrictions
        else:
            text.restrictions = [*text.restrictions, *self.restrictions]

    def _is_current(self, text: SystemText) -> bool:
        """Whether the system has been estimated under its present restrictions."""
        if text not in self.estimated:
            return False
        imposed = self.estimated[text].model.specification.restrictions
        return [r.span for r in imposed] == [r.span for r in text.restrictions]

    def _system_named(self, words: tuple[tree.Word, ...] | list[tree.Word], span: Span) -> SystemText:
        if not words or words[0].text == "$system":
            if self.latest is None:
                raise SimeqError("no system comes before this line", span, "put it after the equations")
            return self.latest
        if len(words) > 1:
            raise SimeqError(
                f"unexpected '{words[1].text}'", words[1].span, 'a name with spaces goes in "quotes"'
            )
        named = {text.name: text for text in (*self.regressions, *self.systems) if text.name}
        if words[0].text not in named:
            hint = did_you_mean(words[0].text, named) or "name one with: Name <- system"
            raise SimeqError(f"there is no system named '{words[0].text}'", words[0].span, hint)
        return named[words[0].text]

    def _estimate(self, command: tree.Command) -> None:
        self._check_closed()
        method, words = gretl.method_in(command.words)
        text = self._system_named(words, command.span)
        if method is None and text in self.estimated:
            method = self.estimated[text].options["method"]
        self._add_estimate(text, method, command.options, "estimate", command.span)

    def _regression(self, statement: tree.Regression) -> None:
        if (statement.keyword == "tsls") != (statement.equation.instruments is not None):
            hint = "write it as: tsls y const x w ; const z w"
            raise SimeqError("tsls takes instruments after a ';', and ols takes none", statement.span, hint)
        text = SystemText(statement.equation.label, statement.span, self.scope)
        text.statements.append(statement.equation._replace(label=None))
        text.method = "ols" if statement.keyword == "ols" else "2sls"
        self.regressions.append(text)
        self.scope.note_terms(statement.span.text)
        self._add_estimate(text, None, statement.options, statement.keyword, statement.span)
        if "liml" in statement.options and statement.options.keys() & {"robust", "cluster"}:
            message = "these standard errors are robust; gretl gives classical ones with --liml"
            self.scope.warn(message, statement.span)

    def _add_estimate(
        self, text: SystemText, method: str | None, given: tree.Options, command: str, span: Span
    ) -> None:
        self.latest = text
        options = gretl.estimation_options(command, method or text.method, {**text.options, **given})
        if "cluster" in given and options["cluster"] != PANEL_UNIT:
            self.scope.get(given["cluster"], in_model=True)  # notes an unknown name at its place
        case = self._case(text, self.scope, options, "robust" in {*text.options, *given}, span)
        self.estimated[text] = case
        self.steps.append(case)

    def _forecast(self, command: tree.Command) -> None:
        if self.latest in self.estimated:
            case, is_regression = self.estimated[self.latest], self.latest in self.regressions
            self.steps.append(forecast_step(command, case, self.scope, is_regression))
        elif self.faults.found:  # the estimate may be among them
            self.sure_until = min(self.sure_until, command.span.end)
        else:
            raise SimeqError("fcast needs an estimate before it", command.span, "add: estimate method=3sls")

    def _final_case(self, text: SystemText) -> ScriptedSystem | None:
        """The system as of its last `estimate`, or of the script's end, under its last restrictions."""
        last = self.estimated.get(text)
        with self.faults.gather(), located(text.span):
            if last is None:
                options = gretl.estimation_options("system", text.method, text.options)
                return self._case(text, text.scope, options, "robust" in text.options, text.span)
            if self._is_current(text):
                return last
            return self._case(text, last.scope, dict(last.options), last.gretl_robust, last.span)
        return None

    def _case(
        self, text: SystemText, scope: Scope, options: dict[str, Any], robust: bool, span: Span
    ) -> ScriptedSystem:
        scope = scope.copy()
        if text.damaged:
            if any(isinstance(statement, tree.Equation) for statement in text.statements):
                specify(text, scope)
            raise SimeqError.of(self.faults.found)
        if scope.source is None and not self.notes.data_faults:
            hint = "add a line such as `open data.csv` before it, or give the file with --data"
            self.notes.data_faults.append(Diagnostic(NO_DATA, None, hint))
        return ScriptedSystem(resolve(specify(text, scope)), scope, options, robust, span)
