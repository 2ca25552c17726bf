"""Descriptive statistics of a series in the current sample, or of a vector. Missing values are skipped.

Of a list, `mean`, `sum` and the like give a series: the statistic across its members in each row.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from itertools import product
from typing import TYPE_CHECKING, Any

import numpy as np

from simeq_cli.arrays import Floats
from simeq_cli.errors import SimeqError
from simeq_cli.expressions.functions import SUMMARIES
from simeq_cli.expressions.series import Applied, Constant, Series
from simeq_cli.messages import Message, alternatives, pgettext
from simeq_cli.script.library.elementary import each_number
from simeq_cli.script.library.table import Vector, function, wrong_argument
from simeq_cli.script.library.values import (
    Array,
    Matrix,
    SeriesList,
    Value,
    check_shape,
    columns_of,
    from_sample,
    in_sample,
)

if TYPE_CHECKING:
    from simeq_cli.script.library.context import Context


def present(values: Floats) -> Vector:
    """The values that are not missing."""
    return values[~np.isnan(values)]


def paired(name: str, x: Vector, y: Vector) -> tuple[Vector, Vector]:
    """Two vectors without the rows in which either is missing."""
    if len(x) != len(y):
        message = Message(
            "vector-lengths",
            "{name} needs vectors of one length, and these have {first} and {second} elements",
            name=name,
            first=len(x),
            second=len(y),
        )
        raise SimeqError(message)
    both = ~(np.isnan(x) | np.isnan(y))
    return x[both], y[both]


def _declare_summary(name: str, summary: Callable[[Floats], Any]) -> None:
    @function(name)
    def summarise(context: Context, x: Value, partial: bool = False) -> Value:
        if isinstance(x, SeriesList) and name != "nobs":
            return _across_members(context, name, x, partial or name in ("min", "max"))
        if partial:
            raise wrong_argument(name, 1, pgettext("kind of value", "list"), x)
        if isinstance(x, Matrix) and name in ("sum", "min", "max"):
            return float(summary(x.values)) if x.values.size else 0.0 if name == "sum" else math.nan
        values = present(_as_vector(context, name, x))
        return float(summary(values)) if len(values) or name == "nobs" else math.nan


for _name, _summary in SUMMARIES.items():
    _declare_summary(_name, _summary)


def _as_vector(context: Context, name: str, x: Value) -> Vector:
    if isinstance(x, Series):
        return in_sample(context, x)
    if isinstance(x, float):
        return np.array([x])
    if isinstance(x, Matrix) and min(x.values.shape) <= 1:
        return x.values.ravel()
    raise wrong_argument(name, 1, pgettext("kind of value", "series or vector"), x)


def _across_members(context: Context, name: str, series: SeriesList, partial: bool) -> Series:
    """A row in which a member is missing is missing too, unless `partial`."""
    members = series.members
    if members and not partial and name in ("sum", "mean"):  # these stay linear in the members
        total = Applied("+", *members)
        return total if name == "sum" else Applied("/", total, Constant(float(len(members))))
    rows = [present(row) if partial else row for row in columns_of(context, members)]
    values = [SUMMARIES[name](row) if len(row) else math.nan for row in rows]
    return from_sample(context, np.array(values, dtype=float), members)


@function("sumall")
def sum_unless_missing(x: Vector) -> float:
    return float(x.sum())


@function("sst")
def sum_of_squared_deviations(x: Vector) -> float:
    values = present(x)
    return float(((values - values.mean()) ** 2).sum()) if len(values) else math.nan


def _standardised_moment(x: Vector, order: int) -> float:
    values = present(x)
    if not len(values):
        return math.nan
    deviations = values - values.mean()
    return float((deviations**order).mean() / (deviations**2).mean() ** (order / 2))


@function("skewness")
def skewness(x: Vector) -> float:
    return _standardised_moment(x, 3)


@function("kurtosis")
def excess_kurtosis(x: Vector) -> float:
    return _standardised_moment(x, 4) - 3


@function("cov")
def covariance(x: Vector, y: Vector) -> float:
    x, y = paired("cov", x, y)
    return float((x - x.mean()) @ (y - y.mean()) / (len(x) - 1)) if len(x) > 1 else math.nan


@function("corr")
def correlation(x: Vector, y: Vector) -> float:
    x, y = paired("corr", x, y)
    if len(x) < 2 or np.ptp(x) == 0 or np.ptp(y) == 0:
        return math.nan
    x, y = x - x.mean(), y - y.mean()
    return float(np.clip(x @ y / np.linalg.norm(x) / np.linalg.norm(y), -1, 1))


def quantile_of(x: Vector, probability: float) -> float:
    """Definition 6 of Hyndman and Fan (1996). It is missing if there are too few values to reach it."""
    values = present(x)
    if not 1 - 1e-9 <= probability * (len(values) + 1) <= len(values) + 1e-9:
        return math.nan
    return float(np.quantile(values, probability, method="weibull"))


@function("quantile")
def quantile(context: Context, x: Value, probabilities: Vector) -> Floats | float:
    if not ((probabilities > 0) & (probabilities < 1)).all():
        raise SimeqError(Message("quantile-range", "the probability of a quantile must lie between 0 and 1"))
    columns = x.values.T if isinstance(x, Matrix) else [_as_vector(context, "quantile", x)]
    table = np.array([[quantile_of(column, p) for column in columns] for p in probabilities], ndmin=2)
    return table if isinstance(x, Matrix) or table.size != 1 else float(table[0, 0])


@function("gini")
def gini(x: Vector) -> float:
    values = np.sort(present(x))
    count = len(values)
    if not count or values[0] < 0:
        return math.nan
    return float(2 * (np.arange(1, count + 1) @ values) / (count * values.sum()) - (count + 1) / count)


@function("values")
def distinct_values(x: Vector) -> Floats:
    return np.unique(present(x))


@function("uniq")
def distinct_values_in_order(x: Vector) -> Floats:
    return np.array(list(dict.fromkeys(present(x).tolist())))


@function("isconst")
def is_constant(x: Vector) -> bool:
    return len(distinct_values(x)) <= 1


@function("isdummy")
def ones_of_dummy(x: Vector) -> float:
    values = present(x)
    return float(values.sum()) if np.isin(values, (0, 1)).all() else 0.0


def _shaped_like(context: Context, x: Value, values: Vector) -> Value:
    if isinstance(x, Series):
        return from_sample(context, values, (x,))
    return Matrix(values.reshape(x.values.shape) if isinstance(x, Matrix) else values[:, None])


def _sorted(context: Context, name: str, x: Value, sign: int) -> Value:
    """Missing values go to the end of a vector, and stay where they are in a series."""
    if isinstance(x, Array) and x.kind == "string":
        return Array("string", sorted(x.items, key=str, reverse=sign < 0))
    values = _as_vector(context, name, x).copy()
    movable = ~np.isnan(values) if isinstance(x, Series) else slice(None)
    values[movable] = sign * np.sort(sign * values[movable])
    return _shaped_like(context, x, values)


@function("sort")
def ascending(context: Context, x: Value) -> Value:
    return _sorted(context, "sort", x, 1)


@function("dsort")
def descending(context: Context, x: Value) -> Value:
    return _sorted(context, "dsort", x, -1)


@function("sortby")
def sorted_by(context: Context, key: Series, x: Series) -> Series:
    order = np.argsort(in_sample(context, key), kind="stable")
    return from_sample(context, in_sample(context, x)[order], (key, x))


@function("ranking")
def ranking(context: Context, x: Value) -> Value:
    return _shaped_like(context, x, ranks_of(_as_vector(context, "ranking", x)))


def ranks_of(values: Vector) -> Vector:
    """From 1. Tied values share the mean of their ranks."""
    ordered = np.sort(present(values))
    ranks = (np.searchsorted(ordered, values, "left") + np.searchsorted(ordered, values, "right") + 1) / 2
    return np.where(np.isnan(values), np.nan, ranks)


@function("stdize")
def standardised(context: Context, x: Value, lost_degrees: int = 1) -> Value:
    """Centred, and divided by the standard deviation unless `lost_degrees` is negative."""

    def scaled(column: Vector) -> Vector:
        values = present(column)
        if len(values) <= max(lost_degrees, 0):
            return np.full(len(column), np.nan)
        spread = values.std(ddof=lost_degrees) if lost_degrees >= 0 else 1
        result: Vector = (column - values.mean()) / spread
        return result

    if isinstance(x, Matrix):
        return Matrix(np.apply_along_axis(scaled, 0, x.values) if x.values.size else x.values)
    if not isinstance(x, SeriesList):
        return _shaped_like(context, x, scaled(_as_vector(context, "stdize", x)))
    prefix, members = "s_" if lost_degrees >= 0 else "c_", []
    for member in x.members:
        series = from_sample(context, scaled(in_sample(context, member)), (member,))
        members.append(context.define(prefix + context.name_of(member), series))
    return SeriesList(members)


@function("replace")
def replaced(context: Context, x: Value, old: Vector, new: Vector) -> Value:
    if len(new) != 1:
        paired("replace", old, new)

    def substitute(values: Floats) -> Floats:
        result = np.array(values)
        for target, substitution in zip(old[::-1], np.broadcast_to(new, len(old))[::-1], strict=True):
            result[np.isnan(values) if np.isnan(target) else values == target] = substitution
        return result

    return each_number(context, "replace", substitute, x)


@function("contains")
def is_among(context: Context, x: Value, candidates: Floats) -> Value:
    def is_found(values: Floats) -> Floats:
        return np.where(np.isnan(values), np.nan, np.isin(values, candidates))

    return each_number(context, "contains", is_found, x)


@function("aggregate")
def by_group(context: Context, x: SeriesList, by: SeriesList, statistic: str | None = None) -> Matrix:
    """A row for each combination of the values of `by`: those values, the count, and the statistic of x."""
    summaries = {**SUMMARIES, "sst": sum_of_squared_deviations, "skewness": skewness, "gini": gini}
    summaries["kurtosis"] = excess_kurtosis
    if statistic is not None and statistic not in summaries:
        message = Message("unknown-statistic", "aggregate computes {known}", known=alternatives(summaries))
        raise SimeqError(message)
    summarised = x.members if statistic else ()
    groups, columns = columns_of(context, by.members), columns_of(context, summarised)
    levels = [distinct_values(column) for column in groups.T]
    check_shape(math.prod(map(len, levels)), len(groups))
    rows = []
    for combination in product(*levels):
        inside = (groups == combination).all(axis=1)
        parts = [present(column[inside]) for column in columns.T]
        figures = [summaries[statistic or ""](part) if len(part) else math.nan for part in parts]
        rows.append([*combination, inside.sum(), *figures])
    names = [*map(context.name_of, by.members), "count", *map(context.name_of, summarised)]
    return Matrix(np.array(rows, dtype=float).reshape(-1, len(names)), names)
