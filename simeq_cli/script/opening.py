"""The `open` statement, and the data that the user gives in its place."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

from simeq_cli.data.files import Piped, check_options, find_data_file, open_moments, open_table
from simeq_cli.data.source import CrossProducts, DataSource
from simeq_cli.errors import OptionError, SimeqError, Source, Span, located
from simeq_cli.messages import Message, _, did_you_mean
from simeq_cli.readers.table import ReadOptions
from simeq_cli.syntax import tree
from simeq_cli.syntax.lines import logical_lines

__all__ = ["Guard", "Opener", "Piped", "check_open"]

_READING = {name.replace("_", "-"): name for name in ReadOptions._fields}
_WITH_VALUE, _WITHOUT_VALUE = (*_READING, "nobs"), ("moments", "centered", "preserve", "quiet")

Guard: TypeAlias = Callable[[Iterable[Path]], None]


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
        """`names` are those that the script uses, by which the sheet, header and orientation are chosen."""
        given = command.options if command else {}
        overriding = {name: value for name, value in self.options._asdict().items() if value is not None}
        options = _stated(given)._replace(**overriding)
        if self.data is not None or command is None:
            return _read(self.data, given, options, names)
        first, last = command.words[0], command.words[-1]
        span = Span(first.span.source, first.span.start, last.span.end)
        with located(span):
            path = find_data_file(first.text if first is last else span.text, self.folder, self.data_dirs)
            return _read(path, given, options, names)

    def files_named(self, source: Source) -> Iterator[Path]:
        """Found without the parser: a file is the user's data even if its script is faulty, or overridden."""
        try:
            lines = [text for _start, text in logical_lines(source)]
        except SimeqError:
            lines = source.text.split("\n")
        for line in lines:
            if match := re.match(r"\s*(?:catch\s+)?(?:open|append|join)\b(.*)", line):
                words = re.sub(r"\s--[a-z][\w-]*(=(\"[^\"]*\"|`[^`]*`|\S+))?", "", match[1]).strip()
                for name in dict.fromkeys([words, *re.split('["`]', words)[:2], *words.split()[:1]]):
                    with suppress(SimeqError):
                        yield find_data_file(name, self.folder, self.data_dirs)


def check_open(command: tree.Command) -> None:
    """Refuse what is wrong with an `open` line, whatever its file holds."""
    options = command.options
    for name, value in options.items():
        _check_option(name, value)
    if not command.words:
        message = Message("missing-file", "open needs the name of a file")
        raise SimeqError(message, command.span, _("write it as: open klein.csv"))
    if "moments" in options and not re.fullmatch(
        r"[1-9][0-9]{0,14}", options.get("nobs", command.keyword).text
    ):
        message = Message("missing-option", "a table of cross-products needs its number of observations")
        raise SimeqError(message, command.span, _("add it, as in: open FILE --moments --nobs=21"))
    if "moments" not in options and (stray := [name for name in ("nobs", "centered") if name in options]):
        message = Message("needless-option", "--{option} goes with --moments", option=stray[0])
        raise SimeqError(message, options[stray[0]].span)


def _check_option(name: str, value: tree.Word) -> None:
    known = (*_WITH_VALUE, *_WITHOUT_VALUE)
    if name not in known:
        message = Message("unknown-option", "simeq has no option --{option} for open", option=name)
        raise SimeqError(message, value.span, did_you_mean(f"--{name}", (f"--{option}" for option in known)))
    if value.text and name in _WITHOUT_VALUE:
        raise SimeqError(Message("option-value", "--{option} takes no value", option=name), value.span)
    try:
        check_options(_stated({name: value}))
    except OptionError as error:  # in a script it is no fault of the command line
        raise SimeqError.of(fault._replace(span=value.span) for fault in error.diagnostics) from None


def _stated(given: tree.Options) -> ReadOptions:
    return ReadOptions(**{_READING[name]: word.text for name, word in given.items() if name in _READING})


def _read(data: Any, given: tree.Options, options: ReadOptions, names: Iterable[str]) -> DataSource:
    if "moments" not in given:
        return DataSource(open_table(data, options, names), options)
    products = CrossProducts(open_moments(data, options), int(given["nobs"].text), "centered" in given)
    return DataSource(products, options)
