"""The file of expected figures that stands beside a script. docs/examples.md describes it."""

from __future__ import annotations

import re
import shlex
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from simeq_cli.decoding import read_source
from simeq_cli.errors import Faults, SimeqError, Source, Span
from simeq_cli.phrases import did_you_mean
from simeq_cli.textbook.printed import NUMBER, Tolerance, number_in

# The columns of a row, where they are not keys of the JSON.
MAIN, LAW = "", "distribution(df)"

_NOTES = ("source", "reason")
_VALUE = rf"<?{NUMBER}(?:\s*->\s*<?{NUMBER})?"
_LAW = r"(?:chi2|F)\([0-9, ]+\)"
_ROW = re.compile(
    rf"""(?: (?P<law>{_LAW}(?:\s*->\s*{_LAW})?) \s* )?
    (?P<main>{_VALUE})\**
    (?: \s* \( \s* (?P<std_error>{_VALUE}) \s* \) )?
    (?: \s+ (?P<statistic>{_VALUE}) )?
    (?: \s* \[ \s* (?P<p_value>{_VALUE}) \s* \] )?
    (?: \s* \*+ )?
    (?: \s* (?:\+-|±) \s* (?P<tolerance>(?![-−]){NUMBER}) \s* (?P<percent>%)? )?""",
    re.VERBOSE,
)
_COLUMNS = {"law": LAW, "main": MAIN} | {key: key for key in ("std_error", "statistic", "p_value")}
_FIGURE_HINT = "write, for example: C W = 0.790081 (0.0379379) 20.826 [<0.00001]"


class Figure(NamedTuple):
    path: tuple[Span, ...]  # a span for each word
    column: str
    printed: str
    right: str | None  # if the printed value is a misprint
    reason: str | None
    tolerance: Tolerance | None
    source: str
    span: Span

    @property
    def target(self) -> str:
        return self.right or self.printed

    @property
    def label(self) -> str:
        return " ".join(
            [*(word.text for word in self.path), "df" if self.column == LAW else self.column]
        ).strip()


class Section(NamedTuple):
    arguments: list[str]  # a command line, without `simeq` and the script
    span: Span
    figures: list[Figure]


def read_expected(path: Path) -> Source:
    try:
        with path.open("rb") as file:
            return read_source(file, str(path))
    except OSError as error:
        raise SimeqError(f"cannot read {path}: {(error.strerror or str(error)).lower()}") from None


def parse_sections(source: Source, faults: Faults) -> list[Section]:
    """The sections that can be read; what cannot goes to `faults`."""
    sections: list[Section] = []
    of_file: dict[str, str] = {}
    notes = of_file
    for line in _lines(source):
        text = _joined(line)
        with faults.gather():
            if text.startswith("["):
                notes = dict(of_file)
                sections.append(Section([], line, []))
                sections[-1].arguments.extend(_arguments(line))
            elif note := re.fullmatch(r"([^\W\d]+)\s*:\s*(.*)", text):
                if note[1].lower() not in _NOTES:
                    hint = did_you_mean(note[1], _NOTES) or "the notes are source: and reason:"
                    raise SimeqError(f"unknown note '{note[1]}'", line, hint)
                notes[note[1].lower()] = note[2]
            elif not sections:
                sections.append(Section([], line, []))
                hint = "put a line such as [estimate --method 2sls] above it"
                raise SimeqError("a figure must follow the command that computes it", line, hint)
            else:
                sections[-1].figures.extend(_figures(line, notes))
    if not faults.found:
        if not sections:
            faults.add(f"{source.name} holds no figures", hint="`simeq examples copy kmenta` gives a model")
        for section in sections:
            if not section.figures:
                faults.add("this command has no figures under it", section.span, _FIGURE_HINT)
    return [section for section in sections if section.arguments]


def _lines(source: Source) -> Iterator[Span]:
    """Without blanks and comments. A backslash at its end continues a line."""
    for line in re.finditer(r"#.*|(?=\S)(?:\\[ \t]*\n|[^\s#]|(?<=\S)#|[^\S\n])+", source.text):
        if not line[0].startswith("#"):
            yield Span(source, line.start(), line.start() + len(line[0].rstrip()))


def _joined(line: Span) -> str:
    return " ".join(re.sub(r"\\[ \t]*\n", " ", line.text).split())


def _arguments(line: Span) -> list[str]:
    text, hint = _joined(line), 'write, for example: [test --method 3sls --hypothesis "b[C,P] = 0"]'
    if not text.endswith("]"):
        raise SimeqError("the command lacks its closing ]", line, hint)
    try:
        arguments = shlex.split(text[1:-1])
    except ValueError:
        raise SimeqError("a quotation in this command is not closed", line, hint) from None
    if not arguments:
        raise SimeqError("the brackets hold no command", line, hint)
    return arguments


def _figures(line: Span, notes: dict[str, str]) -> list[Figure]:
    left = re.match(r"((?:`[^`]*`|[^=`])+)=\s*(?=\S)", line.text)
    if left is None or not left[1].strip("\\ \n"):
        raise SimeqError("a figure is written as NAME = VALUE", line, _FIGURE_HINT)
    words = re.finditer(r"`[^`]*`|[^\s\\]+", left[1])
    path = tuple(Span(line.source, line.start + word.start(), line.start + word.end()) for word in words)
    span = line._replace(start=line.start + left.end())
    text, tolerance = _joined(span), None
    if row := _ROW.fullmatch(text):
        cells = {column: row[group] for group, column in _COLUMNS.items() if row[group]}
        if (size := number_in(row["tolerance"] or "")) is not None:
            tolerance = Tolerance(size, bool(row["percent"]))
    elif re.match(rf"<|[(\[]|{_LAW}|{NUMBER}([.,(\[\s]|$)", text):
        raise SimeqError("simeq cannot read these numbers", span, _FIGURE_HINT)
    else:
        cells = {MAIN: text}
    figures = []
    for column, cell in cells.items():
        printed, arrow, right = (part.strip() for part in cell.partition("->"))
        if arrow and not (printed and right and notes.get("reason")):
            hint = "write PRINTED -> RIGHT, under a line such as: reason: the minus sign is lost"
            raise SimeqError("a misprint needs its printed value, its right value and a reason", span, hint)
        reason, source = notes["reason"] if arrow else None, notes.get("source", "")
        figures.append(Figure(path, column, printed, right or None, reason, tolerance, source, span))
    return figures
