"""Statistics of a panel's units and periods, over the current sample. Missing values are skipped."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from simeq_cli.arrays import Floats, Ints
from simeq_cli.errors import SimeqError
from simeq_cli.expressions.series import ONE, Series
from simeq_cli.messages import Message, _
from simeq_cli.script.library.table import Vector, function
from simeq_cli.script.library.values import from_sample, in_sample

if TYPE_CHECKING:
    from simeq_cli.script.library.context import Context

# Of the values, the group of each, and the number of groups: a figure for each group.
Statistic = Callable[[Vector, Ints, int], Floats]


def _groups(context: Context, name: str, by_period: bool = False) -> Ints:
    """The unit, or the period, of each row of the sample, numbered from 0."""
    timeline = context.timeline
    if timeline.units is None:
        message = Message("not-a-panel", "{name} needs panel data", name=name)
        raise SimeqError(message, hint=_("declare a panel: setobs UNIT YEAR --panel-vars"))
    return np.unique((timeline.periods if by_period else timeline.units)[context.rows], return_inverse=True)[
        1
    ]


def _count(_values: Vector, groups: Ints, size: int) -> Floats:
    return np.bincount(groups, minlength=size).astype(float)


def _sum(values: Vector, groups: Ints, size: int) -> Floats:
    return np.where(_count(values, groups, size) > 0, np.bincount(groups, values, size), np.nan)


def _mean(values: Vector, groups: Ints, size: int) -> Floats:
    return _sum(values, groups, size) / _count(values, groups, size)


def _deviation(values: Vector, groups: Ints, size: int) -> Floats:
    squares = _sum((values - _mean(values, groups, size)[groups]) ** 2, groups, size)
    deviations: Floats = np.sqrt(squares / np.maximum(_count(values, groups, size) - 1, 1))
    return deviations


def _largest(values: Vector, groups: Ints, size: int) -> Floats:
    largest = np.full(size, np.nan)
    np.fmax.at(largest, groups, values)
    return largest


def _least(values: Vector, groups: Ints, size: int) -> Floats:
    return -_largest(-values, groups, size)


def _declare(name: str, statistic: Statistic, by_period: bool = False) -> None:
    @function(name)
    def of_groups(context: Context, x: Series, mask: Series = ONE) -> Series:
        groups, values = _groups(context, name, by_period), in_sample(context, x)
        used = ~np.isnan(values) & (np.abs(in_sample(context, mask)) > 0)
        figures = statistic(values[used], groups[used], int(groups.max(initial=-1)) + 1)
        return from_sample(context, figures[groups], (x,))


_declare("pnobs", _count)
_declare("psum", _sum)
_declare("pmean", _mean)
_declare("psd", _deviation)
_declare("pmax", _largest)
_declare("pmin", _least)
_declare("pxnobs", _count, by_period=True)
_declare("pxsum", _sum, by_period=True)


@function("pshrink")
def first_of_each_unit(context: Context, x: Series) -> Floats:
    """The first value of each unit that has one."""
    groups, values = _groups(context, "pshrink"), in_sample(context, x)
    known = ~np.isnan(values)
    return values[known][np.unique(groups[known], return_index=True)[1]]


@function("pexpand")
def repeated_in_each_unit(context: Context, figures: Vector) -> Series:
    groups = _groups(context, "pexpand")
    if len(figures) != groups.max(initial=-1) + 1:
        raise SimeqError(Message("unit-count", "pexpand needs a vector with one element for each unit"))
    return from_sample(context, figures[groups])
