"""Panels of lines over time, and of intervals."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from simeq_cli.arrays import Flags, Floats
from simeq_cli.messages import _
from simeq_cli.report.characters import visible
from simeq_cli.report.charts import IntervalPanel, Line, PathPanel
from simeq_cli.report.slides.palette import BAND_OPACITY, GREY, LEGEND_FONT, Palette, Room
from simeq_cli.report.slides.ticks import labelled_positions

CROWD = 2000  # more points than a panel has pixels across
_DIGIT_EMS = 0.64


def _line_style(line: Line, colour: str, joined: bool, font: float) -> dict[str, Any]:
    """Roles differ in marker and dash as well as in colour, for a print in black and white."""
    dash = (0, (3.5, 1.6)) if line.role == "alternative" else "-"
    return {
        "color": colour,
        "linestyle": dash if joined else "none",
        "linewidth": font / (11 if line.role == "actual" else 6.5),
        "marker": {"actual": "o", "estimate": "D", "alternative": "s", "series": "o"}[line.role],
        "markersize": font / 3,
        "markeredgewidth": 0,
    }


def draw_path(axes: Axes, panel: PathPanel, palette: Palette, room: Room) -> None:
    """The lines over their bands, with as many dates along the axis as fit."""
    size = len(panel.ticks)
    if panel.zero_line:
        axes.axhline(0, color=GREY, linewidth=1, zorder=2)
    for line in panel.lines:
        colour = palette.colour(line.role, line.label)
        palette.add_key(line.label, _legend_key(line, colour, panel))
        _draw_fan(axes, line, colour, panel.joined, palette, room)
        if line.low is not None and line.high is not None:
            _draw_band(axes, _finite(line.low), _finite(line.high), colour, panel.joined, room)
        _draw_line(axes, line, colour, panel.joined, room)
    if not any(np.isfinite(line.values).any() for line in panel.lines):
        axes.text(0.5, 0.6, str(_("no values")), color=GREY, ha="center", transform=axes.transAxes)
        axes.tick_params(labelleft=False)
    label_width = (max(map(len, panel.ticks), default=0) + 2.5) * _DIGIT_EMS * room.font
    positions = labelled_positions(panel.ticks, int(np.clip(room.width / label_width, 2, 12)))
    axes.set_xticks(positions, [visible(panel.ticks[at]) for at in positions])
    margin = max(0.4, 0.02 * size)
    axes.set_xlim(-margin, max(size - 1, 0) + margin)
    axes.yaxis.set_major_locator(round_values(room.height / (1.6 * room.font)))
    axes.grid(axis="y")


def _legend_key(line: Line, colour: str, panel: PathPanel) -> Any:
    key = Line2D([], [], **_line_style(line, colour, panel.joined, LEGEND_FONT))
    if not panel.joined or len(panel.ticks) == 1:
        key.set_markersize(LEGEND_FONT / 2)
    elif line.role != "actual":
        key.set_marker("none")
    return key if line.low is None else (Patch(color=colour, alpha=BAND_OPACITY, linewidth=0), key)


def _draw_fan(axes: Axes, line: Line, colour: str, joined: bool, palette: Palette, room: Room) -> None:
    for layers, band in enumerate(line.fan, 1):
        _draw_band(axes, _finite(band.low), _finite(band.high), colour, joined, room)
        opacity = 1 - (1 - BAND_OPACITY) ** layers  # each band lies over the wider ones
        palette.add_key(band.label, Patch(color=colour, alpha=opacity, linewidth=0))


def _draw_line(axes: Axes, line: Line, colour: str, joined: bool, room: Room) -> None:
    values = _finite(line.values)
    style = _line_style(line, colour, joined, room.font)
    spacing = room.width / max(len(values), 1) / room.font  # between neighbours, in ems
    if not joined:
        style["markersize"] *= float(np.clip(1.6 * spacing**0.25, 0.3, 1.3))
        style["alpha"] = 1 if spacing > 0.25 else 0.6
    elif line.role != "actual" or spacing < 0.5:
        style["markevery"] = _isolated(values)  # a line alone would leave these out
    if spacing < 0.1:
        style["linewidth"] /= 2.5
    axes.plot(values, rasterized=len(values) > CROWD, zorder=3, **style)


def _draw_band(axes: Axes, low: Floats, high: Floats, colour: str, joined: bool, room: Room) -> None:
    at = np.arange(len(low))
    if len(at) > CROWD:  # only its outline could be seen
        at = at[:: len(at) // CROWD + 1]
        low, high, joined = np.fmin.reduceat(low, at), np.fmax.reduceat(high, at), True
    if joined:
        axes.fill_between(at, low, high, color=colour, alpha=BAND_OPACITY, linewidth=0, zorder=2)
    bars = _isolated(low + high) if joined else np.isfinite(low + high)
    if bars.any():
        width = np.clip(0.7 * room.width / len(at), 0.5, room.font / 2)
        axes.vlines(at[bars], low[bars], high[bars], color=colour, alpha=1.5 * BAND_OPACITY, linewidth=width)


def draw_intervals(axes: Axes, panel: IntervalPanel, palette: Palette, room: Room) -> None:
    """A dot on a bar for each row, with a line at zero if that is in sight."""
    estimates, rows = _finite(panel.estimates), np.arange(len(panel.labels))
    colour = palette.colour("estimate")
    axes.hlines(rows, _finite(panel.low), _finite(panel.high), color=colour, linewidth=room.font / 6)
    axes.plot(estimates, rows, "o", color=colour, markersize=room.font / 1.7, markeredgecolor="white")
    left, right = axes.get_xlim()
    if left < 0 < right and not np.isnan(estimates).all():
        axes.axvline(0, color=GREY, linewidth=1, linestyle=(0, (4, 3)), zorder=1)
    for row in rows[np.isnan(estimates)]:
        place = axes.get_yaxis_transform()
        axes.text(
            0.5,
            row,
            str(_("no estimate")),
            color=GREY,
            size="small",
            ha="center",
            va="center",
            transform=place,
        )
    row_font = min(room.font, room.height / max(len(rows), 1))
    axes.set_yticks(rows, [visible(label) for label in panel.labels], fontsize=row_font)
    axes.set_ylim(max(len(rows), 1) - 0.4, -0.6)
    axes.tick_params(labelbottom=not np.isnan(estimates).all())
    axes.xaxis.set_major_locator(round_values(room.width / (4.5 * room.font)))
    axes.grid(axis="x")


def round_values(fitting: float) -> MaxNLocator:
    """Ticks at round values, for an axis on which `fitting` labels have room."""
    return MaxNLocator(int(np.clip(fitting, 2, 7)), steps=[1, 2, 5, 10], min_n_ticks=2)


def _finite(values: Floats) -> Floats:
    return np.where(np.isfinite(values), values, np.nan)


def _isolated(values: Floats) -> Flags:
    """Which values have no neighbour on either side."""
    present = np.pad(np.isfinite(values), 1)
    alone: Flags = present[1:-1] & ~present[:-2] & ~present[2:]
    return alone
