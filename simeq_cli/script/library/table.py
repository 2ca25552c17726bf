"""The table of functions. Each is declared once, by its Python signature, in the file of its topic:

    @function("zeros")
    def zeros(rows: int, columns: int = 1) -> Floats: ...

The annotations say what each argument is converted to (see `_READERS`), and the defaults say which may
be left out or given as `null`. A first parameter named `context` receives the running script's.
"""

from __future__ import annotations

import inspect
import math
from collections.abc import Callable, Sequence
from importlib import import_module
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias, TypeVar

import numpy as np

from simeq_cli.arrays import Floats
from simeq_cli.errors import SimeqError
from simeq_cli.expressions.series import Series
from simeq_cli.messages import Message, PluralMessage, Text, pgettext
from simeq_cli.script.library.values import (
    Array,
    Kind,
    Matrix,
    Pointer,
    SeriesList,
    Value,
    columns_of,
    converted,
    in_sample,
    kind_label,
    label_of,
    whole,
)

if TYPE_CHECKING:
    from simeq_cli.script.library.context import Context

# The files of functions, the most used first. They are imported in turn until a name is found.
TOPICS = (
    "elementary",
    "statistics",
    "time_series",
    "draws",
    "matrices",
    "algebra",
    "distributions",
    "strings",
    "lists",
    "containers",
    "panel",
)

Argument: TypeAlias = "Value | Pointer | None"
Vector: TypeAlias = Floats  # one-dimensional: a series in the current sample, a row or a column
Body = TypeVar("Body", bound=Callable[..., Any])


class _WrongKindError(Exception):
    """An argument that cannot be converted. It holds the name of the kind that is needed."""


class _Parameter(NamedTuple):
    read: Callable[[Context, Any], object]
    default: object


class Function:
    """A function of the language.

    If it `takes_word`, a bare word as its first argument is a string, like the `t` of `pvalue(t, 20, 2)`.
    If it `takes_name`, as `exists` does, a name that stands for nothing is `null`, and no error.
    """

    def __init__(self, name: str, body: Callable[..., Any], takes_word: bool, takes_name: bool) -> None:
        self.name, self.takes_word, self.takes_name = name, takes_word, takes_name
        self._body = body
        declared = list(inspect.signature(body).parameters.values())
        self._takes_context = bool(declared) and declared[0].name == "context"
        if self._takes_context:
            del declared[0]
        self._parameters = [_Parameter(_reader(each.annotation), each.default) for each in declared]
        single = [each for each in declared if each.kind is not each.VAR_POSITIONAL]
        self.fewest = sum(each.default is each.empty for each in single)
        self.most = len(single) if len(single) == len(declared) else None

    def check_count(self, count: int) -> None:
        """Refuse a call with too few or too many arguments."""
        if count < self.fewest or (self.most is not None and count > self.most):
            raise SimeqError(self._wrong_count())

    def call(self, context: Context, arguments: Sequence[Argument]) -> Value:
        """The function's value. A function that is called only for its effect gives 0."""
        self.check_count(len(arguments))
        given: list[object] = [context] if self._takes_context else []
        last = len(self._parameters) - 1
        for position, argument in enumerate(arguments):
            read, default = self._parameters[min(position, last)]
            if argument is None and default is not inspect.Parameter.empty:
                given.append(default)
                continue
            try:
                given.append(read(context, argument))
            except _WrongKindError as error:
                raise wrong_argument(self.name, position + 1, error.args[0], argument) from None
        try:
            with np.errstate(all="ignore"):
                return as_value(self._body(*given))
        except np.linalg.LinAlgError:
            message = Message("no-decomposition", "{name} cannot decompose this matrix", name=self.name)
            raise SimeqError(message) from None

    def _wrong_count(self) -> Message:
        if self.most is None:
            return PluralMessage(
                "argument-count",
                "{name} takes at least {count} argument",
                "{name} takes at least {count} arguments",
                self.fewest,
                name=self.name,
            )
        if self.most == self.fewest:
            return PluralMessage(
                "argument-count",
                "{name} takes {count} argument",
                "{name} takes {count} arguments",
                self.most,
                name=self.name,
            )
        return Message(
            "argument-count",
            "{name} takes from {fewest} to {most} arguments",
            name=self.name,
            fewest=self.fewest,
            most=self.most,
        )


_DECLARED: dict[str, Function] = {}


def function(*names: str, takes_word: bool = False, takes_name: bool = False) -> Callable[[Body], Body]:
    """Enter a function in the table, under each of these names."""

    def enter(body: Body) -> Body:
        for name in names:
            _DECLARED[name] = Function(name, body, takes_word, takes_name)
        return body

    return enter


def find_function(name: str) -> Function | None:
    """The function of this name, if the language has one."""
    for topic in TOPICS:
        if name in _DECLARED:
            break
        import_module(f"{__package__}.{topic}")
    return _DECLARED.get(name)


def function_names() -> list[str]:
    """The names of all the functions."""
    for topic in TOPICS:
        import_module(f"{__package__}.{topic}")
    return sorted(_DECLARED)


def wrong_argument(name: str, position: int, wanted: Text, given: Argument) -> SimeqError:
    """The error for an argument of the wrong kind. Positions count from 1."""
    message = Message(
        "argument-kind",
        "argument {position} of {name} must be of kind {wanted}, but is of kind {given}",
        position=position,
        name=name,
        wanted=wanted,
        given=pgettext("kind of value", "pointer") if isinstance(given, Pointer) else label_of(given),
    )
    return SimeqError(message)


def as_value(result: Any) -> Value:
    """What a function's body returned, as a value. A one-dimensional array becomes a column."""
    if isinstance(result, Series):
        return result
    if result is None:
        return 0.0
    if isinstance(result, np.ndarray) and result.ndim:
        values = np.asarray(result, dtype=float)
        return Matrix(values if values.ndim == 2 else values[:, None])
    if isinstance(result, (float, int, np.generic, np.ndarray)):
        number = float(result)
        return number if math.isfinite(number) else math.nan
    if isinstance(result, list):
        return Array("string", result)
    value: Value = result
    return value


def _of_kind(kind: Kind) -> Callable[[Context, Argument], Any]:
    def read(context: Context, argument: Argument) -> Value:
        is_empty_container = argument is None and kind in ("matrix", "list")
        if isinstance(argument, Pointer) or (argument is None and not is_empty_container):
            raise _WrongKindError(kind_label(kind))
        try:
            return converted(argument, kind, context)
        except SimeqError as error:
            if error.diagnostics[0].kind == "wrong-kind":
                raise _WrongKindError(kind_label(kind)) from None
            raise

    return read


_scalar = _of_kind("scalar")


def _matrix(context: Context, argument: Argument) -> Matrix:
    if isinstance(argument, SeriesList):
        return Matrix(columns_of(context, argument.members))
    matrix: Matrix = _of_kind("matrix")(context, argument)
    return matrix


def _vector(context: Context, argument: Argument) -> Vector:
    if isinstance(argument, Series):
        return in_sample(context, argument)
    if isinstance(argument, float):
        return np.array([argument])
    if isinstance(argument, Matrix) and min(argument.values.shape) <= 1:
        return argument.values.ravel()
    raise _WrongKindError(pgettext("kind of value", "series or vector"))


def _pointer(_context: Context, argument: Argument) -> Pointer:
    if not isinstance(argument, Pointer):
        raise _WrongKindError(pgettext("kind of value", "pointer"))
    return argument


def _any_value(_context: Context, argument: Argument) -> Value:
    if argument is None or isinstance(argument, Pointer):
        raise _WrongKindError(pgettext("kind of value", "any but null or pointer"))
    return argument


_READERS: dict[str, Callable[[Context, Any], object]] = {
    "float": _scalar,
    "int": lambda context, argument: whole(_scalar(context, argument)),
    "bool": lambda context, argument: whole(_scalar(context, argument)) != 0,
    "str": _of_kind("string"),
    "Floats": lambda context, argument: _matrix(context, argument).values,
    "Matrix": _matrix,
    "Vector": _vector,
    "Series": _of_kind("series"),
    "SeriesList": _of_kind("list"),
    "Array": _of_kind("array"),
    "Bundle": _of_kind("bundle"),
    "Pointer": _pointer,
    "Value": _any_value,
    "Argument": lambda _context, argument: argument,
}


def _reader(annotation: str) -> Callable[[Context, Any], object]:
    return _READERS[annotation.removesuffix(" | None")]
