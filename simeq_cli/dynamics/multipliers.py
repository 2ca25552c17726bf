"""The response of the endogenous variables to a unit change in an exogenous one, over time."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from types import MappingProxyType
from typing import NamedTuple

import numpy as np

from simeq_cli import linalg, progress
from simeq_cli.arrays import Floats
from simeq_cli.dynamics.linear_dynamics import LinearDynamics
from simeq_cli.errors import Diagnostic
from simeq_cli.inference.results import Estimate
from simeq_cli.messages import _
from simeq_cli.notebook import displayed

Impulse = Mapping[int, Floats]  # by lag, the weight of an exogenous variable in each of the model's inputs


class Response(NamedTuple):
    """Horizons × endogenous variables; for the long run, one figure for each variable."""

    estimates: Floats
    std_errors: Floats

    def of(self, variables: list[int]) -> Response:
        return Response(self.estimates[..., variables], self.std_errors[..., variables])


class Baseline(NamedTuple):
    """The path that multipliers are derivatives along."""

    dates: Sequence[str]
    scenarios: Sequence[str]
    track: bool
    percent: bool  # the responses are percentages of it


@displayed
class Multipliers(NamedTuple):
    """The responses are keyed by exogenous variable. `long_run` is None for an unstable model.

    Along a `baseline` there are no roots, and `stable` and `long_run` are None.
    """

    estimate: Estimate | None  # None for a model of identities alone, whose errors are NaN
    endogenous: Sequence[str]
    roots: Sequence[complex]  # largest first
    stable: bool | None
    interim: Mapping[str, Response]
    cumulative: Mapping[str, Response]
    long_run: Mapping[str, Response] | None
    is_static: bool  # no lags at all, so the impact is the whole effect
    warnings: tuple[Diagnostic, ...]
    baseline: Baseline | None = None
    # Under `bootstrap`, the ends of the percentile intervals, by kind of multiplier and exogenous variable.
    intervals: Mapping[tuple[str, str], tuple[Floats, Floats]] = MappingProxyType({})


def interim_effects(dynamics: LinearDynamics, impulse: Impulse, horizon: int) -> Floats:
    """Horizons × unknowns: the effects of a unit change that lasts one period."""
    effects = np.zeros((horizon + 1, len(dynamics.inverse)))
    with np.errstate(over="ignore", invalid="ignore"):
        for step in range(horizon + 1):
            effects[step] = dynamics.carried @ _lagged(dynamics, effects, step)
            if step in impulse:
                effects[step] += dynamics.pushed @ impulse[step]
    return effects


def paths(
    dynamics: LinearDynamics, impulse: Impulse, horizon: int, root: Floats
) -> tuple[Response, Response]:
    """The interim and the cumulative multipliers of one exogenous variable.

    Their errors come from the delta method, where `root` is F, and F F' is the coefficients' covariance:
    Goldberger, Nagar and Odeh (1961), Econometrica 29; Schmidt (1973), Econometrica 41.
    """
    effects, errors = interim_effects(dynamics, impulse, horizon), []
    variables, lags = dynamics.system.lagged_table[1:]
    # The derivative of each recent effect along each column of the root. Step h lies at h modulo the length.
    spreads = np.zeros((min(lags.max(initial=0), horizon) + 1, effects.shape[1], root.shape[1]))
    total = np.zeros(spreads.shape[1:])
    with np.errstate(over="ignore", invalid="ignore"):
        for step in range(horizon + 1):
            progress.advance(_("multipliers"), step, horizon)
            used = lags <= step
            spread = _spread(
                dynamics, effects[step], _lagged(dynamics, effects, step), impulse.get(step), root
            )
            spread += dynamics.carried[:, used] @ spreads[(step - lags[used]) % len(spreads), variables[used]]
            spreads[step % len(spreads)] = spread
            total += spread
            errors.append([np.linalg.norm(spread, axis=1), np.linalg.norm(total, axis=1)])
        each, summed = np.array(errors).swapaxes(0, 1)
        return Response(effects, each), Response(effects.cumsum(axis=0), summed)


def long_run(dynamics: LinearDynamics, impulse: Impulse, root: Floats) -> Response:
    """The lasting effect of a lasting unit change, in a stable model."""
    size, variables = len(dynamics.inverse), dynamics.system.lagged_table[1]
    push = sum(impulse.values(), np.zeros(dynamics.pushed.shape[1]))
    settling = np.linalg.inv(np.eye(size) - dynamics.carried @ np.eye(size)[variables])
    response = settling @ (dynamics.pushed @ push)
    errors = np.linalg.norm(settling @ _spread(dynamics, response, response[variables], push, root), axis=1)
    # What an identity holds at zero in the long run, such as net investment, comes out as rounding error.
    is_dust = np.abs(response) <= linalg.RANK * (np.abs(settling) @ np.abs(dynamics.pushed @ push))
    return Response(np.where(is_dust, 0.0, response), np.where(is_dust, 0.0, errors))


def _lagged(dynamics: LinearDynamics, effects: Floats, step: int) -> Floats:
    """The effect on each lagged argument at a step."""
    variables, lags = dynamics.system.lagged_table[1:]
    return np.where(lags <= step, effects[np.maximum(step - lags, 0), variables], 0.0)


def _spread(
    dynamics: LinearDynamics, current: Floats, lagged: Floats, inputs: Floats | None, root: Floats
) -> Floats:
    """Unknowns × the root's columns: how errors in the coefficients change this response."""
    arguments, tape = dynamics.system.arguments, dynamics.system.tape
    moved = dynamics.origin.copy()
    moved[arguments.current], moved[list(arguments.lagged)] = current, lagged
    if inputs is not None:
        moved[list(arguments.inputs)] += inputs
    derivatives = tape.differentiate(np.column_stack([moved, dynamics.origin]))[1]
    entries, coefficients = dynamics.coefficient_entries
    pushes = np.zeros((len(dynamics.inverse), len(root)))
    pushes[tape.entry_programs[entries], coefficients] = derivatives[entries, 1] - derivatives[entries, 0]
    equations = len(dynamics.system.model.equations)
    spread: Floats = dynamics.inverse[:, :equations] @ (pushes[:equations] @ root)
    return spread
