"""Long work says how far it has come. Whoever runs it may listen; nothing here prints."""

from __future__ import annotations

from collections.abc import Callable
from contextvars import ContextVar

from simeq_cli.messages import Text

Listener = Callable[[str, float, float | None], None]

listener: ContextVar[Listener | None] = ContextVar("listener", default=None)


def advance(task: Text | str, done: float, total: float | None = None) -> None:
    """Report `done` out of `total`; without a total, `done` is a count of steps."""
    if (listen := listener.get()) is not None:
        listen(str(task), done, total)
