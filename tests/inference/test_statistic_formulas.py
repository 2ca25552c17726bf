"""Each statistic against its published formula, evaluated with dense matrices."""

import naive
import numpy as np
import pytest
from naive import columns, projector
from numpy.linalg import inv
from pytest import approx
from scipy import linalg, stats
from simulated import OVER, draw, estimates, load, truth

import simeq_cli

ROWS = 80
DATA = draw(OVER, ROWS, seed=2, shape=lambda u, x: (u + 0.2 * u**2) * (0.5 + np.abs(x["x3"]))[:, None])
DATA |= {"firm": np.arange(ROWS) % 25, "year": np.arange(1901, 1901 + ROWS)}
EYE = np.eye(ROWS)
COVARIANCES = {
    "robust": ({"cov": "robust"}, EYE),
    "cluster": ({"cluster": "firm"}, naive.same_cluster(DATA["firm"])),
    "hac": ({"cov": "hac", "lags": 2}, naive.bartlett(np.arange(ROWS), 2)),
}


class Equation:
    def __init__(self, endogenous, included, excluded):
        self.text = f"equation y2 {endogenous} {included} ; {included} {excluded}"
        self.names, self.y = endogenous.split(), DATA["y2"]
        self.endogenous, self.included, self.excluded = (
            columns(DATA, names.split()) for names in (endogenous, included, excluded)
        )
        self.z, self.x = (
            np.hstack([self.endogenous, self.included]),
            np.hstack([self.excluded, self.included]),
        )
        self.p, self.partial = projector(self.x), EYE - projector(self.included)
        self.m = EYE - self.p
        self.n, self.extra, self.spare = len(self.names), self.excluded.shape[1], ROWS - self.x.shape[1]
        self.iv = np.linalg.solve(self.z.T @ self.p @ self.z, self.z.T @ self.p @ self.y)
        self.u = self.y - self.z @ self.iv

    def tests(self, **options):
        return simeq_cli.loads(self.text, data=DATA).test("2sls", **options).equations[0].tests


each_equation = pytest.mark.parametrize(
    "e",
    [
        Equation("y1", "const x3 x4", "x1 x2 x5"),
        Equation("y1 y3", "const x3 x4", "x1 x2 x5 x6"),
        Equation("y1", "", "x1 x2 x5"),
        Equation("y1 y3", "", "x1 x2 x5"),
    ],
    ids=["one", "two", "one, no constant", "two, no constant"],
)


def check(test, value, *df):
    law = stats.chi2(*df) if len(df) == 1 else stats.f(*df)
    assert (test.distribution, test.df) == ("chi2" if len(df) == 1 else "F", df)
    assert (test.statistic, test.p_value) == approx((value, law.sf(value)), rel=1e-8)


def form(vector, matrix):
    return vector @ np.linalg.solve(matrix, vector)


def meat(x, u, kernel):
    return x.T @ (np.outer(u, u) * kernel) @ x


def regression_f(y, x, tested, covariance=None):
    """The F test of the first `tested` coefficients, and its degrees of freedom."""
    bread, spare = inv(x.T @ x), ROWS - x.shape[1]
    b = bread @ x.T @ y
    u = y - x @ b
    vcov = bread * (u @ u) / spare
    if covariance:
        factor = (25 / 24 * (ROWS - 1) if covariance == "cluster" else ROWS) / spare
        vcov = factor * bread @ meat(x, u, COVARIANCES[covariance][1]) @ bread
    return form(b[:tested], vcov[:tested, :tested]) / tested, tested, 24 if covariance == "cluster" else spare


@each_equation
def test_over_identification(e):
    tests, surplus, w = e.tests(), e.extra - e.n, np.column_stack([e.y, e.endogenous])
    root = linalg.eigvalsh(w.T @ e.partial @ w, w.T @ e.m @ w).min()
    check(tests["sargan"], ROWS * e.u @ e.p @ e.u / (e.u @ e.u), surplus)
    check(tests["basmann"], e.u @ e.p @ e.u / surplus / (e.u @ e.m @ e.u / e.spare), surplus, e.spare)
    check(tests["lr_overid"], ROWS * np.log(root), surplus)
    check(tests["anderson_rubin_overid"], ROWS * (root - 1), surplus)
    assert simeq_cli.loads(e.text, data=DATA).estimate("liml").equations[0].kappa == approx(root, rel=1e-11)


@each_equation
def test_endogeneity(e):
    tests, n, spare = e.tests(), e.n, ROWS - e.z.shape[1]
    augmented = np.hstack([e.m @ e.endogenous, e.z])
    ols_ssr, augmented_ssr = (e.y @ (EYE - projector(x)) @ e.y for x in (e.z, augmented))
    contrast = (e.iv - np.linalg.solve(e.z.T @ e.z, e.z.T @ e.y))[:n]
    iv, ols = inv(e.z.T @ e.p @ e.z)[:n, :n], inv(e.z.T @ e.z)[:n, :n]
    check(tests["hausman"], ROWS * (ols_ssr - augmented_ssr) / augmented_ssr, n)
    check(tests["wu_hausman"], *regression_f(e.y, augmented, n))
    check(tests["hausman_ols_variance"], form(contrast, (iv - ols) * ols_ssr / ROWS), n)
    check(tests["hausman_iv_variance"], form(contrast, (iv - ols) * (e.u @ e.u) / ROWS), n)
    check(tests["hausman_separate_variances"], form(contrast, (iv * (e.u @ e.u) - ols * ols_ssr) / spare), n)


@each_equation
def test_first_stages(e):
    tests, y = e.tests(), e.partial @ e.endogenous
    for column, name in enumerate(e.names):
        own, others, first = y[:, column], np.delete(y, column, axis=1), tests["first_stage_f"][name]
        check(first, *regression_f(own, e.x, e.extra))
        assert first.details["partial_r_squared"] == approx(own @ e.p @ own / (own @ own))
        left = own - others @ np.linalg.solve(others.T @ e.p @ others, others.T @ e.p @ own)
        value, df = regression_f(left, e.x, e.extra)[0] * e.extra, e.extra - e.n + 1
        check(tests["sanderson_windmeijer"][name], value / df, df, e.spare)
    least = linalg.eigvalsh(y.T @ e.p @ y, y.T @ e.m @ y).min()
    assert tests["cragg_donald"].statistic == approx(least * e.spare / e.extra)


def kleibergen_paap(e, kernel):
    """The rk statistic as Kleibergen and Paap (2006) build it, from the SVD of the scaled first stage."""
    x, v, rank = e.partial @ e.excluded, e.m @ e.endogenous, e.n - 1
    left, right = np.linalg.cholesky(x.T @ x).T, inv(np.linalg.cholesky(v.T @ v))
    theta = left @ np.linalg.solve(x.T @ x, x.T @ e.endogenous) @ right.T
    scores = np.array([np.kron(error, row) for error, row in zip(v, x, strict=True)])
    scaling = np.kron(right, left @ inv(x.T @ x))
    u, _, vt = np.linalg.svd(theta)
    selection = np.kron(vt[rank:], u[:, rank:].T)
    vcov = selection @ scaling @ scores.T @ kernel @ scores @ scaling.T @ selection.T
    return form(selection @ theta.ravel(order="F"), vcov)


@each_equation
@pytest.mark.parametrize("covariance", COVARIANCES)
def test_robust_forms(covariance, e):
    options, kernel = COVARIANCES[covariance]
    tests, x, y = e.tests(**options), e.partial @ e.excluded, e.partial @ e.endogenous
    factor = (25 / 24 * (ROWS - 1) if covariance == "cluster" else ROWS) / e.spare
    weight = e.x @ inv(meat(e.x, e.u, kernel)) @ e.x.T
    efficient = e.y - e.z @ np.linalg.solve(e.z.T @ weight @ e.z, e.z.T @ weight @ e.y)
    check(tests["hansen_j"], efficient @ weight @ efficient, e.extra - e.n)
    check(tests["wu_hausman"], *regression_f(e.y, np.hstack([e.m @ e.endogenous, e.z]), e.n, covariance))
    for column, name in enumerate(e.names):
        own, others, df = y[:, column], np.delete(y, column, axis=1), e.extra - e.n + 1
        first = regression_f(own, e.x, e.extra, covariance)
        check(tests["first_stage_f"][name], *first)
        left = own - others @ np.linalg.solve(others.T @ e.p @ others, others.T @ e.p @ own)
        weight = x @ inv(meat(x, e.m @ left, kernel)) @ x.T
        check(tests["sanderson_windmeijer"][name], left @ weight @ left / factor / df, df, first[2])
    assert tests["kleibergen_paap"].statistic == approx(kleibergen_paap(e, kernel) / factor / e.extra)
    if e.n == 1:
        trace = factor * np.trace(meat(x, e.m @ y[:, 0], kernel) @ inv(x.T @ x))
        assert tests["effective_f"].statistic == approx(y[:, 0] @ e.p @ y[:, 0] / trace)
    assert tests["sargan"].not_robust and not tests["hansen_j"].not_robust
    assert tests["heteroskedasticity"].not_robust == (covariance != "robust")


@each_equation
def test_pagan_hall(e):
    psi = e.x[:, e.x.std(axis=0) > 0]
    psi, u, fitted = psi - psi.mean(axis=0), e.u, e.p @ e.z
    variance, third, fourth = (np.mean(u**power) for power in (2, 3, 4))
    gamma, bread = psi.T @ (e.z * u[:, None]) / ROWS, inv(fitted.T @ fitted / ROWS)
    skew = -2 * third * psi.T @ fitted / ROWS @ bread @ gamma.T
    b = (fourth - variance**2) * psi.T @ psi / ROWS + skew + skew.T + 4 * variance * gamma @ bread @ gamma.T
    check(e.tests()["heteroskedasticity"], ROWS * form(psi.T @ u**2 / ROWS, b), psi.shape[1])


@each_equation
def test_godfrey(e):
    lags = np.column_stack([np.pad(e.u[:-lag], (lag, 0)) for lag in (1, 2, 3)])
    z, p = np.hstack([lags, e.z]), projector(np.hstack([lags, e.x]))
    bread, spare = inv(z.T @ p @ z), ROWS - z.shape[1]
    b = bread @ z.T @ p @ e.y
    vcov = bread * np.sum((e.y - z @ b) ** 2) / spare
    check(e.tests(lags=3)["autocorrelation"], form(b[:3], vcov[:3, :3]) / 3, 3, spare)


@pytest.mark.parametrize("own", [None, {"y1": ["const", "x1", "x2", "x3", "x4"]}], ids=["shared", "own"])
@pytest.mark.parametrize("method", ["2sls", "liml", "3sls", "fiml"])
def test_system_hausman_is_the_same_whatever_is_printed(method, own):
    stacked = naive.Stacked(OVER, DATA, None if method == "fiml" else own)
    limited, full = stacked.k_class(1), stacked.weighted("3sls")
    difference, contrast = limited.vcov - full.vcov, limited.estimates - full.estimates
    value = contrast @ np.linalg.pinv(difference, rcond=1e-10, hermitian=True) @ contrast
    tests = load(OVER, DATA, instruments=own).test(method).tests
    check(tests["hausman"], value, np.linalg.matrix_rank(difference, tol=1e-12))
    check(tests["hansen_sargan"], full.criterion, sum(x.shape[1] for x in stacked.xs) - 13)


def test_system_hausman_on_a_pair_of_equations():
    pair = {name: OVER[name] for name in ("y1", "y3")}
    stacked = naive.Stacked(pair, DATA, dict.fromkeys(pair, naive.Stacked(OVER, DATA).exogenous))
    limited, full = stacked.k_class(1), stacked.weighted("3sls")
    difference, contrast = limited.vcov - full.vcov, limited.estimates - full.estimates
    value = contrast @ np.linalg.pinv(difference, rcond=1e-10, hermitian=True) @ contrast
    test = load(OVER, DATA).test("2sls", equations=[1, 3]).tests["hausman"]
    check(test, value, np.linalg.matrix_rank(difference, tol=1e-12))


@pytest.mark.parametrize("sigma", ["full", "diagonal"])
def test_system_likelihood_ratio(sigma):
    stacked, diagonal = naive.Stacked(OVER, DATA), sigma == "diagonal"
    v = (EYE - projector(stacked.xs[0])) @ columns(DATA, OVER)
    unrestricted = stats.multivariate_normal(cov=v.T @ v / ROWS).logpdf(v).sum()
    restricted = stacked.log_likelihood(stacked.fiml(truth(OVER), diagonal), diagonal)
    test = load(OVER, DATA).estimate("fiml", sigma=sigma).tests["lr_overid"]
    check(test, 2 * (unrestricted - restricted), 8 + 3 * diagonal)


def test_breusch_pagan_in_both_forms():
    stacked, result, pairs = naive.Stacked(OVER, DATA), load(OVER, DATA).test("2sls"), np.triu_indices(3, 1)
    scales = np.sqrt(np.diag(stacked.sigma(estimates(result))))

    def correlations(values):
        return (stacked.sigma(values) / np.outer(scales, scales))[pairs]

    values, vcov, _ = stacked.k_class(1)
    r, slopes = correlations(values), naive.derivative(correlations, values)
    check(result.tests["breusch_pagan"], ROWS * r @ r, 3)
    check(result.tests["breusch_pagan_iv"], form(r, np.eye(3) / ROWS + slopes @ vcov @ slopes.T), 3)


def test_tests_that_fail_with_endogenous_regressors_say_so():
    tests = load(OVER, DATA).estimate("sur").tests
    assert "rejects too often" in str(tests["breusch_pagan"].details["caveat"])
    assert "not valid after SUR" in str(tests["hansen_sargan"].details["caveat"])
    plain = simeq_cli.loads("equation y1 const x1\nequation y2 const x2", data=DATA).test("sur").tests
    assert not plain["breusch_pagan"].details and not plain["hansen_sargan"].details
    assert "breusch_pagan_iv" not in plain
