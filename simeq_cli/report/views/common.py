"""Pieces that several printouts share."""

from __future__ import annotations

from collections.abc import Sequence

from simeq_cli.arrays import Floats
from simeq_cli.inference.results import Estimate, SampleRange
from simeq_cli.messages import Text, Words, _, joined, listing, ngettext
from simeq_cli.options import METHOD_TITLES, SIGMA_METHODS, method_label
from simeq_cli.report.document import Cell, Grid, Number

_STAR_LEVELS = (0.1, 0.05, 0.01)
_KERNELS = {"bartlett": "Bartlett", "parzen": "Parzen", "qs": "QS"}


def stars(p_value: float | None) -> int:
    return 0 if p_value is None else sum(p_value < level for level in _STAR_LEVELS)


def percent(share: float) -> str:
    return f"{share * 100:.6g}%"


def method_title(estimate: Estimate) -> Text:
    """The method's full name, with the settings that define it."""
    options, name = estimate.options, METHOD_TITLES[estimate.method]
    parts: list[Words] = [_("iterated {method}", method=name) if options.iterate else name]
    if options.one_step:
        parts.append(_("one step"))
    if options.k is not None:
        parts.append(f"k = {options.k:g}")
    if options.alpha is not None:
        parts.append(f"α = {options.alpha:g}")
    if options.sigma == "diagonal":
        parts.append(_("diagonal Σ"))
    if options.blocks and estimate.method in SIGMA_METHODS:
        parts.append(_("Σ zero between blocks"))
    return joined(parts)


def short_title(estimate: Estimate, method: str | None = None) -> Text:
    """Such as `iterated SUR`. `method` is an equation's own, where it differs from the estimate's."""
    name = method_label(method or estimate.method)
    return _("iterated {method}", method=name) if estimate.options.iterate else name


def observations(sample: SampleRange, nobs: int) -> Text:
    if "-" in sample.first:
        return _(
            "observations {first} to {last} (T = {nobs})", first=sample.first, last=sample.last, nobs=nobs
        )
    return _("observations {first}-{last} (T = {nobs})", first=sample.first, last=sample.last, nobs=nobs)


def conventions(estimate: Estimate) -> Text:
    """The divisor, the distribution and the covariance, then any weights and fixed effects."""
    options, effects = estimate.options, estimate.fitted.problem.sample.effects
    if effects:
        divisor = _("divisor T - k - effects") if options.df_corr else _("divisor T - effects")
    else:
        divisor = _("divisor T - k") if options.df_corr else _("divisor T")
    parts = [
        divisor,
        _("t distribution") if options.dist == "t" else _("normal distribution"),
        _covariance(estimate) if estimate.bootstrap is None else estimate.bootstrap.description,
    ]
    if options.weights:
        parts.append(_("weighted by {variable}", variable=options.weights))
    if effects:
        factors = [
            ngettext("{name} ({count} level)", "{name} ({count} levels)", factor.levels, name=factor.name)
            for factor in effects
        ]
        parts.append(_("fixed effects of {factors}", factors=listing(factors)))
    return joined(parts)


def block_names(estimate: Estimate) -> list[list[str]]:
    """The equations of each block that --block states."""
    problem = estimate.fitted.problem
    if not estimate.options.blocks:
        return []
    return [[problem.designs[position].equation.name for position in block] for block in problem.blocks]


def _covariance(estimate: Estimate) -> Text:
    robustness = estimate.fitted.problem.robustness
    if robustness is None:
        return _("classical covariance")
    if robustness.groups:
        variables = [
            ngettext("{name} ({count} cluster)", "{name} ({count} clusters)", count, name=name)
            for name, count in robustness.cluster_counts.items()
        ]
        return _("covariance clustered by {variables}", variables=listing(variables))
    if robustness.lags is not None:
        return ngettext(
            "HAC ({kernel}, {count} lag) covariance",
            "HAC ({kernel}, {count} lags) covariance",
            robustness.lags,
            kernel=_KERNELS[robustness.kernel],
        )
    version = robustness.hc_version or ("1" if estimate.options.robust_correction else "0")
    return _("robust (HC{version}) covariance", version=version)


def provenance(estimate: Estimate) -> list[Text]:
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
