"""The statements that leave a loop, a function or the script, and how an error says where it was."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from simeq_cli.errors import SimeqError
from simeq_cli.messages import Message

if TYPE_CHECKING:
    from simeq_cli.script.library.values import Value

_MOST_PLACES = 3  # the loops and calls that one error names, from the innermost


class Jump(Exception):
    """Leaves the statements that are being carried out."""


class Break(Jump):
    pass


class Continue(Jump):
    pass


class Quit(Jump):
    pass


class Return(Jump):
    def __init__(self, value: Value | None) -> None:
        self.value = value


JUMPS = {"break": Break, "continue": Continue, "quit": Quit}


def add_place(error: SimeqError, worded: Callable[[str, Message | str], Message]) -> None:
    """Say in an error which pass or call it arose in. `worded` takes its kind and its message so far."""
    for position, fault in enumerate(error.diagnostics):
        depth, inner = 0, fault.cause
        while isinstance(inner, Message) and isinstance(cause := inner.arguments.get("fault"), Message | str):
            depth, inner = depth + 1, cause
        if depth < (1 if fault.kind == "recursion-limit" else _MOST_PLACES):
            error.diagnostics[position] = fault._replace(message=worded(fault.kind or "", fault.cause))
