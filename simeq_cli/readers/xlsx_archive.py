"""A look inside a workbook before calamine reads it: for its size, and for what calamine leaves out."""

from __future__ import annotations

import io
import posixpath
import re
import zipfile
from collections.abc import Callable
from xml.parsers import expat

from simeq_cli import limits
from simeq_cli.errors import SimeqError
from simeq_cli.messages import Message, _
from simeq_cli.readers.content import check_size, unpacking_limit

_ERROR_RECORDS = (3, 11)  # in .xlsb: an error that is typed, and one that a formula gives
_NOT_AVAILABLE = 0x2A


def checked_zip(raw: bytes, source: str) -> zipfile.ZipFile:
    """A zip archive that is known to unpack to no more than the limit."""
    archive = zipfile.ZipFile(io.BytesIO(raw))
    members = archive.infolist()
    size = sum(member.file_size for member in members)
    check_size(source, size, unpacking_limit(len(raw), limits.WORKBOOK_BYTES))
    # The sizes are only what the archive claims; a member that holds more fails its checksum.
    for member in members:
        member.file_size += 1
        with archive.open(member) as file:
            size = sum(map(len, iter(lambda: file.read(1 << 20), b"")))
        member.file_size -= 1
        if size != member.file_size:
            raise zipfile.BadZipFile
    return archive


class Archive:
    """A zipped workbook. Only an .xlsx one has sheets that can be surveyed."""

    def __init__(self, raw: bytes, source: str) -> None:
        self._source, self._zip = source, checked_zip(raw, source)
        self._limit = unpacking_limit(len(raw), limits.WORKBOOK_BYTES)
        self._members = {name.replace("\\", "/").lower(): name for name in self._zip.namelist()}
        if not self._members.keys() & {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}:
            message = Message("wrong-format", "{source} is a zip archive, but not a workbook", source=source)
            raise SimeqError(message, hint=_("unpack it, and open the data file inside"))
        self._string_sizes = self._measure_strings()
        self._sheet_files = {}
        if "xl/workbook.xml" in self._members:
            links = self._elements("xl/_rels/workbook.xml.rels", "Relationship")
            paths = {link["Id"]: posixpath.normpath(posixpath.join("/xl", link["Target"])) for link in links}
            for sheet in self._elements("xl/workbook.xml", "sheet"):
                self._sheet_files[sheet["name"]] = paths.get(sheet["id"], "").lstrip("/").lower()

    def survey(self, sheet: str) -> dict[tuple[int, int], str]:
        """The errors and the formulas with no result, by row and column: calamine gives them as empty."""
        survey = _Survey(self._string_sizes)
        if self._sheet_files:
            self._parse(self._sheet_files[sheet], survey.start, survey.text)
        # Calamine sets memory aside for every cell up to the farthest.
        if survey.rows * survey.columns > limits.SHEET_CELLS:
            message = Message(
                "too-large",
                "{source}, sheet '{name}' spans more than the limit of {limit:,} cells",
                source=self._source,
                name=sheet,
                limit=limits.SHEET_CELLS,
            )
            raise SimeqError(message, hint=_("delete stray cells far from the table, or give --sheet"))
        check_size(self._source, survey.text_size, self._limit)
        return survey.unread

    def has_hidden_errors(self) -> bool:
        """Whether an .xlsb or .ods workbook has errors other than #N/A: calamine gives them as empty or 0."""
        sheets = [its for name, its in self._members.items() if re.fullmatch(r"xl/worksheets/\w+\.bin", name)]
        if any(_has_error_record(self._zip.read(sheet)) for sheet in sheets):
            return True
        content = self._zip.read(self._members["content.xml"]) if "content.xml" in self._members else b""
        return re.search(rb"<text:p>(#[^<]{3,12}[!?]|Err:\d+)</text:p>", content) is not None

    def _measure_strings(self) -> list[int]:
        """The length of each shared string, which calamine copies into every cell that refers to it."""
        sizes = [0]  # what comes before the first string

        def start(element: str, attributes: dict[str, str]) -> None:
            check_size(self._source, int(attributes.get("uniqueCount", 0)), self._limit)
            if _local(element) == "si":
                sizes.append(0)

        def text(text: str) -> None:
            sizes[-1] += len(text)

        for name in self._members:
            if name.endswith("sharedstrings.xml"):
                self._parse(name, start, text)
        return sizes[1:]

    def _parse(
        self,
        name: str,
        start: Callable[[str, dict[str, str]], None],
        text: Callable[[str], None] | None = None,
    ) -> None:
        def refuse(*_declared: object) -> None:
            message = Message("damaged-file", "{source} declares XML entities", source=self._source)
            raise SimeqError(message, hint=_("no spreadsheet writes them: save it again as .xlsx or CSV"))

        parser = expat.ParserCreate()
        parser.buffer_text, parser.EntityDeclHandler = True, refuse
        parser.StartElementHandler, parser.CharacterDataHandler = start, text
        parser.Parse(self._zip.read(self._members[name]), True)

    def _elements(self, name: str, tag: str) -> list[dict[str, str]]:
        found = []

        def start(element: str, attributes: dict[str, str]) -> None:
            if _local(element) == tag:
                found.append({_local(key): value for key, value in attributes.items()})

        self._parse(name, start)
        return found


class _Survey:
    """Follows a sheet's XML. A row or a cell that gives no reference comes after the one before."""

    def __init__(self, string_sizes: list[int]) -> None:
        self._string_sizes = string_sizes
        self.rows = self.columns = self.text_size = 0
        self.unread: dict[tuple[int, int], str] = {}
        self._row = self._column = -1
        self._kind = self._tag = ""
        self._cell = (0, 0)

    def start(self, element: str, attributes: dict[str, str]) -> None:
        tag = self._tag = _local(element)
        if tag == "c":
            self._kind = attributes.get("t", "n")
            self._cell = _position(attributes["r"]) if "r" in attributes else (self._row, self._column + 1)
            self._column = self._cell[1]
        elif tag == "row":
            self._row, self._column = int(attributes.get("r", self._row + 2)) - 1, -1
        elif tag in ("v", "is", "f"):
            self.rows, self.columns = max(self.rows, self._cell[0] + 1), max(self.columns, self._cell[1] + 1)
            if tag == "f" and self._kind in ("n", "e"):
                self.unread[self._cell] = "=…"

    def text(self, text: str) -> None:
        if self._tag == "v" and text.strip():
            if self._kind == "s":
                self.text_size += self._string_sizes[int(text)]
            elif self._kind == "e":
                self.unread[self._cell] = text.strip()
            else:
                self.unread.pop(self._cell, None)


def _has_error_record(sheet: bytes) -> bool:
    """Go through the records of an .xlsb sheet, each a type, a size and a body ([MS-XLSB] 2.1.4)."""
    at = 0
    while at < len(sheet):
        kind, at = _packed_number(sheet, at)
        size, at = _packed_number(sheet, at)
        if kind in _ERROR_RECORDS and sheet[at + 8] != _NOT_AVAILABLE:  # after the cell's column and style
            return True
        at += size
    return False


def _packed_number(data: bytes, start: int) -> tuple[int, int]:
    """A number with seven bits in each of up to four bytes, and where it ends."""
    number = 0
    for place, byte in enumerate(data[start : start + 4]):
        number += (byte % 128) << (7 * place)
        if byte < 128:
            return number, start + place + 1
    raise ValueError(start)


def _local(name: str) -> str:
    return name.rpartition(":")[2]


def _position(reference: str) -> tuple[int, int]:
    """The row and column, from 0, of a reference such as AB12."""
    letters = reference.rstrip("0123456789")
    column = 0
    for letter in letters.upper():
        column = 26 * column + ord(letter) - ord("A") + 1
    return int(reference[len(letters) :]) - 1, column - 1
