"""The ways in which a kernel can fail. `explanations` puts them into words."""

from __future__ import annotations

from collections.abc import Sequence


class KernelFailure(Exception):
    """Equations are given by their positions among those being estimated."""


class ExactFit(KernelFailure):
    """An equation has no residuals, so the errors' covariance has no inverse."""

    def __init__(self, equation: int) -> None:
        self.equation = equation


class DependentResiduals(KernelFailure):
    """The residuals of the last of `equations` are a combination of those of the others."""

    def __init__(self, equations: Sequence[int]) -> None:
        self.equations = equations


class TooFewSharedRows(KernelFailure):
    """The equations' own samples have too little in common to estimate the errors' covariance."""

    def __init__(self, rows: int) -> None:
        self.rows = rows


class UnidentifiedByTies(KernelFailure):
    """The restrictions across equations leave the coefficients undetermined in this sample."""


class UndefinedRoot(KernelFailure):
    """LIML's root is infinite, or zero over zero."""


class KappaTooLarge(KernelFailure):
    """Z'(I − κM)Z is positive definite only for κ under `limit`."""

    def __init__(self, kappa: float, limit: float) -> None:
        self.kappa, self.limit = kappa, limit


class SingularMoments(KernelFailure):
    """The covariance of GMM's moment conditions has no inverse."""


class BrokenIteration(KernelFailure):
    def __init__(self, step: int, cause: KernelFailure) -> None:
        self.step, self.cause = step, cause


class EndlessIteration(KernelFailure):
    """After `steps`, the last of which moved the estimates by `size` standard errors."""

    def __init__(self, steps: int, size: float) -> None:
        self.steps, self.size = steps, size


class NoMaximum(KernelFailure):
    """No path up FIML's likelihood ended at a maximum."""
