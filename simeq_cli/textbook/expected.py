"""The file of expected figures that stands beside a script. docs/examples.md describes it."""

from __future__ import annotations

import re
import shlex
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from simeq_cli.decoding import read_source
from simeq_cli.errors import Faults, SimeqError, Source, Span
from simeq_cli.messages import Message, _, did_you_mean, system_error
from simeq_cli.textbook.printed import NUMBER, Tolerance, number_in

# The columns of a row, where they are not keys of the JSON.
MAIN, DISTRIBUTION = "", "distribution(df)"

_NOTES = ("source", "reason")
_VALUE = rf"<?{NUMBER}(?:\s*->\s*<?{NUMBER})?"
_DISTRIBUTION = r"(?:chi2|F)\([0-9, ]+\)"
_ROW = re.compile(
    rf"""(?: (?P<distribution>{_DISTRIBUTION}(?:\s*->\s*{_DISTRIBUTION})?) \s* )?
    (?P<main>{_VALUE})\**
    (?: \s* \( \s* (?P<std_error>{_VALUE}) \s* \) )?
    (?: \s+ (?P<statistic>{_VALUE}) )?
    (?: \s* \[ \s* (?P<p_value>{_VALUE}) \s* \] )?
    (?: \s* \*+ )?
    (?: \s* (?:\+-|±) \s* (?P<tolerance>(?![-−]){NUMBER}) \s* (?P<percent>%)? )?""",
    re.VERBOSE,
)
_COLUMNS = {"distribution": DISTRIBUTION, "main": MAIN} | {
    key: key for key in ("std_error", "statistic", "p_value")
}
_FIGURE_HINT = _("write, for example: C W = 0.790081 (0.0379379) 20.826 [<0.00001]")
_COMMAND_HINT = _('write, for example: [test --method 3sls --hypothesis "b[C,P] = 0"]')


class Figure(NamedTuple):
    """One published value, and where to find it in a command's JSON."""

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
            [*(word.text for word in self.path), "df" if self.column == DISTRIBUTION else self.column]
        ).strip()


class Section(NamedTuple):
    """A command in brackets, and the figures under it."""

    arguments: list[str]  # a command line, without `simeq` and the script
    span: Span
    figures: list[Figure]


def read_expected(path: Path) -> Source:
    """The file's text, in whatever encoding it has."""
    try:
        with path.open("rb") as file:
            return read_source(file, str(path))
    except OSError as error:
        message = Message("cannot-read", "cannot read {path}: {cause}", path=path, cause=system_error(error))
        raise SimeqError(message) from None


def parse_sections(source: Source, faults: Faults) -> list[Section]:
    """The sections that can be read; what cannot goes to `faults`."""
    sections: list[Section] = []
    notes_of_file: dict[str, str] = {}
    notes = notes_of_file
    for line in _lines(source):
        text = _joined(line)
        with faults.gather():
            if text.startswith("["):
                notes = dict(notes_of_file)
                sections.append(Section([], line, []))
                sections[-1].arguments.extend(_arguments(line))
            elif note := re.fullmatch(r"([^\W\d]+)\s*:\s*(.*)", text):
                if note[1].lower() not in _NOTES:
                    hint = did_you_mean(note[1], _NOTES) or _("the notes are source: and reason:")
                    raise SimeqError(
                        Message("unknown-note", "unknown note '{note}'", note=note[1]), line, hint
                    )
                notes[note[1].lower()] = note[2]
            elif not sections:
                sections.append(Section([], line, []))
                message = Message("no-command", "a figure must follow the command that computes it")
                raise SimeqError(message, line, _("put a line such as [estimate --method 2sls] above it"))
            else:
                sections[-1].figures.extend(_figures(line, notes))
    if not faults.found:
        _check_not_empty(source, sections, faults)
    return [section for section in sections if section.arguments]


def _check_not_empty(source: Source, sections: list[Section], faults: Faults) -> None:
    if not sections:
        message = Message("no-figures", "{file} holds no figures", file=source.name)
        faults.add(message, hint=_("`simeq examples copy kmenta` gives a model"))
    for section in sections:
        if not section.figures:
            faults.add(
                Message("no-figures", "this command has no figures under it"), section.span, _FIGURE_HINT
            )


def _lines(source: Source) -> Iterator[Span]:
    """Without blanks and comments. A backslash at its end continues a line."""
    for line in re.finditer(r"#.*|(?=\S)(?:\\[ \t]*\n|[^\s#]|(?<=\S)#|[^\S\n])+", source.text):
        if not line[0].startswith("#"):
            yield Span(source, line.start(), line.start() + len(line[0].rstrip()))


def _joined(line: Span) -> str:
    return " ".join(re.sub(r"\\[ \t]*\n", " ", line.text).split())


def _arguments(line: Span) -> list[str]:
    text = _joined(line)
    if not text.endswith("]"):
        raise SimeqError(Message("bad-section", "the command lacks its closing ]"), line, _COMMAND_HINT)
    try:
        arguments = shlex.split(text[1:-1])
    except ValueError:
        message = Message("bad-section", "a quotation in this command is not closed")
        raise SimeqError(message, line, _COMMAND_HINT) from None
    if not arguments:
        raise SimeqError(Message("bad-section", "the brackets hold no command"), line, _COMMAND_HINT)
    return arguments


def _figures(line: Span, notes: dict[str, str]) -> list[Figure]:
    left = re.match(r"((?:`[^`]*`|[^=`])+)=\s*(?=\S)", line.text)
    if left is None or not left[1].strip("\\ \n"):
        raise SimeqError(Message("bad-figure", "a figure is written as NAME = VALUE"), line, _FIGURE_HINT)
    words = re.finditer(r"`[^`]*`|[^\s\\]+", left[1])
    path = tuple(Span(line.source, line.start + word.start(), line.start + word.end()) for word in words)
    span = line._replace(start=line.start + left.end())
    text, tolerance = _joined(span), None
    if row := _ROW.fullmatch(text):
        cells = {column: row[group] for group, column in _COLUMNS.items() if row[group]}
        if (size := number_in(row["tolerance"] or "")) is not None:
            tolerance = Tolerance(size, bool(row["percent"]))
    elif re.match(rf"<|[(\[]|{_DISTRIBUTION}|{NUMBER}([.,(\[\s]|$)", text):
        raise SimeqError(Message("bad-figure", "simeq cannot read these numbers"), span, _FIGURE_HINT)
    else:
        cells = {MAIN: text}
    figures = []
    for column, cell in cells.items():
        printed, arrow, right = (part.strip() for part in cell.partition("->"))
        if arrow and not (printed and right and notes.get("reason")):
            raise SimeqError(
                Message("bad-misprint", "a misprint needs its printed value, its right value and a reason"),
                span,
                _("write PRINTED -> RIGHT, under a line such as: reason: the minus sign is lost"),
            )
        reason, source = notes["reason"] if arrow else None, notes.get("source", "")
        figures.append(Figure(path, column, printed, right or None, reason, tolerance, source, span))
    return figures
