"""Panels of many values: scatter plots and histograms."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from simeq_cli.arrays import Floats
from simeq_cli.report.characters import visible
from simeq_cli.report.charts import DistributionPanel, ScatterPanel
from simeq_cli.report.slides.palette import GREY, INK, LEGEND_FONT, Palette, Room
from simeq_cli.report.slides.panels import CROWD, round_values

_DASHES = (0, (4, 3))
_FILL_OPACITY = 0.3
_FENCE = 3  # Tukey's fence for far outliers, in interquartile ranges beyond the quartiles


def draw_scatter(axes: Axes, panel: ScatterPanel, palette: Palette, room: Room) -> None:
    """The more dots there are, the smaller and fainter each is."""
    for points in panel.points:
        present = np.isfinite(points.x) & np.isfinite(points.y)
        x, y = points.x[present], points.y[present]
        if points.joined:
            colour, order = palette.colour("alternative", points.label), np.argsort(x)
            axes.plot(x[order], y[order], color=colour, linewidth=room.font / 6.5, zorder=4)
            key = Line2D([], [], color=colour, linewidth=LEGEND_FONT / 6.5)
        else:
            colour = palette.colour("series", points.label)
            sparseness = max(len(x), 1) ** -0.25
            size, opacity = room.font * np.clip(1.2 * sparseness, 0.12, 0.5), np.clip(3 * sparseness, 0.2, 1)
            axes.plot(x, y, "o", color=colour, ms=size, mew=0, alpha=opacity, rasterized=len(x) > CROWD)
            key = Line2D([], [], color=colour, linestyle="none", marker="o", markersize=LEGEND_FONT / 2)
        palette.add_key(points.label, key)
    if panel.guide == "zero":
        axes.axhline(0, color=GREY, linewidth=1)
    elif panel.guide == "diagonal":
        middle = float(np.mean(axes.get_xlim()))
        axes.axline((middle, middle), slope=1, color=GREY, linewidth=1, linestyle=_DASHES)
    axes.set_xlabel(visible(panel.x_label))
    axes.set_ylabel(visible(panel.y_label))
    axes.xaxis.set_major_locator(round_values(room.width / (4.5 * room.font)))
    axes.yaxis.set_major_locator(round_values(room.height / (2 * room.font)))
    axes.grid()


def draw_distributions(axes: Axes, panel: DistributionPanel, palette: Palette, room: Room) -> None:
    """A histogram of densities for each set of draws."""
    samples = [(draws.label, draws.values[np.isfinite(draws.values)]) for draws in panel.draws]
    for label, values in samples:
        colour = palette.colour("series", label)
        if len(values):
            edges = _bin_edges(values)
            # Draws beyond the edges count in the divisor, so that the densities can be compared.
            density = np.histogram(values, edges)[0] / (len(values) * np.diff(edges))
            axes.stairs(density, edges, color=colour, alpha=_FILL_OPACITY, fill=True, linewidth=0)
            axes.stairs(density, edges, color=colour, linewidth=room.font / 10)
            palette.add_key(label, Patch(facecolor=(colour, _FILL_OPACITY), edgecolor=colour))
    if panel.mark is not None:
        axes.axvline(panel.mark, color=INK, linewidth=room.font / 10, linestyle=_DASHES)
        palette.add_key(panel.mark_label, Line2D([], [], color=INK, linestyle=_DASHES))
    axes.set_yticks([])
    axes.xaxis.set_major_locator(round_values(room.width / (4.5 * room.font)))


def _bin_edges(values: Floats) -> Floats:
    """Bins over the bulk of `values`: an IV estimator's tails would squeeze all the rest into one."""
    lower, upper = np.quantile(values, [0.25, 0.75])
    low = max(values.min(), lower - _FENCE * (upper - lower))
    high = min(values.max(), upper + _FENCE * (upper - lower))
    if high - low <= 1e-9 * abs(high):  # a restriction fixes the figure
        margin = abs(high) / 100 or 0.01
        return np.array([low - margin, high + margin])
    bins = int(np.clip(2 * len(values) ** (1 / 3), 8, 80))  # Rice's rule
    return np.linspace(low, high, bins + 1)
