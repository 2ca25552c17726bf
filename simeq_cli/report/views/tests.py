"""Tests and confidence sets, as tables and as records."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from simeq_cli.inference.results import EquationEstimate, Estimate
from simeq_cli.inference.statistic import Intervals, Statistic, Tests
from simeq_cli.messages import Text, Words, _, alternatives, joined, pgettext
from simeq_cli.report.document import Block, Cell, Grid, Lines, Number
from simeq_cli.report.views import common
from simeq_cli.report.views.statistic_names import TESTS, family, title

__all__ = [
    "cautions",
    "distribution",
    "each_test",
    "set_blocks",
    "statistic_record",
    "test_blocks",
    "tests_record",
    "title",
]

_TABLES_OF_CRITICAL_VALUES = {
    "tsls_bias": _("Stock-Yogo, 2SLS's relative bias"),
    "tsls_size": _("Stock-Yogo, size of 2SLS's 5% test"),
    "liml_size": _("Stock-Yogo, size of LIML's 5% test"),
    "tsls_nagar_bias": _("Critical effective F, 2SLS's bias"),
    "liml_nagar_bias": _("Critical effective F, LIML's bias"),
}
_MOST_NAMED = 20  # of the tests that do not apply for one reason


def each_test(tests: Tests) -> Iterator[tuple[str, str, Statistic]]:
    """The key, the regressor and the result of each test. The regressor is empty for most."""
    for key, outcome in tests.items():
        if isinstance(outcome, Statistic):
            yield key, "", outcome
        else:
            for regressor, test in outcome.items():
                yield key, regressor, test


def distribution(test: Statistic) -> str:
    """Such as χ²(3); empty for a measure that is read against a table."""
    if test.distribution == "normal":
        return "N(0, 1)"
    symbol = {"chi2": "χ²", "F": "F"}.get(test.distribution or "")
    return f"{symbol}({', '.join(map(str, test.df))})" if symbol else ""


def test_blocks(
    tests: Tests, reasons: Mapping[str, Words] | None = None, heading: Words = "", in_full: bool = False
) -> list[Block]:
    """A table of tests under their null hypotheses, with the `reasons` why others do not apply.

    `in_full` adds the first stages' partial R² and the tables of critical values.
    """
    by_null: dict[Text, list[list[Cell]]] = {}
    for key, regressor, test in each_test(tests):
        by_null.setdefault(test.own_null or TESTS[key].null, []).append(_row(key, regressor, test))
    rows: list[list[Cell]] = []
    for null, own_rows in by_null.items():
        rows += [[_("Null: {hypothesis}", hypothesis=null), "", "", "", ""], *own_rows]
    notes = [*_details(tests, in_full), *cautions([tests]), *_absences(reasons or {})]
    if not rows:
        return [Lines(notes)] if notes else []
    header = [pgettext("column of tests", "test"), _("statistic"), _("dist."), _("5% critical"), _("p-value")]
    return [Grid(header, rows, heading, notes)]


def cautions(groups: Sequence[Tests]) -> list[Text]:
    """The notes on tests whose p-values may mislead."""
    found = [(key, test) for tests in groups for key, _regressor, test in each_test(tests)]
    notes = [
        _("{test}: {caveat}.", test=title(key), caveat=test.details["caveat"])
        for key, test in found
        if "caveat" in test.details
    ]
    if any(test.not_robust for _key, test in found):
        notes.append(_("† Not robust: it assumes classical errors."))
    return list(dict.fromkeys(notes))


def set_blocks(estimate: Estimate, equation: EquationEstimate) -> list[Block]:
    """The table of an equation's confidence sets, if it has any."""
    rows: list[list[Cell]] = []
    for key, sets in equation.confidence_sets.items():
        for regressor, intervals in sets.items():
            rows += _set_rows(title(key, regressor), intervals)
    if not rows:
        return []
    level = common.percent(estimate.options.coverage)
    heading = _("{level} confidence sets that allow for weak instruments", level=level)
    header: list[Words] = ["", pgettext("end of an interval", "from"), pgettext("end of an interval", "to")]
    return [Grid(header, rows, heading, _set_notes(estimate))]


def tests_record(tests: Tests) -> dict[str, Any]:
    record: dict[str, Any] = {}
    for key, regressor, test in each_test(tests):
        if regressor:
            record.setdefault(key, {})[regressor] = statistic_record(test)
        else:
            record[key] = statistic_record(test)
    return record


def statistic_record(test: Statistic) -> dict[str, Any]:
    return {
        "statistic": test.statistic,
        "distribution": test.distribution,
        "df": test.df,
        "p_value": test.p_value,
        "critical_value": test.critical_value,
        "not_robust": test.not_robust,
        **test.details,
    }


def _row(key: str, regressor: str, test: Statistic) -> list[Cell]:
    # The empty first item indents the name under its null hypothesis.
    name = joined(["", title(key, regressor)], "  ")
    if test.not_robust:
        name = joined([name, "†"], " ")
    if test.p_value is None:
        return [name, Number(test.statistic), "", "", ""]
    critical = Number(test.critical_value, "ratio")
    return [name, Number(test.statistic), distribution(test), critical, Number(test.p_value, "p")]


def _details(tests: Tests, in_full: bool) -> list[Text]:
    notes, shares = [], []
    for key, regressor, test in each_test(tests):
        if key == "wald" and "hypotheses" in test.details:
            notes.append(_("Hypotheses: {hypotheses}", hypotheses="; ".join(test.details["hypotheses"])))
        if not in_full:
            continue
        if "partial_r_squared" in test.details:
            share = test.details["partial_r_squared"]
            shares.append(_("{regressor} {share}", regressor=regressor, share=f"{share:.4f}"))
        for table, values in test.details.get("critical_values", {}).items():
            decimals = 3 if key == "effective_f" else 2  # as each is published
            bounds = ", ".join(
                f"{common.percent(share)} {value:.{decimals}f}" for share, value in values.items()
            )
            notes.append(_("{table}: {values}", table=_TABLES_OF_CRITICAL_VALUES[table], values=bounds))
    if shares:
        notes.insert(0, _("Partial R² of the first stage: {shares}", shares=joined(shares)))
    return notes


def _absences(reasons: Mapping[str, Words]) -> list[Text]:
    by_reason: dict[Words, dict[Text, None]] = {}
    for key, reason in reasons.items():
        by_reason.setdefault(reason, {})[family(key)] = None
    return [
        _("No {tests}: {reason}.", tests=alternatives(names, _MOST_NAMED), reason=reason)
        for reason, names in by_reason.items()
    ]


def _set_notes(estimate: Estimate) -> list[Text]:
    if estimate.options.cluster:
        return [_("They allow for the clusters too.")]
    if estimate.options.cov == "hac":
        return [_("They allow for heteroskedasticity and autocorrelation too.")]
    if estimate.options.cov == "robust":
        return [_("They allow for heteroskedasticity too.")]
    if estimate.bootstrap is not None:
        return [_("They assume classical errors, and do not use the bootstrap.")]
    return []


def _set_rows(name: Text, intervals: Intervals) -> list[list[Cell]]:
    if not intervals:
        return [[_("{set}: empty, as every value is rejected", set=name), "", ""]]
    rows: list[list[Cell]] = []
    for interval in intervals:
        label = joined(["", _("and also")], "  ") if rows else name
        rows.append([label, *(Number(end) if math.isfinite(end) else str(end) for end in interval)])
    return rows
