"""Which columns count as dates, and at what frequency."""

import random
from datetime import date, timedelta

import pytest

from simeq_cli.data.dating import detect_timeline
from simeq_cli.data.setobs import declare_timeline
from simeq_cli.errors import SimeqError
from simeq_cli.readers import read_table
from simeq_cli.readers.table import ReadOptions


def dated(cells, name="when", order=None):
    text = f"{name}\tx\n" + "".join(f"{cell}\t{row}\n" for row, cell in enumerate(cells))
    options = ReadOptions(delimiter="\t", date_order=order)
    return detect_timeline(read_table(text.encode(), "d.tsv", options), options)


def assert_successive(timeline, frequency, first):
    assert (timeline.kind, timeline.frequency, timeline.label(0)) == ("time series", frequency, first)
    assert timeline.source_rows(1).tolist() == list(range(-1, timeline.size - 1))
    assert not timeline.lag_warnings


@pytest.mark.parametrize(
    "form",
    [
        *("{y}Q{q}", "{y}:{q}", "{y}-Q{q}", "{y}T{q}", "{y}q{q}", "{y} Q{q}", "{y}.{q}", "{y}{q}", "{y}-{q}"),
        *("Q{q} {y}", "{q}T{y}", "{q}Q{yy}", "{y}-{roman}", "{roman} {y}", "{decimal}"),
        "{decimal:.18e}",
        *("{y}-{m:02}-01", "{y}/{m}/28", "01/{m:02}/{y}", "{m}/1/{y}", "{y}-{m:02}-01 00:00:00"),
    ],
)
def test_quarters(form):
    quarters = [(y, q) for y in (1999, 2000, 2001) for q in (1, 2, 3, 4)][1:]
    roman = ["", "I", "II", "III", "IV"]
    cells = [
        form.format(y=y, yy=str(y)[2:], q=q, m=3 * q - 2, roman=roman[q], decimal=y + (q - 1) / 4)
        for y, q in quarters
    ]
    assert_successive(dated(cells), 4, "1999:2")


@pytest.mark.parametrize(
    "form",
    [
        *(
            "{y}M{m:02}",
            "{y}m{m}",
            "{y}-{m:02}",
            "{y}-{m}",
            "{y}:{m:02}",
            "{y}.{m:02}",
            "{y}.{m}",
            "{y}{m:02}",
        ),
        *("{m:02}/{y}", "{en} {y}", "{es}-{yy}", "{y} {en}", "{number}", "{decimal:.3f}"),
        *("{y}-{m:02}-15", "{y}{m:02}01", "28.{m}.{y}", "01{en}{y}", "{en} 1, {y}", "1/{m}/{yy}"),
    ],
)
def test_months(form):
    en, es = "JanFebMarAprMayJunJulAugSepOctNovDec", "enefebmarabrmayjunjulagosepoctnovdic"
    cells = [
        form.format(
            y=y,
            yy=str(y)[2:],
            m=m,
            en=en[3 * m - 3 : 3 * m],
            es=es[3 * m - 3 : 3 * m],
            number=round(y + m / 100, 2),
            decimal=y + (m - 1) / 12,
        )
        for y in (1999, 2000)
        for m in range(1, 13)
    ]
    assert_successive(dated(cells), 12, "1999:01")


@pytest.mark.parametrize("form", ["{} 2013", "2013 {}", "{}-13", "{}-1-2013", "15 {} 2013", "{} de 2013"])
@pytest.mark.parametrize(
    "names",
    [
        "January February March April May June July August September October November December",
        "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre",
    ],
)
def test_months_by_their_whole_names(form, names):
    assert_successive(dated(map(form.format, names.split())), 12, "2013:01")


@pytest.mark.parametrize("form", ["{y}", "{y}.0", "{y}-12-31", "01/04/{y}", "{y}/{next}", "1.9{short}"])
def test_years(form):
    cells = [form.format(y=y, short=y % 100, next=y % 100 + 1) for y in range(1990, 1996)]
    assert_successive(dated(cells), 1, "1990")


@pytest.mark.parametrize(("week", "step", "frequency"), [(7, 1, 7), (6, 1, 6), (5, 1, 5), (7, 7, 52)])
def test_days_and_weeks(week, step, frequency):
    days = [date(2020, 2, 3) + timedelta(step * n) for n in range(60)]
    timeline = dated([day for day in days if day.weekday() < week])
    assert_successive(timeline, frequency, "2020-02-03")
    assert [timeline.period_of(timeline.label(row)) for row in range(9)] == timeline.periods[:9].tolist()


def test_a_holiday_may_move_a_weekly_date():
    assert_successive(
        dated(["2020-03-27", "2020-04-03", "2020-04-09", "2020-04-17", "2020-04-24", "2020-05-01"]),
        52,
        "2020-03-27",
    )


def test_every_fifth_year_is_one_period_and_says_so():
    timeline = dated([1950, 1955, 1960, 1965], "year")
    assert timeline.source_rows(1).tolist() == [-1, 0, 1, 2]
    assert "5 years apart" in timeline.lag_warnings[0].message
    with pytest.raises(SimeqError, match="5 years apart"):
        timeline.period_of("1951")


@pytest.mark.parametrize(
    "cells",
    [
        [1499, 1795, 1595, 1849, 3295],
        [1795, 1595, 1849, 1995, 1995, 1895],
        [1800, 1801, 1800, 1799, 1800, 1801, 1800],
        [1900, 1910, 1920, 1930],
        [1950.1, 1873.4, 1990.2, 1702.3],
        [1, 2, 3, 5, 6],
        ["Spain", "Chile", "Peru"],
    ],
)
def test_data_are_not_taken_for_dates(cells):
    timeline = dated(cells, "price")
    assert timeline.kind == "undated"
    assert timeline.source_rows(1).tolist() == list(range(-1, len(cells) - 1))


def test_day_and_month_that_can_be_swapped_need_the_option():
    cells = ["01/02/2020", "01/03/2020", "01/04/2020"]
    timeline = dated(cells)
    with pytest.raises(SimeqError, match="--date-order=dmy"):
        timeline.source_rows(1)
    assert_successive(dated(cells, order="dmy"), 12, "2020:02")
    assert_successive(dated(cells, order="mdy"), 6, "2020-01-02")


@pytest.mark.parametrize(
    "cells",
    [
        ["1990Q1", "1990Q2", "1990Q5", "1990Q4"],
        ["1990Q1", "1990Q2", "1990M07", "1990Q4"],
        ["1990", "1991", "l992", "1993"],
        ["1990", "1991", "NA", "1993"],
        ["1990-01-31", "1990-03-31", "1990-02-30", "1990-04-30"],
    ],
)
def test_an_unreadable_date_is_an_error_once_it_matters(cells):
    timeline = dated(cells, "date")
    assert timeline.source_rows(0).tolist() == [0, 1, 2, 3]
    with pytest.raises(SimeqError, match="line 4, column 'date'"):
        timeline.source_rows(1)


def test_a_date_column_that_is_not_understood_is_mentioned():
    assert "not understood" in dated(["spring", "summer", "autumn"], "Fecha").lag_warnings[0].message


@pytest.mark.parametrize(
    ("cells", "good", "bad"),
    [
        (
            ["1950Q1", "1950Q2"],
            "1950Q1 1950:1 1950.1 1950-Q1 1950t1 1950-02-15",
            "1950 1950:5 1950M01 1950-01",
        ),
        (["1950M01", "1950M02"], "1950M01 1950-01 1950:01 1950.01 1950:1 1950-01-31", "1950Q1 1950:13 3"),
        (["1950", "1951", "1952"], "1950 1950-06-30", "1950:1 1950Q1 soon"),
        (["1950-01-02", "1950-01-03"], "1950-01-02 1950/01/02", "1950-01-07 1950-02-30 1950"),
        (["a", "b"], "1", "1950:1 1950-01-01"),
    ],
)
def test_dates_as_the_user_types_them(cells, good, bad):
    timeline = dated(cells)
    assert {timeline.period_of(text) for text in good.split()} == {timeline.periods[0]}
    for text in bad.split():
        with pytest.raises(SimeqError):
            timeline.period_of(text)


def test_any_cells_end_in_a_timeline_or_an_error():
    rng = random.Random(1)
    pieces = ["1990", "2001", "0000", "9999", "0", "1", "2", "01", "12", "31", "999", "jan", "²", "٣"]
    marks = ["", "", "-", "/", ":", ".", ",", "Q", "M", "W", " "]
    for _ in range(1500):
        joints = rng.choices(marks, k=rng.randrange(3))
        cells = [
            rng.choice(pieces) + "".join(mark + rng.choice(pieces) for mark in joints)
            for _ in range(rng.randrange(1, 5))
        ]
        try:
            timeline = dated(cells, rng.choice(["year", "date", "t", "y"]))
            if rng.random() < 0.3:
                timeline = declare_timeline(timeline, rng.choice([1, 4, 5, 10, 52]), cells[0], None)
            assert timeline.label(0) and isinstance(timeline.lag_warnings, list)
            timeline.source_rows(rng.choice([1, -1, 10**30]))
            timeline.period_label(timeline.period_of(cells[-1]))
        except SimeqError:
            pass


@pytest.mark.parametrize("form", ["{}:0{}", "{}/0{}", "{}-0{}", "{}.0{}", "{}0{}"])
def test_quarters_with_two_digits_are_no_months(form):
    cells = [form.format(year, part) for year in (1957, 1958) for part in (1, 2, 3, 4)]
    assert_successive(dated(cells), 4, "1957:1")
    assert_successive(dated(cells[:4]), 12, "1957:01")


@pytest.mark.parametrize("start", [date(1980, 1, 2), date(1999, 12, 20), date(2020, 1, 2)])
def test_days_with_years_of_two_digits(start):
    days = [start + timedelta(n) for n in range(40)]
    assert_successive(dated([f"{day:%y%m%d}" for day in days if day.weekday() < 5]), 5, str(start))


def test_a_count_of_six_digits_is_no_date():
    assert_successive(dated(range(800101, 800230), "t"), 1, "800101")
