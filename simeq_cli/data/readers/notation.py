"""Which decimal mark a file has, and the columns that cast doubt on it."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Container, Iterable, Sequence
from itertools import pairwise

import numpy as np

from simeq_cli.arrays import Floats
from simeq_cli.data.readers.cells import Notation, decimal_marks, is_either_way, is_number

_DOTTED_PERIOD = re.compile(r"[12]\d{3}\.\d\d?")
_DOTTED_CODE = re.compile(r"(\d{1,4})\.(\d\d?)", re.ASCII)
_CODE_NAME = re.compile(
    r"(?<![^\W_])(codes?|c[oó]d(igos?)?|id|clave|ep[ií]grafe|secci[oó]n|section|cnae|nace|isic)(?![^\W_])",
    re.IGNORECASE,
)
_SAMPLED_VALUES = 2000


def find_notation(
    head: Iterable[list[str]], rest: Iterable[list[str]], delimiter: str | None, codes: Container[int] = ()
) -> Notation:
    """The decimal mark that the first rows of data show, or failing them the first row that shows one."""
    votes = Counter(mark for cells in head for mark in shown_marks(cells, delimiter, codes))
    if not votes:
        votes.update(next(filter(None, (shown_marks(cells, delimiter, codes) for cells in rest)), []))
    mark = "," if votes[","] > votes["."] else "."
    return Notation(mark, sure=len(votes) == 1 or (delimiter == "," and votes["."] > 4 * votes[","]))


def shown_marks(cells: list[str], delimiter: str | None, codes: Container[int]) -> list[str]:
    # 1990.1 in the first column is a quarter, in any notation.
    dated = bool(cells) and _DOTTED_PERIOD.fullmatch(cells[0]) is not None
    marks = decimal_marks(cell for i, cell in enumerate(cells) if i >= dated and i not in codes)
    return [mark for cell, mark in marks if mark == "." or delimiter != "," or "," in cell]


def code_columns(names: Sequence[str], head: Sequence[list[str]]) -> set[int]:
    """The columns of codes or periods such as 1.1, 1.2, whose point is the same in any notation."""
    return {
        position
        for position, name in enumerate(names)
        if _CODE_NAME.search(name) or _is_outline(cells[position] for cells in head)
    }


def _is_outline(cells: Iterable[str]) -> bool:
    items = set()
    for cell in cells:
        if match := _DOTTED_CODE.fullmatch(cell):
            items.add((int(match[1]), int(match[2])))
        elif "." in cell and is_number(cell):
            return False
    steps = [later in ((a, b + 1), (a + 1, 1)) for (a, b), later in pairwise(sorted(items))]
    # Measurements with one decimal fill a range too, but they repeat and include 2.0.
    return len(steps) > 1 and sum(steps) >= 0.8 * len(steps) and all(b for _, b in items)


def may_be_thousands(values: Floats, head: Iterable[str], column: Callable[[], Iterable[str]]) -> str | None:
    """Why a column such as 1.069, 739, 1.181 seems to hold thousands. Its cells are read as a last resort."""
    if not all(map(_fits_thousands, head)):
        return None
    sizes = np.abs(values[:: len(values) // _SAMPLED_VALUES + 1])
    sizes = sizes[sizes > 0]
    whole = sizes == np.floor(sizes)
    # One in a thousand numbers with three decimals is whole by chance.
    if whole.all() or whole.mean() < 0.004 or sizes[whole].max() < 10 * sizes[~whole].min():
        return None
    cells = [cell for cell in column() if is_number(cell)]
    marked = [cell for cell in cells if is_either_way(cell)]
    plain = sorted((cell for cell in cells if cell.lstrip("-").isdigit() and int(cell)), key=len)
    if not (marked and plain and all(map(_fits_thousands, cells))):
        return None
    usual = plain[len(plain) // 2]
    if abs(int(usual)) < 10 * sizes[~whole].min():
        return None
    return f"'{marked[0]}' is read with three decimals, but beside '{usual}' it looks like thousands"


def _fits_thousands(cell: str) -> bool:
    if not is_number(cell):
        return True
    if "." in cell or "," in cell:
        return is_either_way(cell)
    return sum(map(str.isdigit, cell)) <= 3
