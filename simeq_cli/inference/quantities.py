"""Functions of the coefficients, such as elasticities, with standard errors by the delta method."""

from __future__ import annotations

import numpy as np

from simeq_cli import linalg
from simeq_cli.arrays import Flags
from simeq_cli.inference import hypotheses
from simeq_cli.inference.coefficients import Coefficient, coefficient_table, with_intervals
from simeq_cli.inference.formulas import Formula
from simeq_cli.inference.system_figures import SystemFigures


def derived_quantities(figures: SystemFigures) -> tuple[Coefficient, ...]:
    """A row for each formula that was asked for."""
    return tuple(_quantity(figures, formula) for formula in figures.requests.derived)


def _quantity(figures: SystemFigures, formula: Formula) -> Coefficient:
    """Its variance is g′Vg, for the gradient g (Greene, Econometric Analysis, 4.4); or the bootstrap's."""
    fitted, options = figures.fitted, figures.problem.options
    value, gradient = formula.linearised(fitted.coefficients)
    estimates, df = np.array([value]), hypotheses.wald_df(figures.problem, gradient[None, :])
    std_errors = np.array([np.linalg.norm(gradient @ fitted.root)])
    if std_errors[0] <= linalg.RANK * (np.abs(gradient) @ figures.std_errors):
        std_errors[0] = 0  # the restrictions fix it, and what is left is rounding error
    if figures.bootstrap is None or not std_errors[0]:
        row = coefficient_table([formula.name], estimates, std_errors, df, options)[0]
    else:
        with np.errstate(all="ignore"):
            draws = formula.values(figures.bootstrap.coefficients)
        spread = figures.bootstrap.spread(draws[:, None], estimates, options.coverage)
        rows = coefficient_table([formula.name], estimates, spread.std_errors, df, options)
        row = with_intervals(rows, spread.low, spread.high)[0]
    return row.without_test() if _rests_on_rounding(figures, gradient != 0) else row


def _rests_on_rounding(figures: SystemFigures, is_involved: Flags) -> bool:
    """Whether none of the coefficients involved has an error that means anything."""
    is_noise = figures.has_vanishing_error.copy()
    for position, design in enumerate(figures.problem.designs):
        if figures.problem.fits_exactly(design, figures.residuals[:, position]):
            is_noise[figures.slices[position]] = True
    return bool(is_noise[is_involved].all())
