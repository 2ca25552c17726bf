"""What one cell holds: a number in some notation, a mark for a missing value, or a word."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Sequence
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from simeq_cli.arrays import Floats
from simeq_cli.errors import SimeqError
from simeq_cli.messages import Message, Text, _

_NO_LABEL = frozenset(
    ("", ".", "..", "...", "…", ":", "na", "n/a", "n.a.", "<na>", "nan", "-nan", "+nan", "null")
) | {"#n/a", "#n/d", "n/d", "n.d."}
# The others stand only for missing numbers: among labels, ND is North Dakota.
MISSING = _NO_LABEL | {"nd", "nc", "no data", "n/e", "(na)", "(d)", "(nm)", "_", "--", "---", "....", "....."}
UNITS = "%$€£¥"
DECIMAL_HINT = _("say which with --decimal=point or --decimal=comma")
_TRUTH = {"true": 1.0, "false": 0.0, "verdadero": 1.0, "falso": 0.0}
_PLAIN_FORMS = str.maketrans("−–‐‑’\xa0\u202f\u2009", "----'   ")
_EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")


@cache
def _number_pattern(mark: str) -> re.Pattern[str]:
    grouping = "," if mark == "." else "."
    whole = rf"[1-9]\d{{0,2}}(?P<group>[{grouping}' ])\d{{3}}(?:(?P=group)\d{{3}})*|\d+"
    digits = rf"(?:(?:{whole})(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][+-]?\d+)?"
    return re.compile(rf"[+-]?{digits}", re.ASCII)


class Stored(str):
    """A number that a file holds as a number, so that no notation applies to it."""


class Notation(NamedTuple):
    """How a file writes its numbers."""

    mark: str = "."
    sure: bool = True  # whether the mark settles what 1.234 means
    missing: tuple[str, ...] = ()  # the user's own marks for a missing value

    def without_missing(self, values: Floats) -> Floats:
        """The values with NaN for each mark that is a number, such as -999."""
        marks = [float(plain) for mark in self.missing if (plain := plain_number(mark, "."))]
        return np.where(np.isin(values, marks), np.nan, values) if marks else values


def as_label(cell: str) -> str:
    """A cell of text, or "" if it is missing."""
    return "" if cell.lower() in _NO_LABEL else cell


# The search for a header asks about each of the first cells several times.
@lru_cache(maxsize=32_768)
def is_number(cell: str) -> bool:
    """Whether the cell is a number in either notation."""
    if cell.removeprefix("-").replace(".", "", 1).isdigit() and cell.isascii():
        return True
    if cell[:1].isalpha() or not cell:
        return cell.lower() in _TRUTH
    bare = _bare(cell)
    return any(_number_pattern(mark).fullmatch(bare) for mark in ".,")


def is_word(cell: str) -> bool:
    return cell.lower() not in MISSING and not is_number(cell)


def is_either_way(cell: str) -> bool:
    """Whether the cell, like 1.234, is one number with a decimal point and another with a decimal comma."""
    return not isinstance(cell, Stored) and _EITHER_WAY.fullmatch(_bare(cell)) is not None


def shown_mark(cell: str) -> str | None:
    """The decimal mark of a cell that is a number under one mark only."""
    if isinstance(cell, Stored) or not ("." in cell or "," in cell):
        return None
    whole, _point, decimals = cell.removeprefix("-").partition(".")
    if len(decimals) != 3 and whole.isdecimal() and decimals.isdecimal():
        return "."
    marks = [mark for mark in ".," if _number_pattern(mark).fullmatch(_bare(cell))]
    return marks[0] if len(marks) == 1 else None


def plain_number(cell: str, mark: str) -> str | None:
    """The number as Python writes it, with the digits that the cell shows; None if it is no number."""
    if isinstance(cell, Stored):
        return cell
    match = _number_pattern(mark).fullmatch(_bare(cell))
    if match is None:
        return None
    return (match[0].replace(match["group"], "") if match["group"] else match[0]).replace(",", ".")


def plain_numbers(cells: Sequence[str], notation: Notation) -> Floats | None:
    """The quick way, for cells that are missing or are bare digits with the decimal mark; else None."""
    known = ["" if cell.lower() in MISSING or cell in notation.missing else cell for cell in cells]
    characters = "0123456789+-eE" + (notation.mark if notation.sure else "")
    if "".join(known).encode().translate(None, characters.encode()):
        return None
    try:
        values = np.array([float(cell.replace(",", ".") or "nan") for cell in known])
    except ValueError:
        return None
    return None if np.isinf(values).any() else values


def to_numbers(cells: Sequence[str], notation: Notation, place: Callable[[int], Text]) -> Floats:
    """Trimmed cells as correctly rounded numbers, with NaN where missing. `place` says where a cell is."""
    if (values := plain_numbers(cells, notation)) is not None:
        return values
    values = np.empty(len(cells))
    for at, cell in enumerate(cells):
        if (number := _to_number(cell, notation)) is None:
            raise _refusal(cell, notation, place(at), is_text=not any(map(is_number, set(cells))))
        values[at] = number
    return values


def _bare(cell: str) -> str:
    """The cell without its percent or currency sign, and with plain minus signs and spaces."""
    if not cell.isascii():
        cell = cell.translate(_PLAIN_FORMS)
    if cell[-1:] in UNITS:
        return cell[:-1].rstrip()
    if cell[0] in UNITS:
        return cell[1:].lstrip()
    return "-" + cell[2:].lstrip() if cell[0] == "-" and cell[1:2] in UNITS else cell


def _to_number(cell: str, notation: Notation) -> float | None:
    if cell.lower() in MISSING or cell in notation.missing:
        return math.nan
    plain = plain_number(cell, notation.mark)
    if plain is None:
        return _TRUTH.get(cell.lower())
    if math.isinf(value := float(plain)) or (not notation.sure and is_either_way(cell)):
        return None
    return value


def _refusal(cell: str, notation: Notation, place: Text, is_text: bool) -> SimeqError:
    shown = cell if len(cell) <= 40 and cell.isprintable() else f"{repr(cell[:40])[1:-1]}…"
    hint = _('correct the cell; if it stands for a missing value, add --missing="{cell}"', cell=shown)
    if is_either_way(cell):
        message = Message(
            "ambiguous-number",
            "{place}: '{cell}' can be {decimal} or {whole}, and the file does not settle it",
            place=place,
            cell=shown,
            decimal=_bare(cell).replace(",", "."),
            whole=re.sub("[.,]", "", _bare(cell)),
        )
        return SimeqError(message, hint=DECIMAL_HINT)
    if is_number(cell) and plain_number(cell, notation.mark) is None:
        message = Message(
            "mixed-decimal-marks",
            "{place}: '{cell}' is not a number with the decimal mark '{mark}', as this file is read",
            place=place,
            cell=shown,
            mark=notation.mark,
        )
        return SimeqError(message, hint=_("use one mark throughout: --decimal=point or --decimal=comma"))
    if shown != cell:  # too long to paste
        hint = _("correct the cell, or leave its row out with --data-rows or smpl")
    if cell.startswith("(") and is_number(cell.strip("()")):
        hint = _("write a negative number with a minus sign in front")
    elif cell.startswith("="):
        hint = _("open the file in a spreadsheet and save it again, which stores the formula's result")
    elif is_text:
        hint = _('the column holds text; for a dummy, write a condition such as: x == "{cell}"', cell=shown)
    message = Message("not-a-number", "{place}: '{cell}' is not a number", place=place, cell=shown)
    return SimeqError(message, hint=hint)
