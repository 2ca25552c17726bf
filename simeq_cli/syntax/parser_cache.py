"""Keeps the built parser between runs, in a folder of the user's own, since the file is a pickle.

lark's own cache holds only tables, from which it takes five times as long to make a parser.
"""

from __future__ import annotations

import os
import pickle
import sys
import tempfile
import zlib
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any, BinaryIO

import lark


def cached_parser(sources: str, build: Callable[[], lark.Lark]) -> lark.Lark:
    """The parser that `build` gives. `sources` is a text that changes whenever that parser would."""
    version = f"{zlib.crc32(sources.encode()):x}-{lark.__version__}-{sys.implementation.cache_tag}"
    try:
        root = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or Path.home() / ".cache"
    except RuntimeError:  # the user has no home folder
        return build()
    path = Path(root) / "simeq" / f"parser-{version}"
    # The cache only saves time, and a damaged pickle can fail in any way.
    with suppress(Exception):
        parser = pickle.loads(path.read_bytes())
        if isinstance(parser, lark.Lark):
            return parser
    parser = build()
    with suppress(Exception):
        _save(parser, path)
    return parser


def _save(parser: lark.Lark, path: Path) -> None:
    """Write the file whole or not at all, because another run may be reading it."""
    path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=path.parent) as folder:
        draft = Path(folder) / path.name
        with draft.open("wb") as file:
            _Pickler(file).dump(parser)
        draft.replace(path)


class _Pickler(pickle.Pickler):
    """Stores modules by name, and lark's constants too: lark tells Shift from Reduce by identity."""

    def __init__(self, file: BinaryIO) -> None:
        super().__init__(file)
        self._constants = {
            id(value): (module, name)
            for module_name, module in list(sys.modules.items())
            if module_name.startswith("lark.")
            for name, value in vars(module).items()
            if type(value).__module__.startswith("lark.")
        }

    def reducer_override(self, value: object) -> Any:
        if isinstance(value, ModuleType):
            return import_module, (value.__name__,)
        if id(value) in self._constants:
            return getattr, self._constants[id(value)]
        return NotImplemented
