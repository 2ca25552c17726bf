"""Which decimal mark a file has, and the columns that cast doubt on it."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Container, Iterable, Sequence
from itertools import pairwise

import numpy as np

from simeq_cli.arrays import Floats
from simeq_cli.data.dates import are_successive_dates
from simeq_cli.readers.cells import Notation, decimal_marks, is_either_way, is_number

_DOTTED_PERIOD = re.compile(r"[12]\d{3}\.\d\d?")
_DOTTED_CODE = re.compile(r"(\d{1,4})\.(\d\d?)", re.ASCII)
_DOTTED_MONTH = re.compile(r"(0?[1-9]|1[0-2])\.(19|20)\d\d")
_NAME_WITH = r"(?<![^\W_])({})(?![^\W\d_])".format
_CODE_NAME = re.compile(
    _NAME_WITH("codes?|c[oó]digos?|clave|ep[ií]grafe|secci[oó]n|section|cnae|nace|isic"), re.IGNORECASE
)
_KEY_NAME = re.compile(_NAME_WITH("id|c[oó]d"), re.IGNORECASE)  # after a column of numbers, Id is a variable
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
    marks = decimal_marks(
        cell for i, cell in enumerate(cells) if i >= dated and (i not in codes or "," in cell)
    )
    return [mark for cell, mark in marks if mark == "." or delimiter != "," or "," in cell]


def code_columns(names: Sequence[str], head: Sequence[list[str]]) -> set[int]:
    """The columns of codes or periods such as 1.1, 1.2, whose point is the same in any notation."""
    first_numbers = _first_numbers(head)
    return {
        position
        for position, name in enumerate(names)
        if _CODE_NAME.search(name)
        or (position <= first_numbers and _KEY_NAME.search(name))
        or _is_outline(cells[position] for cells in head)
        or (len(head) > 2 and all(_DOTTED_MONTH.fullmatch(cells[position]) for cells in head[:12]))
    }


def _first_numbers(head: Sequence[list[str]]) -> int:
    return next((position for cells in head for position, cell in enumerate(cells) if is_number(cell)), 0)


def _is_outline(cells: Iterable[str]) -> bool:
    items: dict[tuple[int, int], None] = {}
    for cell in cells:
        if match := _DOTTED_CODE.fullmatch(cell):
            items[int(match[1]), int(match[2])] = None
        elif "." in cell and is_number(cell):
            return False
    order = list(items)
    # Measurements with one decimal fill a range too, but they come in any order and include 2.0.
    if len(order) < 3 or not all(b for _, b in order):
        return False
    are_periods = all(1500 <= a <= 2200 for a, _ in order)
    runs = [sorted(order)] if are_periods else [order, order[::-1]]
    steps = max(sum(later in ((a, b + 1), (a + 1, 1)) for (a, b), later in pairwise(run)) for run in runs)
    return steps >= 0.8 * (len(order) - 1)


def point_in_labels(names: Sequence[str], head: Sequence[list[str]], position: int) -> str | None:
    """Why a column such as 21.123, 7.333 may hold thousands: only dates or codes show a decimal point."""
    marked = next((cells[position] for cells in head if is_either_way(cells[position])), None)
    if not marked or not all(_fits_thousands(cells[position]) for cells in head):
        return None
    codes, shown_by = code_columns(names, head), None
    for at, name in enumerate(names):
        cells = list(dict.fromkeys(cells[at] for cells in head if is_number(cells[at])))
        if at in codes or not decimal_marks(cells):
            continue
        is_key = at == _first_numbers(head) and _are_sorted_codes(cells)
        if not (is_key or are_successive_dates(cells)):
            return None
        shown_by = name
    if shown_by is None:
        return None
    return f"'{marked}' is read with three decimals, but may be thousands: only '{shown_by}' shows a point"


def _are_sorted_codes(cells: list[str]) -> bool:
    if not all(cell.isdigit() or _DOTTED_CODE.fullmatch(cell) for cell in cells):
        return False
    parts = [tuple(map(int, cell.split("."))) for cell in cells]
    return parts == sorted(parts) or cells == sorted(cells, key=float)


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
