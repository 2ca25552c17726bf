"""simeq: identify, estimate, test and simulate linear simultaneous-equation models.

The names below are the public interface; docs/python.md describes them. They load when first used,
so that the command line can print its help without NumPy.
"""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any

from simeq_cli.errors import Diagnostic, SimeqError

if TYPE_CHECKING:
    from simeq_cli.api.loading import load, loads, run
    from simeq_cli.api.output import fitted_values, plot, render, to_dict
    from simeq_cli.api.system import System

__version__ = "0.1.0"
__all__ = [
    "Diagnostic",
    "SimeqError",
    "System",
    "fitted_values",
    "load",
    "loads",
    "plot",
    "render",
    "run",
    "to_dict",
]


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module 'simeq_cli' has no attribute '{name}'")
    home = "system" if name == "System" else "loading" if name in ("load", "loads", "run") else "output"
    return getattr(import_module(f"simeq_cli.api.{home}"), name)
