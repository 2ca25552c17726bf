"""Generates a model's sample anew from other disturbances, for Monte Carlo studies and the bootstrap."""

from __future__ import annotations

import numpy as np

from simeq_cli.arrays import Floats, Ints
from simeq_cli.data.dataset import Dataset
from simeq_cli.dynamics.blocks import check_complete
from simeq_cli.dynamics.forecast_rows import ForecastRows, Schedule
from simeq_cli.dynamics.inputs import Inputs
from simeq_cli.dynamics.relations import Relations
from simeq_cli.dynamics.simulation import Conditions, Simulator
from simeq_cli.expressions.series import Dating
from simeq_cli.expressions.tape import Tape
from simeq_cli.messages import _
from simeq_cli.model.resolver import Model


class Replicator:
    """The dynamic solution of a model, linear or not, over the `rows` of its sample, in date order.

    The exogenous data stay as they are, and so do the lags that reach before the sample or into a gap.
    """

    def __init__(self, model: Model, coefficients: Floats, data: Dataset, dating: Dating, rows: Ints) -> None:
        model.check_no_leads(_("a simulation"))
        self.names = model.variables
        system = Relations(model, observed=[model.specification.series[name] for name in self.names])
        check_complete(system)
        self._variables = Tape(system.observations)
        schedule = Schedule(ForecastRows.of(rows, dynamic=True), system.lags, dating.timeline)
        inputs = Inputs(data, dating.timeline, model.roles)
        self._simulator = Simulator(system, schedule, Conditions.of_data(system, schedule, inputs))
        self._coefficients = coefficients[:, None]

    def values(self, disturbances: Floats) -> Floats:
        """Draws × rows × `names`, from draws × rows × equations. A draw that has no solution holds NaN.

        Under AR errors, the disturbances are the innovations.
        """
        draws, rows = disturbances.shape[:2]
        path = self._simulator.solve(self._coefficients, disturbances.transpose(1, 2, 0), strict=False)
        found = np.empty((draws, rows, len(self.names)))
        for draw in range(draws):
            arguments = self._simulator.arguments(
                np.arange(rows), path[:, :, draw : draw + 1], self._coefficients
            )
            found[draw] = self._variables.results(arguments).T
        return found
