"""Critical values, at 5%, for the effective F test of weak instruments.

See J. L. Montiel Olea and C. Pflueger (2013), "A Robust Test for Weak Instruments", Journal of Business and
Economic Statistics 31. Instruments are weak if an estimator's Nagar bias may exceed a share τ of a
worst-case benchmark. The values depend on the data, through the covariance W of the L moments of the
first stage and the L of the reduced form.
"""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from simeq_cli import linalg
from simeq_cli.arrays import Floats
from simeq_cli.inference.distributions import chi_square_tail, critical_value
from simeq_cli.inference.partialled import PartialledEquation
from simeq_cli.inference.statistic import SIZE

# 1/τ for each tolerated bias τ. The last is rounded, as it is in Stata's weakivtest.
_RECIPROCALS = {0.05: 20, 0.1: 10, 0.2: 5, 0.3: 3.33}
_FIRST_ANGLES, _FURTHER_ANGLES, _ZOOMS = 48, 9, 7


def critical_values(form: PartialledEquation) -> dict[str, dict[float, float]]:
    """For 2SLS and for LIML, the critical value at each tolerated bias."""
    size = form.excluded_count
    # The bounds do not change if y is rescaled, or has a multiple of Y added. So the two errors are made
    # orthonormal, which spreads the values of β evenly over the angles.
    errors = np.linalg.qr(form.unexplained)[0]
    is_singular = bool(linalg.first_dependence(form.unexplained, linalg.norms(form.partialled)))
    if is_singular:  # an identity makes the structural error a multiple of the first stage's
        errors[:, 1] = errors[:, 0]
    root = form.robust_root(form.excluded_basis, errors, form.instruments.rank)
    first, reduced = root[:size], root[size:]
    variance = first @ first.T
    if is_singular:
        bounds = {"tsls_nagar_bias": _bias_bound(first, first, 0.0)}
    else:
        bounds = {
            "tsls_nagar_bias": _highest(lambda angle: _bound_at(angle, first, reduced, is_liml=False)),
            "liml_nagar_bias": _highest(lambda angle: _bound_at(angle, first, reduced, is_liml=True)),
        }
    eigenvalues = np.linalg.eigvalsh(variance)
    shares = eigenvalues / eigenvalues.sum()
    return {
        name: {bias: _patnaik_quantile(shares, bound * factor) for bias, factor in _RECIPROCALS.items()}
        for name, bound in bounds.items()
    }


def _bound_at(angle: float, first: Floats, reduced: Floats, is_liml: bool) -> float:
    """The bound on the bias at β = tan(`angle`). `first` and `reduced` are the halves of a root of W."""
    structural = math.cos(angle) * reduced - math.sin(angle) * first
    regression = -math.sin(angle) if is_liml else 0.0  # σ₁₂/σ₁², as the two errors are orthonormal
    return _bias_bound(structural, first, regression)


def _bias_bound(structural: Floats, first: Floats, regression: float) -> float:
    """The largest Nagar bias over the directions of the first stage, relative to the benchmark (theorem 1).

    `structural` and `first` are roots of S₁ and S₂. `regression` is zero for 2SLS.
    """
    own, cross = structural @ structural.T, structural @ first.T
    extremes = np.linalg.eigvalsh(cross + cross.T - regression * own)[[0, -1]]
    bias = np.abs(np.trace(cross) - regression * np.trace(own) - extremes).max()
    return float(bias / math.sqrt(np.trace(own) * linalg.sum_of_squares(first)))


def _highest(function: Callable[[float], float]) -> float:
    """The maximum of a function of period π, by ever finer grids about the best point so far."""
    angles = np.linspace(-math.pi / 2, math.pi / 2, _FIRST_ANGLES + 1)
    for _ in range(_ZOOMS):
        values = [function(angle) for angle in angles.tolist()]
        best, step = angles[np.argmax(values)], angles[1] - angles[0]
        angles = np.linspace(best - step, best + step, _FURTHER_ANGLES)
    return max(values)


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
