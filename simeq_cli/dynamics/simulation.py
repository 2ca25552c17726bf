"""Solves a model date by date, for one set of coefficients or for many draws together."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from simeq_cli import progress
from simeq_cli.arrays import Flags, Floats, Ints
from simeq_cli.dynamics.blocks import DENSE_LIMIT, match, stages
from simeq_cli.dynamics.forecast_rows import Schedule
from simeq_cli.dynamics.inputs import Inputs
from simeq_cli.dynamics.linear_dynamics import LinearDynamics
from simeq_cli.dynamics.newton import Stage
from simeq_cli.dynamics.relations import Relations
from simeq_cli.messages import _

if TYPE_CHECKING:
    from simeq_cli.dynamics.failures import Explainer

_CELLS = 2_000_000  # of the largest array that one pass works on


class Conditions(NamedTuple):
    """What a solution rests on. Each array has a row for each position."""

    inputs: Inputs
    add_factors: Floats  # positions × relations, added to the right sides
    is_dropped: Flags  # positions × relations
    is_fixed: Flags  # positions × variables: it is not solved for
    fixed: Floats  # positions × variables: its value then

    @classmethod
    def of_data(cls, system: Relations, schedule: Schedule, inputs: Inputs) -> Conditions:
        shape = len(schedule.rows), len(system.relations)
        fixed = inputs.table(system.series)[schedule.rows]
        is_fixed = np.zeros(fixed.shape, dtype=bool)
        is_fixed[:, system.unknown_count :] = True
        return cls(inputs, np.zeros(shape), np.zeros(shape, dtype=bool), is_fixed, fixed)


class Regime(NamedTuple):
    """The relations in force at a date, the variables that they are solved for, and how."""

    relations: Ints
    unknowns: Ints
    stages: list[Stage]


class Simulator:
    """A model under some conditions. A path is an array of positions × variables × draws."""

    def __init__(
        self,
        system: Relations,
        schedule: Schedule,
        conditions: Conditions,
        regimes: dict[bytes, Regime] | None = None,
    ) -> None:
        self.system, self.schedule, self.conditions = system, schedule, conditions
        inputs, rows = conditions.inputs, schedule.rows
        self.history = inputs.table(system.series)
        self._exogenous = np.empty((len(system.arguments.inputs), len(rows)))
        for values, (series, lag) in zip(self._exogenous, system.arguments.inputs.values(), strict=True):
            values[:] = inputs.timeline.lagged(inputs.values(series), lag, rows)
        self._lag_places = np.searchsorted(schedule.lags, system.lagged_table[2])
        self._regimes = {} if regimes is None else regimes
        flags = np.hstack([conditions.is_dropped, conditions.is_fixed])
        self._has_one_regime = bool((flags == flags[0]).all())

    def under(self, conditions: Conditions) -> Simulator:
        """The same model on the same rows, without ordering its relations again."""
        return Simulator(self.system, self.schedule, conditions, self._regimes)

    @property
    def is_plainly_linear(self) -> bool:
        """Whether one matrix solves it at every date."""
        system, conditions = self.system, self.conditions
        has_controls = len(system.series) > system.unknown_count
        return system.is_linear and not has_controls and not conditions.is_fixed.any()

    def dynamics(self, coefficients: Floats) -> LinearDynamics:
        return LinearDynamics(
            self.system, coefficients, lambda scalar: self.conditions.inputs.values(scalar)[0]
        )

    def solve(
        self,
        coefficients: Floats,
        disturbances: Floats | None = None,
        start: Floats | None = None,
        *,
        strict: bool = True,
    ) -> Floats:
        """The path. Where there is no solution, a `strict` call raises an error, and any other gives NaN.

        `coefficients` is coefficients × draws, or has one column for all the draws. `disturbances` is
        positions × equations × draws. `start`, positions × variables, is where the search starts.
        """
        draws = max(coefficients.shape[1], 1 if disturbances is None else disturbances.shape[2])
        if (
            draws == 1
            and disturbances is None
            and start is not None
            and self._is_solved_by(start, coefficients)
        ):
            return start[:, :, None].copy()
        path = np.zeros((*self.conditions.fixed.shape, draws))
        has_one_matrix = self.is_plainly_linear and coefficients.shape[1] == 1
        if has_one_matrix and self._solve_linear(path, coefficients, disturbances):
            return path
        coefficients = np.broadcast_to(coefficients, (len(coefficients), draws))
        for done, wave in enumerate(self.schedule.waves):
            progress.advance(_("solving"), done, len(self.schedule.waves))
            for regime, alike in self.by_regime(wave):
                for positions, some in self._batches(alike, draws, regime):
                    arguments = self.arguments(positions, path[:, :, some], coefficients[:, some])
                    shocks = None if disturbances is None else disturbances[:, :, some]
                    add_factors = self._add_factors(positions, shocks, arguments.shape[1])
                    guesses = self._guesses(positions, path[:, :, some], start, done)
                    solved = self._solve_points(regime, positions, arguments, add_factors, guesses, strict)
                    path[positions, :, some] = solved.reshape(len(solved), len(positions), -1).swapaxes(0, 1)
        return path

    def arguments(self, positions: Ints, path: Floats, coefficients: Floats) -> Floats:
        """Arguments × points, where a point is one of the positions in one of the draws of `path`."""
        system, schedule = self.system, self.schedule
        numbers, variables, lags = system.lagged_table
        arguments = np.empty((system.arguments.size, len(positions), path.shape[2]))
        arguments[0] = 1
        arguments[system.arguments.current] = path[positions].swapaxes(0, 1)
        is_solved = schedule.is_solved[positions][:, self._lag_places].T
        sources = np.where(is_solved, positions - lags[:, None], 0)
        filed = self.history[schedule.earlier[positions][:, self._lag_places].T, variables[:, None]]
        arguments[numbers] = np.where(
            is_solved[..., None], path[sources, variables[:, None]], filed[..., None]
        )
        arguments[list(system.arguments.inputs)] = self._exogenous[:, positions, None]
        arguments[list(system.arguments.coefficients)] = coefficients[
            list(system.arguments.coefficients.values()), None
        ]
        return arguments.reshape(len(arguments), -1)

    def residuals(self, path: Floats, coefficients: Floats) -> Floats:
        """Positions × relations: each left side less its right, along a path of one draw."""
        height = max(1, _CELLS // self.system.tape.size)
        found = np.empty((len(path), len(self.system.relations)))
        for first in range(0, len(path), height):
            positions = np.arange(first, min(first + height, len(path)))
            found[positions] = self.system.tape.results(self.arguments(positions, path, coefficients)).T
        return found

    def by_regime(self, positions: Ints) -> Iterator[tuple[Regime, Ints]]:
        """The positions in groups that have the same relations and unknowns."""
        if self._has_one_regime or len(positions) == 1:
            yield self._regime(int(positions[0])), positions
            return
        flags = np.hstack([self.conditions.is_dropped[positions], self.conditions.is_fixed[positions]])
        groups = np.unique(flags, axis=0, return_inverse=True)[1].ravel()
        for group in range(groups.max() + 1):
            alike = positions[groups == group]
            yield self._regime(int(alike[0])), alike

    def _is_solved_by(self, values: Floats, coefficients: Floats) -> bool:
        """Whether these values satisfy every relation exactly, as the data do under their own add-factors."""
        conditions = self.conditions
        if conditions.is_fixed[:, : self.system.unknown_count].any() or np.isnan(values).any():
            return False
        is_as_given = (values == conditions.fixed)[conditions.is_fixed].all()
        return bool(
            is_as_given and (self.residuals(values[:, :, None], coefficients) == conditions.add_factors).all()
        )

    def _regime(self, position: int) -> Regime:
        is_dropped, is_fixed = self.conditions.is_dropped[position], self.conditions.is_fixed[position]
        key = is_dropped.tobytes() + is_fixed.tobytes()
        if key not in self._regimes:
            relations, unknowns = np.flatnonzero(~is_dropped), np.flatnonzero(~is_fixed)
            matching = match(self.system, relations.tolist(), set(unknowns.tolist()))
            if not matching.is_complete:
                raise self._explainer(position).impossible_request()
            ordered = [Stage(self.system, blocks) for blocks in stages(self.system, matching)]
            self._regimes[key] = Regime(relations, unknowns, ordered)
        return self._regimes[key]

    def _explainer(self, position: int) -> Explainer:
        from simeq_cli.dynamics.failures import Explainer

        inputs, is_fixed = self.conditions.inputs, self.conditions.is_fixed[position]
        is_dropped = self.conditions.is_dropped[position]
        row, is_dynamic = (
            int(self.schedule.rows[position]),
            bool(self.schedule.forecast_rows.dynamic[position]),
        )
        return Explainer(self.system, inputs, row, is_dynamic, is_fixed, is_dropped)

    def _batches(self, positions: Ints, draws: int, regime: Regime) -> Iterator[tuple[Ints, slice]]:
        cells = [max(stage.tape.size, min(len(stage.unknowns), DENSE_LIMIT) ** 2) for stage in regime.stages]
        points = max(1, _CELLS // max(self.system.arguments.size, *cells))
        height = max(1, points // draws)
        for first in range(0, len(positions), height):
            for draw in range(0, draws, points):
                yield positions[first : first + height], slice(draw, draw + points)

    def _add_factors(self, positions: Ints, disturbances: Floats | None, points: int) -> Floats:
        """Relations × points."""
        add_factors = np.repeat(self.conditions.add_factors[positions].T, points // len(positions), axis=1)
        if disturbances is not None:
            add_factors[: disturbances.shape[1]] += disturbances[positions].swapaxes(0, 1).reshape(-1, points)
        return add_factors

    def _guesses(self, positions: Ints, path: Floats, start: Floats | None, age: int) -> list[Floats]:
        """Starting values to try in turn, variables × points: `start`, the period before, and the data."""
        draws, tables = path.shape[2], [self.history[self.schedule.rows[positions]]]
        if not age:
            tables.insert(0, self.history[self.schedule.previous[positions]])
        guesses = [np.repeat(table.T, draws, axis=1) for table in tables]
        if age:
            guesses.insert(0, path[positions - 1].swapaxes(0, 1).reshape(path.shape[1], -1))
        if start is not None:
            guesses.insert(0, np.repeat(start[positions].T, draws, axis=1))
        known = np.ones(guesses[0].shape)
        for number in reversed(range(len(guesses))):
            known = guesses[number] = np.where(np.isfinite(guesses[number]), guesses[number], known)
        return guesses

    def _solve_points(
        self,
        regime: Regime,
        positions: Ints,
        arguments: Floats,
        add_factors: Floats,
        guesses: list[Floats],
        strict: bool,
    ) -> Floats:
        """Variables × points."""
        current = arguments[self.system.arguments.current]
        current[:] = np.repeat(
            self.conditions.fixed[positions].T, arguments.shape[1] // len(positions), axis=1
        )
        for stage in regime.stages:
            current[stage.unknowns] = guesses[0][stage.unknowns]
            solved, failure = stage.solve(arguments, add_factors[stage.relations])
            if failure is not None:
                _try_again(stage, arguments, add_factors[stage.relations], guesses, solved)
            if failure is not None and strict and np.isnan(solved).any():
                point = int(np.argmax(np.isnan(solved[0])))
                again = stage.solve(arguments[:, [point]], add_factors[stage.relations][:, [point]])[1]
                raise self._explainer(int(positions[point])).failure(stage, again or failure)
            current[stage.unknowns] = solved
        return current

    def _solve_linear(self, path: Floats, coefficients: Floats, disturbances: Floats | None) -> bool:
        """Fill `path`, which holds zeros, without iterating. False if a value that it needs is missing."""
        gaps = self.conditions.add_factors - self.residuals(path[:, :, :1], coefficients)
        if np.isnan(gaps).any():
            return False
        dynamics = self.dynamics(coefficients[:, 0])
        path += (gaps @ dynamics.inverse.T)[:, :, None]
        if disturbances is not None:
            path += dynamics.inverse[:, : disturbances.shape[1]] @ disturbances
        variables, lags = self.system.lagged_table[1:]
        with np.errstate(over="ignore", invalid="ignore"):
            for done, wave in enumerate(self.schedule.waves[1:]):
                progress.advance(_("solving"), done, len(self.schedule.waves))
                is_solved = self.schedule.is_solved[wave][:, self._lag_places]
                earlier = path[np.where(is_solved, wave[:, None] - lags, 0), variables]
                path[wave] += dynamics.carried @ np.where(is_solved[..., None], earlier, 0)
        return True


def _try_again(
    stage: Stage, arguments: Floats, add_factors: Floats, guesses: list[Floats], solved: Floats
) -> None:
    """Fill in `solved` from other starting values, where the first lay outside a function's domain, say."""
    is_given = np.ones(len(arguments), dtype=bool)
    is_given[stage.own_arguments] = False
    needed = stage.tape.entry_arguments[is_given[stage.tape.entry_arguments]]
    first = guesses[0]
    for guess in (*guesses[1:], 2 * first, 10 * first, first / 10, np.ones(first.shape)):
        points = np.flatnonzero(np.isnan(solved[0]) & np.isfinite(arguments[needed]).all(axis=0))
        if not len(points):
            return
        trial = arguments[:, points]
        trial[stage.own_arguments] = guess[stage.unknowns][:, points]
        solved[:, points] = stage.solve(trial, add_factors[:, points])[0]
