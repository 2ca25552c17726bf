"""JSON, indented down to the level where a line holds one row of figures."""

from __future__ import annotations

import json
from typing import Any

_compact = json.JSONEncoder(allow_nan=False).encode


def write_json(record: dict[str, Any]) -> str:
    """`record` must hold plain data, with no NaN or infinity."""
    return _written(record, "") + "\n"


def _written(value: Any, indent: str) -> str:
    inner = indent + "  "
    if isinstance(value, dict) and (
        not indent or any(isinstance(item, dict | list) and item for item in value.values())
    ):
        lines = (f"{inner}{_compact(key)}: {_written(item, inner)}" for key, item in value.items())
        return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
    if isinstance(value, list) and value and isinstance(value[0], dict | list):
        return "[\n" + ",\n".join(inner + _written(item, inner) for item in value) + f"\n{indent}]"
    return _compact(value)
