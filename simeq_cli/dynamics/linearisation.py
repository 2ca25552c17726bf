"""A model's derivatives along a path, and the forecast errors that follow from them."""

from __future__ import annotations

from collections import deque
from typing import NamedTuple

import numpy as np

from simeq_cli.arrays import Floats, Ints
from simeq_cli.dynamics.newton import solve_each
from simeq_cli.dynamics.simulation import Regime, Simulator

_CELLS = 2_000_000  # of the Jacobians that are held at once


class Tangent(NamedTuple):
    """How the solution at some points moves. Both arrays are points × variables × causes.

    A variable that is fixed does not move.
    """

    shocks: Floats  # with the right side of each equation
    arguments: Floats  # with the current value of each fixed variable, and then with each lagged argument


def tangent(
    simulator: Simulator, regime: Regime, positions: Ints, path: Floats, coefficients: Floats
) -> Tangent:
    """By the implicit function theorem, at these positions in each draw of `path`."""
    system, tape = simulator.system, simulator.system.tape
    derivatives = tape.differentiate(simulator.arguments(positions, path, coefficients))[1]
    variables, equations = len(system.series), len(system.model.equations)
    columns = np.full(system.arguments.size, -1)
    causes = [*range(1, variables + 1), *system.arguments.lagged]
    columns[causes] = np.arange(len(causes))
    entries = np.flatnonzero(columns[tape.entry_arguments] >= 0)
    jacobian = np.zeros((derivatives.shape[1], len(system.relations), len(causes) + equations))
    jacobian[:, tape.entry_programs[entries], columns[tape.entry_arguments[entries]]] = derivatives[entries].T
    jacobian[:, np.arange(equations), len(causes) + np.arange(equations)] = -1
    jacobian = jacobian[:, regime.relations]
    effects = np.zeros((len(jacobian), variables, jacobian.shape[2]))
    effects[:, regime.unknowns] = -solve_each(jacobian[:, :, regime.unknowns], jacobian)
    return Tangent(effects[:, :, len(causes) :], effects[:, :, : len(causes)])


def forecast_errors(simulator: Simulator, path: Floats, coefficients: Floats, error_root: Floats) -> Floats:
    """Positions × variables: the standard errors that the disturbances give, to first order.

    `error_root` is F, where F F' is their covariance. For a linear model the errors are exact: those of its
    moving-average form (Lütkepohl 2005, New Introduction to Multiple Time Series Analysis, section 2.2.2).
    """
    schedule, system = simulator.schedule, simulator.system
    errors = np.empty(path.shape[:2])
    constant = None
    if simulator.is_plainly_linear:
        dynamics = simulator.dynamics(coefficients[:, 0])
        constant = dynamics.inverse[None, :, : len(error_root)], dynamics.carried[None]
    static_rows = np.add.reduceat(~schedule.forecast_rows.dynamic, schedule.run_starts, dtype=np.int64)
    kinds, groups = np.unique([schedule.run_lengths, static_rows], axis=1, return_inverse=True)
    most = max(1, _CELLS // (len(system.series) * system.arguments.size))
    for group, length in enumerate(kinds[0].tolist()):
        starts = schedule.run_starts[groups.ravel() == group]
        for some in [starts] if constant else np.array_split(starts, len(starts) // most + 1):
            run = _Run(simulator, path, coefficients, error_root, constant)
            with np.errstate(over="ignore", invalid="ignore"):
                for age in range(length if len(some) else 0):
                    errors[some + age] = run.advance(some + age)
    return errors


class _Run:
    """Runs of the same length, with each recent solution's loadings on the disturbances so far."""

    def __init__(
        self,
        simulator: Simulator,
        path: Floats,
        coefficients: Floats,
        error_root: Floats,
        constant: tuple[Floats, Floats] | None,
    ) -> None:
        self._simulator, self._path, self._coefficients = simulator, path, coefficients
        self._error_root, self._constant = error_root, constant
        self._depth = max([0, *simulator.system.lags])
        self._recent: Floats | None = None  # runs × lags × variables × shocks, the newest first
        self._latest: deque[Floats] = deque(maxlen=self._depth + 2)

    def advance(self, positions: Ints) -> Floats:
        """Runs × variables: the errors at the next position of each run."""
        if self._has_settled(int(positions[0])):
            return self._latest[-1]
        shocks, carried = self._constant or self._tangent(positions)
        loadings = shocks @ self._error_root
        if self._recent is not None:
            _, variables, lags = self._simulator.system.lagged_table
            used = (
                (lags > 0)
                & (lags <= self._recent.shape[1])
                & self._simulator.schedule.forecast_rows.dynamic[positions[0]]
            )
            inherited = carried[:, :, used] @ self._recent[:, lags[used] - 1, variables[used]]
            loadings = np.concatenate([inherited, loadings], axis=2)
        self._remember(loadings)
        self._latest.append(np.sqrt(np.square(loadings).sum(axis=2)))
        return self._latest[-1]

    def _has_settled(self, position: int) -> bool:
        """Whether the errors of a linear model have reached their limit."""
        is_dynamic = self._simulator.schedule.forecast_rows.dynamic[max(position - self._depth - 2, 0)]
        if self._constant is None or not is_dynamic or len(self._latest) != self._latest.maxlen:
            return False
        return bool((np.abs(self._latest[-1] - self._latest[0]) <= 1e-15 * self._latest[-1]).all())

    def _tangent(self, positions: Ints) -> tuple[Floats, Floats]:
        system = self._simulator.system
        shocks = np.empty((len(positions), len(system.series), len(self._error_root)))
        carried = np.empty((len(positions), len(system.series), len(system.arguments.lagged)))
        for regime, alike in self._simulator.by_regime(positions):
            found = tangent(self._simulator, regime, alike, self._path, self._coefficients)
            places = np.searchsorted(positions, alike)
            shocks[places], carried[places] = found.shocks, found.arguments[:, :, len(system.series) :]
        return shocks, carried

    def _remember(self, loadings: Floats) -> None:
        if not self._depth:
            return
        kept = 0 if self._recent is None else min(self._recent.shape[1], self._depth - 1)
        recent = np.zeros((len(loadings), kept + 1, *loadings.shape[1:]))
        recent[:, 0] = loadings
        if self._recent is not None:
            recent[:, 1:, :, : self._recent.shape[3]] = self._recent[:, :kept]
        runs, lags, variables, width = recent.shape
        if width > max(2 * lags * variables, 64):
            # Only the loadings' inner products matter, and a triangle has the same in fewer columns.
            triangle = np.linalg.qr(recent.reshape(runs, -1, width).swapaxes(1, 2), mode="r")
            recent = np.swapaxes(triangle, 1, 2).reshape(runs, lags, variables, -1)
        self._recent = recent
