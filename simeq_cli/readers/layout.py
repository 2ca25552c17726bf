"""Where the table lies among a file's rows: title, header, data, notes."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple, TypeAlias

from simeq_cli import limits
from simeq_cli.data.dates import YEARS, are_successive_dates
from simeq_cli.data.summary_labels import EVERYDAY_LABELS, SUMMARY_LABEL
from simeq_cli.errors import Diagnostic, SimeqError
from simeq_cli.phrases import counted
from simeq_cli.readers.cells import is_missing, is_number, is_word
from simeq_cli.readers.shapes import TITLE_ROWS, TRANSPOSE, has_dates_across, refuse_cross_products

# The number of a line in the file, and its trimmed cells.
Record: TypeAlias = tuple[int, list[str]]

JUDGED_COLUMNS = 60  # enough to tell a header from a title, however wide the table
_NOTE = re.compile(r"(sources?|notes?|fuentes?|notas?)(\s*:|\.?\s)|[*©†]+\s", re.IGNORECASE)
_PERIOD = re.compile(r"[\d\s:./-]*[^\W\d]{0,10}[\s./-]*\d[\d\s:./+Z-]*|[\d\s./-]{2,}[^\W\d]{1,4}")
_SPREADSHEET_ERROR = re.compile(r"#(#+|[A-Z¡¿/0]+[!?]|N/[AD])", re.IGNORECASE)


class Layout(NamedTuple):
    names: list[str]  # "" for a column without one
    numeric: frozenset[int]
    start: int  # the first line that may hold data
    units: list[int]  # the line of units under the header, if there is one
    shifted: list[int]  # the header's line, if it leaves out a first column of row names
    hash_labels: bool  # whether rows of data start with #, which elsewhere starts a comment
    totals: frozenset[int] = frozenset()  # the lines of rows that add up others
    summaries: frozenset[int] = frozenset()  # the lines of the statistics that end the table
    # Labels that the first rows of data have. None where the numbers say which rows are summaries.
    categories: frozenset[str] | None = None


def find_layout(head: Sequence[Record], source: str, delimiter: str | None) -> Layout:
    """The header is the row above the data that best names the columns of numbers."""
    rows = [record for record in head if any(record[1])]
    if not rows:
        raise SimeqError(f"{source} is empty", hint="it needs a row of column names, then rows of data")
    if max(len(cells) for _, cells in rows) > limits.DATA_COLUMNS:
        raise SimeqError(f"{source} has more than {limits.DATA_COLUMNS:,} columns, which is the limit")
    refuse_cross_products([cells for _, cells in rows], source)
    margin = min(next(i for i, cell in enumerate(cells) if cell) for _, cells in rows)
    numeric, width = _numeric_columns([cells for _, cells in rows], margin)
    at = _header_position(rows, numeric, width)
    if at is None:
        if any(has_dates_across(cells) for _, cells in rows[:TITLE_ROWS]):
            raise SimeqError(f"{source} has its dates across the columns", hint=TRANSPOSE)
        hint = "put a name above each column; if they are there, --delimiter says what separates them"
        raise SimeqError(f"{source} has no row of column names above its numbers", hint=hint)
    line, header = rows[at]
    below = [cells for _, cells in rows[at + 1 :]]
    units = [number for number, cells in rows[at + 1 : at + 2] if _are_units(cells, numeric, below[1:])]
    last = max([line, *units])
    start = next((number for number, _ in head if number > last), last + 1 + "".join(header).count("\n"))
    names = [" ".join(cell.split()) for cell in _uncommented(header, width)]
    shifted = len(names) == width - 1 and delimiter != "," and _have_row_names(below, width)
    names = _with_obs([""] * shifted + names, below)
    hash_labels = 2 * sum(cells[0][:1] == "#" and len(cells) == len(names) for cells in below) > len(below)
    return Layout(names, numeric, start, units, [line] * shifted, hash_labels)


def _numeric_columns(rows: list[list[str]], margin: int) -> tuple[frozenset[int], int]:
    """The columns that hold mostly numbers, and the usual length of the rows that hold any."""
    judged = slice(margin, margin + JUDGED_COLUMNS)
    rows = [cells for cells in rows if any(map(is_number, cells[judged]))]
    if not rows:
        return frozenset(), 0
    width = max(Counter(map(len, rows)).items(), key=lambda item: item[::-1])[0]
    columns = zip(*(cells[judged] for cells in rows if len(cells) == width), strict=True)
    numeric = (
        i
        for i, column in enumerate(columns, margin)
        if 2 * sum(map(is_number, present := [c for c in column if not is_missing(c)])) >= (len(present) or 1)
    )
    return frozenset(numeric), width


def _header_position(rows: list[Record], numeric: frozenset[int], width: int) -> int | None:
    if not numeric:
        return max(range(len(rows)), key=lambda at: sum(map(bool, rows[at][1])))
    scores = []
    for at, (_, cells) in enumerate(rows):
        comment = cells[0].startswith("#")
        cells = _uncommented(cells, width)
        # R leaves the column of row names out of the header.
        aligned = [""] * (len(cells) == width - 1 and 0 not in numeric) + cells
        judged = [cell for i, cell in enumerate(aligned) if i in numeric]
        words = sum(map(is_word, judged))
        if not words and 2 * sum(map(is_number, judged)) > len(numeric) and not comment:
            break
        if words:
            fit = words - sum(map(is_number, judged)) - sum(map(bool, cells[width:])) / 2
            scores.append((fit, not comment, len({cell for cell in cells if cell.isidentifier()}), at))
    return max(scores)[-1] if scores else None


def _uncommented(cells: list[str], width: int) -> list[str]:
    """A header without the # that NumPy puts before it."""
    if cells[0] == "#" and len(cells) > width:
        return cells[1:]
    return [cells[0].removeprefix("# "), *cells[1:]]


def _are_units(cells: list[str], numeric: frozenset[int], below: list[list[str]]) -> bool:
    # Official tables number their columns. Above labels, dates or a count from 1, that is no row of data.
    if len(cells) > 2 and cells == [str(i + 1) for i in range(len(cells))]:
        keys = [row[0] for row in below if is_number(row[0])]
        if 0 not in numeric or keys[:3] == ["1", "2", "3"] or (len(keys) > 2 and _are_dates(keys)):
            return True
    only_words = all(is_word(cell) for cell in cells if cell) and not cells[0].startswith("#")
    return only_words and sum(bool(cell) for i, cell in enumerate(cells) if i in numeric) > 1


def _are_dates(cells: list[str]) -> bool:
    are_years = all(len(cell) == 4 and cell.isdecimal() and int(cell) in YEARS for cell in cells)
    return are_years or are_successive_dates(cells)


def _with_obs(names: list[str], below: list[list[str]]) -> list[str]:
    """The names, with `obs` for a first column that has data and no name."""
    first_named = next((i for i, name in enumerate(names) if name), 0)
    filled = (i for i in range(first_named) if any(cells[i] for cells in below if len(cells) > i))
    if (unnamed := next(filled, None)) is not None and "obs" not in names:
        names[unnamed] = "obs"
    return names


def _have_row_names(rows: list[list[str]], width: int) -> bool:
    """Whether the rows, one cell longer than the header, start with a label as R writes them."""
    rows = [cells for cells in rows if len(cells) == width]
    labels = [cells[0] for cells in rows]
    if not any(cells[-1] for cells in rows) or len(set(labels)) < len(labels):
        return False
    return all(map(is_word, labels)) or all(map(str.isdigit, labels))


class Body:
    """Picks the rows of data from the records under the header, as they come."""

    def __init__(self, layout: Layout, source: str, row_word: str, delimiter: str | None) -> None:
        self._layout, self._source, self._row_word, self._delimiter = layout, source, row_word, delimiter
        self._left_out = layout.totals | layout.summaries
        self.has_totals = bool(self._left_out)
        self.width = len(layout.names)
        self._named_width = max((i + 1 for i, name in enumerate(layout.names) if name), default=0)
        self._short: list[int] = []
        self._commented: list[int] = []
        self._last_note = (0, "")
        self.held: list[Record] = []  # notes under the table, unless more data follow

    def take(self, records: Iterable[Record]) -> list[Record]:
        """The rows of data, each as long as the header."""
        rows = []
        for record in records:
            line, cells = record
            if not any(cells) or line in self._left_out:
                continue
            if self._is_comment(cells[0]):
                if len(cells) == self.width and any(map(is_number, cells)) and self._delimiter != " ":
                    self._commented.append(line)
            elif self.is_note(cells) and not self._may_be_data(line, cells):
                self.held.append(record)
            else:
                if self.held:
                    rows += [self._fitted(*held) for held in self.held]
                    self.held = []
                rows.append(record if len(cells) == self.width else self._fitted(line, cells))
        return rows

    def is_note(self, cells: list[str]) -> bool:
        """Whether a row is no part of the table, should no data follow it."""
        first = next(filter(None, cells), "")
        if first.isdigit() or not is_word(first):
            return False
        if SUMMARY_LABEL.fullmatch(first):
            return True
        regular = len(cells) == self.width
        marked = _NOTE.match(first + " " * (self._delimiter == " "))
        if not marked and regular and any(cell and not is_word(cell) for cell in cells):
            return False
        filled = [cell for cell in cells if cell]
        values = len(filled) - sum(map(is_word, filled))
        if marked:
            return not regular or values < max(2, self._named_width / 2)
        if len(first) < 30 and _PERIOD.fullmatch(first):
            return False
        if not regular:
            return " " in first or 2 * values < len(filled)
        if len(filled) == 1 < self._named_width or all(" " in cell for cell in filled):
            return True
        # Otherwise it could be a label followed by stray words.
        return cells.index(first) in self._layout.numeric and len(filled) < self._named_width

    def warnings(self) -> list[Diagnostic]:
        """What was left out or filled in that could have been data."""
        numbered = [
            line
            for line, cells in self.held
            if any(map(is_number, cells)) and not _NOTE.match(" ".join(filter(None, cells)))
        ]
        numbered = sorted({*numbered, *self._layout.summaries})
        units, shifted = self._layout.units, self._layout.shifted
        totals = sorted(self._layout.totals)
        cases = (
            (shifted, "one name too few, so the first column is taken for row labels", "name every column"),
            (
                units,
                "taken for the columns' units or numbers and left out",
                "delete it, or correct it if it is data",
            ),
            (self._commented, "left out for starting with #", "remove the # to use it, or delete it"),
            (self._short, "shorter than the header, and filled with missing values", "write every cell"),
            (totals, "taken for a total and left out, being the sum of other rows", "delete it"),
            (numbered, "taken for a total or a note and left out", "delete it, or relabel it if it is data"),
        )
        return [
            Diagnostic(f"{self._source}, {self._lines(lines)}: {what}", hint=hint)
            for lines, what, hint in cases
            if lines
        ]

    def _lines(self, lines: list[int]) -> str:
        return f"{self._row_word} {lines[0]}" + (f" and {len(lines) - 1} more" if len(lines) > 1 else "")

    def _may_be_data(self, line: int, cells: list[str]) -> bool:
        """Whether a label such as Media or Total may as well be a name or a category."""
        label = next(filter(None, cells))
        above, self._last_note = self._last_note, (line, label)
        if not SUMMARY_LABEL.fullmatch(label):
            return False
        if above == (line - 1, label):
            return True
        if self.held or cells.index(label) in self._layout.numeric or not any(map(is_number, cells)):
            return False
        categories = self._layout.categories
        if categories is None or label in categories:
            return True
        # A last subtotal is kept, so that the search for sums finds the others.
        return label.lower() in EVERYDAY_LABELS or label.lower().startswith("sub")

    def _is_comment(self, cell: str) -> bool:
        return cell[:1] == "#" and not self._layout.hash_labels and not _SPREADSHEET_ERROR.fullmatch(cell)

    def _fitted(self, line: int, cells: list[str]) -> Record:
        too_long = len(cells) > self.width and any(cells[self._named_width :])
        too_short = len(cells) < self._named_width
        # Between spaces an empty cell leaves no trace, so the others cannot be placed.
        if too_long or (too_short and self._delimiter == " "):
            hint = "put quotes round a cell that holds the delimiter, or name another with --delimiter"
            raise SimeqError(
                f"{self._source}, {self._row_word} {line}: {counted(len(cells), 'cell')}, "
                f"where the header has {self.width}",
                hint=hint if too_long else "write NA for a missing value",
            )
        if too_short:
            self._short.append(line)
        return line, (cells + [""] * self.width)[: self.width]
