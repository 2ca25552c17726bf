"""Run the commands of a file of expected figures, and set each figure beside the computed one."""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

from simeq_cli.errors import Diagnostic, Faults, SimeqError, located
from simeq_cli.messages import Message, _, did_you_mean, in_english, listing
from simeq_cli.textbook.catalogue import EXPECTED, Example, all_examples, example_named
from simeq_cli.textbook.expected import Figure, Section, parse_sections, read_expected
from simeq_cli.textbook.lookup import look_up
from simeq_cli.textbook.printed import Agreement, Computed, agreement

_SCRIPT_SUFFIXES = (".sys", ".inp")


class Outcome(NamedTuple):
    """What a command gives: its JSON, and its warnings."""

    record: dict[str, Any]
    warnings: Sequence[Diagnostic]


# From a script and a command line, which it may refuse, to the work that the command does.
Preparer: TypeAlias = Callable[[Path, list[str]], Callable[[], Outcome]]


class Target(NamedTuple):
    """A script to check, and what the report calls it."""

    name: str
    script: Path
    title: str = ""


class Finding(NamedTuple):
    """A published figure beside the computed one."""

    figure: Figure
    computed: Computed
    agreement: Agreement


class CheckedSection(NamedTuple):
    arguments: Sequence[str]
    findings: Sequence[Finding]
    warnings: Sequence[Diagnostic]


class CheckedScript(NamedTuple):
    target: Target
    sections: Sequence[CheckedSection]
    errors: Sequence[Diagnostic]

    @property
    def findings(self) -> list[Finding]:
        return [finding for section in self.sections for finding in section.findings]

    @property
    def passed(self) -> bool:
        return not self.errors and all(finding.agreement.agrees for finding in self.findings)


def find_targets(names: Sequence[str]) -> tuple[list[Target], list[Diagnostic]]:
    """The scripts that the names of examples, folders and files stand for; with no name, every example."""
    if not names:
        return [_bundled(example) for example in all_examples()], []
    targets: list[Target] = []
    warnings, faults = [], Faults()
    for name in names:
        path = Path(name)
        with faults.gather():
            if os.path.isfile(path):
                targets.append(_own(_script_of(path) if path.suffix == EXPECTED else path))
            elif name and os.path.isdir(path) and (files := sorted(path.glob(f"*{EXPECTED}"))):
                found = [_script_of(file) for file in files]
                targets += map(_own, found)
                warnings += _unchecked_scripts(path, found)
            else:
                targets.append(_named(name))
    faults.raise_any()
    return list(dict.fromkeys(targets)), warnings


def _unchecked_scripts(folder: Path, checked: Sequence[Path]) -> list[Diagnostic]:
    scripts = {file for suffix in _SCRIPT_SUFFIXES for file in folder.glob(f"*{suffix}")}
    unchecked = sorted(scripts.difference(checked))
    if not unchecked:
        return []
    message = Message(
        "not-checked", "not checked, for want of a .expected file: {scripts}", scripts=listing(unchecked)
    )
    return [Diagnostic(message)]


def check_script(target: Target, prepare: Preparer) -> CheckedScript:
    """A faulty file runs nothing. A command that fails does not stop the others."""
    faults = Faults()
    jobs, sections = [], []
    with faults.gather():
        for section in parse_sections(read_expected(_expected_of(target.script)), faults):
            with faults.gather(), located(section.span):
                jobs.append((section, prepare(target.script, section.arguments)))
    if not faults.found:
        for section, work in jobs:
            with faults.gather(), located(section.span):
                sections.append(_check_section(section, work, faults))
    return CheckedScript(target, sections, sorted(dict.fromkeys(faults.found), key=_place))


def _place(fault: Diagnostic) -> tuple[str, int]:
    return (fault.span.source.name, fault.span.start) if fault.span else ("", 0)


def _check_section(section: Section, work: Callable[[], Outcome], faults: Faults) -> CheckedSection:
    """A command may fail only if all that the section expects is an `error`."""
    errors: Sequence[Diagnostic] = ()
    try:
        record, warnings = work()
    except SimeqError as error:
        if any(figure.label != "error" for figure in section.figures):
            raise
        record, warnings, errors = {}, (), error.diagnostics
    findings = []
    for figure in section.figures:
        if figure.label == "error":
            findings.append(_find_words(figure, errors))
        elif figure.label == "warning":
            findings.append(_find_words(figure, warnings))
        else:
            with faults.gather():
                computed = look_up(record, figure)
                findings.append(
                    Finding(figure, computed, agreement(figure.target, computed, figure.tolerance))
                )
    return CheckedSection(section.arguments, findings, warnings)


def _find_words(figure: Figure, diagnostics: Sequence[Diagnostic]) -> Finding:
    """An error or a warning agrees if it holds the expected words, in English or as it is shown."""
    shown = "; ".join(diagnostic.message for diagnostic in diagnostics)
    with in_english():
        english = "; ".join(diagnostic.message for diagnostic in diagnostics)
    if any(figure.target.casefold() in text.casefold() for text in (shown, english)):
        return Finding(figure, figure.target, Agreement(True))
    return Finding(figure, shown or "none", Agreement(False))


def _bundled(example: Example) -> Target:
    return Target(example.name, example.script, example.title)


def _own(script: Path) -> Target:
    return Target(str(script), script)


def _named(name: str) -> Target:
    path = Path(name)
    if name and os.path.isdir(path) and name not in [example.name for example in all_examples()]:
        raise SimeqError(
            Message("no-expected-figures", "the folder {folder} holds no .expected file", folder=path),
            hint=_("put NAME.expected beside each script; `simeq examples copy kmenta` gives a model"),
        )
    if path.suffix or name != path.name:
        can_be_listed = os.path.isdir(path.parent) and os.access(path.parent, os.R_OK)
        hint = did_you_mean(path.name, os.listdir(path.parent)) if can_be_listed else None
        raise SimeqError(Message("missing-file", "cannot find '{path}'", path=name), hint=hint)
    return _bundled(example_named(name))


def _script_of(expected: Path) -> Path:
    """If there is none, the name that it should have, so that the other scripts are still checked."""
    scripts = [expected.with_suffix(suffix) for suffix in _SCRIPT_SUFFIXES]
    return next(filter(os.path.isfile, scripts), scripts[0])


def _expected_of(script: Path) -> Path:
    expected = script.with_suffix(EXPECTED)
    if not os.path.isfile(script):
        raise SimeqError(
            Message("no-script", "{file} has no script beside it", file=expected),
            hint=_("name it {script}", script=script),
        )
    if not os.path.isfile(expected):
        raise SimeqError(
            Message("no-expected-figures", "{script} has no expected figures", script=script),
            hint=_("write them in {file}; `simeq examples copy kmenta` gives a model", file=expected),
        )
    return expected
