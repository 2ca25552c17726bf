"""The syntax tree. Every node knows its place in the script."""

from __future__ import annotations

from collections.abc import Mapping
from types import MappingProxyType
from typing import NamedTuple, TypeAlias

from simeq_cli.errors import Diagnostic, SimeqError, Span
from simeq_cli.messages import Message


class Word(NamedTuple):
    """A name, a file name, a date or an option's value, without its quotes."""

    text: str
    span: Span


class Literal(NamedTuple):
    """`kind` is number, date, obsnum (`obsnum(1931)`) or coefficient (`b[1,2]`)."""

    kind: str
    text: str
    span: Span


class Call(NamedTuple):
    """A function or a lag. With `is_range`, the two arguments are the ends of `x(-1 to -4)`."""

    callee: Word
    arguments: tuple[Expression, ...]
    is_range: bool
    span: Span


class Operation(NamedTuple):
    """An operator on its operands. `+` takes any number, `neg` and `!` one, `?` three, `()` one."""

    operator: str
    operands: tuple[Expression, ...]
    span: Span


Expression: TypeAlias = "Word | Literal | Call | Operation"
Terms: TypeAlias = "tuple[Expression, ...]"
Options: TypeAlias = "Mapping[str, Word]"  # a flag's value is the empty text


class Equation(NamedTuple):
    label: str | None
    terms: Terms
    instruments: Terms | None
    span: Span
    options: Options = MappingProxyType({})


class Identity(NamedTuple):
    left: Expression
    value: Expression
    span: Span

    @property
    def variable(self) -> Word:
        """The left side, which must be a plain name."""
        if not isinstance(self.left, Word):
            message = Message("identity-left-side", "the left side of this identity must be a variable")
            raise SimeqError(message, self.left.span)
        return self.left


class Roles(NamedTuple):
    """`endog` or `instr`."""

    keyword: str
    terms: Terms
    span: Span


class Regression(NamedTuple):
    """`ols` or `tsls`."""

    keyword: str
    equation: Equation
    options: Options
    span: Span


class Assignment(NamedTuple):
    """`series`, `genr`, `scalar` or, with an empty keyword, a bare assignment. `genr time` has no value."""

    keyword: str
    target: Word
    value: Expression | None
    span: Span


class NamedList(NamedTuple):
    """A term under `neg` is taken out of those before it."""

    target: Word
    operator: str
    terms: Terms
    span: Span


class Transform(NamedTuple):
    """`logs`, `lags` and the like. `order` is what stands before the semicolon of `lags 2 ; x`."""

    keyword: str
    order: Terms
    terms: Terms
    options: Options
    span: Span


class SampleCondition(NamedTuple):
    """`smpl` with --restrict or --dummy (one term) or with --no-missing (any number)."""

    terms: Terms
    options: Options
    span: Span


class Command(NamedTuple):
    """A command that takes only words and options; also one that simeq does not have."""

    keyword: Word
    saved_as: Word | None
    words: tuple[Word, ...]
    options: Options
    span: Span


class Restriction(NamedTuple):
    left: Expression
    right: Expression
    span: Span


class Scenario(NamedTuple):
    target: Word
    value: Expression
    first: Word | None
    last: Word | None
    span: Span


class ScenarioLine(NamedTuple):
    """`kind` is set (`G = …`), adjust, hold (which has no value) or target (which has an instrument)."""

    kind: str
    target: Word
    value: Expression | None
    instrument: Word | None
    first: Word | None
    last: Word | None
    span: Span


class Unreadable(NamedTuple):
    """A line with a syntax error: its first word, the name that it seems to define, and the error."""

    keyword: str
    target: str | None
    fault: Diagnostic
    span: Span


Statement: TypeAlias = (
    "Equation | Identity | Roles | Regression | Assignment | NamedList | Transform | SampleCondition"
    " | Command | Restriction | ScenarioLine | Unreadable"
)
