"""Results as text, as plain data and as pictures."""

from __future__ import annotations

import os
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol, TypeAlias, cast

from simeq_cli.errors import OptionError
from simeq_cli.options import FORMATS

if TYPE_CHECKING:
    from simeq_cli.dynamics.forecast import Forecast
    from simeq_cli.dynamics.multipliers import Multipliers
    from simeq_cli.dynamics.reduced_form import ReducedForm
    from simeq_cli.inference.results import Comparison, Estimate
    from simeq_cli.model.identification import Identification
    from simeq_cli.report.document import Document
    from simeq_cli.report.views.batch import Batch
    from simeq_cli.report.views.catalogue import Catalogue
    from simeq_cli.report.views.checks import Checks

Result: TypeAlias = (
    "Estimate | Identification | Comparison | ReducedForm | Multipliers | Forecast"
    " | Batch | Catalogue | Checks"
)


class _View(Protocol):
    """A module of report/views. Each kind of result has one, which loads only when it is needed."""

    def document(self, result: Any) -> Document: ...
    def record(self, result: Any) -> dict[str, Any]: ...


def _view(result: Result) -> _View:
    name = {"ReducedForm": "reduced_form"}.get(type(result).__name__, type(result).__name__.lower())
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


def plot(result: Estimate | Comparison | Multipliers | Forecast, path: str | os.PathLike[str]) -> None:
    """Draw a result in a PNG, SVG or PDF file."""
    from simeq_cli.report.plotting import save_chart
    from simeq_cli.report.views.pictures import chart_of

    save_chart(chart_of(result), Path(path))
