"""What the checker could not know has no effect on a run."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from places import EXAMPLES, KLEIN

import simeq_cli


def run(tmp_path, text, data):
    (script := tmp_path / "model.sys").write_text(text, encoding="utf-8")
    return simeq_cli.run(script, data=data)


@pytest.mark.parametrize("scalar", ["0.9", "mean(D)/100"])
def test_a_system_gives_the_same_with_or_without_its_estimate_line(tmp_path, scalar):
    text = f"scalar k = {scalar}\nequation Q const P (D + k*A)\nequation P const Q F\n"
    [implied] = run(tmp_path, text, EXAMPLES / "kmenta.csv")
    [stated] = run(tmp_path, text + "estimate method=tsls", EXAMPLES / "kmenta.csv")
    assert_allclose(implied.fitted.coefficients, stated.fitted.coefficients, rtol=1e-12)


@pytest.mark.parametrize("sample", ["", "smpl z >= 0 --restrict"])
def test_a_text_column_may_stand_beside_a_series_that_only_a_run_gives(tmp_path, sample):
    x, y = np.random.default_rng(0).uniform(size=(2, 30))
    data = {"y": y, "x": x, "region": ["north", "south"] * 15}
    [result] = run(tmp_path, f"series z = cum(x)\n{sample}\nequation y const z region", data)
    regressors = np.column_stack([np.ones(30), x.cumsum(), np.arange(30) % 2])
    assert_allclose(result.fitted.coefficients, np.linalg.lstsq(regressors, y, rcond=None)[0])


def test_a_multiple_of_a_system_s_residuals_keeps_their_dates(simeq, tmp_path):
    lines = ["equation C const G", "equation I const C T", "estimate method=ols --quiet"]
    lines += ["matrix U = $uhat", "series b = 2*U[,1]", 'printf "%.7g %.7g", b[1921], b[1924]']
    (script := tmp_path / "model.sys").write_text("\n".join(lines), encoding="utf-8")
    printed = simeq("run", script, "--data", KLEIN.with_suffix(".csv")).out
    assert printed.split() == ["-19.57705", "-0.4867611"]  # gretl 2022c


def test_a_matrix_that_mixes_dated_rows_with_others_is_not_dated(simeq, tmp_path):
    lines = ["smpl 1922 1932", "equation C const G", "equation I const C T", "estimate method=ols --quiet"]
    lines += ["matrix U = $uhat", "smpl 1925 1935", "matrix R = {C} - U[,1]", "smpl full", "series u = R"]
    (script := tmp_path / "model.sys").write_text("\n".join(lines), encoding="utf-8")
    assert "cannot be a series" in simeq("run", script, "--data", KLEIN.with_suffix(".csv")).err
