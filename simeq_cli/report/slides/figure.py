"""The whole slide: its titles, its grid of panels and its one legend."""

from __future__ import annotations

import io
import textwrap
import warnings
from collections.abc import Mapping
from math import ceil, log
from typing import Any

from matplotlib import font_manager, style
from matplotlib.figure import Figure

from simeq_cli.messages import Words
from simeq_cli.report.characters import visible
from simeq_cli.report.charts import Chart, DistributionPanel, IntervalPanel, PathPanel, ScatterPanel
from simeq_cli.report.slides.clouds import draw_distributions, draw_scatter
from simeq_cli.report.slides.palette import GREY, INK, LEGEND_FONT, Palette, Room
from simeq_cli.report.slides.panels import draw_intervals, draw_path

# Lengths are in points.
_WIDTH, _HEIGHT = 960, 540
_MARGIN = 16
_SHORTEST_ROW = 72  # with more rows than fit at this height, the picture grows taller than a slide
_TITLE_FONT, _SUBTITLE_FONT = 26, 16
_LETTER_EMS = 0.58  # the mean width of a letter, as a share of the type size
_PANEL_SHAPE = 1.5  # width over height
_MOST_COLUMNS = 6
_DOTS_PER_INCH = 144
_MOST_PIXELS = 30_000
_FALLBACK_FONTS = ("Noto Sans CJK SC", "Microsoft YaHei", "PingFang SC", "Arial Unicode MS")
_UNDATED: dict[str, dict[str, None]] = {"png": {}, "svg": {"Date": None}, "pdf": {"CreationDate": None}}


def picture(chart: Chart, format: str) -> bytes:
    """The chart as png, svg or pdf: the same bytes on every run."""
    columns = chart.columns or _columns(len(chart.panels))
    rows = max(ceil(len(chart.panels) / columns), 1)
    height = max(_HEIGHT, rows * _SHORTEST_ROW + 100)
    cell_width, cell_height = _WIDTH / columns, (height - 110) / rows
    font = max(9, min(18, 6 + cell_width / 36, 5 + cell_height / 16))
    room = Room(cell_width - 4 * font, cell_height - 3.8 * font, font)
    saved = io.BytesIO()
    # Starting from the defaults keeps a user's matplotlibrc, which may ask for TeX, out of the picture.
    with style.context(["default", _settings(font)]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure = Figure(figsize=(_WIDTH / 72, height / 72))
        top, bottom = _draw_titles(figure, chart, height), _draw_panels(figure, chart, rows, columns, room)
        side = _MARGIN / 2 / _WIDTH
        area = (side, bottom / height, 1 - 2 * side, 1 - (top + bottom) / height)
        figure.set_layout_engine("constrained", rect=area, w_pad=font / 144, h_pad=font / 220)
        dpi = min(_DOTS_PER_INCH, _MOST_PIXELS * 72 / height)
        figure.savefig(saved, format=format, dpi=dpi, metadata=_UNDATED[format])
    return saved.getvalue()


def _columns(panels: int) -> int:
    """The number that gives well-shaped panels and leaves few cells empty."""

    def cost(columns: int) -> float:
        rows = ceil(panels / columns)
        shape = _WIDTH / columns / ((_HEIGHT - 100) / rows)
        return abs(log(shape / _PANEL_SHAPE)) + 4 * (1 - panels / (rows * columns))

    if panels > 4 * _MOST_COLUMNS:
        return _MOST_COLUMNS
    return min(range(1, min(panels, _MOST_COLUMNS) + 1), key=cost, default=1)


def _settings(font: float) -> dict[str, Any]:
    installed = {entry.name for entry in font_manager.fontManager.ttflist}
    return {
        "font.family": ["DejaVu Sans", *(name for name in _FALLBACK_FONTS if name in installed)],
        "font.size": font,
        "text.parse_math": False,
        "text.color": INK,
        "axes.edgecolor": GREY,
        "axes.labelcolor": GREY,
        "axes.axisbelow": True,
        "axes.spines.left": False,
        "axes.spines.right": False,
        "axes.spines.top": False,
        "axes.titlelocation": "left",
        "axes.titlesize": font * 1.1,
        "axes.titleweight": "bold",
        "axes.formatter.useoffset": False,
        "axes.formatter.limits": (-7, 10),
        "xtick.color": "#444444",
        "ytick.color": "#444444",
        "ytick.major.size": 0,
        "grid.color": "#e4e4e4",
        "agg.path.chunksize": 1000,
        "svg.hashsalt": "simeq",
        "pdf.fonttype": 42,
    }


def _draw_titles(figure: Figure, chart: Chart, height: float) -> float:
    """Returns the height that they take."""
    used: float = _MARGIN
    titles = (chart.title, _TITLE_FONT, "bold", INK), (chart.subtitle, _SUBTITLE_FONT, "normal", GREY)
    for text, font, weight, colour in titles:
        for line in _wrapped(text, _WIDTH - 2 * _MARGIN, font * (1.1 if weight == "bold" else 0.95)):
            place = _MARGIN / _WIDTH, 1 - (used + 0.8 * font) / height
            figure.text(*place, line, size=font, weight=weight, color=colour)
            used += 1.3 * font
    return used + 4


def _draw_panels(figure: Figure, chart: Chart, rows: int, columns: int, room: Room) -> float:
    """Returns the height left free below them, for the legend."""
    panels = chart.panels
    palette = Palette()
    grid = figure.add_gridspec(rows, columns)
    for at, panel in enumerate(panels):
        axes = figure.add_subplot(grid[at])
        # A fixed height spares matplotlib a search for one, which is slow with many panels.
        axes.set_title("\n".join(_wrapped(panel.title, room.width + room.font, 1.2 * room.font)), y=1)
        if isinstance(panel, ScatterPanel):
            draw_scatter(axes, panel, palette, room)
        elif isinstance(panel, DistributionPanel):
            draw_distributions(axes, panel, palette, room)
        elif isinstance(panel, IntervalPanel):
            draw_intervals(axes, panel, palette, room)
            left = panels[at - 1] if at % columns else None
            if isinstance(left, IntervalPanel) and list(left.labels) == list(panel.labels):
                axes.tick_params(labelleft=False)
        else:
            draw_path(axes, panel, palette, room)
            below = panels[at + columns] if at + columns < len(panels) else None
            if not (isinstance(below, PathPanel) and below.x_label == panel.x_label):
                axes.set_xlabel(visible(panel.x_label))
    return _draw_legend(figure, palette.keys)


def _draw_legend(figure: Figure, keys: Mapping[str, Any]) -> float:
    if not keys:
        return _MARGIN / 2
    labels = ["\n".join(_wrapped(label, _WIDTH * 0.85, LEGEND_FONT)) for label in keys]
    widths = [(len(label) * _LETTER_EMS + 5) * LEGEND_FONT for label in labels]
    across = len(labels) if sum(widths) < _WIDTH else max(int(_WIDTH / max(widths)), 1)
    legend = figure.legend(
        list(keys.values()), labels, loc="lower center", ncols=across, frameon=False, fontsize=LEGEND_FONT
    )
    return float(legend.get_window_extent().y1 * 72 / figure.dpi)


def _wrapped(text: Words, width: float, font: float) -> list[str]:
    return textwrap.wrap(visible(text), int(width / (_LETTER_EMS * font)), max_lines=2, placeholder="…")
