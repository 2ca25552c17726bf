"""What every reader returns, whatever the file's format."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from simeq_cli.arrays import Floats, Ints
from simeq_cli.errors import Diagnostic
from simeq_cli.readers.cells import is_word

if TYPE_CHECKING:
    from simeq_cli.data.timeline import Timeline

LABEL_COLUMNS = 3  # the leading columns, where the labels of rows are looked for


class ReadOptions(NamedTuple):
    """What the user says about a file, where it cannot be told from the file itself."""

    sheet: str | None = None
    encoding: str | None = None
    delimiter: str | None = None
    decimal: str | None = None  # "point" or "comma"
    date_order: str | None = None  # "dmy" or "mdy"


class Labels(NamedTuple):
    """A column as its distinct cells, and each row's index among them; -1 where it is missing."""

    levels: list[str]
    codes: Ints


class Table(ABC):
    """Named columns, with rows in the file's order. A column is converted only when asked for."""

    def __init__(self, source: str, names: Sequence[str]) -> None:
        self.source = source
        self.names = tuple(names)
        self.warnings: list[Diagnostic] = []

    def load(self, names: Iterable[str]) -> None:  # noqa: B027
        """Say which columns will be wanted as numbers, so that a large file is read in one pass."""

    @property
    @abstractmethod
    def size(self) -> int:
        """The number of rows."""

    @abstractmethod
    def numbers(self, name: str) -> Floats:
        """A column, with NaN where missing. A cell that is no number is an error that says where."""

    @abstractmethod
    def texts(self, name: str) -> Sequence[str]:
        """A column as trimmed text, with "" where missing. Date cells come as YYYY-MM-DD."""

    def labels(self, name: str) -> Labels:
        """A column as codes for its distinct cells."""
        cells = self.texts(name)
        index = {cell: code for code, cell in enumerate(dict.fromkeys(["", *cells]), -1)}
        return Labels(list(index)[1:], np.fromiter(map(index.__getitem__, cells), np.int64, len(cells)))

    def is_text(self, name: str) -> bool:
        """Whether most of a column's first cells are words."""
        cells = [cell for cell in self.preview(name, 300) if cell]
        return 2 * sum(map(is_word, cells)) > len(cells)

    def preview(self, name: str, rows: int) -> Sequence[str]:
        """The first cells of `texts`, without reading the whole of a large file."""
        return self.texts(name)[:rows]

    def place(self, row: int) -> str:
        """Where the user finds a row (counted from 0) in the file, such as `line 12`."""
        return f"row {row + 1}"

    def declared_timeline(self) -> Timeline | None:
        """The dates or panel structure that the file states outside its columns."""
        return None


class Moments(NamedTuple):
    """A full, symmetric, positive semi-definite table of sums of products."""

    source: str
    names: tuple[str, ...]
    products: Floats
    warnings: tuple[Diagnostic, ...] = ()
