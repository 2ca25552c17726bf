"""The quick route gives the right figures, or declines."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from simeq_cli.estimators.quick import fit_quickly

ONE = np.ones(50)
W, Z1, Z2, U = np.random.default_rng(0).normal(size=(4, 50))
X = Z1 + Z2 + U
Y = 1 + X - W + U


def fit_of(dependent, regressors, instruments=()):
    return fit_quickly(np.array([*instruments, *regressors, dependent]), len(instruments))


@pytest.mark.parametrize("instruments", [[], [Z1, ONE, W, Z2]], ids=["ols", "2sls"])
def test_the_textbook_formulas(instruments):
    regressors = np.column_stack([ONE, X, W])
    first_stage = np.column_stack(instruments) if instruments else regressors
    solver = np.linalg.pinv(first_stage @ np.linalg.pinv(first_stage) @ regressors)
    ssr = np.sum((Y - regressors @ solver @ Y) ** 2)
    fit = fit_of(Y, [ONE, X, W], instruments)
    assert_allclose(fit.coefficients, solver @ Y)
    assert_allclose(fit.covariance_root() @ fit.covariance_root().T, ssr / 47 * solver @ solver.T)


@pytest.mark.parametrize(
    "arguments",
    [
        (np.where(W > 1, np.nan, Y), [ONE, X]),
        (Y, [ONE, X, 2 * X + 1]),
        (Y, [ONE, 0 * X]),
        (Y, [ONE, X * 1e200]),
        (3 * X, [ONE, X]),
        (Y[:2], [ONE[:2], X[:2]]),
        (Y, [ONE, X, W], [ONE, W]),
        (Y, [ONE, X], [ONE, Z1, 2 * Z1]),
    ],
    ids=["missing", "collinear", "zero", "huge", "exact", "short", "unidentified", "redundant"],
)
def test_a_doubtful_case_is_left_to_the_full_route(arguments):
    assert fit_of(*arguments) is None
