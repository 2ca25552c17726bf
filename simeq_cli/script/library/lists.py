"""Lists of series. A function that makes series adds them to the data, under gretl's names."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations_with_replacement
from typing import TYPE_CHECKING

import numpy as np

from simeq_cli.errors import SimeqError
from simeq_cli.expressions.series import ONE, Applied, Constant, Series
from simeq_cli.messages import Message, pgettext
from simeq_cli.script.library.statistics import distinct_values, ones_of_dummy
from simeq_cli.script.library.table import Argument, Vector, function, wrong_argument
from simeq_cli.script.library.values import (
    Matrix,
    SeriesList,
    Value,
    check_members,
    columns_of,
    converted,
    in_sample,
    whole,
)

if TYPE_CHECKING:
    from simeq_cli.script.library.context import Context


def interactions(context: Context, dummies: Sequence[Series], others: Sequence[Series]) -> SeriesList:
    """`dummies ^ others`: each of `others` within each level of each of `dummies`."""
    members: list[Series] = []
    for dummy in dummies:
        levels = distinct_values(in_sample(context, dummy)).tolist()
        check_members(len(members) + len(levels) * len(others))
        for other in others:
            for level in levels:
                name = f"{context.name_of(other)}_{context.name_of(dummy)}_{level:g}"
                if not name.isidentifier():
                    message = Message(
                        "not-discrete", "before ^, a list holds only series of whole numbers from 0"
                    )
                    raise SimeqError(message)
                members.append(
                    context.define(name, Applied("*", other, Applied("==", dummy, Constant(level))))
                )
    return SeriesList(members)


@function("deflist")
def joined_lists(*parts: SeriesList) -> SeriesList:
    members = [member for part in parts for member in part.members]
    check_members(len(members))
    return SeriesList(members)


@function("inlist")
def position_in_list(context: Context, series: SeriesList, wanted: Value) -> int:
    """From 1; 0 if the series, given as itself, by name or by number, is not in the list."""
    if isinstance(wanted, float):
        wanted = context.numbered(whole(wanted))
    if not isinstance(wanted, Series | str):
        raise wrong_argument("inlist", 2, pgettext("kind of value", "series"), wanted)
    names = [context.name_of(member) for member in series.members]
    name = wanted if isinstance(wanted, str) else context.name_of(wanted)
    return names.index(name) + 1 if name in names else 0


@function("varname")
def name_of_series(context: Context, series: SeriesList) -> str:
    return ",".join(map(context.name_of, series.members))


@function("varnames")
def names_of_series(context: Context, series: SeriesList) -> list[str]:
    return [context.name_of(member) for member in series.members]


@function("varnum")
def number_of_series(context: Context, name: Value) -> float:
    series: Argument = context.lookup(name) if isinstance(name, str) else name
    return context.number_of(series) if isinstance(series, Series) else np.nan


@function("lincomb")
def linear_combination(series: SeriesList, weights: Vector) -> Series:
    if len(weights) != len(series.members) or not len(weights):
        message = Message(
            "weight-count",
            "lincomb needs a weight for each series, and has {weights} for {members}",
            weights=len(weights),
            members=len(series.members),
        )
        raise SimeqError(message)
    pairs = zip(weights.tolist(), series.members, strict=True)
    return Applied("+", *(Applied("*", Constant(weight), member) for weight, member in pairs))


@function("wmean")
def weighted_mean(series: SeriesList, weights: SeriesList) -> Series:
    if len(weights.members) != len(series.members) or not weights.members:
        raise SimeqError(Message("weight-count", "wmean needs two lists of one length"))
    products = [Applied("*", *pair) for pair in zip(weights.members, series.members, strict=True)]
    return Applied("/", Applied("+", *products), Applied("+", *weights.members))


@function("square")
def squares(context: Context, series: SeriesList, cross: bool = False) -> SeriesList:
    """The square of a dummy, which is the dummy itself, is left out."""
    factors = [member for member in series.members if member is not ONE]
    check_members(len(factors) * (len(factors) + 1) // 2 if cross else len(factors))
    pairs = combinations_with_replacement(factors, 2) if cross else zip(factors, factors, strict=True)
    members = []
    for first, second in pairs:
        if first is not second:
            name = f"{context.name_of(first)}_{context.name_of(second)}"
        elif ones_of_dummy(in_sample(context, first)):
            continue
        else:
            name = f"sq_{context.name_of(first)}"
        members.append(context.define(name, Applied("*", first, second)))
    return SeriesList(members)


@function("dummify")
def dummies(context: Context, series: SeriesList, omitted: float | None = None) -> SeriesList:
    """A dummy for each value in the sample but the least, or but `omitted`. If that is NA, for all.

    A dummy's name ends in its value if the values are counts, and otherwise in its value's rank.
    """
    members: list[Series] = []
    for member in series.members:
        levels = distinct_values(in_sample(context, member)).tolist()
        check_members(len(members) + len(levels))
        left_out = levels[:1] if omitted is None else [omitted]
        kept = {number: level for number, level in enumerate(levels, 1) if level not in left_out}
        if all(level >= 0 and level.is_integer() for level in kept.values()):
            kept = {int(level): level for level in kept.values()}
        for number, level in kept.items():
            dummy = Applied("==", member, Constant(level))
            members.append(context.define(f"D{context.name_of(member)}_{number}", dummy))
    return SeriesList(members)


@function("dropcoll")
def independent_members(context: Context, series: SeriesList, tolerance: float = 1e-8) -> SeriesList:
    """The list without each member that is a linear combination of those before it."""
    columns = columns_of(context, series.members)
    columns = columns[~np.isnan(columns).any(axis=1)]
    kept, basis = [], np.empty((len(columns), 0))
    for member, column in zip(series.members, columns.T, strict=True):
        rest = column - basis @ (basis.T @ column)
        rest -= basis @ (basis.T @ rest)  # a second pass removes what rounding left of the first
        if np.linalg.norm(rest) > tolerance * np.linalg.norm(column):
            kept.append(member)
            basis = np.column_stack([basis, rest / np.linalg.norm(rest)])
    return SeriesList(kept)


@function("mat2list")
def series_from_columns(context: Context, matrix: Matrix, prefix: str | None = None) -> SeriesList:
    count = matrix.values.shape[1]
    check_members(count)
    names = [f"{prefix or 'column'}{number:0{len(str(count))}}" for number in range(1, count + 1)]
    if prefix is None and matrix.column_names:
        names = list(matrix.column_names)
    members = []
    for name, column in zip(names, matrix.values.T, strict=True):
        if not name.isidentifier():
            raise SimeqError(Message("not-a-name", "'{name}' cannot be the name of a series", name=name))
        series = converted(Matrix(column[:, None]), "series", context)
        assert isinstance(series, Series)
        members.append(context.define(name, series))
    return SeriesList(members)
