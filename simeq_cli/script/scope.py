"""What the names of a script mean at one point of it."""

from __future__ import annotations

import copy
import math
import re
from typing import NamedTuple

from simeq_cli import limits
from simeq_cli.data.dating import detect_timeline
from simeq_cli.data.source import DataSource
from simeq_cli.data.timeline import Timeline
from simeq_cli.errors import Diagnostic, SimeqError, Span
from simeq_cli.expressions.series import MISSING, ONE, Clock, Column, Constant, Dating, Named, Series
from simeq_cli.messages import Message, Text
from simeq_cli.model.specification import CONST
from simeq_cli.phrases import did_you_mean, listing
from simeq_cli.readers.shapes import TRANSPOSE, has_dates_across
from simeq_cli.syntax.tree import Word

_CLOCKS = {"t": "index", "time": "time", "obs": "index", "index": "index"}
_CONSTANTS: dict[str, Series] = {"pi": Constant(math.pi), "$pi": Constant(math.pi), "NA": MISSING}


class Reference(NamedTuple):
    """A variable by name, and a lag of it. It follows later changes to the variable."""

    word: Word
    lag: int = 0

    @property
    def name(self) -> str:
        base = self.word.text
        return f"{base}_{self.lag}" if self.lag > 0 else f"{base}(+{-self.lag})" if self.lag else base


class Notes(NamedTuple):
    """What all the scopes of a script share."""

    words: frozenset[str]  # every word that the script uses
    warnings: list[Diagnostic]
    data_faults: list[Diagnostic]  # errors for whatever needs data; `identify` goes on


class Scope:
    def __init__(self, source: DataSource | None, notes: Notes) -> None:
        self.source = source
        self.notes = notes
        names = source.names if source else ()
        self.series: dict[str, Series] = {name: Column(name) for name in names}
        self.scalars: dict[str, Series] = {}
        self.lists: dict[str, tuple[Reference, ...]] = {}
        self.numbered = [CONST, *(source.numbered_names if source else ())]
        self.numbers_known: int | None = None  # how many, once gretl may have numbered series of its own
        self.transformed: set[str] = set()  # the names that `logs`, `lags` and the like have made
        self.lag_bases: dict[str, Series] = {}  # what each name meant when a lag of it was last written
        self.in_subsample: dict[Series, tuple[Series, Span]] = {}  # lags and clocks, with their conditions
        self.dating = Dating(self._detect_timeline)
        self.conditions: Series = ONE  # what `smpl --restrict` leaves
        self.sample: Series = ONE
        self._spellings: dict[str, str] = {}
        self._stand_ins: dict[str, Series] = {}
        self._clocks: dict[tuple[str, Dating], Series] = {}

    def copy(self, apart: bool = False) -> Scope:
        """A snapshot. One that is `apart` keeps its own notes, for text that is not the script's."""
        twin = copy.copy(self)
        if apart:
            twin.notes, twin._stand_ins = Notes(self.notes.words, [], []), {}
        twin.series, twin.scalars, twin.lists = dict(self.series), dict(self.scalars), dict(self.lists)
        twin.numbered, twin.lag_bases = list(self.numbered), dict(self.lag_bases)
        twin.in_subsample = dict(self.in_subsample)
        return twin

    def define(self, name: str, value: Series, whole_range: bool = False) -> None:
        name = self.spelling(name, defining=True) or name
        self.add(
            name, Named(name, value, ONE if whole_range else self.sample, self.series.get(name, MISSING))
        )

    def add(self, name: str, series: Series) -> None:
        if name not in self.series:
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
        if self.spelling(base) or (self.source is None and int(digits) <= limits.LAG):
            return Reference(Word(base, word.span), int(digits))
        return None

    def resolve(self, reference: Reference, in_model: bool = False) -> Series:
        (name, span), series = reference.word, self.get(reference.word, in_model)
        if reference.lag and self.lag_bases.get(name, series) is not series:
            message = f"{name} has changed since {reference.name} was written: simeq lags the new {name}"
            message += ", and gretl would keep the old"
            self.warn(message, span, "give the changed series a name of its own")
        return self.lagged(series, reference.lag, span)

    def lagged(self, series: Series, lag: int, span: Span) -> Series:
        if abs(lag) > limits.LAG:
            raise SimeqError(f"a lag of {abs(lag)} is past the limit of {limits.LAG}", span)
        if not lag or isinstance(series, Constant):
            return series
        return self.counting_rows(self.dating.lag(series, lag, span), span)

    def counting_rows(self, series: Series, span: Span) -> Series:
        """Note a lag or a clock made under `smpl --restrict`, where gretl counts only the rows left."""
        if self.conditions is not ONE:
            self.in_subsample.setdefault(series, (self.conditions, span))
        return series

    def note_terms(self, text: str) -> None:
        """gretl makes a series, with the next number, of each lag, function or `time` in a list of terms."""
        callees = re.findall(r"\b(\w+)\(", text)
        self.lag_bases.update({name: self.series[name] for name in callees if name in self.series})
        if callees or ("time" not in self.series and re.search(r"\btime\b", text)):
            self.stop_numbering()

    def stop_numbering(self) -> None:
        self.numbers_known = self.numbers_known or len(self.numbered)

    def name_of(self, series: Series) -> str | None:
        known = next((name for name, node in self.series.items() if node is series), series.name)
        return self._spellings.get(known or "", known)

    def unknown(self, word: Word) -> Diagnostic:
        alike = self._alike(word.text)
        hint = f"did you mean {listing(map(repr, alike), last='or')}?" if alike else None
        if re.search(rf"(?m)^[ \t]*identity +{re.escape(word.text)} *=", word.span.source.text):
            hint = f"an identity defines {word.text} only for its system; before this line, use `series`"
        if hint is None and self.source is not None and has_dates_across(self.source.names):
            hint = f"{self.source.name} has its dates across the columns: {TRANSPOSE}"
        hint = hint or did_you_mean(word.text, [*self.series, *self.scalars, *self.lists, CONST])
        if hint is None and self.source is not None:
            hint = f"{self.source.name} has {listing(self.source.names, most=20)}"
        return Diagnostic(f"unknown variable '{word.text}'", word.span, hint)

    def warn(self, message: Message | str, span: Span | None, hint: Text | str | None = None) -> None:
        if all(known.cause != message for known in self.notes.warnings):
            self.notes.warnings.append(Diagnostic(message, span, hint))

    def _alike(self, name: str) -> list[str]:
        folded = name.casefold()
        return [known for known in self.series if known.casefold() == folded]

    def _check_spelling(self, word: Word, known: str) -> None:
        if known in _CLOCKS and known in self.notes.words and known in self._spellings:
            message = f"'{known}' and '{self._spellings[known]}' both stand for the column {known}"
            hint = "to count the periods, write `genr index` and use index"
            raise SimeqError(message, word.span, hint)

    def _built_in(self, word: Word) -> Series:
        name = word.text
        if unused := [known for known in self._alike(name) if known not in self.notes.words]:
            message = f"'{name}' is taken as the built-in name, not as the column {unused[0]}"
            self.warn(message, word.span, f"write {unused[0]} if you mean the column")
        if name in _CONSTANTS:
            return _CONSTANTS[name]
        clock = Clock(_CLOCKS[name], self.dating, span=word.span)
        clock.name = name
        return self.counting_rows(self._clocks.setdefault((name, self.dating), clock), word.span)

    def _detect_timeline(self) -> Timeline:
        if self.source is None:
            return Timeline.undated(0)
        return detect_timeline(self.source.rows("a lag or a date").table, self.source.options)
