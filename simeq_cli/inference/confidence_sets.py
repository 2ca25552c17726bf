"""Confidence sets for one endogenous coefficient that hold however weak the instruments are."""

from __future__ import annotations

import math
from functools import cache

import numpy as np

from simeq_cli import linalg
from simeq_cli.arrays import Floats
from simeq_cli.inference.canonical import Canonical
from simeq_cli.inference.distributions import chi_square_tail, critical_value, f_tail
from simeq_cli.inference.statistic import NotApplicable

Intervals = list[tuple[float, float]]  # none, one or two; an end may be infinite


def anderson_rubin(form: Canonical) -> dict[str, Intervals]:
    name = _regressor(form)
    critical = critical_value(
        lambda value: f_tail(value, form.excluded, form.spare_rows), 1 - form.problem.options.coverage
    )
    return {name: _within(form, critical * form.excluded / form.spare_rows)}


def clr(form: Canonical) -> dict[str, Intervals]:
    """Moreira's conditional likelihood ratio test, inverted as Mikusheva (2010) shows."""
    name, size = _regressor(form), 1 - form.problem.options.coverage
    if linalg.first_dependence(form.unexplained, linalg.norms(form.partialled)):
        # An identity makes Ω singular, so the instruments' strength is infinite and the ratio is χ²(1).
        critical = critical_value(lambda value: chi_square_tail(value, 1), size)
        return {name: _within(form, form.liml_ratio + critical / form.spare_rows)}
    explained = form.explained @ linalg.invert_triangle(linalg.triangle(form.unexplained))
    largest, smallest = np.linalg.svd(explained, compute_uv=False) ** 2 * form.spare_rows
    low, high = 0.0, float(largest - smallest)
    at_no_strength = critical_value(lambda value: chi_square_tail(value, form.excluded), size)
    if form.excluded == 1:
        high = at_no_strength
    elif clr_p_value(high, largest - high, form.excluded) >= size:
        return {name: [(-math.inf, math.inf)]}
    else:
        high = min(high, at_no_strength)
        while high - low > linalg.CONVERGED * high:
            middle = (low + high) / 2
            is_accepted = clr_p_value(middle, largest - middle, form.excluded) >= size
            low, high = (middle, high) if is_accepted else (low, middle)
    return {name: _within(form, (smallest + high) / form.spare_rows)}


def clr_p_value(statistic: float, strength: float, instruments: int) -> float:
    """Given the instruments' strength under the null: Andrews, Moreira and Stock's (2007) integral."""
    from scipy import special  # slow to import, but it takes whole arrays

    if statistic <= 0:
        return 1.0
    angles, weights = _quadrature(1 + instruments // 50)  # more instruments make the tails steeper
    weights = weights * np.cos(angles) ** (instruments - 2)
    tails = special.chdtrc(
        instruments, (strength + statistic) / (1 + strength * np.sin(angles) ** 2 / statistic)
    )
    return float(weights @ tails / weights.sum())


@cache
def _quadrature(panels: int) -> tuple[Floats, Floats]:
    """Gauss and Legendre's nodes on equal panels of a quarter turn, with their weights."""
    nodes, weights = np.polynomial.legendre.leggauss(128)
    return np.add.outer(np.arange(panels), (nodes + 1) / 2).ravel() * np.pi / 2 / panels, np.tile(
        weights, panels
    )


def _regressor(form: Canonical) -> str:
    form.need_endogenous()
    if len(form.instrumented) > 1:
        raise NotApplicable("it is defined for one endogenous regressor")
    form.finite(form.liml_ratio)
    return form.design.names[form.columns[0]]


def _within(form: Canonical, bound: float) -> Intervals:
    """The β at which u'Pu ≤ bound · u'Mu, a quadratic inequality. It is solved about the 2SLS estimate."""
    centre = float(-form.weights[0])
    shift = np.array([[1.0, -centre], [0.0, 1.0]])
    explained, unexplained = form.explained @ shift, form.unexplained @ shift
    (a, b), (_, c) = (explained.T @ explained - bound * unexplained.T @ unexplained).tolist()
    discriminant = b * b - a * c
    if discriminant <= 0:
        return [] if a > 0 or c > 0 else [(-math.inf, math.inf)]
    far = b + math.copysign(math.sqrt(discriminant), b)
    low, high = sorted((centre + c / far, centre + (far / a if a else math.copysign(math.inf, far))))
    return [(low, high)] if a >= 0 else [(-math.inf, low), (high, math.inf)]
