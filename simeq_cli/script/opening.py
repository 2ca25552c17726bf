"""The `open` statement, and the data that the user gives in its place."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

from simeq_cli import readers
from simeq_cli.data.source import CrossProducts, DataSource, find_data_file
from simeq_cli.errors import SimeqError, Source, Span, located
from simeq_cli.readers.table import ReadOptions, Table
from simeq_cli.script.definitions import check_options
from simeq_cli.syntax import tree
from simeq_cli.syntax.lines import logical_lines

_READING = ("sheet", "encoding", "delimiter", "decimal", "date-order")
_CHOICES = {"decimal": ("point", "comma"), "date-order": ("dmy", "mdy")}


Guard: TypeAlias = Callable[[Iterable[Path]], None]


class Piped(NamedTuple):
    """Data that came on standard input."""

    raw: bytes


class Opener(NamedTuple):
    """`data`, if given, overrides `open`: a path, piped bytes, a DataFrame or a mapping of columns.

    `guard` is shown the files that the script names, before any is read, and may refuse to go on.
    """

    folder: Path
    data: Any = None
    data_dirs: Sequence[Path] = ()
    options: ReadOptions = ReadOptions()
    guard: Guard | None = None

    def open_appended(self, command: tree.Command, names: Iterable[str] = ()) -> DataSource:
        """The file of an `append`, which neither --data nor the command line's reading options affect."""
        return self._replace(data=None, options=ReadOptions()).open(command, names)

    def open(self, command: tree.Command | None, names: Iterable[str] = ()) -> DataSource:
        given = command.options if command else {}
        stated = {name.replace("-", "_"): word.text for name, word in given.items() if name in _READING}
        overriding = {name: value for name, value in self.options._asdict().items() if value is not None}
        options = ReadOptions(**(stated | overriding))
        if self.data is not None or command is None:
            return _read(self.data, given, options)
        first, last = command.words[0], command.words[-1]
        span = Span(first.span.source, first.span.start, last.span.end)
        with located(span):
            path = find_data_file(first.text if first is last else span.text, self.folder, self.data_dirs)
            return _read(path, given, options)

    def files_named(self, source: Source) -> Iterator[Path]:
        """Found without the parser: a file is the user's data even if its script is faulty, or overridden."""
        try:
            lines = [text for _, text in logical_lines(source)]
        except SimeqError:
            lines = source.text.split("\n")
        for line in lines:
            if match := re.match(r"\s*(?:catch\s+)?(?:open|append|join)\b(.*)", line):
                words = re.sub(r"\s--[a-z][\w-]*(=(\"[^\"]*\"|`[^`]*`|\S+))?", "", match[1]).strip()
                for name in dict.fromkeys([words, *re.split('["`]', words)[:2], *words.split()[:1]]):
                    with suppress(SimeqError):
                        yield find_data_file(name, self.folder, self.data_dirs)


def check_open(command: tree.Command) -> None:
    options = command.options
    check_options("open", options, [*_READING, "moments", "nobs", "centered", "preserve"])
    if not command.words:
        raise SimeqError("open needs the name of a file", command.span, "write it as: open klein.csv")
    for name, choices in _CHOICES.items():
        if name in options and options[name].text not in choices:
            raise SimeqError(f"--{name} must be {' or '.join(choices)}", options[name].span)
    if "moments" in options and not re.fullmatch(
        r"[1-9][0-9]{0,14}", options.get("nobs", command.keyword).text
    ):
        hint = "add it, as in: open FILE --moments --nobs=21"
        raise SimeqError("a table of cross-products needs its number of observations", command.span, hint)
    if "moments" not in options and (stray := [name for name in ("nobs", "centered") if name in options]):
        raise SimeqError(f"--{stray[0]} goes with --moments", options[stray[0]].span)


def _read(data: Any, given: tree.Options, options: ReadOptions) -> DataSource:
    if "moments" not in given:
        return DataSource(_table(data, options), options)
    if isinstance(data, Piped):
        moments = readers.moments_from_bytes(data.raw, "standard input", options)
    elif isinstance(data, Path):
        moments = readers.open_moments(data, options)
    else:
        raise SimeqError("a table of cross-products must come from a file")
    return DataSource(CrossProducts(moments, int(given["nobs"].text), "centered" in given), options)


def _table(data: Any, options: ReadOptions) -> Table:
    if isinstance(data, Piped):
        return readers.table_from_bytes(data.raw, "standard input", options)
    if isinstance(data, Path):
        return readers.open_table(data, options)
    from simeq_cli.readers.frame import table_from_frame

    return table_from_frame(data, "the data frame", options.decimal)
