"""Makes the sample of some variables from rows of data: which rows it has, and their weights and groups."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np

from simeq_cli import linalg
from simeq_cli.arrays import Flags, Floats, Ints
from simeq_cli.data.dataset import Dataset
from simeq_cli.data.factors import Factor, codes_of_values, crossed_codes, singleton_rows
from simeq_cli.data.incomplete_sample import IncompleteSample
from simeq_cli.data.sample import RowAttributes, Rows, Sample
from simeq_cli.data.timeline import Timeline
from simeq_cli.errors import Diagnostic, SimeqError
from simeq_cli.expressions.series import Column, Series
from simeq_cli.messages import Message, PluralMessage, _, listing


class SamplingPlan(NamedTuple):
    """The series, by name, that the options give each role. A grouping may cross several, as a^b does."""

    weights: Mapping[str, Series]  # at most one
    effects: Mapping[str, Sequence[Series]]
    clusters: Mapping[str, Sequence[Series]]
    own_samples: bool  # rows with missing values stay, for each equation to choose among

    @property
    def groupings(self) -> dict[str, Sequence[Series]]:
        return {**self.effects, **self.clusters}


def sample_of_rows(
    data: Dataset, variables: Mapping[str, Series], chosen: Series, timeline: Timeline, plan: SamplingPlan
) -> tuple[Sample, list[Diagnostic]]:
    """The sample of the `chosen` rows that are complete, and warnings of any others that it leaves out.

    The first of `variables` is the constant.
    """
    wanted = _wanted_rows(data, chosen)
    columns = {name: data.values(series) for name, series in variables.items()}
    weights = {name: data.values(series) for name, series in plan.weights.items()}
    codes = {
        name: reduce(crossed_codes, (_group_codes(data, series) for series in parts))
        for name, parts in plan.groupings.items()
    }
    needed = weights if plan.own_samples else {**dict(list(columns.items())[1:]), **weights}
    # The least value is NaN if any is, so a complete column needs no array of flags.
    gaps = [(name, np.isnan(column)) for name, column in needed.items() if np.isnan(column.min(initial=0))]
    gaps += [(name, code < 0) for name, code in codes.items()]
    complete = _complete_rows(wanted, gaps, variables)
    positions = timeline.in_order(complete)
    dropped = int(wanted.sum()) - len(positions)
    warnings: list[Diagnostic] = []
    for name, column in weights.items():
        positions = _weighted_rows(name, column, positions, timeline, warnings)
    factors = {name: Factor.of(name, code[positions]) for name, code in codes.items()}
    attributes = RowAttributes(
        next((column[positions] for column in weights.values()), None),
        tuple(factors[name] for name in plan.effects),
        tuple(factors[name] for name in plan.clusters),
    )
    if attributes.effects:
        positions, attributes = _without_singletons(positions, attributes, timeline, warnings)
        constant = next(iter(columns))
        columns[constant] = columns.pop(constant)  # swept out, it goes last
    rows = Rows(list(columns.values()), positions, timeline, dropped)
    build = IncompleteSample if plan.own_samples else Sample.of_rows
    with np.errstate(over="ignore", invalid="ignore"):
        sample = build(list(columns), rows, attributes)
    check_sizes(sample, variables)
    return sample, warnings


def check_sizes(sample: Sample, variables: Mapping[str, Series]) -> None:
    """Refuses variables whose products would overflow or vanish."""
    for name, size in zip(sample.names, np.abs(sample.factor).max(axis=0), strict=True):
        if not size or linalg.SMALLEST < size < linalg.LARGEST:
            continue
        if size < 1:
            message = Message("tiny-values", "the values of {name} are too small to compute with", name=name)
        else:
            message = Message("huge-values", "the values of {name} are too large to compute with", name=name)
        raise SimeqError(message, variables[name].span, _("rescale it with `series`"))


def _group_codes(data: Dataset, series: Series) -> Ints:
    """A code for each distinct value or label of a variable, and −1 where it is missing."""
    if not isinstance(series, Column):
        return codes_of_values(data.values(series))
    try:
        values = data.values(series)
    except SimeqError:
        return data.table.labels(series.name).codes
    is_exact = np.nanmax(np.abs(values), initial=0) < 2**53  # longer codes would merge
    return codes_of_values(values) if is_exact else data.table.labels(series.name).codes


def _wanted_rows(data: Dataset, chosen: Series) -> Flags:
    wanted = data.flags(chosen)
    if not len(wanted):
        message = Message(
            "empty-sample", "the sample is empty: {source} has no rows", source=data.table.source
        )
        raise SimeqError(message, chosen.span)
    if not wanted.any():
        message = Message("empty-sample", "the sample is empty: no row meets the conditions of smpl")
        raise SimeqError(message, chosen.span)
    return wanted


def _complete_rows(
    wanted: Flags, gaps: Sequence[tuple[str, Flags]], variables: Mapping[str, Series]
) -> Flags:
    complete = wanted.copy()
    for _name, is_missing in gaps:
        complete &= ~is_missing
    if complete.any():
        return complete
    rows = int(wanted.sum())
    missing = {name: int(is_missing[wanted].sum()) for name, is_missing in gaps}
    if absent := [name for name, count in missing.items() if count == rows]:
        message = PluralMessage(
            "empty-sample",
            "the sample is empty: {names} is missing in every row",
            "the sample is empty: {names} are missing in every row",
            len(absent),
            names=listing(absent),
        )
        raise SimeqError(message, variables[absent[0]].span if absent[0] in variables else None)
    message = PluralMessage(
        "empty-sample",
        "the sample is empty: none of its {count} row is complete",
        "the sample is empty: none of its {count} rows is complete",
        rows,
    )
    counts = listing(_("{name} in {rows}", name=name, rows=count) for name, count in missing.items() if count)
    raise SimeqError(message, hint=_("values are missing for {counts}", counts=counts))


def _weighted_rows(
    name: str, weights: Floats, positions: Ints, timeline: Timeline, warnings: list[Diagnostic]
) -> Ints:
    """The rows with a positive weight. As in R, the others do not count in the degrees of freedom."""
    weights = weights[positions]
    if len(negative := np.flatnonzero(weights < 0)):
        message = Message(
            "negative-weight",
            "a weight cannot be negative, but {name} is {value:.6g} at observation {row}",
            name=name,
            value=weights[negative[0]],
            row=timeline.label(int(positions[negative[0]])),
        )
        raise SimeqError(message)
    if not weights.any():
        raise SimeqError(
            Message("empty-sample", "the sample is empty: {name} is zero in every row", name=name)
        )
    if zeros := int((weights == 0).sum()):
        message = PluralMessage(
            "zero-weights",
            "{count} row is dropped, as its weight, {name}, is zero",
            "{count} rows are dropped, as their weight, {name}, is zero",
            zeros,
            name=name,
        )
        warnings.append(Diagnostic(message))
    return positions[weights > 0]


def _without_singletons(
    positions: Ints, attributes: RowAttributes, timeline: Timeline, warnings: list[Diagnostic]
) -> tuple[Ints, RowAttributes]:
    """A row that has an effect to itself is fitted exactly, and would only swell the count of clusters."""
    is_singleton = singleton_rows(attributes.effects)
    if not is_singleton.any():
        return positions, attributes
    factors = listing(factor.name for factor in attributes.effects)
    if is_singleton.all():
        message = Message(
            "only-singletons", "the fixed effects of {factors} fit every row exactly", factors=factors
        )
        raise SimeqError(message, hint=_("absorb only factors whose groups hold several rows"))
    singletons = positions[is_singleton]
    message = PluralMessage(
        "singletons",
        "{count} singleton is dropped, as the fixed effects of {factors} fit it exactly: observation {rows}",
        "{count} singletons are dropped, as the fixed effects of {factors} fit them exactly:"
        " observations {rows}",
        len(singletons),
        factors=factors,
        rows=listing([*map(timeline.label, singletons[:6].tolist()), *singletons[6:]], most=6),
    )
    warnings.append(Diagnostic(message))
    return positions[~is_singleton], attributes.of_rows(~is_singleton)
