"""The table model that every printed format is written from.

All its words are plain text. A `Text` is worded in the language in force when it is written.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Literal, NamedTuple, TypeAlias

from simeq_cli.messages import Words


class Number(NamedTuple):
    """A figure, kept at full precision until a writer rounds it. None and NaN are missing.

    A `value` gets all the significant digits, a `ratio` (t, z, a correlation) four, a `p` four
    decimals or an exponent when small, and a `plain` one (a weight, a count) no trailing zeros.
    """

    value: float | None
    kind: Literal["value", "ratio", "p", "plain"] = "value"
    brackets: Literal["", "()", "[]"] = ""
    stars: int = 0


Cell: TypeAlias = "Words | Number"


class Heading(NamedTuple):
    text: Words
    level: Literal[1, 2] = 2


class Lines(NamedTuple):
    """Sentences, each on a line of its own."""

    lines: Sequence[Words]


class Preformatted(NamedTuple):
    """Text that keeps its own lines and spaces, such as what a script prints. It is never wrapped."""

    text: Words


class Facts(NamedTuple):
    """Labelled figures, such as the statistics of fit."""

    items: Sequence[tuple[Words, Cell]]


class Grid(NamedTuple):
    """A table. Its first `stubs` columns name the rows, and are repeated if it is split to fit."""

    header: Sequence[Words]
    rows: Sequence[Sequence[Cell]]
    title: Words = ""
    notes: Sequence[Words] = ()
    stubs: int = 1
    breaks: Sequence[int] = ()  # the rows that start a new group


Block: TypeAlias = "Heading | Lines | Preformatted | Facts | Grid"


class Document(NamedTuple):
    """What a command prints. `tidy` is the same result as one long table for CSV, always in English."""

    title: Words
    blocks: Sequence[Block]
    tidy: Grid
