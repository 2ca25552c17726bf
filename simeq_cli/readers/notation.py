"""Which decimal mark a file has, and the columns that cast doubt on it."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Container, Iterable, Sequence

import numpy as np

from simeq_cli.arrays import Floats
from simeq_cli.readers.cells import Notation, is_either_way, is_number, shown_mark
from simeq_cli.readers.spellings import DOTTED_DATE
from simeq_cli.readers.table import ReadOptions

_DOTTED_CODE = re.compile(r"[0-9]{1,4}(\.[0-9]{1,2})?")
_PADDED_CODE = re.compile(r"0[0-9]+\.[0-9]+")
_CODE_NAME = re.compile(
    r"(?<![^\W_])(codes?|c[oó]digos?|clave|ep[ií]grafe|secci[oó]n|section|cnae|nace|isic)(?![^\W\d_])",
    re.IGNORECASE,
)
_SAMPLED_VALUES = 2000


def find_notation(
    options: ReadOptions,
    head: Iterable[Sequence[str]],
    rest: Iterable[Sequence[str]] = (),
    delimiter: str | None = None,
    codes: Container[int] = (),
) -> Notation:
    """The mark that the user states, or the `head` rows show, or else the first of the `rest` to show one.

    A point shows nothing in the columns of `codes`.
    """
    missing = tuple(filter(None, map(str.strip, (options.missing or "").split(","))))
    if options.decimal:
        return Notation("." if options.decimal == "point" else ",", True, missing)

    def marks(cells: Sequence[str]) -> list[str]:
        telling = [cell for at, cell in enumerate(cells) if "," in cell or ("." in cell and at not in codes)]
        # Between commas, 1.234.567 alone is more likely a code than a sign of decimal commas.
        return [
            mark
            for cell in telling
            if (mark := shown_mark(cell)) and (mark == "." or delimiter != "," or "," in cell)
        ]

    votes = Counter(mark for cells in head for mark in marks(cells))
    if not votes:
        has_commas = False
        for cells in rest:
            has_commas = has_commas or any("," in cell and is_either_way(cell) for cell in cells)
            votes.update(marks(cells))
            if votes:
                break
        if not votes and delimiter == "," and not has_commas:
            votes.update(".")
    is_sure = len(votes) == 1 or (delimiter == "," and votes["."] > 4 * votes[","])
    return Notation("," if votes[","] > votes["."] else ".", is_sure, missing)


def code_columns(names: Sequence[str], head: Sequence[list[str]]) -> set[int]:
    """The columns of codes, or of dates such as 1990.1, whose point is the same in any notation."""
    return {
        position
        for position, (name, *cells) in enumerate(zip(names, *head, strict=True))
        if _CODE_NAME.search(name)
        or all(map(DOTTED_DATE.fullmatch, cells))
        or any(map(_PADDED_CODE.fullmatch, cells))
    }


def only_codes_show_mark(head: Sequence[list[str]]) -> bool:
    """Whether one column alone shows the mark, in short cells that are sorted or recur, as codes do."""
    showing = [list(filter(None, cells)) for cells in zip(*head, strict=True) if any(map(shown_mark, cells))]
    if len(showing) != 1 or len(cells := showing[0]) < 3 or not all(map(_DOTTED_CODE.fullmatch, cells)):
        return False
    parts = [tuple(map(int, cell.split("."))) for cell in cells]
    return parts == sorted(parts) or cells == sorted(cells, key=float) or 2 * len(set(cells)) <= len(cells)


def fits_thousands(cells: Iterable[str]) -> bool:
    """Whether every number is like 1.069 or 739, so that its mark may as well separate thousands."""
    return all(is_either_way(cell) or re.fullmatch(r"-?\d{1,3}", cell) for cell in cells if is_number(cell))


def looks_like_thousands(values: Floats, cells: Callable[[], Iterable[str]]) -> bool:
    """Whether the whole numbers of a column such as 1.069, 739, 1.181 are far larger than the others."""
    sizes = np.abs(values[:: len(values) // _SAMPLED_VALUES + 1])
    sizes = sizes[sizes > 0]
    whole = sizes == np.floor(sizes)
    # One in a thousand numbers with three decimals is whole by chance.
    if whole.all() or whole.mean() < 0.004 or np.median(sizes[whole]) < 10 * sizes[~whole].min():
        return False
    return fits_thousands(cells()) and any(cell.lstrip("-0").isdigit() for cell in cells())
