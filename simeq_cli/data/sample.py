"""The sample's triangular factor R, which stands in for the data, and the way back to its rows."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from simeq_cli import linalg, progress
from simeq_cli.arrays import Flags, Floats, Ints
from simeq_cli.data.factors import Factor, effect_count
from simeq_cli.data.timeline import Timeline
from simeq_cli.errors import SimeqError
from simeq_cli.messages import Message, Words, _
from simeq_cli.readers.threads import mapped_ahead

_BLOCK_CELLS = 32_000  # a block that stays in the processor's cache
_BLOCK_ROWS = 1024  # at most, so that a stretch of a narrow sample has enough blocks to release the GIL
_STRETCH_CELLS = 600_000  # one thread's task; fixed, so that rounding does not depend on the processors
_PASS_CELLS = 250_000  # a block on the way back to the rows


class Rows(NamedTuple):
    """The data as the file and the script give them, before any weights or fixed effects."""

    columns: Sequence[Floats]  # whole columns of the table, one for each variable
    positions: Ints  # the rows in the sample, in date order
    timeline: Timeline
    dropped: int  # for missing values


class RowAttributes(NamedTuple):
    """What the options say of each row of a sample."""

    weights: Floats | None = None
    effects: tuple[Factor, ...] = ()
    clusters: tuple[Factor, ...] = ()

    def of_rows(self, rows: Ints | Flags) -> RowAttributes:
        return RowAttributes(
            None if self.weights is None else self.weights[rows],
            tuple(factor.of_rows(rows) for factor in self.effects),
            tuple(factor.of_rows(rows) for factor in self.clusters),
        )


_PLAIN = RowAttributes()


class Sample:
    """Every variable as a short vector, with the same inner products as its column of data.

    Those columns are the data less any fixed effects, times the square root of any weights. A constant
    comes first, so that only the first coordinate holds the means; once swept out, it comes last.
    """

    def __init__(
        self,
        names: Sequence[str],
        factor: Floats,
        nobs: int,
        rows: Rows | str,
        absorbed: int = 0,
        attributes: RowAttributes = _PLAIN,
    ) -> None:
        self.names = tuple(names)
        self.factor = factor  # coordinates × variables
        self.nobs = nobs
        self.absorbed = absorbed  # the parameters that were swept out: 1 for deviations from the means
        self.attributes = attributes
        self.weights, self.effects, self.clusters = attributes
        self._rows = rows  # or the name of the table of cross-products that has none
        self._position = {name: number for number, name in enumerate(names)}
        self._swept: Floats | None = None  # variables × rows, under fixed effects
        self._shift: Floats = np.zeros(len(names))
        self._shifted_factor = factor

    @classmethod
    def of_rows(cls, names: Sequence[str], rows: Rows, attributes: RowAttributes = _PLAIN) -> Sample:
        """One Householder QR, block by block. `names` starts with the constant, unless there are effects."""
        absorbed = effect_count(attributes.effects) if attributes.effects else 0
        sample = cls(names, np.zeros((0, len(names))), len(rows.positions), rows, absorbed, attributes)
        if attributes.effects:
            from simeq_cli.data.sweeping import sweep

            sample._swept = sample.raw_values().T
            sweep(sample._swept, attributes.effects, attributes.weights)
        else:
            sample._shift = _round_means(rows)
        sample._shifted_factor = sample._factorised()[: sample.nobs]  # any further rows are zero
        sample.factor = sample._shifted_factor + np.outer(sample._shifted_factor[:, 0], sample._shift)
        return sample

    @property
    def rows(self) -> Rows | None:
        return self._rows if isinstance(self._rows, Rows) else None

    def need_rows(self, purpose: Words | None = None) -> Rows:
        """The rows, or a refusal that names what they were wanted for."""
        if isinstance(self._rows, str):
            raise SimeqError(rows_needed(purpose, self._rows))
        return self._rows

    @property
    def effective_nobs(self) -> int:
        """T less the fixed effects beyond a constant. They grow with T, so no divisor may ignore them."""
        return self.nobs - max(self.absorbed - 1, 0)

    @property
    def log_jacobian(self) -> float:
        """What the weights add to each equation's log-likelihood."""
        if self.weights is None:
            return 0.0
        return float(np.log(self.weights).mean()) * self.effective_nobs / 2

    @property
    def rank_tolerance(self) -> float:
        """How near the span of other variables one may lie before it counts as their combination."""
        return linalg.SWEPT_RANK if self.effects else linalg.RANK

    def vectors(self, names: Sequence[str]) -> Floats:
        """Coordinates × names."""
        return self.factor[:, [self._position[name] for name in names]]

    def combination(self, weights: Mapping[str, Fraction]) -> Floats:
        """The vector of a weighted sum of variables."""
        total: Floats = self.vectors(list(weights)) @ np.array([float(weight) for weight in weights.values()])
        return total

    def raw_column(self, name: str) -> Floats:
        """A variable in the sample's rows, before any weights or fixed effects."""
        rows = self.need_rows()
        return rows.columns[self._position[name]][rows.positions]

    def raw_values(self) -> Floats:
        """The same for every variable, as rows × names."""
        values = np.empty((len(self.names), self.nobs))
        for row, name in zip(values, self.names, strict=True):
            row[:] = self.raw_column(name)
        return values.T

    def raw_moments(self, name: str) -> tuple[float, float]:
        """A variable's mean and its sum of squares about that, both weighted, before any fixed effects."""
        values = self.raw_column(name)
        mean = float(np.average(values, weights=self.weights))
        squares = (values - mean) ** 2
        return mean, float(squares.sum() if self.weights is None else squares @ self.weights)

    def row_blocks(self, vectors: Floats, overlap: int = 0) -> Iterator[tuple[slice, Floats]]:
        """The vectors as columns of data, block by block, each after up to `overlap` earlier rows."""
        kept, solver = self._spanning_variables
        weights = np.zeros((len(self.names), vectors.shape[1]))
        weights[kept] = solver @ vectors
        height = max(_PASS_CELLS // max(weights.shape), 8 * len(weights), 4 * overlap, 256)
        for part in self._parts(height):
            progress.advance(_("going through the rows"), part.stop, self.nobs)
            block = self._block(slice(max(part.start - overlap, 0), part.stop))
            yield part, (weights.T @ block.T).T  # each column in one piece, which is how they are used

    def as_rows(self, vectors: Floats) -> Floats:
        """Coordinates × n, as rows × n."""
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
        rows = self.need_rows(_("a test over time"))
        timeline = rows.timeline
        timeline.source_rows(1)  # refuses dates that give no order
        if timeline.kind == "undated":
            return np.arange(self.nobs)
        periods = timeline.periods[rows.positions]
        return periods if timeline.units is None else periods + timeline.units[rows.positions] * 2**32

    @cached_property
    def _spanning_variables(self) -> tuple[list[int], Floats]:
        """Independent variables that span the rest, and the matrix that takes a vector to their weights."""
        kept = linalg.independent_columns(self._shifted_factor)[0]
        basis, upper = np.linalg.qr(self._shifted_factor[:, kept])
        return kept, np.linalg.solve(upper, basis.T)

    def _factorised(self) -> Floats:
        """R of the shifted columns."""
        width = len(self.names)
        height = _block_height(width)
        stretches = self._parts(height * max(1, _STRETCH_CELLS // (height * width)))
        if len(stretches) == 1:
            return self._triangle(stretches[0])
        factor: Floats = np.zeros((0, width))
        for stretch, triangle in zip(stretches, mapped_ahead(self._triangle, stretches), strict=True):
            factor = linalg.triangle(np.vstack([factor, triangle]))
            progress.advance(_("factoring the sample"), stretch.stop, self.nobs)
        return factor

    def _triangle(self, stretch: slice) -> Floats:
        # A thread has error settings of its own. Values too large are found afterwards, in the factor.
        with np.errstate(over="ignore", invalid="ignore"):
            rows, width = self._block(stretch), len(self.names)
            height = _block_height(width)
            if len(rows) < 2 * height:
                return linalg.triangle(rows)
            # NumPy releases the GIL only for a stack of over 500 columns in all, which a stretch has.
            whole = len(rows) - len(rows) % height
            triangles = np.linalg.qr(rows[:whole].reshape(-1, height, width), mode="r")
            return linalg.triangle(np.vstack([*triangles, rows[whole:]]))

    def _parts(self, size: int) -> list[slice]:
        return [slice(start, min(start + size, self.nobs)) for start in range(0, self.nobs, size)]

    def _block(self, part: slice) -> Floats:
        """Some rows of the columns that were factored."""
        block = self._shifted(part) if self._swept is None else self._swept[:, part]
        if self.weights is not None:
            block = block * np.sqrt(self.weights[part])
        return block.T

    def _shifted(self, part: slice) -> Floats:
        rows = self.need_rows()
        chosen = rows.positions[part]
        is_run = bool((chosen[1:] - chosen[:-1] == 1).all())
        taken = slice(chosen[0], chosen[-1] + 1) if is_run else chosen
        block = np.empty((len(rows.columns), len(chosen)))
        for row, column, shift in zip(block, rows.columns, self._shift.tolist(), strict=True):
            np.subtract(column[taken], shift, out=row)
        return block


def rows_needed(purpose: Words | None, source: str) -> Message:
    """Why a table of cross-products will not do."""
    if purpose is None:
        return Message(
            "needs-rows", "it needs rows of data, and {source} holds only cross-products", source=source
        )
    return Message(
        "needs-rows",
        "{purpose} needs rows of data, and {source} holds only cross-products",
        purpose=purpose,
        source=source,
    )


def _round_means(rows: Rows) -> Floats:
    """A round number near the mean of each column but the constant.

    Subtracting it is exact or nearly so, and keeps the large common part of trending series out of the
    rounding errors.
    """
    spaced = rows.positions[:: max(1, len(rows.positions) // 256)]
    mantissas, exponents = np.frexp([0.0, *(column[spaced].mean() for column in rows.columns[1:])])
    shifts: Floats = np.ldexp(np.round(mantissas * 2**20), exponents - 20)
    return shifts


def _block_height(width: int) -> int:
    return max(min(_BLOCK_CELLS // width, _BLOCK_ROWS), 8 * width)
