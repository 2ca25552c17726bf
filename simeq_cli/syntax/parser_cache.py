"""Keeps a grammar's tables between runs, because lark takes half a second to make them."""

from __future__ import annotations

import marshal
import os
import sys
import zlib
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from simeq_cli.syntax.lalr import Tables

_FORMAT = 4  # to be raised when the layout of `Tables` changes
_CHECKSUM_BYTES = 4


def cached_tables(grammar: str, starts: Sequence[str]) -> Tables:
    """The tables for these start rules, from the user's cache folder if they are there and whole."""
    path = _cache_path(" ".join([grammar, *starts]))
    if path and (stored := _load(path)):
        return stored
    from simeq_cli.syntax.lark_tables import compile_grammar

    tables = compile_grammar(grammar, starts)
    if path:
        with suppress(OSError):  # the cache only saves time
            _save(tables, path)
    return tables


def _cache_path(sources: str) -> Path | None:
    try:
        root = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or Path.home() / ".cache"
    except RuntimeError:  # the user has no home folder
        return None
    version = f"{_FORMAT}-{_checksum(sources.encode()).hex()}-{sys.implementation.cache_tag}"
    return Path(root) / "simeq" / f"tables-{version}"


def _load(path: Path) -> Tables | None:
    try:
        stored = path.read_bytes()
    except OSError:
        return None
    checksum, data = stored[:_CHECKSUM_BYTES], stored[_CHECKSUM_BYTES:]
    return marshal.loads(data) if data and checksum == _checksum(data) else None


def _save(tables: Tables, path: Path) -> None:
    """Another run that reads the file half-written finds the checksum wrong, and makes its own tables."""
    path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    data = marshal.dumps(dict(tables))
    path.write_bytes(_checksum(data) + data)


def _checksum(data: bytes) -> bytes:
    return zlib.crc32(data).to_bytes(_CHECKSUM_BYTES, "big")
