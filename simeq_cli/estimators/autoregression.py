"""Equations with AR errors: least squares, or 2SLS, on their quasi-differences.

With u = y − x'b, the innovation u(t) − Σ ρᵢ u(t − i) is not linear in b and ρ together. Each Gauss-Newton
step is a linear estimate of its expansion, so restrictions, instruments and covariances work as for any
equation: Davidson and MacKinnon (1993), Estimation and Inference in Econometrics, sections 10.3 and 10.9.
"""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction
from typing import TYPE_CHECKING

import numpy as np

from simeq_cli import linalg
from simeq_cli.arrays import Floats
from simeq_cli.data.sample import Sample
from simeq_cli.errors import Diagnostic, SimeqError
from simeq_cli.messages import Message, _
from simeq_cli.model.specification import Equation, Weights
from simeq_cli.options import Options, method_label

if TYPE_CHECKING:
    from simeq_cli.estimators.fitting import FittedSystem, SampledModel

_ITERATIONS, _HALVINGS = 1000, 30
_GRID = np.linspace(-0.975, 0.975, 40)  # of ρ₁: with a lagged dependent variable there may be two minima


def fit_autoregressive(sampled: SampledModel, options: Options) -> FittedSystem:
    model, sample = sampled.model, sampled.sample
    _check_options(options, next(equation for equation in model.equations if equation.ar_order))
    projections = [_projection(sample, names, options) for names in model.instruments_of]
    values = [_start(*pair, sample) for pair in zip(model.equations, projections, strict=True)]

    def criterion(trial: list[Floats]) -> float:
        parts = zip(model.equations, trial, projections, strict=True)
        return sum(linalg.sum_of_squares(p.inside(_innovations(e, b, sample))) for e, b, p in parts)

    for iteration in range(_ITERATIONS):
        equations = tuple(_expanded(*pair) for pair in zip(model.equations, values, strict=True))
        linear = model._replace(specification=model.specification._replace(equations=equations))
        fitted = sampled._replace(model=linear).fit(options)
        numbers = [design.number for design in fitted.problem.designs]
        steps, start = [np.zeros(len(own)) for own in values], 0
        for number in numbers:
            steps[number] = fitted.coefficients[start : start + len(values[number])] - values[number]
            start += len(values[number])
        moves = np.abs(np.concatenate([steps[number] for number in numbers]))
        scales = np.linalg.norm(fitted.root, axis=1) + 1e-3 * np.abs(fitted.coefficients)
        if (moves <= linalg.CONVERGED * scales).all():
            fitted.problem.warnings += _doubts(model.equations, values, numbers)
            return fitted
        # The first step is taken whole, as the start need not obey the restrictions.
        bound = criterion(values) * (1 + 1e-12) if iteration else np.inf
        for halvings in range(_HALVINGS):
            trial = [own + step / 2**halvings for own, step in zip(values, steps, strict=True)]
            if criterion(trial) <= bound:
                break
        values = trial
    message = Message("ar-no-convergence", "the estimate with AR errors did not converge")
    raise SimeqError(message, hint=_("if the errors have a unit root, write the equation in differences"))


def _check_options(options: Options, equation: Equation) -> None:
    if options.method not in ("ols", "2sls"):
        message = Message(
            "ar-errors",
            "{purpose} cannot take the AR errors of equation {name}",
            purpose=method_label(options.method or ""),
            name=equation.name,
        )
        raise SimeqError(message, equation.span, _("use ols or 2sls"))
    flags = {"--absorb": options.absorb, "--own-samples": options.own_samples}
    for flag in (flag for flag, value in flags.items() if value):
        message = Message("conflicting-options", "{first} cannot go with {second}", first=flag, second="--ar")
        raise SimeqError(message, equation.span)


def _projection(sample: Sample, instruments: tuple[str, ...], options: Options) -> linalg.Projection:
    if options.method == "ols":
        return linalg.Projection(np.eye(len(sample.factor)))
    vectors = sample.vectors(instruments)
    return linalg.Projection(vectors[:, linalg.independent_columns(vectors)[0]])


def _start(equation: Equation, projection: linalg.Projection, sample: Sample) -> Floats:
    """The best point of a grid of ρ₁, with the other ρ at zero: Hildreth and Lu (1960)."""
    values = np.zeros(len(equation.terms))
    if not equation.ar_order:
        return values
    now = [{equation.dependent: Fraction(1)}, *(term.weights for term in equation.structural_terms)]
    before = [{equation.error_lags[0].dependent: Fraction(1)}, *equation.error_lags[0].terms]
    current, lagged = (projection.inside(_columns(sample, sums)) for sums in (now, before))
    least = np.inf
    for rho in _GRID:
        differences = current - rho * lagged
        kept = np.array(linalg.independent_columns(differences[:, 1:])[0], dtype=np.int64)
        slopes = linalg.least_squares(differences[:, kept + 1], differences[:, 0])
        squares = linalg.sum_of_squares(differences[:, 0] - differences[:, kept + 1] @ slopes)
        if squares < least:
            least, values[kept], values[-equation.ar_order] = squares, slopes, rho
    return values


def _expanded(equation: Equation, values: Floats) -> Equation:
    """The linear equation whose residual is the innovation's first-order expansion about `values`."""
    if not equation.ar_order:
        return equation
    slopes, rhos = values[: -equation.ar_order].tolist(), values[-equation.ar_order :].tolist()
    terms = []
    for number, term in enumerate(equation.structural_terms):
        carried = [(-rho, lag.terms[number]) for rho, lag in zip(rhos, equation.error_lags, strict=True)]
        terms.append(term._replace(weights=_total([(1.0, term.weights), *carried])))
    explained = [_total(zip(slopes, lag.terms, strict=True)) for lag in equation.error_lags]
    for term, lag, fit in zip(equation.terms[len(slopes) :], equation.error_lags, explained, strict=True):
        terms.append(term._replace(weights=_total([(1.0, {lag.dependent: Fraction(1)}), (-1.0, fit)])))
    offset = _total(zip(rhos, explained, strict=True))
    return equation._replace(terms=tuple(terms), error_lags=(), offset=offset)


def _innovations(equation: Equation, values: Floats, sample: Sample) -> Floats:
    linear = _expanded(equation, values)
    target = sample.combination(_total([(1.0, {linear.dependent: Fraction(1)}), (-1.0, linear.offset)]))
    innovations: Floats = target - _columns(sample, [term.weights for term in linear.terms]) @ values
    return innovations


def _doubts(equations: tuple[Equation, ...], values: list[Floats], numbers: list[int]) -> list[Diagnostic]:
    warnings = []
    for equation, own in ((equations[number], values[number]) for number in numbers):
        if equation.ar_order and np.abs(np.roots([1, *-own[-equation.ar_order :]])).max(initial=0) >= 1:
            message = Message(
                "ar-not-stationary", "the AR errors of equation {name} are not stationary", name=equation.name
            )
            hint = _("its standard errors do not hold; try the equation in differences")
            warnings.append(Diagnostic(message, equation.span, hint))
    return warnings


def _columns(sample: Sample, sums: Iterable[Weights]) -> Floats:
    return np.column_stack([sample.combination(weights) for weights in sums])


def _total(parts: Iterable[tuple[float, Weights]]) -> Weights:
    total: dict[str, Fraction] = {}
    for factor, weights in parts:
        for name, weight in weights.items():
            total[name] = total.get(name, 0) + Fraction(factor) * weight
    return total
