"""Totals and statistics among the rows are left out where that is sure, and pointed out elsewhere."""

import re

import numpy as np
import pytest
from readers.reading import column, read, workbook

import simeq_cli
from simeq_cli.data.summary_rows import sum_rows

MODEL = "equation y const x"
NAMES = ["Álava", "Burgos", "Cádiz", "Ceuta", "León", "Lugo", "Soria", "Teruel", "Toledo", "Zamora"]
X = [69, 164, 66, 39, 181, 89, 93, 116, 73, 59]
Y = [52.8, 81.7, 26.4, 34.5, 94.3, 41.7, 33.9, 55.9, 39.7, 27.0]
ROWS = list(zip(NAMES, Y, X, strict=True))
YEARS = list(zip(range(2000, 2010), Y, X, strict=True))


def total(label, rows=ROWS):
    return (label, round(sum(row[1] for row in rows), 1), sum(row[2] for row in rows))


def text(rows, first="place"):
    return "".join(";".join(map(str, row)).replace(".", ",") + "\n" for row in [(first, "y", "x"), *rows])


def mapping(rows, first="place"):
    return dict(zip((first, "y", "x"), map(list, zip(*rows, strict=True)), strict=True))


def estimate(data, before=""):
    return simeq_cli.loads(f"{before}\n{MODEL}", data).estimate()


def assert_clean(result):
    assert result.equation("y").coefficient("x").estimate == pytest.approx(np.polyfit(X, Y, 1)[0])
    assert not result.warnings


def saved(tmp_path, rows, first="place"):
    (tmp_path / "d.csv").write_text(text(rows, first), encoding="utf-8")
    return tmp_path / "d.csv"


SURE = {
    "span of years": [*YEARS, total("Total 2000-2009")],
    "mean of years": [*YEARS, ("Media 2000-2009", 48.8, 94.9)],
    "no label": [*YEARS, total("")],
    "last": [*ROWS, total("Total España")],
    "first": [total("Total Nacional"), *ROWS],
    "first and bare": [total("Total"), *ROWS],
    "statistics": [*ROWS, ("", "", ""), ("Media", 48.8, 94.9), ("Desv típica", 23.1, 46), ("Max", 94.3, 181)],
    "subtotals": [*ROWS[:4], total("Subtotal", ROWS[:4]), *ROWS[4:], total("Subtotal", ROWS[4:])],
    "subtotals above": [
        *(total("Total"), total("Total Norte", ROWS[:4]), *ROWS[:4]),
        *(total("Sur, total", ROWS[4:]), *ROWS[4:]),
    ],
}


@pytest.mark.parametrize("rows", SURE.values(), ids=SURE)
def test_a_sure_summary_is_left_out(rows):
    for table in read(text(rows)), read(workbook(data=[("place", "y", "x"), *rows])):
        assert (column(table, "y"), column(table, "x")) == (Y, X)
        assert len(table.preview("place", 99)) == len(X)
        assert table.warnings and all("left out" in warning.message for warning in table.warnings)


def test_lags_and_means_do_not_see_a_total_that_is_left_out(tmp_path):
    path = saved(tmp_path, [total(""), *YEARS[::-1]], "year")
    result = simeq_cli.loads("series z = y - mean(y)\nequation z const x(-1)", path).estimate()
    found = [coefficient.estimate for coefficient in result.equations[0].coefficients]
    assert found == pytest.approx(np.polyfit(X[:-1], Y[1:] - np.mean(Y), 1)[::-1])


@pytest.mark.parametrize(
    ("rows", "first", "cause"),
    [
        ([*ROWS, ("Total SA", 61.5, 77)], "firm name", "line 12: .* labelled like a summary"),
        ([*ROWS[:3], ("Media Markt", 61.5, 77), *ROWS[3:]], "firm", "line 5: .* labelled like a summary"),
        ([("Total", 61.5, 77), *ROWS], "firm", "line 2: .* labelled like a summary"),
        ([*ROWS[:5], total("España"), *ROWS[5:]], "place", "line 7: .* sum of other rows"),
        ([*ROWS[:4], total("Norte", ROWS[:4]), *ROWS[4:]], "place", "line 6: .* sum of other rows"),
        ([*ROWS, ("", 48.8, 94.9)], "place", "line 12: .* no label"),
        ([*YEARS, ("", 48.8, 94.9)], "year", "line 12: .* no date"),
        ([*YEARS, ("Variación", 48.8, 94.9)], "year", "line 12: .* no date"),
    ],
)
def test_a_likely_summary_is_kept_and_the_hint_drops_it(tmp_path, rows, first, cause):
    for data in saved(tmp_path, rows, first), mapping(rows, first):
        result = estimate(data)
        [warning] = result.warnings
        assert result.nobs == len(rows)
        assert re.search(cause.partition(":")[2] if isinstance(data, dict) else cause, warning.message)
        assert_clean(estimate(data, warning.hint.partition("write: ")[2]))


def test_a_total_that_is_a_unit_of_a_panel_can_be_chosen(tmp_path):
    rows = [row for at in range(0, 10, 2) for row in (total("Total", ROWS[at : at + 2]), *ROWS[at : at + 2])]
    path = saved(tmp_path, rows)
    assert "line 2 and 4 more" in estimate(path).warnings[0].message
    totals = estimate(path, 'smpl place == "Total" --restrict')
    assert (totals.nobs, totals.warnings) == (5, ())


@pytest.mark.parametrize(
    "labels", [["Alta"] * 3 + ["Baja"] * 3 + ["Media"] * 4, ["Total"] * 10, ["Total Nacional"] * 10]
)
def test_a_category_is_no_summary(tmp_path, labels):
    assert_clean(estimate(saved(tmp_path, list(zip(labels, Y, X, strict=True)))))


@pytest.mark.parametrize("size", [12, 60_000])
@pytest.mark.parametrize("at_start", [False, True])
@pytest.mark.parametrize("summed", ["xy", "y"])
def test_an_unlabelled_total_at_either_end_of_any_table(size, at_start, summed):
    rng = np.random.default_rng(size)
    data = {name: rng.uniform(10, 20, size) for name in "xy"}
    assert not estimate(data).warnings
    for name, values in data.items():
        data[name] = np.insert(values, 0 if at_start else size, values.sum() if name in summed else 15)
    [warning] = estimate(data).warnings
    assert f"row {1 if at_start else size + 1}: " in warning.message


def test_rows_seldom_add_up_by_chance():
    rng = np.random.default_rng(0)
    for _ in range(200):
        size = rng.integers(5, 200)
        columns = [rng.normal(size=size).round(1), rng.poisson(3, size), rng.integers(0, 2, size)]
        columns += [np.arange(size), rng.lognormal(3, 2, size).round(), rng.normal(50, 30, size)]
        assert not sum_rows(np.column_stack(columns))


def test_a_row_that_numbers_the_columns_is_left_out():
    table = read(text([(1, 2, 3), *ROWS]))
    assert column(table, "x") == X
    assert "line 2: taken for the columns' units or numbers" in table.warnings[0].message
