"""Published figures beside computed ones."""

from __future__ import annotations

import shlex
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any, NamedTuple

from simeq_cli.errors import Diagnostic
from simeq_cli.phrases import counted, listing
from simeq_cli.report.document import Block, Cell, Document, Grid, Heading, Lines, Number
from simeq_cli.report.writers.numbers import rounded
from simeq_cli.textbook.checking import CheckedScript, CheckedSection, Finding
from simeq_cli.textbook.printed import as_words, number_in, significant_digits

_FIELDS = "source line figure published right reason tolerance computed digits agrees"


class Checks(NamedTuple):
    scripts: Sequence[CheckedScript]
    warnings: Sequence[Diagnostic]
    digits: int  # the least to show: a computed figure gets as many as the published one has
    quiet: bool


def document(checks: Checks) -> Document:
    blocks: list[Block] = []
    for script in checks.scripts:
        tables = [block for section in script.sections for block in _section(section, checks)]
        name, _, title = script.target
        blocks += [Heading(f"{name}: {title}" if title else name, 1), *tables] if tables else []
    return Document("Published and computed figures", [*blocks, *_summary(checks.scripts)], _tidy(checks))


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
                    "warnings": section.warnings,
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
    fields = _FIELDS.split()
    rows = [
        [script.target.name, shlex.join(section.arguments), *(_tidy_cell(key, figure[key]) for key in fields)]
        for script in checks.scripts
        for section in script.sections
        for figure in map(_figure, _shown(section, checks))
    ]
    return Grid(["script", "command", *fields], rows)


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
            yield Lines([f"Warning: {warning}" for warning in section.warnings])
    for source, group in groupby(findings, lambda finding: finding.figure.source):
        yield _table(list(group), source, checks.digits)


def _table(findings: Sequence[Finding], source: str, digits: int) -> Grid:
    reasons = list(dict.fromkeys(finding.figure.reason for finding in findings if finding.figure.reason))
    rows = []
    for finding in findings:
        figure, computed, (agrees, agreeing) = finding
        printed = significant_digits(figure.target)
        shown = (
            rounded(Number(computed), max(digits, printed or 0))
            if isinstance(computed, float)
            else as_words(computed)
        )
        right = f"{figure.right} [{reasons.index(figure.reason) + 1}]" if figure.reason else ""
        verdict = "ok" if agrees else f"MISMATCH, line {figure.span.line}"
        if agrees and agreeing != printed and figure.tolerance:
            verdict = f"within {figure.tolerance}"
        count = "" if agreeing is None else f"{agreeing}/{printed}"
        rows.append([figure.label, figure.printed, *[right] * bool(reasons), shown, count, verdict])
    header = ["figure", "published", *["right"] * bool(reasons), "computed", "digits", ""]
    notes = [f"[{number}] {reason}" for number, reason in enumerate(reasons, 1)]
    return Grid(header, rows, notes=notes + [f"Source: {source}"] * bool(source))


def _counts(scripts: Sequence[CheckedScript]) -> dict[str, int]:
    findings = [finding for script in scripts for finding in script.findings]
    return {
        "figures": len(findings),
        "corrected": sum(finding.figure.right is not None for finding in findings),
        "mismatches": sum(not finding.agreement.agrees for finding in findings),
        "errors": sum(len(script.errors) for script in scripts),
    }


def _summary(scripts: Sequence[CheckedScript]) -> list[Block]:
    rows: list[list[Cell]] = [
        [s.target.name, *(Number(n, "plain") for n in _counts([s]).values()), "ok" if s.passed else "FAILED"]
        for s in scripts
    ]
    total = _counts(scripts)
    figures = f"{counted(total['figures'], 'figure')} of {counted(len(scripts), 'script')}"
    faults = [counted(total["mismatches"], "mismatch", "mismatches")] * bool(total["mismatches"])
    faults += [counted(total["errors"], "error")] * bool(total["errors"])
    lines = [f"Checked {figures}: {listing(faults) or 'all agree'}."]
    if total["corrected"]:
        lines.append(f"Corrected: {total['corrected']}, each checked against its right value.")
    return [Heading("Summary", 1), Grid(["script", *total, ""], rows), Lines(lines)]
