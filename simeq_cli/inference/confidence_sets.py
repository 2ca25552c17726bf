"""Confidence sets for one endogenous coefficient that hold however weak the instruments are.

These are the forms for classical errors, which have closed solutions. robust_sets.py has the others.
"""

from __future__ import annotations

import math
from functools import cache

import numpy as np

from simeq_cli import linalg
from simeq_cli.arrays import Floats
from simeq_cli.inference.distributions import quantile
from simeq_cli.inference.partialled import PartialledEquation
from simeq_cli.inference.statistic import Intervals


def anderson_rubin(form: PartialledEquation) -> Intervals:
    """The values that Anderson and Rubin's (1949) F test accepts."""
    size = 1 - form.problem.options.coverage
    critical = quantile("F", (form.excluded_count, form.first_stage_df), size)
    return _within(form, critical * form.excluded_count / form.first_stage_df)


def clr(form: PartialledEquation) -> Intervals:
    """Moreira's (2003) conditional likelihood ratio test, inverted as Mikusheva (2010) shows."""
    size, instruments = 1 - form.problem.options.coverage, form.excluded_count
    if linalg.first_dependence(form.unexplained, linalg.norms(form.partialled)):
        # An identity makes Ω singular, so the instruments' strength is infinite and the ratio is χ²(1).
        return _within(form, form.liml_ratio + quantile("chi2", (1,), size) / form.first_stage_df)
    explained = form.explained @ linalg.invert_triangle(linalg.triangle(form.unexplained))
    largest, smallest = np.linalg.svd(explained, compute_uv=False) ** 2 * form.first_stage_df
    critical = quantile("chi2", (instruments,), size)  # its highest value, at no strength
    if instruments > 1:
        highest_ratio = float(largest - smallest)
        if clr_p_value(highest_ratio, smallest, instruments) >= size:
            return [(-math.inf, math.inf)]
        accepted, critical = 0.0, min(highest_ratio, critical)
        while critical - accepted > linalg.CONVERGED * critical:
            middle = (accepted + critical) / 2
            if clr_p_value(middle, largest - middle, instruments) >= size:
                accepted = middle
            else:
                critical = middle
    return _within(form, (smallest + critical) / form.first_stage_df)


def clr_p_value(statistic: float, strength: float, instruments: int) -> float:
    """The p-value of a likelihood ratio, given the `strength` under the null of two or more `instruments`.

    It is the integral of Andrews, Moreira and Stock (2007), Journal of Econometrics 139.
    """
    from scipy import special  # slow to import, but it takes whole arrays

    if statistic <= 0:
        return 1.0
    angles, weights = _quadrature(1 + instruments // 50)  # more instruments make the tails steeper
    weights = weights * np.cos(angles) ** (instruments - 2)
    bounds = (strength + statistic) / (1 + strength * np.sin(angles) ** 2 / statistic)
    return float(weights @ special.chdtrc(instruments, bounds) / weights.sum())


@cache
def _quadrature(panels: int) -> tuple[Floats, Floats]:
    """Gauss and Legendre's nodes on equal panels of a quarter turn, with their weights."""
    nodes, weights = np.polynomial.legendre.leggauss(128)
    angles = np.add.outer(np.arange(panels), (nodes + 1) / 2).ravel() * np.pi / 2 / panels
    return angles, np.tile(weights, panels)


def _within(form: PartialledEquation, bound: float) -> Intervals:
    """The β at which u'Pu ≤ bound · u'Mu, a quadratic inequality. It is solved about the 2SLS estimate."""
    centre = float(form.slopes[0])
    shift = np.array([[1.0, -centre], [0.0, 1.0]])
    explained, unexplained = form.explained @ shift, form.unexplained @ shift
    quadratic = explained.T @ explained - bound * unexplained.T @ unexplained
    a, b, c = float(quadratic[0, 0]), float(quadratic[0, 1]), float(quadratic[1, 1])
    discriminant = b * b - a * c
    if discriminant <= 0:
        return [] if a > 0 or c > 0 else [(-math.inf, math.inf)]
    # The roots are c/q and q/a, a form in which nothing cancels.
    q = b + math.copysign(math.sqrt(discriminant), b)
    far_root = q / a if a else math.copysign(math.inf, q)
    low, high = sorted((centre + c / q, centre + far_root))
    return [(low, high)] if a >= 0 else [(-math.inf, low), (high, math.inf)]
