"""The picture model that every plot is drawn from. All its words are plain text."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Literal, NamedTuple, TypeAlias

from simeq_cli.messages import Text, Words

if TYPE_CHECKING:
    from simeq_cli.arrays import Floats


class Band(NamedTuple):
    """One interval of a fan chart, with a `low` and a `high` value for each tick."""

    label: Words
    low: Floats
    high: Floats


class Line(NamedTuple):
    """A value for each tick, NaN where there is none, with an optional band from `low` to `high`.

    A `fan` is several bands, the widest first. The role `series` is for any number of lines of equal rank.
    """

    label: Words
    values: Floats
    role: Literal["actual", "estimate", "alternative", "series"]
    low: Floats | None = None
    high: Floats | None = None
    fan: Sequence[Band] = ()


class PathPanel(NamedTuple):
    """Lines over dates or horizons. Undated data are not `joined`, and are drawn as points."""

    title: Words
    ticks: Sequence[str]
    lines: Sequence[Line]
    zero_line: bool = False
    x_label: Words = ""
    joined: bool = True


class IntervalPanel(NamedTuple):
    """One coefficient, with a row for each method; NaN where a method failed."""

    title: Words
    labels: Sequence[Words]
    estimates: Floats
    low: Floats
    high: Floats


class Points(NamedTuple):
    """Pairs of values, drawn as dots or, if `joined`, as a line in the order of `x`."""

    label: Words
    x: Floats
    y: Floats
    joined: bool = False


class ScatterPanel(NamedTuple):
    """One variable against another, with a `guide` along y = x or y = 0 if that is wanted."""

    title: Words
    points: Sequence[Points]
    x_label: Words = ""
    y_label: Words = ""
    guide: Literal["diagonal", "zero"] | None = None


class Draws(NamedTuple):
    """Any number of simulated values of one figure. Those that are not finite are left out."""

    label: Words
    values: Floats


class DistributionPanel(NamedTuple):
    """Histograms laid over each other, with a vertical line at `mark`, such as the true value."""

    title: Words
    draws: Sequence[Draws]
    mark: float | None = None
    mark_label: Words = ""


Panel: TypeAlias = "PathPanel | IntervalPanel | ScatterPanel | DistributionPanel"


class Chart(NamedTuple):
    """Panels in reading order. Without `columns`, the grid is the one that suits a slide."""

    title: Words
    subtitle: Words
    panels: Sequence[Panel]
    columns: int | None = None
    narrowing: Text | None = None  # the hint to give if there are too many panels
