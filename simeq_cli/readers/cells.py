"""What one cell holds: a number in some notation, a mark for a missing value, or a word."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from simeq_cli.arrays import Floats
from simeq_cli.errors import OptionError

MISSING = frozenset(
    ("", ".", "..", "...", "…", ":", "na", "n/a", "n.a.", "<na>", "nan", "-nan", "+nan", "null")
) | {"#n/a", "#n/d", "n/d", "n.d."}
UNITS = "%$€£¥"
_TRUTH = {"true": 1.0, "false": 0.0, "verdadero": 1.0, "falso": 0.0}
_PLAIN_FORMS = str.maketrans("−–‐‑’\xa0\u202f\u2009", "----'   ")
_PLAIN_CHARACTERS = b"0123456789+-eE"
DECIMAL_HINT = "say which with --decimal point or --decimal comma"


def _number_pattern(mark: str, grouping: str) -> re.Pattern[str]:
    whole = rf"[1-9]\d{{0,2}}(?P<group>[{grouping}' ])\d{{3}}(?:(?P=group)\d{{3}})*|\d+"
    digits = rf"(?:(?:{whole})(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][+-]?\d+)?"
    return re.compile(rf"[+-]?{digits}", re.ASCII)


_NUMBER = {".": _number_pattern(".", ","), ",": _number_pattern(",", ".")}
_EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")


class Stored(str):
    """A number that a file holds as a number, so that no notation applies to it."""


class Notation(NamedTuple):
    """The decimal mark, and whether it is sure enough to settle what 1.234 means."""

    mark: str = "."
    sure: bool = True


class BadCell(Exception):
    """A cell that gives no number, by its position among the cells converted."""

    def __init__(self, position: int, problem: str, hint: str) -> None:
        self.position, self.problem, self.hint = position, problem, hint


def stated_notation(decimal: str | None) -> Notation | None:
    if decimal not in (None, "point", "comma"):
        raise OptionError(f"unknown decimal mark '{decimal}'", hint="--decimal takes point or comma")
    return None if decimal is None else Notation("." if decimal == "point" else ",")


def is_missing(cell: str) -> bool:
    return cell.lower() in MISSING


def is_number(cell: str) -> bool:
    """Whether the cell is a number in either notation."""
    if cell.removeprefix("-").replace(".", "", 1).isdigit() and cell.isascii():
        return True
    bare = _bare(cell)
    return bool(_NUMBER["."].fullmatch(bare) or _NUMBER[","].fullmatch(bare)) or cell.lower() in _TRUTH


def is_word(cell: str) -> bool:
    return not is_missing(cell) and not is_number(cell)


def is_either_way(cell: str) -> bool:
    """Whether the cell, like 1.234, is one number with a decimal point and another with a decimal comma."""
    return not isinstance(cell, Stored) and _EITHER_WAY.fullmatch(_bare(cell)) is not None


def decimal_marks(cells: Iterable[str]) -> list[tuple[str, str]]:
    """The cells that are numbers under one decimal mark only, each with that mark."""
    found = []
    for cell in cells:
        if ("." in cell or "," in cell) and not isinstance(cell, Stored):
            bare = _bare(cell)
            marks = [mark for mark, pattern in _NUMBER.items() if pattern.fullmatch(bare)]
            if len(marks) == 1:
                found.append((cell, marks[0]))
    return found


def plain_number(cell: str, mark: str) -> str | None:
    """The number as Python writes it, with the digits that the cell shows; None if it is no number."""
    if isinstance(cell, Stored):
        return cell
    match = _NUMBER[mark].fullmatch(_bare(cell))
    if match is None:
        return None
    return (match[0].replace(match["group"], "") if match["group"] else match[0]).replace(",", ".")


def to_numbers(cells: Sequence[str], notation: Notation) -> Floats:
    """Trimmed cells as correctly rounded numbers, with NaN where missing."""
    plain = _PLAIN_CHARACTERS + (b"." if notation == Notation() else b"")
    if not "".join(cells).encode().translate(None, plain):
        try:
            values = np.array([float(cell or "nan") for cell in cells])
        except ValueError:
            pass
        else:
            if not np.isinf(values).any():
                return values
    return np.array([_to_number(position, cell, notation) for position, cell in enumerate(cells)])


def count_units(cells: Sequence[str]) -> dict[str, int]:
    """How many cells bear each percent or currency sign."""
    joined = "".join(cells)
    return {unit: joined.count(unit) for unit in UNITS if unit in joined}


def _bare(cell: str) -> str:
    """The cell without its percent or currency sign, and with plain minus signs and spaces."""
    if not cell.isascii():
        cell = cell.translate(_PLAIN_FORMS)
    if cell[-1:] in UNITS:
        return cell[:-1].rstrip()
    if cell[0] in UNITS:
        return cell[1:].lstrip()
    return "-" + cell[2:].lstrip() if cell[0] == "-" and cell[1:2] in UNITS else cell


def _to_number(position: int, cell: str, notation: Notation) -> float:
    plain = plain_number(cell, notation.mark)
    if plain is None:
        if is_missing(cell):
            return math.nan
        if cell.lower() in _TRUTH:
            return _TRUTH[cell.lower()]
        raise BadCell(position, *_why_not(cell, notation))
    if not notation.sure and is_either_way(cell):
        bare = _bare(cell)
        readings = f"{bare.replace(',', '.')} or {re.sub('[.,]', '', bare)}"
        raise BadCell(position, f"'{cell}' can be {readings}, and the file does not settle it", DECIMAL_HINT)
    if math.isinf(value := float(plain)):
        raise BadCell(position, f"'{_shown(cell)}' is too large a number", "correct the cell")
    return value


def _why_not(cell: str, notation: Notation) -> tuple[str, str]:
    if is_number(cell):
        mark = "point" if notation.mark == "." else "comma"
        hint = "use one decimal mark throughout; --decimal point or --decimal comma says which"
        return f"'{_shown(cell)}' is not a number with a decimal {mark}, as this file is read", hint
    hint = "correct the cell; for a missing value, leave it empty or write NA"
    if cell.startswith("(") and is_number(cell.strip("()")):
        hint = "write a negative number with a minus sign in front"
    elif cell.startswith("="):
        hint = "open the file in a spreadsheet and save it again, which stores the formula's result"
    return f"'{_shown(cell)}' is not a number", hint


def _shown(cell: str) -> str:
    visible = "".join(letter if letter.isprintable() else repr(letter)[1:-1] for letter in cell[:40])
    return visible + "…" * (len(cell) > 40)
