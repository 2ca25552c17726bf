"""Totals and statistics among the rows are left out where that is sure, and pointed out elsewhere."""

import re
from itertools import product

import numpy as np
import pytest
from readers.reading import column, workbook
from readers.reading import opened as read

import simeq_cli
from simeq_cli.data.sums import sum_rows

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
    "a word under years": [*YEARS, ("Variación", 3.5, 2.5)],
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
        ([*ROWS[:5], total("España"), *ROWS[5:]], "place", "line 7: .* looks like a total"),
        ([*ROWS[:4], total("Norte", ROWS[:4]), *ROWS[4:]], "place", "line 6: .* looks like a total"),
        ([*ROWS, ("", 48.8, 94.9)], "place", "line 12: .* looks like a total"),
        ([*YEARS, ("", 48.8, 94.9)], "year", "line 12: .* looks like a total"),
        ([*ROWS, ("España", 48.8, 94.9)], "place", "line 12: .* looks like a total"),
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
        assert not sum_rows([values.astype(float) for values in columns])


def test_a_row_that_numbers_the_columns_is_left_out():
    table = read(text([(1, 2, 3), *ROWS]))
    assert column(table, "x") == X
    assert "line 2: taken for units or codes" in table.warnings[0].message


@pytest.mark.parametrize("keys", [range(2000, 2010), range(1, 11)])
def test_column_numbers_above_years_or_a_count_are_left_out(keys):
    table = read(text([(1, 2, 3), *zip(keys, Y, X, strict=True)]))
    assert column(table, "x") == X
    assert "line 2: taken for units or codes" in table.warnings[0].message


def test_a_first_observation_may_be_1_2_3():
    table = read(text([(1, 2, 3), *zip(range(2, 12), Y, X, strict=True)]))
    assert (column(table, "x"), table.warnings) == ([3, *X], [])


CLEAN_DRAWS = {
    "changes": lambda rng, shape: np.diff(rng.normal(5, 0.3, shape).round(1), axis=0).round(1),
    "quarter points": lambda rng, shape: rng.choice([0, 0, 0, 0.25, -0.25, 0.5, -0.5], shape),
    "growth": lambda rng, shape: rng.normal(0.5, 2, shape).round(1),
    "counts": lambda rng, shape: rng.negative_binomial(1, 0.05, shape),
    "sizes": lambda rng, shape: rng.lognormal(3, 1.5, shape).round(1),
}


@pytest.mark.parametrize("draw", CLEAN_DRAWS.values(), ids=CLEAN_DRAWS)
def test_chance_sums_are_rare(draw):
    rng = np.random.default_rng(1)
    shapes = [(12, 2), (40, 2), (40, 4), (200, 3), (2000, 2)] * 100
    assert sum(bool(sum_rows(draw(rng, shape).astype(float).T)) for shape in shapes) <= 2


def test_one_column_shows_a_rounded_total_but_not_a_small_count():
    assert sum_rows(np.array([[sum(Y) + 0.1, *Y], [95, *X]])) == [0]
    assert not sum_rows(np.array([[37.0, 9, 6, 4, 3, 2, 2, 2, *[1] * 9]]))


@pytest.mark.parametrize(
    ("label", "row"),
    [*product(["Max", "Min", "Media", "Count Chocula", "SD", "N", "Suma"], [0, 5, 9]), ("Total Bran", 5)],
)
def test_a_name_is_no_summary_unless_its_numbers_are(tmp_path, label, row):
    rows = [(label if at == row else name, y, x) for at, (name, y, x) in enumerate(ROWS)]
    assert_clean(estimate(saved(tmp_path, rows)))


@pytest.mark.parametrize("labels", [("none", "partial", "total"), ("poor", "good", "average")])
def test_a_category_named_like_a_statistic_is_kept(tmp_path, labels):
    rng = np.random.default_rng(0)
    result = estimate(saved(tmp_path, [(label, *rng.normal(50, 9, 2).round(1)) for label in labels * 8]))
    assert (result.nobs, result.warnings) == (24, ())


@pytest.mark.parametrize("label", ["Total", "Total SA", "Media Markt", "Mass Media", "Average Joe"])
@pytest.mark.parametrize("at", [0, 3, 10])
def test_a_label_alone_is_no_ground_for_a_warning(tmp_path, label, at):
    result = estimate(saved(tmp_path, [*ROWS[:at], (label, 61.5, 77), *ROWS[at:]]))
    assert (result.nobs, result.warnings) == (11, ())


def test_a_script_may_still_name_a_total_that_is_left_out():
    assert estimate(mapping([*ROWS, total("Total")]), 'smpl place != "Total" --restrict').nobs == 10


def test_a_total_is_left_out_of_a_data_frame_unless_it_is_to_be_kept():
    data = mapping([*ROWS, total("Total")])
    found = {
        choice: simeq_cli.loads(MODEL, data, totals=choice).estimate() for choice in (None, "drop", "keep")
    }
    assert [(result.nobs, len(result.warnings)) for result in found.values()] == [(10, 1), (10, 0), (11, 0)]


@pytest.mark.parametrize("keys", [range(1, 11), NAMES])
@pytest.mark.parametrize("mean", ["Mean", "Avg"])
def test_a_block_of_statistics_is_left_out(tmp_path, keys, mean):
    rows = [*zip(keys, Y, X, strict=True), (mean, 48.8, 94.9), ("SD", 23.1, 46), ("N", 10, 10)]
    assert column(read(text(rows)), "x") == X
    result = estimate(saved(tmp_path, rows))
    assert result.equation("y").coefficient("x").estimate == pytest.approx(np.polyfit(X, Y, 1)[0])
    assert ["line 12 and 2 more" in warning.message for warning in result.warnings] == [True]


@pytest.mark.parametrize(
    ("keys", "label"), [(NAMES, "OECD average"), (NAMES, "Sample mean"), (range(1, 11), "Promedios UE")]
)
def test_an_average_under_a_longer_label_is_pointed_out(tmp_path, keys, label):
    [warning] = estimate(saved(tmp_path, [*zip(keys, Y, X, strict=True), (label, 50.1, 99)])).warnings
    assert "line 12: used as an observation" in warning.message


@pytest.mark.parametrize("ending", ["Total {}", "Subtotal", "average", "name"])
def test_the_last_labels_of_a_long_table_are_read(tmp_path, ending):
    values = np.random.default_rng(0).normal(50, 9, (30_000, 2)).round(1)
    rows = [(f"firm {at}", *row) for at, row in enumerate(values.tolist())]
    if "total" in ending.lower():
        rows = [
            *rows[:9000],
            total(ending.format("North"), rows[:9000]),
            *rows[9000:],
            total(ending.format("South"), rows[9000:]),
        ]
    else:
        rows.append(("Average of all", 50, 50) if ending == "average" else ("Max", 45, 61))
    result = estimate(saved(tmp_path, rows))
    expected = {"average": ["line 30002"], "name": []}.get(ending, ["line 9002 and 1 more"])
    assert [re.search(r"line [^:]*", warning.message)[0] for warning in result.warnings] == expected
    assert result.nobs == (30_000 if "total" in ending.lower() else 30_001)
