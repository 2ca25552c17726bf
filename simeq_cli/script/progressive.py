"""`loop --progressive`: estimates, `print` and `store` gather their figures, and report once at the end."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from simeq_cli.arrays import Floats
from simeq_cli.errors import SimeqError, Span
from simeq_cli.messages import Message, _, ngettext, pgettext
from simeq_cli.report.document import Cell, Grid, Number
from simeq_cli.script.commands.storing import data_target, store_matrix
from simeq_cli.script.library.values import Matrix, Value, check_shape, label_of
from simeq_cli.syntax import tree

if TYPE_CHECKING:
    from simeq_cli.script.estimated import Estimated
    from simeq_cli.script.session import Session


class _Passes:
    """The figures that one statement has given, with a row for each pass."""

    def __init__(self, names: Sequence[str]) -> None:
        self.names = tuple(names)
        self.rows: list[Floats] = []

    def add(self, figures: Floats) -> None:
        check_shape(len(self.rows) + 1, len(figures))
        self.rows.append(figures)


class Progressive:
    """What a progressive loop has gathered. Figures are kept apart by their line and by their names."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._models: dict[tuple[Span, str, tuple[str, ...]], _Passes] = {}
        self._printed: dict[tuple[Span, tuple[str, ...]], _Passes] = {}
        self._stored: dict[str, tuple[tree.Command, _Passes]] = {}

    def add_model(self, line: Span, model: Estimated) -> None:
        """Note an estimate's coefficients and standard errors."""
        if self._session.is_quiet:
            return
        dependent = "" if model.keyword == "system" else self._session.name_of(model.dependent)
        passes = self._models.setdefault((line, dependent, tuple(model.names)), _Passes(model.names))
        passes.add(np.concatenate([np.ravel(model.coefficients), np.ravel(model.std_errors)]))

    def add_print(self, line: Span, values: Mapping[str, Value]) -> None:
        """Note the scalars of a `print`."""
        self._printed.setdefault((line, tuple(values)), _Passes(list(values))).add(_scalars(values))

    def add_store(self, command: tree.Command) -> None:
        """Note the scalars of a `store`, as one more row of its file."""
        words = [term for term in command.terms if isinstance(term, tree.Word)]
        if not words or len(words) < len(command.terms):
            raise SimeqError(
                Message("progressive-store", "in a progressive loop, store takes the names of scalars")
            )
        values, file = {word.text: self._session.value_of(word) for word in words}, command.words[0].text
        if file not in self._stored:
            data_target(self._session, command)  # a file that is refused should not wait for the last pass
            self._stored[file] = command, _Passes(list(values))
        passes = self._stored[file][1]
        if passes.names != tuple(values):
            message = Message(
                "progressive-store", "each pass must store the same scalars in {path}", path=file
            )
            raise SimeqError(message)
        passes.add(_scalars(values))

    def finish(self) -> None:
        """Print the means and standard deviations over the passes, and write the files."""
        for (line, dependent, _names), passes in self._models.items():
            self._session.show([_model_table(line, dependent, passes)])
        for passes in self._printed.values():
            title = ngettext("Statistics of {count} pass", "Statistics of {count} passes", len(passes.rows))
            header = [pgettext("summary", "mean"), pgettext("summary", "std. dev.")]
            self._session.show([Grid(["", *header], _moments(passes), title)])
        for command, passes in self._stored.values():
            store_matrix(self._session, command, Matrix(np.array(passes.rows), passes.names))


def _scalars(values: Mapping[str, Value]) -> Floats:
    numbers = []
    for name, value in values.items():
        if isinstance(value, Matrix) and value.values.size == 1:
            value = float(value.values[0, 0])
        if not isinstance(value, float):
            message = Message(
                "progressive-kind",
                "a progressive loop prints and stores only scalars, and {name} is of kind {kind}",
                name=name,
                kind=label_of(value),
            )
            raise SimeqError(message)
        numbers.append(value)
    return np.array(numbers)


def _moments(passes: _Passes) -> list[list[Cell]]:
    """For each name, the mean and the standard deviation of each of its figures.

    As in gretl, the divisor is the number of passes.
    """
    figures = np.array(passes.rows).reshape(len(passes.rows), -1, len(passes.names))
    deviations = (figures - figures[0]).std(axis=0)  # exactly 0 for a figure that never changes
    moments = np.stack([figures.mean(axis=0), deviations], axis=1).reshape(-1, len(passes.names))
    return [[name, *map(Number, row)] for name, row in zip(passes.names, moments.T.tolist(), strict=True)]


def _model_table(line: Span, dependent: str, passes: _Passes) -> Grid:
    title = ngettext(
        "The estimate of line {line}, over {count} pass",
        "The estimates of line {line}, over {count} passes",
        len(passes.rows),
        line=line.line,
    )
    header = [_("mean coefficient"), _("its std. dev."), _("mean std. error"), _("its std. dev.")]
    notes = [_("Dependent variable: {name}", name=dependent)] if dependent else []
    return Grid(["", *header], _moments(passes), title, notes)
