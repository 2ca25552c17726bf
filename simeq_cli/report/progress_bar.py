"""A line of progress on a terminal's stderr, for work that lasts."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from time import monotonic
from typing import TYPE_CHECKING

from simeq_cli import progress
from simeq_cli.report.characters import cell_width, visible

if TYPE_CHECKING:
    from rich.progress import Progress

_PATIENCE = 1.0  # seconds of work before anything is shown
_REDRAW_INTERVAL = 0.1
_BAR_WIDTH = 24
_AMOUNT_WIDTH = 12  # with the spaces on either side of the bar
_CUT = "..."


class _ProgressLine:
    """A listener that draws nothing, and imports nothing, until the work has lasted."""

    def __init__(self) -> None:
        self._next_draw = monotonic() + _PATIENCE
        self._display: Progress | None = None
        self._task: tuple[str, float | None] | None = None

    def __call__(self, task: str, done: float, total: float | None) -> None:
        if monotonic() < self._next_draw:
            return
        self._next_draw = monotonic() + _REDRAW_INTERVAL
        display = self._display = self._display or _new_display()
        if self._task != (task, total):
            self._task = task, total
            for finished in display.task_ids:
                display.remove_task(finished)
            display.add_task(_fitted(visible(task), display.console.width), total=total, amount="")
        amount = f"{min(done / total, 1):.0%}" if total else f"{done:,.0f}"
        display.update(display.task_ids[0], completed=done, amount=amount)
        display.start()

    def clear(self) -> None:
        display, self._display, self._task = self._display, None, None
        if display:
            display.stop()


@contextmanager
def showing_progress() -> Iterator[None]:
    """Show what `progress.advance` reports inside; the line is gone on the way out, whatever the cause."""
    on_terminal = sys.stderr is not None and sys.stderr.isatty()
    token = progress.listener.set(_ProgressLine() if on_terminal else None)
    try:
        yield
    finally:
        clear_progress()
        progress.listener.reset(token)


def clear_progress() -> None:
    """Take the line away before printing. It comes back with the next report of progress."""
    if isinstance(line := progress.listener.get(), _ProgressLine):
        line.clear()


def _fitted(task: str, width: int) -> str:
    """`task` cut to leave room for the bar. The middle goes, as a long path ends in the file's name."""
    room = max(width - _BAR_WIDTH - _AMOUNT_WIDTH, width // 3)
    if cell_width(task) <= room:
        return task
    start, end = task[: room // 4], task[-room:]
    while end and cell_width(start + _CUT + end) > room:
        end = end[1:]
    return start + _CUT + end


def _new_display() -> Progress:
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn

    console = Console(stderr=True)
    return Progress(
        TextColumn("{task.description}", markup=False),
        BarColumn(bar_width=_BAR_WIDTH),
        TextColumn("{task.fields[amount]}", markup=False),
        console=console,
        transient=True,
        redirect_stdout=False,
        redirect_stderr=False,
        disable=not console.is_interactive,  # a dumb terminal cannot take a line back
    )
