"""What every reader takes and returns, whatever the file's format."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from simeq_cli.arrays import Floats, Ints
from simeq_cli.decoding import composed
from simeq_cli.errors import Diagnostic, SimeqError
from simeq_cli.messages import Message, Text, Words, _, alternatives, did_you_mean, listing
from simeq_cli.readers.cells import is_word

LABEL_COLUMNS = 3  # the leading columns, where the labels of rows are looked for
PREVIEW_ROWS = 300  # the first rows, from which a column's kind is judged
UNNAMED = "(unnamed)"  # a column that can be read, but is not among the names that a script sees


class ReadOptions(NamedTuple):
    """What the user says about a file, in place of a guess. docs/data.md describes each."""

    sheet: str | None = None
    encoding: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    date_order: str | None = None
    header_row: str | None = None
    data_rows: str | None = None
    missing: str | None = None
    transpose: str | None = None
    totals: str | None = None
    date_column: str | None = None


class Labels(NamedTuple):
    """A column as its distinct cells, and each row's index among them; -1 where it is missing."""

    levels: list[str]
    codes: Ints

    @classmethod
    def of(cls, cells: Sequence[str]) -> Labels:
        """The levels are in order of first appearance, and an empty cell is missing."""
        index = {cell: code for code, cell in enumerate(dict.fromkeys(["", *cells]), -1)}
        return cls(list(index)[1:], np.fromiter(map(index.__getitem__, cells), np.int64, len(cells)))

    def renamed(self, names: Sequence[str]) -> Labels:
        """With a new name for each level. Levels of one name merge, and those with none become missing."""
        levels, codes = Labels.of([*names, ""])
        is_one_to_one = len(levels) == len(names)
        return Labels(levels, self.codes if is_one_to_one else codes[self.codes])

    def mapped(self, rename: Callable[[str], str]) -> Labels:
        return self.renamed(list(map(rename, self.levels)))

    def of_rows(self, rows: Ints | slice = slice(None)) -> Labels:
        """Of some rows, or of all, with only the levels that they have."""
        codes = self.codes[rows]
        used = np.bincount(codes + 1, minlength=len(self.levels) + 1)[1:].tolist()
        names = [level if count else "" for level, count in zip(self.levels, used, strict=True)]
        return Labels(self.levels, codes).renamed(names)

    def cells(self) -> list[str]:
        return list(map([*self.levels, ""].__getitem__, self.codes.tolist()))


class SetAside(NamedTuple):
    """Rows of the file that are not data. `reason` is title, metadata, comment, note, table or total."""

    reason: str
    first: Text  # its place
    rows: int | None  # None if they run to the end of the file


class GretlStructure(NamedTuple):
    """The dates that a gretl file states, in the words of `setobs`. Units and periods count from 1."""

    kind: str
    frequency: int
    start: str
    row_labels: Sequence[str] = ()
    units: Ints | None = None
    periods: Ints | None = None
    unit_names: Sequence[str] | None = None


class Reading:
    """What is known of a file beside its columns. The views of a table share it."""

    def __init__(self) -> None:
        # The format, and each guess or option that was needed, under the name of its option.
        self.facts: dict[str, str | int] = {}
        self.set_aside: list[SetAside] = []
        self.structure: GretlStructure | None = None
        self.keys: Sequence[str] = ()  # the columns declared to date the rows: a time, or a unit and a time
        self.joined: Sequence[str] = ()  # the columns that together name a wide file's units
        self.index: Sequence[str] = ()  # the columns that were the levels of a DataFrame's index
        self.possible_dates: Sequence[str] = ()  # columns that may date the rows, whatever their names


class Table(ABC):
    """Named columns, with rows in the file's order. A column is converted only when asked for.

    A column whose name is None is ignored. A `view_of` another table shares its warnings and its reading.
    """

    def __init__(self, source: str, names: Sequence[str | None], view_of: Table | None = None) -> None:
        self._positions: dict[str, list[int]] = {}
        for position, name in enumerate(names):
            if name is not None:
                self._positions.setdefault(name, []).append(position)
        self.source, self.names = source, tuple(name for name in self._positions if name != UNNAMED)
        self.warnings: list[Diagnostic] = view_of.warnings if view_of else []
        self.reading: Reading = view_of.reading if view_of else Reading()
        self._numbers: dict[str, Floats] = {}

    def __contains__(self, name: str) -> bool:
        return name in self._positions

    def load(self, names: Iterable[str]) -> None:  # noqa: B027
        """Say which columns will be wanted, so that a large file is read in one pass."""

    @property
    @abstractmethod
    def size(self) -> int:
        """The number of rows."""

    @abstractmethod
    def numbers_at(self, name: str, rows: Ints | slice) -> Floats:
        """Some rows of a column, with NaN where missing. A cell that is no number is an error."""

    @abstractmethod
    def labels(self, name: str) -> Labels:
        """A column as codes for its distinct cells. Dates come as YYYY-MM-DD."""

    def numbers(self, name: str) -> Floats:
        """A whole column. The values are shared, so the caller must not change them."""
        if name not in self._numbers:
            self._numbers[name] = self.numbers_at(name, slice(None))
        return self._numbers[name]

    def unchecked_numbers(self, name: str) -> Floats:
        """As `numbers`, for a column that the user may not be using: nothing is added to `warnings`."""
        rows = slice(self.size)  # reading the rows may itself give warnings, which stay
        told = len(self.warnings)
        try:
            return self.numbers_at(name, rows)
        finally:
            del self.warnings[told:]

    def warn(self, message: Message, hint: Text | None = None) -> None:
        if Diagnostic(message, hint=hint) not in self.warnings:
            self.warnings.append(Diagnostic(message, hint=hint))

    def texts(self, name: str) -> Sequence[str]:
        """A column as trimmed text, with "" where missing."""
        return self.labels(name).cells()

    def preview(self, name: str, rows: int = PREVIEW_ROWS) -> Sequence[str]:
        """The first cells of `texts`, up to PREVIEW_ROWS, without reading the whole of a large file."""
        return self.texts(name)[:rows]

    def is_text(self, name: str) -> bool:
        """Whether most of a column's first cells are words."""
        cells = [cell for cell in self.preview(name) if cell]
        return 2 * sum(map(is_word, cells)) > len(cells)

    def line(self, row: int) -> int | None:
        """The number that --data-rows knows a row by, if that option applies."""
        return None

    def place(self, row: int) -> Text:
        """Where the user finds a row (counted from 0) in the file, such as `line 12`."""
        return _("row {number}", number=row + 1)

    def column_place(self, name: str) -> Text:
        return _("{source}, column '{name}'", source=self.source, name=name)

    def cell_place(self, name: str, row: int) -> Text:
        return _("{source}, {row}, column '{name}'", source=self.source, row=self.place(row), name=name)

    def _only_position(self, name: str) -> int:
        first, *others = positions = self._positions[name]
        if others:
            message = Message(
                "repeated-name",
                "{source} has more than one column named '{name}': columns {columns}",
                source=self.source,
                name=name,
                columns=listing(position + 1 for position in positions),
            )
            raise SimeqError(message, hint=_("give each its own name in the file"))
        return first


class Moments(NamedTuple):
    """A full, symmetric, positive semi-definite table of sums of products."""

    source: str
    names: tuple[str, ...]
    products: Floats
    warnings: tuple[Diagnostic, ...] = ()


def as_name(cell: str) -> str:
    """A cell of a header, with single spaces for its line breaks and runs of spaces."""
    return " ".join(cell.split())


def count_named(cells: Iterable[str], wanted: frozenset[str]) -> int:
    """How well some cells match the script's names: two for each name, and one if its letter case differs."""
    distinct, wanted = set(map(as_name, cells)), frozenset(map(as_name, wanted))
    folded = {cell.casefold() for cell in distinct} & {name.casefold() for name in wanted}
    return len(distinct & wanted) + len(folded)


def other_sheets(source: Words, names: Iterable[object]) -> Diagnostic:
    """The warning that the sheet which is read is one of several `names` that fit."""
    message = Message("other-sheets", "{source} is read, but other sheets fit as well", source=source)
    return Diagnostic(message, hint=sheet_choices(names))


def sheet_choices(names: Iterable[object]) -> Text:
    return _("choose with {options}", options=alternatives(f'--sheet="{name}"' for name in names))


def chosen_sheet(wanted: str, names: Sequence[str], source: str) -> str:
    """The sheet that --sheet gives by name, in any letter case, or else by its number from 1."""
    by_number = {str(number): name for number, name in enumerate(names, 1)}
    by_name = {composed(name).strip().casefold(): name for name in names}
    found = (by_number | by_name).get(composed(wanted).strip().casefold())
    if found is None:
        message = Message("unknown-sheet", "{source} has no sheet '{name}'", source=source, name=wanted)
        raise SimeqError(message, hint=did_you_mean(wanted, names) or sheet_choices(names))
    return found
