"""A true model with lagged endogenous variables or non-linear relations, which the solver must run."""

from __future__ import annotations

import math

import numpy as np

from simeq_cli.arrays import Floats
from simeq_cli.classroom.true_model import TrueModel, undetermined
from simeq_cli.data.dataset import Dataset
from simeq_cli.dynamics.blocks import block_order
from simeq_cli.dynamics.replication import Replicator
from simeq_cli.errors import OptionError
from simeq_cli.estimators.fitting import FittedSystem
from simeq_cli.expressions.series import Dating
from simeq_cli.messages import Message, _
from simeq_cli.model.resolver import Model


def has_feedback(model: Model) -> bool:
    """Whether a predetermined variable is made from the past of an endogenous one, as under AR errors."""
    series, roles = model.specification.series, model.roles
    return any(0 < roles.delay(series[name]) < math.inf for name in model.predetermined)


class SolvedModel(TrueModel):
    """Solved period by period, from the data's own values before the sample."""

    def __init__(self, model: Model, fitted: FittedSystem, data: Dataset, dating: Dating) -> None:
        sample = fitted.problem.sample
        if sample.effects:
            message = Message(
                "absorb-simulation",
                "--absorb cannot go with the simulation of a model that has lags or is not linear",
            )
            raise OptionError(message, hint=_("write the effects into the equations, with dummify()"))
        supplied = []
        if block_order(model) is None:
            supplied = [name for name in undetermined(model) if name not in model.nonlinear]
        super().__init__(model, fitted, supplied)
        self.is_dynamic = has_feedback(model)
        self._solver = Replicator(self.model, self.coefficients, data, dating, sample.need_rows().positions)
        self._places = [sample.names.index(name) for name in self._solver.names]

    def draw(self, errors: Floats) -> Floats:
        solved = self._solver.values(self._unweighted(errors).swapaxes(1, 2))
        # The sample has a constant, which the model may lack.
        values = np.ones((len(errors), len(self._sample.names), self._sample.nobs))
        values[:, self._places] = solved.swapaxes(1, 2)
        return values
