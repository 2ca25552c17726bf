"""Years beside a column of months, and a column of dates that has no name."""

import numpy as np
import pytest
from readers.downloads import (
    DAYS,
    GENESIS,
    MONTHS,
    Y,
    Z,
    coefficients,
    down,
    lines,
)
from readers.reading import opened

from simeq_cli.errors import SimeqError


def test_an_unnamed_column_of_months_is_no_variable():
    assert opened(GENESIS).names == ("obs", "CPI")


def test_unnamed_dates_that_go_back_are_pointed_out(estimate):
    data = lines(["place", "", "y"], *down(["Lugo"] * 12, DAYS, Y)[::-1])
    model = "\nequation y const y(-1)"
    [warning] = estimate(data, model).warnings
    dated = estimate(data, warning.hint.split()[0] + model)
    assert coefficients(dated) == pytest.approx(np.polyfit(Y[:-1], Y[1:], 1)[::-1])


@pytest.mark.parametrize("month", ["", "month"])
def test_fiscal_years_are_not_joined_with_their_months(estimate, month):
    values, model = [*Y, *Z, *Y[::-1]], "\nequation y const y(-1)"
    rows = down(sorted([2000, 2001, 2002] * 12), (MONTHS[6:] + MONTHS[:6]) * 3, values)
    data = lines(["Fiscal year", month, "y"], *rows)
    with pytest.raises(SimeqError, match="do not start in January") as refusal:
        estimate(data, model)
    result = estimate(data, "\n" + refusal.value.diagnostics[0].hint.partition("in: ")[2] + model)
    assert coefficients(result) == pytest.approx(np.polyfit(values[:-1], values[1:], 1)[::-1])
    assert not result.warnings
