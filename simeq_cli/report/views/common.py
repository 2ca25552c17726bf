"""Pieces that several printouts share."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from simeq_cli.arrays import Floats
from simeq_cli.inference.results import Estimate, SampleRange
from simeq_cli.messages import Text, Words, _, joined, ngettext, verbatim
from simeq_cli.options import METHOD_TITLES, short_name
from simeq_cli.report.document import Cell, Grid, Number

_STAR_LEVELS = (0.1, 0.05, 0.01)


def stars(p_value: float | None) -> int:
    return 0 if p_value is None else sum(p_value < level for level in _STAR_LEVELS)


def percent(share: float) -> str:
    return f"{share * 100:.6g}%"


def method_title(estimate: Estimate) -> Text:
    """The method's full name, with the settings that define it."""
    options, name = estimate.options, METHOD_TITLES[estimate.method]
    parts: list[Words] = [_("iterated {method}", method=name) if options.iterate else name]
    if options.k is not None:
        parts.append(f"k = {options.k:g}")
    if options.alpha is not None:
        parts.append(f"α = {options.alpha:g}")
    if options.sigma == "diagonal":
        parts.append(_("diagonal Σ"))
    return joined(parts)


def short_title(estimate: Estimate, method: str | None = None) -> Text:
    """Such as `iterated SUR`. `method` is an equation's own, where it differs from the estimate's."""
    name = short_name(method or estimate.method)
    return _("iterated {method}", method=name) if estimate.options.iterate else verbatim(name)


def observations(sample: SampleRange, nobs: int) -> Text:
    if "-" in sample.first:
        return _(
            "observations {first} to {last} (T = {nobs})", first=sample.first, last=sample.last, nobs=nobs
        )
    return _("observations {first}-{last} (T = {nobs})", first=sample.first, last=sample.last, nobs=nobs)


def conventions(estimate: Estimate) -> Text:
    """The divisor, the distribution and the covariance."""
    options = estimate.options
    divisor = _("divisor T - k") if options.df_corr else _("divisor T")
    distribution = _("t distribution") if options.dist == "t" else _("normal distribution")
    if estimate.bootstrap is not None:
        return joined([divisor, distribution, estimate.bootstrap.description])
    return joined([divisor, distribution, _("{kind} covariance", kind=analytic_covariance(estimate))])


def analytic_covariance(estimate: Estimate) -> Text:
    """The kind of covariance that the options choose. It serves the tests even under a bootstrap."""
    robustness = estimate.fitted.problem.robustness
    if robustness is None:
        return _("classical")
    if robustness.groups:
        return ngettext(
            "clustered by {variable} ({count} cluster)",
            "clustered by {variable} ({count} clusters)",
            robustness.groups,
            variable=robustness.cluster_name,
        )
    if robustness.lags is not None:
        return ngettext(
            "HAC ({kernel}, {count} lag)", "HAC ({kernel}, {count} lags)", robustness.lags, kernel="Bartlett"
        )
    return _("robust (HC{version})", version=1 if estimate.options.robust_correction else 0)


def provenance(estimate: Estimate) -> list[Any]:
    """What a result that rests on an estimate says about it."""
    used = observations(estimate.sample, estimate.nobs)
    return [
        _("Estimator: {method}, using {observations}", method=method_title(estimate), observations=used),
        _("Conventions: {conventions}", conventions=conventions(estimate)),
    ]


def matrix_grid(
    title: Words, rows: Sequence[Words], columns: Sequence[Words], matrix: Floats, notes: Sequence[Words] = ()
) -> Grid:
    """A matrix with its rows and columns named. Exact zeros and ones are printed as such."""
    body: list[list[Cell]] = []
    for name, values in zip(rows, matrix.tolist(), strict=True):
        body.append([name, *(Number(value, "plain" if value in (0, 1, -1) else "value") for value in values)])
    return Grid(["", *columns], body, title, notes)
