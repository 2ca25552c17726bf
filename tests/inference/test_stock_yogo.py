import numpy as np
import pytest

from simeq_cli.inference.stock_yogo import critical_values

# Each table, with the fewest excluded instruments that it covers.
COVERED = [
    *(("tsls_bias", n, n + 2) for n in (1, 2, 3)),
    *((table, n, n) for table in ("tsls_size", "liml_size") for n in (1, 2)),
]


def test_well_known_values():
    assert critical_values("tsls_size", 1, 1) == {0.1: 16.38, 0.15: 8.96, 0.2: 6.66, 0.25: 5.53}
    assert critical_values("tsls_bias", 1, 3) == {0.05: 13.91, 0.1: 9.08, 0.2: 6.46, 0.3: 5.39}
    assert critical_values("tsls_size", 1, 2)[0.1] == 19.93
    assert critical_values("tsls_bias", 3, 5)[0.05] == 9.53
    assert critical_values("liml_size", 1, 2)[0.1] == 8.68
    assert critical_values("liml_size", 2, 4)[0.1] == 4.72


@pytest.mark.parametrize(
    "case",
    [("tsls_bias", 1, 2), ("tsls_bias", 2, 3), ("tsls_bias", 4, 9), ("tsls_size", 3, 9), ("liml_size", 0, 5)],
)
def test_none_outside_the_tables(case):
    assert critical_values(*case) is None


@pytest.mark.parametrize("endogenous", [1, 2])
def test_liml_is_2sls_when_exactly_identified(endogenous):
    counts = endogenous, endogenous
    assert critical_values("liml_size", *counts) == critical_values("tsls_size", *counts)


@pytest.mark.parametrize(("table", "endogenous", "fewest"), COVERED)
def test_tables_are_whole_ordered_and_smooth(table, endogenous, fewest):
    assert critical_values(table, endogenous, fewest - 1) is None
    assert critical_values(table, endogenous, 31) is None
    rows = np.array([list(critical_values(table, endogenous, k).values()) for k in range(fewest, 31)])
    assert (np.diff(rows, axis=1) < 0).all()
    bends = np.abs(np.diff(rows[8:], n=2, axis=0))
    assert bends[:, 1:].max() < 0.035
    assert bends[:, 0].max() < 0.16
