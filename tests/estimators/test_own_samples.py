"""--own-samples: each equation keeps its own complete rows."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from simulated import estimates, std_errors
from simulated_panel import GAPPED, PANEL, kinds, on_panel

import simeq_cli
from simeq_cli import SimeqError

# R's systemfit 1.1, with its default correction: the coefficients of x, then their errors.
SYSTEMFIT = {
    "sur": [1.6289045797, 0.68399240499, 0.022729236158, 0.022137312154],
    "3sls": [1.0648775161, 0.42836304709, 0.049932427999, 0.03965734968],
}


@pytest.mark.parametrize("options", [{}, {"cluster": "f"}, {"weights": "wt", "cov": "robust"}], ids=str)
@pytest.mark.parametrize("method", ["ols", "2sls", "liml", "fuller"])
def test_each_equation_is_as_if_it_stood_alone(method, options):
    result = on_panel(GAPPED).estimate(method, own_samples=True, **options)
    lines = GAPPED.splitlines()
    alone = [on_panel(f"{line}\n{lines[2]}").estimate(method, **options) for line in lines[:2]]
    assert_allclose(estimates(result), np.concatenate([estimates(each) for each in alone]))
    assert_allclose(std_errors(result), np.concatenate([std_errors(each) for each in alone]))
    for found, each in zip(result.equations, alone, strict=True):
        assert found.r_squared == pytest.approx(each.equations[0].r_squared)
        assert found.coefficients[0].p_value == pytest.approx(each.equations[0].coefficients[0].p_value)


@pytest.mark.parametrize("method", SYSTEMFIT)
def test_agrees_with_systemfit_and_warns_of_its_errors(method):
    result = on_panel(GAPPED).estimate(method, own_samples=True, df_corr=True)
    assert_allclose([*estimates(result)[[1, 4]], *std_errors(result)[[1, 4]]], SYSTEMFIT[method], rtol=1e-9)
    assert "own-samples-errors" in kinds(result)


@pytest.mark.parametrize(("method", "cov"), [("3sls", "robust"), ("2sls", "classical")])
def test_the_errors_of_a_contrast_across_equations_match_its_spread(method, cov):
    random, found = np.random.default_rng(0), []
    contrast = np.array([0, 1, 0, 0, -1, 0])
    for _ in range(120):
        z1, z2, w, z3, u, v, e = random.normal(size=(7, 300))
        x = z1 + z2 + u + v
        ya, yb = np.where(random.random((2, 300)) > 0.3, [2 * x + w + u, 2 * x + z3 + u + e / 2], np.nan)
        system = simeq_cli.loads(
            GAPPED, data={"ya": ya, "yb": yb, "x": x, "w": w, "z1": z1, "z2": z2, "z3": z3}
        )
        fitted = system.analysis.fit(method, own_samples=True, cov=cov)
        found.append([contrast @ fitted.coefficients, np.linalg.norm(contrast @ fitted.root)])
    values, errors = np.transpose(found)
    assert errors.mean() == pytest.approx(values.std(), rel=0.2)


def test_it_changes_nothing_where_the_rows_are_the_same():
    system = on_panel(GAPPED, yb=np.where(np.isnan(PANEL["ya"]), np.nan, PANEL["y2"]))
    result, expected = system.estimate("3sls", own_samples=True), system.estimate("3sls")
    assert_allclose(result.vcov, expected.vcov)
    assert (result.sample, result.warnings) == (expected.sample, expected.warnings)


def test_an_equation_has_no_residual_outside_its_rows():
    saved = simeq_cli.fitted_values(on_panel(GAPPED).estimate("2sls", own_samples=True))
    assert np.array_equal(np.isnan(saved["yb_residual"]), np.isnan(saved["yb_actual"]))
    assert np.isfinite(saved["yb_residual"]).sum() == np.isfinite(PANEL["yb"]).sum()


def test_equations_with_no_rows_in_common():
    system = on_panel(GAPPED, yb=np.where(np.isnan(PANEL["ya"]), PANEL["y2"], np.nan))
    assert not system.estimate("2sls", own_samples=True).vcov[:3, 3:].round(15).any()
    with pytest.raises(SimeqError, match="share 0 complete rows"):
        system.estimate("3sls", own_samples=True)


def test_gmm_is_refused_by_name():
    with pytest.raises(SimeqError, match="GMM needs one sample, so it cannot take --own-samples"):
        on_panel(GAPPED).estimate("gmm", own_samples=True)
