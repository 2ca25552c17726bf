"""The tests of a script's `modtest`, `omit`, `add` and `restrict`, in gretl's forms.

Each takes the last estimate, and gives the statistic and the p-value that `$test` and `$pvalue` hold.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations_with_replacement

import numpy as np

from simeq_cli import linalg
from simeq_cli.arrays import Floats
from simeq_cli.inference import hypotheses, residual_tests, statistic
from simeq_cli.inference.equation_estimate import FittedEquation
from simeq_cli.inference.gretl_statistics import only_equation
from simeq_cli.inference.results import Estimate
from simeq_cli.inference.statistic import NotApplicable, Statistic, ratio_of_squares, too_few_rows
from simeq_cli.messages import Message


def autocorrelation(estimate: Estimate, order: int, starts_late: bool = False) -> Statistic:
    """Breusch and Godfrey's F after OLS, and Godfrey's (1994) after IV. A lag that is missing is zero.

    `starts_late` says that the estimate's first row is not the first of the script's sample, as where the
    equation has a lag. After IV, gretl then leaves out the first `order` rows.
    """
    equation = only_equation(estimate)
    sample, design = equation.problem.sample, equation.design
    residual = _residual_rows(equation)
    lags = residual_tests.lags_of(residual, residual_tests.need_dates(sample), order, 0.0)
    regressors = instruments = sample.as_rows(design.regressors)
    kept = slice(None)
    if equation.method != "ols":
        instruments = sample.as_rows(equation.problem.instruments(design).basis)
        kept = slice(order if starts_late else 0, None)
    nobs = len(residual[kept])
    if nobs <= instruments.shape[1] + order:
        raise too_few_rows()
    df = nobs - design.size - order
    test = residual_tests.added_lags_f(residual[kept], regressors[kept], instruments[kept], lags[kept], df)
    return test._replace(not_robust=equation.problem.robustness is not None)


def normality(estimate: Estimate) -> Statistic:
    """Doornik and Hansen's test of the estimate's own residuals."""
    return residual_tests.doornik_hansen(_residual_rows(only_equation(estimate)))


def white(estimate: Estimate, squares_only: bool = False) -> Statistic:
    """White's (1980) T·R² after OLS. After IV it is Pesaran and Taylor's (1999) test, a normal ratio."""
    equation = only_equation(estimate)
    if equation.method != "ols":
        return _pesaran_taylor(equation)
    squares, regressors = _residual_rows(equation) ** 2, _varying_regressors(equation)
    columns = range(regressors.shape[1])
    pairs = [(i, j) for i, j in combinations_with_replacement(columns, 2) if i == j or not squares_only]
    if len(pairs) + len(columns) + 1 >= len(squares):
        raise too_few_rows()
    products = [regressors[:, i] * regressors[:, j] for i, j in pairs]
    explained, df = _explained(squares, np.column_stack([regressors, *products]))
    return statistic.chi_square(len(squares) * ratio_of_squares(explained, squares - squares.mean()), df)


def breusch_pagan(estimate: Estimate, robust: bool = False) -> Statistic:
    """Breusch and Pagan's (1979) test of a constant variance; if `robust`, Koenker's (1981) form."""
    equation = only_equation(estimate)
    if equation.method != "ols":
        raise NotApplicable(Message("needs-ols", "it follows an estimate by OLS"))
    squares = _residual_rows(equation) ** 2
    explained, df = _explained(squares, _varying_regressors(equation))
    variance = squares.var() if robust else 2 * squares.mean() ** 2
    return statistic.chi_square(linalg.sum_of_squares(explained) / variance, df)


def arch(estimate: Estimate, order: int) -> Statistic:
    """Engle's (1982) T·R² of the squared residuals on their own lags."""
    equation = only_equation(estimate)
    squares = _residual_rows(equation) ** 2
    lags = residual_tests.lags_of(squares, residual_tests.need_dates(equation.problem.sample), order, np.nan)
    is_complete = np.isfinite(lags).all(axis=1)
    squares = squares[is_complete]
    explained, df = _explained(squares, lags[is_complete])
    return statistic.chi_square(len(squares) * ratio_of_squares(explained, squares - squares.mean()), df)


def zero_coefficients(estimate: Estimate, positions: Sequence[int], chi_square: bool = False) -> Statistic:
    """The Wald test that the coefficients at `positions`, from 0, are zero; as an F unless `chi_square`."""
    df = None if chi_square else only_equation(estimate).df
    return hypotheses.all_zero(estimate.fitted, positions, df)


def of_restrictions(estimate: Estimate) -> Statistic | None:
    """The test of a system's restrictions: the likelihood ratio where there is one, and otherwise the F."""
    test = estimate.tests.get("restrictions_lr") or estimate.tests.get("restrictions_f")
    return test if isinstance(test, Statistic) else None


def _residual_rows(equation: FittedEquation) -> Floats:
    residual_tests.need_rows(equation.problem.sample)
    if equation.fits_exactly:
        raise statistic.exact_fit()
    return equation.problem.sample.as_rows(equation.residual[:, None])[:, 0]


def _varying_regressors(equation: FittedEquation) -> Floats:
    """The regressors but for the constant, less their means, so that their squares keep their digits."""
    residual_tests.need_equal_weights(equation.problem.sample)
    regressors = equation.problem.sample.as_rows(equation.design.regressors)
    centred = regressors - regressors.mean(axis=0)
    varying: Floats = centred[:, linalg.norms(centred) > linalg.RANK * linalg.norms(regressors)]
    return varying


def _explained(values: Floats, regressors: Floats) -> tuple[Floats, int]:
    """What `regressors` explain of `values` beyond a constant, in orthonormal coordinates, and their rank."""
    if len(values) <= regressors.shape[1] + 1:
        raise too_few_rows()
    with_constant = np.column_stack([np.ones(len(values)), regressors])
    kept = linalg.independent_columns(with_constant)[0]
    if len(kept) < 2:
        raise residual_tests.only_a_constant()
    basis: Floats = np.linalg.qr(with_constant[:, kept])[0]
    return basis[:, 1:].T @ values, len(kept) - 1


def _pesaran_taylor(equation: FittedEquation) -> Statistic:
    """The t ratio of the squared residuals on the squared fit of the dependent variable's reduced form."""
    residual_tests.need_equal_weights(equation.problem.sample)
    squares, instruments = _residual_rows(equation) ** 2, equation.problem.instruments(equation.design)
    fitted = instruments.embed(instruments.inside(equation.design.dependent[:, None]))
    explained = linalg.sum_of_squares(_explained(squares, equation.problem.sample.as_rows(fitted) ** 2)[0])
    unexplained = len(squares) * squares.var() - explained
    return statistic.standard_normal(np.sqrt(explained / unexplained * (len(squares) - 2)))
