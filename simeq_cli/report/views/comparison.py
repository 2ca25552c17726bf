"""Methods side by side, a table for each equation."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from simeq_cli.inference.results import Coefficient, Comparison, EquationEstimate, Estimate, Tests
from simeq_cli.messages import Words, _, joined
from simeq_cli.options import method_label
from simeq_cli.report.charts import Chart
from simeq_cli.report.document import Block, Cell, Document, Grid, Heading, Lines, Number
from simeq_cli.report.views import common, estimate
from simeq_cli.report.views.pictures import interval_chart
from simeq_cli.report.views.records import complete_record
from simeq_cli.report.views.tests import cautions, distribution, each_test, title

_Rows = list[list[Cell]]


def document(comparison: Comparison) -> Document:
    results = comparison.results
    name = results[0].name
    heading = _("Comparison of methods, {name}", name=name) if name else _("Comparison of methods")
    header: list[Words] = ["", *map(common.short_title, results)]
    blocks: list[Block] = [Heading(heading, 1), Lines(_preamble(comparison))]
    blocks += [_equation(header, equations) for equations in _by_equation(comparison)]
    if derived := derived_rows(results):
        blocks.append(Grid(header, derived, _("Derived quantities")))
    system_tests = [result.tests for result in results]
    rows = figure_row(_("Log-likelihood"), [result.log_likelihood for result in results])
    rows += _test_rows(system_tests)
    if rows:
        blocks.append(Grid(header, rows, _("The system"), cautions(system_tests)))
    tables = [estimate.tidy(result) for result in results]
    return Document(heading, blocks, Grid(tables[0].header, [row for table in tables for row in table.rows]))


def record(comparison: Comparison) -> dict[str, Any]:
    results = [complete_record(estimate.record(result), result.warnings) for result in comparison.results]
    return {"results": results, "failures": comparison.failures}


def chart(comparison: Comparison) -> Chart:
    results = comparison.results
    labels = [common.short_title(result) for result in results]
    return interval_chart(
        _("Estimates by method"), labels, _by_equation(comparison), results[0].options.coverage
    )


def coefficient_rows(equations: Sequence[EquationEstimate | None]) -> _Rows:
    """For each term of any of the `equations`, a row of estimates and a row of standard errors.

    An equation that is not identified gets no stars.
    """
    by_name = [{c.name: c for c in equation.coefficients} if equation else {} for equation in equations]
    is_starred = [equation is not None and equation.identification != "under" for equation in equations]
    rows: _Rows = []
    for name in dict.fromkeys(name for coefficients in by_name for name in coefficients):
        rows += _estimate_rows(name, [coefficients.get(name) for coefficients in by_name], is_starred)
    return rows


def derived_rows(results: Sequence[Estimate]) -> _Rows:
    """As `coefficient_rows`, for the quantities of --derive."""
    by_name = [{quantity.name: quantity for quantity in result.quantities} for result in results]
    is_starred = [
        all(equation.identification != "under" for equation in result.estimated) for result in results
    ]
    rows: _Rows = []
    for name in dict.fromkeys(name for quantities in by_name for name in quantities):
        rows += _estimate_rows(name, [quantities.get(name) for quantities in by_name], is_starred)
    return rows


def _estimate_rows(name: str, columns: Sequence[Coefficient | None], is_starred: Sequence[bool]) -> _Rows:
    """The estimates of one figure, and under them their standard errors."""
    estimates: list[Cell] = [name]
    errors: list[Cell] = [""]
    for found, has_stars in zip(columns, is_starred, strict=True):
        stars = common.stars(found.p_value) if found and has_stars else 0
        estimates.append(Number(found.estimate, stars=stars) if found else "")
        errors.append(Number(found.std_error, brackets="()") if found else "")
    return [estimates, errors]


def figure_row(label: Words, values: Sequence[float | None]) -> _Rows:
    """One row, or none if no column has a value."""
    if all(value is None for value in values):
        return []
    return [[label, *("" if value is None else Number(value) for value in values)]]


def _by_equation(comparison: Comparison) -> list[Sequence[EquationEstimate]]:
    return list(zip(*(result.equations for result in comparison.results), strict=True))


def _preamble(comparison: Comparison) -> list[Words]:
    first = comparison.results[0]
    lines: list[Words] = [
        _("Using {observations}", observations=common.observations(first.sample, first.nobs))
    ]
    if first.sample.dropped:
        lines.append(_("Missing or incomplete observations dropped: {count}", count=first.sample.dropped))
    methods_of: dict[Words, list[Words]] = {}
    for result in comparison.results:
        methods_of.setdefault(common.conventions(result), []).append(common.short_title(result))
    lines += [joined([joined(methods), conventions], ": ") for conventions, methods in methods_of.items()]
    lines += [_("Restriction: {restriction}", restriction=text) for text in first.restrictions]
    for method, reason in comparison.failures.items():
        lines.append(_("{method} is left out: {reason}.", method=method_label(method), reason=reason))
    lines.append(_("Standard errors in (), p-values in []; stars: * 10%, ** 5%, *** 1%"))
    return lines


def _equation(header: Sequence[Words], equations: Sequence[EquationEstimate]) -> Block:
    number, name = equations[0].number, equations[0].name
    rows = coefficient_rows(equations)
    if not rows:
        return Lines([_("Equation {number}: {name} is not identified.", number=number, name=name)])
    breaks = [len(rows)]
    rows += figure_row(_("Residual S.E."), [equation.std_error for equation in equations])
    rows += figure_row(_("R-squared"), [equation.r_squared for equation in equations])
    rows += figure_row("k", [equation.kappa for equation in equations])
    tests = [equation.tests for equation in equations]
    rows += _test_rows(tests)
    notes: list[Words] = [*cautions(tests)]
    if all(equation.identification == "under" for equation in equations):
        notes.append(_("The equation is not identified, so no consistent estimate of it exists."))
    return Grid(header, rows, _("Equation {number}: {name}", number=number, name=name), notes, breaks=breaks)


def _test_rows(columns: Sequence[Tests]) -> _Rows:
    """For each test and distribution, a row of statistics and, if there are any, a row of p-values."""
    pairs: dict[tuple[Words, Words], _Rows] = {}
    for column, tests in enumerate(columns, 1):
        for key, regressor, test in each_test(tests):
            name = _short_title(key, regressor)
            labels = joined([name, "†"], " ") if test.not_robust else name, f"  {distribution(test)}"
            statistics, p_values = pairs.setdefault(
                labels, [[label, *[""] * len(columns)] for label in labels]
            )
            statistics[column] = Number(test.statistic)
            p_values[column] = "" if test.p_value is None else Number(test.p_value, "p", "[]")
    return [row for pair in pairs.values() for row in pair if any(cell != "" for cell in row[1:])]


def _short_title(key: str, regressor: str) -> Words:
    """Short enough for five methods to stand beside it in 80 columns."""
    if key == "first_stage_f":
        return _("First stage {regressor}", regressor=regressor)
    if key == "lr_overid":
        return _("LR over-id.")
    return title(key, regressor)
