"""Pieces that several printouts share."""

from __future__ import annotations

from collections.abc import Sequence

from simeq_cli.arrays import Floats
from simeq_cli.inference.results import Estimate, SampleRange
from simeq_cli.options import METHODS, short_name
from simeq_cli.phrases import counted
from simeq_cli.report.document import Grid, Number


def stars(p_value: float | None) -> int:
    return 0 if p_value is None else (p_value < 0.1) + (p_value < 0.05) + (p_value < 0.01)


def percent(share: float) -> str:
    return f"{share * 100:.6g}%"


def method_title(estimate: Estimate) -> str:
    options = estimate.options
    details = (
        f", k = {options.k:g}"
        if options.k is not None
        else f", α = {options.alpha:g}"
        if options.alpha is not None
        else ""
    )
    return (
        "iterated " * options.iterate
        + METHODS[estimate.method]
        + details
        + ", diagonal Σ" * (options.sigma == "diagonal")
    )


def short_title(estimate: Estimate) -> str:
    return "iterated " * estimate.options.iterate + short_name(estimate.method)


def observations(sample: SampleRange, nobs: int) -> str:
    dash = " to " if "-" in sample.first else "-"
    return f"observations {sample.first}{dash}{sample.last} (T = {nobs})"


def conventions(estimate: Estimate) -> str:
    """The divisor, the distribution and the covariance."""
    options, robustness = estimate.options, estimate.fitted.problem.robustness
    if robustness is None:
        covariance = "classical"
    elif robustness.groups:
        covariance = f"clustered by {robustness.cluster_name} ({counted(robustness.groups, 'cluster')})"
    elif robustness.lags is not None:
        covariance = f"HAC (Bartlett, {counted(robustness.lags, 'lag')})"
    else:
        covariance = f"robust (HC{int(bool(options.robust_correction))})"
    divisor, distribution = "T - k" if options.df_corr else "T", "t" if options.dist == "t" else "normal"
    return f"divisor {divisor}, {distribution} distribution, {covariance} covariance"


def provenance(estimate: Estimate) -> list[str]:
    """What a result that rests on an estimate says about it."""
    return [
        f"Estimator: {method_title(estimate)}, using {observations(estimate.sample, estimate.nobs)}",
        f"Conventions: {conventions(estimate)}",
    ]


def matrix_grid(
    title: str, rows: Sequence[str], columns: Sequence[str], matrix: Floats, notes: Sequence[str] = ()
) -> Grid:
    """Exact zeros and ones are printed as such."""
    cells = [[Number(x, "plain" if x in (0, 1, -1) else "value") for x in row] for row in matrix.tolist()]
    return Grid(["", *columns], [[name, *row] for name, row in zip(rows, cells, strict=True)], title, notes)
