"""simeq: identify, estimate, test and simulate simultaneous-equation models.

The names below are the public interface; docs/python.md describes them. They load when first used,
so that the command line can print its help without NumPy.
"""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any

from simeq_cli.errors import Diagnostic, SimeqError

if TYPE_CHECKING:
    from simeq_cli.api.comparing import compare
    from simeq_cli.api.describing import describe_data
    from simeq_cli.api.loading import load, loads, run
    from simeq_cli.api.output import fitted_values, plot, render, set_language, to_dict
    from simeq_cli.api.system import System

__version__ = "0.1.0"
__all__ = [
    "Diagnostic",
    "SimeqError",
    "System",
    "compare",
    "describe_data",
    "fitted_values",
    "load",
    "loads",
    "plot",
    "render",
    "run",
    "set_language",
    "to_dict",
]

# The module of simeq_cli.api that defines each name.
_HOMES = {
    "System": "system",
    "compare": "comparing",
    "describe_data": "describing",
    **dict.fromkeys(["load", "loads", "run"], "loading"),
    **dict.fromkeys(["fitted_values", "plot", "render", "set_language", "to_dict"], "output"),
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'simeq_cli' has no attribute '{name}'")
    return getattr(import_module(f"simeq_cli.api.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
