"""Records to plain data that JSON can hold."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from simeq_cli.errors import Diagnostic
from simeq_cli.messages import Text

SCHEMA = 1


def complete_record(record: Mapping[str, Any], warnings: Sequence[Diagnostic]) -> dict[str, Any]:
    """A view's record as plain data, between the number of the schema and the warnings."""
    return {"schema": SCHEMA, **_plain(record), "warnings": [warning.message for warning in warnings]}


def _plain(value: Any) -> Any:
    """With null for what is missing or infinite."""
    if isinstance(value, float):
        return float(value) + 0.0 if math.isfinite(value) else None
    if isinstance(value, Text):
        return str(value)
    if isinstance(value, np.ndarray):
        return (value + 0.0).tolist() if np.isfinite(value).all() else _plain(value.tolist())
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return value.item() if isinstance(value, np.generic) else value
