"""A table of cross-products, whole or one triangle."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from itertools import islice, takewhile

import numpy as np

from simeq_cli import limits
from simeq_cli.arrays import Floats
from simeq_cli.errors import Diagnostic, SimeqError
from simeq_cli.messages import Message, Text, _, listing
from simeq_cli.readers.cells import Notation, is_number, is_word, plain_number, to_numbers
from simeq_cli.readers.grid import Grid
from simeq_cli.readers.layout import Record
from simeq_cli.readers.notation import find_notation
from simeq_cli.readers.table import Moments, ReadOptions, as_name, other_sheets

# Both are on the scale of correlations. The first keeps small whole numbers from excusing anything.
_MOST_ROUNDING = 2e-3
_ARITHMETIC_NOISE = 1e-12
_SHAPE_HINT = _("a table of cross-products has a row and a column for each variable, in the same order")


def find_moments(grids: Sequence[Grid], options: ReadOptions) -> Moments:
    """The table on the first sheet that has numbers."""
    numbered = [grid for grid in grids if any(any(map(is_number, cells)) for _line, cells in grid.records())]
    grid = (numbered or grids)[0]
    names, rows = _names_and_rows(grid, int(options.header_row or 1))
    cells = _square([cells for _line, cells in rows])
    notation = find_notation(options, cells, cells, grid.delimiter)

    def place(line: int, column: int) -> Text:
        return _(
            "{source}, {row}, column '{name}'", source=grid.source, row=grid.place(line), name=names[column]
        )

    products = np.array(
        [
            to_numbers(row, notation, partial(place, line))
            for row, (line, _cells) in zip(cells, rows, strict=True)
        ]
    )
    rounding = np.array([[_half_unit(cell, notation) for cell in row] for row in cells])
    products, rounding = _mirrored(products, rounding, names, grid.source)
    scale = _scale(products, names, grid.source)
    rounding = np.minimum(rounding, _MOST_ROUNDING * scale) / scale + _ARITHMETIC_NOISE
    products = _symmetric(products, rounding, scale, names, grid.source)
    products, warnings = _semi_definite(products, rounding, scale, names, grid.source)
    if len(numbered) > 1:
        warnings.append(other_sheets(grid.source, (other.facts["sheet"] for other in numbered)))
    return Moments(grid.source, tuple(names), products, tuple(warnings))


def _not_square(source: str, cause: Text) -> SimeqError:
    message = Message("not-square", "{source} is not a square table: {cause}", source=source, cause=cause)
    return SimeqError(message, hint=_SHAPE_HINT)


def _names_and_rows(grid: Grid, first_line: int) -> tuple[list[str], list[Record]]:
    """The variables, and the row of each without its label."""
    filled = (record for record in grid.records(first_line) if any(record[1]) and record[1][0][:2] != "# ")
    records = list(islice(filled, 2 * limits.MOMENT_VARIABLES))
    numbered = [any(map(is_number, cells)) for _line, cells in records]
    headers = [at for at in range(len(records) - 1) if not numbered[at] and numbered[at + 1]]
    if not headers:
        raise _not_square(grid.source, _("it has no row of names with numbers under it"))
    at = max(headers, key=lambda at: sum(map(bool, records[at][1])))
    header = records[at][1]
    rows = list(takewhile(lambda record: not _is_note(record[1], header), records[at + 1 :]))
    margin = min((next(i for i, cell in enumerate(cells) if cell) for _line, cells in rows), default=0)
    labels = [cells[margin] for _line, cells in rows]
    labelled = any(map(is_word, labels[:1]))
    names = [as_name(cell) for cell in header if cell]
    has_corner = labelled and any(header[margin:][:1]) and names[0].casefold() != labels[0].casefold()
    if has_corner and len(names) != len(rows):
        names = names[1:]
    _check_names(grid.source, names, len(rows))
    start = margin + 1 if labelled else margin
    for (line, cells), name, label in zip(rows, names, labels, strict=True):
        row = grid.place(line)
        if labelled and as_name(label).casefold() != name.casefold():
            cause = _(
                "{row} is labelled '{label}', where the header has '{name}'", row=row, label=label, name=name
            )
            raise _not_square(grid.source, cause)
        if any(cells[start + len(names) :]):
            raise _not_square(grid.source, _("{row} has more cells than the header has names", row=row))
    return names, [(line, cells[start : start + len(names)]) for line, cells in rows]


def _is_note(cells: list[str], header: list[str]) -> bool:
    first, *rest = filter(None, cells)
    return is_word(first) and first not in header and (" " in first or not rest or any(map(is_word, rest)))


def _check_names(source: str, names: list[str], rows: int) -> None:
    if len(names) > limits.MOMENT_VARIABLES:
        cause = _("it has more than {limit} variables, which is the limit", limit=limits.MOMENT_VARIABLES)
        raise _not_square(source, cause)
    if rows != len(names) or not rows:
        raise _not_square(source, _("its rows are not as many as its columns, {count}", count=len(names)))
    if repeated := [name for name in names if names.count(name) > 1]:
        raise _not_square(source, _("it has more than one column named '{name}'", name=repeated[0]))


def _square(rows: list[list[str]]) -> list[list[str]]:
    """Rows at full length. An upper triangle typed with no empty cells is moved to the right."""
    size = len(rows)
    if all(len(cells) == size - i and all(cells) for i, cells in enumerate(rows)):
        return [[""] * i + cells for i, cells in enumerate(rows)]
    return [cells + [""] * (size - len(cells)) for cells in rows]


def _half_unit(cell: str, notation: Notation) -> float:
    """How far rounding to the digits shown can have moved the number."""
    digits, _, exponent = (plain_number(cell, notation.mark) or "0").lower().partition("e")
    return float(f"0.{'0' * len(digits.partition('.')[2])}5e{exponent or 0}")


def _mirrored(products: Floats, rounding: Floats, names: list[str], source: str) -> tuple[Floats, Floats]:
    absent = np.isnan(products)
    if len(pairs := np.argwhere(absent & absent.T)):
        row, column = (names[at] for at in pairs[0])
        message = Message(
            "missing-product",
            "{source} does not give the product of '{row}' and '{column}'",
            source=source,
            row=row,
            column=column,
        )
        raise SimeqError(message, hint=_("give the whole table, or one triangle with its diagonal"))
    return np.where(absent, products.T, products), np.where(absent, rounding.T, rounding)


def _scale(products: Floats, names: list[str], source: str) -> Floats:
    """The most that each product can be in size; a tiny number beside a variable that is all zeros."""
    squares = products.diagonal()
    if squares.min() < 0:
        message = Message(
            "impossible-products",
            "{source} is not positive semi-definite: the sum of squares of '{name}' is negative",
            source=source,
            name=names[squares.argmin()],
        )
        raise SimeqError(message, hint=_("check that entry"))
    lengths = np.sqrt(np.maximum(squares, 1e-300))
    return np.outer(lengths, lengths)


def _symmetric(products: Floats, rounding: Floats, scale: Floats, names: list[str], source: str) -> Floats:
    halves = products / 2
    if len(pairs := np.argwhere(abs(halves - halves.T) > (rounding + rounding.T) / 2 * scale)):
        i, j = pairs[0]
        message = Message(
            "impossible-products",
            "{source} is not symmetric: row '{row}', column '{column}' has {value:.15g}, "
            "and row '{column}', column '{row}' has {mirrored:.15g}",
            source=source,
            row=names[i],
            column=names[j],
            value=float(products[i, j]),
            mirrored=float(products[j, i]),
        )
        raise SimeqError(message, hint=_("correct one of the two, or give one triangle only"))
    finer = np.where(rounding < rounding.T, products, products.T)
    return np.where(rounding == rounding.T, halves + halves.T, finer)


def _semi_definite(
    products: Floats, rounding: Floats, scale: Floats, names: list[str], source: str
) -> tuple[Floats, list[Diagnostic]]:
    """The table itself, or the nearest possible one where rounding explains why it is impossible."""
    # No correlation passes 1, so cutting at 2 hides no fault, and nothing overflows.
    scaled = np.clip(products / 2, -scale, scale) / scale * 2
    roots, vectors = np.linalg.eigh(scaled)
    weights = abs(vectors)
    excusable = (weights * (rounding @ weights)).sum(axis=0)
    if roots[0] >= -_ARITHMETIC_NOISE * len(names):
        return products, []
    impossible = roots < -excusable
    worst = weights[:, impossible.argmax()]
    involved = listing(f"'{names[i]}'" for i in np.flatnonzero(worst > worst.max() / 10))
    if impossible.any():
        message = Message(
            "impossible-products",
            "{source} is not positive semi-definite: no data can have these products of {names}",
            source=source,
            names=involved,
        )
        raise SimeqError(message, hint=_("look for a mistyped entry or sign among them"))
    nearest = (vectors * np.maximum(roots, 0)) @ vectors.T
    message = Message(
        "rounded-products",
        "{source} is singular to within its rounding, in {names}; the nearest possible table is used",
        source=source,
        names=involved,
    )
    warning = Diagnostic(message, hint=_("unless an identity ties these variables, give more digits"))
    return (nearest + nearest.T) / 2 * scale, [warning]
