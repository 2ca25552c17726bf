"""How values print under `print`, `eval` and a bare name. Each text ends in a new line."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from simeq_cli.arrays import Floats
from simeq_cli.expressions.series import Series
from simeq_cli.messages import _, ngettext
from simeq_cli.script.library.values import (
    Array,
    Bundle,
    Matrix,
    SeriesList,
    Value,
    check_characters,
    columns_of,
    kind_label,
    label_of,
    shape_of,
)

if TYPE_CHECKING:
    from simeq_cli.script.library.context import Context

_LINE = 78
_CELL = 12  # the width of a number in a table


def shown(context: Context, name: str | None, value: Value) -> str:
    """A value under its name, or alone if `name` is None."""
    if isinstance(value, float):
        if name is None:
            return _number(value, ".8g") + "\n"
        return f"{name:>15} = {_number(value, ' #.8g')}\n"
    if isinstance(value, str):
        return value + "\n"
    if isinstance(value, Matrix):
        return _matrix(name, value)
    if isinstance(value, Series):
        return _across(context, name, columns_of(context, [value])[:, 0])
    if isinstance(value, SeriesList):
        return (" ".join(map(context.name_of, value.members)) or "null") + "\n"
    if isinstance(value, Array):
        items = [f"[{number}] {_in_brief(item)}" for number, item in enumerate(value.items, 1)]
        return _lines([_in_brief(value), *items])
    heading = _("bundle {name}:", name=name) if name else _("bundle:")
    return _lines([str(heading), *(f"  {key} = {_in_brief(item)}" for key, item in value.members.items())])


def shown_series(context: Context, members: Sequence[Series], by_observation: bool) -> str:
    """Series in the current sample: side by side with a line for each row, or else one after another."""
    names, columns = [context.name_of(member) for member in members], columns_of(context, members)
    if not by_observation:
        return "".join(_across(context, name, column) for name, column in zip(names, columns.T, strict=True))
    check_characters(columns.size * _CELL)
    labels = [context.timeline.label(row) for row in context.rows]
    cells = [_aligned_decimals(column) for column in columns.T]
    return "\n" + _grid(list(zip(*cells, strict=True)), names, labels, _CELL) + "\n"


def _lines(lines: Sequence[str]) -> str:
    return "".join(line + "\n" for line in lines)


def _number(number: float, specification: str) -> str:
    return format(number, specification) if math.isfinite(number) else "NA"


def _in_brief(value: Value) -> str:
    if isinstance(value, float):
        return _number(value, "g")
    if isinstance(value, str):
        return f'"{value}"'
    if isinstance(value, Array):
        text = ngettext(
            "array of {count} value of kind {kind}",
            "array of {count} values of kind {kind}",
            len(value.items),
            kind=kind_label(value.kind),
        )
        return str(text)
    return str(kind_label("bundle") if isinstance(value, Bundle) else label_of(value))


def _matrix(name: str | None, matrix: Matrix) -> str:
    """Short numbers print as they are. If any is long, all get five significant digits."""
    values = matrix.values
    heading = f"{name} ({shape_of(values)})\n\n" if name else ""
    if not values.size:
        return heading.rstrip() + "\n" if name else f"({shape_of(values)})\n"
    check_characters(values.size * _CELL)
    rows = values.tolist()
    cells = [[f"{cell + 0:.15g}" for cell in row] for row in rows]
    width = max(len(cell) for row in cells for cell in row)
    if width > 5:
        cells, width = [[f"{cell + 0:#.5g}" for cell in row] for row in rows], _CELL - 2
    return heading + _grid(cells, matrix.column_names, matrix.row_names, width + 2) + "\n"


def _grid(
    cells: Sequence[Sequence[str]],
    column_names: Sequence[str] | None,
    row_names: Sequence[str] | None,
    least_width: int,
) -> str:
    rows, labels = list(cells), list(row_names or [""] * len(cells))
    if column_names:
        rows, labels = [column_names, *rows], ["", *labels]
    widths = [max(least_width, *map(len, column)) for column in zip(*rows, strict=True)]
    margin = max(map(len, labels), default=0)
    lines = []
    for label, row in zip(labels, rows, strict=False):
        padded = [cell.rjust(width) for cell, width in zip(row, widths, strict=True)]
        lines.append(f"{label:>{margin}} {' '.join(padded)}".rstrip())
    return _lines(lines)


def _aligned_decimals(column: Floats) -> list[str]:
    """A column with the same decimals in each row: all that it has, up to seven significant digits."""
    present = column[np.isfinite(column)]
    largest = float(np.abs(present).max(initial=0))
    if largest and not 1e-4 <= largest < 1e15:
        specification = ".6e"
    else:
        most = max(6 - math.floor(math.log10(largest or 1)), 0)
        exact = (digits for digits in range(most) if (np.round(present, digits) == present).all())
        specification = f".{next(exact, most)}f"
    return [format(cell + 0, specification) if math.isfinite(cell) else "" for cell in column.tolist()]


def _across(context: Context, name: str | None, values: Floats) -> str:
    check_characters(len(values) * _CELL)
    cells = [_number(cell, "#.6g") for cell in values.tolist()]
    width = max(map(len, cells), default=0) + 2
    step = _LINE // width
    lines = [
        "".join(cell.rjust(width) for cell in cells[start : start + step])
        for start in range(0, len(cells), step)
    ]
    if name is not None and len(cells):
        heading = _(
            "{name}, from {first} to {last} (n = {rows}):",
            name=name,
            first=context.timeline.label(context.rows[0]),
            last=context.timeline.label(context.rows[-1]),
            rows=len(cells),
        )
        lines = ["", str(heading), *lines, ""]
    return _lines(lines)
