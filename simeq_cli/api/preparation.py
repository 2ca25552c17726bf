"""A script's case to its sample, with the warnings that the data give rise to."""

from __future__ import annotations

from typing import Any

import numpy as np

from simeq_cli.arrays import Ints
from simeq_cli.data.sample import Sample
from simeq_cli.data.sampling import group_codes, sample_of_products, sample_of_rows
from simeq_cli.data.series import Clock, Series
from simeq_cli.data.source import CrossProducts, DataSource
from simeq_cli.errors import Diagnostic, SimeqError, Source, Span
from simeq_cli.model.gaps import identity_gaps
from simeq_cli.model.specification import CONST
from simeq_cli.script.plan import Case
from simeq_cli.script.scope import Scope
from simeq_cli.syntax.builder import unquoted
from simeq_cli.syntax.tree import Word

PANEL_UNIT = "$unit"


def prepare(
    case: Case, source: DataSource, cluster: str | None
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
        codes = np.unique(codes[sample.need_rows("--cluster").positions], return_inverse=True)[1]
    warnings = [*data.table.warnings, *scope.dating.timeline.warnings, *data.warnings]
    return sample, codes, [*warnings, *identity_gaps(model, sample)]


def gretl_robust(case: Case, source: DataSource) -> dict[str, Any]:
    """gretl's --robust: HAC for a time series, clusters by unit for a panel, and otherwise HC0."""
    source.rows("--robust")
    kind = case.scope.dating.timeline.kind
    if kind == "panel":
        return {"cluster": PANEL_UNIT, "robust_correction": False}
    return {"cov": "hac" if kind == "time series" else "robust", "robust_correction": False}


def named_series(scope: Scope, name: str, option: str) -> Series:
    """The series that an option names."""
    if name == PANEL_UNIT:
        return Clock("unit", scope.dating)
    word = Word(unquoted(name), Span(Source(option, name), 0, len(name)))
    if (found := scope.find(word, in_model=True)) is None:
        raise SimeqError(*scope.unknown(word))
    return found
