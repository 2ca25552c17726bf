"""Re-weighting until the estimates settle, for SUR, 3SLS and GMM."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from simeq_cli import linalg, progress
from simeq_cli.arrays import Floats
from simeq_cli.estimators.failures import BrokenIteration, EndlessIteration, KernelFailure
from simeq_cli.messages import _

_MOST_ITERATIONS = 5000


class Reweighted(NamedTuple):
    free: Floats
    previous: Floats  # the estimates whose residuals gave the last weights
    iterations: int | None


def has_converged(size: float, previous: float) -> bool:
    """Whether a step of `size` standard errors, after one of `previous`, ends an iteration."""
    return size < linalg.CONVERGED or previous <= size < linalg.STALLED


def reweight(step: Callable[[Floats], tuple[Floats, float]], start: Floats, iterate: bool) -> Reweighted:
    """One `step` from θ = `start`, or as many as it takes. A step gives the new θ, and the move's size."""
    if not iterate:
        return Reweighted(step(start)[0], start, None)
    free, previous = start, np.inf
    for count in range(1, _MOST_ITERATIONS + 1):
        try:
            moved, size = step(free)
        except KernelFailure as failure:
            if count == 1:
                raise
            raise BrokenIteration(count, failure) from None
        if has_converged(size, previous):
            return Reweighted(moved, free, count)
        free, previous = moved, size
        progress.advance(_("iterating"), count)
    raise EndlessIteration(_MOST_ITERATIONS, previous)
