"""The blocks of a document: headings, sentences and tables.

All their words are plain text. A `Text` is worded in the language in force when it is written.
"""

from collections.abc import Callable, Sequence
from typing import Literal, NamedTuple, TypeAlias

from simeq_cli.messages import Words


class Number(NamedTuple):
    """A figure, kept at full precision until a writer rounds it. None and NaN are missing.

    A `value` gets all the significant digits, a `ratio` (t, z, a correlation) four, a `p` four
    decimals or an exponent when small, and a `plain` one (a weight, a count) no trailing zeros.
    With `decimals` it gets that many places, whatever its size.
    """

    value: float | None
    kind: Literal["value", "ratio", "p", "plain"] = "value"
    brackets: Literal["", "()", "[]"] = ""
    stars: int = 0
    decimals: int | None = None


class Formula(NamedTuple):
    """Mathematics as plain text, and as source for LaTeX's math mode, which its maker must escape."""

    text: str
    latex: str

    def __str__(self) -> str:
        return self.text


Cell: TypeAlias = Words | Number | Formula


class Heading(NamedTuple):
    text: Words
    level: Literal[1, 2] = 2


class Lines(NamedTuple):
    """Sentences, each on a line of its own."""

    lines: Sequence[Words]


class Preformatted(NamedTuple):
    """Text that keeps its own lines and spaces, such as what a script prints. It is never wrapped."""

    text: Words


class Formulas(NamedTuple):
    """Displayed mathematics, each formula on a line of its own."""

    lines: Sequence[Formula]


class Facts(NamedTuple):
    """Labelled figures, such as the statistics of fit."""

    items: Sequence[tuple[Words, Cell]]


class Grid(NamedTuple):
    """A table. Its first `stubs` columns name the rows, and are repeated if it is split to fit.

    A table `for_paper` has rules between its groups of rows, and in LaTeX can stand inside a float.
    """

    header: Sequence[Words]
    rows: Sequence[Sequence[Cell]]
    title: Words = ""
    notes: Sequence[Words] = ()
    stubs: int = 1
    breaks: Sequence[int] = ()  # the rows that start a new group
    header_rows: int = 0  # how many of the first rows continue the header
    for_paper: bool = False


Block: TypeAlias = Heading | Lines | Preformatted | Formulas | Facts | Grid


def reworded(block: Block, reword: Callable[[Words], Words], decimals: int | None = None) -> Block:
    """`block` with `reword` applied to each of its texts and, if given, `decimals` to its figures."""

    def cell(content: Cell) -> Cell:
        if isinstance(content, Number):
            return content if decimals is None else content._replace(decimals=decimals)
        if isinstance(content, Formula):
            return formula(content)
        return reword(content)

    def formula(content: Formula) -> Formula:
        return content._replace(text=str(reword(content.text)))

    if isinstance(block, Heading):
        return block._replace(text=reword(block.text))
    if isinstance(block, Lines):
        return Lines([reword(line) for line in block.lines])
    if isinstance(block, Preformatted):
        lines = str(block.text).removesuffix("\n").expandtabs().split("\n")
        return Preformatted("\n".join(str(reword(line)) for line in lines))
    if isinstance(block, Formulas):
        return Formulas([formula(line) for line in block.lines])
    if isinstance(block, Facts):
        return Facts([(reword(label), cell(value)) for label, value in block.items])
    return block._replace(
        header=[reword(name) for name in block.header],
        rows=[[cell(content) for content in row] for row in block.rows],
        title=reword(block.title),
        notes=[reword(note) for note in block.notes],
    )
