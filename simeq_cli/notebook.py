"""Results that a notebook, or rich, shows as tables: put `@displayed` above the result's class."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar

ResultClass = TypeVar("ResultClass", bound=type)

# Results are made below `report` in the order of imports, so `api` fills this in as it loads.
document_of: Callable[[Any], Any] | None = None


def displayed(result_class: ResultClass) -> ResultClass:
    """Give a class that has a view the methods that IPython and rich look for. It may be a NamedTuple."""
    for method in (_repr_html_, __rich__):
        setattr(result_class, method.__name__, method)
    return result_class


def _repr_html_(result: Any) -> str | None:
    return None if document_of is None else str(document_of(result)._repr_html_())


def __rich__(result: Any) -> Any:
    return repr(result) if document_of is None else document_of(result)
