"""Runs on threads the work that releases the GIL, and gives its results in order."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from importlib import import_module
from typing import TypeVar

_THREADS = 2

Given = TypeVar("Given")
Made = TypeVar("Made")


def mapped_ahead(work: Callable[[Given], Made], items: Iterable[Given]) -> Iterator[Made]:
    """As `map`. Few items are under way at once, which bounds the memory and the wait after Ctrl-C."""
    from concurrent.futures import Future, ThreadPoolExecutor

    with ThreadPoolExecutor(_THREADS) as pool:
        waiting: deque[Future[Made]] = deque()
        for item in items:
            waiting.append(pool.submit(work, item))
            if len(waiting) > _THREADS:
                yield waiting.popleft().result()
        while waiting:
            yield waiting.popleft().result()


def import_during(module: str, work: Callable[[], object]) -> None:
    """Import a module while another thread does some `work`, and wait for both."""
    from concurrent.futures import ThreadPoolExecutor

    with ThreadPoolExecutor(1) as pool:
        pool.submit(work)
        import_module(module)
