"""Picks the rows of data from the rows under a header, as they come."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from simeq_cli.arrays import Ints
from simeq_cli.errors import Diagnostic, SimeqError
from simeq_cli.messages import Message, PluralMessage, Text, _
from simeq_cli.readers.cells import is_number, is_word
from simeq_cli.readers.layout import Layout, Record, next_header
from simeq_cli.readers.spellings import dates_across, may_be_date
from simeq_cli.readers.table import SetAside

# Most files need none of these, so they are left for `re` to compile on first use.
_NOTE = r"(?i)(sources?|notes?|fuentes?|notas?)(\s*:|\.?\s)|[*©†]+\s"
_WORD = r"[^\W\d]+\b"
_SPREADSHEET_ERROR = r"(?i)#(#+|[A-Z¡¿/0]+[!?]|N/[AD])"


class Batch(NamedTuple):
    """Consecutive rows of data."""

    lines: Sequence[int] | Ints
    columns: Mapping[int, Any]  # by position: an array of numbers, or cells in a list or a column of polars

    @classmethod
    def of(cls, rows: list[Record], wanted: Iterable[int]) -> Batch:
        columns = {position: [cells[position] for _line, cells in rows] for position in wanted}
        return cls([line for line, _cells in rows], columns)


class Body:
    """One pass through a table's rows. `place` says where a line is."""

    def __init__(self, layout: Layout, source: str, delimiter: str | None, place: Callable[[int], Text]):
        self.layout, self._source, self._place = layout, source, place
        self._is_spaced = delimiter == " "
        self.width = len(layout.names)
        self._named_width = max((at + 1 for at, name in enumerate(layout.names) if name), default=0)
        self.last_line = layout.start - 1  # of the last row of data
        self.held: list[Record] = []  # notes under the table, unless more data follow
        self.is_over = False
        self._next_table: Record | None = None
        self._comments: list[int] = []
        self._commented_data: list[int] = []
        self._short: list[int] = []

    def take(self, records: Iterable[Record]) -> Iterator[Record]:
        """The rows of data, each as long as the header."""
        end = self.layout.end
        for line, cells in records:
            if end is not None and line > end:
                self.is_over = True
                return
            if not any(cells):
                continue
            if self.is_comment(cells[0]):
                self._note_comment(line, cells)
            elif end is None and not self.is_data(cells, follows_data=line == self.last_line + 1):
                self.held.append((line, cells))
            elif self.held and (header := next_header(self.held, self.last_line, cells)):
                self._next_table, self.is_over = header, True
                return
            else:
                rows, self.held, self.last_line = [*self.held, (line, cells)], [], line
                yield from (row if len(row[1]) == self.width else self._fitted(*row) for row in rows)

    def pass_over(self, comments: Iterable[Record], last_line: int) -> None:
        """Take note of rows up to `last_line` that were read in bulk, and of the `comments` among them."""
        for line, cells in comments:
            self._note_comment(line, cells)
        self.last_line = last_line

    def is_comment(self, cell: str) -> bool:
        return cell[:1] == "#" and not self.layout.hash_labels and not re.fullmatch(_SPREADSHEET_ERROR, cell)

    def is_data(self, cells: list[str], follows_data: bool) -> bool:
        """Whether a row is surely part of the table. Any other is a note, unless data follow it."""
        first, *rest = filter(None, cells)
        is_full = len(cells) == self.width
        if not follows_data and dates_across(cells):
            return False
        if not is_word(first) or may_be_date(first):
            return follows_data or any(map(is_number, rest)) or not any(map(is_word, rest))
        if re.match(_NOTE, f"{first} " if self._is_spaced else first):
            return is_full and sum(map(is_number, rest)) >= max(2, self._named_width / 2)
        if self.layout.is_dated and cells.index(first) == self.layout.key and re.match(_WORD, first):
            return False  # such as Total, under years
        if not any(map(is_number, rest)):
            is_prose = all(" " in cell for cell in (first, *rest))
            return follows_data and is_full and not is_prose and (bool(rest) or self._named_width == 1)
        return is_full or (" " not in first and 2 * sum(map(is_number, rest)) > len(rest))

    def set_aside(self) -> list[SetAside]:
        """What the pass has left out, once it is over."""
        groups = {
            "title": [line for line, _cells in self.layout.above],
            "metadata": [line for line, _cells in self.layout.metadata],
            "comment": self._comments,
            "note": [line for line, _cells in self._notes()],
        }
        found = [SetAside(why, self._place(lines[0]), len(lines)) for why, lines in groups.items() if lines]
        if self._next_table:
            found.append(SetAside("table", self._place(self._next_table[0]), None))
        return found

    def warnings(self) -> Iterator[Diagnostic]:
        """What the pass has left out or filled in that could have been data."""
        layout, start, last = self.layout, self.layout.start, self.last_line
        if layout.lacks_name:
            place = self._where([layout.header])
            message = Message("unnamed-column", "{place}: one name too few, so `obs` is added", place=place)
            yield Diagnostic(message, hint=_("the first column is taken for row labels; name every column"))
        if self._short:
            place = self._where(self._short)
            message = Message("short-rows", "{place}: shorter than the header", place=place)
            yield Diagnostic(message, hint=_("the last cells are taken as missing; write every cell"))
        if self._commented_data:
            place = self._where(self._commented_data)
            message = Message("commented-rows", "{place}: left out for starting with #", place=place)
            yield Diagnostic(message, hint=_("remove the # to use it, or delete it"))
        if lines := [line for line, cells in layout.metadata if any(cells[layout.key + 1 :])]:
            place = self._where(lines)
            message = Message("metadata-rows", "{place}: taken for units or codes and left out", place=place)
            yield _with_choice(message, f"{start}-", f"--data-rows={lines[0]}-")
        if lines := [line for line, cells in self._notes() if _may_be_data(cells)]:
            place = self._where(lines)
            message = Message("note-rows", "{place}: taken for a total or a note and left out", place=place)
            yield _with_choice(message, f"{start}-{last}", f"--data-rows={start}-{lines[-1]}")
        # A later table under other names is not the one that the script means, nor more of it.
        if self._next_table and set(filter(None, layout.names[layout.key + 1 :])) & set(self._next_table[1]):
            line = self._next_table[0]
            message = Message(
                "second-table", "{place}: a second table is left out", place=self._where([line])
            )
            yield _with_choice(message, f"{start}-{last}", f"--header-row={line}")

    def _note_comment(self, line: int, cells: list[str]) -> None:
        self._comments.append(line)
        if len(cells) == self.width and any(map(is_number, cells)) and not self._is_spaced:
            self._commented_data.append(line)

    def _notes(self) -> list[Record]:
        return [row for row in self.held if self._next_table is None or row[0] < self._next_table[0]]

    def _where(self, lines: Sequence[int]) -> Text:
        return rows_place(self._source, self._place(lines[0]), len(lines))

    def _fitted(self, line: int, cells: list[str]) -> Record:
        too_long = len(cells) > self.width and any(cells[self._named_width :])
        too_short = len(cells) < self._named_width
        # Between spaces an empty cell leaves no trace, so the others cannot be placed.
        if too_long or (too_short and self._is_spaced):
            message = PluralMessage(
                "ragged-row",
                "{place}: {count} cell, where the header has {width}",
                "{place}: {count} cells, where the header has {width}",
                len(cells),
                place=self._where([line]),
                width=self.width,
            )
            hint = _(
                "put quotes round a cell that holds the delimiter, or give --delimiter or --header-row; "
                "--data-rows={rows} ends the table above this row",
                rows=f"{self.layout.start}-{line - 1}",
            )
            raise SimeqError(message, hint=hint if too_long else _("write NA for a missing value"))
        if too_short:
            self._short.append(line)
        return line, [*cells[: self.width], *("" for _missing in range(len(cells), self.width))]


def rows_place(source: str, first: Text, rows: int) -> Text:
    """Where some rows are, by the first of them."""
    if rows == 1:
        return _("{source}, {row}", source=source, row=first)
    return _("{source}, {row} and {count} more", source=source, row=first, count=rows - 1)


def _with_choice(message: Message, rows: str, option: str) -> Diagnostic:
    hint = _("--data-rows={rows} confirms this, and {option} reads it", rows=rows, option=option)
    return Diagnostic(message, hint=hint)


def _may_be_data(note: list[str]) -> bool:
    first, *rest = filter(None, note)
    return any(map(is_number, rest)) and not re.match(_NOTE, f"{first} ")
