"""The sample's triangular factor R, which stands in for the data, and the way back to its rows."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from simeq_cli import linalg, progress
from simeq_cli.arrays import Floats, Ints
from simeq_cli.data.timeline import Timeline
from simeq_cli.errors import SimeqError
from simeq_cli.readers.threads import mapped_ahead

_BLOCK_CELLS = 32_000  # a block that stays in the processor's cache
_STRETCH_CELLS = 800_000  # one thread's task; fixed, so that rounding does not depend on the processors


class Rows(NamedTuple):
    columns: Sequence[Floats]  # whole columns of the table, one for each variable
    positions: Ints  # the rows in the sample, in date order
    timeline: Timeline
    dropped: int  # for missing values


class Sample:
    """Every variable as a short vector, with the same inner products as its column of data.

    Where there is a constant it comes first, so that only the first coordinate holds the means.
    """

    def __init__(
        self, names: Sequence[str], factor: Floats, nobs: int, rows: Rows | str, absorbed: int = 0
    ) -> None:
        self.names = tuple(names)
        self.factor = factor
        self.nobs = nobs
        self.absorbed = absorbed  # 1 if the data are deviations from their means
        self._rows = rows  # or the name of the table of cross-products that has none
        self._position = {name: number for number, name in enumerate(names)}
        self._shift = np.zeros(len(names))
        self._shifted_factor = factor

    @classmethod
    def of_rows(cls, names: Sequence[str], rows: Rows) -> Sample:
        """One Householder QR, block by block. `names` starts with the constant."""
        width = len(names)
        sample = cls(names, np.zeros((0, width)), len(rows.positions), rows)
        # Taking a round number near its mean from each column is exact or nearly so, and keeps the
        # large common part of trending series out of the rounding errors.
        spaced = rows.positions[:: max(1, sample.nobs // 256)]
        mantissas, exponents = np.frexp([0.0, *(column[spaced].mean() for column in rows.columns[1:])])
        sample._shift = np.ldexp(np.round(mantissas * 2**20), exponents - 20)
        height = _block_height(width)
        stretches = sample._parts(height * max(1, _STRETCH_CELLS // (height * width)))
        triangles = (mapped_ahead if len(stretches) > 1 else map)(sample._triangle, stretches)
        factor: Floats = np.zeros((width, width))
        for stretch, triangle in zip(stretches, triangles, strict=True):
            factor = linalg.triangle(np.vstack([factor, triangle])) if stretch.start else triangle
            progress.advance("factoring the sample", stretch.stop, sample.nobs)
        sample._shifted_factor = factor
        sample.factor = factor + np.outer(factor[:, 0], sample._shift)
        return sample

    @property
    def rows(self) -> Rows | None:
        return self._rows if isinstance(self._rows, Rows) else None

    def need_rows(self, purpose: str) -> Rows:
        if isinstance(self._rows, str):
            raise SimeqError(f"{purpose} needs rows of data, and {self._rows} holds only cross-products")
        return self._rows

    def vectors(self, names: Sequence[str]) -> Floats:
        return self.factor[:, [self._position[name] for name in names]]

    def combination(self, weights: Mapping[str, Fraction]) -> Floats:
        total: Floats = self.vectors(list(weights)) @ np.array([float(weight) for weight in weights.values()])
        return total

    def row_blocks(self, vectors: Floats, overlap: int = 0) -> Iterator[tuple[slice, Floats]]:
        """The vectors as columns of data, block by block, each after up to `overlap` earlier rows."""
        kept, solver = self._way_back
        weights = np.zeros((len(self.names), vectors.shape[1]))
        weights[kept] = solver @ vectors
        height = max(2 * _BLOCK_CELLS // max(weights.shape), 8 * len(weights), 4 * overlap, 256)
        for part in self._parts(height):
            progress.advance("going through the rows", part.stop, self.nobs)
            block = self._block(slice(max(part.start - overlap, 0), part.stop))
            yield part, (weights.T @ block.T).T  # each column in one piece, which is how they are used

    def as_rows(self, vectors: Floats) -> Floats:
        found = np.empty((self.nobs, vectors.shape[1]))
        for part, block in self.row_blocks(vectors):
            found[part] = block
        return found

    def products(self, vectors: Floats, columns: Floats) -> Floats:
        """The inner products of some vectors with columns that are not among the variables."""
        total = np.zeros((vectors.shape[1], columns.shape[1]))
        for part, block in self.row_blocks(vectors):
            total += block.T @ columns[part]
        return total

    @cached_property
    def clock(self) -> Ints:
        """A rising number for each row, whose differences are periods. Units of a panel lie far apart."""
        _, index, timeline, _ = self.need_rows("a test over time")
        timeline.source_rows(1)  # refuses dates that give no order
        if timeline.kind == "undated":
            return np.arange(self.nobs)
        return timeline.periods[index] + (0 if timeline.units is None else timeline.units[index] * 2**32)

    @cached_property
    def _way_back(self) -> tuple[list[int], Floats]:
        kept = linalg.independent_columns(self._shifted_factor)[0]
        basis, upper = np.linalg.qr(self._shifted_factor[:, kept])
        return kept, np.linalg.solve(upper, basis.T)

    def _triangle(self, stretch: slice) -> Floats:
        # A thread has error settings of its own. Values too large are found afterwards, in the factor.
        with np.errstate(over="ignore", invalid="ignore"):
            rows, width = self._block(stretch), len(self.names)
            height = _block_height(width)
            if len(rows) < 2 * height:
                return linalg.triangle(rows)
            # NumPy lets go of the interpreter for a large stack of matrices, but not for one matrix.
            whole = len(rows) - len(rows) % height
            triangles = np.linalg.qr(rows[:whole].reshape(-1, height, width), mode="r")
            return linalg.triangle(np.vstack([*triangles, rows[whole:]]))

    def _parts(self, size: int) -> list[slice]:
        return [slice(start, min(start + size, self.nobs)) for start in range(0, self.nobs, size)]

    def _block(self, part: slice) -> Floats:
        """Some rows of the shifted columns."""
        columns, index, _, _ = self.need_rows("this")
        chosen = index[part]
        is_run = bool((chosen[1:] - chosen[:-1] == 1).all())
        taken = slice(chosen[0], chosen[-1] + 1) if is_run else chosen
        block = np.empty((len(columns), len(chosen)))
        for row, column, shift in zip(block, columns, self._shift.tolist(), strict=True):
            np.subtract(column[taken], shift, out=row)
        return block.T


def _block_height(width: int) -> int:
    return max(_BLOCK_CELLS // width, 8 * width)
