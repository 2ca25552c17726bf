import io
import re
import sys

import pytest

from simeq_cli import progress
from simeq_cli.report import progress_bar
from simeq_cli.report.progress_bar import clear_progress, showing_progress

ERASE_LINE, SHOW_CURSOR = "\x1b[2K", "\x1b[?25h"


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.fixture
def clock(monkeypatch):
    now = [0.0]
    monkeypatch.setattr(progress_bar, "monotonic", lambda: now[0])
    monkeypatch.setenv("TERM", "xterm")
    for name in "FORCE_COLOR", "TTY_COMPATIBLE", "TTY_INTERACTIVE":
        monkeypatch.delenv(name, raising=False)
    return now


@pytest.mark.parametrize(("stream", "seconds"), [(Terminal, 0.5), (io.StringIO, 5)])
def test_short_work_and_pipes_show_nothing(monkeypatch, clock, stream, seconds):
    monkeypatch.setattr(sys, "stderr", stream())
    with showing_progress():
        clock[0] += seconds
        progress.advance("reading", 1, 2)
    assert sys.stderr.getvalue() == ""


def test_the_line_is_gone_after_ctrl_c(monkeypatch, clock):
    monkeypatch.setattr(sys, "stderr", Terminal())
    with pytest.raises(KeyboardInterrupt), showing_progress():
        clock[0] += 2
        progress.advance("reading [red].csv", 1, 4)
        raise KeyboardInterrupt
    shown = sys.stderr.getvalue()
    assert "reading [red].csv" in shown and "25%" in shown and SHOW_CURSOR in shown
    assert shown.endswith(ERASE_LINE)
    assert progress.listener.get() is None


def test_a_long_path_leaves_the_bar_on_its_line(monkeypatch, clock):
    monkeypatch.setattr(sys, "stderr", Terminal())
    monkeypatch.setenv("COLUMNS", "80")
    with showing_progress():
        clock[0] += 2
        progress.advance("reading " + "/a long folder" * 20 + "/wages.csv", 1, 4)
        line = re.sub(r"\x1b\[[\d;?]*[a-zA-Z]|\r", "", sys.stderr.getvalue())
    assert re.fullmatch(r"reading /a \.\.\..*/wages\.csv [━╸╺ -]{24} 25%", line)
    assert len(line) <= 80


def test_a_cleared_line_comes_back(monkeypatch, clock):
    monkeypatch.setattr(sys, "stderr", Terminal())
    with showing_progress():
        for task in "first", "second":
            clock[0] += 2
            progress.advance(task, 7)
            clear_progress()
            assert task in sys.stderr.getvalue()
            assert sys.stderr.getvalue().endswith(ERASE_LINE)
