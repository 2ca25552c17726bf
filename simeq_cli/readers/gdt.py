"""Read gretl's XML data files. `Document` also serves the binary ones."""

from __future__ import annotations

import re
from collections.abc import Sequence
from datetime import date
from typing import NoReturn
from xml.parsers import expat

import numpy as np

from simeq_cli import limits
from simeq_cli.arrays import Floats, Ints
from simeq_cli.errors import SimeqError
from simeq_cli.messages import Message, Text, _, verbatim
from simeq_cli.readers.content import Content, check_size
from simeq_cli.readers.memory import MemoryTable, value_labels
from simeq_cli.readers.table import GretlStructure, ReadOptions, Table

_DEPTH = 20
_LARGEST_INDEX = 10**9
_KINDS = ("cross-section", "time-series", "stacked-time-series", "stacked-cross-section")


class Document:
    """What a gretl file says beside its values, and the text of its rows."""

    def __init__(self, source: str) -> None:
        self.source = source
        self.attributes: dict[str, str] = {}  # of the elements that occur once
        self.names: list[str] = []
        self.rows: list[str] = []
        self.labels: list[str] = []
        self.indices: list[tuple[str, str]] = []  # each row's unit and period, in older panels
        self.strings: dict[str, list[str]] = {}
        self._text: list[str] = []
        self._owner = ""  # of the strings being read
        self._depth = 0

    def parse(self, xml: bytes) -> None:
        """Gather the parts that matter, without building a tree."""
        check_size(self.source, len(xml), limits.GDT_BYTES)
        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler = self._text.append
        parser.EntityDeclHandler = parser.AttlistDeclHandler = self._refuse_entities
        parser.SkippedEntityHandler = self._refuse_entities
        try:
            parser.Parse(xml, True)
        except (expat.ExpatError, LookupError, ValueError) as error:  # the last two: unknown encodings
            self.refuse(_("its XML is broken ({error})", error=verbatim(str(error))))
        if "type" not in self.attributes or not 0 < len(self.names) <= limits.DATA_COLUMNS:
            self.refuse(_("it has no <gretldata> element, no variables, or too many"))

    def refuse(self, cause: Text) -> NoReturn:
        message = Message(
            "damaged-file",
            "cannot read {source} as a gretl data file: {cause}",
            source=self.source,
            cause=cause,
        )
        raise SimeqError(message, hint=_("open it in gretl, and store it again as .gdt or .csv")) from None

    def positive(self, text: str) -> int:
        if not re.fullmatch(r"[1-9][0-9]{0,6}", text):
            self.refuse(_("'{text}' stands where a frequency or an index should", text=text[:40]))
        return int(text)

    def _refuse_entities(self, *_declared: object) -> None:
        self.refuse(_("it has XML entities or rules of its own, which gretl never writes"))

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        self._text.clear()
        self._depth += 1
        if self._depth > _DEPTH:
            self.refuse(_("its XML is nested too deeply"))
        if tag == "obs":
            self.labels.append(attributes.get("label", ""))
            if "unit" in attributes:
                self.indices.append((attributes["unit"], attributes.get("period", "")))
        elif tag == "variable" and attributes.get("role") != "scalar":
            self.names.append(attributes.get("name", ""))
        elif tag in ("gretldata", "observations", "panel-info"):
            self.attributes |= attributes
        elif tag == "valstrings":
            self._owner = attributes.get("owner", "")

    def _end(self, tag: str) -> None:
        self._depth -= 1
        if tag == "obs":
            self.rows.append("".join(self._text))
        elif tag == "valstrings":
            quoted = re.findall(r'"((?:[^"\\]|\\.)*)(?:"|\\?\Z)', "".join(self._text), re.DOTALL)
            self.strings[self._owner] = [re.sub(r'\\(["\\])', r"\1", text) for text in quoted]


class GretlTable(MemoryTable):
    """`values` has a row for each variable."""

    def __init__(self, document: Document, values: Floats, options: ReadOptions) -> None:
        super().__init__(document.source, dict(zip(document.names, values, strict=True)), None, options)
        self._document = document
        self.meanings = {
            name: value_labels(dict(enumerate(its, 1))) for name, its in document.strings.items()
        }
        self.reading.facts["format"] = "gretl"
        self.reading.structure = self._structure(document.attributes)

    def numbers_at(self, name: str, rows: Ints | slice) -> Floats:
        if name in self.meanings:
            message = Message(
                "coded-text",
                "{source}: '{name}' holds text, so its values are gretl's codes for it, 1, 2, …",
                source=self.source,
                name=name,
            )
            self.warn(message)
        return super().numbers_at(name, rows)

    def _structure(self, stated: dict[str, str]) -> GretlStructure:
        document, kind = self._document, stated["type"]
        if kind not in _KINDS:
            document.refuse(_("'{text}' is no type of data set", text=kind[:40]))
        labels = document.labels if all(document.labels) else ()
        if kind == "cross-section":
            return GretlStructure(kind, 1, "1", labels)
        special, _colon, frequency = stated.get("frequency", "1").rpartition(":")
        if kind == "time-series":
            start = stated.get("startobs", "1").replace("/", "-")
            return GretlStructure(special or kind, document.positive(frequency), start, labels)
        units, periods = self._panel_indices(kind, document.positive(frequency))
        frequency, start = "1", "1"
        if "time-start" in stated:
            frequency = stated.get("time-frequency", "")
            start = numbered_date(document.positive(frequency), stated["time-start"])
        names = self._unit_names(stated.get("group-names", ""), units)
        return GretlStructure("panel", int(frequency), start, (), units, periods, names)

    def _panel_indices(self, kind: str, block: int) -> tuple[Ints, Ints]:
        if "unit__" in self.names and "time__" in self.names:  # gretl has left out the empty rows
            indices = np.array([self.numbers("unit__"), self.numbers("time__")])
        elif len(self._document.indices) == self.size:
            indices = np.array(
                [list(map(self._document.positive, pair)) for pair in self._document.indices]
            ).T
        else:
            indices = np.add(np.divmod(np.arange(self.size), block), 1)
            indices = indices if kind == "stacked-time-series" else indices[::-1]
            if self.size % block:
                self._document.refuse(_("the rows do not divide into blocks of {block}", block=block))
        is_indexed = np.all((indices >= 1) & (indices <= _LARGEST_INDEX))
        if not is_indexed or np.unique(indices, axis=1).shape != indices.shape:
            self._document.refuse(_("a row lacks its unit or its period, or has the same as another"))
        return indices[0].astype(np.int64), indices[1].astype(np.int64)

    def _unit_names(self, owner: str, units: Ints) -> Sequence[str] | None:
        if owner not in self.names or units.max() > self.size:
            return None
        named = {unit: name for unit, name in zip(units.tolist(), self.texts(owner), strict=True) if name}
        return [named.get(unit, str(unit)) for unit in range(1, units.max() + 1)]


def read(content: Content, options: ReadOptions) -> Table:
    document = Document(content.source)
    document.parse(content.whole())
    if document.attributes.get("binary"):
        document.refuse(_("its values are in a separate binary file"))
    count = document.attributes.get("count", str(len(document.rows)))
    if count != str(len(document.rows)):
        rows = len(document.rows)
        document.refuse(
            _("it announces {stated} observations and holds {rows}", stated=count[:20], rows=rows)
        )
    values = np.empty((len(document.rows), len(document.names)))
    missing = {"NA", document.attributes.get("missval", "NA")}
    for row, text in enumerate(document.rows):
        try:
            numbers = [np.nan if cell in missing else float(cell) for cell in text.split()]
        except ValueError:
            numbers = []
        if len(numbers) != len(document.names):
            document.refuse(_("row {row} does not have one number for each variable", row=row + 1))
        values[row] = numbers
    return GretlTable(document, values.T, options)


def numbered_date(frequency: int, number: str) -> str:
    """A date that gretl writes as a number: 1990.1 is October in monthly data, and a day is a count."""
    if frequency in (5, 6, 7, 52) and re.fullmatch(r"[1-9][0-9]{5}", number):
        return date.fromordinal(int(number)).isoformat()
    year, _point, part = number.partition(".")
    return f"{year}:{part.ljust(len(str(frequency)), '0')}" if part else year
