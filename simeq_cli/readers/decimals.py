"""Rows of short decimals to numbers, by whole-array arithmetic on their bytes.

A cell is an integer over a power of ten. Both are exact, so the quotient is correctly rounded.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from simeq_cli.arrays import Floats, Ints
from simeq_cli.readers.pieces import parts_of

_NEWLINE, _POINT, _MINUS = b"\n.-"
_STRETCH_BYTES = 1 << 17  # its arrays stay in the processor's cache
_EXACT_DIGITS = 15
_POWERS_OF_TEN = np.array([10**power for power in range(_EXACT_DIGITS + 1)], float)
# Entry n keeps the values of the last n of eight digits.
_LAST_DIGITS = np.array([int.from_bytes(bytes(8 - n) + b"\x0f" * n, "little") for n in range(9)], np.uint64)


def short_decimals(piece: bytes, delimiter: bytes, rows: int, width: int) -> Floats | None:
    """The table, with NaN for empty cells; None unless all rows are full, and all else is such decimals."""
    table = np.empty((width, rows))
    for row, lines in parts_of(0, piece, _STRETCH_BYTES):
        if (cells := _stretch(lines, delimiter, width)) is None:
            return None
        table[:, row : row + len(cells) // width] = cells.reshape(-1, width).T
    return table.T


def _stretch(lines: bytes, delimiter: bytes, width: int) -> Floats | None:
    text = np.frombuffer(lines, np.uint8)
    newlines = text == _NEWLINE
    ends = np.flatnonzero((text == delimiter[0]) | newlines)
    if len(ends) != width * np.count_nonzero(newlines) or not newlines[ends[width - 1 :: width]].all():
        return None
    starts = np.concatenate([[0], ends[:-1] + 1])
    negative = text[starts] == _MINUS
    points = np.flatnonzero(text == _POINT)
    lengths = ends - starts - negative
    if len(points) == len(ends) and (points < ends).all() and (points >= starts).all():
        decimals = ends - points - 1
        lengths -= 1
    else:
        pointed = np.searchsorted(ends, points)
        decimals = np.zeros_like(ends)
        decimals[pointed] = ends[pointed] - points - 1
        lengths[pointed] -= 1
    # The count falls short if any cell holds a letter, a second point or an inner minus sign.
    if np.count_nonzero(text - np.uint8(ord("0")) < 10) != lengths.sum():
        return None
    empty = lengths == 0
    if lengths.max() > _EXACT_DIGITS or (empty & negative).any():
        return None
    values: Floats = _integers(lines.replace(b".", b""), np.cumsum(lengths + negative + 1) - 1, lengths)
    values /= _POWERS_OF_TEN[decimals]
    values *= 1 - 2.0 * negative
    values[empty] = np.nan
    return values


def _integers(text: bytes, ends: Ints, lengths: Ints) -> Floats:
    """The numbers that the `lengths` digits before `ends` spell."""
    # Word i is the eight bytes before position i − 8 of the text.
    words = np.ndarray(len(text) + 9, "<u8", bytes(16) + text, strides=(1,))
    values = _eight_digits(words[8:][ends] & _LAST_DIGITS[np.minimum(lengths, 8)])
    if len(longer := np.flatnonzero(lengths > 8)):
        values[longer] += 1e8 * _eight_digits(words[ends[longer]] & _LAST_DIGITS[lengths[longer] - 8])
    return values


def _eight_digits(words: np.ndarray[Any, Any]) -> Floats:
    """Each multiplication joins neighbours: digits into pairs, pairs into fours, and fours into one."""
    for bits, kept in ((8, 0x00FF00FF00FF00FF), (16, 0x0000FFFF0000FFFF), (32, 0xFFFFFFFF)):
        words *= np.uint64((10 ** (bits // 8) << bits) + 1)
        words >>= np.uint64(bits)
        words &= np.uint64(kept)
    return words.view(np.int64).astype(np.float64)
