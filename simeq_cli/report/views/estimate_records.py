"""An estimate for programs: its JSON record, and its long table for CSV."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from simeq_cli.inference.results import Coefficient, EquationEstimate, Estimate
from simeq_cli.report.document import Cell, Grid, Number
from simeq_cli.report.views import common
from simeq_cli.report.views.tests import each_test, statistic_record, tests_record

# The attributes of an equation that go into its record as they are.
_EQUATION_KEYS = (
    "number",
    "name",
    "dependent",
    "method",
    "status",
    "identification",
    "instrumented",
    "instruments",
    "coefficients",
    "consistent",
    "nobs",
    "ssr",
    "std_error",
    "r_squared",
    "adjusted_r_squared",
    "within_r_squared",
    "durbin_watson",
    "rho",
    "kappa",
    "dependent_mean",
    "dependent_sd",
    "log_likelihood",
    "aic",
    "bic",
    "hqc",
    "regression_test",
    "tests",
    "not_applicable",
    "confidence_sets",
)
_COEFFICIENT_COLUMNS = ("estimate", "std_error", "statistic", "p_value", "ci_low", "ci_high")
_TEST_COLUMNS = ("test", "distribution", "df1", "df2")


def record(estimate: Estimate) -> dict[str, Any]:
    return {
        "name": estimate.name,
        "method": estimate.method,
        "conventions": _conventions(estimate),
        "nobs": estimate.nobs,
        "sample": estimate.sample._asdict(),
        "endogenous": estimate.endogenous,
        "instruments": estimate.instruments,
        "restrictions": estimate.restrictions,
        "equations": [_equation(estimate, equation) for equation in estimate.equations],
        "quantities": _coefficients(estimate.quantities),
        "residual_covariance": estimate.residual_covariance,
        "log_determinant": estimate.log_determinant,
        "vcov": estimate.vcov,
        "log_likelihood": estimate.log_likelihood,
        "iterations": estimate.iterations,
        "tests": tests_record(estimate.tests),
        "not_applicable": estimate.not_applicable,
    }


def tidy(estimate: Estimate) -> Grid:
    """A row for each coefficient and derived quantity; from `test`, also for each test and confidence set."""
    header = ["method", "equation", "term", *_COEFFICIENT_COLUMNS]
    rows: list[list[Cell]] = []
    for equation in estimate.equations:
        rows += _rows(equation.method, equation.name, equation.coefficients)
        if estimate.options.first_stage:
            for stage in equation.first_stage:
                rows += _rows("first_stage", f"{equation.name}:{stage.name}", stage.coefficients)
    rows += _rows(estimate.method, "", estimate.quantities)
    if not estimate.every_test:
        return Grid(header, rows)
    rows = [[*row, "", "", "", ""] for row in rows]
    return Grid([*header, *_TEST_COLUMNS], [*rows, *_test_rows(estimate), *_set_rows(estimate)])


def _conventions(estimate: Estimate) -> dict[str, Any]:
    options, robustness = estimate.options, estimate.fitted.problem.robustness
    conventions = {
        "divisor": "T-k" if options.df_corr else "T",
        "distribution": options.dist,
        "covariance": _analytic_covariance(estimate),
        "cluster": options.cluster,
        "lags": None if robustness is None else robustness.lags,
        "sigma": options.sigma,
        "level": options.coverage,
        "weights": options.weights,
        "absorb": {factor.name: factor.levels for factor in estimate.fitted.problem.sample.effects},
        "clusters": {} if robustness is None else robustness.cluster_counts,
        "kernel": robustness.kernel if robustness is not None and options.cov == "hac" else None,
        "own_samples": options.own_samples,
        "blocks": common.block_names(estimate),
    }
    if estimate.bootstrap is not None:
        conventions |= {"covariance": "bootstrap", "bootstrap": estimate.bootstrap.record()}
    return conventions


def _analytic_covariance(estimate: Estimate) -> Any:
    return "cluster" if estimate.options.cluster else estimate.options.cov


def _equation(estimate: Estimate, equation: EquationEstimate) -> dict[str, Any]:
    fields = {key: getattr(equation, key) for key in _EQUATION_KEYS}
    fields["coefficients"] = _coefficients(equation.coefficients)
    fields["sample"] = equation.sample._asdict()
    fields["tests"] = tests_record(equation.tests)
    if equation.regression_test is not None:
        fields["regression_test"] = statistic_record(equation.regression_test)
    if equation.confidence_sets:
        fields["confidence_sets_covariance"] = _analytic_covariance(estimate)
    if estimate.options.first_stage:
        fields["first_stage"] = [
            stage._asdict() | {"coefficients": _coefficients(stage.coefficients)}
            for stage in equation.first_stage
        ]
    return fields


def _coefficients(coefficients: Iterable[Coefficient]) -> list[dict[str, Any]]:
    return [coefficient._asdict() for coefficient in coefficients]


def _rows(method: str, equation: str, coefficients: Iterable[Coefficient]) -> list[list[Cell]]:
    return [[method, equation, row.name, *map(Number, row[1:])] for row in coefficients]


def _test_rows(estimate: Estimate) -> list[list[Cell]]:
    rows: list[list[Cell]] = []
    owners = [(equation.name, equation.tests) for equation in estimate.equations]
    for name, tests in [*owners, ("", estimate.tests)]:
        for key, regressor, test in each_test(tests):
            df1, df2 = [*map(str, test.df), ""][:2]
            figures: list[Cell] = ["", "", Number(test.statistic), Number(test.p_value), "", ""]
            rows.append([estimate.method, name, regressor, *figures, key, test.distribution or "", df1, df2])
    return rows


def _set_rows(estimate: Estimate) -> list[list[Cell]]:
    rows: list[list[Cell]] = []
    for equation in estimate.equations:
        for key, sets in equation.confidence_sets.items():
            for regressor, intervals in sets.items():
                start = [estimate.method, equation.name, regressor, "", "", "", ""]
                rows += [[*start, *map(Number, interval), key, "", "", ""] for interval in intervals]
    return rows
