"""Where the grammar and the examples are: inside a built package, or beside it in a checkout."""

from __future__ import annotations

from pathlib import Path


def bundled(folder: str) -> Path:
    """The path of `grammar` or `examples`."""
    package = Path(__file__).parent
    packaged = package / "bundled" / folder
    return packaged if packaged.is_dir() else package.parent / folder
