"""A chart saved as a picture. matplotlib is an extra, and is imported only to draw."""

from __future__ import annotations

from importlib.util import find_spec
from pathlib import Path

from simeq_cli.errors import OptionError, SimeqError
from simeq_cli.messages import Message, _
from simeq_cli.report.charts import Chart
from simeq_cli.report.files import write_atomically

_SUFFIXES = (".png", ".svg", ".pdf")
_MOST_PANELS = 60


def check_plot_target(path: Path) -> None:
    """Refuse, before any work is done, a picture that could not be drawn."""
    if path.suffix.lower() not in _SUFFIXES:
        raise OptionError(
            Message("picture-format", "cannot draw a picture as '{path}'", path=path),
            hint=_("end its name in .png, .svg or .pdf"),
        )
    if find_spec("matplotlib") is None:
        raise SimeqError(
            Message("no-matplotlib", "pictures need matplotlib, which is not installed"),
            hint=_('run `pip install matplotlib`, or `pip install ".[plot]"` in your clone of simeq'),
        )


def save_chart(chart: Chart, path: Path) -> None:
    """Draw `chart` in the format of the suffix of `path`."""
    check_plot_target(path)
    if not 0 < len(chart.panels) <= _MOST_PANELS:
        message = Message(
            "too-many-panels",
            "the picture would have {count} panels, and can hold 1 to {most}",
            count=len(chart.panels),
            most=_MOST_PANELS,
        )
        raise SimeqError(message, hint=chart.narrowing)
    from simeq_cli.report.slides.figure import picture

    write_atomically(path, picture(chart, path.suffix.lower()[1:]))
