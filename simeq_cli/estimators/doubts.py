"""Warnings that an estimate is not what its title claims."""

from __future__ import annotations

import numpy as np

from simeq_cli import linalg
from simeq_cli.arrays import Floats
from simeq_cli.errors import Diagnostic
from simeq_cli.estimators.design import EquationDesign
from simeq_cli.estimators.problem import EstimationProblem
from simeq_cli.messages import Message, PluralMessage, _, listing

_SHARE_TOTALS = (1, 100)
_ROWS_EXAMINED = 1000
_SHARE_ROUNDING = 0.005  # the most by which a share with two decimals, or a whole percentage, is out


def spanned_regressors(problem: EstimationProblem, design: EquationDesign) -> list[Diagnostic]:
    """Where the instruments fit an endogenous regressor exactly, instrumenting it changes nothing."""
    instrumented = problem.model.instrumented(design.number)
    endogenous = [column for column, name in enumerate(design.names) if name in instrumented]
    if not endogenous:
        return []
    columns = design.regressors[:, endogenous]
    unexplained = linalg.norms(problem.instruments(design).outside(columns))
    if (unexplained > linalg.SPANNED * linalg.norms(columns)).all():  # no variation exceeds a column's length
        return []
    variation = linalg.norms(linalg.residuals(columns, np.delete(design.regressors, endogenous, axis=1)))
    is_spanned = unexplained <= linalg.SPANNED * variation
    names = [design.names[endogenous[place]] for place in np.flatnonzero(is_spanned)]
    if not names:
        return []
    if is_spanned.all() and problem.options.method not in ("3sls", "fiml", "gmm"):
        message = Message(
            "spanned-regressor",
            "the instruments of equation {equation} fit {names} exactly, so its estimate is OLS",
            equation=design.equation.name,
            names=listing(names),
        )
    else:
        message = PluralMessage(
            "spanned-regressor",
            "the instruments of equation {equation} fit {names} exactly,"
            " so it counts as exogenous, as in OLS",
            "the instruments of equation {equation} fit {names} exactly,"
            " so they count as exogenous, as in OLS",
            len(names),
            equation=design.equation.name,
            names=listing(names),
        )
    hint = _("an instrument may have been made from the regressor, and is then not a valid one")
    return [Diagnostic(message, design.equation.span, hint)]


def rounded_shares(problem: EstimationProblem, residuals: Floats) -> list[Diagnostic]:
    """Shares that sum to one but for rounding give residuals whose sum is nothing but that rounding."""
    sample = problem.sample
    if sample.rows is None or len(problem.designs) < 2:
        return []
    rows = sample.rows.positions[:: max(1, sample.nobs // _ROWS_EXAMINED)]
    columns = [sample.rows.columns[sample.names.index(each.equation.dependent)] for each in problem.designs]
    values = np.column_stack([column[rows] for column in columns])
    values = values[~np.isnan(values).any(axis=1)]
    for total in _SHARE_TOTALS:
        shares = _adding_up(values / total)
        if not shares or not problem.correlated[np.ix_(shares, shares)].all():
            continue
        if np.linalg.norm(residuals[:, shares].sum(axis=1)) < linalg.norms(residuals[:, shares]).max() / 2:
            equations = [problem.designs[position].equation for position in shares]
            message = Message(
                "rounded-shares",
                "the left sides of equations {names} sum to {total} but for rounding, so the residual"
                " covariance is as good as singular, and the rounding errors weight the estimate",
                names=listing(equation.name for equation in equations),
                total=total,
            )
            hint = _("drop one of these equations: its coefficients follow from those of the others")
            return [Diagnostic(message, equations[-1].span, hint)]
    return []


def _adding_up(values: Floats) -> list[int]:
    """Some columns between 0 and 1 that sum to 1 in every row but for rounding; empty if there are none."""
    possible = np.flatnonzero(((values >= 0) & (values <= 1)).all(axis=0))
    if not 2 <= len(possible) < len(values):
        return []
    possible = possible[linalg.independent_columns(values[:, possible])[0]]
    weights = linalg.least_squares(values[:, possible], np.ones(len(values)))
    shares: list[int] = possible[np.abs(weights - 1) < 0.5].tolist()
    gap = np.abs(values[:, shares].sum(axis=1) - 1).max()
    return shares if len(shares) > 1 and gap <= len(shares) * _SHARE_ROUNDING else []
