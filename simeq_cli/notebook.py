"""Results that print as tables, in a notebook too: put `@displayed` above the result's class."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar

ResultClass = TypeVar("ResultClass", bound=type)

# Results are made below `report` in the order of imports, so `api` fills this in as it loads.
document_of: Callable[[Any], Any] | None = None


def displayed(result_class: ResultClass) -> ResultClass:
    """Give a class that has a view the methods that `print`, IPython and rich look for.

    It is a decorator, and not a base class, because a NamedTuple can have no other base.
    """
    for method in (__str__, _repr_pretty_, _repr_html_, __rich__):
        setattr(result_class, method.__name__, method)
    return result_class


def __str__(result: Any) -> str:
    return repr(result) if document_of is None else str(document_of(result))


def _repr_pretty_(result: Any, printer: Any, is_cycle: bool) -> None:
    printer.text(str(result))


def _repr_html_(result: Any) -> str | None:
    return None if document_of is None else str(document_of(result)._repr_html_())


def __rich__(result: Any) -> Any:
    return repr(result) if document_of is None else document_of(result)
