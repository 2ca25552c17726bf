"""Run the commands of a file of expected figures, and set each figure beside the computed one."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

from simeq_cli.errors import Diagnostic, Faults, SimeqError, located
from simeq_cli.phrases import did_you_mean, listing
from simeq_cli.textbook.catalogue import EXPECTED, Example, all_examples, example_named
from simeq_cli.textbook.expected import Figure, Section, parse_sections, read_expected
from simeq_cli.textbook.lookup import look_up
from simeq_cli.textbook.printed import Agreement, Computed, agreement

# From a script and a command line, which it may refuse, to the work that gives the command's JSON.
Preparer: TypeAlias = Callable[[Path, list[str]], Callable[[], dict[str, Any]]]

_SCRIPT_SUFFIXES = (".sys", ".inp")
_MESSAGES = ("error", "warning")


class Target(NamedTuple):
    name: str
    script: Path
    title: str = ""


class Finding(NamedTuple):
    figure: Figure
    computed: Computed
    agreement: Agreement


class CheckedSection(NamedTuple):
    arguments: Sequence[str]
    findings: Sequence[Finding]
    warnings: Sequence[str]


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
                scripts = (file for suffix in _SCRIPT_SUFFIXES for file in path.glob(f"*{suffix}"))
                if bare := sorted(set(scripts) - set(found)):
                    warnings.append(
                        Diagnostic(f"not checked, for want of a {EXPECTED} file: {listing(bare)}")
                    )
            else:
                targets.append(_named(name))
    faults.raise_any()
    return list(dict.fromkeys(targets)), warnings


def check_script(target: Target, prepare: Preparer) -> CheckedScript:
    """A faulty file runs nothing. A command that fails does not stop the others."""
    faults = Faults()
    jobs, sections = [], []
    with faults.gather():
        for section in parse_sections(read_expected(_expected_of(target.script)), faults):
            with faults.gather(), located(section.span):
                jobs.append((section, prepare(target.script, section.arguments)))
    for section, work in [] if faults.found else jobs:
        with faults.gather(), located(section.span):
            sections.append(_check_section(section, work, faults))
    errors = sorted(
        set(faults.found), key=lambda d: (d.span.source.name, d.span.start, d.message) if d.span else ()
    )
    return CheckedScript(target, sections, errors)


def _check_section(section: Section, work: Callable[[], dict[str, Any]], faults: Faults) -> CheckedSection:
    try:
        record = work()
        said = {"error": [], "warning": record["warnings"]}
    except SimeqError as error:
        if any(figure.label != "error" for figure in section.figures):
            raise
        record, said = {}, {"error": [d.message for d in error.diagnostics], "warning": []}
    findings = []
    for figure in section.figures:
        if figure.label in _MESSAGES:
            findings.append(_among(said[figure.label], figure))
        else:
            with faults.gather():
                computed = look_up(record, figure)
                findings.append(
                    Finding(figure, computed, agreement(figure.target, computed, figure.tolerance))
                )
    return CheckedSection(section.arguments, findings, said["warning"])


def _among(messages: Iterable[str], figure: Figure) -> Finding:
    """An error or a warning agrees if it holds the expected words."""
    text = "; ".join(messages)
    is_said = figure.target.casefold() in text.casefold()
    return Finding(figure, figure.target if is_said else text or "none", Agreement(is_said))


def _bundled(example: Example) -> Target:
    return Target(example.name, example.script, example.title)


def _own(script: Path) -> Target:
    return Target(str(script), script)


def _named(name: str) -> Target:
    path = Path(name)
    if name and os.path.isdir(path) and name not in [example.name for example in all_examples()]:
        hint = f"put NAME{EXPECTED} beside each script; `simeq examples copy kmenta` gives a model"
        raise SimeqError(f"the folder {path} holds no {EXPECTED} file", hint=hint)
    if path.suffix or name != path.name:
        near = (
            os.listdir(path.parent) if os.access(path.parent, os.R_OK) and os.path.isdir(path.parent) else []
        )
        raise SimeqError(f"cannot find '{name}'", hint=did_you_mean(path.name, near))
    return _bundled(example_named(name))


def _script_of(expected: Path) -> Path:
    """If there is none, the name that it should have, so that the other scripts are still checked."""
    scripts = [expected.with_suffix(suffix) for suffix in _SCRIPT_SUFFIXES]
    return next(filter(os.path.isfile, scripts), scripts[0])


def _expected_of(script: Path) -> Path:
    if not os.path.isfile(script):
        raise SimeqError(f"{script.with_suffix(EXPECTED)} has no script beside it", hint=f"name it {script}")
    if not os.path.isfile(expected := script.with_suffix(EXPECTED)):
        hint = f"write them in {expected}; `simeq examples copy kmenta` gives a model"
        raise SimeqError(f"{script} has no expected figures", hint=hint)
    return expected
