"""A table of cross-products, whole or one triangle."""

from __future__ import annotations

from itertools import islice

import numpy as np

from simeq_cli import limits
from simeq_cli.arrays import Floats
from simeq_cli.errors import Diagnostic, SimeqError
from simeq_cli.phrases import counted, listing
from simeq_cli.readers.cells import BadCell, Notation, is_number, is_word, plain_number, to_numbers
from simeq_cli.readers.grid import Grid
from simeq_cli.readers.layout import Record
from simeq_cli.readers.notation import find_notation
from simeq_cli.readers.table import Moments

# Both are on the scale of correlations. The first keeps small whole numbers from excusing anything.
_MOST_ROUNDING = 2e-3
_ARITHMETIC_NOISE = 1e-12
_SHAPE_HINT = "a table of cross-products has a row and a column for each variable, in the same order"


def read_moments(grid: Grid, notation: Notation | None) -> Moments:
    source = grid.source
    names, rows = _names_and_rows(grid)
    cells = _square([cells for _, cells in rows])
    notation = notation or _notation(grid, cells)
    products: Floats = np.empty((len(names), len(names)))
    for i, (line, _) in enumerate(rows):
        try:
            products[i] = to_numbers(cells[i], notation)
        except BadCell as bad:
            where = f"{source}, {grid.row_word} {line}, column '{names[bad.position]}'"
            raise SimeqError(f"{where}: {bad.problem}", hint=bad.hint) from None
    rounding = np.array([[_half_unit(cell, notation) for cell in row] for row in cells])
    products, rounding = _mirrored(products, rounding, names, source)
    scale = _scale(products, names, source)
    rounding = np.minimum(rounding, _MOST_ROUNDING * scale) / scale + _ARITHMETIC_NOISE
    products = _symmetric(products, rounding, scale, names, source)
    products, warnings = _semi_definite(products, rounding, scale, names, source)
    return Moments(source, tuple(names), products, (*grid.warnings, *warnings))


def _names_and_rows(grid: Grid) -> tuple[list[str], list[Record]]:
    """The variables, and the row of each without its label."""
    most = limits.MOMENT_VARIABLES
    records = list(islice((r for r in grid.records() if any(r[1]) and r[1][0][:2] != "# "), 2 * most))
    numbered = [any(map(is_number, cells)) for _, cells in records]
    headers = [at for at in range(len(records) - 1) if not numbered[at] and numbered[at + 1]]
    if not headers:
        raise SimeqError(f"{grid.source} has no row of names with numbers under it", hint=_SHAPE_HINT)
    at = max(headers, key=lambda at: sum(map(bool, records[at][1])))
    header = records[at][1]
    end = next((i for i in range(at + 1, len(records)) if _is_note(records[i][1], header)), len(records))
    rows = records[at + 1 : end]
    margin = min((next(i for i, cell in enumerate(cells) if cell) for _, cells in rows), default=0)
    labels = [cells[margin] for _, cells in rows]
    labelled = any(map(is_word, labels[:1]))
    names = [" ".join(cell.split()) for cell in header if cell]
    if labelled and header[margin:][:1] != [""] and names[0].casefold() != labels[0].casefold():
        names = names[len(names) != len(rows) :]  # a word in the corner
    _check_names(grid, names, len(rows))
    for (line, cells), name, label in zip(rows, names, labels, strict=True):
        where = f"{grid.source}, {grid.row_word} {line}"
        if labelled and " ".join(label.split()).casefold() != name.casefold():
            message = f"{where}: the row is labelled '{label}', where the header has '{name}'"
            raise SimeqError(message, hint=_SHAPE_HINT)
        if any(cells[margin + labelled + len(names) :]):
            raise SimeqError(f"{where}: more cells than the header has names", hint=_SHAPE_HINT)
    return names, [(line, cells[margin + labelled :][: len(names)]) for line, cells in rows]


def _is_note(cells: list[str], header: list[str]) -> bool:
    first, *rest = filter(None, cells)
    return is_word(first) and first not in header and (" " in first or not rest or any(map(is_word, rest)))


def _check_names(grid: Grid, names: list[str], rows: int) -> None:
    if len(names) > limits.MOMENT_VARIABLES:
        raise SimeqError(
            f"{grid.source} has more than {limits.MOMENT_VARIABLES} variables, which is the limit"
        )
    if rows != len(names) or not rows:
        found = f"{counted(len(names), 'column')} and {'more' if rows > len(names) else rows} rows"
        raise SimeqError(f"{grid.source} is not a square table: it has {found}", hint=_SHAPE_HINT)
    if repeated := [name for name in names if names.count(name) > 1]:
        message = f"{grid.source} has more than one column named '{repeated[0]}'"
        raise SimeqError(message, hint="give each its own name in the file")


def _square(rows: list[list[str]]) -> list[list[str]]:
    """Rows at full length. An upper triangle typed with no empty cells is moved to the right."""
    size = len(rows)
    if all(len(cells) == size - i and all(cells) for i, cells in enumerate(rows)):
        return [[""] * i + cells for i, cells in enumerate(rows)]
    return [cells + [""] * (size - len(cells)) for cells in rows]


def _notation(grid: Grid, cells: list[list[str]]) -> Notation:
    if grid.delimiter == "," and not any("," in cell for row in cells for cell in row):
        return Notation()
    return find_notation((["", *row] for row in cells), (), grid.delimiter)


def _half_unit(cell: str, notation: Notation) -> float:
    """How far rounding to the digits shown can have moved the number."""
    digits, _, exponent = (plain_number(cell, notation.mark) or "0").lower().partition("e")
    return float(f"0.{'0' * len(digits.partition('.')[2])}5e{exponent or 0}")


def _mirrored(products: Floats, rounding: Floats, names: list[str], source: str) -> tuple[Floats, Floats]:
    absent = np.isnan(products)
    for i, j in np.argwhere(absent & absent.T)[:1]:
        message = f"{source} does not give the product of '{names[i]}' and '{names[j]}'"
        raise SimeqError(message, hint="give the whole table, or one triangle with its diagonal")
    return np.where(absent, products.T, products), np.where(absent, rounding.T, rounding)


def _scale(products: Floats, names: list[str], source: str) -> Floats:
    """The most that each product can be in size; a tiny number beside a variable that is all zeros."""
    squares = products.diagonal()
    for i in np.flatnonzero(squares < 0)[:1]:
        message = f"{source} is not positive semi-definite: the sum of squares of '{names[i]}' is negative"
        raise SimeqError(message, hint="check that entry")
    lengths = np.sqrt(np.maximum(squares, 1e-300))
    return np.outer(lengths, lengths)


def _symmetric(products: Floats, rounding: Floats, scale: Floats, names: list[str], source: str) -> Floats:
    halves = products / 2
    for i, j in np.argwhere(abs(halves - halves.T) > (rounding + rounding.T) / 2 * scale)[:1]:
        raise SimeqError(
            f"{source} is not symmetric: row '{names[i]}', column '{names[j]}' has {products[i, j]:.15g}, "
            f"and row '{names[j]}', column '{names[i]}' has {products[j, i]:.15g}",
            hint="correct one of the two, or give one triangle only",
        )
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
        message = f"{source} is not positive semi-definite: no data can have these products of {involved}"
        raise SimeqError(message, hint="look for a mistyped entry or sign among them")
    nearest = (vectors * np.maximum(roots, 0)) @ vectors.T
    message = (
        f"{source} is singular to within its rounding, in {involved}; the nearest possible table is used"
    )
    warning = Diagnostic(message, hint="unless an identity ties these variables, give more digits")
    return (nearest + nearest.T) / 2 * scale, [warning]
