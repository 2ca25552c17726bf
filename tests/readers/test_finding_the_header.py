"""Which row is the header, and which table is read."""

import pytest
from readers.downloads import DAYS, FRENCH, Y, Z, down, lines
from readers.reading import column, opened


def test_the_names_or_the_option_choose_a_second_table():
    data = "year,x\n1990,1.5\n1991,2.5\n\nPrices\nyear,p,q\n1990,7.5,1\n1991,8.5,2\n"
    assert (column(opened(data, ["x"]), "x"), column(opened(data, ["p"]), "p")) == ([1.5, 2.5], [7.5, 8.5])
    assert column(opened(FRENCH, header_row="19"), "SMB") == [2.5, 4.5]


def test_a_table_of_counts_above_a_dated_one_stays_a_table():
    data = "place,n,m\nLugo,3,4\nSoria,5,6\n\nyear,p,q\n1990,7.5,1\n1991,8.5,2\n"
    assert (column(opened(data, ["n"]), "n"), column(opened(data, ["p"]), "p")) == ([3, 5], [7.5, 8.5])


@pytest.mark.parametrize(
    ("above", "header"),
    [
        ([["date", "y", "z"], ["transform", 5, 5], ["group", "Output", "Spending"]], ("date", "y", "z")),
        ([["Title", "A", "B"], ["Series ID", "y", "z"], ["Units", "USD", "Index"]], ("Title", "A", "B")),
    ],
)
def test_with_no_names_to_go_by_codes_and_units_are_not_the_header(above, header):
    assert opened(lines(*above, *down(DAYS, Y, Z))).names == header


def test_units_may_be_the_first_column():
    assert (
        opened(lines(["Survey", "Out", "In"], ["unit", "y", "z"], *down(range(12), Y, Z))).names[0] == "unit"
    )
