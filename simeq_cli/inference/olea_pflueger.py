"""Critical values, at 5%, for the effective F test of weak instruments.

See J. L. Montiel Olea and C. Pflueger (2013), "A Robust Test for Weak Instruments", Journal of Business and
Economic Statistics 31. Instruments are weak if an estimator's Nagar bias may exceed a share τ of a
worst-case benchmark. The values depend on the data, through the covariance W of the L moments of the
first stage and the L of the reduced form.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable

import numpy as np

from simeq_cli import linalg
from simeq_cli.arrays import Floats
from simeq_cli.inference.distributions import chi_square_tail, critical_value
from simeq_cli.inference.partialled import PartialledEquation
from simeq_cli.inference.statistic import SIZE

# 1/τ for each tolerated bias τ. The last is rounded, as it is in Stata's weakivtest.
_RECIPROCALS = {0.05: 20, 0.1: 10, 0.2: 5, 0.3: 3.33}
_GRID_POINTS, _REFINEMENTS = 24, 10


class EffectiveFThresholds:
    """The critical values of an equation that has one endogenous regressor."""

    def __init__(self, form: PartialledEquation) -> None:
        # The bounds do not change if y is rescaled, or has a multiple of Y added. So the two errors are made
        # orthonormal, which spreads the values of β evenly over the angles whose tangents they are.
        errors = np.linalg.qr(form.unexplained)[0]
        root = form.robust_root(form.excluded_basis, errors, form.instruments.rank)
        first, reduced = root[: form.excluded_count], root[form.excluded_count :]
        self._first, self._reduced = first @ first.T, reduced @ reduced.T
        self._cross = (reduced @ first.T + first @ reduced.T) / 2  # only its symmetric part matters
        self._shares = np.linalg.eigvalsh(self._first) / np.trace(self._first)
        # An identity can make the structural error a multiple of the first stage's. LIML then has no bound.
        self._is_singular = bool(linalg.first_dependence(form.unexplained, linalg.norms(form.partialled)))

    def tables(self) -> dict[str, dict[float, float]]:
        """For 2SLS and for LIML, the critical value at each tolerated bias."""
        tables = {"tsls_nagar_bias": self.values(_RECIPROCALS, is_liml=False)}
        if not self._is_singular:
            tables["liml_nagar_bias"] = self.values(_RECIPROCALS, is_liml=True)
        return tables

    def values(self, biases: Iterable[float], is_liml: bool) -> dict[float, float]:
        """The critical values of one estimator, at some of the tolerated biases."""
        if self._is_singular:
            bound = self._bias_bound(math.pi / 2, is_liml=False)
        else:
            bound = _highest(lambda angle: self._bias_bound(angle, is_liml))
        return {bias: _patnaik_quantile(self._shares, bound * _RECIPROCALS[bias]) for bias in biases}

    def _bias_bound(self, angle: float, is_liml: bool) -> float:
        """At β = tan(`angle`), the largest Nagar bias over the first stage's directions (theorem 1)."""
        cos, sin = math.cos(angle), math.sin(angle)
        own = cos**2 * self._reduced - 2 * cos * sin * self._cross + sin**2 * self._first  # S₁
        cross = cos * self._cross - sin * self._first  # S₁₂
        slope = -sin if is_liml else 0.0  # σ₁₂/σ₁², as the two errors are orthonormal
        extremes = np.linalg.eigvalsh(2 * cross - slope * own)[[0, -1]]
        bias = np.abs(np.trace(cross) - slope * np.trace(own) - extremes).max()
        return float(bias / math.sqrt(np.trace(own) * np.trace(self._first)))


def _highest(function: Callable[[float], float]) -> float:
    """The maximum of a function of period π: the best of a grid, then steps from it that halve each time."""
    step = math.pi / _GRID_POINTS
    value, best = max((function(point * step), point * step) for point in range(_GRID_POINTS))
    for _ in range(_REFINEMENTS):
        step /= 2
        value, best = max((value, best), *((function(angle), angle) for angle in (best - step, best + step)))
    return value


def _patnaik_quantile(eigenvalues: Floats, strength: float) -> float:
    """The critical value at a `strength` of bound/τ, by Patnaik's approximation. `eigenvalues` sum to 1."""
    df = (1 + 2 * strength) / float(eigenvalues @ eigenvalues + 2 * strength * eigenvalues.max())
    df = max(df, 1.0)  # with one instrument it is 1 but for rounding
    return critical_value(_noncentral_tail(df, df * strength), SIZE) / df


def _noncentral_tail(df: float, noncentrality: float) -> Callable[[float], float]:
    """The upper tail of a non-central χ², as a Poisson mixture of central ones."""
    mean = max(noncentrality / 2, np.finfo(float).tiny)
    reach = 9 * math.sqrt(mean) + 20
    counts = np.arange(max(0, int(mean - reach)), int(mean + reach))
    weights = np.exp(counts * math.log(mean) - mean - [math.lgamma(count + 1) for count in counts.tolist()])
    shapes = df / 2 + counts
    log_gammas = np.array([math.lgamma(shape + 1) for shape in shapes.tolist()])

    def tail(value: float) -> float:
        # Two more degrees of freedom add one term of the gamma series to a central tail.
        steps = np.exp(shapes * math.log(value / 2) - value / 2 - log_gammas)
        tails = chi_square_tail(value, 2 * float(shapes[0])) + np.cumsum(steps) - steps
        return float(weights @ tails)

    return tail
