"""Faults and warnings as data. Only `report` draws them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

from simeq_cli.messages import Message, Text


class Source(NamedTuple):
    """A text that the user wrote, and the name to call it by."""

    name: str
    text: str


class Span(NamedTuple):
    """A stretch of a source, as character offsets."""

    source: Source
    start: int
    end: int

    @property
    def text(self) -> str:
        return self.source.text[self.start : self.end]

    @property
    def line(self) -> int:
        return self.source.text.count("\n", 0, self.start) + 1

    @property
    def column(self) -> int:
        return self.start - self.source.text.rfind("\n", 0, self.start)


class _Unworded(NamedTuple):
    message: Message | str
    span: Span | None = None
    hint: Text | str | None = None


class Diagnostic(_Unworded):
    """A fault or a warning: the cause in the user's terms, where it lies, and what to do about it.

    `message` and `hint` are worded when they are read. `cause` and `advice` are the same before wording,
    to pass on to another diagnostic.
    """

    __slots__ = ()

    @property
    def cause(self) -> Message | str:
        return super().message

    @property
    def advice(self) -> Text | str | None:
        return super().hint

    @property
    def kind(self) -> str | None:
        """A short name for what went wrong, such as `unknown-variable`, the same in every language."""
        return self.cause.kind if isinstance(self.cause, Message) else None

    @property
    def message(self) -> str:
        return str(self.cause)

    @property
    def hint(self) -> str | None:
        return None if self.advice is None else str(self.advice)

    def __str__(self) -> str:
        place = f"{self.span.source.name}:{self.span.line}:{self.span.column}: " if self.span else ""
        return place + self.message + (f" ({self.hint})" if self.hint else "")


class SimeqError(Exception):
    """One or more faults in the script, the data or the model."""

    def __init__(
        self, message: Message | str, span: Span | None = None, hint: Text | str | None = None
    ) -> None:
        super().__init__(message)
        self.diagnostics = [Diagnostic(message, span, hint)]

    @classmethod
    def of(cls, diagnostics: Iterable[Diagnostic]) -> SimeqError:
        """One error that holds each of the `diagnostics` once, in the order of their places."""
        found = sorted(dict.fromkeys(diagnostics), key=lambda d: d.span.start if d.span else -1)
        error = cls(*found[0])
        error.diagnostics = found
        return error

    def __str__(self) -> str:
        return "\n".join(map(str, self.diagnostics))


class OptionError(SimeqError):
    """Options that are wrong whatever the script says: a usage error on the command line."""


class Faults:
    """Gathers errors, so that all those of a script are reported at once."""

    def __init__(self) -> None:
        self.found: list[Diagnostic] = []

    def add(self, message: Message | str, span: Span | None = None, hint: Text | str | None = None) -> None:
        self.found.append(Diagnostic(message, span, hint))

    @contextmanager
    def gather(self) -> Iterator[None]:
        """Keep the faults of an error raised inside the block, and go on after it."""
        try:
            yield
        except SimeqError as error:
            self.found.extend(error.diagnostics)

    def raise_any(self) -> None:
        """Raise all that have been found, if there are any."""
        if self.found:
            raise SimeqError.of(self.found)


@contextmanager
def located(span: Span | None) -> Iterator[None]:
    """Give `span` to the errors raised inside that have no place of their own."""
    try:
        yield
    except SimeqError as error:
        error.diagnostics = [d if d.span else d._replace(span=span) for d in error.diagnostics]
        raise
