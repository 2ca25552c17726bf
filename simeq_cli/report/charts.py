"""The picture model that every plot is drawn from. All its strings are plain text."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Literal, NamedTuple

if TYPE_CHECKING:
    from simeq_cli.arrays import Floats


class Line(NamedTuple):
    """A value for each tick, NaN where there is none, with an optional band from `low` to `high`."""

    label: str
    values: Floats
    role: Literal["actual", "estimate", "alternative"]
    low: Floats | None = None
    high: Floats | None = None


class PathPanel(NamedTuple):
    """Lines over dates or horizons. Undated data are not `joined`, and are drawn as points."""

    title: str
    ticks: Sequence[str]
    lines: Sequence[Line]
    zero_line: bool = False
    x_label: str = ""
    joined: bool = True


class IntervalPanel(NamedTuple):
    """One coefficient, with a row for each method; NaN where a method failed."""

    title: str
    labels: Sequence[str]
    estimates: Floats
    low: Floats
    high: Floats


class Chart(NamedTuple):
    """Panels in reading order. Without `columns`, the grid is the one that suits a slide."""

    title: str
    subtitle: str
    panels: Sequence[PathPanel | IntervalPanel]
    columns: int | None = None
