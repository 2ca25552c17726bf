"""Methods side by side, a table for each equation."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from simeq_cli.inference.results import Comparison, EquationEstimate, Tests
from simeq_cli.options import short_name
from simeq_cli.report.document import Block, Cell, Document, Grid, Heading, Lines, Number
from simeq_cli.report.views import common, estimate
from simeq_cli.report.views.records import complete_record
from simeq_cli.report.views.tests import cautions, distribution, each_test, title

Rows = list[list[Cell]]

_SHORT_TITLES = {"first_stage_f": "First stage", "lr_overid": "LR over-id."}


def document(comparison: Comparison) -> Document:
    results = comparison.results
    first, header = results[0], ["", *map(common.short_title, results)]
    heading = "Comparison of methods" + f", {first.name}" * bool(first.name)
    by_convention: dict[str, list[str]] = {}
    for result in results:
        by_convention.setdefault(common.conventions(result), []).append(common.short_title(result))
    lines = [f"Using {common.observations(first.sample, first.nobs)}"]
    lines += [f"Missing or incomplete observations dropped: {first.sample.dropped}"] * bool(
        first.sample.dropped
    )
    lines += [f"{', '.join(methods)}: {convention}" for convention, methods in by_convention.items()]
    lines += [f"Restriction: {text}" for text in first.restrictions]
    lines += [
        f"{short_name(method)} is left out: {reason}." for method, reason in comparison.failures.items()
    ]
    lines.append("Standard errors in (), p-values in []; stars: * 10%, ** 5%, *** 1%")
    blocks: list[Block] = [Heading(heading, 1), Lines(lines)]
    for equations in zip(*(result.equations for result in results), strict=True):
        blocks.append(_equation(header, equations))
    rows = _figures("Log-likelihood", [result.log_likelihood for result in results])
    if rows := rows + _tests([result.tests for result in results]):
        blocks.append(Grid(header, rows, "The system", cautions([result.tests for result in results])))
    tables = [estimate.tidy(result) for result in results]
    return Document(heading, blocks, Grid(tables[0].header, [row for table in tables for row in table.rows]))


def record(comparison: Comparison) -> dict[str, Any]:
    results = [complete_record(estimate.record(result), result.warnings) for result in comparison.results]
    return {"results": results, "failures": comparison.failures}


def _equation(header: list[str], equations: Sequence[EquationEstimate]) -> Block:
    first = equations[0]
    heading = f"Equation {first.number}: {first.name}"
    names = [c.name for c in max(equations, key=lambda equation: len(equation.coefficients)).coefficients]
    if not names:
        return Lines([f"{heading} is not identified."])
    rows: Rows = []
    for position, name in enumerate(names):
        estimates: list[Cell] = [name]
        errors: list[Cell] = [""]
        for equation in equations:
            c = equation.coefficients[position] if equation.coefficients else None
            stars = common.stars(c.p_value) if c and equation.identification != "under" else 0
            estimates.append(Number(c.estimate, stars=stars) if c else "")
            errors.append(Number(c.std_error, brackets="()") if c else "")
        rows += [estimates, errors]
    breaks = [len(rows)]
    rows += _figures("Residual S.E.", [equation.std_error for equation in equations])
    rows += _figures("R-squared", [equation.r_squared for equation in equations])
    rows += _figures("k", [equation.kappa for equation in equations])
    rows += _tests([equation.tests for equation in equations])
    notes = cautions([equation.tests for equation in equations])
    if any(equation.identification == "under" for equation in equations):
        notes.append("The equation is not identified, so no consistent estimate of it exists.")
    return Grid(header, rows, heading, notes, breaks=breaks)


def _figures(name: str, values: Sequence[float | None]) -> Rows:
    row: list[Cell] = [name, *("" if value is None else Number(value) for value in values)]
    return [row] if any(value is not None for value in values) else []


def _tests(columns: Sequence[Tests]) -> Rows:
    found: dict[tuple[str, str], Rows] = {}
    for column, tests in enumerate(columns, 1):
        for key, regressor, test in each_test(tests):
            name = _SHORT_TITLES.get(key, title(key)) + f" {regressor}" * bool(regressor)
            labels = name + " †" * test.not_robust, f"  {distribution(test)}"
            pair = found.setdefault(labels, [[label, *[""] * len(columns)] for label in labels])
            pair[0][column] = Number(test.statistic)
            pair[1][column] = "" if test.p_value is None else Number(test.p_value, "p", "[]")
    return [row for pair in found.values() for row in pair if any(cell != "" for cell in row[1:])]
