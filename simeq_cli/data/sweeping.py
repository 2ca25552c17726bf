"""Sweeps fixed effects out of variables, which leaves their residuals on every factor's dummies.

The factor with the most levels is taken out exactly, by its groups' means. The other factors' effects
solve the normal equations that are left, by conjugate gradients (Gaure, 2013; Correia, 2017). Those
equations need only the factors' cross-tabulations, so no step of the iteration goes through the rows.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import accumulate
from typing import Any

import numpy as np

from simeq_cli import linalg, progress
from simeq_cli.arrays import Floats
from simeq_cli.data.factors import Factor
from simeq_cli.errors import SimeqError
from simeq_cli.messages import Message, _

_DENSE_CELLS = 2_000_000  # a larger cross-tabulation is kept as a sparse matrix
_MOST_STEPS = 100_000


def sweep(columns: Floats, factors: Sequence[Factor], weights: Floats | None) -> None:
    """Replace each row of `columns`, variables × T, by its residuals under weighted least squares.

    A variable of which the effects leave only rounding error becomes exactly zero.
    """
    largest, *others = sorted(factors, key=lambda factor: -factor.levels)
    sizes = _sums(largest, weights)
    lengths, spreads = np.zeros((2, len(columns)))
    for number, column in enumerate(columns):
        lengths[number] = _length(column, weights)
        column -= column.mean()
        spreads[number] = _length(column, weights)
        column -= (_sums(largest, weights, column) / sizes)[largest.codes]
    if others:
        _sweep_others(columns, largest, others, weights, spreads)
    for column, length, spread in zip(columns, lengths, spreads, strict=True):
        if _length(column, weights) <= max(linalg.SWEPT_RANK * spread, linalg.RANK * length):
            column[:] = 0


def _sweep_others(
    columns: Floats, largest: Factor, others: Sequence[Factor], weights: Floats | None, spreads: Floats
) -> None:
    equations = _NormalEquations(largest, others, weights)
    sums = [np.concatenate([_sums(factor, weights, column) for factor in others]) for column in columns]
    effects = equations.solve(np.column_stack(sums), linalg.SWEPT * spreads)
    ends = list(accumulate(factor.levels for factor in others))
    for column, effect, means in zip(columns, effects.T, equations.group_means(effects).T, strict=True):
        column += means[largest.codes]
        for factor, own in zip(others, np.split(effect, ends[:-1]), strict=True):
            column -= own[factor.codes]


class _NormalEquations:
    """D'M D a = b, where D holds the dummies of the `others`, and M takes out the means of `largest`."""

    def __init__(self, largest: Factor, others: Sequence[Factor], weights: Floats | None) -> None:
        self._sizes = _sums(largest, weights)[:, None]
        self._diagonal = np.concatenate([_sums(factor, weights) for factor in others])[:, None]
        self._across = _cross_table([largest], others, weights)
        self._among = _cross_table(others, others, weights) if len(others) > 1 else None

    def group_means(self, effects: Floats) -> Floats:
        """The mean of D a in each group of the largest factor, for each column a of `effects`."""
        means: Floats = self._across @ effects / self._sizes
        return means

    def solve(self, sums: Floats, tolerances: Floats) -> Floats:
        """A solution for each column of `sums`, by conjugate gradients with Jacobi's preconditioner."""
        effects, gaps = np.zeros_like(sums), sums.copy()
        directions = gaps / self._diagonal
        errors = (gaps * directions).sum(axis=0)
        for step in range(_MOST_STEPS):
            # The equations are singular, so a step past convergence would only magnify rounding errors.
            going = np.flatnonzero(errors > tolerances**2)
            if not len(going):
                return effects
            progress.advance(_("absorbing the effects"), step)
            direction = directions[:, going]
            image = self._times(direction)
            length = errors[going] / (direction * image).sum(axis=0)
            effects[:, going] += length * direction
            gaps[:, going] -= length * image
            steepest = gaps[:, going] / self._diagonal
            error = (gaps[:, going] * steepest).sum(axis=0)
            directions[:, going] = steepest + error / errors[going] * direction
            errors[going] = error
        raise SimeqError(
            Message(
                "absorb-diverged", "the fixed effects were not found in {steps} steps", steps=_MOST_STEPS
            ),
            hint=_("the factors' groups may be too thinly connected; absorb fewer of them"),
        )

    def _times(self, effects: Floats) -> Floats:
        whole = self._diagonal * effects if self._among is None else self._among @ effects
        image: Floats = whole - self._across.T @ self.group_means(effects)
        return image


def _cross_table(down: Sequence[Factor], across: Sequence[Factor], weights: Floats | None) -> Any:
    """The weight of the rows in each pair of groups, as an array or a sparse matrix."""
    height, width = (sum(factor.levels for factor in side) for side in (down, across))
    if height * width <= _DENSE_CELLS:
        return np.block([[_dense_counts(first, second, weights) for second in across] for first in down])
    from scipy import sparse

    values = np.ones(len(down[0].codes)) if weights is None else weights
    blocks = [
        [sparse.coo_array((values, (first.codes, second.codes))) for second in across] for first in down
    ]
    return sparse.bmat(blocks, format="csr")


def _dense_counts(first: Factor, second: Factor, weights: Floats | None) -> Floats:
    counts = np.bincount(first.codes * second.levels + second.codes, weights, first.levels * second.levels)
    return counts.astype(float).reshape(first.levels, second.levels)


def _sums(factor: Factor, weights: Floats | None, column: Floats | None = None) -> Floats:
    """Each group's weighted sum of `column`; without one, its total weight."""
    terms = weights
    if column is not None:
        terms = column if weights is None else weights * column
    return np.bincount(factor.codes, terms, factor.levels).astype(float)


def _length(column: Floats, weights: Floats | None) -> float:
    return float(np.sqrt(column @ (column if weights is None else weights * column)))
