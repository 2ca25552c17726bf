"""A script's system to its sample, with the warnings that the data give rise to."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import chain
from typing import Any

from simeq_cli.data import clock
from simeq_cli.data.dataset import Dataset
from simeq_cli.data.sample import Sample
from simeq_cli.data.sampling import SamplingPlan, sample_of_rows
from simeq_cli.data.source import CrossProducts, DataSource
from simeq_cli.errors import Diagnostic, OptionError, SimeqError, Source, Span
from simeq_cli.expressions.series import Clock, Column, Lag, Series, walk
from simeq_cli.messages import Message, _
from simeq_cli.model.gaps import identity_gaps
from simeq_cli.model.specification import CONST
from simeq_cli.options import Options
from simeq_cli.script.analysis.robust_settings import RobustSettings
from simeq_cli.script.plan import PANEL_UNIT, ScriptedSystem
from simeq_cli.script.scope import Scope
from simeq_cli.syntax.builder import unquoted
from simeq_cli.syntax.tree import Word

_MOST_CLUSTER_VARIABLES = 6  # each subset of them takes a pass over the rows
_LISTED_NAME = re.compile(r"(?:`[^`]*`|[^,])+")
_CROSSED_NAME = re.compile(r"(?:`[^`]*`|[^#^])+")  # between fixest's ^ or Stata's #


def prepare(
    scripted: ScriptedSystem, source: DataSource, options: Options
) -> tuple[Sample, list[Diagnostic]]:
    model, scope = scripted.model, scripted.scope
    series = model.specification.series
    names = dict.fromkeys([*model.instruments, *model.predetermined, *model.endogenous])
    row_flag = _flag_that_needs_rows(options)
    if isinstance(source.content, CrossProducts) and row_flag is None:
        from simeq_cli.data.product_sample import sample_of_products

        sample = sample_of_products(source.content, {name: series[name] for name in names}, scope.sample)
        return sample, [*source.content.moments.warnings, *identity_gaps(model, sample)]

    data, plan = source.rows(row_flag or "estimate"), _sampling_plan(scope, options)
    variables = {name: series[name] for name in (CONST, *names)}
    numeric = [*variables.values(), *plan.weights.values()]
    data.load([*numeric, scope.sample], chain(*plan.groupings.values()))
    timeline = scope.dating.timeline
    sample, about_rows = sample_of_rows(data, variables, scope.sample, timeline, plan)
    columns = [node.name for node in walk(numeric) if isinstance(node, Column)]
    return sample, [
        *source.warnings(columns, data.flags(scope.sample), timeline),
        *source.mark_warnings(numeric, sample.need_rows().positions),
        *data.warnings,
        *_subsample_warnings(scope, data, [*numeric, scope.sample]),
        *about_rows,
        *identity_gaps(model, sample),
    ]


def gretl_robust(scripted: ScriptedSystem, source: DataSource, method: str) -> dict[str, Any]:
    """gretl's --robust as options: HAC for a time series, clusters by unit for a panel, and otherwise HC.

    As in gretl, it is the rows that `smpl --restrict` leaves that must have such a structure.
    """
    data, timeline = source.rows("--robust"), scripted.scope.dating.timeline
    kind = clock.kind_of_part(timeline, data.flags(scripted.scope.conditions))
    settings: RobustSettings = scripted.options.get("robust_settings", RobustSettings())
    is_gretls_gmm = scripted.options.get("gmm_start") == "identity"  # which does not cluster
    if kind == "panel" and not is_gretls_gmm:
        return {"cluster": PANEL_UNIT, "robust_correction": scripted.options["method"] == "ols"}
    return settings.options(kind == "time series", method)


def _flag_that_needs_rows(options: Options) -> str | None:
    flags = {
        "--cluster": options.cluster,
        "--weights": options.weights,
        "--absorb": options.absorb,
        "--own-samples": options.own_samples or None,
    }
    return next((flag for flag, value in flags.items() if value is not None), None)


def _sampling_plan(scope: Scope, options: Options) -> SamplingPlan:
    weights = {
        unquoted(name): _named_series(scope, name, "--weights")
        for name in _names(scope, options.weights, "--weights", _LISTED_NAME)
    }
    clusters = _groupings(scope, options.cluster, "--cluster")
    if len(weights) > 1:
        raise OptionError(Message("several-weights", "--weights takes one variable"))
    if len(clusters) > _MOST_CLUSTER_VARIABLES:
        limit = _MOST_CLUSTER_VARIABLES
        raise OptionError(Message("cluster-limit", "--cluster takes at most {limit} variables", limit=limit))
    effects = _groupings(scope, options.absorb, "--absorb")
    return SamplingPlan(weights, effects, clusters, options.own_samples)


def _groupings(scope: Scope, text: str | None, flag: str) -> dict[str, list[Series]]:
    """Each grouping that a flag lists, with the series that it crosses."""
    groupings = {}
    for listed in _names(scope, text, flag, _LISTED_NAME):
        names = _names(scope, listed, flag, _CROSSED_NAME)
        groupings["^".join(map(unquoted, names))] = [_named_series(scope, name, flag) for name in names]
    return groupings


def _names(scope: Scope, text: str | None, flag: str, pattern: re.Pattern[str]) -> list[str]:
    """The names that `pattern` finds in a flag's text, unless the whole text is one column's name."""
    if text is None:
        return []
    names = [name.strip() for name in pattern.findall(text) if name.strip()]
    if not names or (names != [text] and scope.find(_word(text, flag), in_model=True) is not None):
        return [text]
    return names


def _named_series(scope: Scope, name: str, flag: str) -> Series:
    if name == PANEL_UNIT:
        return Clock("unit", scope.dating)
    word = _word(name, flag)
    if (found := scope.find(word, in_model=True)) is None:
        raise SimeqError(*scope.unknown(word))
    return found


def _word(name: str, flag: str) -> Word:
    return Word(unquoted(name), Span(Source(flag, name), 0, len(name)))


def _subsample_warnings(scope: Scope, data: Dataset, roots: list[Series]) -> Iterator[Diagnostic]:
    """One warning for the lags, and one for the clocks, that gretl would count within a subsample."""
    timeline = scope.dating.timeline
    if not scope.in_subsample or timeline.covered is not None:
        return
    first_place: dict[bool, Span] = {}
    for node in walk(roots):
        is_lag = isinstance(node, Lag)
        if node in scope.in_subsample and is_lag not in first_place:
            conditions, span = scope.in_subsample[node]
            kept = data.flags(conditions)
            if not (clock.is_one_run(timeline, kept) or (is_lag and clock.has_whole_units(timeline, kept))):
                first_place[is_lag] = span
    for is_lag, span in first_place.items():
        if is_lag:
            message = Message(
                "lag-in-subsample",
                "this lag goes by all the rows; gretl would use only those that smpl leaves",
            )
        else:
            message = Message(
                "clock-in-subsample", "this counts all the rows; gretl would use only those that smpl leaves"
            )
        yield Diagnostic(message, span, _("make it a series before smpl, and the two agree"))
