"""The values of a script, and the conversions between their kinds.

A scalar is a `float`, which is NaN if it is missing. A string is a `str`. A series is its node in the
graph of series, so that it keeps its definition.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Literal, NamedTuple, SupportsFloat, TypeAlias

import numpy as np

from simeq_cli import limits
from simeq_cli.arrays import Floats, Ints
from simeq_cli.errors import SimeqError
from simeq_cli.expressions.series import Constant, Series
from simeq_cli.messages import Message, Text, _, pgettext

if TYPE_CHECKING:
    from simeq_cli.data.timeline import Timeline
    from simeq_cli.script.library.context import Context

Kind: TypeAlias = Literal["scalar", "matrix", "string", "series", "list", "array", "bundle"]

MATRIX_CELLS = 50_000_000
STRING_CHARACTERS = 10_000_000
ARRAY_ELEMENTS = 1_000_000
BUNDLE_DEPTH = 50


class Observations(NamedTuple):
    """The `rows` of the data, as dated by `timeline`, to which the rows of a matrix belong."""

    timeline: Timeline
    rows: Ints


class Matrix:
    """A two-dimensional array of floats, with names for its columns and rows if it has any.

    One that an estimate gives by row, such as a system's residuals, knows its `observations`.
    """

    __slots__ = ("column_names", "observations", "row_names", "values")

    def __init__(
        self,
        values: Floats,
        column_names: Sequence[str] | None = None,
        row_names: Sequence[str] | None = None,
        observations: Observations | None = None,
    ) -> None:
        self.values, self.column_names, self.row_names = values, column_names, row_names
        self.observations = observations


class SeriesList:
    """Series in an order."""

    __slots__ = ("members",)

    def __init__(self, members: Sequence[Series]) -> None:
        self.members = tuple(members)


class Array:
    """Values of one kind, such as `strings` or `lists`. The kind is None until an element gives it one."""

    __slots__ = ("items", "kind")

    def __init__(self, kind: Kind | None, items: list[Value]) -> None:
        self.kind, self.items = kind, items


class Bundle:
    """Values of any kinds, each under a key."""

    __slots__ = ("members",)

    def __init__(self, members: dict[str, Value]) -> None:
        self.members = members


class Pointer:
    """An argument written as `&name`. The function sets `value`, which the caller then gives to the name."""

    __slots__ = ("value",)

    def __init__(self, value: Value) -> None:
        self.value = value


Value: TypeAlias = float | str | Matrix | Series | SeriesList | Array | Bundle

_KINDS: dict[type, Kind] = {
    float: "scalar",
    str: "string",
    Matrix: "matrix",
    SeriesList: "list",
    Array: "array",
    Bundle: "bundle",
}


def kind_of(value: Value) -> Kind:
    """The kind of a value, in the word that declares it in a script."""
    return _KINDS.get(type(value)) or ("series" if isinstance(value, Series) else "scalar")


def kind_label(kind: Kind | None) -> Text:
    """The name of a kind, for a message."""
    labels: dict[Kind | None, Text] = {
        "scalar": pgettext("kind of value", "scalar"),
        "matrix": pgettext("kind of value", "matrix"),
        "string": pgettext("kind of value", "string"),
        "series": pgettext("kind of value", "series"),
        "list": pgettext("kind of value", "list"),
        "array": pgettext("kind of value", "array"),
        "bundle": pgettext("kind of value", "bundle"),
        None: pgettext("kind of value", "null"),
    }
    return labels[kind]


def label_of(value: Value | None) -> Text:
    """The kind of a value and, of a matrix, its shape, for a message."""
    if isinstance(value, Matrix):
        return _("matrix ({shape})", shape=shape_of(value.values))
    return kind_label(None if value is None else kind_of(value))


def shape_of(values: Floats) -> str:
    """The rows and columns of a matrix, as `2 x 3`."""
    return f"{values.shape[0]} x {values.shape[1]}"


def copied(value: Value, depth: int = 0) -> Value:
    """A value that an assignment to a part of `value` leaves as it is."""
    if isinstance(value, Matrix):
        return Matrix(value.values.copy(), value.column_names, value.row_names, value.observations)
    if depth > BUNDLE_DEPTH:
        message = Message(
            "bundle-depth", "bundles and arrays are nested more than {limit} deep", limit=BUNDLE_DEPTH
        )
        raise SimeqError(message)
    if isinstance(value, Array):
        return Array(value.kind, [copied(item, depth + 1) for item in value.items])
    if isinstance(value, Bundle):
        return Bundle({key: copied(member, depth + 1) for key, member in value.members.items()})
    return value


def check_shape(rows: int, columns: int) -> None:
    """Refuse a matrix that is too large, before it is made."""
    if rows < 0 or columns < 0:
        raise SimeqError(
            Message("negative-size", "a matrix cannot have a negative number of rows or columns")
        )
    if max(rows * columns, rows, columns) > MATRIX_CELLS:
        message = Message(
            "matrix-limit",
            "a matrix of {rows} x {columns} is past the limit of {limit:,} cells",
            rows=rows,
            columns=columns,
            limit=MATRIX_CELLS,
        )
        raise SimeqError(message)


def check_characters(length: int) -> None:
    """Refuse a string that is too long, before it is made."""
    if length > STRING_CHARACTERS:
        message = Message(
            "string-limit", "this string is past the limit of {limit:,} characters", limit=STRING_CHARACTERS
        )
        raise SimeqError(message)


def check_elements(count: int) -> None:
    """Refuse an array that is too long, before it is made."""
    if not 0 <= count <= ARRAY_ELEMENTS:
        message = Message("array-limit", "an array has from 0 to {limit:,} elements", limit=ARRAY_ELEMENTS)
        raise SimeqError(message)


def check_members(count: int) -> None:
    """Refuse a list that is too long, before it is made."""
    if count > limits.LIST_LENGTH:
        message = Message("list-limit", "a list has at most {limit} members", limit=limits.LIST_LENGTH)
        raise SimeqError(message)


def is_true(value: Value) -> bool:
    """Whether the condition of an `if` or a `while` holds."""
    if isinstance(value, Matrix) and value.values.size == 1:
        value = float(value.values[0, 0])
    if not isinstance(value, float):
        message = Message(
            "condition-kind", "a condition must be one number; this is of kind {kind}", kind=label_of(value)
        )
        raise SimeqError(message)
    if math.isnan(value):
        message = Message(
            "missing-condition", "this condition is missing (NA), so it is neither true nor false"
        )
        raise SimeqError(message, hint=_("test for that first, with ok() or missing()"))
    return value != 0


def whole(number: SupportsFloat) -> int:
    """A number used as a count or an index. As in gretl, a fraction is dropped."""
    number = float(number)
    if not abs(number) < 2**53:
        message = Message(
            "not-a-count", "a whole number is needed here, and this one is missing or too large"
        )
        raise SimeqError(message)
    return int(number)


def in_sample(context: Context, series: Series) -> Floats:
    """The values of a series in the current sample, in time order."""
    return context.values(series)[context.rows]


def columns_of(context: Context, members: Sequence[Series]) -> Floats:
    """The series as the columns of an array, with a row for each row of the current sample."""
    rows = context.rows
    check_shape(len(rows), len(members))
    columns = np.empty((len(rows), len(members)))
    for position, member in enumerate(members):
        columns[:, position] = context.values(member)[rows]
    return columns


def from_sample(context: Context, values: Floats, made_from: tuple[Series, ...] = ()) -> Series:
    """A series with these values in the current sample, and missing outside it."""
    rows, size = context.rows, context.timeline.size
    spread = np.empty(size) if len(rows) == size else np.full(size, np.nan)
    spread[rows] = values
    spread[np.isinf(spread)] = np.nan
    return context.series(spread, made_from)


def converted(value: Value | None, kind: Kind, context: Context) -> Value:
    """The value as one of `kind`, as a declaration such as `matrix m = x` takes it."""
    if value is None:
        return empty(kind)
    if kind_of(value) == kind:
        return value
    if isinstance(value, Matrix):
        if kind == "scalar" and value.values.size == 1:
            return float(value.values[0, 0])
        if kind == "series" and 1 in value.values.shape:
            return _series_from_vector(context, value.values.ravel(), value.observations)
        if kind == "list" and min(value.values.shape) <= 1:
            return SeriesList([context.numbered(whole(number)) for number in value.values.ravel()])
    elif isinstance(value, float):
        if kind == "matrix":
            return Matrix(np.array([[value]]))
        if kind == "series":
            return Constant(value if math.isfinite(value) else math.nan)
        if kind == "list":
            return SeriesList([context.numbered(whole(value))])
    elif isinstance(value, Series):
        if kind == "matrix":
            return Matrix(in_sample(context, value)[:, None])
        if kind == "list":
            return SeriesList([value])
    elif isinstance(value, SeriesList) and kind == "matrix":
        return Matrix(np.array([[context.number_of(member) for member in value.members]], dtype=float))
    message = Message(
        "wrong-kind",
        "a value of kind {wanted} is needed here, but this is of kind {given}",
        wanted=kind_label(kind),
        given=label_of(value),
    )
    raise SimeqError(message)


def array_of_kind(value: Value | None, kind: Kind, context: Context) -> Array:
    """The value as an array of `kind`, as a declaration such as `strings S = array(3)` takes it."""
    array = converted(value, "array", context)
    assert isinstance(array, Array)
    if array.kind is None:
        return Array(kind, [empty(kind) for _item in array.items])
    return Array(kind, [converted(item, kind, context) for item in array.items])


def empty(kind: Kind) -> Value:
    """What a name holds that is declared without a value, or as `null`."""
    values: dict[Kind, Value] = {
        "scalar": math.nan,
        "matrix": Matrix(np.empty((0, 0))),
        "string": "",
        "series": Constant(math.nan),
        "list": SeriesList(()),
        "array": Array(None, []),
        "bundle": Bundle({}),
    }
    return values[kind]


def _series_from_vector(context: Context, vector: Floats, observations: Observations | None) -> Series:
    """As in gretl, it fills the sample, or else all the data, or else the rows that it came from."""
    size = context.timeline.size
    if len(vector) == len(context.rows):
        return from_sample(context, vector)
    # These differ only for a series cut from a long file: its own rows, and then all those of the file.
    for rows in (context.timeline.order, context.timeline.in_order(np.ones(size, bool))):
        if len(vector) == len(rows):
            values = np.full(size, np.nan)
            values[rows] = np.where(np.isinf(vector), np.nan, vector)
            return context.series(values)
    if observations and observations.timeline is context.timeline and len(observations.rows) == len(vector):
        values = np.full(size, np.nan)
        values[observations.rows] = np.where(np.isinf(vector), np.nan, vector)
        return context.series(values)
    if len(vector) == 1:
        return Constant(float(vector[0]))
    message = Message(
        "vector-length",
        "a vector of length {length} cannot be a series: the sample has length {rows}",
        length=len(vector),
        rows=len(context.rows),
    )
    raise SimeqError(message)
