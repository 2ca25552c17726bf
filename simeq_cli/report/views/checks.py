"""Published figures beside computed ones."""

from __future__ import annotations

import shlex
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any, NamedTuple

from simeq_cli.errors import Diagnostic
from simeq_cli.messages import Words, _, listing, ngettext, pgettext
from simeq_cli.report.document import Block, Cell, Document, Grid, Heading, Lines, Number
from simeq_cli.report.writers.numbers import rounded
from simeq_cli.textbook.checking import CheckedScript, CheckedSection, Finding
from simeq_cli.textbook.printed import as_words, number_in, significant_digits

_FIELDS = (
    "source",
    "line",
    "figure",
    "published",
    "right",
    "reason",
    "tolerance",
    "computed",
    "digits",
    "agrees",
)
_OK = pgettext("verdict of a check", "ok")


class Checks(NamedTuple):
    scripts: Sequence[CheckedScript]
    warnings: Sequence[Diagnostic]
    digits: int  # the least to show: a computed figure gets as many as the published one has
    quiet: bool


def document(checks: Checks) -> Document:
    blocks: list[Block] = []
    for script in checks.scripts:
        tables = [block for section in script.sections for block in _section(section, checks)]
        name, title = script.target.name, script.target.title
        if tables:
            blocks += [Heading(f"{name}: {title}" if title else name, 1), *tables]
    return Document(_("Published and computed figures"), [*blocks, *_summary(checks.scripts)], _tidy(checks))


def record(checks: Checks) -> dict[str, Any]:
    scripts = [
        {
            "name": script.target.name,
            "passed": script.passed,
            "summary": _counts([script]),
            "errors": [str(error) for error in script.errors],
            "sections": [
                {
                    "command": shlex.join(section.arguments),
                    "warnings": [warning.message for warning in section.warnings],
                    "figures": [_figure(finding) for finding in findings],
                }
                for section in script.sections
                if (findings := _shown(section, checks))
            ],
        }
        for script in checks.scripts
    ]
    passed = all(script.passed for script in checks.scripts)
    return {"passed": passed, "summary": _counts(checks.scripts), "scripts": scripts}


def _shown(section: CheckedSection, checks: Checks) -> list[Finding]:
    return [finding for finding in section.findings if not (checks.quiet and finding.agreement.agrees)]


def _figure(finding: Finding) -> dict[str, Any]:
    figure = finding.figure
    return {
        "source": figure.source or None,
        "line": figure.span.line,
        "figure": figure.label,
        "published": figure.printed,
        "right": figure.right,
        "reason": figure.reason,
        "tolerance": figure.tolerance and str(figure.tolerance),
        "computed": finding.computed,
        "digits": finding.agreement.digits,
        "agrees": finding.agreement.agrees,
    }


def _tidy(checks: Checks) -> Grid:
    rows = [
        [
            script.target.name,
            shlex.join(section.arguments),
            *(_tidy_cell(key, figure[key]) for key in _FIELDS),
        ]
        for script in checks.scripts
        for section in script.sections
        for figure in map(_figure, _shown(section, checks))
    ]
    return Grid(["script", "command", *_FIELDS], rows)


def _tidy_cell(key: str, value: Any) -> Cell:
    if key in ("published", "right") and (number := number_in(value or "")) is not None:
        value = float(number)
    if isinstance(value, str | bool):
        return as_words(value)
    return "" if value is None else Number(value, "plain")


def _section(section: CheckedSection, checks: Checks) -> Iterator[Block]:
    findings = _shown(section, checks)
    if findings:
        yield Heading(" ".join(f'"{word}"' if " " in word else word for word in section.arguments))
        if section.warnings:
            yield Lines([_("Warning: {warning}", warning=warning.cause) for warning in section.warnings])
    for source, group in groupby(findings, lambda finding: finding.figure.source):
        yield _table(list(group), source, checks.digits)


def _table(findings: Sequence[Finding], source: str, digits: int) -> Grid:
    """The column of right values is there only if a figure is a misprint. Each reason is a numbered note."""
    reasons = list(dict.fromkeys(finding.figure.reason for finding in findings if finding.figure.reason))
    header: list[Words] = [
        pgettext("column of a check", "figure"),
        pgettext("column of a check", "published"),
    ]
    if reasons:
        header.append(pgettext("column of a check", "right"))
    header += [pgettext("column of a check", "computed"), pgettext("column of a check", "digits"), ""]
    rows = []
    for finding in findings:
        figure = finding.figure
        row: list[Cell] = [figure.label, figure.printed]
        if reasons:
            row.append(f"{figure.right} [{reasons.index(figure.reason) + 1}]" if figure.reason else "")
        rows.append([*row, *_computed_cells(finding, digits)])
    notes: list[Words] = [f"[{number}] {reason}" for number, reason in enumerate(reasons, 1)]
    if source:
        notes.append(_("Source: {source}", source=source))
    return Grid(header, rows, notes=notes)


def _computed_cells(finding: Finding, digits: int) -> list[Cell]:
    """The computed value, how many of the published digits it shares, and the verdict."""
    figure, computed, (agrees, shared_digits) = finding
    printed_digits = significant_digits(figure.target)
    if isinstance(computed, float):
        shown = rounded(Number(computed), max(digits, printed_digits or 0))
    else:
        shown = as_words(computed)
    if not agrees:
        verdict = _("MISMATCH, line {line}", line=figure.span.line)
    elif shared_digits != printed_digits and figure.tolerance:
        verdict = _("within {tolerance}", tolerance=figure.tolerance)
    else:
        verdict = _OK
    return [shown, "" if shared_digits is None else f"{shared_digits}/{printed_digits}", verdict]


def _counts(scripts: Sequence[CheckedScript]) -> dict[str, int]:
    findings = [finding for script in scripts for finding in script.findings]
    return {
        "figures": len(findings),
        "corrected": sum(finding.figure.right is not None for finding in findings),
        "mismatches": sum(not finding.agreement.agrees for finding in findings),
        "errors": sum(len(script.errors) for script in scripts),
    }


def _summary(scripts: Sequence[CheckedScript]) -> list[Block]:
    header: list[Words] = [
        pgettext("column of a check", "script"),
        pgettext("column of a check", "figures"),
        pgettext("column of a check", "corrected"),
        pgettext("column of a check", "mismatches"),
        pgettext("column of a check", "errors"),
        "",
    ]
    rows: list[list[Cell]] = []
    for script in scripts:
        counts = [Number(count, "plain") for count in _counts([script]).values()]
        rows.append(
            [script.target.name, *counts, _OK if script.passed else pgettext("verdict of a check", "FAILED")]
        )
    total = _counts(scripts)
    lines = [_conclusion(total, len(scripts))]
    if total["corrected"]:
        lines.append(_("Corrected: {count}, each checked against its right value.", count=total["corrected"]))
    return [Heading(_("Summary"), 1), Grid(header, rows), Lines(lines)]


def _conclusion(total: dict[str, int], script_count: int) -> Words:
    figures = ngettext("{count} figure", "{count} figures", total["figures"])
    scripts = ngettext("{count} script", "{count} scripts", script_count)
    faults = []
    if total["mismatches"]:
        faults.append(ngettext("{count} mismatch", "{count} mismatches", total["mismatches"]))
    if total["errors"]:
        faults.append(ngettext("{count} error", "{count} errors", total["errors"]))
    if faults:
        return _(
            "Checked {figures} of {scripts}: {faults}.",
            figures=figures,
            scripts=scripts,
            faults=listing(faults),
        )
    return _("Checked {figures} of {scripts}: all agree.", figures=figures, scripts=scripts)
