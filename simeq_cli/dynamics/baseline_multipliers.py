"""The multipliers of a non-linear model: the exact derivatives of a path in its exogenous variables."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from simeq_cli import progress
from simeq_cli.arrays import Floats
from simeq_cli.dynamics.linearisation import tangent
from simeq_cli.dynamics.simulation import Simulator
from simeq_cli.messages import _

_STEP = 1e-4  # in standard errors, for the central differences of the delta method
_ROUNDING = 1e-14  # an effect that is this share of the variable's largest is only rounding error
_CELLS = 4_000_000  # of the arrays for one batch of coefficients


class BaselineMultipliers:
    """Of some `variables` in some `controls`, both by number, along the one run that `simulator` solves.

    Their arrays are 2 × controls × horizons × variables: the interim multipliers, then the cumulative ones.
    With `percent`, they are percentages of the path.
    """

    def __init__(
        self,
        simulator: Simulator,
        coefficients: Floats,
        controls: Sequence[int],
        variables: Sequence[int],
        percent: bool,
    ) -> None:
        self._simulator, self._coefficients, self._percent = simulator, coefficients, percent
        self._controls, self._variables = np.array(controls, dtype=np.int64), list(variables)
        self._path = simulator.solve(coefficients)
        self.estimates = self._along(self._path, coefficients)[0]

    def at(self, coefficients: Floats) -> Floats:
        """The multipliers for each column of `coefficients`, along its own baseline, on a new first axis."""
        system, found = self._simulator.system, []
        cells = len(system.series) * (system.arguments.size + 2 * len(self._controls) * len(self._path))
        width = max(1, _CELLS // cells)
        for first in range(0, coefficients.shape[1], width):
            progress.advance(_("multipliers"), first, coefficients.shape[1])
            some = coefficients[:, first : first + width]
            found.append(
                self._along(self._simulator.solve(some, start=self._path[:, :, 0], strict=False), some)
            )
        return np.concatenate(found)

    def std_errors(self, root: Floats) -> Floats:
        """By the delta method, where F F' is the coefficients' covariance. The baseline moves with them."""
        above, below = np.split(self.at(self._coefficients + _STEP * np.hstack([root, -root])), 2)
        errors: Floats = np.linalg.norm((above - below) / (2 * _STEP), axis=0)
        return errors

    def _along(self, path: Floats, coefficients: Floats) -> Floats:
        simulator, controls = self._simulator, self._controls
        horizons, count, draws = path.shape
        variables, lags = simulator.system.lagged_table[1:]
        effects = np.zeros((horizons, count, draws, 2 * len(controls)))
        effects[0, controls, :, np.arange(len(controls))] = 1
        effects[:, controls, :, len(controls) + np.arange(len(controls))] = 1
        for step in range(horizons):
            ((regime, positions),) = simulator.by_regime(np.array([step]))
            slopes = tangent(simulator, regime, positions, path, coefficients).arguments
            lagged = effects[np.clip(step - lags, 0, horizons - 1), variables] * (lags <= step)[:, None, None]
            causes = np.concatenate([effects[step], lagged]).swapaxes(0, 1)
            effects[step] += (slopes @ causes).swapaxes(0, 1)
        shown = effects[:, self._variables]
        shown[np.abs(shown) < _ROUNDING * np.abs(shown).max(axis=0)] = 0
        if self._percent:
            sizes = np.abs(path[:, self._variables, :, None])
            shown = 100 * shown / np.where(sizes > 0, sizes, np.nan)
        return shown.transpose(2, 3, 0, 1).reshape(draws, 2, len(controls), horizons, len(self._variables))
