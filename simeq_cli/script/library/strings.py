"""Strings, and the names of a matrix's rows and columns."""

from __future__ import annotations

import math
import re
from typing import TYPE_CHECKING

import numpy as np

from simeq_cli.arrays import Floats
from simeq_cli.errors import SimeqError
from simeq_cli.messages import Message, PluralMessage, pgettext, verbatim
from simeq_cli.script.library.formats import formatted, unescaped
from simeq_cli.script.library.subscripts import Range, subscript
from simeq_cli.script.library.table import function, wrong_argument
from simeq_cli.script.library.values import Array, Matrix, SeriesList, Value, check_characters, check_elements

if TYPE_CHECKING:
    from simeq_cli.script.library.context import Context

_LEADING_NUMBER = re.compile(r"\s*[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?")


@function("sprintf")
def formatted_string(context: Context, template: str, *arguments: Value) -> str:
    return formatted(context, template, arguments)


@function("strlen")
def length(text: Value) -> Floats | int:
    if isinstance(text, Array) and text.kind == "string":
        return np.array([len(str(item)) for item in text.items], dtype=float)
    if not isinstance(text, str):
        raise wrong_argument("strlen", 1, pgettext("kind of value", "string"), text)
    return len(text)


@function("nlines")
def line_count(text: str) -> int:
    return text.count("\n")


@function("toupper")
def upper_case(text: str) -> str:
    return text.upper()


@function("tolower")
def lower_case(text: str) -> str:
    return text.lower()


@function("strstrip")
def stripped(text: str) -> str:
    return text.strip()


@function("substr")
def substring(context: Context, text: str, first: int, last: int) -> Value:
    """To the end of the text if `last` is -1 or lies past it."""
    if first > len(text):
        return ""
    return subscript(context, text, [Range(float(first), float(last) if 0 <= last <= len(text) else None)])


@function("strstr")
def from_match(text: str, wanted: str) -> str:
    return text[text.find(wanted) :] if wanted in text else ""


@function("instring")
def has_substring(text: str, wanted: str, ignore_case: bool = False) -> bool:
    return wanted.casefold() in text.casefold() if ignore_case else wanted in text


@function("instrings")
def positions_of_string(texts: Array, wanted: str) -> Floats:
    return np.array([number for number, text in enumerate(texts.items, 1) if text == wanted], dtype=float)


@function("strncmp")
def compared(first: str, second: str, count: int | None = None) -> int:
    """0 if the first `count` characters agree; else -1 or 1, by which string sorts first."""
    first, second = first[:count], second[:count]
    if first == second:
        return 0
    return -1 if first < second else 1


@function("strsub")
def with_replacements(text: str, old: str, new: str) -> str:
    if not old:
        return text
    check_characters(len(text) + text.count(old) * (len(new) - len(old)))
    return text.replace(old, new)


@function("regsub")
def with_pattern_replaced(text: str, pattern: str, new: str) -> str:
    length = len(text)

    def replacement(match: re.Match[str]) -> str:
        nonlocal length
        expanded = match.expand(new.replace(r"\0", r"\g<0>"))
        length += len(expanded) - len(match[0])
        check_characters(length)
        return expanded

    try:
        return re.sub(pattern, replacement, text)
    except (re.error, IndexError, OverflowError, RecursionError) as error:
        message = Message(
            "regular-expression", "regsub cannot read its pattern: {reason}", reason=verbatim(str(error))
        )
        raise SimeqError(message) from None


@function("strsplit")
def split(context: Context, text: str, separator: Value = "", position: int | None = None) -> Value:
    """The pieces between separators or white space, or the one at `position`."""
    if isinstance(separator, float) and position is None:
        separator, position = "", int(np.nan_to_num(separator))
    if not isinstance(separator, str):
        raise wrong_argument("strsplit", 2, pgettext("kind of value", "string"), separator)
    pieces = Array("string", [piece.strip() for piece in text.split(unescaped(separator) or None)])
    check_elements(len(pieces.items))
    if position is None:
        return pieces
    return "" if position > len(pieces.items) else subscript(context, pieces, [float(position)])


@function("atof")
def leading_number(text: str) -> float:
    match = _LEADING_NUMBER.match(text)
    return float(match[0]) if match else math.nan


@function("fixname")
def as_identifier(text: str, underscores: bool = False) -> str:
    name = re.sub(r"^[^A-Za-z]+", "", text).replace(" ", "_")
    return re.sub(r"_+", "_", re.sub(r"[^A-Za-z0-9_]", "_" if underscores else "", name))[:31]


def _names(context: Context, name: str, given: Value, count: int) -> list[str] | None:
    if isinstance(given, str):
        names = given.split()
    elif isinstance(given, SeriesList):
        names = [context.name_of(member) for member in given.members]
    elif isinstance(given, Array) and given.kind == "string":
        names = [str(item) for item in given.items]
    else:
        raise wrong_argument(name, 2, pgettext("kind of value", "string, array of strings or list"), given)
    if names and len(names) != count:
        message = PluralMessage(
            "name-count",
            "{name} needs {count} name for this matrix, and is given {given}",
            "{name} needs {count} names for this matrix, and is given {given}",
            count,
            name=name,
            given=len(names),
        )
        raise SimeqError(message)
    return names or None


@function("cnameset", "colnames")
def name_columns(context: Context, matrix: Matrix, names: Value) -> None:
    matrix.column_names = _names(context, "cnameset", names, matrix.values.shape[1])


@function("rnameset", "rownames")
def name_rows(context: Context, matrix: Matrix, names: Value) -> None:
    matrix.row_names = _names(context, "rnameset", names, matrix.values.shape[0])


@function("cnameget")
def column_names(context: Context, matrix: Matrix, position: float | None = None) -> Value:
    names = Array("string", list(matrix.column_names or ()))
    if position is None:
        return names
    return subscript(context, names, [position]) if names.items else ""


@function("rnameget")
def row_names(context: Context, matrix: Matrix, position: float | None = None) -> Value:
    return column_names(context, Matrix(matrix.values.T, matrix.row_names), position)
