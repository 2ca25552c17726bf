"""Arrays and bundles, the kinds of values, and a script's own checks."""

from __future__ import annotations

from functools import reduce
from typing import TYPE_CHECKING

import numpy as np

from simeq_cli.errors import SimeqError
from simeq_cli.messages import Message, pgettext
from simeq_cli.script.library.formats import unescaped
from simeq_cli.script.library.operators import BINARY
from simeq_cli.script.library.table import Argument, function, wrong_argument
from simeq_cli.script.library.values import (
    Array,
    Bundle,
    Kind,
    Matrix,
    Pointer,
    SeriesList,
    Value,
    check_characters,
    check_elements,
    converted,
    copied,
    empty,
    is_true,
    kind_of,
)

if TYPE_CHECKING:
    from simeq_cli.script.library.context import Context

# In the order of gretl's codes for them, from 1.
_KINDS: tuple[Kind, ...] = ("scalar", "series", "matrix", "string", "bundle", "array", "list")


@function("nelem")
def element_count(value: Argument) -> int:
    if isinstance(value, Matrix):
        return value.values.size
    if isinstance(value, SeriesList | Bundle):
        return len(value.members)
    if isinstance(value, Array):
        return len(value.items)
    if isinstance(value, str):
        return len(value.encode())
    return 0 if value is None else 1


@function("array")
def empty_array(count: int) -> Array:
    """Its elements have no kind until a declaration, such as `strings S = array(3)`, gives them one."""
    check_elements(count)
    return Array(None, [empty("matrix") for _position in range(count)])


@function("defarray")
def array_of(context: Context, *items: Value) -> Array:
    kinds = {kind_of(item) for item in items}
    if not kinds:
        return Array(None, [])
    kind = kind_of(items[0])
    if kinds <= {"scalar", "matrix"}:
        kind = "matrix"
    elif kinds <= {"series", "list"}:
        kind = "list"
    return Array(kind, [copied(converted(item, kind, context)) for item in items])


@function("defbundle")
def bundle_of(*keys_and_values: Value) -> Bundle:
    keys, values = keys_and_values[::2], keys_and_values[1::2]
    if len(keys) != len(values) or not all(isinstance(key, str) for key in keys):
        raise SimeqError(
            Message("bundle-pairs", "defbundle takes pairs of a key, which is a string, and a value")
        )
    return Bundle({str(key): copied(value, 1) for key, value in zip(keys, values, strict=True)})


@function("getkeys")
def keys_of(bundle: Bundle) -> list[str]:
    return list(bundle.members)


def _code(value: Value | None) -> int:
    return 0 if value is None else _KINDS.index(kind_of(value)) + 1


@function("inbundle")
def kind_of_member(bundle: Bundle, key: str) -> int:
    return _code(bundle.members.get(key))


@function("typeof", "exists", takes_name=True)
def kind_code(value: Argument) -> int:
    """0 for a name that stands for nothing."""
    return _code(value.value if isinstance(value, Pointer) else value)


@function("isnull", takes_name=True)
def is_null(value: Argument) -> bool:
    return value is None


@function("typestr")
def kind_word(code: int) -> str:
    return _KINDS[code - 1] if 1 <= code <= len(_KINDS) else "null"


@function("flatten")
def flattened(context: Context, array: Array, manner: Value = 0.0) -> Value:
    """Matrices side by side, or stacked if `manner` is not 0. Strings by lines, by spaces, or by `manner`."""
    if array.kind == "string":
        if not isinstance(manner, str):
            manner = " " if is_true(manner) else "\n"
        separator = unescaped(manner)
        check_characters(sum(len(str(item)) + len(separator) for item in array.items))
        return separator.join(map(str, array.items))
    if array.kind not in ("matrix", None):
        raise wrong_argument("flatten", 1, pgettext("kind of value", "array of matrices or strings"), array)
    join = BINARY["|" if is_true(manner) else "~"]
    nothing: Value = Matrix(np.empty((0, 0)))
    return reduce(lambda whole, part: join(context, whole, part), array.items, nothing)


@function("errorif")
def stop_if(condition: Value, reason: str) -> None:
    if is_true(condition):
        raise SimeqError(Message("script-error", "the script stops itself: {reason}", reason=reason))


@function("assert")
def asserted(context: Context, condition: Value) -> bool:
    """A failure is a warning, and the script goes on."""
    holds = is_true(condition)
    if not holds:
        context.warn(Message("assertion", "an assertion of the script does not hold"))
    return holds
