"""Results as text, as plain data and as pictures."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol, cast

from simeq_cli.errors import Diagnostic, OptionError
from simeq_cli.options import FORMATS

if TYPE_CHECKING:
    from simeq_cli.inference.results import Estimate
    from simeq_cli.report.document import Document


class Result(Protocol):
    """Anything that has a view."""

    @property
    def warnings(self) -> Sequence[Diagnostic]: ...


class _View(Protocol):
    """A module of report/views. Each kind of result has one, which loads only when it is needed.

    If the result can be drawn, its view also has `chart(result) -> Chart`.
    """

    def document(self, result: Any) -> Document: ...
    def record(self, result: Any) -> dict[str, Any]: ...


def _view(result: Result) -> _View:
    """The view of a `ReducedForm` is report/views/reduced_form.py, and so on."""
    name = re.sub("(?<=.)(?=[A-Z])", "_", type(result).__name__).lower()
    return cast(_View, import_module(f"simeq_cli.report.views.{name}"))


def to_dict(result: Result) -> dict[str, Any]:
    """What `--format json` prints."""
    from simeq_cli.report.views.records import complete_record

    return complete_record(_view(result).record(result), result.warnings)


def render(result: Result, format: str = "text", *, digits: int = 6, **terminal: Any) -> str:
    """A result as text, json, csv, markdown, latex or html."""
    if format not in FORMATS:
        raise OptionError(f"unknown format '{format}'", hint=f"the formats are {', '.join(FORMATS)}")
    if format == "json":
        from simeq_cli.report.writers.json import write_json

        return write_json(to_dict(result))
    from simeq_cli.report import writers

    return writers.render(_view(result).document(result), format, digits=digits, **terminal)


def fitted_values(estimate: Estimate) -> dict[str, Any]:
    """Columns for a DataFrame: `obs`, then each equation's actual and fitted values and residuals."""
    from simeq_cli.report.views.fitted import fitted_columns

    return fitted_columns(estimate)


def plot(result: Result, path: str | os.PathLike[str]) -> None:
    """Draw a result in a PNG, SVG or PDF file."""
    from simeq_cli.report.plotting import save_chart
    from simeq_cli.report.views.pictures import chart_of

    draw = getattr(_view(result), "chart", chart_of)
    save_chart(draw(result), Path(path))
