"""What the names of a script mean at one point of it."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, NamedTuple

from simeq_cli import limits
from simeq_cli.data.dataset import Dataset
from simeq_cli.data.source import DataSource
from simeq_cli.data.timeline import Timeline
from simeq_cli.errors import Diagnostic, SimeqError, Span
from simeq_cli.expressions.series import MISSING, ONE, Clock, Column, Constant, Dating, Named, Series
from simeq_cli.messages import Message, Text, _, alternatives, did_you_mean, listing
from simeq_cli.model.specification import CONST
from simeq_cli.syntax.tree import Call, Expression, Word, parts_of

if TYPE_CHECKING:
    from simeq_cli.script.library.values import Value

ANY_NAME = "*"  # among the pending names, it says that the script may have made any name

_CLOCKS = {"t": "index", "time": "time", "obs": "index", "index": "index"}
_CONSTANTS: dict[str, Series] = {"pi": Constant(math.pi), "$pi": Constant(math.pi), "NA": MISSING}


class NotYetKnown(Exception):
    """While a script is being checked: this depends on something that only running it can tell."""


class Pending(Series):
    """A series whose values and definition only running the script can tell."""

    def __init__(self, name: str) -> None:
        self.name = name


class Reference(NamedTuple):
    """A variable by name, and a lag of it. It follows later changes to the variable.

    In a list that was passed to a function, `series` holds the caller's variable, whose name may mean
    something else there.
    """

    word: Word
    lag: int = 0
    series: Series | None = None

    @property
    def name(self) -> str:
        base = self.word.text
        return f"{base}_{self.lag}" if self.lag > 0 else f"{base}(+{-self.lag})" if self.lag else base


class Notes(NamedTuple):
    """What all the scopes of a script share."""

    words: frozenset[str]  # every word that the script uses
    identities: frozenset[str]  # the variables on the left of its identities
    functions: frozenset[str]  # the names of its own functions
    warnings: list[Diagnostic]
    data_faults: list[Diagnostic]  # errors for whatever needs data; `identify` goes on
    is_running: bool  # whether an unknown name is an error at once, and not only noted
    is_strict: bool  # whether that holds even where no data are open
    compute: Callable[[Expression], Series]  # for what the graph of series cannot express


class Scope:
    """The data, the sample and the names in force. With no `source`, any name may be a column."""

    def __init__(self, source: DataSource | None, notes: Notes) -> None:
        self.source: DataSource | None = source
        self.notes = notes
        names = source.names if source else ()
        self.series: dict[str, Series] = {name: Column(name) for name in names}
        self.scalars: dict[str, Series] = {}
        self.lists: dict[str, tuple[Reference, ...]] = {}
        self.values: dict[str, Value] = {}  # matrices, strings, arrays and bundles
        self.pending: set[str] = set()  # the names whose values are not known while checking
        self.numbered: list[str] = [CONST, *(source.numbered_names if source else ())]
        self.numbers_known: int | None = None  # how many, once gretl may have numbered series of its own
        self.transformed: set[str] = set()  # the names that `logs`, `lags` and the like have made
        self.lag_bases: dict[str, Series] = {}  # what each name meant when a lag of it was last written
        self.in_subsample: dict[Series, tuple[Series, Span]] = {}  # lags and clocks, with their conditions
        self.dating = Dating(lambda: source.timeline if source else Timeline.undated(0))
        self.full_dating = self.dating  # of all the rows, where `smpl --restrict` has dated only some
        self.conditions: Series = ONE  # what `smpl --restrict` leaves
        self.sample: Series = ONE
        self._spellings: dict[str, str] = {}
        self._stand_ins: dict[str, Series] = {}
        self._clocks: dict[tuple[str, Dating], Series] = {}

    def copy(self, apart: bool = False) -> Scope:
        """A snapshot. One that is `apart` keeps its own notes, for text that is not the script's."""
        twin = Scope.__new__(Scope)
        vars(twin).update(vars(self))
        if apart:
            twin.notes, twin._stand_ins = self.notes._replace(warnings=[], data_faults=[]), {}
        twin.series, twin.scalars, twin.lists = dict(self.series), dict(self.scalars), dict(self.lists)
        twin.values, twin.pending = dict(self.values), set(self.pending)
        twin.numbered, twin.lag_bases = list(self.numbered), dict(self.lag_bases)
        twin.in_subsample = dict(self.in_subsample)
        return twin

    def for_function(self) -> Scope:
        """The same data and sample, with no names."""
        inner = Scope(None, self.notes)
        inner.source, inner.dating, inner.full_dating = self.source, self.dating, self.full_dating
        inner.conditions, inner.sample = self.conditions, self.sample
        return inner

    def define(self, name: str, value: Series, whole_range: bool = False) -> None:
        """Set a series, in the rows of the sample unless over the `whole_range`."""
        name = self.spelling(name, defining=True) or name
        sample = ONE if whole_range else self.sample
        self.add(name, Named(name, value, sample, self.series.get(name, MISSING)))

    def add(self, name: str, series: Series) -> None:
        """Give a name to a node as it is."""
        if name not in self.series:
            if len(self.series) >= limits.DATA_COLUMNS + limits.MADE_SERIES:
                message = Message(
                    "series-limit", "a script makes at most {limit:,} series", limit=limits.MADE_SERIES
                )
                raise SimeqError(message)
            self.numbered.append(name)
        self.series[name] = series

    def spelling(self, name: str, defining: bool = False) -> str | None:
        """The series that `name` means: its own, or the only one that differs from it in letter case."""
        if name in self.series:
            return name
        if defining:  # `series x = log(X)` makes a new series, unless `x` has already stood for X
            return next((known for known, used in self._spellings.items() if used == name), None)
        alike = self._alike(name)
        if len(alike) != 1 or (alike[0] in self.notes.words and alike[0] not in _CLOCKS):
            return None
        return alike[0] if self._spellings.setdefault(alike[0], name) == name else None

    def find(self, word: Word, in_model: bool = False) -> Series | None:
        """A name's series. A column wins over a built-in name, and a column `P_1` over the lag."""
        name = word.text
        if name == CONST:
            return ONE
        built_in = name in _CLOCKS or name in _CONSTANTS
        if (known := name if built_in and not in_model else self.spelling(name)) in self.series:
            self._check_spelling(word, known)
            return self.series[known]
        if (lagged := self.as_lag(word)) is not None:
            return self.resolve(lagged, in_model)
        if built_in and not (in_model and self.source is None):
            return self._built_in(word)
        return None

    def get(self, word: Word, in_model: bool = False) -> Series:
        """As `find`, but an unknown name is noted, and gets a stand-in so that checking can go on."""
        if (found := self.find(word, in_model)) is not None:
            if found.span is None and isinstance(found, Column):
                found.span = word.span
            return found
        if word.text in self.pending or ANY_NAME in self.pending:
            raise NotYetKnown
        if self.notes.is_strict or (self.notes.is_running and self.source is not None):
            raise SimeqError(*self.unknown(word))
        if word.text not in self._stand_ins:
            self._stand_ins[word.text] = Column(word.text)
            if self.source is not None:
                self.notes.data_faults.append(self.unknown(word))
        return self._stand_ins[word.text]

    def as_lag(self, word: Word) -> Reference | None:
        """`P_1` as the lag of P, unless it is a series in its own right."""
        base, _, digits = word.text.rpartition("_")
        if not base or not re.fullmatch(r"[1-9][0-9]{0,8}", digits) or self.spelling(word.text):
            return None
        if base in self.pending:
            raise NotYetKnown
        if self.spelling(base) or (self.source is None and int(digits) <= limits.LAG):
            return Reference(Word(base, word.span), int(digits))
        return None

    def resolve(self, reference: Reference, in_model: bool = False) -> Series:
        """The series that a reference stands for now."""
        name, span = reference.word
        if reference.series is not None:
            return self.lagged(reference.series, reference.lag, span)
        series = self.get(reference.word, in_model)
        if reference.lag and self.lag_bases.get(name, series) is not series:
            message = Message(
                "stale-lag",
                "{name} has changed since {lag} was written: simeq lags the new {name}, "
                "and gretl would keep the old",
                name=name,
                lag=reference.name,
            )
            self.warn(message, span, _("give the changed series a name of its own"))
        return self.lagged(series, reference.lag, span)

    def lagged(self, series: Series, lag: int, span: Span) -> Series:
        """The series `lag` periods earlier."""
        check_lag(lag, span)
        if not lag or isinstance(series, Constant):
            return series
        return self.counting_rows(self.dating.lag(series, lag, span), span)

    def counting_rows(self, series: Series, span: Span) -> Series:
        """Note a lag or a clock made under `smpl --restrict`, where gretl counts only the rows left."""
        if self.conditions is not ONE:
            self.in_subsample.setdefault(series, (self.conditions, span))
        return series

    def note_terms(self, terms: Iterable[Expression]) -> None:
        """gretl makes a series, with the next number, of each lag, function or `time` in a list of terms."""
        for term in terms:
            for part in parts_of(term):
                if isinstance(part, Call):
                    self.stop_numbering()
                    if part.callee.text in self.series:
                        self.lag_bases[part.callee.text] = self.series[part.callee.text]
                elif isinstance(part, Word) and part.text == "time" and "time" not in self.series:
                    self.stop_numbering()

    def stop_numbering(self) -> None:
        self.numbers_known = self.numbers_known or len(self.numbered)

    def name_of(self, series: Series) -> str | None:
        known = next((name for name, node in self.series.items() if node is series), series.name)
        return self._spellings.get(known or "", known)

    def unknown(self, word: Word) -> Diagnostic:
        """The fault of a name that stands for nothing."""
        name = word.text
        if name in self.values:
            return Diagnostic(Message("not-a-series", "{name} is not a series", name=name), word.span)
        message = Message("unknown-variable", "unknown variable '{name}'", name=name)
        return Diagnostic(message, word.span, self._hint_for(name))

    def _hint_for(self, name: str) -> Text | None:
        if name in self.notes.identities:
            return _(
                "an identity defines {name} only for its system; before this line, use `series`", name=name
            )
        if alike := self._alike(name):
            return _("did you mean {names}?", names=alternatives(map(repr, alike)))
        nearest = did_you_mean(name, [*self.series, *self.scalars, *self.lists, *self.values, CONST])
        if self.source is None:
            return nearest
        if hint := self.source.hint_for_unknown_name() or nearest:
            return hint
        columns = [column for column in self.source.names if column in self.series]
        if not columns:
            return None
        return _("{source} has {names}", source=self.source.name, names=listing(columns, most=20))

    def is_text(self, series: Series) -> bool:
        """Whether it is a column of words in the open file."""
        data = self.source.content if self.source else None
        if not isinstance(series, Column) or not isinstance(data, Dataset):
            return False
        return series.name in data.table and data.table.is_text(series.name)

    def warn(self, message: Message | str, span: Span | None, hint: Text | str | None = None) -> None:
        """Give a warning, once."""
        if all(known.cause != message for known in self.notes.warnings):
            self.notes.warnings.append(Diagnostic(message, span, hint))

    def _alike(self, name: str) -> list[str]:
        folded = name.casefold()
        return [known for known in self.series if known.casefold() == folded]

    def _check_spelling(self, word: Word, known: str) -> None:
        if known in _CLOCKS and known in self.notes.words and known in self._spellings:
            message = Message(
                "two-spellings",
                "'{name}' and '{spelling}' both stand for the column {name}",
                name=known,
                spelling=self._spellings[known],
            )
            raise SimeqError(message, word.span, _("to count the periods, write `genr index` and use index"))

    def _built_in(self, word: Word) -> Series:
        name = word.text
        if unused := [known for known in self._alike(name) if known not in self.notes.words]:
            message = Message(
                "built-in-name",
                "'{name}' is taken as the built-in name, not as the column {column}",
                name=name,
                column=unused[0],
            )
            self.warn(message, word.span, _("write {column} if you mean the column", column=unused[0]))
        if name in _CONSTANTS:
            return _CONSTANTS[name]
        clock = Clock(_CLOCKS[name], self.dating, span=word.span)
        clock.name = name
        return self.counting_rows(self._clocks.setdefault((name, self.dating), clock), word.span)


def check_lag(lag: int, span: Span) -> None:
    """Refuse a lag or a lead that is past the limit."""
    if abs(lag) > limits.LAG:
        message = Message(
            "lag-limit", "a lag of {lag} is past the limit of {limit}", lag=abs(lag), limit=limits.LAG
        )
        raise SimeqError(message, span)


def is_built_in(name: str) -> bool:
    """Whether a name means something in every script."""
    return name == CONST or name in _CLOCKS or name in _CONSTANTS
