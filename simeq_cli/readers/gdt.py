"""Read gretl's XML data files."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NoReturn
from xml.parsers import expat

import numpy as np

from simeq_cli import limits
from simeq_cli.arrays import Floats, Ints
from simeq_cli.data.calendars import Calendar
from simeq_cli.data.dating import stacked_timeline, starting_calendar
from simeq_cli.data.timeline import Timeline
from simeq_cli.errors import Diagnostic, SimeqError
from simeq_cli.phrases import counted
from simeq_cli.readers.table import Table
from simeq_cli.readers.typed import Column, TypedTable

_ROWS_AT_ONCE = 2000
_DEPTH = 20
_LARGEST_INDEX = 10**9


class _Damaged(Exception):
    """What is wrong with the file."""


class _Document:
    """The parts of the XML that matter, gathered without building a tree."""

    def __init__(self, raw: bytes) -> None:
        self.attributes: dict[str, dict[str, str]] = {}  # of the elements that occur once
        self.names: list[str] = []
        self.rows: list[str] = []
        self.labels: list[str] = []
        self.indices: list[tuple[str, str]] = []  # each row's unit and period, in older panels
        self.strings: dict[str, list[str]] = {}
        self._text: list[str] = []
        self._depth = 0
        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler = self._start
        parser.EndElementHandler = self._end
        parser.CharacterDataHandler = self._text.append
        parser.StartDoctypeDeclHandler = self._check_doctype
        parser.SkippedEntityHandler = self._refuse_entity
        try:
            parser.Parse(raw, True)
        except (expat.ExpatError, LookupError, ValueError) as error:  # the last two: unknown encodings
            raise _Damaged(f"its XML is broken ({error})") from None

    def _check_doctype(self, name: str, system: str | None, public: str | None, declarations: int) -> None:
        if declarations:
            raise _Damaged("it declares XML entities or rules of its own, which gretl never does")

    def _refuse_entity(self, name: str, is_parameter: bool) -> NoReturn:
        raise _Damaged(f"it uses the unknown XML entity '{name[:40]}'")

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        self._text.clear()
        self._depth += 1
        if self._depth > _DEPTH:
            raise _Damaged("its XML is nested too deeply")
        if tag == "obs":
            self.labels.append(attributes.get("label", ""))
            if "unit" in attributes:
                self.indices.append((attributes["unit"], attributes.get("period", "")))
        elif tag == "variable":
            if attributes.get("role") != "scalar":
                self.names.append(attributes.get("name", ""))
        elif tag in ("gretldata", "observations", "panel-info", "valstrings"):
            self.attributes[tag] = attributes

    def _end(self, tag: str) -> None:
        self._depth -= 1
        if tag == "obs":
            self.rows.append("".join(self._text))
        elif tag == "valstrings":
            quoted = re.findall(r'"((?:[^"\\]|\\.)*)(?:"|\\?\Z)', "".join(self._text), re.DOTALL)
            owner = self.attributes[tag].get("owner", "")
            self.strings[owner] = [re.sub(r'\\(["\\])', r"\1", text) for text in quoted]

    def get(self, tag: str, attribute: str, default: str = "") -> str:
        return self.attributes.get(tag, {}).get(attribute, default)


class _GretlTable(TypedTable):
    def __init__(self, source: str, document: _Document) -> None:
        super().__init__(source, document.names, len(document.rows))
        self._columns: dict[str, Floats] = dict(zip(self.names, _values(document).T, strict=True))
        self._strings = document.strings
        self._timeline = self._structure(document)

    def column(self, name: str, rows: int | None = None) -> Column:
        return self._columns[name][:rows]

    def numbers(self, name: str) -> Floats:
        if name in self._strings:
            message = f"{self.source}: '{name}' holds text, so its values are gretl's codes for it, 1, 2, …"
            if Diagnostic(message) not in self.warnings:
                self.warnings.append(Diagnostic(message))
        return super().numbers(name)

    def preview(self, name: str, rows: int) -> Sequence[str]:
        cells = super().preview(name, rows)
        strings = {str(code): text.strip() for code, text in enumerate(self._strings.get(name, ()), 1)}
        return [strings.get(cell, cell) for cell in cells]

    def declared_timeline(self) -> Timeline:
        return self._timeline

    def _structure(self, document: _Document) -> Timeline:
        structure = document.get("gretldata", "type")
        if structure == "cross-section":
            timeline = Timeline.undated(self.size)
            timeline.row_names = document.labels if all(document.labels) else ()
            return timeline
        special, _, frequency = document.get("gretldata", "frequency", "1").rpartition(":")
        if structure in ("stacked-time-series", "stacked-cross-section"):
            return self._panel(document, _positive(frequency), structure)
        if structure != "time-series":
            raise _Damaged(f"'{structure[:40]}' is no type of data set")
        start = document.get("gretldata", "startobs", "1").replace("/", "-")
        calendar, first = starting_calendar(_positive(frequency), start, special or structure)
        if calendar.daily and all(document.labels):  # the labels show which days are left out
            return _labelled_days(calendar, document.labels)
        return Timeline(first + np.arange(self.size), calendar)

    def _panel(self, document: _Document, block: int, structure: str) -> Timeline:
        if "unit__" in self.names and "time__" in self.names:  # gretl has left out the empty rows
            units, times = _indices(self._columns["unit__"]), _indices(self._columns["time__"])
        elif len(document.indices) == self.size:
            units, times = np.array([list(map(_positive, pair)) for pair in document.indices]).T
        else:
            stacked = stacked_timeline(self.size, block, structure)
            units, times = np.add(stacked.units if stacked.units is not None else 0, 1), stacked.periods
        calendar, first = Calendar(), 1
        if start := document.get("panel-info", "time-start"):
            calendar, first = _panel_calendar(_positive(document.get("panel-info", "time-frequency")), start)
        panel = Timeline(first + times - 1, calendar, units - 1, self._unit_names(document, units))
        if panel.repeated_rows():
            raise _Damaged("two rows have the same unit and period")
        return panel

    def _unit_names(self, document: _Document, units: Ints) -> list[str] | None:
        owner = document.get("panel-info", "group-names")
        if owner not in self._columns or units.max() > self.size:
            return None
        named = {unit: name for unit, name in zip(units.tolist(), self.texts(owner), strict=True) if name}
        return [named.get(unit, str(unit)) for unit in range(1, units.max() + 1)]


def read_gdt(raw: bytes, source: str) -> Table:
    if len(raw) > limits.GDT_BYTES:
        message = f"{source} holds more than {limits.GDT_BYTES // 10**6} MB of XML, the limit for a .gdt file"
        raise SimeqError(message, hint="save the data as CSV or Parquet")
    try:
        document = _Document(raw)
        if "gretldata" not in document.attributes:
            raise _Damaged("it has no <gretldata> element")
        if document.get("gretldata", "binary"):
            raise _Damaged("its values are in a separate binary file")
        if len(document.names) > limits.DATA_COLUMNS:
            raise _Damaged(f"it has more than {limits.DATA_COLUMNS} variables")
        count = document.get("observations", "count", str(len(document.rows)))
        if count != str(len(document.rows)):
            raise _Damaged(f"it announces {count[:20]} observations and holds {len(document.rows)}")
        return _GretlTable(source, document)
    except (_Damaged, SimeqError) as error:
        message = f"cannot read {source} as a gretl data file: {error.args[0]}"
        raise SimeqError(message, hint="open it in gretl, and store it again as .gdt or .csv") from None


def _values(document: _Document) -> Floats:
    width, missing = len(document.names), {"NA", document.get("observations", "missval", "NA")}
    blocks = []
    for start in range(0, len(document.rows), _ROWS_AT_ONCE):
        numbers: list[float] = []
        for row, text in enumerate(document.rows[start : start + _ROWS_AT_ONCE], start + 1):
            cells = text.split()
            if len(cells) != width:
                raise _Damaged(
                    f"row {row} has {counted(len(cells), 'value')} for {counted(width, 'variable')}"
                )
            try:
                numbers.extend(np.nan if cell in missing else float(cell) for cell in cells)
            except ValueError:
                name, cell = document.names[len(numbers) % width], cells[len(numbers) % width]
                raise _Damaged(f"row {row}, column '{name}': '{cell[:40]}' is not a number") from None
        blocks.append(np.reshape(numbers, (-1, width)))
    return np.concatenate(blocks)


def _positive(text: str) -> int:
    if not re.fullmatch(r"[1-9][0-9]{0,6}", text):
        raise _Damaged(f"'{text[:40]}' stands where a frequency or an index should")
    return int(text)


def _indices(values: Floats) -> Ints:
    if not np.all((values >= 1) & (values <= _LARGEST_INDEX)):
        raise _Damaged("a row of the panel lacks its unit or its period")
    return values.astype(np.int64)


def _labelled_days(calendar: Calendar, labels: Sequence[str]) -> Timeline:
    ticks = [calendar.tick_of(label) for label in labels]
    # A holiday may move a weekly date by a day or two.
    periods = [(tick - calendar.phase + calendar.step // 2) // calendar.step for tick in ticks if tick]
    if len(periods) == len(set(periods)) == len(labels):
        return Timeline(np.array(periods), calendar)
    timeline = Timeline(np.arange(1, len(labels) + 1), Calendar(calendar.frequency, numbered=True))
    message = "the labels of the rows are not distinct dates, so the rows are numbered as successive periods"
    timeline.doubt = Diagnostic(message)
    return timeline


def _panel_calendar(frequency: int, start: str) -> tuple[Calendar, int]:
    """gretl writes the first date as a number: 1990.1 is October in monthly data, and a day is a count."""
    if frequency == 12 and re.fullmatch(r"\d+\.1", start):
        start += "0"
    if frequency in (5, 6, 7, 52) and re.fullmatch(r"[0-9]{6}", start):
        start = Calendar(7, daily=True).label(int(start) - 1)
    return starting_calendar(frequency, start, "time-series")
