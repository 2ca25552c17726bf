import struct
from pathlib import Path

import numpy as np
import pytest

from simeq_cli.errors import SimeqError
from simeq_cli.report import plotting
from simeq_cli.report.charts import Chart, IntervalPanel, Line, PathPanel
from simeq_cli.report.plotting import check_plot_target, save_chart
from simeq_cli.report.slides.ticks import labelled_positions

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
NOT_MATHEMATICS = r"$\wrong{$ 消"


def path_panel(values, joined=True):
    values = np.asarray(values, dtype=float)
    lines = [
        Line("actual", values, "actual"),
        Line(NOT_MATHEMATICS, values, "estimate", values - 1, values + 1),
    ]
    return PathPanel(NOT_MATHEMATICS, list(map(str, range(len(values)))), lines, True, "horizon", joined)


def interval_panel(estimates):
    estimates = np.array(estimates)
    return IntervalPanel("W", ["OLS", NOT_MATHEMATICS], estimates, estimates - 1, estimates + 1)


@pytest.mark.parametrize(("suffix", "start"), [("png", b"\x89PNG"), ("SVG", b"<?xml"), ("pdf", b"%PDF")])
def test_a_picture_is_the_same_on_every_run(tmp_path, suffix, start):
    chart = Chart(NOT_MATHEMATICS, "3SLS", [path_panel([1, 3, 2]), interval_panel([0.5, np.nan])])
    pictures = []
    for name in "ab":
        save_chart(chart, tmp_path / f"{name}.{suffix}")
        pictures.append((tmp_path / f"{name}.{suffix}").read_bytes())
    assert pictures[0] == pictures[1]
    assert pictures[0].startswith(start)
    assert b"CreationDate" not in pictures[0] and b"dc:date" not in pictures[0]


def test_awkward_panels_fill_a_slide_and_leave_no_settings(tmp_path):
    import matplotlib

    awkward = [[], [1], [np.nan] * 3, [1, np.nan, np.inf, 2], np.sin(np.arange(5000) / 99)]
    panels = [path_panel(values, joined) for values in awkward for joined in (True, False)]
    with matplotlib.rc_context({"text.usetex": True, "font.size": 3}):
        save_chart(Chart("", "", [*panels, interval_panel([np.nan] * 2)]), tmp_path / "a.png")
        assert matplotlib.rcParams["font.size"] == 3
    assert struct.unpack(">II", (tmp_path / "a.png").read_bytes()[16:24]) == (1920, 1080)


@pytest.mark.parametrize(
    ("ticks", "chosen"),
    [
        ([str(year) for year in range(1921, 1942)], ["1925", "1930", "1935", "1940"]),
        ([f"{1950 + at // 4}Q{at % 4 + 1}" for at in range(2, 30)], ["1952Q1", "1954Q1", "1956Q1"]),
        (list("abcdefghijkl"), list("adgj")),
        (["0"] * 10, ["0"] * 5),
    ],
)
def test_ticks_fall_on_round_dates(ticks, chosen):
    assert [ticks[at] for at in labelled_positions(ticks, 5)] == chosen


def test_an_unknown_suffix_is_refused():
    with pytest.raises(SimeqError, match=r"\.png, \.svg or \.pdf"):
        check_plot_target(Path("a.gif"))


def test_without_matplotlib_the_hint_says_how_to_get_it(monkeypatch):
    monkeypatch.setattr(plotting, "find_spec", lambda name: None)
    with pytest.raises(SimeqError, match="pip install matplotlib"):
        check_plot_target(Path("a.png"))
