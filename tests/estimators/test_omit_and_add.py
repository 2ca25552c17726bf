"""A script's `omit` and `add` find the right coefficients beside fixed effects and columns of text."""

import numpy as np
import pytest
from simulated_panel import PANEL, ROWS, dummies

import simeq_cli

DATA = dict(PANEL) | {"kind": np.array(["a", "b", "c"])[np.arange(ROWS) % 3].tolist()}


def last_line(script, tmp_path):
    path = tmp_path / "script.sys"
    path.write_text(script)
    run = simeq_cli.run(path, data=DATA)
    list(run)
    return run.printed.splitlines()[-1]


def f_statistic(kept, tested):
    """From the sums of squares of OLS with and without the `tested` columns."""
    both = np.column_stack([kept, tested])
    small, large = (np.sum((PANEL["y"] - z @ np.linalg.lstsq(z, PANEL["y"])[0]) ** 2) for z in (kept, both))
    return (small - large) / (both.shape[1] - kept.shape[1]) / (large / (ROWS - both.shape[1]))


@pytest.mark.parametrize("lines", ["ols y const x w {}\nomit x", "ols y const w {}\nadd x"])
def test_under_fixed_effects(lines, tmp_path):
    text = last_line(lines.format("--absorb=ind^t") + '\nprintf "%.12g", $test', tmp_path)
    pairs = np.unique(np.column_stack([PANEL["ind"], PANEL["t"]]), axis=0, return_inverse=True)[1].ravel()
    expected = f_statistic(np.column_stack([PANEL["w"], dummies(pairs)]), PANEL["x"])
    assert float(text) == pytest.approx(expected)


@pytest.mark.parametrize("lines", ["ols y const x kind\nomit kind", "ols y const x\nadd kind"])
def test_a_column_of_text_stands_for_its_dummies(lines, tmp_path):
    text = last_line(lines + '\nprintf "%.12g", $test', tmp_path)
    kept = np.column_stack([np.ones(ROWS), PANEL["x"]])
    assert float(text) == pytest.approx(f_statistic(kept, dummies(np.arange(ROWS) % 3)[:, 1:]))
