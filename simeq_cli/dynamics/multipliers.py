"""The response of the endogenous variables to a unit change in an exogenous one, over time."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from simeq_cli import linalg, progress
from simeq_cli.arrays import Floats
from simeq_cli.dynamics.feedback import Feedback
from simeq_cli.dynamics.solution import Solution
from simeq_cli.errors import Diagnostic, SimeqError
from simeq_cli.inference.results import Estimate

_UNIT_ROOT = 1e-8  # a root this near the unit circle is on it, and one this near zero is zero


class Response(NamedTuple):
    """Horizons × endogenous variables; for the long run, one figure for each variable."""

    estimates: Floats
    std_errors: Floats

    def of(self, variables: list[int]) -> Response:
        return Response(self.estimates[..., variables], self.std_errors[..., variables])


class Multipliers(NamedTuple):
    """The responses are keyed by exogenous variable. `long_run` is None for an unstable model."""

    estimate: Estimate
    endogenous: Sequence[str]
    roots: Sequence[complex]  # largest first
    stable: bool
    interim: Mapping[str, Response]
    cumulative: Mapping[str, Response]
    long_run: Mapping[str, Response] | None
    is_static: bool  # no lags at all, so the impact is the whole effect
    warnings: tuple[Diagnostic, ...]


def period(root: complex) -> float | None:
    """Of the cycle that a root gives."""
    angle = abs(math.atan2(root.imag, root.real))
    return 2 * math.pi / angle if angle > _UNIT_ROOT else None


def companion_roots(solution: Solution, feedback: Feedback) -> list[complex]:
    """The non-zero roots. The state holds each variable only as far back as the model looks."""
    depth = {
        int(column): lag
        for lag in sorted(feedback.lags)
        for column in np.flatnonzero(feedback.lags[lag].any(axis=0))
    }
    state = {
        key: number for number, key in enumerate((v, lag) for v in depth for lag in range(1, depth[v] + 1))
    }
    companion = np.zeros((len(state), len(state)))
    for (variable, lag), column in state.items():
        if lag in feedback.lags:
            companion[[state[v, 1] for v in depth], column] = (
                solution.reduced[list(depth)] @ feedback.lags[lag][:, variable]
            )
        if lag < depth[variable]:
            companion[state[variable, lag + 1], column] = 1
    roots = [complex(root) for root in np.linalg.eigvals(companion) if abs(root) > _UNIT_ROOT]
    return sorted(roots, key=lambda root: (-abs(root), -root.imag))


def is_stable(roots: Sequence[complex]) -> bool:
    return all(abs(root) < 1 - _UNIT_ROOT for root in roots)


def paths(
    solution: Solution, feedback: Feedback, impulse: Mapping[int, Floats], horizon: int, name: str
) -> tuple[Response, Response]:
    """The interim and the cumulative multipliers of one exogenous variable."""
    if min(impulse) < 0:
        message = f"the model holds a lead of {name}, so its effects start before it changes"
        raise SimeqError(
            message, hint="choose other variables with --exogenous, or use `simeq forecast --scenario`"
        )
    interim, cumulative = [], []
    total: Floats = np.zeros(1)
    total_spread: Floats = np.zeros(1)
    with np.errstate(over="ignore", invalid="ignore"):
        for response, spread in _responses(solution, feedback, impulse, horizon):
            total, total_spread = total + response, total_spread + spread
            interim.append((response, np.linalg.norm(spread, axis=1)))
            cumulative.append((total, np.linalg.norm(total_spread, axis=1)))
    return Response(*np.array(interim).swapaxes(0, 1)), Response(*np.array(cumulative).swapaxes(0, 1))


def long_run(solution: Solution, feedback: Feedback, impulse: Mapping[int, Floats]) -> Response:
    lagged: Floats = sum(feedback.lags.values(), np.zeros(solution.reduced.shape[::-1]))
    push = sum(impulse.values(), np.zeros(len(lagged)))
    settling = np.linalg.inv(np.eye(len(solution.reduced)) - solution.reduced @ lagged)
    response = settling @ (solution.reduced @ push)
    spread = settling @ solution.shocks @ solution.sensitivity(response, push + lagged @ response)
    # What an identity holds at zero in the long run, such as net investment, comes out as rounding error.
    is_dust = np.abs(response) <= linalg.RANK * (np.abs(settling) @ np.abs(solution.reduced @ push))
    return Response(np.where(is_dust, 0.0, response), np.where(is_dust, 0.0, np.linalg.norm(spread, axis=1)))


def _responses(
    solution: Solution, feedback: Feedback, impulse: Mapping[int, Floats], horizon: int
) -> Iterator[tuple[Floats, Floats]]:
    """Each period's response, and its derivative along each column of the coefficients' covariance root."""
    carried = {lag: solution.reduced @ weights for lag, weights in feedback.lags.items()}
    past: dict[int, tuple[Floats, Floats]] = {}
    for step in range(horizon + 1):
        progress.advance("multipliers", step, horizon)
        reach = [lag for lag in carried if lag <= step]
        push = impulse.get(step, np.zeros(solution.reduced.shape[1]))
        push = push + sum(feedback.lags[lag] @ past[step - lag][0] for lag in reach)
        response = solution.reduced @ push
        spread = solution.shocks @ solution.sensitivity(response, push)
        past[step] = response, spread + sum(carried[lag] @ past[step - lag][1] for lag in reach)
        yield past[step]
        past.pop(step - max(carried, default=0), None)
