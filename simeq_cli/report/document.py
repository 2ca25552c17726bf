"""The table model that every printed format is written from. All its strings are plain text."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Literal, NamedTuple, TypeAlias


class Number(NamedTuple):
    """A figure, kept at full precision until a writer rounds it. None and NaN are missing.

    A `value` gets all the significant digits, a `ratio` (t, z, a correlation) four, a `p` four
    decimals or an exponent when small, and a `plain` one (a weight, a count) no trailing zeros.
    """

    value: float | None
    kind: Literal["value", "ratio", "p", "plain"] = "value"
    brackets: Literal["", "()", "[]"] = ""
    stars: int = 0


Cell: TypeAlias = "str | Number"


class Heading(NamedTuple):
    text: str
    level: Literal[1, 2] = 2


class Lines(NamedTuple):
    """Sentences, each on a line of its own."""

    lines: Sequence[str]


class Facts(NamedTuple):
    """Labelled figures, such as the statistics of fit."""

    items: Sequence[tuple[str, Cell]]


class Grid(NamedTuple):
    """A table. Its first `stubs` columns name the rows, and are repeated if it is split to fit."""

    header: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    title: str = ""
    notes: Sequence[str] = ()
    stubs: int = 1
    breaks: Sequence[int] = ()  # the rows that start a new group


Block: TypeAlias = "Heading | Lines | Facts | Grid"


class Document(NamedTuple):
    """What a command prints. `tidy` is the same result as one long table, for CSV."""

    title: str
    blocks: Sequence[Block]
    tidy: Grid
