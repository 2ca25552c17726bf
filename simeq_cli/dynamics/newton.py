"""Newton's method with damping, for one stage of blocks at many points at once.

A point is one date of one draw. The derivatives are exact, and a step is halved until the scaled residuals
shrink: Dennis and Schnabel (1983), Numerical Methods for Unconstrained Optimization and Nonlinear
Equations, section 6.5.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from itertools import groupby
from typing import NamedTuple

import numpy as np

from simeq_cli.arrays import Flags, Floats, Ints
from simeq_cli.dynamics.blocks import DENSE_LIMIT, Block
from simeq_cli.dynamics.relations import Relations
from simeq_cli.expressions.tape import Tape

# A relation holds when changing its arguments by this share of their size could account for its residual.
TOLERANCE = 1e-13
_STALLED = 1e-10  # the same, where rounding errors let no step do better
ITERATIONS = 60
_HALVINGS = 16
_NEAR_ZERO = 1e-3  # of an unknown's starting value: its size counts as no less than this
# A solution must also be close in the units of the starting point. This keeps out the huge values that a
# singular Jacobian gives, beside which any residual looks small.
_PROGRESS = 1e-6


class Evaluation(NamedTuple):
    """A column for each point. `sizes` is Σ |derivative × argument| for each relation."""

    residuals: Floats
    sizes: Floats
    derivatives: Floats

    def at(self, points: Flags | Ints) -> Evaluation:
        return Evaluation(*(figures[:, points] for figures in self))


class Failure(NamedTuple):
    """How the method ended at a point where it found no solution."""

    arguments: Floats  # the last iterate
    residuals: Floats
    sizes: Floats
    outside: Floats | None  # the arguments of the last step at which some relation had no value
    singular: list[int]  # the relations of a block whose Jacobian had no inverse


class _Jacobians(NamedTuple):
    """The blocks of one size, and where each entry of the tape goes in their matrices."""

    rows: slice
    size: int
    entries: Ints
    cells: tuple[Ints, Ints]  # the row among `rows`, and the column in the block

    def solve(self, derivatives: Floats, residuals: Floats) -> Floats:
        """J⁻¹r for each block and point; not finite where J is singular."""
        count, points = self.rows.stop - self.rows.start, residuals.shape[1]
        if self.size == 1:
            return residuals[self.rows] / derivatives[self.entries]
        if self.size > DENSE_LIMIT:
            return self._solve_sparse(derivatives[self.entries], residuals[self.rows])
        matrices = np.zeros((points, count, self.size))
        matrices[:, self.cells[0], self.cells[1]] = derivatives[self.entries].T
        matrices = matrices.reshape(-1, self.size, self.size)
        right = residuals[self.rows].T.reshape(-1, self.size, 1)
        return solve_each(matrices, right).reshape(points, count).T

    def _solve_sparse(self, derivatives: Floats, residuals: Floats) -> Floats:
        from scipy.sparse import csc_array
        from scipy.sparse.linalg import splu

        rows, columns = self.cells[0], self.cells[0] // self.size * self.size + self.cells[1]
        steps = np.full(residuals.shape, np.nan)
        for point in np.flatnonzero(np.isfinite(derivatives).all(axis=0)):
            matrix = csc_array((derivatives[:, point], (rows, columns)), shape=(len(steps), len(steps)))
            with suppress(RuntimeError):  # SuperLU's word for a singular matrix
                steps[:, point] = splu(matrix).solve(residuals[:, point])
        return steps


def solve_each(matrices: Floats, right: Floats) -> Floats:
    """As `np.linalg.solve` on a stack of matrices, with NaN for those that are singular."""
    with suppress(np.linalg.LinAlgError):
        return np.linalg.solve(matrices, right)
    solved = np.full(right.shape, np.nan)
    for number, matrix in enumerate(matrices):
        with suppress(np.linalg.LinAlgError):
            solved[number] = np.linalg.solve(matrix, right[number])
    return solved


class Stage:
    """Blocks that do not depend on one another, with a tape of their relations."""

    def __init__(self, system: Relations, blocks: Sequence[Block]) -> None:
        self._blocks = sorted(blocks, key=lambda block: len(block.unknowns))
        self.relations = np.array([relation for block in self._blocks for relation in block.relations])
        self.unknowns = np.array([unknown for block in self._blocks for unknown in block.unknowns])
        self.tape = Tape([system.relations[relation].program for relation in self.relations])
        self.own_arguments = self.unknowns + system.arguments.current.start
        place = np.full(system.arguments.size, -1)
        place[self.own_arguments] = np.arange(len(self.unknowns))
        rows, columns = self.tape.entry_programs, place[self.tape.entry_arguments]
        self._jacobians, start = [], 0
        for size, group in groupby(len(block.unknowns) for block in self._blocks):
            stop = start + sum(group)
            entries = np.flatnonzero((rows >= start) & (rows < stop) & (columns >= 0))
            cells = rows[entries] - start, (columns[entries] - start) % size
            self._jacobians.append(_Jacobians(slice(start, stop), size, entries, cells))
            start = stop

    def solve(self, arguments: Floats, add_factors: Floats) -> tuple[Floats, Failure | None]:
        """The unknowns × points at which each relation's left side less its right equals its add-factor.

        `arguments` is arguments × points, with starting values for the unknowns; `add_factors` has a row for
        each of `relations`. A point with no solution gets NaN, and the first of them is described.
        """
        with np.errstate(all="ignore"):
            return _Search(self, arguments, add_factors).run()

    def newton_step(self, evaluation: Evaluation) -> Floats:
        residuals, _, derivatives = evaluation
        return -np.concatenate([jacobians.solve(derivatives, residuals) for jacobians in self._jacobians])

    def block_of(self, row: int) -> list[int]:
        return next(block.relations for block in self._blocks if self.relations[row] in block.relations)


class _Search:
    """One run of the method. Points leave it as they converge or fail."""

    def __init__(self, stage: Stage, arguments: Floats, add_factors: Floats) -> None:
        self.stage, self.rows = stage, stage.own_arguments
        self.arguments, self.add_factors = arguments.copy(), add_factors
        self.least_sizes = _NEAR_ZERO * np.abs(arguments[self.rows])
        self.is_stuck = np.zeros(arguments.shape[1], dtype=bool)  # no step, however short, has helped
        self.outside: dict[int, Floats] = {}
        self.failures: dict[int, Failure] = {}

    def run(self) -> tuple[Floats, Failure | None]:
        points = np.arange(self.arguments.shape[1])
        solved = np.full(self.least_sizes.shape, np.nan)
        now = self.evaluate(self.arguments, points)
        allowed = _PROGRESS * (np.abs(now.residuals) + now.sizes).max(axis=0)
        for iteration in range(ITERATIONS + 1):
            misses = np.abs(now.residuals)
            tolerances = np.where(self.is_stuck[points], _STALLED, TOLERANCE)
            holds = ((misses <= tolerances * now.sizes) & (misses <= allowed[points])).all(axis=0)
            holds &= np.isfinite(misses).all(axis=0)
            if holds.any():
                solved[:, points[holds]] = self.arguments[self.rows][:, points[holds]]
                if holds.all():
                    break
                points, now = points[~holds], now.at(~holds)
            step = self.stage.newton_step(now)
            goes_on = np.isfinite(step).all(axis=0) & ~self.is_stuck[points] & (iteration < ITERATIONS)
            if not goes_on.all():
                first = int(np.argmin(goes_on))
                self.note_failure(int(points[first]), now.at(np.array([first])), step[:, first])
                if not goes_on.any():
                    break
                points, now, step = points[goes_on], now.at(goes_on), step[:, goes_on]
            now = self.move(points, now, step)
        return solved, self.failures[min(self.failures)] if self.failures else None

    def evaluate(self, arguments: Floats, points: Ints, values: Floats | None = None) -> Evaluation:
        """`values` are those of the tape's steps, if they are known."""
        tape = self.stage.tape
        values = tape.forward(arguments) if values is None else values
        results, derivatives = tape.results_in(values), tape.backward(values)
        magnitudes = np.abs(arguments)
        magnitudes[self.rows] = np.maximum(magnitudes[self.rows], self.least_sizes[:, points])
        parts = np.abs(derivatives) * magnitudes[tape.entry_arguments]
        parts[~np.isfinite(parts)] = 0
        add_factors = self.add_factors[:, points]
        return Evaluation(
            results - add_factors, tape.sum_by_program(parts) + np.abs(add_factors), derivatives
        )

    def move(self, points: Ints, now: Evaluation, step: Floats) -> Evaluation:
        """Take at each point the longest of the halved steps that helps, and evaluate the relations there."""
        trial = self.arguments[:, points]
        start = trial[self.rows]
        trial[self.rows] = start + step
        values = self.stage.tape.forward(trial)
        residuals = self.stage.tape.results_in(values) - self.add_factors[:, points]
        # After a short step the sizes have hardly changed, so a solution needs no new derivatives.
        if (np.abs(residuals) <= TOLERANCE * now.sizes).all() and (np.abs(step) <= np.abs(start)).all():
            self.arguments[:, points] = trial
            return now._replace(residuals=residuals)
        then = self.evaluate(trial, points, values)
        worse = np.flatnonzero(~_is_better(then, now))
        for _ in range(_HALVINGS):
            if not len(worse):
                break
            for column in worse[~np.isfinite(then.residuals[:, worse]).all(axis=0)][:1]:
                self.outside.setdefault(int(points[column]), trial[:, column].copy())
            step[:, worse] /= 2
            trial[np.ix_(self.rows, worse)] = start[:, worse] + step[:, worse]
            shorter = self.evaluate(trial[:, worse], points[worse])
            for figures, new in zip(then, shorter, strict=True):
                figures[:, worse] = new
            worse = worse[~_is_better(shorter, now.at(worse))]
        self.arguments[:, points] = trial
        self.is_stuck[points[worse]] = True
        return then

    def note_failure(self, point: int, evaluation: Evaluation, step: Floats) -> None:
        residuals, singular = evaluation.residuals[:, 0], []
        if np.isfinite(residuals).all() and not np.isfinite(step).all():
            singular = self.stage.block_of(int(np.argmin(np.isfinite(step))))
        arguments = self.arguments[:, point].copy()
        self.failures[point] = Failure(
            arguments, residuals, evaluation.sizes[:, 0], self.outside.get(point), singular
        )


def _is_better(then: Evaluation, now: Evaluation) -> Flags:
    """At each point, whether the residuals have shrunk, each relative to the size of its relation."""
    scales = np.maximum(then.sizes, now.sizes)
    scales[scales == 0] = 1
    after, before = (np.square(evaluation.residuals / scales).sum(axis=0) for evaluation in (then, now))
    return np.asarray((after < before) | (after <= TOLERANCE**2))
