"""Several specifications in one table, as a paper prints them: a column for each estimate."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from simeq_cli.errors import Diagnostic
from simeq_cli.inference.equation_battery import EquationBattery
from simeq_cli.inference.equation_estimate import FittedEquation
from simeq_cli.inference.results import EquationEstimate, Estimate
from simeq_cli.messages import Text, Words, _, joined, pgettext
from simeq_cli.notebook import displayed
from simeq_cli.report.charts import Chart
from simeq_cli.report.document import Cell, Document, Grid
from simeq_cli.report.views import common, estimate
from simeq_cli.report.views.comparison import coefficient_rows, derived_rows, figure_row
from simeq_cli.report.views.pictures import interval_chart
from simeq_cli.report.views.records import complete_record
from simeq_cli.report.views.tests import each_test

_Rows = list[list[Cell]]
_Panel = Sequence[EquationEstimate | None]  # an equation in each column; None where it has no such one

_UNINSTRUMENTED_METHODS = ("ols", "sur", "wls")
_YES, _NO = pgettext("cell of a table", "Yes"), pgettext("cell of a table", "No")


@displayed
class Specifications(NamedTuple):
    """Estimates to print side by side. Each of the `titles`, if there are any, heads a column.

    `failures` gives the reason why each specification that is not among them could not be estimated.
    """

    results: Sequence[Estimate]
    titles: Sequence[str] = ()
    warnings: Sequence[Diagnostic] = ()
    failures: Mapping[str, Words] = {}

    @property
    def numbers(self) -> list[str]:
        return [f"({number})" for number in range(1, len(self.results) + 1)]


def document(table: Specifications) -> Document:
    results = table.results
    header_rows: _Rows = [["", *table.titles]] if any(table.titles) else []
    rows: _Rows = list(header_rows)
    breaks = []
    for group in filter(None, _groups_of_rows(results)):
        if len(rows) > len(header_rows):
            breaks.append(len(rows))
        rows += group
    grid = Grid(
        ["", *table.numbers],
        rows,
        notes=_notes(table),
        breaks=breaks,
        header_rows=len(header_rows),
        for_paper=True,
    )
    return Document(_("Comparison of specifications"), [grid], _tidy(table))


def record(table: Specifications) -> dict[str, Any]:
    results = [
        complete_record({"specification": title, **estimate.record(result)}, result.warnings)
        for title, result in zip(_titles(table), table.results, strict=True)
    ]
    return {"results": results, "failures": table.failures}


def chart(table: Specifications) -> Chart:
    labels = [
        joined([number, title], " ") for number, title in zip(table.numbers, table.titles, strict=False)
    ]
    return interval_chart(
        _("Estimates by specification"),
        labels or table.numbers,
        _panels(table.results),
        table.results[0].options.coverage,
    )


def _panels(results: Sequence[Estimate]) -> list[_Panel]:
    """Single equations share one panel, whatever their names. Systems get a panel for each name."""
    if all(len(result.equations) == 1 for result in results):
        return [[result.equations[0] for result in results]]
    by_name = [{equation.name: equation for equation in result.equations} for result in results]
    names = dict.fromkeys(name for equations in by_name for name in equations)
    return [[equations.get(name) for equations in by_name] for name in names]


def _titles(table: Specifications) -> list[str]:
    """For programs, which need a name for every column."""
    titles = table.titles or [""] * len(table.results)
    return [title or number for title, number in zip(titles, table.numbers, strict=True)]


def _tidy(table: Specifications) -> Grid:
    tables = [estimate.tidy(result) for result in table.results]
    header = list(dict.fromkeys(name for part in tables for name in part.header))
    rows: _Rows = []
    for title, part in zip(_titles(table), tables, strict=True):
        for row in part.rows:
            cells = dict(zip(part.header, row, strict=True))
            rows.append([title, *(cells.get(name, "") for name in header)])
    return Grid(["specification", *header], rows)


def _groups_of_rows(results: Sequence[Estimate]) -> list[_Rows]:
    """What the table's rules divide. With several panels, each holds its own statistics of fit."""
    panels = _panels(results)
    if len(panels) == 1:
        return [
            coefficient_rows(panels[0]),
            derived_rows(results),
            [_dependent_row(panels[0]), *_design_rows(results)],
            [*_cluster_rows(results), _observations_row(results), *_fit_rows(panels[0])],
        ]
    has_own_samples = any(result.options.own_samples for result in results)
    groups = []
    for panel in panels:
        rows = [_heading_row(panel), *coefficient_rows(panel)]
        if has_own_samples:
            rows.append(_observations_row(panel))
        groups.append(rows + _fit_rows(panel))
    foot = _design_rows(results) + _cluster_rows(results)
    if not has_own_samples:
        foot.append(_observations_row(results))
    return [*groups, derived_rows(results), foot]


def _heading_row(panel: _Panel) -> list[Cell]:
    name = next(equation.name for equation in panel if equation)
    return [_("Equation: {equation}", equation=name), *[""] * len(panel)]


def _dependent_row(panel: _Panel) -> list[Cell]:
    return [_("Dependent variable"), *(equation.dependent if equation else "" for equation in panel)]


def _design_rows(results: Sequence[Estimate]) -> _Rows:
    """The estimator, the fixed effects, the weights and the kind of standard errors."""
    rows: _Rows = [[_("Estimator"), *map(common.short_title, results)]]
    absorbed = [[effect.name for effect in result.fitted.problem.sample.effects] for result in results]
    for factor in _in_order(absorbed):
        label = _("Fixed effects: {variable}", variable=factor)
        rows.append([label, *(_YES if factor in factors else _NO for factors in absorbed)])
    if any(result.options.weights for result in results):
        rows.append([_("Weights"), *(result.options.weights or _NO for result in results)])
    rows.append([_("Standard errors"), *map(_kind_of_errors, results)])
    return rows


def _kind_of_errors(result: Estimate) -> Text:
    options = result.options
    if result.bootstrap:
        return pgettext("kind of standard errors", "bootstrap")
    if options.cluster:
        return pgettext("kind of standard errors", "clustered")
    if options.cov == "hac":
        return pgettext("kind of standard errors", "HAC")
    if options.cov == "robust":
        return pgettext("kind of standard errors", "robust")
    return pgettext("kind of standard errors", "classical")


def _cluster_rows(results: Sequence[Estimate]) -> _Rows:
    """The number of clusters of each variable."""
    counts = [_cluster_counts(result) for result in results]
    rows: _Rows = []
    for variable in _in_order(counts):
        label = _("Clusters: {variable}", variable=variable)
        rows.append([label, *(str(count.get(variable, "")) for count in counts)])
    return rows


def _observations_row(columns: Sequence[Estimate | EquationEstimate | None]) -> list[Cell]:
    return [_("Observations"), *(str(column.nobs or "") if column else "" for column in columns)]


def _cluster_counts(result: Estimate) -> Mapping[str, int]:
    robustness = result.fitted.problem.robustness
    return robustness.cluster_counts if robustness else {}


def _fit_rows(panel: _Panel) -> _Rows:
    """R², and the first-stage F of each instrumented regressor."""
    rows = figure_row(_("R-squared"), [equation.r_squared if equation else None for equation in panel])
    within = [equation.within_r_squared if equation else None for equation in panel]
    rows += figure_row(_("Within R-squared"), within)
    first_stages = [_first_stage(equation) for equation in panel]
    regressors = _in_order(first_stages)
    for regressor in regressors:
        label = (
            _("First-stage F")
            if len(regressors) == 1
            else _("First-stage F, {regressor}", regressor=regressor)
        )
        rows += figure_row(label, [statistics.get(regressor) for statistics in first_stages])
    return rows


def _first_stage(equation: EquationEstimate | None) -> dict[str, float]:
    """By instrumented regressor. Only 2SLS has these among its own tests, so they are run afresh."""
    if not isinstance(equation, FittedEquation) or equation.method in _UNINSTRUMENTED_METHODS:
        return {}
    battery = EquationBattery(equation.problem, equation.design, equation.method)
    battery.run_named("first_stage_f")
    return {regressor: test.statistic for _key, regressor, test in each_test(battery.found)}


def _notes(table: Specifications) -> list[Words]:
    notes: list[Words] = [_("Standard errors in parentheses."), "* p < 0.10, ** p < 0.05, *** p < 0.01"]
    for number, result in zip(table.numbers, table.results, strict=True):
        if result.restrictions:
            restrictions = joined(result.restrictions, "; ")
            notes.append(
                _("Column {number} imposes {restrictions}.", number=number, restrictions=restrictions)
            )
        for equation in result.equations:
            if equation.identification == "under":
                notes.append(
                    _(
                        "In column {number}, equation {equation} is not identified.",
                        number=number,
                        equation=equation.name,
                    )
                )
    for title, reason in table.failures.items():
        notes.append(_("{name} is left out: {reason}.", name=title, reason=reason))
    return notes


def _in_order(columns: Iterable[Iterable[str]]) -> list[str]:
    """The names that any column has, each once, as they first appear."""
    return list(dict.fromkeys(name for names in columns for name in names if name))
