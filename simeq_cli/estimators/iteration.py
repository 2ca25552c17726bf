"""Re-weighting until the estimates settle, for SUR, 3SLS and GMM."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from simeq_cli import linalg, progress
from simeq_cli.arrays import Floats
from simeq_cli.errors import SimeqError
from simeq_cli.estimators.problem import EstimationProblem
from simeq_cli.options import short_name

_MOST_ITERATIONS = 5000


def has_converged(size: float, previous: float) -> bool:
    """Whether a step of `size` standard errors, after one of `previous`, ends an iteration."""
    return size < linalg.CONVERGED or previous <= size < linalg.STALLED


def iterate(
    problem: EstimationProblem, step: Callable[[Floats], tuple[Floats, float]], start: Floats
) -> tuple[Floats, Floats, int | None]:
    """The estimates, those that gave their weights, and the count of steps. Without --iterate, one step."""
    if not problem.options.iterate:
        return step(start)[0], start, None
    name = f"iterated {short_name(problem.options.method or '')}"
    free, previous = start, np.inf
    for count in range(1, _MOST_ITERATIONS + 1):
        try:
            moved, size = step(free)
        except SimeqError as error:
            if count == 1:
                raise
            cause = error.diagnostics[0].message
            raise SimeqError(
                f"{name} did not converge: at step {count}, {cause}", hint="drop --iterate"
            ) from None
        if has_converged(size, previous):
            return moved, free, count
        free, previous = moved, size
        progress.advance(name, count)
    message = (
        f"{name} did not converge in {_MOST_ITERATIONS} steps; the last was of {previous:.2g} standard errors"
    )
    raise SimeqError(message, hint="drop --iterate")
