"""Results as text, as plain data and as pictures."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping, Sequence
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol, cast

from simeq_cli.errors import Diagnostic, OptionError
from simeq_cli.languages import LANGUAGES, language_code, set_default_language, using_language
from simeq_cli.messages import Message, _, listing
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
    module = f"simeq_cli.report.views.{name}"
    try:
        return cast(_View, import_module(module))
    except ModuleNotFoundError as error:
        if error.name != module:
            raise
        raise TypeError(f"{type(result).__name__} is not one of simeq's results") from None


def document_of(result: Result) -> Document:
    """The headings, sentences and tables of any result. rich can print it."""
    return _view(result).document(result)


def set_language(lang: str) -> None:
    """Word tables, warnings, errors and pictures in English (`en`) or Spanish (`es`) from now on."""
    set_default_language(_known_language(lang))


def to_dict(result: Result, *, lang: str | None = None) -> dict[str, Any]:
    """What `--format json` prints. `lang` words its warnings and reasons; keys are never translated."""
    from simeq_cli.report.views.records import complete_record

    with using_language(lang and _known_language(lang)):
        return complete_record(_view(result).record(result), result.warnings)


def render(
    result: Result,
    format: str = "text",
    *,
    digits: int = 6,
    decimals: int | None = None,
    labels: Mapping[str, str] | None = None,
    lang: str | None = None,
    width: int | None = None,
) -> str:
    """A result as the command line prints it.

    Args:
        result: What a method of `System`, `run` or `compare` gave.
        format: text, json, csv, markdown, latex or html. JSON and CSV are for programs, and keep
            full precision and the variables' own names.
        digits: The significant digits of each figure.
        decimals: A fixed number of decimal places, in place of `digits`.
        labels: The text to print for a name, such as `{"educ": "Years of schooling"}`.
        lang: `en` or `es`. By default that of `set_language`, or of the variable SIMEQ_LANG.
        width: The number of columns that text must fit.
    """
    if format not in FORMATS:
        raise OptionError(
            Message("unknown-format", "unknown format '{format}'", format=format),
            hint=_("the formats are {formats}", formats=listing(FORMATS)),
        )
    if format == "json":
        from simeq_cli.report.writers.json import write_json

        return write_json(to_dict(result, lang=lang))
    from simeq_cli.report import writers
    from simeq_cli.report.labels import Labels

    with using_language(lang and _known_language(lang)):
        document = document_of(result).presented(decimals, Labels(labels) if labels else None)
        return writers.render(document, format, digits=digits, width=width)


def fitted_values(estimate: Estimate) -> dict[str, Any]:
    """Columns for a DataFrame: `obs`, then each equation's actual and fitted values and residuals."""
    from simeq_cli.report.views.fitted import fitted_columns

    return fitted_columns(estimate)


def plot(
    result: Result,
    path: str | os.PathLike[str],
    *,
    labels: Mapping[str, str] | None = None,
    lang: str | None = None,
) -> None:
    """Draw a result in a PNG, SVG or PDF file. `labels` and `lang` are as for `render`."""
    from simeq_cli.inference.results import Estimate
    from simeq_cli.report.labels import Labels
    from simeq_cli.report.plotting import save_chart
    from simeq_cli.report.views.pictures import fit_chart

    with using_language(lang and _known_language(lang)):
        if isinstance(result, Estimate):
            chart = fit_chart(result)
        elif draw := getattr(_view(result), "chart", None):
            chart = draw(result)
        else:
            raise OptionError(Message("no-picture", "simeq has no picture for this kind of result"))
        label = Labels(labels or {})
        panels = [panel._replace(title=label(panel.title)) for panel in chart.panels]
        save_chart(chart._replace(panels=panels), Path(path))


def _known_language(name: str) -> str:
    code = language_code(name)
    if code is None:
        raise OptionError(
            Message("unknown-language", "unknown language '{language}'", language=name),
            hint=_("the languages are {languages}", languages=listing(LANGUAGES)),
        )
    return code
