"""Several specifications, estimated for one table."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from simeq_cli import progress
from simeq_cli.api.keywords import takes_printout
from simeq_cli.api.system import System
from simeq_cli.errors import Diagnostic, OptionError, SimeqError
from simeq_cli.inference.results import Estimate
from simeq_cli.messages import Message, Words, _, joined, listing
from simeq_cli.options import method_named
from simeq_cli.report.views.specifications import Specifications

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from simeq_cli.api.keywords import PrintoutKeywords


@takes_printout
def compare(
    specifications: Sequence[System | Estimate] | Mapping[str, System | Estimate],
    methods: Sequence[str] | str = (),
    **options: Unpack[PrintoutKeywords],
) -> Specifications:
    """One table with a column for each specification, as a paper prints it. `render` writes it out.

    Args:
        specifications: Systems to estimate, or estimates that are already made. The keys of a mapping
            are the titles of the columns.
        methods: Each system gets a column for each of these. By default it gets one, by its own method.

    Returns:
        The estimates, in `results`. A system that cannot be estimated is left out, with a warning and
        its reason in `failures`; if none can be, `SimeqError` is raised.
    """
    columns = _columns(specifications, methods)
    results: list[Estimate] = []
    titles: list[str] = []
    failures: dict[str, Words] = {}
    errors: list[Diagnostic] = []
    for done, (title, specification, method) in enumerate(columns):
        progress.advance(_("comparing"), done, len(columns))
        try:
            if isinstance(specification, System):
                specification = specification.estimate(method, **options)
            results.append(specification)
            titles.append(title)
        except OptionError:
            raise
        except SimeqError as error:
            name = " ".join(filter(None, [title, method])) or f"#{done + 1}"
            failures[name] = joined((diagnostic.cause for diagnostic in error.diagnostics), "; ")
            errors += error.diagnostics
    if not results:
        raise SimeqError.of(errors)
    left_out = [
        Diagnostic(Message("left-out", "{name} is left out: {reason}", name=name, reason=reason))
        for name, reason in failures.items()
    ]
    return Specifications(tuple(results), tuple(titles), (*_by_column(results), *left_out), failures)


def _columns(
    specifications: Sequence[System | Estimate] | Mapping[str, System | Estimate],
    methods: Sequence[str] | str,
) -> list[tuple[str, System | Estimate, str | None]]:
    """The title, the specification and the method of each column."""
    if not specifications:
        raise OptionError(Message("nothing-to-compare", "there is nothing to compare"))
    if isinstance(specifications, Mapping):
        titled = list(specifications.items())
    else:
        titled = [("", specification) for specification in specifications]
    words = (methods if isinstance(methods, str) else ",".join(methods)).split(",")
    chosen = list(dict.fromkeys(method_named(word) for word in words if word.strip()))
    columns: list[tuple[str, System | Estimate, str | None]] = []
    for title, specification in titled:
        if chosen and isinstance(specification, System):
            columns += [(title, specification, method) for method in chosen]
        else:
            columns.append((title, specification, None))
    return columns


def _by_column(results: Sequence[Estimate]) -> list[Diagnostic]:
    """Each warning once. One that is not about every column, or a line of a script, names its columns."""
    columns_of: dict[Diagnostic, list[str]] = {}
    for number, result in enumerate(results, 1):
        for warning in result.warnings:
            columns_of.setdefault(warning, []).append(f"({number})")
    warnings = []
    for warning, columns in columns_of.items():
        if len(columns) < len(results) and warning.span is None:
            message = Message(
                warning.kind or "", "in {columns}: {warning}", columns=listing(columns), warning=warning.cause
            )
            warning = Diagnostic(message, None, warning.advice)
        warnings.append(warning)
    return warnings
