"""The syntax tree. Every node knows its place in the script."""

from collections.abc import Iterator, Mapping
from types import MappingProxyType
from typing import NamedTuple, TypeAlias

from simeq_cli.errors import Diagnostic, Source, Span


class Word(NamedTuple):
    """A name, an accessor such as `$coeff`, a file name, a date or an option's value, without its quotes."""

    text: str
    span: Span


class Literal(NamedTuple):
    """What stands for itself.

    `kind` is number, string, date, obsnum (`obsnum(1931)`), coefficient (`b[1,2]`), wildcard (`x*`)
    or omitted (an argument or an index that is left out).
    """

    kind: str
    text: str
    span: Span


class Call(NamedTuple):
    """A function or a lag. With `is_range`, the two arguments are the ends of `x(-1 to -4)`."""

    callee: Word
    arguments: tuple["Expression", ...]
    is_range: bool
    span: Span


class Operation(NamedTuple):
    """An operator on its operands.

    `+` takes any number of them, `?` three, and `neg`, `!`, `()`, `&`, `++`, `--` and `transpose` one.
    `[]` takes a value and its indices, of which `:` is a slice. `{}` takes rows, each a `,` of cells.
    `for_matrices` is the operator as written, where on matrices it differs from `operator`: `.*`, `**`.
    """

    operator: str
    operands: tuple["Expression", ...]
    span: Span
    for_matrices: str = ""


Expression: TypeAlias = Word | Literal | Call | Operation
Terms: TypeAlias = tuple[Expression, ...]
Options: TypeAlias = Mapping[str, Word]  # a flag's value is the empty text
Body: TypeAlias = tuple["Statement", ...]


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


class Roles(NamedTuple):
    """`endog` or `instr`."""

    keyword: str
    terms: Terms
    span: Span


class Regression(NamedTuple):
    """`ols`, `tsls` or `wls`, whose first term is the weights."""

    keyword: str
    equation: Equation
    options: Options
    span: Span


class Assignment(NamedTuple):
    """`keyword` is the declared type, `genr` or empty. `x += 1` has the value `x + 1`.

    `path` holds the indices of each subscript of the target: `b.m[1,2]` has two. `called` holds the names
    that the value calls, among which is the target's if it is set from its own lag.
    """

    keyword: str
    target: Word
    value: Expression
    span: Span
    path: tuple[Terms, ...] = ()
    called: frozenset[str] = frozenset()


class Declaration(NamedTuple):
    """A type and names with no value, or `genr time` and the like."""

    keyword: str
    names: tuple[Word, ...]
    span: Span


class NamedList(NamedTuple):
    """A term under `neg`, `&&`, `||` or `^` is that set operation with the terms before it.

    A line without the keyword `list` is one only if its target is a list. If not, it has `fault`.
    """

    target: Word
    operator: str
    terms: Terms
    span: Span
    fault: Diagnostic | None = None


class Transform(NamedTuple):
    """`logs`, `lags` and the like. `order` is what stands before the semicolon of `lags 2 ; x`."""

    keyword: str
    order: Terms
    terms: Terms
    options: Options
    span: Span


class SampleCondition(NamedTuple):
    """`smpl` with --restrict or --dummy (one term) or with --no-missing and the like (any number)."""

    terms: Terms
    options: Options
    span: Span


class Command(NamedTuple):
    """Any other statement. The grammar says which take `terms` (`omit`) or `arguments` (`printf`)."""

    keyword: Word
    saved_as: Word | None
    words: tuple[Word, ...]
    options: Options
    span: Span
    terms: Terms = ()
    arguments: Terms = ()


class Restriction(NamedTuple):
    left: Expression
    right: Expression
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


class Template(NamedTuple):
    """A line with `$i` or `@name` in it, which can be parsed, by the grammar's `rule`, once they are filled.

    `target` is the name that it seems to define, if that has nothing to fill.
    """

    keyword: str
    target: str | None
    text: str
    rule: str
    span: Span


class Caught(NamedTuple):
    """A statement after `catch`."""

    statement: "Statement"
    span: Span


class LoopHeader(NamedTuple):
    """`kind` is count, index, while, foreach or for.

    `values` are the count, the two ends, the condition (none in an endless `for`), or the words to go
    through. `start` and `step` are the assignments of a `for`.
    """

    kind: str
    variable: str | None
    values: Terms
    options: Options
    span: Span
    start: Assignment | None = None
    step: Assignment | None = None


class Parameter(NamedTuple):
    """`bounds` holds what stands between the colons of `[min:max:default]` or `[default]`."""

    kind: str
    name: Word
    is_pointer: bool
    bounds: tuple[str, ...]


class Signature(NamedTuple):
    """The first line of a function."""

    returns: str
    name: Word
    parameters: tuple[Parameter, ...]
    span: Span


class Loop(NamedTuple):
    """`variable` is the name that `$` can stand before in the body."""

    header: "Statement"
    variable: str | None
    body: Body
    span: Span


class Conditional(NamedTuple):
    """Each branch is an `if`, `elif` or `else` line, and what follows it."""

    branches: tuple[tuple["Statement", Body], ...]
    span: Span


class Function(NamedTuple):
    header: "Statement"
    body: Body
    span: Span


class Block(NamedTuple):
    """`system`, `restrict`, `scenario` or `outfile`, up to its `end` line, or a fault in its place."""

    keyword: str
    opening: "Statement"
    body: Body
    closing: "Statement"
    span: Span


Statement: TypeAlias = (
    "Equation | Identity | Roles | Regression | Assignment | Declaration | NamedList | Transform"
    " | SampleCondition | Command | Restriction | ScenarioLine | Unreadable | Template | Caught"
    " | LoopHeader | Signature | Loop | Conditional | Function | Block"
)


class Script(NamedTuple):
    """`words` holds every name that the script uses."""

    source: Source
    body: Body
    words: frozenset[str]


def parts_of(expression: Expression) -> Iterator[Expression]:
    """An expression and all that is inside it. The name of a call is not a part."""
    waiting = [expression]
    while waiting:
        part = waiting.pop()
        yield part
        if isinstance(part, Call | Operation):
            waiting += reversed(part.arguments if isinstance(part, Call) else part.operands)


def statements_in(body: Body) -> Iterator[Statement]:
    """The statements of a body and of its blocks, in order, but not those inside its functions."""
    for statement in body:
        yield statement
        if isinstance(statement, Loop):
            yield from statements_in((statement.header, *statement.body))
        elif isinstance(statement, Conditional):
            for header, branch in statement.branches:
                yield from statements_in((header, *branch))
        elif isinstance(statement, Block):
            yield from statements_in((statement.opening, *statement.body, statement.closing))
        elif isinstance(statement, Caught):
            yield from statements_in((statement.statement,))


def keyword_of(statement: Statement) -> str:
    """The word that a statement starts with, or nothing if it has none that matters here."""
    if isinstance(statement, Command):
        return statement.keyword.text
    if isinstance(statement, Equation | Identity):
        return type(statement).__name__.lower()
    if isinstance(statement, Roles | Regression | Template | Unreadable | Block):
        return statement.keyword
    return ""
