"""The state of a script as it runs: its names and data, its models, and what it has printed."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from simeq_cli.arrays import Floats, Ints
from simeq_cli.data.dataset import Dataset
from simeq_cli.data.source import DataSource
from simeq_cli.data.timeline import Timeline
from simeq_cli.errors import SimeqError, Span
from simeq_cli.expressions.series import Constant, Dating, Series
from simeq_cli.messages import Message, Text, _
from simeq_cli.script import lists, naming, variables
from simeq_cli.script.derived_series import may_make
from simeq_cli.script.library.values import Value, converted, label_of
from simeq_cli.script.models import Models
from simeq_cli.script.opening import Opener
from simeq_cli.script.output import Output
from simeq_cli.script.plan import Plan, ScenarioBlock, no_data
from simeq_cli.script.scope import Notes, NotYetKnown, Scope
from simeq_cli.script.settings import Settings
from simeq_cli.script.systems import SystemText
from simeq_cli.syntax import tree
from simeq_cli.syntax.parser import parse_word

if TYPE_CHECKING:
    from simeq_cli.report.document import Block
    from simeq_cli.script.estimated import Estimated
    from simeq_cli.script.user_functions import UserFunction

Mode = Literal["check", "quiet", "run"]


class OpenBlock:
    """A block that is being carried out: its first line, and what has been gathered inside it."""

    def __init__(self, keyword: str, span: Span) -> None:
        self.keyword, self.span = keyword, span
        self.opening: tree.Command | None = None  # it stays None if that line has a fault
        self.system: SystemText | None = None
        self.lines: list[Any] = []  # restrictions, or the lines of a scenario
        self.is_complete = True  # False if, while checking, a line of it is faulty or not yet known


class Frame:
    """What a function has of its own, besides its scope."""

    def __init__(self, models: Models) -> None:
        self.models = models
        self.loop_texts: dict[str, str] = {}  # what `$i` stands for
        self.loop_depth = 0
        self.blocks: list[OpenBlock] = []
        self.progressive: Any = None  # the statistics that `loop --progressive` gathers


class Session:
    """One pass through a script. It is the `Context` of the library's functions.

    In the mode `check` no data are read and nothing is estimated: what needs either raises NotYetKnown.
    In the mode `quiet` nothing is printed or written, and a model is estimated only if a result is used.
    """

    def __init__(self, script: tree.Script, opener: Opener, mode: Mode) -> None:
        self.script, self.opener = script, opener
        self.is_checking, self.is_quiet = mode == "check", mode != "run"
        self.writes_files = mode == "run"
        self.scope: Scope = Scope(None, _notes(script, mode, self._compute))
        self.frame = Frame(Models())
        self.callers: list[Scope] = []  # the scopes from which the running functions were called
        self.functions: dict[str, UserFunction] = {}
        self.scenarios: dict[str, ScenarioBlock] = {}
        self.settings = Settings()
        self.output = Output()
        self.line = Span(script.source, 0, 0)  # the statement being carried out, as the script has it
        self.is_catching = False
        self.error_code = 0  # of the last statement under `catch`
        self.test: Callable[[], tuple[Value, Value]] = lambda: (math.nan, math.nan)
        self.stopwatch = time.process_time()
        self.sources: dict[tuple[str, ...], DataSource] = {}  # the files that have been opened
        self.stored: dict[Path, bytes] = {}  # what `store` has written
        self.may_have_stored = False  # while checking: whether an `open` may name a file not yet written
        self.files_read = [
            Path(script.source.name),
            *([opener.data] if isinstance(opener.data, Path) else []),
        ]
        self.result: Value | None = None  # $result
        self.memory: dict[str, Any] = {}  # for a command's own state
        self._random: np.random.Generator | None = None
        self._rows: tuple[Series, Dating, Ints] | None = None

    # The data

    @property
    def data(self) -> Dataset:
        """The open data set."""
        if self.is_checking:
            raise NotYetKnown
        if self.scope.source is None:
            raise SimeqError(*no_data())
        return self.scope.source.rows(_("this statement"))

    @property
    def rows(self) -> Ints:
        """The rows of the current sample, in time order."""
        scope = self.scope
        if self._rows is None or self._rows[0] is not scope.sample or self._rows[1] is not scope.dating:
            rows = self.timeline.in_order(self.data.flags(scope.sample))
            self._rows = scope.sample, scope.dating, rows
        return self._rows[2]

    @property
    def timeline(self) -> Timeline:
        if self.scope.source is None:
            raise NotYetKnown if self.is_checking else SimeqError(*no_data())
        return self.scope.dating.timeline

    @property
    def dating(self) -> Dating:
        return self.scope.dating

    @property
    def sample(self) -> Series:
        return self.scope.sample

    @property
    def random(self) -> np.random.Generator:
        if self._random is None:
            self._random = np.random.default_rng()
        return self._random

    def seed(self, seed: int) -> None:
        self._random = np.random.default_rng(seed)

    def values(self, series: Series) -> Floats:
        return self.data.values(series)

    def series(self, values: Floats, made_from: tuple[Series, ...] = ()) -> Series:
        return variables.computed(values, made_from)

    def lagged(self, series: Series, lag: int) -> Series:
        return self.scope.lagged(series, lag, self.line)

    def is_cut_from_long_file(self) -> bool:
        """Whether the rows cannot be dated as a whole, so that a condition may leave some that can."""
        try:
            return (
                self.scope.dating.timeline.fault is not None
                or self.scope.dating is not self.scope.full_dating
            )
        except SimeqError:
            return False

    @property
    def has_data_statement(self) -> bool:
        """Whether the script has data or a model anywhere, so that a name may be a column."""
        return self.has_equations or bool(self.script.words & {"open", "series", "smpl"})

    @property
    def has_equations(self) -> bool:
        return bool(self.script.words & {"equation", "equations", "identity", "ols", "tsls", "wls"})

    # Names

    def lookup(self, name: str) -> Value | None:
        return variables.lookup(self, name)

    def define(self, name: str, series: Series) -> Series:
        if not may_make(name, self.line, self.scope):
            return self.scope.series[name]
        return variables.define_series(self, name, series)

    def name_of(self, series: Series) -> str:
        return naming.name_of(self, series)

    def number_of(self, series: Series) -> int:
        return naming.number_of(self, series)

    def numbered(self, number: int) -> Series:
        return naming.numbered(self, number)

    def series_of(self, terms: tree.Terms) -> list[Series]:
        """The series that a command's terms stand for."""
        return [self.scope.resolve(member, in_model=True) for member in lists.members_of(self, terms)]

    def evaluate(self, expression: tree.Expression) -> Value:
        """The value of an expression. A script that only states a model never loads the evaluator."""
        from simeq_cli.script.evaluation import evaluate

        return evaluate(expression, self)

    def value_of(self, word: tree.Word) -> Value:
        """A command's word, read as an expression."""
        return self.evaluate(parse_word(word))

    def number(self, word: tree.Word) -> float:
        """A command's word, which must give one number."""
        value = converted(self.value_of(word), "scalar", self)
        assert isinstance(value, float)
        return value

    def _compute(self, expression: tree.Expression) -> Series:
        """What stands in the graph of series for an expression that it cannot express."""
        value = self.evaluate(expression)
        if isinstance(value, Series):
            return value
        try:
            number = converted(value, "scalar", self)
        except SimeqError:
            message = Message(
                "not-series-or-number",
                "a series or a number is needed here, but this is of kind {kind}",
                kind=label_of(value),
            )
            raise SimeqError(message, expression.span) from None
        assert isinstance(number, float)
        return Constant(number)

    # Models

    @property
    def models(self) -> Models:
        return self.frame.models

    @property
    def saved_models(self) -> dict[str, Estimated]:
        return self.models.saved

    @property
    def progressive(self) -> Any:
        return self.frame.progressive

    @property
    def is_repeating(self) -> bool:
        """Whether a loop or a function is running."""
        return bool(self.frame.loop_depth or self.callers)

    def last_model(self) -> Estimated:
        if self.is_checking:
            raise NotYetKnown
        if self.models.last is None:
            message = Message("no-estimate", "this needs an estimate before it")
            raise SimeqError(message, hint=_("add one, such as: ols y const x"))
        return self.models.last

    def adopt(self, model: Estimated, quiet: bool) -> None:
        """Report a model, and make it the last one."""
        if not model.is_quick:
            self.report(model, quiet)
        self.models.remember(model)
        if self.progressive is not None:
            self.progressive.add_model(self.line, model)

    def report(self, model: Estimated, quiet: bool) -> None:
        """Check a model and, unless that can be put off, estimate it and add it to the output."""
        model.case  # noqa: B018  (its faults belong to this line)
        is_first = not self.is_checking and self.output.is_first_at(self.line)
        if self.is_checking or (self.is_quiet and not self.is_catching):
            return
        estimate = model.estimate
        if self.progressive is None and not quiet and not self.is_quiet:
            self.output.add(estimate)
        elif is_first or not self.is_repeating:
            self.output.add_unseen(estimate, is_recorded=not self.is_repeating)

    def check_same_data(self, model: Estimated) -> None:
        """Refuse to go back to the rows of an estimate that was made on other data."""
        if model.scope.source is not self.scope.source:
            message = Message("data-changed", "the data or their dates have changed since the estimate")
            raise SimeqError(message, hint=_("estimate again"))

    def set_test(self, statistic: Value, p_value: Value) -> None:
        """Set `$test` and `$pvalue`."""
        self.test = lambda: (statistic, p_value)

    def plan(self) -> Plan:
        """What is to be said of the script so far. It lists no systems."""
        notes = self.scope.notes
        return Plan((), tuple(notes.warnings), tuple(notes.data_faults), dict(self.scenarios))

    # Output

    def print(self, text: str) -> None:
        if not self.is_quiet:
            self.output.print(text)

    def show(self, blocks: Sequence[Block]) -> None:
        if not self.is_quiet:
            self.output.show(blocks)

    def warn(self, message: Message, span: Span | None = None, hint: Text | None = None) -> None:
        self.scope.warn(message, span or self.line, hint)


def _notes(script: tree.Script, mode: Mode, compute: Callable[[tree.Expression], Series]) -> Notes:
    identities, functions = set(), set()
    for statement in tree.statements_in(script.body):
        if isinstance(statement, tree.Identity) and isinstance(statement.left, tree.Word):
            identities.add(statement.left.text)
        elif isinstance(statement, tree.Function) and isinstance(statement.header, tree.Signature):
            functions.add(statement.header.name.text)
    return Notes(
        script.words,
        frozenset(identities),
        frozenset(functions),
        [],
        [],
        mode != "check",
        mode == "run",
        compute,
    )
