"""A script's case to its sample, with the warnings that the data give rise to."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from simeq_cli.arrays import Ints
from simeq_cli.data import clock
from simeq_cli.data.dataset import Dataset
from simeq_cli.data.sample import Sample
from simeq_cli.data.sampling import group_codes, sample_of_products, sample_of_rows
from simeq_cli.data.source import CrossProducts, DataSource
from simeq_cli.data.suspects import suspect_rows
from simeq_cli.errors import Diagnostic, SimeqError, Source, Span
from simeq_cli.expressions.series import Clock, Column, Lag, Series, walk
from simeq_cli.model.gaps import identity_gaps
from simeq_cli.model.specification import CONST
from simeq_cli.script.plan import PANEL_UNIT, ScriptedSystem
from simeq_cli.script.scope import Scope
from simeq_cli.syntax.builder import unquoted
from simeq_cli.syntax.tree import Word


def prepare(
    case: ScriptedSystem, source: DataSource, cluster: str | None
) -> tuple[Sample, Ints | None, list[Diagnostic]]:
    model, scope = case.model, case.scope
    series = model.specification.series
    names = dict.fromkeys([*model.instruments, *model.predetermined, *model.endogenous])
    if isinstance(source.content, CrossProducts) and cluster is None:
        sample = sample_of_products(source.content, {name: series[name] for name in names}, scope.sample)
        return sample, None, [*source.content.moments.warnings, *identity_gaps(model, sample)]

    data = source.rows("--cluster")
    variables = {name: series[name] for name in (CONST, *names)}
    grouping = [] if cluster is None else [named_series(scope, cluster, "--cluster")]
    data.load([*variables.values(), scope.sample], grouping)
    codes = group_codes(data, grouping[0]) if grouping else None
    sample = sample_of_rows(
        data, variables, scope.sample, scope.dating, None if codes is None else codes >= 0
    )
    if codes is not None:
        codes = codes[sample.need_rows("--cluster").positions]
        codes = (np.cumsum(np.bincount(codes) > 0) - 1)[codes]  # renumbered without gaps
    warnings = [*data.table.warnings, *scope.dating.timeline.warnings, *data.warnings]
    warnings += _subsample_warnings(scope, data, [*variables.values(), scope.sample])
    columns = {node.name: data.values(node) for node in walk(variables.values()) if isinstance(node, Column)}
    warnings += suspect_rows(data.table, columns, data.flags(scope.sample), scope.dating.timeline)
    return sample, codes, [*warnings, *identity_gaps(model, sample)]


def gretl_robust(case: ScriptedSystem, source: DataSource) -> dict[str, Any]:
    """gretl's --robust: HAC for a time series, clusters by unit for a panel, and otherwise HC0.

    As in gretl, it is the rows that `smpl --restrict` leaves that must have such a structure.
    """
    data, timeline = source.rows("--robust"), case.scope.dating.timeline
    kind = clock.kind_of_part(timeline, data.flags(case.scope.conditions))
    if kind == "panel":
        return {"cluster": PANEL_UNIT, "robust_correction": case.options["method"] == "ols"}
    return {"cov": "hac" if kind == "time series" else "robust", "robust_correction": False}


def _subsample_warnings(scope: Scope, data: Dataset, roots: list[Series]) -> Iterator[Diagnostic]:
    """One warning for the lags, and one for the clocks, that gretl would count within a subsample."""
    found: dict[bool, Span] = {}
    for node in walk(roots) if scope.in_subsample else ():
        is_lag = isinstance(node, Lag)
        if node in scope.in_subsample and is_lag not in found:
            conditions, span = scope.in_subsample[node]
            timeline, kept = scope.dating.timeline, data.flags(conditions)
            if not (clock.is_one_run(timeline, kept) or (is_lag and clock.has_whole_units(timeline, kept))):
                found[is_lag] = span
    for is_lag, span in found.items():
        what = "lag goes by" if is_lag else "counts"
        message = f"this {what} all the rows; gretl would use only those that smpl leaves"
        yield Diagnostic(message, span, "make it a series before smpl, and the two agree")


def named_series(scope: Scope, name: str, option: str) -> Series:
    """The series that an option names."""
    if name == PANEL_UNIT:
        return Clock("unit", scope.dating)
    word = Word(unquoted(name), Span(Source(option, name), 0, len(name)))
    if (found := scope.find(word, in_model=True)) is None:
        raise SimeqError(*scope.unknown(word))
    return found
