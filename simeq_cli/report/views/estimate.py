"""An estimate, laid out as gretl lays it out."""

from __future__ import annotations

from typing import Any

import numpy as np

from simeq_cli.inference.results import EquationEstimate, Estimate
from simeq_cli.options import short_name
from simeq_cli.phrases import counted, listing
from simeq_cli.report.document import Block, Cell, Document, Facts, Grid, Heading, Lines, Number
from simeq_cli.report.views import common
from simeq_cli.report.views.tests import each_test, set_blocks, test_blocks, tests_record

_LONG_LIST = 30  # of instruments: it is printed once, not for each equation
_COEFFICIENT_COLUMNS = ("estimate", "std_error", "statistic", "p_value", "ci_low", "ci_high")


def document(estimate: Estimate) -> Document:
    kind = "Equation system" if len(estimate.fitted.problem.model.equations) > 1 else "Single equation"
    title = f"{kind}, {estimate.name}" if estimate.name else kind
    blocks: list[Block] = [Heading(title, 1), Lines(_preamble(estimate))]
    for equation in estimate.equations:
        blocks += _equation(estimate, equation)
    blocks += _covariance(estimate)
    blocks += test_blocks(estimate.tests, estimate.not_applicable, "Tests of the system", estimate.every_test)
    return Document(title, blocks, tidy(estimate))


def tidy(estimate: Estimate) -> Grid:
    """A row for each coefficient; from `test`, also a row for each test and each confidence set."""
    header = ["method", "equation", "term", *_COEFFICIENT_COLUMNS]
    rows: list[list[Cell]] = [
        [equation.method, equation.name, coefficient.name, *map(Number, coefficient[1:])]
        for equation in estimate.equations
        for coefficient in equation.coefficients
    ]
    if not estimate.every_test:
        return Grid(header, rows)
    rows = [[*row, "", "", "", ""] for row in rows]
    for name, tests in [*((e.name, e.tests) for e in estimate.equations), ("", estimate.tests)]:
        for key, regressor, test in each_test(tests):
            df = [*(str(value) for value in test.df), ""][:2]
            figures: list[Cell] = [Number(test.statistic), Number(test.p_value), "", ""]
            rows.append(
                [estimate.method, name, regressor, "", "", *figures, key, test.distribution or "", *df]
            )
    for equation in estimate.equations:
        for key, sets in equation.confidence_sets.items():
            for regressor, intervals in sets.items():
                start = [estimate.method, equation.name, regressor, "", "", "", ""]
                rows += [[*start, *map(Number, interval), key, "", "", ""] for interval in intervals]
    return Grid([*header, "test", "distribution", "df1", "df2"], rows)


def record(estimate: Estimate) -> dict[str, Any]:
    options, robustness = estimate.options, estimate.fitted.problem.robustness
    return {
        "name": estimate.name,
        "method": estimate.method,
        "conventions": {
            "divisor": "T-k" if options.df_corr else "T",
            "distribution": options.dist,
            "covariance": "cluster" if options.cluster else options.cov,
            "cluster": options.cluster,
            "lags": robustness and robustness.lags,
            "sigma": options.sigma,
            "level": options.coverage,
        },
        "nobs": estimate.nobs,
        "sample": estimate.sample._asdict(),
        "endogenous": estimate.endogenous,
        "instruments": estimate.instruments,
        "restrictions": estimate.restrictions,
        "equations": [
            equation._asdict()
            | {
                "coefficients": [c._asdict() for c in equation.coefficients],
                "tests": tests_record(equation.tests),
            }
            for equation in estimate.equations
        ],
        "residual_covariance": estimate.residual_covariance,
        "log_determinant": estimate.log_determinant,
        "vcov": estimate.vcov,
        "log_likelihood": estimate.log_likelihood,
        "iterations": estimate.iterations,
        "tests": tests_record(estimate.tests),
        "not_applicable": estimate.not_applicable,
    }


def _preamble(estimate: Estimate) -> list[str]:
    lines = [f"Estimator: {common.method_title(estimate)}", f"Conventions: {common.conventions(estimate)}"]
    if estimate.sample.dropped:
        lines.append(f"Missing or incomplete observations dropped: {estimate.sample.dropped}")
    if estimate.iterations:
        lines.append(f"Converged after {counted(estimate.iterations, 'iteration')}")
    if len(estimate.instruments) > _LONG_LIST and estimate.method not in ("ols", "sur", "fiml"):
        lines.append(f"Instruments: {' '.join(estimate.instruments)}")
    return lines + [f"Restriction {number}: {text}" for number, text in enumerate(estimate.restrictions, 1)]


def _equation(estimate: Estimate, equation: EquationEstimate) -> list[Block]:
    label = f"Equation {equation.number}"
    if equation.name not in (equation.dependent, f"{equation.dependent}.{equation.number}"):
        label += f" ({equation.name})"
    lines = [f"Dependent variable: {equation.dependent}"]
    if equation.status != "estimated":
        reason = estimate.fitted.problem.eligibility.identification.equations[equation.number - 1].reason
        return [Heading(f"{label}: not identified"), Lines([*lines, f"Not estimated, as {reason}."])]
    if not equation.consistent:
        verdict = "Not identified, and inconsistent" if equation.identification == "under" else "Inconsistent"
        how = "it" if equation.method != "kclass" else "a fixed k other than 1 partly"
        lines.append(f"{verdict}: {how} treats the endogenous {listing(equation.instrumented)} as exogenous")
    if equation.method not in ("ols", "sur"):
        lines += [f"Instrumented: {' '.join(equation.instrumented)}"] * bool(equation.instrumented)
        is_listed_above = (
            len(estimate.instruments) > _LONG_LIST and equation.instruments == estimate.instruments
        )
        lines += [f"Instruments: {' '.join(equation.instruments)}"] * (
            equation.method != "fiml" and not is_listed_above
        )
    method = "iterated " * estimate.options.iterate + short_name(equation.method)
    return [
        Heading(f"{label}: {method}, using {common.observations(estimate.sample, estimate.nobs)}"),
        Lines(lines),
        _coefficients(estimate, equation),
        _fit(equation),
        *test_blocks(equation.tests, equation.not_applicable, "", estimate.every_test),
        *set_blocks(estimate, equation),
    ]


def _coefficients(estimate: Estimate, equation: EquationEstimate) -> Grid:
    """An unidentified equation gets no stars. With --level, the intervals are shown."""
    options, is_starred = estimate.options, equation.identification != "under"
    header = ["", "coefficient", "std. error", "t-ratio" if options.dist == "t" else "z", "p-value"]
    rows: list[list[Cell]] = []
    for c in equation.coefficients:
        p_value = Number(c.p_value, "p", stars=common.stars(c.p_value) * is_starred)
        rows.append([c.name, Number(c.estimate), Number(c.std_error), Number(c.statistic, "ratio"), p_value])
        if options.level:
            rows[-1] += [Number(c.ci_low), Number(c.ci_high)]
    return Grid(header + [f"{common.percent(options.coverage)} from", "to"] * bool(options.level), rows)


def _fit(equation: EquationEstimate) -> Facts:
    figures = {
        "Mean dependent var": equation.dependent_mean,
        "S.D. dependent var": equation.dependent_sd,
        "Sum squared resid": equation.ssr,
        "S.E. of regression": equation.std_error,
        "R-squared": equation.r_squared,
        "Adjusted R-squared": equation.adjusted_r_squared,
        "Durbin-Watson": equation.durbin_watson,
        "Smallest root λ" if equation.method == "liml" else "k": equation.kappa,
    }
    return Facts([(label, Number(value)) for label, value in figures.items() if value is not None])


def _covariance(estimate: Estimate) -> list[Block]:
    names = [equation.name for equation in estimate.equations if equation.status == "estimated"]
    figures = {
        "Log determinant": estimate.log_determinant if len(names) > 1 else None,
        "Log-likelihood": estimate.log_likelihood,
    }
    facts = [(label, Number(value)) for label, value in figures.items() if value is not None]
    blocks: list[Block] = [Facts(facts)] * bool(facts)
    if len(names) < 2:
        return blocks
    covariance = estimate.residual_covariance
    with np.errstate(invalid="ignore", divide="ignore"):
        correlations = (covariance / np.sqrt(np.outer(np.diag(covariance), np.diag(covariance)))).tolist()
    rows: list[list[Cell]] = [
        [name, *map(Number, row[: i + 1]), *(Number(r, "ratio", "()") for r in correlations[i][i + 1 :])]
        for i, (name, row) in enumerate(zip(names, covariance.tolist(), strict=True))
    ]
    title = "Cross-equation covariance of residuals (correlations above the diagonal)"
    return [Grid(["", *names], rows, title), *blocks]
