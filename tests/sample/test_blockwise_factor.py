"""The factor stands in for the rows, however they are cut into blocks."""

from fractions import Fraction

import numpy as np
import pytest

from simeq_cli import progress
from simeq_cli.data import sample as blockwise
from simeq_cli.data.sample import Rows, Sample
from simeq_cli.data.timeline import Timeline

MANY = 10_000  # rows, for several stretches of blocks


@pytest.fixture(autouse=True)
def smallest_blocks(monkeypatch):
    monkeypatch.setattr(blockwise, "_BLOCK_CELLS", 1)
    monkeypatch.setattr(blockwise, "_STRETCH_CELLS", 4 * 4096)


def table_of(rows):
    return np.random.default_rng(rows).normal([1, 5, -300, 0], [0, 1, 20, 1e-3], (rows, 4))


def sample_of(table, positions=None):
    positions = np.arange(len(table)) if positions is None else positions
    return Sample.of_rows(
        "cxyz"[: table.shape[1]], Rows(list(table.T), positions, Timeline.undated(len(table)), 0)
    )


def assert_same_products(factor, table):
    lengths = np.linalg.norm(table, axis=0)
    assert np.array_equal(factor, np.triu(factor))
    assert np.abs((factor.T @ factor - table.T @ table) / np.outer(lengths, lengths)).max() < 1e-13


@pytest.mark.parametrize("rows", [1, 3, 4, 63, 64, 65, 4096, 4097, MANY])
def test_the_factor_has_the_inner_products_of_the_rows(rows):
    table = table_of(rows)
    assert_same_products(sample_of(table).factor, table)


@pytest.mark.parametrize(
    "positions",
    [np.arange(7, MANY - 5), np.arange(0, MANY, 3), np.arange(MANY)[::-1], np.r_[0, 2, 1, 3:MANY]],
    ids=["a range", "with gaps", "newest first", "two swapped"],
)
def test_only_the_chosen_rows_count_and_they_come_back_in_order(positions):
    table = table_of(MANY)
    expected = table[positions]
    table[np.setdiff1d(np.arange(MANY), positions)] = np.nan
    sample = sample_of(table, positions)
    assert_same_products(sample.factor, expected)
    assert np.allclose(sample.as_rows(sample.factor), expected, rtol=0, atol=1e-10)


@pytest.mark.parametrize("overlap", [0, 1, 300])
def test_blocks_come_after_their_overlap(overlap):
    table = table_of(3000)
    sample, reached = sample_of(table), 0
    for part, block in sample.row_blocks(sample.vectors(["x"]), overlap):
        assert part.start == reached
        assert np.allclose(block[:, 0], table[max(part.start - overlap, 0) : part.stop, 1])
        reached = part.stop
    assert reached == len(table)


def test_rows_come_back_though_columns_are_dependent():
    table = table_of(1000)
    table[:, 3] = table[:, 1] - 2 * table[:, 2]
    sample = sample_of(table)
    assert np.allclose(sample.as_rows(sample.vectors(["z"]))[:, 0], table[:, 3])


def test_a_large_level_costs_no_digits_of_the_variation():
    table = table_of(MANY)[:, :2] + np.array([0, 1e9])
    exact = [Fraction(value) for value in table[:, 1].tolist()]
    variation = sum(value * value for value in exact) - sum(exact) ** 2 / MANY
    assert sample_of(table).factor[1, 1] ** 2 == pytest.approx(float(variation), rel=1e-12)


def test_threads_change_no_bit(monkeypatch):
    table = table_of(MANY)
    threaded = sample_of(table).factor
    monkeypatch.setattr(blockwise, "mapped_ahead", map)
    assert np.array_equal(sample_of(table).factor, threaded)


def test_progress_rises_to_the_last_row():
    heard = []
    token = progress.listener.set(lambda task, done, total: heard.append(done / total))
    try:
        sample_of(table_of(MANY))
    finally:
        progress.listener.reset(token)
    assert len(heard) > 1 and heard == sorted(heard) and heard[-1] == 1
