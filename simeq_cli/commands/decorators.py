"""What the groups of options are built from."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import click

Function = TypeVar("Function", bound=Callable[..., Any])
Decorator = Callable[[Any], Any]

INPUT = click.Path(allow_dash=True, readable=False)
OUTPUT = click.Path(path_type=Path, readable=False)


def together(*decorators: Decorator) -> Callable[[Function], Function]:
    """Several decorators as one, as if they stood above the function in this order."""

    def decorate(function: Function) -> Function:
        for decorator in reversed(decorators):
            function = decorator(function)
        return function

    return decorate
