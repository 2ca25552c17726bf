"""`printf` and `sprintf`: C's conversions, applied also to each cell of a matrix and each row of a series."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import TYPE_CHECKING, NamedTuple

from simeq_cli.errors import SimeqError
from simeq_cli.expressions.series import Series
from simeq_cli.messages import Message, PluralMessage, _
from simeq_cli.script.library.values import (
    Matrix,
    SeriesList,
    Value,
    check_characters,
    in_sample,
    label_of,
    whole,
)

if TYPE_CHECKING:
    from simeq_cli.script.library.context import Context

_WIDEST = 1000
_PIECE = re.compile(
    r"%%|%([-+ #0]*)(\*|[0-9]{0,9})(?:\.(\*|[0-9]{0,9}))?l?([diuxeEfgGs])|%.?|[^%]+", re.DOTALL
)
_ESCAPES = {"n": "\n", "t": "\t", "v": "\v", "\\": "\\", '"': '"'}


class _Conversion(NamedTuple):
    flags: str
    width: str  # digits, or * if an argument gives it
    precision: str | None
    letter: str


def formatted(context: Context, template: str, arguments: Sequence[Value]) -> str:
    """The template with its escapes read and its conversions, such as %8.3f, replaced by the arguments."""
    check_format(template, len(arguments))
    remaining, parts, length = iter(arguments), [], 0
    for piece in _pieces(template):
        if not isinstance(piece, str):
            piece = _converted(context, _with_sizes(piece, remaining), next(remaining))
        parts.append(piece)
        length += len(piece)
        check_characters(length)
    return "".join(parts)


def check_format(template: str, count: int) -> None:
    """Refuse a template that is malformed, or that does not take `count` arguments."""
    conversions = [piece for piece in _pieces(template) if not isinstance(piece, str)]
    needed = sum(1 + [each.width, each.precision].count("*") for each in conversions)
    if needed != count:
        message = PluralMessage(
            "format-arguments",
            "this format takes {count} value, and is given {given}",
            "this format takes {count} values, and is given {given}",
            needed,
            given=count,
        )
        raise SimeqError(message)


def unescaped(text: str) -> str:
    """The text with the escapes of a format, such as that of a new line, replaced by their characters."""
    return re.sub(r"\\(.)", lambda match: _ESCAPES.get(match[1], match[0]), text)


@lru_cache(maxsize=256)
def _pieces(template: str) -> tuple[str | _Conversion, ...]:
    pieces: list[str | _Conversion] = []
    for match in _PIECE.finditer(unescaped(template)):
        if match[4]:
            pieces.append(_Conversion(*match.groups()))
        elif match[0] == "%%":
            pieces.append("%")
        elif match[0].startswith("%"):
            message = Message("format-conversion", "this format has a % that starts no conversion")
            raise SimeqError(message, hint=_("the conversions are %d, %f, %e, %g, %x and %s; %% prints a %"))
        else:
            pieces.append(match[0])
    return tuple(pieces)


def _with_sizes(conversion: _Conversion, arguments: Iterator[Value]) -> _Conversion:
    flags, width, precision, letter = conversion
    if width == "*":
        size = _size(next(arguments))
        flags, width = flags + "-" if size < 0 else flags, str(abs(size))
    if precision == "*":
        precision = str(max(_size(next(arguments)), 0))
    if max(int(width or 0), int(precision or 0)) > _WIDEST:
        message = Message("format-width", "a width or a precision is at most {limit}", limit=_WIDEST)
        raise SimeqError(message)
    return _Conversion(flags, width, precision, letter)


def _size(value: Value) -> int:
    if not isinstance(value, float):
        raise _unsuited("*", value)
    return whole(value)


def _converted(context: Context, conversion: _Conversion, value: Value) -> str:
    if conversion.letter == "s":
        if isinstance(value, SeriesList):
            value = ",".join(map(context.name_of, value.members))
        if not isinstance(value, str):
            raise _unsuited("s", value)
        return _specification(conversion) % value
    if isinstance(value, float):
        return _number(conversion, value, "NA")
    if isinstance(value, Matrix):
        return _matrix(conversion, value)
    if not isinstance(value, Series):
        raise _unsuited(conversion.letter, value)
    labels = [context.timeline.label(row) for row in context.rows]
    width = max(map(len, labels), default=0)
    cells = zip(labels, in_sample(context, value).tolist(), strict=True)
    return "".join(f"{label:>{width}} {_number(conversion, cell, '')}\n" for label, cell in cells)


def _specification(conversion: _Conversion) -> str:
    precision = "" if conversion.precision is None else f".{conversion.precision}"
    return f"%{conversion.flags}{conversion.width}{precision}{conversion.letter}"


def _padded(conversion: _Conversion, text: str) -> str:
    width = int(conversion.width or 0)
    return text.ljust(width) if "-" in conversion.flags else text.rjust(width)


def _number(conversion: _Conversion, number: float, missing: str) -> str:
    if not math.isfinite(number):
        return _padded(conversion, missing if math.isnan(number) else str(number))
    return _specification(conversion) % (int(number) if conversion.letter in "diux" else number)


def _matrix(conversion: _Conversion, matrix: Matrix) -> str:
    """A line for each row. A matrix of one cell, without names, prints as a number."""
    values, row_names = matrix.values, matrix.row_names
    if values.size == 1 and not row_names and not matrix.column_names:
        return _number(conversion, float(values[0, 0]), "nan")
    check_characters(values.size * max(int(conversion.width or 0), int(conversion.precision or 0), 1))
    lines = ["".join(_number(conversion, cell, "nan") for cell in row) for row in values.tolist()]
    margin = max(map(len, row_names)) + 1 if row_names else 0
    if row_names:
        lines = [f"{name:>{margin - 1}} {line}" for name, line in zip(row_names, lines, strict=True)]
    if matrix.column_names:
        lines.insert(0, " " * margin + "".join(_padded(conversion, name) for name in matrix.column_names))
    return "".join(line + "\n" for line in lines)


def _unsuited(letter: str, value: Value) -> SimeqError:
    message = Message(
        "format-kind",
        "the conversion %{letter} cannot print a value of kind {kind}",
        letter=letter,
        kind=label_of(value),
    )
    return SimeqError(message, hint=_("%s prints a string, and %g a number"))
