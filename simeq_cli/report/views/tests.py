"""Tests and confidence sets, as tables and as records."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from simeq_cli.inference.confidence_sets import Intervals
from simeq_cli.inference.results import EquationEstimate, Estimate, Tests
from simeq_cli.inference.statistic import CATALOGUE, Statistic
from simeq_cli.phrases import listing
from simeq_cli.report.document import Block, Cell, Grid, Lines, Number
from simeq_cli.report.views.common import percent

_SETS = {"anderson_rubin": "Anderson-Rubin set", "clr": "Conditional LR set"}
_STOCK_YOGO = {
    "tsls_bias": "2SLS's relative bias",
    "tsls_size": "size of 2SLS's 5% test",
    "liml_size": "size of LIML's 5% test",
}


def each_test(tests: Tests) -> Iterator[tuple[str, str, Statistic]]:
    """Key, regressor (or nothing) and result."""
    for key, found in tests.items():
        for regressor, test in {"": found}.items() if isinstance(found, Statistic) else found.items():
            yield key, regressor, test


def title(key: str, regressor: str = "") -> str:
    return (CATALOGUE[key][0] if key in CATALOGUE else _SETS[key]) + f", {regressor}" * bool(regressor)


def distribution(test: Statistic) -> str:
    symbol = {"chi2": "χ²", "F": "F"}.get(test.distribution or "")
    return f"{symbol}({', '.join(map(str, test.df))})" if symbol else ""


def test_blocks(tests: Tests, skipped: Mapping[str, str], heading: str, in_full: bool) -> list[Block]:
    rows: list[list[Cell]] = []
    notes, shares = [], []
    for key, regressor, test in each_test(tests):
        name, null = title(key, regressor) + " †" * test.not_robust, test.null or CATALOGUE[key][1]
        p_value = "" if test.p_value is None else Number(test.p_value, "p")
        rows.append([name, null, Number(test.statistic), distribution(test), p_value])
        if "partial_r_squared" in test.details:
            shares.append(f"{regressor} {test.details['partial_r_squared']:.4f}")
        if key == "wald":
            notes.append(f"Hypotheses: {'; '.join(test.details['hypotheses'])}")
        for table, values in test.details.get("critical_values", {}).items() if in_full else ():
            bounds = ", ".join(f"{percent(share)} {value:.2f}" for share, value in values.items())
            notes.append(f"Stock-Yogo, {_STOCK_YOGO[table]}: {bounds}")
    if shares and in_full:
        notes.insert(0, f"Partial R² of the first stage: {', '.join(shares)}")
    notes += cautions([tests])
    by_reason: dict[str, list[str]] = {}
    for key, reason in skipped.items():
        by_reason.setdefault(reason, []).append(title(key).partition(",")[0])
    notes += [
        f"No {listing(dict.fromkeys(names), 20, 'or')}: {reason}." for reason, names in by_reason.items()
    ]
    if not rows:
        return [Lines(notes)] if notes else []
    return [Grid(["test", "null hypothesis", "statistic", "dist.", "p-value"], rows, heading, notes)]


def cautions(groups: Sequence[Tests]) -> list[str]:
    """The notes on tests whose p-values may mislead."""
    found = [(key, test) for tests in groups for key, _, test in each_test(tests)]
    notes = [f"{title(key)}: {test.details['caveat']}." for key, test in found if "caveat" in test.details]
    notes += ["† Not robust: it assumes classical errors." for _, test in found if test.not_robust]
    return list(dict.fromkeys(notes))


def set_blocks(estimate: Estimate, equation: EquationEstimate) -> list[Block]:
    rows: list[list[Cell]] = []
    for key, sets in equation.confidence_sets.items():
        for regressor, intervals in sets.items():
            rows += _set_rows(title(key, regressor), intervals)
    notes = ["Not robust: they assume classical errors."] * (estimate.options.cov != "classical")
    heading = f"{percent(estimate.options.coverage)} confidence sets that allow for weak instruments"
    return [Grid(["", "from", "to"], rows, heading, notes)] if rows else []


def tests_record(tests: Tests) -> dict[str, Any]:
    record: dict[str, Any] = {}
    for key, regressor, test in each_test(tests):
        fields = {
            "statistic": test.statistic,
            "distribution": test.distribution,
            "df": test.df,
            "p_value": test.p_value,
        }
        fields |= {"not_robust": test.not_robust, **test.details}
        (record.setdefault(key, {}) if regressor else record)[regressor or key] = fields
    return record


def _set_rows(name: str, intervals: Intervals) -> list[list[Cell]]:
    if not intervals:
        return [[f"{name}: empty, as every value is rejected", "", ""]]
    ends = [[Number(end) if math.isfinite(end) else str(end) for end in interval] for interval in intervals]
    return [[label, *interval] for label, interval in zip((name, "  and also"), ends, strict=False)]
